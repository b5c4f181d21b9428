//! A risk file beside the limits and breaches in a journal.

use floorlink::risk::{Action, Credit, Limits, Notional};
use floorlink::{OrderEntry, Side};
use floorlink_reports::risk::{BreachAction, Control, Limit};
use floorlink_reports::{FileKind, Writer};
use serde_json::{Value, json};

use super::office::*;

on_both_protocols!(our_limits_and_breaches_stand_beside_the_exchanges);

async fn our_limits_and_breaches_stand_beside_the_exchanges<P: OrderEntry>() {
    let office = Office::new::<P>();
    let mut desk = office.desk::<P>("AA").await;
    let credit = Credit::new(Notional::dollars(200_000)).action(Action::Notify);
    let limits = Limits::new().max_order_qty(500).gross_total(credit).max_position(9000);
    desk.client.set_limits(limits.for_account(v("ACME"), Limits::new().max_order_qty(70))).unwrap();
    office.trade(&mut desk, 100).await;
    desk.client.submit(order(Side::Buy, 501)).await.unwrap_err();
    desk.close().await;

    let now = office.nyse.with(|gateway| gateway.now());
    let limit = Limit::builder().date(now.trading_date()).time(now).entity("ABCD").mpid("ABCD").sub_id("ABC");
    let limit = limit.control(Control::GrossTotal).action(BreachAction::Block).limit(5_000_000.into());
    let mut file = Writer::new(Vec::new(), FileKind::Risk);
    file.write(&limit.build().unwrap()).unwrap();
    std::fs::write(office.path().join("risk"), file.finish().unwrap()).unwrap();
    let args = format!("--journal AA risk {}", office.save());

    let printed = reconcile(office.path(), &args).stdout;
    for words in [
        "limit on max order qty\n    ours  500 (session); 70 (account ACME)\n    NYSE  none\n",
        "limit on gross total\n    ours  200,000 (session, notify)\n    NYSE  5,000,000 (ABCD, block)\n",
        "limit on max position\n    ours  9,000 (session)\n",
        "501 shares is past the limit of 500 shares",
        "All agrees.",
    ] {
        assert!(printed.contains(words), "{words:?} is not in:\n{printed}");
    }
    let result = result(office.path(), &args);
    let events = result["journals"][0]["risk"]["events"].as_array().unwrap().iter();
    let breaches = events.filter(|it| it["is_ours"] == true && it["is_breach"] == true);
    assert_eq!(
        Value::from_iter(breaches.map(|it| it["control"].clone())),
        json!(["gross_total", "max_order_qty"])
    );
}
