//! Makes a connection: the name, the socket and the TLS handshake.

use std::io;
use std::sync::Arc;

use rustls::pki_types::ServerName;
use rustls::{ClientConfig, ClientConnection};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;

use crate::config::Secure;

/// One of a session's addresses.
pub(super) struct Target {
    address: String,
    tls: Option<(Arc<ClientConfig>, ServerName<'static>)>,
}

impl Target {
    pub(super) fn new(addresses: &[String], secure: Option<&Secure>, index: usize) -> Self {
        let tls = secure.map(|secure| (secure.config.clone(), secure.names[index].clone()));
        Self { address: addresses[index].clone(), tls }
    }

    /// The name is resolved afresh each time.
    pub(super) async fn dial(self) -> io::Result<(TcpStream, Option<ClientConnection>)> {
        let stream = TcpStream::connect(self.address).await?;
        stream.set_nodelay(true)?;
        let Some((config, name)) = self.tls else { return Ok((stream, None)) };
        let handshake = TlsConnector::from(config).connect(name, stream).await;
        let (stream, tls) =
            handshake.map_err(|error| io::Error::other(format!("TLS: {error}")))?.into_inner();
        Ok((stream, Some(tls)))
    }
}
