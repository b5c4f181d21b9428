//! What goes on the wire, byte for byte.

use floorlink::utpdirect::*;
use floorlink::{Price, RefusalCode, Status, Symbol};

use crate::script::{Script, settings};
use crate::wire::assert_wire;
use crate::{parse, stands};

fn ibm() -> Symbol {
    parse("IBM")
}

fn price() -> Price {
    parse("187.25")
}

fn limit() -> Order {
    Order::limit(Side::Buy, 500, ibm(), price())
}

/// A message's name and its fields, with those of a day order to buy 500 IBM where `text` has none.
fn or_usual(text: &str) -> String {
    let (name, fields) = text.split_at(3);
    let price =
        if fields.contains("type=1") || fields.contains("type=5") { "" } else { "price=18725|scale=2" };
    format!("{name}|qty=500|symbol=IBM|side=1|type=2|tif=0|capacity=A|firm=ABC|{price}{fields}")
}

async fn assert_orders<T: AsRef<str>>(settings: Settings, orders: impl IntoIterator<Item = (Order, T)>) {
    let mut script = Script::start(settings).await;
    for (seq, (order, text)) in (1..).zip(orders) {
        let id = script.client.submit(order).await.unwrap().id();
        assert_wire(&script.request().await, &format!("{}|seq={seq}|id={id}", or_usual(text.as_ref())));
    }
}

#[tokio::test]
async fn each_order_type_goes_out_as_the_specification_has_it() {
    let (buy, ibm, price, limit) = (floorlink::Side::Buy, ibm(), price(), Some(price()));
    let stp = Order::no_self_trade(buy, 500, ibm, limit, SelfTradePrevention::CancelNewest, parse("MPID"));
    let orders = [
        (Order::market(buy, 500, ibm), "D.1|type=1"),
        (Order::limit(buy, 500, ibm, price), "D.1|type=2"),
        (Order::buy_minus(500, ibm, None), "D.1|type=1|side=3"),
        (Order::sell_plus(500, ibm, limit), "D.1|side=4"),
        (Order::sell_short(500, ibm, limit), "D.1|side=5"),
        (Order::sell_short_exempt(500, ibm, None), "D.1|type=1|side=6"),
        (Order::stop(Side::Sell, 500, ibm, price), "D.1|type=3|side=2"),
        (Order::day(buy, 500, ibm, limit), "D.1|tif=0"),
        (Order::immediate_or_cancel(buy, 500, ibm, limit), "D.1|tif=3"),
        (Order::minimum_trade_size(buy, 500, ibm, price, 200), "D.2|tif=3|size=200"),
        (Order::block_reserve(buy, 500, ibm, price, 100), "D.1|reserve=Y|floor=100|routing=7"),
        (Order::dark_reserve(buy, 500, ibm, price), "D.1|reserve=Y|floor=0|routing=7"),
        (Order::iso(buy, 500, ibm, price), "D.1|tif=3|routing=I"),
        (Order::reg_nms_ioc(buy, 500, ibm, None), "D.1|type=1|tif=3|routing=S"),
        (Order::do_not_ship(buy, 500, ibm, price), "D.1|routing=D"),
        (Order::closing_offset(buy, 500, ibm, price), "D.1|routing=C"),
        (Order::market_on_open(buy, 500, ibm), "D.1|type=1|tif=2"),
        (Order::limit_on_open(buy, 500, ibm, price), "D.1|tif=2"),
        (Order::market_on_close(buy, 500, ibm), "D.1|type=5"),
        (Order::limit_on_close(buy, 500, ibm, price), "D.1|type=B"),
        (Order::good_till_canceled(buy, 500, ibm, price), "D.1|tif=1"),
        (
            Order::retail_price_improvement(buy, 500, ibm, price, parse("0.002")),
            "D.2|routing=R|price=187250|offset=2|scale=3",
        ),
        (Order::retail_only(buy, 500, ibm, limit), "D.2|tif=3|routing=1"),
        (Order::retail_non_routable(buy, 500, ibm, None), "D.2|type=1|tif=3|routing=2"),
        (Order::retail_routable(buy, 500, ibm, limit), "D.2|tif=3|routing=3"),
        (stp, "D.3|client=MPID|stp=N"),
        (Order::midpoint(buy, 500, ibm, price), "D.4|inst=M"),
        (Order::add_liquidity_only(buy, 500, ibm, price), "D.4|inst=M|routing=A"),
    ];
    assert_orders(settings(), orders).await;
}

