//! Our client trades with a QuickFIX acceptor over loopback. QuickFIX checks each message against our dictionary.

use std::os::fd::AsFd;
use std::pin::pin;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use floorlink::{Change, Client, Config, Event, Events, Order, Pillar, Side, Status, Ticket, pillar};
use floorlink_peers::quickfix::Acceptor;
use pillar_fix::{Message, tag};
use tempfile::TempDir;
use tokio::net::{TcpListener, TcpStream};

/// Only a test that is failing waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

/// QuickFIX, which reads only while a test waits on it.
struct Venue {
    quickfix: Acceptor,
    listener: TcpListener,
    /// Another handle on QuickFIX's socket, to see when it has something to read.
    line: Option<TcpStream>,
    folder: TempDir,
    client: &'static str,
}

impl Venue {
    async fn open(client: &'static str) -> Result<Self> {
        let folder = TempDir::new()?;
        let dictionary = folder.path().join("pillar.xml");
        std::fs::write(&dictionary, pillar_fix::dictionary())?;
        // The session's day ends twelve hours from now.
        let hour = (std::time::UNIX_EPOCH.elapsed()?.as_secs() / 3600 + 12) % 24;
        let quickfix = Acceptor::new(&format!(
            "[SESSION]\nConnectionType=acceptor\nBeginString=FIX.4.2\nSenderCompID=XNYS\nTargetCompID={client}\n\
             StartTime={hour:02}:00:01\nEndTime={hour:02}:00:00\nDataDictionary={}\n",
            dictionary.display()
        ))?;
        Ok(Self { quickfix, listener: TcpListener::bind("127.0.0.1:0").await?, line: None, folder, client })
    }

    async fn log_on(&mut self) -> Result<(Client<Pillar>, Events)> {
        let settings = pillar::Settings::new("ABCD".parse()?, "1234".parse()?).sub_id("DSK1".parse()?);
        let (address, journal) = (self.listener.local_addr()?, self.folder.path().join("journal"));
        let config = Config::pillar(address, self.client.parse()?, journal, settings.password("secret"));
        Ok(self.serve(Client::connect(config)).await??)
    }

    /// Waits for a connection, or for bytes on the one that there is, and has QuickFIX take that.
    async fn step(&mut self) -> Result<()> {
        match &self.line {
            None => {
                let (line, _) = self.listener.accept().await?;
                self.quickfix.adopt(line.as_fd().try_clone_to_owned()?)?;
                self.line = Some(line);
            }
            Some(line) => {
                if line.peek(&mut [0]).await.is_err() || !self.quickfix.read()? {
                    self.cut()?;
                }
            }
        }
        Ok(())
    }

    fn cut(&mut self) -> Result<()> {
        self.line = None;
        self.quickfix.cut()
    }

    async fn serve<T>(&mut self, work: impl Future<Output = T>) -> Result<T> {
        let mut work = pin!(tokio::time::timeout(PATIENCE, work));
        loop {
            tokio::select! {
                outcome = &mut work => return Ok(outcome?),
                step = self.step() => step?,
            }
        }
    }

    /// The ClOrdID of the next message that QuickFIX passes on, which must have these fields.
    async fn expect(&mut self, fields: &[&str]) -> Result<String> {
        let bytes = loop {
            match self.quickfix.take() {
                Some(bytes) => break bytes,
                None => tokio::time::timeout(PATIENCE, self.step()).await??,
            }
        };
        let message = Message::parse(&bytes)?;
        for field in fields {
            ensure!(message.fields().any(|it| it.as_bytes() == field.as_bytes()), "no {field} in {message}");
        }
        Ok(message.require::<&str>(tag::CL_ORD_ID)?.to_owned())
    }

    fn report(&mut self, id: impl ToString, fields: &str) -> Result<()> {
        self.quickfix.send(&format!("35=8|11={}|37=7|20=0|54=1|55=IBM|{fields}", id.to_string()))
    }

    async fn accept(&mut self, client: &Client<Pillar>) -> Result<Ticket<Pillar>> {
        let ticket = client.submit(order()?).await?;
        let id = self.expect(&["35=D", "54=1", "38=500", "55=IBM", "44=187.25", "9451=P1"]).await?;
        assert_eq!(id, ticket.id().to_string());
        self.report(&id, "17=A|150=0|39=0|14=0|151=500")?;
        self.serve(ticket.accepted()).await??;
        Ok(ticket)
    }

