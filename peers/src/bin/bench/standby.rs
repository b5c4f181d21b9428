//! The standby, on a PostgreSQL server that this starts on loopback with its default settings.

#[allow(dead_code, reason = "the benchmark uses a part")]
#[path = "../../../../cli/tests/standby/cable.rs"]
mod cable;
#[allow(dead_code, reason = "the benchmark uses a part")]
#[path = "../../../../cli/tests/standby/postgres.rs"]
mod postgres;

use std::time::Instant;

use anyhow::{Context, Result};
use floorlink::{Client, Config, Event, Pacing, Pillar, UtpDirect, standby, utpdirect};
use tempfile::TempDir;
use tokio::net::TcpListener;

use self::cable::{Cable, Loses};
use self::postgres::Postgres;
use crate::Options;
use crate::report::Report;
use crate::responder::Manner;
use crate::rig::{Rig, Setting, Waiting, is_accepted, runtime};
use crate::throughput::WINDOW;
use crate::timing::quantile;

const PER_TURN: usize = 50;
/// About the bytes that an order, and then its answer, add to the journal.
const ROW: [u8; 512] = [7; 512];

pub fn measure(report: &mut Report, options: Options) -> Result<()> {
    let postgres = Postgres::with(&[], &[]);
    runtime()?.block_on(async {
        report.section("Standby: Pillar on tokio, with PostgreSQL on the same host");
        latency(report, &postgres, options.size(100)).await?;
        rates(report, &postgres, options.size(25_000)).await?;
        for (key, sender, is_planned) in
            [("standby_takeover_ms", "LOST", false), ("standby_handover_ms", "PLANNED", true)]
        {
            let mut millis = Vec::new();
            for round in 0..options.size(3) {
                millis.push(takeover(&postgres, &format!("{sender}{round}"), is_planned).await?);
            }
            report.figure(key, quantile(&mut millis, 1.0), "ms, the worst");
        }
        Ok(())
    })
}

fn settings(port: u16) -> standby::Settings {
    standby::Settings::new("UNUSED").database_url(postgres::url(port))
}

async fn rig(postgres: Option<&Postgres>, pacing: Pacing) -> Result<Rig<Pillar>> {
    let mut setting = Setting::new::<Pillar>(Manner::default())?;
    setting.config = setting.config.pacing(pacing);
    if let Some(postgres) = postgres {
        // Each responder starts at number 1, and so must its session.
        postgres.sql("SET client_min_messages = warning;
             DROP TABLE IF EXISTS floorlink_schema, floorlink_sessions, floorlink_records, floorlink_requests");
        setting.config = setting.config.standby(settings(postgres.port));
    }
    Rig::connect(setting, Waiting::Tokio).await
}

/// What the standby adds to a round trip, beside two inserts of one row that are each committed.
async fn latency(report: &mut Report, postgres: &Postgres, rounds: usize) -> Result<()> {
    let (mut shared, mut plain) =
        (rig(Some(postgres), Pacing::off()).await?, rig(None, Pacing::off()).await?);
    let (bare, connection) = tokio_postgres::connect(&postgres.url(), tokio_postgres::NoTls).await?;
    tokio::spawn(connection);
    bare.batch_execute("CREATE TABLE bare (number bigint PRIMARY KEY, bytes bytea)").await?;
    let (insert, mut number) = (bare.prepare("INSERT INTO bare VALUES ($1, $2)").await?, 0_i64);

    let mut micros: [Vec<f64>; 3] = Default::default();
    for _ in 0..rounds {
        for (contender, micros) in micros.iter_mut().enumerate() {
            for _ in 0..PER_TURN {
                let start = Instant::now();
                match contender {
                    0 => shared.trade(1, 1, is_accepted).await?,
                    1 => plain.trade(1, 1, is_accepted).await?,
                    _ => {
                        for _ in 0..2 {
                            number += 1;
                            bare.execute(&insert, &[&number, &&ROW[..]]).await?;
                        }
                    }
                }
                micros.push(start.elapsed().as_secs_f64() * 1e6);
            }
        }
    }
    shared.finish().await?;
    plain.finish().await?;
    report.figure("standby_round_trip_p99_us", quantile(&mut micros[0], 0.99), "µs");
    let [shared, plain, commits] = micros.map(|mut micros| quantile(&mut micros, 0.5));
    report.figure("standby_round_trip_p50_us", shared, "µs");
    report.figure("standby_added_us", shared - plain, "µs");
    report.figure("standby_two_commits_us", commits, "µs");
    report.figure("standby_added_over_two_commits", (shared - plain) / commits, "times as long");
    Ok(())
}

async fn rates(report: &mut Report, postgres: &Postgres, orders: usize) -> Result<()> {
    for (key, postgres, pacing, awaits) in [
        ("standby_rate_unpaced", Some(postgres), Pacing::off(), false),
        ("standby_rate_one_by_one", Some(postgres), Pacing::off(), true),
        ("standby_rate_paced", Some(postgres), Pacing::default(), false),
        ("standby_rate_paced_without", None, Pacing::default(), false),
    ] {
        let mut rig = rig(postgres, pacing).await?;
        rig.awaits = awaits;
        // The pacer lets its first window out at once.
        rig.trade(WINDOW, WINDOW, is_accepted).await?;
        let start = Instant::now();
        rig.trade(orders, WINDOW, is_accepted).await?;
        report.figure(key, orders as f64 / start.elapsed().as_secs_f64(), "orders a second");
        rig.finish().await?;
    }
    Ok(())
}

/// Milliseconds from the leader's loss of the database, or the start of its shutdown, until the standby has dialled.
async fn takeover(postgres: &Postgres, sender: &str, is_planned: bool) -> Result<f64> {
    let host = async |port: u16| {
        let (gateway, folder) = (TcpListener::bind("127.0.0.1:0").await?, TempDir::new()?);
        let table = utpdirect::Settings::new("ABC".parse()?);
        let config = Config::utpdirect(gateway.local_addr()?, sender.parse()?, folder.path(), table);
        let (client, events) = Client::<UtpDirect>::start(config.standby(settings(port))).await?;
        anyhow::Ok((client, events, gateway, folder))
    };
    let cable = Cable::to(postgres.port);
    let (leader, _, gateway, _folder) = host(cable.port).await?;
    let _line = gateway.accept().await?;
    let (heir, mut events, gateway, _folder) = host(postgres.port).await?;
    while !matches!(events.next().await.context("the events ended")?, Event::Standby(_)) {}

    let start = Instant::now();
    if is_planned {
        leader.shutdown().await?;
    } else {
        cable.lose(Loses::Everything);
    }
    gateway.accept().await?;
    let millis = start.elapsed().as_secs_f64() * 1e3;
    leader.shutdown().await?;
    heir.shutdown().await?;
    Ok(millis)
}
