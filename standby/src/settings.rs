use std::fmt;
use std::time::Duration;

use floorlink_session::journal::Identity;
use rustls::ClientConfig;
use tokio_postgres::config::{SslMode, TargetSessionAttrs};
use tokio_postgres_rustls::MakeRustlsConnect;

/// The most bytes in a database's URL.
const MAX_URL: usize = 8 * 1024;

/// Which session, in which database.
#[derive(Clone)]
pub struct Settings {
    pub(crate) database: tokio_postgres::Config,
    pub(crate) tls: Option<MakeRustlsConnect>,
    pub(crate) identity: Identity,
    pub(crate) lease: Duration,
}

impl Settings {
    /// With `tls`, nothing is said without it. The error never repeats the URL.
    pub fn new(
        url: &str,
        tls: Option<ClientConfig>,
        identity: Identity,
        lease: Duration,
    ) -> Result<Self, &'static str> {
        if url.len() > MAX_URL {
            return Err("is longer than the limit of 8 KiB");
        }
        // The parser's own errors can repeat a piece of the password.
        let mut database: tokio_postgres::Config = url.trim().parse().map_err(|_| {
            "is not like postgresql://USER:PASSWORD@HOST:5432/DATABASE. Percent-encode the password, and give \
             certificates in [standby.tls], with no sslrootcert or verifying sslmode in the URL"
        })?;
        if database.get_hosts().is_empty() && database.get_hostaddrs().is_empty() {
            return Err("names no host");
        }
        // With a bare `@` in the password, its end is taken for the host, which errors and lookups would show.
        if url.contains("://") && url.matches('@').count() > 1 {
            return Err("has more than one @; write one that is in the password as %40");
        }
        match (&tls, database.get_ssl_mode()) {
            (None, SslMode::Require) => return Err("asks for TLS, so [standby.tls] must name the authority"),
            (None, _) => database.ssl_mode(SslMode::Disable),
            (Some(_), _) => database.ssl_mode(SslMode::Require),
        };
        database.target_session_attrs(TargetSessionAttrs::ReadWrite);
        if database.get_application_name().is_none() {
            database.application_name("floorlink");
        }
        let mut settings = Self { database, tls: tls.map(MakeRustlsConnect::new), identity, lease };
        let patience = settings.patience();
        settings.database.connect_timeout(patience);
        Ok(settings)
    }

    /// How often the lease is renewed, and how long before its end the leader lets go of the gateway.
    pub(crate) fn beat(&self) -> Duration {
        self.lease / 6
    }

    /// How long the database has for an answer.
    pub(crate) fn patience(&self) -> Duration {
        (self.lease / 3).max(Duration::from_secs(1))
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Settings").field("identity", &self.identity).finish_non_exhaustive()
    }
}
