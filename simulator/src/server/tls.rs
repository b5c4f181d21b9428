//! TLS between a socket and the gateway.

use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::server::WebPkiClientVerifier;
use rustls::{RootCertStore, ServerConfig, ServerConnection};

use super::sockets::Layer;

pub(super) fn config(
    certificates: &str,
    key: &str,
    client_ca: Option<&str>,
) -> io::Result<Arc<ServerConfig>> {
    #[allow(deprecated, reason = "ring needs only a C compiler, and a simulator keeps no secrets")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let verifier = match client_ca {
        None => WebPkiClientVerifier::no_client_auth(),
        Some(client_ca) => {
            let mut roots = RootCertStore::empty();
            for authority in read_certificates(client_ca, "client CA")? {
                roots.add(authority).map_err(unusable("client CA"))?;
            }
            let builder = WebPkiClientVerifier::builder_with_provider(roots.into(), provider.clone());
            builder.build().map_err(unusable("client CA"))?
        }
    };
    let certificates = read_certificates(certificates, "certificate")?;
    let key = PrivateKeyDer::from_pem_slice(key.as_bytes()).map_err(unusable("key"))?;
    let builder = ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let builder = builder.map_err(io::Error::other)?.with_client_cert_verifier(verifier);
    builder.with_single_cert(certificates, key).map(Arc::new).map_err(unusable("certificate or its key"))
}

fn read_certificates(pem: &str, what: &'static str) -> io::Result<Vec<CertificateDer<'static>>> {
    let certificates: Vec<_> =
        CertificateDer::pem_slice_iter(pem.as_bytes()).collect::<Result<_, _>>().map_err(unusable(what))?;
    if certificates.is_empty() {
        Err(unusable(what)("it holds no PEM certificate"))
    } else {
        Ok(certificates)
    }
}

fn unusable<E: std::fmt::Display>(what: &'static str) -> impl Fn(E) -> io::Error {
    move |why| io::Error::new(io::ErrorKind::InvalidInput, format!("the TLS {what} cannot be used: {why}"))
}

/// One connection's TLS, which its reader and its writer share. Neither does I/O under the lock.
pub(super) struct Tls(Mutex<ServerConnection>);

impl Tls {
    pub(super) fn new(config: &Arc<ServerConfig>) -> io::Result<Self> {
        let mut tls = ServerConnection::new(config.clone()).map_err(io::Error::other)?;
        tls.set_buffer_limit(None);
        Ok(Self(Mutex::new(tls)))
    }

    fn lock(&self) -> MutexGuard<'_, ServerConnection> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Layer for Tls {
    fn open(&self, mut wire: &[u8], deliver: &mut dyn FnMut(&[u8])) -> io::Result<bool> {
        let (mut tls, mut bytes) = (self.lock(), Vec::new());
        while !wire.is_empty() && tls.read_tls(&mut wire)? > 0 {
            let (start, state) = (bytes.len(), tls.process_new_packets().map_err(io::Error::other)?);
            bytes.resize(start + state.plaintext_bytes_to_read(), 0);
            tls.reader().read_exact(&mut bytes[start..])?;
        }
        let wants_write = tls.wants_write();
        drop(tls);
        deliver(&bytes);
        Ok(wants_write)
    }

    fn seal(&self, bytes: Option<Vec<u8>>) -> io::Result<Vec<u8>> {
        let (mut tls, mut wire) = (self.lock(), Vec::new());
        match bytes {
            Some(bytes) => tls.writer().write_all(&bytes)?,
            None => tls.send_close_notify(),
        }
        while tls.wants_write() {
            tls.write_tls(&mut wire)?;
        }
        Ok(wire)
    }
}
