//! The threads that accept, read and write.

use std::io::{self, Read, Write};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use super::named;
use super::shared::{Peer, Shared};
use crate::{Connection, Output, Site};

/// How long to wait when the system has no room for another connection.
const ACCEPT_PAUSE: Duration = Duration::from_millis(10);

#[derive(Debug, Clone)]
pub(super) enum Transport {
    Plain,
    #[cfg(feature = "tls")]
    Tls(std::sync::Arc<rustls::ServerConfig>),
}

/// What stands between a socket's bytes and the gateway's.
pub(super) trait Layer: Sync {
    /// Takes bytes from the socket, and says whether the layer has something of its own to send.
    fn open(&self, wire: &[u8], deliver: &mut dyn FnMut(&[u8])) -> io::Result<bool>;

    /// The socket's bytes for the gateway's, or for the end of them.
    fn seal(&self, bytes: Option<Vec<u8>>) -> io::Result<Vec<u8>>;
}

struct Plain;

impl Layer for Plain {
    fn open(&self, wire: &[u8], deliver: &mut dyn FnMut(&[u8])) -> io::Result<bool> {
        deliver(wire);
        Ok(false)
    }

    fn seal(&self, bytes: Option<Vec<u8>>) -> io::Result<Vec<u8>> {
        Ok(bytes.unwrap_or_default())
    }
}

/// Serves each connection until the simulator stops, and returns when all have ended.
pub(super) fn accept(shared: &Shared, listener: &TcpListener, site: Site, transport: &Transport) {
    thread::scope(|scope| {
        for socket in listener.incoming().take_while(|_| !shared.lock().is_stopping) {
            let serving = socket.and_then(|socket| {
                named("read").spawn_scoped(scope, move || match transport {
                    Transport::Plain => serve(shared, &socket, site, &Plain),
                    #[cfg(feature = "tls")]
                    Transport::Tls(config) => serve(shared, &socket, site, &super::tls::Tls::new(config)?),
                })
            });
            if serving.is_err() {
                thread::sleep(ACCEPT_PAUSE);
            }
        }
    });
}

/// An error only ends this connection, which is how its firm learns of it.
fn serve(shared: &Shared, socket: &TcpStream, site: Site, layer: &impl Layer) -> io::Result<()> {
    socket.set_nodelay(true)?;
    let (writer, outputs) = mpsc::channel();
    let peer = Peer { writer: writer.clone(), socket: socket.try_clone()? };
    let connection = shared.act(|state| {
        let connection = state.gateway.connect(site).filter(|_| !state.is_stopping)?;
        state.peers.insert(connection, peer);
        Some(connection)
    });
    let Some(connection) = connection else { return Ok(()) };
    let outcome = thread::scope(|scope| {
        let writing = named("write").spawn_scoped(scope, move || write(socket, &outputs, layer));
        let flush = || _ = writer.send(Output::Send(connection, Vec::new()));
        let outcome = writing.and_then(|_| read(shared, connection, socket, layer, flush));
        shared.act(|state| state.gateway.disconnect(connection));
        let _ = writer.send(Output::Close(connection));
        outcome
    });
    shared.lock().peers.remove(&connection);
    outcome
}

/// Reads to the end even after the gateway has closed its side: to leave bytes unread would reset
/// the connection, and the firm could lose the gateway's last words.
fn read(
    shared: &Shared,
    connection: Connection,
    mut socket: &TcpStream,
    layer: &impl Layer,
    flush: impl Fn(),
) -> io::Result<()> {
    let mut buffer = vec![0; 64 * 1024];
    let mut deliver = |bytes: &[u8]| shared.act(|state| state.gateway.receive(connection, bytes));
    loop {
        let length = match socket.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            length => length?,
        };
        if layer.open(&buffer[..length], &mut deliver)? {
            flush();
        }
    }
}

fn write(mut socket: &TcpStream, outputs: &Receiver<Output>, layer: &impl Layer) -> io::Result<()> {
    while let Ok(Output::Send(_, bytes)) = outputs.recv() {
        socket.write_all(&layer.seal(Some(bytes))?)?;
    }
    socket.write_all(&layer.seal(None)?)?;
    socket.shutdown(Shutdown::Write)
}

/// An address at which this machine reaches a listener.
pub(super) fn reachable(mut address: SocketAddr) -> SocketAddr {
    match address.ip() {
        IpAddr::V4(ip) if ip.is_unspecified() => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(ip) if ip.is_unspecified() => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    address
}

/// Ends a listener's wait for a connection, which only a connection can do, and says whether it did.
pub(super) fn wake(listener: SocketAddr) -> bool {
    TcpStream::connect_timeout(&listener, Duration::from_secs(5)).is_ok()
}
