//! Tests a strategy of your own against the simulator, on both protocols and through a cut line.
//!
//! `cargo run --example test_a_strategy`. With the path of a config, the strategy runs on its gateway.

mod support;

use floorlink::{
    Client, Order, OrderEntry, OrderError, Pillar, ProtocolKind, Qty, RefusalCode, Side, UtpDirect,
};
use floorlink_simulator::{Settings, Simulator};
use support::{Gateway, Outcome};

const SLICE: u32 = 200;
const TOTAL: u32 = 600;

/// The strategy: buys in slices, one at a time. It is written once, for any protocol.
async fn buy_in_slices<P: OrderEntry>(client: &Client<P>) -> Outcome<Qty> {
    let mut bought = Qty::ZERO;
    while bought.get() < TOTAL {
        client.ready().await?;
        let shares = SLICE.min(TOTAL - bought.get());
        let slice =
            Order::limit(Side::Buy, shares, "IBM".parse()?, "187.25".parse()?).parent("PARENT-1".parse()?);
        let ticket = match client.submit(slice).await {
            Err(refusal) if refusal.code() == RefusalCode::NotReady => continue,
            admitted => admitted?,
        };
        match ticket.finished().await {
            // Only with this proof is it safe to send the slice again.
            Err(OrderError::NotDelivered) => {}
            ended => bought = bought.saturating_add(ended?.filled),
        }
    }
    Ok(bought)
}

/// The market: fills each slice while the line is down, so that only recovery can bring the fill.
async fn fill_behind_a_cut_line(nyse: &Simulator) -> Outcome {
    for _ in 0..TOTAL / SLICE {
        let id = nyse.wait_for(|books| books.open_orders().next().map(|order| order.id())).await?;
        nyse.cut_line();
        nyse.fill(id, SLICE, "187.24".parse()?)?;
    }
    Ok(())
}

async fn run<P: OrderEntry>(gateway: Gateway) -> Outcome {
    let (client, _events) = Client::<P>::connect(gateway.config.clone()).await?;
    let bought = match &gateway.simulator {
        None => buy_in_slices(&client).await?,
        Some(nyse) => {
            let (bought, ()) = tokio::try_join!(buy_in_slices(&client), fill_behind_a_cut_line(nyse))?;
            let traded: u32 = nyse.books().orders().map(|order| order.filled().get()).sum();
            assert_eq!((bought.get(), traded), (TOTAL, TOTAL), "the strategy's count, and the gateway's");
            bought
        }
    };
    println!("{}: bought {bought} shares", P::KIND);
    Ok(client.shutdown().await?)
}

#[tokio::main]
async fn main() -> Outcome {
    let gateway = Gateway::from_args(Settings::pillar())?;
    match gateway.config.kind() {
        ProtocolKind::UtpDirect => run::<UtpDirect>(gateway).await,
        _ if gateway.simulator.is_none() => run::<Pillar>(gateway).await,
        _ => {
            run::<Pillar>(gateway).await?;
            run::<UtpDirect>(Gateway::simulated(Settings::utpdirect())?).await
        }
    }
}
