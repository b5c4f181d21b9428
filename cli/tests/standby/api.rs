//! What an application that holds a client sees of its role.

use std::time::Duration;

use floorlink::{
    Client, Config, Error, Event, Order, OrderError, Pillar, RefusalCode, SessionState, Side, Status,
};
use floorlink_simulator::Settings;

use crate::PATIENCE;
use crate::cable::{Cable, Loses};
use crate::floor::Floor;

fn config(floor: &mut Floor, port: u16) -> Config {
    let config = Config::from_file(floor.folder().join("desk.toml")).unwrap();
    config
        .map_pillar(|pillar| pillar.password("any"))
        .map_standby(|standby| standby.database_url(crate::postgres::url(port)))
}

fn order() -> Order {
    Order::limit(Side::Buy, 200, "IBM".parse().unwrap(), "10".parse().unwrap()).parent("P1".parse().unwrap())
}

fn block_on(work: impl Future<Output = ()>) {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    runtime.block_on(async { tokio::time::timeout(PATIENCE, work).await.unwrap() });
}

with_postgres! {
    fn what_a_deposed_leader_never_committed_is_refused_or_not_delivered_and_its_kill_is_passed_on() {
        let mut floor = Floor::new(Settings::pillar());
        let (port, cable) = (floor.postgres.port, Cable::to(floor.postgres.port));
        let (first, second) = (config(&mut floor, cable.port), config(&mut floor, port));
        block_on(async {
            let (leader, mut events) = Client::<Pillar>::connect(first).await.unwrap();
            let standing = leader.submit(order()).await.unwrap();
            standing.accepted().await.unwrap();
            let heir = tokio::spawn(Client::<Pillar>::connect(second.connect_timeout_seconds(60)));

            cable.lose(Loses::Everything);
            let unwaited = leader.try_submit(order()).unwrap();
            let healed = async {
                // Its caller gives up on it, as one would in an outage.
                assert!(tokio::time::timeout(Duration::ZERO, leader.kill()).await.is_err());
                let heir = heir.await.unwrap().unwrap();
                cable.lose(Loses::Nothing);
                heir
            };
            let (submitted, canceled, (heir, _)) = tokio::join!(biased; leader.submit(order()), standing.cancel(), healed);
            assert_eq!(submitted.unwrap_err().code(), RefusalCode::Standby);
            assert_eq!(canceled.unwrap_err().code(), RefusalCode::Standby);
            assert_eq!(unwaited.accepted().await, Err(OrderError::NotDelivered));

            assert_eq!(standing.finished().await.unwrap().status, Status::Canceled);
            assert!(heir.is_killed() && leader.is_killed());
            assert_eq!((leader.state(), heir.state()), (SessionState::Standby, SessionState::Ready));
            assert_eq!(leader.orders(), heir.orders());
            assert!(matches!(leader.set_limits(Default::default()), Err(Error::Standby)));
            leader.shutdown().await.unwrap();
            let mut sent = 0;
            while let Some(event) = events.next().await {
                sent += usize::from(matches!(event, Event::Sent(_)));
            }
            assert_eq!((sent, floor.nyse.books().orders().count()), (1, 1));
            heir.shutdown().await.unwrap();
        });
    }

    fn limits_that_a_leader_set_outlive_it_and_otherwise_the_heirs_config_holds() {
        let limits = |shares: u32| toml_limits(&format!("max_order_qty = {shares}"));
        let mut floor = Floor::new(Settings::pillar());
        let port = floor.postgres.port;
        let [first, second, third] = [1, 2, 3].map(|shares| config(&mut floor, port).risk(limits(shares)));
        block_on(async {
            let (first, _) = Client::<Pillar>::connect(first).await.unwrap();
            let (second, _) = Client::<Pillar>::start(second).await.unwrap();
            first.shutdown().await.unwrap();
            second.ready().await.unwrap();
            assert_eq!(second.limits(), limits(2));

            let (third, _) = Client::<Pillar>::start(third).await.unwrap();
            second.set_limits(limits(9)).unwrap();
            second.shutdown().await.unwrap();
            third.ready().await.unwrap();
            assert_eq!(third.limits(), limits(9));
            third.shutdown().await.unwrap();
        });
    }

    fn a_polled_client_leads_too() {
        let mut floor = Floor::new(Settings::pillar());
        let port = floor.postgres.port;
        let (client, _events, mut poller) = Client::<Pillar>::start_polled(config(&mut floor, port)).unwrap();
        poller.block_on(client.ready()).unwrap();
        poller.block_on(client.try_submit(order()).unwrap().accepted()).unwrap();
        poller.block_on(client.shutdown()).unwrap();
        assert_eq!(floor.postgres.sql("SELECT holder IS NULL FROM floorlink_sessions"), "t");
    }
}

fn toml_limits(table: &str) -> floorlink::risk::Limits {
    let text = format!(
        "protocol = 'utpdirect'\naddresses = ['127.0.0.1:1']\nsender_comp_id = 'A'\njournal = 'j'\n\
         [utpdirect]\nfirm = 'ABC'\n[risk]\n{table}"
    );
    Config::from_toml(&text).unwrap().limits().clone()
}
