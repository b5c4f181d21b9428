//! Sends an order over Pillar FIX, replaces it, cancels it, and prints each event.
//!
//! `cargo run --example pillar_order` uses a simulator. Add the path of a config to use its gateway.

mod support;

use floorlink::{Client, Event, Pillar, Side, pillar};
use floorlink_simulator::{Fills, Settings};

#[tokio::main]
async fn main() -> support::Outcome {
    let gateway = support::Gateway::from_args(Settings::pillar().fills(Fills::Half))?;
    let (client, mut events) = Client::<Pillar>::connect(gateway.config.clone()).await?;

    let order = pillar::Order::limit(Side::Buy, 400, "IBM".parse()?, "187.25".parse()?, "PARENT-1".parse()?);
    let ticket = client.submit(order.account("ACCT9".parse()?)).await?;
    ticket.accepted().await?;

    ticket.replace(pillar::Change::new().qty(600).price("187.20".parse()?)).await?.confirmed().await?;
    ticket.cancel().await?.confirmed().await?;
    client.shutdown().await?;

    while let Some(event) = events.next().await {
        match (&event, event.update()) {
            (Event::Filled(fill), _) => {
                println!("filled {} at {}", fill.execution().qty, fill.execution().price)
            }
            (_, Some(update)) => println!("{}, {} shares open", event.name(), update.order().leaves),
            (_, None) => println!("{}", event.name()),
        }
    }
    Ok(())
}
