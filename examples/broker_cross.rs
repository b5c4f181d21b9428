//! Takes a Broker Cross through its steps: enter, wait until it is eligible, trade, allocate.
//!
//! `cargo run --example broker_cross` uses a simulator. Add the path of a config to use its gateway.

mod support;

use floorlink::pillar::{Allocation, Cross, Party};
use floorlink::{Client, Pillar};
use floorlink_simulator::Settings;

#[tokio::main]
async fn main() -> support::Outcome {
    let gateway = support::Gateway::from_args(Settings::pillar())?;
    let (client, _events) = Client::<Pillar>::connect(gateway.config.clone()).await?;

    // After a restart, `client.cross(id)` gives back whichever step the cross has reached.
    let entered = client.enter_cross(Cross::new(7_500, "GE".parse()?, "31.40".parse()?)).await?;
    let eligible = entered.eligible().await?;
    println!("{} may trade until {}", eligible.id(), eligible.deadline());

    let traded = eligible.trade().await?.traded().await?;
    println!("traded, with {} shares to allocate", traded.unallocated());

    // One customer bought it all, from two others.
    let buyer = Party::own("BUY-1".parse()?);
    for (qty, parent) in [(4_500, "SELL-1"), (3_000, "SELL-2")] {
        let pair = traded.allocate(Allocation::new(qty, buyer, Party::own(parent.parse()?))).await?;
        println!("{qty} from {parent}: {:?}", pair.answered().await?);
    }
    Ok(client.shutdown().await?)
}
