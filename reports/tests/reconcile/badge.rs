//! What is particular to Pillar and Badge files.

use floorlink_reports::FileKind::Badge;
use floorlink_reports::badge::*;
use floorlink_reports::reconcile::{BreakKind, Fate, JournalDay, JournalOrder};

use crate::day::*;

#[test]
fn a_trade_counts_once_and_allocations_and_billing_entries_not_at_all() {
    let (it, time) = (trade(1, 1), parse("09:30"));
    let file = file_of![Badge:
        it.fill(),
        it.fill().event(FillEvent::Away),
        ChildFill::builder().time(time).sender_comp_id("FBOMS01").qty(100.into()).price(parse(it.price)).deal("9001"),
        ParentFill::builder().time(time).sender_comp_id("FBOMS01").qty(100.into()).price(parse(it.price)).deal("9001"),
        trade(1, 2).fill().event(FillEvent::Allocation),
        trade(1, 2).fill().event(FillEvent::AllocationReversal),
        trade(1, 3).fill().report_type(ReportType::SelfTradeBilling),
        trade(1, 4).fill().sender_comp_id("FBOMS02"),
    ];
    let out = assert_agrees(journal(Badge, &[it]), &file, 100).files[0].left_out;
    assert_eq!((out.repeats, out.broker_systems, out.allocations, out.billing_entries), (1, 2, 2, 1));
    assert_eq!((out.others, out.others_fills, out.others_shares), (1, 1, 100));
}

#[test]
fn a_cross_that_is_listed_for_each_side_counts_once() {
    let (mut journal, mut cross) = (empty_journal(Badge), trade(1, 1).execution());
    cross.side = None;
    journal.add_fill(cross);
    assert_agrees(journal, &file_of![Badge: trade(1, 1).fill(), trade(1, 1).fill().side(Side::Sell)], 100);
}

#[test]
fn one_deal_in_two_parts_is_compared_as_a_whole() {
    let mut journal = journal(Badge, &[trade(1, 1)]);
    let mut second = trade(1, 1).execution();
    second.id = parse("SECOND");
    journal.add_fill(second);
    let file =
        file_of![Badge: trade(1, 1).fill().cum_qty(100.into()), trade(1, 1).fill().cum_qty(200.into())];
    assert_agrees(journal.clone(), &file, 200);
    journal.bust(id(1), second.id);
    assert_eq!(kinds(&compare(&[journal], &[&file]).journals[0]), [[BreakKind::BustedOnlyHere]]);
}

#[test]
fn an_order_is_found_by_its_exchange_id() {
    let (mut journal, mut order) = (empty_journal(Badge), JournalOrder::new(id(1)));
    order.exchange_id = Some(parse("555"));
    journal.add_order(order);
    journal.add_fill(trade(1, 1).execution());
    assert_agrees(journal, &file_of![Badge: trade(7, 1).fill().order_id("556").first_order_id("555")], 100);
}

#[test]
fn fills_with_no_deal_are_paired_by_their_figures() {
    let mut journal = journal(Badge, &[trade(1, 1), trade(1, 2)]);
    let mut dealless = Trade { qty: 7, ..trade(1, 3) }.execution();
    dealless.deal = None;
    journal.add_fill(dealless);
    let away = |sequence| trade(1, 1).fill().event(FillEvent::Away).deal("0").sequence(sequence);
    let file = file_of![Badge: away("1"), away("2"), Trade { qty: 7, ..trade(1, 3) }.fill(), away("3")];
    let day = compare(&[journal], &[&file]);
    assert_eq!((day.journals[0].matched, kinds(&day.journals[0])), (3, vec![vec![BreakKind::MissingHere]]));
}

