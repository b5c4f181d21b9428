//! A journal of each kind of session, over three days.

use floorlink::journal::Journal;
use floorlink::risk::Scope;
use floorlink_simulator::Simulator;

use super::{DAYS, compare, copy_of, stored};
use crate::support::{finish, floorlink, run};

#[test]
fn each_journal_gives_the_events_states_orders_and_messages_that_it_did() {
    for name in ["pillar", "utpdirect", "drop-copy"] {
        compare(name, &stored(name));
    }
}

#[test]
fn the_limits_usage_and_holdings_are_as_they_were() {
    for name in ["pillar", "utpdirect"] {
        let day = Journal::open(stored(name)).unwrap().day(DAYS[0].parse().ok()).unwrap();
        let limits: Vec<_> =
            day.usage().iter().map(|usage| (usage.control.to_string(), usage.scope)).collect();
        let session = ["gross_total", "max_order_qty", "duplicates", "restricted"]
            .map(|it| (it.to_owned(), Scope::Session));
        assert_eq!(limits[..4], session);
        assert_eq!(
            limits[4..],
            [("max_order_notional".to_owned(), Scope::Account("ACCT9".parse().unwrap()))]
        );

        // 500 at 187.25 and 200 at 187.29 stand, and 100 were busted. The rest expired.
        let ibm = day.holdings().into_iter().find(|held| held.account.is_some()).unwrap();
        assert_eq!(
            (ibm.bought, ibm.bought_value.to_string(), ibm.open_to_buy),
            (700, "131083".to_owned(), 0)
        );
    }
}

/// Runs `trade` on a copy, against a gateway on a later day, and gives what it told.
fn trade_on(name: &str, nyse: &Simulator, input: &str) -> String {
    let folder = copy_of(name);
    let (config, journal) = (folder.path().join("desk.toml"), folder.path().join("journal"));
    assert_eq!(run(&["standby", "go-alone", "--journal", journal.to_str().unwrap()]).status, 0);
    std::fs::write(&config, nyse.config_toml("journal")).unwrap();
    let mut trade = floorlink(&["trade", "--json", "--config", config.to_str().unwrap()]);
    let ended = finish(trade.env("FLOORLINK_PASSWORD", "any"), input.as_bytes());
    assert_eq!(ended.status, 0, "{ended:?}");
    Journal::open(journal).unwrap().verify().unwrap();
    ended.stdout
}

#[test]
fn a_client_goes_on_from_the_pillar_journal_and_keeps_its_kill() {
    let nyse = Simulator::pillar().unwrap();
    let told = trade_on("pillar", &nyse, "buy 100 IBM 1 parent=P\nrelease\nbuy 200 IBM 1 parent=P\n");
    assert!(told.contains(r#""code":"killed""#), "{told}");
    assert_eq!(nyse.books().orders().map(|order| order.qty().get()).collect::<Vec<_>>(), [200]);
}

#[test]
fn a_client_goes_on_from_the_utpdirect_journal_and_can_name_its_lasting_order() {
    let day = Journal::open(stored("utpdirect")).unwrap().day(None).unwrap();
    let lasting = day.open_orders().next().unwrap();
    let nyse = Simulator::utpdirect().unwrap();
    let told = trade_on("utpdirect", &nyse, &format!("replace \"{}\" qty=900\n", lasting.id));
    assert_eq!(told.matches(r#""event":"expired""#).count(), 1, "{told}");

    // The replace is built from the order's stored draft.
    let books = nyse.books();
    let decoded = finish(&mut floorlink(&["decode", "--json", "-"]), books.requests()[0].as_bytes()).stdout;
    assert!([lasting.id.as_str(), "900", r#""T""#].iter().all(|part| decoded.contains(part)), "{decoded}");
}
