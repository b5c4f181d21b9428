//! An application that trades, and keeps its own file of fills by resuming from a position.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use floorlink::{
    Change, Client, Config, Event, Execution, Order, OrderEntry, OrderError, OrderState, Pacing, Position,
    Side, Ticket,
};

pub const CONFIG: &str = "desk.toml";
/// A line for each fill: its position, a tab and the execution. Nothing here drops a repeat.
const FILLS: &str = "fills.txt";

fn config(folder: &Path) -> Config {
    let config = Config::from_file(folder.join(CONFIG)).unwrap();
    config.map_pillar(|pillar| pillar.password("any")).lockout_guard(false)
}

fn block_on<T>(work: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_multi_thread().worker_threads(2).enable_all().build().unwrap().block_on(work)
}

pub fn trade_until_killed<P: OrderEntry>(folder: &Path, run: u64) {
    // If the test itself is killed, its end of the pipe closes.
    std::thread::spawn(|| {
        let _ = std::io::stdin().read_line(&mut String::new());
        std::process::exit(1)
    });
    // Each gives the kill something else to land in: a new file, a sync, or orders that wait for a number.
    let config = match run % 4 {
        0 => config(folder).segment_size(16 * 1024),
        1 => config(folder).sync(true),
        2 => config(folder).pacing(Pacing::rate(3, 5)),
        _ => config(folder),
    };
    block_on(async {
        let (client, _) = Client::<P>::start(config).await.unwrap();
        let flow = async {
            client.ready().await.unwrap();
            let mut random = fastrand::Rng::with_seed(run);
            loop {
                burst(&client, &mut random).await;
            }
        };
        tokio::join!(keep_fills(&client, folder), flow);
    });
}

/// Four orders at once, with changes that do not wait for answers.
async fn burst<P: OrderEntry>(client: &Client<P>, random: &mut fastrand::Rng) {
    let mut tickets: Vec<Ticket<P>> = Vec::new();
    for _ in 0..4 {
        let (shares, symbol) = (random.u32(1..10) * 200, "IBM".parse().unwrap());
        let order =
            Order::limit(Side::Buy, shares, symbol, "187.25".parse().unwrap()).parent("P1".parse().unwrap());
        let ticket = client.submit(order).await.unwrap();
        if random.u8(..3) == 0 {
            ticket.replace(Change::new().qty(shares + 200)).await.unwrap();
        }
        if random.u8(..3) == 0 {
            ticket.cancel().await.unwrap();
        }
        tickets.push(ticket);
    }
    for ticket in tickets {
        // A cancel withdraws an order that is still waiting for its number.
        assert!(matches!(ticket.accepted().await, Ok(_) | Err(OrderError::NotDelivered)));
    }
}

async fn keep_fills<P: OrderEntry>(client: &Client<P>, folder: &Path) {
    let mut file = File::options().create(true).append(true).open(folder.join(FILLS)).unwrap();
    let text = fs::read_to_string(folder.join(FILLS)).unwrap();
    // The kill can cut a line short, and then that fill has not been handled.
    let whole = &text[..text.rfind('\n').map_or(0, |end| end + 1)];
    file.set_len(whole.len() as u64).unwrap();
    let last: Option<Position> =
        whole.lines().next_back().map(|line| line.split('\t').next().unwrap().parse().unwrap());

    let mut events = client.events_after(last).unwrap();
    while let Some(event) = events.next().await {
        if let Event::Filled(fill) = &event {
            file.write_all(format!("{}\t{}\n", event.position(), fill.execution()).as_bytes()).unwrap();
        }
    }
}

/// One run that is not killed: it recovers, shuts down, and gives its orders.
pub fn catch_up<P: OrderEntry>(folder: &Path) -> Vec<OrderState> {
    block_on(async {
        let (client, _) = Client::<P>::connect(config(folder)).await.unwrap();
        client.shutdown().await.unwrap();
        keep_fills(&client, folder).await;
        client.orders()
    })
}

pub fn fills_seen(folder: &Path) -> Vec<Execution> {
    let text = fs::read_to_string(folder.join(FILLS)).unwrap();
    text.lines().map(|line| line.split_once('\t').unwrap().1.parse().unwrap()).collect()
}