    /// Logs out, and gives every event about an order. QuickFIX must have nothing else to show.
    async fn log_out(&mut self, client: Client<Pillar>, mut events: Events) -> Result<Vec<String>> {
        self.serve(client.shutdown()).await??;
        if let Some(message) = self.quickfix.take() {
            bail!("QuickFIX also has {}", message.escape_ascii());
        }
        let mut story = Vec::new();
        while let Some(event) = events.next().await {
            match &event {
                Event::Filled(fill) => {
                    let trade = fill.execution();
                    story.push(format!("filled {} at {} as {}", trade.qty, trade.price, trade.id));
                }
                Event::Alarm(_) | Event::Halted(_) => bail!("{event:?}"),
                Event::Recovering(_) | Event::ConnectFailed(_) => {}
                _ => story.push(event.name().to_owned()),
            }
        }
        Ok(story)
    }
}

fn order() -> Result<Order> {
    Ok(Order::limit(Side::Buy, 500, "IBM".parse()?, "187.25".parse()?).parent("P1".parse()?))
}

async fn until_ready_again(venue: &mut Venue, mut events: Events) -> Result<()> {
    venue.serve(async { while !matches!(events.next().await, Some(Event::Ready(_)) | None) {} }).await
}

#[tokio::test]
async fn an_order_is_accepted_replaced_and_canceled() -> Result<()> {
    let mut venue = Venue::open("TRADES").await?;
    let (client, events) = venue.log_on().await?;
    let ticket = venue.accept(&client).await?;
    let first = ticket.id();

    let replace = ticket.replace(Change::new().qty(700)).await?;
    let second = venue.expect(&["35=G", &format!("41={first}"), "38=700"]).await?;
    venue.report(&second, &format!("41={first}|17=R|150=5|39=5|38=700|14=0|151=700"))?;
    assert_eq!(venue.serve(replace.confirmed()).await??.leaves.get(), 700);

    ticket.cancel().await?;
    let third = venue.expect(&["35=F", &format!("41={second}")]).await?;
    venue.report(&third, &format!("41={second}|17=C|150=4|39=4|14=0|151=0"))?;
    assert_eq!(venue.serve(ticket.finished()).await??.status, Status::Canceled);

    assert_eq!(venue.log_out(client, events).await?, ["ready", "sent", "accepted", "replaced", "canceled"]);
    Ok(())
}

#[tokio::test]
async fn a_fill_missed_with_the_line_comes_once_also_after_a_restart() -> Result<()> {
    let mut venue = Venue::open("MISSES").await?;
    let (client, events) = venue.log_on().await?;
    let ticket = venue.accept(&client).await?;
    let mut live = client.events();
    venue.report(ticket.id(), "17=E1|150=1|39=1|32=200|31=187.25|14=200|151=300")?;
    venue.serve(live.next()).await?;

    venue.cut()?;
    venue.report(ticket.id(), "17=E2|150=2|39=2|32=300|31=187.24|14=500|151=0")?;
    let Some(Event::Disconnected(_)) = venue.serve(live.next()).await? else { bail!("the line held") };
    let Some(Event::Filled(fill)) = venue.serve(live.next()).await? else { bail!("no fill came") };
    assert!(Message::parse(fill.raw().unwrap())?.poss_dup(), "QuickFIX resent it");
    until_ready_again(&mut venue, live).await?;

    let (first, second) = ("filled 200 at 187.25 as E1", "filled 300 at 187.24 as E2");
    let story = ["ready", "sent", "accepted", first, "disconnected", second, "ready"];
    assert_eq!(venue.log_out(client, events).await?, story);

    let (client, events) = venue.log_on().await?;
    let state = client.ticket(ticket.id()).and_then(|ticket| ticket.state()).unwrap();
    assert_eq!((state.status, state.filled.get()), (Status::Filled, 500));
    assert_eq!(venue.log_out(client, events).await?, ["ready"]);
    Ok(())
}

#[tokio::test]
async fn an_order_lost_with_the_line_is_reported_and_never_resent() -> Result<()> {
    let mut venue = Venue::open("LOSES").await?;
    let (client, events) = venue.log_on().await?;
    venue.accept(&client).await?;

    let (live, lost) = (client.events(), client.submit(order()?).await?);
    venue.cut()?;
    until_ready_again(&mut venue, live).await?;
    assert_eq!(lost.state().unwrap().status, Status::NotDelivered);
    venue.accept(&client).await?;

    let story = ["sent", "accepted", "sent", "disconnected", "not_delivered", "ready", "sent", "accepted"];
    assert_eq!(venue.log_out(client, events).await?[1..], story);
    Ok(())
}