#[tokio::test]
async fn each_setter_fills_its_field_and_a_zero_sets_its_flag() {
    let named = |order: Order| {
        order
            .firm(parse("VWXYZ"))
            .sub_id(parse("Desk1"))
            .clearing_firm(parse("CLEAR"))
            .account(parse("0123456789"))
    };
    let names = "firm=VWXYZ|sub=Desk1|clearing=CLEAR|account=0123456789";
    let (ioc, midpoint) = (limit().time_in_force(TimeInForce::Ioc), limit().exec_inst(ExecInst::Midpoint));
    let orders = [
        (named(limit().exec_inst(ExecInst::DoNotIncrease)), format!("D.1|inst=E|{names}")),
        (
            named(ioc.max_floor(200).min_qty(0).exec_inst(ExecInst::DoNotReduce)),
            format!("D.2|tif=3|inst=F|reserve=Y|floor=200|routing=7|status=2|{names}"),
        ),
        (
            named(
                limit()
                    .max_floor(100)
                    .routing(Routing::DoNotShip)
                    .client_id(parse("MPID"))
                    .self_trade_prevention(SelfTradePrevention::CancelOldest),
            ),
            format!("D.3|reserve=Y|floor=100|routing=D|client=MPID|stp=O|{names}"),
        ),
        (
            named(midpoint.time_in_force(TimeInForce::Ioc).min_qty(100).min_trigger(300)),
            format!("D.4|inst=M|tif=3|size=100|trigger=300|{names}"),
        ),
        (
            midpoint.client_id(parse("MPID")).self_trade_prevention(SelfTradePrevention::CancelOldest),
            "D.4|inst=M|client=MPID|stp=O".into(),
        ),
        (midpoint.min_trigger(0), "D.4|inst=M|status=4".into()),
        (
            limit().routing(Routing::RetailPriceImprovement).offset(Price::ZERO),
            "D.2|routing=R|status=1".into(),
        ),
    ];
    assert_orders(settings(), orders).await;
}

#[tokio::test]
async fn each_capacity_has_its_letter() {
    let words = "agency principal-program principal-index-arbitrage individual individual-index-arbitrage \
                 individual-program principal error-account agency-index-arbitrage agency-program";
    let order = |(word, letter)| (limit().capacity(parse(word)), format!("D.1|capacity={letter}"));
    assert_orders(settings(), words.split(' ').zip("ACDIJKPQUY".chars()).map(order)).await;
}

#[tokio::test]
async fn a_price_has_the_fewest_places_that_are_exact() {
    let prices = [
        ("25", 25, 0),
        ("13.50", 135, 1),
        ("0.57", 57, 2),
        ("1.233", 1233, 3),
        ("0.0001", 1, 4),
        ("712345.67", 71234567, 2),
    ];
    let order = |(text, digits, scale)| {
        (Order::limit(Side::Buy, 500, ibm(), parse(text)), format!("D.1|price={digits}|scale={scale}"))
    };
    assert_orders(settings(), prices.map(order)).await;
}

#[tokio::test]
async fn each_listed_suffix_has_a_meaning_and_follows_a_space() {
    let suffixes = "A B ACL BCL ACV BCV AWI BWI CL CV CVCL PP PR PRA PRB PRACL PRBCL PRACV PRBCV PRAWD PRBWD \
                    PRAWI PRBWI PRWD PRWI RT RTWI U WD WI WS WSA WSB WSWI";
    let order = |suffix| {
        assert!(suffix_meaning(suffix).is_some(), "{suffix}");
        (
            Order::limit(Side::Buy, 500, parse(&format!("ABCDE.{suffix}")), price()),
            format!("D.1|symbol=ABCDE {suffix}"),
        )
    };
    assert_orders(settings(), suffixes.split(' ').map(order)).await;
}

#[tokio::test]
async fn the_settings_name_the_sender_unless_the_order_does() {
    let settings = settings().sub_id(parse("DESK")).clearing_firm(parse("CLR"));
    let common = floorlink::Order::market(floorlink::Side::Short, 500, ibm())
        .ioc()
        .account(parse("ACCT9"))
        .parent(parse("P1"));
    let orders = [
        (common.into(), "D.1|type=1|side=5|tif=3|account=ACCT9|sub=DESK|clearing=CLR"),
        (limit().sub_id(parse("OWN")), "D.1|sub=OWN|clearing=CLR"),
    ];
    assert_orders(settings, orders).await;
}

#[tokio::test]
async fn a_refused_order_uses_no_number() {
    let mut script = Script::start(settings()).await;
    let refusal = script.client.submit(limit().routing(Routing::PassiveDoNotShip)).await.unwrap_err();
    assert_eq!((refusal.code(), refusal.field()), (RefusalCode::Reserved, Some("RoutingInstruction")));
    let id = script.client.submit(limit()).await.unwrap().id();
    assert_wire(&script.request().await, &or_usual(&format!("D.1|seq=1|id={id}")));
}