#[test]
fn fills_with_different_deals_are_never_paired() {
    let day = compare(&[journal(Badge, &[trade(1, 1)])], &[&file(Badge, &[trade(1, 2)])]);
    assert_eq!(kinds(&day.journals[0]), [[BreakKind::MissingThere], [BreakKind::MissingHere]]);
    let names: Vec<_> = day.journals[0].breaks.iter().map(|it| it.trade.as_deref().unwrap()).collect();
    assert_eq!(names, ["9001", "9002"]);
}

#[test]
fn a_bust_may_state_no_figures_and_one_of_an_earlier_day_is_left_out() {
    let bust = |deal| {
        let bust = Fill::builder().event(FillEvent::Bust).time(parse("10:00")).sender_comp_id("FBOMS01");
        bust.client_order_id(id(1).as_str()).deal(deal)
    };
    let file = file_of![Badge: trade(1, 1).fill(), bust("0009001"), bust("17")];
    let day = assert_agrees(journal(Badge, &[Trade { is_busted: true, ..trade(1, 1) }]), &file, 0);
    assert_eq!(day.files[0].left_out.other_days, 1);
}

#[test]
fn a_correction_under_a_new_deal_is_a_bust_and_a_fill() {
    let (old, new) = (trade(1, 1), Trade { price: "412.4", ..trade(1, 2) });
    let mut journal = journal(Badge, &[old]);
    assert!(journal.correct(old.execution().id, new.execution()));
    assert_agrees(journal, &file(Badge, &[Trade { is_busted: true, ..old }, new]), 100);
}

#[test]
fn two_sessions_may_use_the_same_ids() {
    let mut second = JournalDay::pillar("second", today(), parse("FBOMS02"));
    second.add_fill(Trade { qty: 5, ..trade(1, 1) }.execution());
    let file =
        file_of![Badge: trade(1, 1).fill(), trade(1, 1).fill().sender_comp_id("FBOMS02").qty(5.into())];
    let day = compare(&[journal(Badge, &[trade(1, 1)]), second], &[&file]);
    assert_eq!(
        (day.agrees(), day.journals[0].matched_shares, day.journals[1].matched_shares),
        (true, 100, 5)
    );
}

#[test]
fn each_unknown_order_is_told_its_fate() {
    macro_rules! about {
        ($record:ident $order:literal) => {
            $record::builder()
                .time(parse("09:30"))
                .sender_comp_id("FBOMS01")
                .client_order_id(id($order).as_str())
        };
    }
    let file = file_of![Badge:
        about!(Reject 2).reject_text("R107: no"),
        about!(Ack 3),
        about!(Reject 3).event(RejectEvent::Cancel),
        about!(Cancel 4).reason(CancelReason::Disconnect),
        about!(Ack 4),
        trade(4, 1).fill().leaves_qty(50.into()),
        trade(5, 2).fill().leaves_qty(0.into()),
    ];
    let mut journal = empty_journal(Badge);
    (1..=5).for_each(|order| journal.add_order(unknown(order)));
    let day = compare(&[journal], &[&file]);
    let fates: Vec<_> =
        day.journals[0].unknown_orders.iter().map(|it| (it.fate, it.filled, it.reason.as_deref())).collect();
    let expected = [
        (Fate::NotListed, 0, None),
        (Fate::Rejected, 0, Some("R107: no")),
        (Fate::Accepted, 0, None),
        (Fate::Canceled, 100, Some("disconnect")),
        (Fate::Filled, 100, None),
    ];
    assert_eq!(fates, expected);
    assert_eq!(kinds(&day.journals[0]), [[BreakKind::MissingHere]; 2]);
}

#[test]
fn a_bust_with_no_deal_finds_its_fill_by_its_figures() {
    let away = |event| trade(1, 1).fill().event(event).deal("0");
    let file = file_of![Badge: away(FillEvent::Bust), away(FillEvent::Away)];
    let day = compare(&[journal(Badge, &[trade(1, 1)])], &[&file]);
    assert_eq!(kinds(&day.journals[0]), [[BreakKind::BustedOnlyThere]]);
}
