//! Gives an example its gateway: the one in the config on its command line, or else a simulator.

#![allow(dead_code, reason = "each example uses a part")]

use floorlink::Config;
use floorlink_simulator::{Settings, Simulator};
use tempfile::TempDir;

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// Where an example trades. Keep it until the client has shut down.
pub struct Gateway {
    pub config: Config,
    /// Absent when the example was given a config.
    pub simulator: Option<Simulator>,
    folder: Option<TempDir>,
}

impl Gateway {
    /// The gateway of the config that is the first argument, or else a simulator with these settings.
    pub fn from_args(settings: Settings) -> Outcome<Self> {
        match std::env::args_os().nth(1) {
            Some(path) => Ok(Self { config: Config::from_file(path)?, simulator: None, folder: None }),
            None => Self::simulated(settings),
        }
    }

    pub fn simulated(settings: Settings) -> Outcome<Self> {
        let (simulator, folder) = (Simulator::builder(settings).start()?, TempDir::new()?);
        let config = simulated_config(&simulator.config_toml(folder.path()))?;
        Ok(Self { config, simulator: Some(simulator), folder: Some(folder) })
    }
}

/// A config that a simulator wrote. The simulator takes any password.
pub fn simulated_config(toml: &str) -> Outcome<Config> {
    Ok(Config::from_toml(toml)?.map_pillar(|pillar| pillar.password("simulated")))
}
