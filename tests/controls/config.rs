//! A limit that is misspelt, impossible or without effect stops the start.

use floorlink::risk::{Limits, Volumes};
use floorlink::{Config, Error, Pillar, UtpDirect};

use crate::bench::{Bench, breach, buy, parse, toml};

#[test]
fn each_fault_names_its_key() {
    let on_pillar = [
        ("max_order_qyt = 5", "risk.max_order_qyt", "did you mean `max_order_qty`?"),
        ("max_order_qty = 0", "risk.max_order_qty", "above 0"),
        ("max_order_qty = -1", "risk.max_order_qty", "-1"),
        ("max_order_notional = 1.5", "risk.max_order_notional", "in quotes"),
        ("max_order_notional = '50,000'", "risk.max_order_notional", "separator"),
        ("max_percent_of_volume = 101", "risk.max_percent_of_volume", "above the most"),
        ("min_volume = 5", "risk.min_volume", "no effect"),
        ("gross_open = { limit = 5, action = 'blok' }", "risk.gross_open.action", "did you mean `block`?"),
        ("gross_open = { limit = 5, warn_at = 9 }", "risk.gross_open.warn_at", "no such key"),
        ("gross_open = { limit = 5, warn_at_percent = 101 }", "risk.gross_open.warn_at_percent", "most"),
        ("duplicates = { max = 1 }", "risk.duplicates.window_ms", "missing"),
        ("order_rate = { max = 1, window_ms = 600001 }", "risk.order_rate.window_ms", "most"),
        ("price_protection = { percent = 0 }", "risk.price_protection.percent", "above 0"),
        ("ban = ['isos']", "risk.ban[0]", "did you mean `iso`?"),
        ("restricted = ['BRK-B']", "risk.restricted", "like IBM or BRK.B"),
        ("restricted = ['BAC.PR.L']", "risk.restricted", "like IBM or BRK.B"),
        ("restricted = ['ibm']", "risk.restricted[0]", "ibm"),
        ("no_short = 'absent.csv'", "risk.no_short", "absent.csv"),
        ("firm.ABC.max_order_qty = 1", "risk.firm.ABC.max_order_qty", "use [risk.mpid]"),
        ("sub_id.DESK1.max_order_qty = 1", "risk.sub_id.DESK1.max_order_qty", "at most 4"),
        ("account.'A '.max_order_qty = 1", "risk.account.A .max_order_qty", "space"),
        ("account.A.max_price_age_ms = 1", "risk.account.A.max_price_age_ms", "directly under"),
        ("mpid.ABCD.account.A.max_order_qty = 1", "risk.mpid.ABCD.account", "directly under"),
    ];
    let on_utpdirect = [
        ("mpid.ABCD.max_order_qty = 1", "risk.mpid.ABCD.max_order_qty", "use [risk.firm]"),
        ("require_locate = true", "risk.require_locate", "no field"),
        ("account.ELEVENCHARS.max_order_qty = 1", "risk.account.ELEVENCHARS.max_order_qty", "at most 10"),
    ];
    for (config, faults) in [(toml::<Pillar>(""), &on_pillar[..]), (toml::<UtpDirect>(""), &on_utpdirect)] {
        for (line, key, words) in faults {
            let error = Config::from_toml(&format!("{config}[risk]\n{line}")).expect_err(line);
            assert!(error.key() == Some(key) && error.to_string().contains(words), "{line}: {error}");
        }
    }
}

#[test]
fn the_manual_s_limits_are_taken() {
    let example =
        include_str!("../../docs/risk.md").split("```").nth(1).unwrap().strip_prefix("toml").unwrap();
    assert_eq!(Config::from_toml(&toml::<Pillar>(example)).unwrap().limits().list().len(), 10);
}

#[test]
fn a_change_is_journalled_and_a_bad_one_keeps_the_old_limits() {
    let mut bench = Bench::<Pillar>::new("[risk]\nmax_order_qty = 100\nmax_position = 5000");
    let volumes = Volumes::from_iter([(parse("IBM"), 15_000)]);
    bench.set_limits(Limits::new().max_order_qty(200).max_percent_of_volume(parse("1")).volumes(volumes));
    for bad in [Limits::new().max_order_qty(0), Limits::new().volumes(Volumes::file("absent.csv"))] {
        assert!(matches!(bench.core.set_limits(bad, bench.now), Err(Error::Limits(_))));
    }
    bench.submit(buy(150, "10")).unwrap();
    assert!(breach(bench.submit(buy(151, "10"))).starts_with("max_percent_of_volume"));

    let events = bench.events(&["limits_changed", "limits_kept"]);
    let [_, floorlink::Event::LimitsChanged(change), _, floorlink::Event::LimitsKept(kept)] = &events[..]
    else {
        panic!("{events:?}")
    };
    let words = "max_order_qty is 200, and was 100; max_percent_of_volume is 1; max_position is lifted";
    assert!(change.text() == words && kept.text().contains("absent.csv"), "{events:?}");

    bench.crash_and_recover();
    assert!(
        breach(bench.submit(buy(101, "10"))).contains("limit of 100 shares"),
        "a start goes by its config"
    );
}