#[tokio::test]
async fn a_replace_keeps_what_it_leaves_out_in_the_smallest_variant() {
    let named = limit().sub_id(parse("DESK1")).clearing_firm(parse("CLEAR")).account(parse("0123456789"));
    let names = "sub=DESK1|clearing=CLEAR|account=0123456789";
    let (change, midpoint) = (Change::new(), named.exec_inst(ExecInst::Midpoint));
    let stp = change.self_trade_prevention(SelfTradePrevention::CancelNewest).client_id(parse("MPID"));
    let cases = [
        (
            named.max_floor(100).exec_inst(ExecInst::DoNotReduce),
            change.qty(700).price(parse("187.2")),
            "G.1|qty=700|price=1872|scale=1|floor=100|reserve=Y|routing=7|inst=F",
        ),
        (
            named,
            change.order_type(OrderType::Market).side(Side::BuyMinus).capacity(Capacity::Principal),
            "G.1|type=1|scale=0|side=3|capacity=P",
        ),
        (named.max_floor(100), Change::to(limit().account(parse("0123456789"))), "G.1"),
        (named, change.time_in_force(TimeInForce::Ioc).min_qty(200), "G.2|tif=3|size=200"),
        (
            named.routing(Routing::RetailPriceImprovement).offset(Price::ZERO),
            change.offset(parse("0.01")),
            "G.2|routing=R|offset=1",
        ),
        (named, stp, "G.3|client=MPID|stp=N"),
        (midpoint.min_trigger(0), change.qty(600), "G.4|inst=M|status=4|qty=600"),
        (
            midpoint,
            change.min_trigger(300).routing(Routing::AddLiquidityOnly),
            "G.4|inst=M|trigger=300|routing=A",
        ),
        (midpoint, stp, "G.4|inst=M|client=MPID|stp=N"),
        // No smaller variant may change ExecInst.
        (named, change.exec_inst(ExecInst::DoNotReduce), "G.4|inst=F"),
        (midpoint, Change::to(named), "G.4"),
    ];
    let mut script = Script::start(settings()).await;
    for (seq, (order, change, text)) in (2..).step_by(2).zip(cases) {
        let ticket = script.open(order).await;
        let (id, orig) = (ticket.replace(change).await.unwrap().id(), ticket.id());
        assert_wire(
            &script.request().await,
            &format!("{}|{names}|seq={seq}|id={id}|orig={orig}", or_usual(text)),
        );
    }
}

#[tokio::test]
async fn a_partial_cancel_is_an_f1_with_both_quantities_and_the_order_goes_on_under_its_id() {
    let mut script = Script::start(settings()).await;
    let order = Order::sell_plus(500, parse("BRK.B"), Some(price()))
        .firm(parse("XYZ"))
        .sub_id(parse("DESK1"))
        .account(parse("ACCT9"));
    let same = "F.1|symbol=BRK B|side=4|firm=XYZ|sub=DESK1|account=ACCT9";
    let ticket = script.open(order).await;
    let first = ticket.id();
    script.report(&format!("2.1|id={first}|qty=100|leaves=400|price=18725|scale=2|exec=E1")).await;

    let request = ticket.replace(Change::new().reduce_by(150)).await.unwrap();
    let partial = request.id();
    assert_wire(
        &script.request().await,
        &format!("{same}|seq=2|canceled=150|leaves=250|id={partial}|orig={first}"),
    );
    assert_eq!(script.report(&format!("5.1|id={partial}|info=1|leaves=250")).await.name(), "replaced");
    let state = request.confirmed().await.unwrap();
    assert_eq!((stands(&state), state.qty.get()), ((Status::Open, 100, 250), 350));

    let cancel = ticket.cancel().await.unwrap().id();
    assert_wire(&script.request().await, &format!("{same}|seq=3|id={cancel}|orig={partial}"));
}

#[tokio::test]
async fn an_order_known_only_from_a_verbose_fill_can_be_cancelled_but_not_replaced() {
    let mut script = Script::start(settings()).await;
    let id = "OLD 0007/01022026";
    script
        .report(&format!(
            "X.1|id={id}|symbol=BRK B|side=2|tif=1|total=500|qty=100|leaves=400|price=5|scale=0|exec=E1"
        ))
        .await;
    let ticket = script.client.ticket(parse(id)).unwrap();
    assert_eq!(ticket.replace(Change::new().qty(600)).await.unwrap_err().code(), RefusalCode::NoSuchOrder);
    let cancel = ticket.cancel().await.unwrap().id();
    assert_wire(
        &script.request().await,
        &format!("F.1|seq=1|symbol=BRK B|side=2|firm=ABC|id={cancel}|orig={id}"),
    );
}
