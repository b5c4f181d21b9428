//! Between them, the two configs use every key.

use floorlink::risk::{Action, Ban, Credit, Limits, Notional, PriceProtection, Window};
use floorlink::{Config, Hours, Pacing, Tls, pillar, standby, utpdirect};

use super::stored;

fn value<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

fn assert_is(file: &str, in_code: Config) {
    let read = Config::from_file(stored(file)).unwrap();
    assert_eq!(read.limits(), in_code.limits());
    let [read, in_code] = [read, in_code].map(|config| format!("{:?}", config.risk(Limits::new())));
    assert_eq!(read, in_code);
}

fn limits() -> Limits {
    let credit = |dollars, action| Credit::new(Notional::dollars(dollars)).action(action);
    let protection =
        PriceProtection::new(value("10")).percent_above_25(value("5")).percent_above_50(value("3"));
    let limits = Limits::new()
        .max_order_qty(10_000)
        .max_order_notional(value("500000.5"))
        .max_percent_of_volume(value("2.5"))
        .min_volume(40_000)
        .volumes([(value("IBM"), 4_250_000)].into_iter().collect())
        .max_position(90_000)
        .gross_open(Notional::dollars(1_000_000))
        .gross_executed(credit(2_000_000, Action::Notify))
        .gross_total(credit(3_000_000, Action::CancelAndBlock).warn_at_percent(70))
        .duplicates(Window::new(3, 1_000))
        .order_rate(Window::new(100, 2_000))
        .price_protection(protection.early_late_multiplier(2).closing_multiplier(4))
        .max_price_age_ms(30_000)
        .restricted([value("XYZ"), value("BRK.B")])
        .no_short([value("GE"), value("F")])
        .no_short_exempt([value("T")])
        .require_locate(true)
        .for_mpid(value("ABCD"), Limits::new().max_order_qty(9_000))
        .for_sub_id(value("DSK1"), Limits::new().gross_open(credit(800_000, Action::Block)))
        .for_account(value("ACCT9"), Limits::new().gross_total(credit(700_000, Action::Refuse)));
    use Ban::*;
    [Iso, IsoIoc, IsoDay, Market, MarketOnOpenOrClose, EarlySession, LateSession]
        .into_iter()
        .fold(limits, Limits::ban)
}

#[test]
fn each_key_of_the_pillar_config_means_what_it_did() {
    let settings = pillar::Settings::new(value("ABCD"), value("1234"))
        .password_env("DESK_PASSWORD")
        .session(pillar::SessionKind::Fba)
        .edition(pillar::Edition::V1_0)
        .sub_id(value("DSK1"))
        .cat_imid(value("WXYZ"))
        .target(value("TEST"))
        .self_trade_prevention(pillar::SelfTradePrevention::CancelOldest)
        .cancel_on_disconnect(pillar::CancelOnDisconnect::Day)
        .priority_updates(true);
    let tls =
        |ca, certificate, key| Tls::new(stored(ca)).client_certificate(stored(certificate), stored(key));
    let database = standby::Settings::new("DESK_DATABASE").lease_ms(4_000);
    let in_code = Config::pillar("127.0.0.1:9878", value("FBOMS01"), stored("journal"), settings)
        .backup("127.0.0.1:9879")
        .sync(true)
        .heartbeat_seconds(15)
        .connect_timeout_seconds(45)
        .lockout_guard(false)
        .hours(Hours::new(value("06:30"), value("20:30:15")))
        .pacing(Pacing::rate(200, 50).queue(500).max_wait_ms(2_500))
        .tls(tls("ca.pem", "desk.pem", "desk.key").server_name("gateway.test"))
        .standby(database.tls(tls("database-ca.pem", "host.pem", "host.key")))
        .risk(limits());
    assert_is("pillar.toml", in_code);
}

#[test]
fn each_key_of_the_utpdirect_config_means_what_it_did() {
    let settings = utpdirect::Settings::new(value("ABC"))
        .sub_id(value("DESK1"))
        .clearing_firm(value("CLR"))
        .fills(utpdirect::FillFormat::Verbose)
        .cancel_on_disconnect(true)
        .first_branch(value("BA"))
        .last_branch(value("BZ"));
    let in_code = Config::utpdirect("127.0.0.1:9880", value("FBUTP01"), stored("journal"), settings)
        .pacing(Pacing::off())
        .risk(Limits::new().for_firm(value("ABC"), Limits::new().max_order_qty(5_000)));
    assert_is("utpdirect.toml", in_code);
}
