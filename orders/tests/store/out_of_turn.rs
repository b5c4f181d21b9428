//! The binary gateway's busts, which may be corrections, when an old stream is read after a newer one.

use floorlink_orders::ChangeKind::{Busted, Contradicted, Corrected, Filled, Restated};
use floorlink_orders::{ChangeKind, Contradiction, Report, ReportKind, Status, Trade};

use crate::desk::*;

/// A fill of all 100 shares, at 10 in deal 1.
fn first_fill(id: &str) -> Report {
    let trade = Trade { deal: Some(parse("1")), ..trade("E1", 100) };
    Report { is_in_order: true, ..leaving(0, report(ReportKind::Fill(trade), id)) }
}

/// A bust or a correction of that fill, made in this second.
fn amendment(id: &str, second: u8, deal: &str, price: &str) -> Report {
    let trade = Trade {
        refers_to: Some(parse("E1")),
        deal: Some(parse(deal)),
        price: parse(price),
        time: Some(parse(&format!("2026-10-29T14:00:0{second}Z"))),
        ..trade(&format!("B{second}"), 100)
    };
    Report { is_in_order: true, is_ambiguous: true, ..report(ReportKind::Bust(trade), id) }
}

#[test]
fn one_that_overtakes_its_fill_waits_to_be_called_a_bust_or_a_correction() {
    for (deal, price, kind, value) in
        [("1", "10", Busted, "0"), ("2", "11", Corrected, "1100"), ("2", "10", Corrected, "1000")]
    {
        // It may come under the id of a replace that the store never saw.
        for id in ["A", "R"] {
            let mut desk = Desk::default();
            assert_eq!(desk.hear(amendment(id, 1, deal, price)), [Restated, Contradicted]);
            assert_eq!(desk.contradictions, [Contradiction::FillMissing]);
            assert_eq!(desk.hear(amendment(id, 1, deal, price)), []);
            assert_eq!(desk.hear(first_fill("A")), [Filled, kind]);
            assert_eq!(desk.hear(amendment(id, 1, deal, price)), []);
            assert_eq!((desk.holds().1, desk.holds().0 as i64), (value.into(), desk.net));
            assert_eq!(desk.occurrences, [(1, 0), (1, 1)]);
        }
    }
}

#[test]
fn a_trade_ends_the_same_in_whatever_order_its_reports_come() {
    for (bust_deal, value) in [(None, "1200"), (Some("1"), "0"), (Some("3"), "0")] {
        for id in ["A", "R"] {
            let mut reports = vec![first_fill("A"), amendment(id, 1, "2", "11"), amendment(id, 2, "3", "12")];
            reports.extend(bust_deal.map(|deal| amendment(id, 3, deal, "12")));
            for mut choice in 0..(1..=reports.len()).product() {
                let (mut desk, mut left, mut heard) = (Desk::with_open(100), reports.clone(), Vec::new());
                while let count @ 1.. = left.len() {
                    heard.push(left.remove(choice % count));
                    desk.hear(heard[heard.len() - 1].clone());
                    choice /= count;
                }
                assert_eq!((desk.holds().1, desk.holds().0 as i64), (value.into(), desk.net), "{heard:#?}");
                assert!(bust_deal.is_some() || desk.trade.unwrap().price == parse("12"), "{heard:#?}");
            }
        }
    }
}

#[test]
fn a_cancel_stands_though_a_trade_that_was_booked_again_overtook_it() {
    let mut desk = Desk::with_open(200);
    desk.hear(fill("A", "E1", 100, 100));
    desk.hear(bust("A", "B1", "E1"));
    desk.hear(fill("A", "E2", 100, 0));
    assert_eq!(desk.hear(canceled("A")), [ChangeKind::Canceled]);
    assert_eq!(desk.stands("A"), (Status::Canceled, 100, 0));
}

#[test]
fn a_late_fill_that_has_been_booked_again_does_not_fill_a_cancelled_order() {
    let mut desk = Desk::with_open(200);
    desk.hear(canceled("A"));
    desk.hear(bust("A", "B1", "E1"));
    desk.hear(fill("A", "E2", 100, 0));
    assert_eq!(desk.hear(fill("A", "E1", 100, 100)), [Filled, Busted]);
    assert_eq!(desk.stands("A"), (Status::Canceled, 100, 0));
}
