//! Sends a dOrder, raises its price for the closing auction, and reads the fill's Pillar fields.
//!
//! `cargo run --example d_order` uses a simulator. Add the path of a config to use its gateway.

mod support;

use floorlink::pillar::{Change, Order, Report};
use floorlink::{Client, Event, Pillar, Side};
use floorlink_simulator::Settings;

#[tokio::main]
async fn main() -> support::Outcome {
    let gateway = support::Gateway::from_args(Settings::pillar())?;
    let (client, mut events) = Client::<Pillar>::connect(gateway.config.clone()).await?;

    // It pays up to 187.25 during the day, and up to its auction price at the close.
    let ibm = "IBM".parse()?;
    let order = Order::limit_d_order(Side::Buy, 5_000, ibm, "187.25".parse()?, "PARENT-1".parse()?);
    let ticket = client.submit(order.auction_price("187.40".parse()?)).await?;
    ticket.accepted().await?;
    ticket.replace(Change::new().auction_price("187.60".parse()?)).await?.confirmed().await?;

    if let Some(nyse) = &gateway.simulator {
        nyse.supply(Side::Sell, 5_000, ibm, "187.50".parse()?)?;
        nyse.close_market();
    }
    let order = ticket.finished().await?;
    client.shutdown().await?;

    while let Some(event) = events.next().await {
        if let Event::Filled(fill) = event {
            let liquidity = Report::parse(fill.raw().unwrap_or_default())?.liquidity().unwrap_or("unknown");
            println!("bought {} at {}, liquidity {liquidity}", fill.execution().qty, fill.execution().price);
        }
    }
    println!("{} is {}", order.id, order.status);
    Ok(())
}
