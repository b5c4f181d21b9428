//! Trades from one spinning thread, with no runtime: a batch of orders, and a cancel of whatever rests.
//!
//! `cargo run --example busy_poll` uses a simulator. Add the path of a config to use its gateway, and then
//! the number of a processor to keep to.

mod support;

use floorlink::{Client, Event, Pillar, Side, pillar};
use floorlink_simulator::{Fills, Settings};

fn main() -> support::Outcome {
    let gateway = support::Gateway::from_args(Settings::pillar().fills(Fills::Half))?;
    let (client, mut events, mut poller) = Client::<Pillar>::start_polled(gateway.config.clone())?;
    if let Some(processor) = std::env::args().nth(2) {
        poller.pin(processor.parse()?)?;
    }
    poller.block_on(client.ready())?;

    let (ibm, price, parent) = ("IBM".parse()?, "187.25".parse()?, "PARENT-1".parse()?);
    let orders = [200, 400, 600].map(|shares| pillar::Order::limit(Side::Buy, shares, ibm, price, parent));
    let tickets = client.try_submit_all(orders).into_iter().collect::<Result<Vec<_>, _>>()?;

    let mut working = tickets.len();
    while working > 0 && poller.poll() {
        while let Some(event) = events.try_next() {
            let Some(order) = event.update().map(|update| update.order()) else { continue };
            println!("{} {}, {} shares open", order.id, event.name(), order.leaves);
            working -= usize::from(order.status.is_finished());
            if let (Event::Accepted(_), Some(ticket)) = (&event, client.ticket(order.id))
                && let Err(refusal) = ticket.try_cancel()
            {
                println!("{refusal}");
            }
        }
    }
    Ok(poller.block_on(client.shutdown())?)
}
