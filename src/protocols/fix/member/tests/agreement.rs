//! Our rules against the simulator's, which were written apart from them, on seeded random orders.

use std::collections::BTreeSet;

use fastrand::Rng;
use floorlink_simulator as sim;
use floorlink_types::Side::{Buy, Sell, Short, ShortExempt};
use floorlink_types::{Price, Qty};

use super::*;
use crate::refusal::RefusalCode;

/// Frames a message whose fields are set off by `|`.
pub(super) fn framed(fields: &str) -> Vec<u8> {
    let body = format!("{fields}|").replace('|', "\x01");
    let message = format!("8=FIX.4.2\x019={}\x01{body}", body.len());
    format!("{message}10={:03}\x01", pillar_fix::checksum(message.as_bytes())).into_bytes()
}

/// A simulated gateway that a harness has logged on to.
struct Nyse(sim::Gateway, sim::Connection);

impl Nyse {
    fn new(market: Market, has_overnight: bool) -> Self {
        // Only NYSE knows a symbol's round lot, so that rule is not one to agree on.
        let settings = sim::Settings::member(market).round_lot(1).overnight_sessions(has_overnight);
        let mut gateway = sim::Gateway::new(settings, TIME);
        let line = gateway.connect(sim::Site::Primary).unwrap();
        let header = format!("35=A|34=1|49=FIRM01|56={}|52=20261224-14:30:00.000", market.mic());
        gateway.receive(line, &framed(&format!("{header}|98=0|108=30|553=FIRM01|554=secret")));
        Self(gateway, line)
    }

    /// Sends a message, and gives the reason if it is refused.
    fn judge(&mut self, wire: &[u8]) -> Option<String> {
        let before = self.0.books().requests().len();
        self.0.receive(self.1, wire);
        let request = self.0.books().requests().get(before).expect("the message is in sequence");
        request.rejection().map(ToString::to_string)
    }

    fn is_open(&self) -> bool {
        self.0.books().open_orders().next().is_some()
    }
}

fn pick<T: Copy>(rng: &mut Rng, values: &[T]) -> T {
    values[rng.usize(..values.len())]
}

fn text<T: FromStr<Err: Debug>>(rng: &mut Rng, most: usize) -> T {
    let character = |rng: &mut Rng| if rng.u8(..16) == 0 { rng.char(' '..='~') } else { rng.alphanumeric() };
    v(&(0..rng.usize(1..=most)).map(|_| character(rng)).collect::<String>())
}

/// On each side of every limit, and mostly ordinary.
fn qty(rng: &mut Rng) -> Qty {
    let edges =
        [0, 1, 99_999, 100_000, 5_000_000, 5_000_001, 25_000_000, 25_000_001, 999_999_999, 1_000_000_000];
    Qty::new(if rng.u8(..4) == 0 { pick(rng, &edges) } else { rng.u32(1..2_000) })
}

fn price(rng: &mut Rng) -> Price {
    let edges = ["0", "0.000001", "0.003", "0.0035", "1.234567", "1.2345678", "999999.999", "999999.999001"];
    if rng.u8(..4) == 0 { v(pick(rng, &edges)) } else { Price::new(rng.u64(1..100_000), 2).unwrap() }
}

/// Calls a few setters, each with any value, on an `Order` or a `Change`.
macro_rules! set_some {
    ($rng:ident, $target:expr) => {
        (0..$rng.u8(..3)).fold($target, |target, _| {
            let rng = &mut *$rng;
            let share: Percent = v(pick(rng, &["0", "0.01", "99.99", "100"]));
            match rng.u8(..38) {
                0 => target.order_type(pick(rng, OrderType::ALL)),
                1 => target.price(price(rng)),
                2 => target.time_in_force(pick(rng, TimeInForce::ALL)),
                3 => target.trading_session(pick(rng, TradingSession::ALL)),
                4 => target.capacity(pick(rng, Capacity::ALL)),
                5 => target.account(text(rng, 16)),
                6 => target.text(text(rng, 80)),
                7 => target.transact_time(TIME),
                8 => target.exec_inst(pick(rng, ExecInst::ALL)),
                9 => target.extended_exec_inst(pick(rng, ExtendedExecInst::ALL)),
                10 => target.routing(pick(rng, Routing::ALL)),
                11 => target.routing_strategy(pick(rng, RoutingStrategy::ALL)),
                12 => target.min_qty(qty(rng)),
                13 => target.max_floor(qty(rng)),
                14 => target.locate_broker(v("LEND")),
                15 => target.self_trade_prevention(pick(rng, SelfTradePrevention::ALL)),
                16 => target.ignore_sub_id(rng.bool()),
                17 | 18 => target.offset(price(rng)),
                19 => target.interest_type(pick(rng, InterestType::ALL)),
                20 => target.attribution(pick(rng, Attribution::ALL)),
                21 => target.if_locked(pick(rng, IfLocked::ALL)),
                22 => target.cancel_instead_of_reprice(pick(rng, CancelInsteadOfReprice::ALL)),
                23 => target.special_order_type(pick(rng, SpecialOrderType::ALL)),
                24 => target.settlement(pick(rng, Settlement::ALL)),
                25 => target.route_to_broker(rng.bool()),
                26 => target.originator(v("ORIG")),
                27 => target.strategy(text(rng, 20)),
                28 => target.start_time(TIME),
                29 => target.end_time(TIME),
                30 => target.participation(share),
                31 => target.min_participation(share),
                32 => target.max_participation(share),
                33 => target.rule_10b18(rng.bool()),
                34 => target.auctions(pick(rng, Auctions::ALL)),
                35 => target.would_price(v("10.5")),
                36 => target.sub_id(text(rng, 5)),
                _ => target.retail_billing(rng.bool()),
            }
        })
    };
}

