//! NYSE's limits and breaches beside ours.

use floorlink_reports::FileKind;
use floorlink_reports::reconcile::{JournalDay, LimitInForce};
use floorlink_reports::risk::{BreachAction, Control, Limit, Threshold};
use floorlink_types::Timestamp;

use crate::day::*;

#[test]
fn the_limits_in_force_at_the_close_and_both_sides_breaches_are_shown() {
    let at = |time: &str| -> Timestamp { today().at(parse(time)) };
    let limit = |time, control, dollars: i64| {
        let limit = Limit::builder().date(today()).time(at(time)).entity("ABCD").mpid("ABCD").sub_id("ABC");
        limit.control(control).action(BreachAction::Block).limit(dollars.into())
    };
    let breach = |notified| {
        let breach =
            Threshold::builder().date(today()).time(at("11:00")).entity("ABCD").mpid("ABCD").sub_id("ABC");
        breach.control(Control::GrossOpen).limit(900.into()).gross(950.into()).percent(100).notified(notified)
    };
    let risk_file = file_of![Risk:
        limit("10:00", Control::GrossOpen, 900),
        limit("06:00", Control::GrossOpen, 500),
        limit("06:00", Control::MaxOrderQty, 5000),
        limit("12:00", Control::MaxOrderQty, -1),
        limit("06:00", Control::GrossExecuted, 1).mpid("WXYZ").sub_id("XYZ"),
        breach("1"),
        breach("2"),
    ];
    for kind in BOTH {
        let mut journal = journal(kind, &[trade(1, 1)]);
        journal.add_limit(Control::MaxOrderQty, LimitInForce::new("session", Some(1000.into())));
        journal.add_breach(at("11:30"), Control::MaxOrderQty, "2000 shares");
        let day = compare(&[journal], &[&risk_file, &file(kind, &[trade(1, 1)])]);
        assert_eq!(
            (day.agrees(), day.files[0].kind, day.files[0].left_out.others),
            (true, FileKind::Risk, 1)
        );

        let risk = day.journals[0].risk.as_ref().unwrap();
        let figures = |side: &[LimitInForce]| Vec::from_iter(side.iter().map(|it| it.limit));
        let limits: Vec<_> = (risk.limits.iter())
            .map(|it| (it.control.clone(), figures(&it.ours), figures(&it.theirs)))
            .collect();
        let expected = [
            (Control::MaxOrderQty, vec![Some(1000.into())], vec![]),
            (Control::GrossOpen, vec![], vec![Some(900.into())]),
        ];
        assert_eq!(limits, expected);
        let events: Vec<_> = risk.events.iter().map(|it| (it.is_ours, it.is_breach, &*it.detail)).collect();
        assert_eq!(
            events,
            [(false, true, "ABCD: $950 passed 100% of the limit of $900"), (true, true, "2000 shares")]
        );
    }
}

#[test]
fn each_limit_has_its_own_figure_symbol_and_range_even_for_a_journal_that_names_no_firm() {
    let limit = |control| {
        let limit =
            Limit::builder().date(today()).time(today().at(parse("06:00"))).entity("WXYZ").mpid("WXYZ");
        limit.control(control).limit(0.into()).range(0).active(floorlink_reports::Flag::Yes)
    };
    let risk_file = file_of![Risk:
        limit(Control::Restricted).symbol("GME"),
        limit(Control::PriceProtection).range(2).percent_limit(5),
        limit(Control::ClosingMultiplier).multiplier(3),
    ];
    let day = compare(&[JournalDay::pillar("desk", today(), parse("FBOMS01"))], &[&risk_file]);
    let risk = serde_json::to_value(&day.journals[0].risk).unwrap();
    let found = risk["limits"].as_array().unwrap().iter().map(|it| {
        let theirs = &it["theirs"][0];
        format!("{} {} {} {}", it["control"], theirs["symbol"], theirs["range"], theirs["limit"])
            .replace('"', "")
    });
    let expected =
        ["restricted GME null null", "price_protection null 2 5", "closing_multiplier null null 3"];
    assert_eq!(Vec::from_iter(found), expected);
}
