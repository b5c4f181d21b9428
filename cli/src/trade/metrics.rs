//! Serves the library's metrics to Prometheus.

use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};

use anyhow::Context;
use metrics_exporter_prometheus::PrometheusBuilder;

/// Reads `9464`, `:9464` or `host:9464`. Without a host it is loopback.
pub fn address(text: &str) -> Result<SocketAddr, String> {
    let address = match text.strip_prefix(':').unwrap_or(text).parse::<u16>() {
        Ok(port) => Some((Ipv4Addr::LOCALHOST, port).into()),
        Err(_) => text.to_socket_addrs().ok().and_then(|mut addresses| addresses.next()),
    };
    address
        .filter(|address| address.port() > 0)
        .ok_or_else(|| "give a port from 1 to 65535, or a host and a port, such as 127.0.0.1:9464".to_owned())
}

/// Installs the recorder. Outside a runtime it gets a thread of its own, so no scrape holds up the session.
pub fn serve(address: SocketAddr) -> anyhow::Result<()> {
    let exporter = PrometheusBuilder::new().with_http_listener(address);
    exporter.install().with_context(|| format!("cannot serve metrics at {address}"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_port_alone_is_on_loopback() {
        let read = |text| super::address(text).map(|address| address.to_string()).ok();
        assert_eq!(["9464", ":9464"].map(read), ["127.0.0.1:9464"; 2].map(|it| Some(it.to_owned())));
        assert_eq!(read("[::1]:9464").as_deref(), Some("[::1]:9464"));
        assert_eq!(["0", "65536", "", "127.0.0.1"].map(read), [None, None, None, None]);
    }
}
