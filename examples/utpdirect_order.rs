//! Sends an order over UTPDirect, takes some shares off it, and cancels the rest.
//!
//! `cargo run --example utpdirect_order` uses a simulator. Add the path of a config to use its gateway.

mod support;

use floorlink::{Client, Order, Side, UtpDirect, utpdirect};
use floorlink_simulator::{Fills, Settings};

#[tokio::main]
async fn main() -> support::Outcome {
    let gateway = support::Gateway::from_args(Settings::utpdirect().fills(Fills::Half))?;
    let (client, _events) = Client::<UtpDirect>::connect(gateway.config.clone()).await?;

    // A plain `Order` goes on either protocol. `utpdirect::Order` has the rest of the order types.
    let ticket = client.submit(Order::limit(Side::Sell, 1_000, "BRK.B".parse()?, "412.50".parse()?)).await?;
    println!("{} is {}", ticket.id(), ticket.accepted().await?.status);

    let order = ticket.replace(utpdirect::Change::new().reduce_by(200)).await?.confirmed().await?;
    println!("after a partial cancel, {} shares are open", order.leaves);

    let order = ticket.cancel().await?.confirmed().await?;
    println!("{} is {}, with {} shares filled", order.id, order.status, order.filled);
    Ok(client.shutdown().await?)
}
