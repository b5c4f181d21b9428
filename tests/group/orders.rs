use floorlink::group::Group;
use floorlink::risk::{Control, Limits};
use floorlink::{RefusalCode, Side};

use crate::support::{Firm, NAMES, buy, credit, next, rest};

#[tokio::test]
async fn a_group_lists_its_orders_and_a_parents_children_with_their_sessions() {
    let (firm, parent) = (Firm::new(), "P2".parse().unwrap());
    let (group, _events) = firm.connect(Limits::new()).await;
    rest(&group, "utp", buy(100).parent(parent)).await;
    rest(&group, "floor", buy(200)).await;
    rest(&group, "binary", buy(300).parent(parent)).await;

    let told = |(via, order): (_, floorlink::OrderState)| format!("{via} {}", order.qty);
    assert_eq!(group.orders().map(told).collect::<Vec<_>>(), ["binary 300", "floor 200", "utp 100"]);
    assert_eq!(
        group.child_orders(parent).into_iter().map(told).collect::<Vec<_>>(),
        ["binary 300", "utp 100"]
    );
}

#[tokio::test]
async fn an_order_is_prepared_in_one_way_on_every_protocol_and_held_to_the_groups_limit() {
    let (firm, price) = (Firm::new(), "10".parse().unwrap());
    let (group, _events) = firm.connect(credit(12_000)).await;
    let mut prepared = NAMES.map(|via| group.session(via).unwrap().prepare(buy(100)).unwrap());
    for (order, via) in prepared.iter_mut().zip(NAMES) {
        group.session(via).unwrap().warm_up(buy(100));
        order.submit(Side::Buy, 200, price).await.unwrap().accepted().await.unwrap();
        order.try_submit(Side::Buy, 100, price).unwrap().accepted().await.unwrap();
    }
    for order in &mut prepared {
        let refusal = order.try_submit(Side::Buy, 100, price).unwrap_err();
        assert_eq!(refusal.breach().map(|breach| breach.control), Some(Control::GrossTotal));
    }
    assert_eq!(firm.open_orders(), 2 * NAMES.len());
}

#[tokio::test]
async fn a_sale_is_valued_at_a_price_that_only_another_session_was_given() {
    let firm = Firm::new();
    let (group, _events) = firm.connect(credit(10_000)).await;
    let (ibm, price) = ("IBM".parse().unwrap(), "10".parse().unwrap());
    let sell = || floorlink::Order::limit(Side::Sell, 100, ibm, price);
    rest(&group, "member", sell()).await;

    group.session("floor").unwrap().set_reference_price(ibm, "91".parse().unwrap());
    assert_eq!(group.try_submit("member", sell()).unwrap_err().code(), RefusalCode::Limit);
}

#[tokio::test]
async fn the_refusal_of_a_session_that_is_down_names_it() {
    let firm = Firm::new();
    firm.gateway("floor").refuse_logons(true);
    let (group, _events) = Group::start(firm.config(Limits::new())).await.unwrap();
    for refusal in [group.try_submit("floor", buy(100)), group.submit("floor", buy(100)).await] {
        let refusal = refusal.unwrap_err();
        assert!(
            refusal.code() == RefusalCode::NotReady && refusal.rule().starts_with("floor: "),
            "{refusal}"
        );
    }
}

#[tokio::test]
async fn an_events_serde_form_has_its_session_unless_it_is_the_groups_own() {
    let firm = Firm::new();
    let (group, mut events) = firm.connect(Limits::new()).await;
    group.kill().await.unwrap();
    for via in [None, Some("utp")] {
        let event = next(&mut events, via, "killed").await;
        let mut expected = serde_json::to_value(&event.event).unwrap();
        via.into_iter().for_each(|via| expected["via"] = via.into());
        assert_eq!(serde_json::to_value(&event).unwrap(), expected);
    }
}
