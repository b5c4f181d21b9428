//! NYSE's limits and breaches beside ours.

use floorlink_reports::FileKind;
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
        journal.limit(Control::MaxOrderQty, 1000.into());
        journal.breach(at("11:30"), Some(Control::MaxOrderQty), "2000 shares");
        let day = compare(&[journal], &[&risk_file, &file(kind, &[trade(1, 1)])]);
        assert_eq!(
            (day.agrees(), day.files[0].kind, day.files[0].left_out.others),
            (true, FileKind::Risk, 1)
        );

        let risk = day.journals[0].risk.as_ref().unwrap();
        let limits: Vec<_> = (risk.limits.iter())
            .map(|it| (it.control.clone(), it.ours, Vec::from_iter(it.theirs.iter().map(|it| it.limit))))
            .collect();
        let expected = [
            (Control::MaxOrderQty, Some(1000.into()), vec![]),
            (Control::GrossOpen, None, vec![Some(900.into())]),
        ];
        assert_eq!(limits, expected);
        let events: Vec<_> = risk.events.iter().map(|it| (it.is_ours, it.is_breach, &*it.detail)).collect();
        assert_eq!(
            events,
            [(false, true, "ABCD: 950 passed 100% of the limit of 900"), (true, true, "2000 shares")]
        );
    }
}
