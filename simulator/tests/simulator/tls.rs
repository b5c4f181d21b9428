//! The simulator behind TLS.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::Arc;

use floorlink_simulator::{Settings, Simulator};
use rcgen::{CertifiedKey, KeyPair};
use rustls::pki_types::PrivateKeyDer;
use rustls::{ClientConfig, ClientConnection, RootCertStore, StreamOwned};

use crate::sockets::{dial, expect_to_end, log_on_and_order};

type Identity = CertifiedKey<KeyPair>;

fn identity() -> Identity {
    rcgen::generate_simple_self_signed(["localhost".into()]).unwrap()
}

fn serve(server: &Identity, client_ca: Option<&str>) -> Simulator {
    let builder = Simulator::builder(Settings::pillar());
    builder.tls(&server.cert.pem(), &server.signing_key.serialize_pem(), client_ca).unwrap().start().unwrap()
}

fn connect(
    nyse: &Simulator,
    server: &Identity,
    client: Option<&Identity>,
) -> StreamOwned<ClientConnection, TcpStream> {
    let mut roots = RootCertStore::empty();
    roots.add(server.cert.der().clone()).unwrap();
    #[allow(deprecated, reason = "ring is the only provider that is built")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let builder =
        ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions().unwrap();
    let builder = builder.with_root_certificates(roots);
    let config = match client {
        None => builder.with_no_client_auth(),
        Some(client) => {
            let key = PrivateKeyDer::try_from(client.signing_key.serialize_der()).unwrap();
            builder.with_client_auth_cert(vec![client.cert.der().clone()], key).unwrap()
        }
    };
    StreamOwned::new(
        ClientConnection::new(Arc::new(config), "localhost".try_into().unwrap()).unwrap(),
        dial(nyse.address()),
    )
}

#[test]
fn an_order_goes_through_tls_with_or_without_a_client_certificate() {
    let (server, client) = (identity(), identity());
    for client in [None, Some(&client)] {
        let nyse = serve(&server, client.map(|client| client.cert.pem()).as_deref());
        let mut stream = connect(&nyse, &server, client);
        stream.write_all(&log_on_and_order("")).unwrap();
        nyse.wait_for_order("A1").blocking().unwrap();
        nyse.cut_line();
        expect_to_end(stream, &["35=A", "150=0"]);
    }
}

#[test]
fn a_client_without_the_right_certificate_never_reaches_the_gateway() {
    let (server, stranger) = (identity(), identity());
    let nyse = serve(&server, Some(&identity().cert.pem()));
    for client in [None, Some(&stranger)] {
        let mut stream = connect(&nyse, &server, client);
        assert!(stream.write_all(&log_on_and_order("")).and_then(|()| stream.read_exact(&mut [0])).is_err());
    }
    assert!(nyse.books().logons().is_empty());
}

#[test]
fn text_that_is_no_certificate_is_named() {
    let refusal = Simulator::builder(Settings::pillar()).tls("", "", None).unwrap_err();
    assert_eq!(refusal.to_string(), "the TLS certificate cannot be used: it holds no PEM certificate");
}
