use std::path::PathBuf;

use floorlink::{Client, Error, Event, OrderEntry, Pacing, Pillar, Tls};
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};

use crate::support::{Rig, buy, in_time, next, price};

on_both_protocols!(orders_and_recovery_go_through_tls);

struct Authority(CertifiedIssuer<'static, KeyPair>);

impl Authority {
    fn new(name: &str) -> Self {
        let mut params = CertificateParams::default();
        params.distinguished_name.push(DnType::CommonName, name);
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        Self(CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap())
    }

    /// A certificate and its key.
    fn issue(&self, name: &str) -> (String, String) {
        let key = KeyPair::generate().unwrap();
        let certificate =
            CertificateParams::new([name.to_owned()]).unwrap().signed_by(&key, &self.0).unwrap();
        (certificate.pem(), key.serialize_pem())
    }
}

fn rig<P: OrderEntry>(authority: &Authority, wants_certificate: bool) -> Rig {
    let ((certificate, key), ca) = (authority.issue("gateway.test"), authority.0.pem());
    let client_ca = wants_certificate.then_some(ca.as_str());
    Rig::with::<P>(
        |settings| settings.throttle(false),
        |builder| builder.tls(&certificate, &key, client_ca).unwrap(),
    )
}

fn save(rig: &Rig, name: &str, text: &str) -> PathBuf {
    let path = rig.folder.path().join(name);
    std::fs::write(&path, text).unwrap();
    path
}

fn trusting(rig: &Rig, authority: &Authority) -> Tls {
    Tls::new(save(rig, "ca.pem", &authority.0.pem())).server_name("gateway.test")
}

async fn orders_and_recovery_go_through_tls<P: OrderEntry>() {
    let authority = Authority::new("desk");
    let rig = rig::<P>(&authority, true);
    let (certificate, key) = authority.issue("desk.test");
    let tls = trusting(&rig, &authority)
        .client_certificate(save(&rig, "us.pem", &certificate), save(&rig, "us.key", &key));
    let (client, _events) = Client::<P>::connect(rig.config().tls(tls).pacing(Pacing::off())).await.unwrap();

    // Enough to need many records each way.
    let tickets: Vec<_> = (0..1000).map(|_| client.try_submit(buy(100)).unwrap()).collect();
    for ticket in &tickets {
        ticket.accepted().await.unwrap();
    }
    rig.nyse.cut_line();
    rig.nyse.fill(tickets[0].id(), 100, price("187.25")).unwrap();
    assert_eq!(tickets[0].finished().await.unwrap().filled.get(), 100);
    client.shutdown().await.unwrap();
}

/// Why the first attempt failed. The gateway must have seen no logon.
async fn refusal(rig: &Rig, tls: Tls) -> String {
    let (_client, mut events) = Client::<Pillar>::start(rig.config().tls(tls)).await.unwrap();
    let Event::ConnectFailed(why) = in_time(next(&mut events, "connect_failed")).await else {
        unreachable!()
    };
    assert_eq!(rig.nyse.books().logons().len(), 0);
    why.to_string()
}

#[tokio::test]
async fn a_wrong_authority_is_refused() {
    let rig = rig::<Pillar>(&Authority::new("desk"), false);
    let why = refusal(&rig, trusting(&rig, &Authority::new("stranger"))).await;
    assert!(why.contains("UnknownIssuer"), "{why}");
}

#[tokio::test]
async fn a_wrong_name_is_refused() {
    let authority = Authority::new("desk");
    let rig = rig::<Pillar>(&authority, false);
    let why = refusal(&rig, trusting(&rig, &authority).server_name("other.test")).await;
    assert!(why.contains("not valid for name \"other.test\""), "{why}");
}

#[tokio::test]
async fn a_peer_that_wants_our_certificate_gets_no_logon_without_it() {
    let authority = Authority::new("desk");
    let rig = rig::<Pillar>(&authority, true);
    refusal(&rig, trusting(&rig, &authority)).await;
}

#[tokio::test]
async fn a_file_that_is_no_certificate_is_named_and_not_repeated() {
    let rig = Rig::new::<Pillar>();
    let tls = Tls::new(save(&rig, "ca.pem", "-----BEGIN private words"));
    let Err(Error::Config(error)) = Client::<Pillar>::start(rig.config().tls(tls)).await else {
        panic!("it started")
    };
    assert_eq!(error.key(), Some("tls.ca"));
    assert!(error.to_string().contains("ca.pem") && !error.to_string().contains("private words"), "{error}");
}
