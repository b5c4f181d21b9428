//! Empty. fefix 0.7 depends on sqlx and never names it, and sqlx would more than double the build.