fn any_order(rng: &mut Rng) -> Order {
    use Order as O;
    #[rustfmt::skip]
    let priced: [fn(_, Qty, _, _) -> Order; 31] = [
        O::limit, O::limit_on_open, O::limit_on_close, O::imbalance_offset, O::inside_limit, O::primary_peg,
        O::market_peg, O::last_sale_peg, O::discretionary_peg, O::dark_peg, O::midpoint, O::non_displayed, O::tracking,
        O::add_liquidity_only, O::iso, O::day_iso, O::trade_at_iso, O::non_routable, O::primary_only, O::primary_sweep,
        O::primary_until_945, O::primary_after_355, O::primary_until_945_and_after_355, O::to_ats, O::midpoint_ping,
        O::retail, O::retail_type_2, O::retail_price_improvement_seeking, O::retail_midpoint_ping,
        O::retail_price_improvement, O::issuer_direct_offering,
    ];
    let unpriced: [fn(_, Qty, _) -> Order; 3] = [O::market, O::market_on_open, O::market_on_close];
    let (side, size, symbol) =
        (pick(rng, &[Buy, Sell, Short, ShortExempt]), qty(rng), v(pick(rng, &["IBM", "BRK.B"])));
    let order = match rng.u8(..30) {
        0..3 => pick(rng, &unpriced)(side, size, symbol),
        3 => O::reserve(side, size, symbol, price(rng), qty(rng)),
        4 => O::minimum_fill(side, size, symbol, price(rng), qty(rng)),
        5 => O::q_order(side, size, symbol, price(rng), v("MM01")),
        6..8 => O::cross(pick(rng, Sale::ALL), size, symbol, price(rng)),
        8..14 => O::limit(side, size, symbol, price(rng)),
        _ => pick(rng, &priced)(side, size, symbol, price(rng)),
    };
    let order = match rng.u8(..12) {
        0 => order.algo(v("ALGO")),
        1 => to_broker(order),
        2 => order.mpid(v("WXYZ")).market_maker(v("MM02")),
        _ => order,
    };
    set_some!(rng, order)
}

fn any_change(rng: &mut Rng) -> Change {
    let change = match rng.u8(..5) {
        0 => Change::to(any_order(rng)),
        1 => Change::new().side(pick(rng, &[Buy, Sell, Short, ShortExempt])),
        2 => Change::new().sale(pick(rng, Sale::ALL)),
        _ => Change::new().qty(qty(rng)),
    };
    set_some!(rng, change)
}

/// Whether we refuse what the gateway would take, since it would do something else than was asked.
fn is_refused_for_safety(order: &Order, refusal: &Refusal) -> bool {
    match (refusal.code(), refusal.field()) {
        // It would ignore the price.
        (RefusalCode::Conflict, Some("Price(44)")) => true,
        // It would send the order to the book.
        (RefusalCode::Missing, Some("DeliverToCompID(128)")) => order.fields.is_for_broker(),
        _ => false,
    }
}

#[test]
fn on_each_market_the_simulator_takes_what_we_let_through_and_refuses_what_we_refuse() {
    for &market in Market::ALL {
        let (mut taken, mut rows) = ([0; 3], BTreeSet::new());
        for seed in 0..8_000 {
            let (rng, has_overnight) = (&mut Rng::with_seed(seed), market == Market::Arca && seed % 2 == 0);
            let mut harness = Harness::new(&settings(market).overnight_sessions(has_overnight));
            let (mut nyse, order) = (Nyse::new(market, has_overnight), any_order(rng));
            let refusal = harness.ask(&order).err();
            if refusal.is_some() {
                let mut body = Vec::new();
                order.fields.write(&order.fields.identity.or(harness.encoder.shared.identity), &mut body);
                harness.send(RequestKind::Order, body);
            }
            let message = Message::parse(&harness.wire).unwrap();
            let has = |row: &Restriction| {
                message
                    .raw(pillar_fix::Tag::new(row.tag()))
                    .is_some_and(|it| row.code().is_none_or(|code| code == it))
            };
            rows.extend((0..Restriction::ALL.len()).filter(|&row| has(&Restriction::ALL[row])));

            match (refusal, nyse.judge(&harness.wire)) {
                (Some(_), Some(_)) => continue,
                (Some(refusal), None) if is_refused_for_safety(&order, &refusal) => continue,
                (None, None) => taken[0] += 1,
                (ours, theirs) => {
                    panic!("{market}, seed {seed}: we say {ours:?}, it says {theirs:?}: {}", harness.sent())
                }
            }
            for _ in 0..2 {
                if nyse.is_open() && harness.ask(&any_change(rng)).is_ok() {
                    assert_eq!(nyse.judge(&harness.wire), None, "{market}, seed {seed}: {}", harness.sent());
                    taken[1] += 1;
                }
            }
            if nyse.is_open() {
                harness.send(RequestKind::Cancel, Vec::new());
                assert_eq!(nyse.judge(&harness.wire), None, "{market}, seed {seed}: {}", harness.sent());
                taken[2] += 1;
            }
        }
        assert!(taken.iter().all(|&count| count > 500), "{market}: orders, changes and cancels: {taken:?}");
        assert_eq!(rows.len(), Restriction::ALL.len(), "{market}: a row of the table was never tried");
    }
}
