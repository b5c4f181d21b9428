//! Times 24 hours on each protocol: logged on throughout, with an order each five minutes, both auctions and midnight.
//!
//! `cargo run --example time_a_day`, or for one protocol `cargo run --example time_a_day -- pillar-binary`

use std::time::{Duration, Instant};

use floorlink::{AnyClient, Order, Side, Timestamp, TradingDate};
use floorlink_simulator::{Fills, Market, Settings};
use floorlink_testbed::{Outcome, Process, TestBed};

const DAY: Duration = Duration::from_secs(86_400);

fn at(time: &str) -> Outcome<Timestamp> {
    Ok("2026-12-22".parse::<TradingDate>()?.at(time.parse()?))
}

/// Gives the number of fills. The first order waits for the open.
async fn trade(process: Process) -> Outcome<usize> {
    let next_morning = process.now().saturating_add(DAY);
    let (client, _events) = AnyClient::connect(process.config("nyse")).await?;
    let order = Order::limit(Side::Buy, 100, "IBM".parse()?, "187.25".parse()?).parent("P-1".parse()?);
    let mut fills = 0;
    while process.now() < at("16:00")? {
        fills += usize::from(client.submit(order).await?.finished().await?.filled.get() > 0);
        tokio::time::sleep(Duration::from_secs(300)).await;
    }
    process.sleep_until(next_morning).await;
    client.shutdown().await?;
    Ok(fills)
}

fn main() -> Outcome {
    let (start, wanted) = (at("08:00")?, std::env::args().nth(1));
    let mut protocols = vec![
        ("pillar-fix-member", Settings::member(Market::Nyse)),
        ("pillar-fix", Settings::pillar()),
        ("utpdirect", Settings::utpdirect()),
        ("pillar-binary", Settings::binary(Market::Nyse)),
    ];
    protocols.retain(|(name, _)| wanted.as_ref().is_none_or(|wanted| wanted == name));
    if protocols.is_empty() {
        return Err("name pillar-fix-member, pillar-fix, utpdirect or pillar-binary".into());
    }
    for (name, settings) in protocols {
        let bed = TestBed::new(start, start.saturating_add(DAY + Duration::from_secs(60)))
            .gateway("nyse", settings.trading_hours(true).fills(Fills::Whole))
            .faults(&[]);
        let begun = Instant::now();
        let run = bed.run(1, trade)?;
        println!("{name}: {} fills in {:.0?}", run.output(), begun.elapsed());
    }
    Ok(())
}
