//! A client, and a gateway on loopback that says only what a test tells it to.

use floorlink::utpdirect::{Order, Settings};
use floorlink::{Client, Config, Event, Events, Side, Ticket, UtpDirect};
use tempfile::TempDir;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use crate::wire::wire;
use crate::{news, parse, soon};

pub struct Script {
    pub client: Client<UtpDirect>,
    pub logon: Vec<u8>,
    events: Events,
    line: TcpStream,
    sent: u32,
    _journal: TempDir,
}

pub fn settings() -> Settings {
    Settings::new(parse("ABC"))
}

impl Script {
    pub async fn start(settings: Settings) -> Self {
        let (listener, journal) = (TcpListener::bind("127.0.0.1:0").await.unwrap(), TempDir::new().unwrap());
        let config =
            Config::utpdirect(listener.local_addr().unwrap(), parse("LINE1"), journal.path(), settings);
        let (client, events) = Client::start(config).await.unwrap();
        let line = soon(listener.accept()).await.unwrap().0;
        line.set_nodelay(true).unwrap();
        let mut script = Self { client, logon: Vec::new(), events, line, sent: 0, _journal: journal };
        script.logon = script.request().await;
        script.line.write_all(&wire("A.1|sender=LINE1|cancel_on_disconnect=0")).await.unwrap();
        // The answer to its test request tells the client that there is nothing to replay.
        script.request().await;
        script.line.write_all(&wire("0.1")).await.unwrap();
        soon(script.client.ready()).await.unwrap();
        script
    }

    /// The client's next message.
    pub async fn request(&mut self) -> Vec<u8> {
        let mut message = vec![0; 4];
        soon(self.line.read_exact(&mut message)).await.unwrap();
        message.resize(u16::from_be_bytes([message[2], message[3]]).into(), 0);
        soon(self.line.read_exact(&mut message[4..])).await.unwrap();
        message
    }

    /// Sends a report under the next number, and gives the event that it makes.
    pub async fn report(&mut self, text: &str) -> Event {
        self.send(wire(text)).await;
        self.event().await
    }

    pub async fn send(&mut self, mut message: Vec<u8>) {
        self.sent += 1;
        message[4..8].copy_from_slice(&self.sent.to_be_bytes());
        self.line.write_all(&message).await.unwrap();
    }

    pub async fn event(&mut self) -> Event {
        news(&mut self.events).await
    }

    /// Puts an order on the book.
    pub async fn open(&mut self, order: Order) -> Ticket<UtpDirect> {
        let ticket = self.client.submit(order).await.unwrap();
        self.request().await;
        assert_eq!(self.report(&format!("a.1|id={}", ticket.id())).await.name(), "accepted");
        ticket
    }

    /// Puts a sale of 500 IBM at 187.25 on the book.
    pub async fn open_sale(&mut self) -> Ticket<UtpDirect> {
        self.open(Order::limit(Side::Sell, 500, parse("IBM"), parse("187.25"))).await
    }
}
