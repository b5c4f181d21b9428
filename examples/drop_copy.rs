//! Prints each fill on a drop copy, with the session and the MPID whose order it is.
//!
//! `cargo run --example drop_copy` uses a simulator, on which two desks trade with each other. Add the
//! path of a config with `session = "drop-copy"` to follow its gateway until you stop the program.

mod support;

use floorlink::{Client, DropCopy, Event, Pillar, Side, pillar};
use floorlink_simulator::{SessionKind, Settings, Simulator};

#[tokio::main]
async fn main() -> support::Outcome {
    let settings = Settings::pillar().session("COPY1".parse()?, SessionKind::DropCopy);
    let gateway = support::Gateway::from_args(settings)?;
    let (copy, mut events) = Client::<DropCopy>::connect(gateway.config.clone()).await?;

    if let Some(nyse) = &gateway.simulator {
        trade(nyse, "DESK1", Side::Buy).await?;
        trade(nyse, "DESK2", Side::Sell).await?;
        copy.shutdown().await?;
    }

    while let Some(event) = events.next().await {
        let Event::Filled(fill) = event else { continue };
        // Both desks call their order A1: an id is unique only within its origin.
        let (origin, trade) = (fill.order().origin.unwrap_or_default(), fill.execution());
        if let (Some(session), Some(mpid)) = (origin.session, origin.mpid) {
            print!("{session} {mpid} ");
        }
        println!("{}: {} at {}", trade.order, trade.qty, trade.price);
    }
    Ok(())
}

/// Logs a desk on to the simulator, and sends one order.
async fn trade(nyse: &Simulator, desk: &str, side: Side) -> support::Outcome {
    let journal = tempfile::tempdir()?;
    let config = support::simulated_config(&nyse.config_toml_for(desk, journal.path()))?;
    let (client, _events) = Client::<Pillar>::connect(config).await?;
    let order = pillar::Order::limit(side, 300, "IBM".parse()?, "187.25".parse()?, "PARENT-1".parse()?);
    client.submit(order.id("A1".parse()?)).await?.accepted().await?;
    Ok(client.shutdown().await?)
}
