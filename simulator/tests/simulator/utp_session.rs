//! UTPDirect's session layer, and the faults that bear on it.

use floorlink_simulator::{Settings, Status};

use crate::utp::{A1, A2, Utp, cancel, logon, order};
use crate::wire::{CLOSED, price};

#[test]
fn a_logon_replays_from_the_number_that_it_names() {
    let mut nyse = Utp::ready();
    nyse.send(&order("SenderSubID=DSK|Account=ACCT"));
    nyse.expect(&[
        "Type=a.1|MsgSeqNum=1|TransactTime=36000000|DeliverToCompID=ABC|TargetSubID=DSK|Account=ACCT",
    ]);
    nyse.cut_line();
    nyse.expect(&[CLOSED]).fill(A1, 100, price("10")).unwrap();
    nyse.log_on_again("LastMsgSeqNumReceived=1");
    nyse.expect(&["Type=A.1|LastMsgSeqNumReceived=1|SenderCompID=DESK1", "Type=2.1|MsgSeqNum=2"]).cut_line();
    nyse.log_on_again("MessageVersionProfile=00c1").expect(&[
        "Type=A.1",
        "Type=a.1",
        "Type=X.1|PossResend=Y",
    ]);
}

#[test]
fn a_logon_of_minus_one_replays_nothing_and_takes_any_number() {
    let mut nyse = Utp::ready();
    nyse.send(&order("")).send(&order("ClientOrderID=#2")).cut_line();
    nyse.log_on_again("LastMsgSeqNumReceived=-1").expect(&["Type=A.1|LastMsgSeqNumReceived=2"]);
    nyse.number_from(1).send(&order("ClientOrderID=#3")).expect(&["Type=a.1|MsgSeqNum=3"]);
}

#[test]
fn a_logon_is_refused_with_nyse_s_codes() {
    let mut nyse = Utp::new(Settings::utpdirect());
    nyse.send(&logon("LastMsgSeqNumReceived=1"))
        .expect(&["Type=L.1|RejectType=2|LastMsgSeqNumSent=0", CLOSED]);
    nyse.refuse_logons(true);
    nyse.log_on_again("").expect(&["Type=L.1|RejectType=4", CLOSED]);
}

#[test]
fn a_logon_is_refused_with_code_3_until_the_gateway_notices_the_dead_line() {
    let mut nyse = Utp::ready();
    nyse.cut_line_unnoticed();
    let connection = nyse.expect(&[CLOSED]).connection();
    nyse.disconnect(connection);
    nyse.wait_millis(119_999).log_on_again("").expect(&["Type=L.1|RejectType=3", CLOSED]);
    nyse.wait_millis(1).log_on_again("").expect(&["Type=A.1"]).cut_line_unnoticed();
    nyse.notice_dead_lines();
    nyse.expect(&[CLOSED]).log_on_again("").expect(&["Type=A.1"]);
}

#[test]
fn a_wrong_number_ends_the_connection_and_is_not_processed() {
    let mut nyse = Utp::ready();
    nyse.lose_next_request();
    nyse.send(&order("")).send(&order("ClientOrderID=#2")).expect(&[CLOSED]);
    nyse.log_on_again("").expect(&["Type=A.1|LastMsgSeqNumReceived=0"]);
    nyse.number_from(5).send(&order("")).expect(&["Type=a.1"]);
    nyse.number_from(5).send(&order("")).expect(&[CLOSED]);
    assert_eq!((nyse.books().requests().len(), nyse.books().violations().len()), (1, 2));
}

#[test]
fn bytes_that_no_firm_should_send_end_the_connection() {
    for bytes in
        [&[0, 1, 0, 4][..], &[0, 1, 0xff, 0xff], &[0, 1, 0, 9, 0, 0, 0, 0, 0], &[9, 9, 0, 8, 0, 0, 0, 0]]
    {
        Utp::ready().send_bytes(bytes).expect(&[CLOSED]);
    }
    Utp::ready().send("Type=a.1").expect(&[CLOSED]);
    Utp::ready().send(&logon("")).expect(&[CLOSED]);
    Utp::new(Settings::utpdirect()).send(&order("")).expect(&[CLOSED]);
    Utp::new(Settings::utpdirect()).send(&logon("CancelOnDisconnect=")).expect(&[CLOSED]);
}

#[test]
fn a_silent_minute_draws_a_test_request_and_a_second_ends_the_connection() {
    let mut nyse = Utp::ready();
    nyse.send("Type=1.1").expect(&["Type=0.1"]).wait_millis(30_000).send("Type=0.1");
    nyse.wait_millis(30_000).expect(&["Type=0.1"]).wait_millis(30_000).expect(&["Type=1.1"]);
    nyse.wait_millis(59_999).expect(&[]).wait_millis(1).expect(&[CLOSED]);
}

#[test]
fn requests_above_1000_wait_for_the_next_second() {
    let mut nyse = Utp::ready();
    nyse.wait_millis(700);
    (0..1002).for_each(|_| _ = nyse.send(&cancel("")));
    assert_eq!(nyse.wait_millis(299).take().len(), 1000);
    assert_eq!(nyse.wait_millis(1).take().len(), 2);
}

#[test]
fn cancel_on_disconnect_takes_day_orders_unless_the_gateway_itself_fails() {
    let mut nyse = Utp::ready_with(Settings::utpdirect(), "CancelOnDisconnect=1");
    nyse.send(&order(""))
        .send(&order("ClientOrderID=#2|TimeInForce=1"))
        .send(&order("ClientOrderID=#3|OrderType=B"));
    nyse.restart();
    nyse.log_on_again("CancelOnDisconnect=1|LastMsgSeqNumReceived=3")
        .expect(&["Type=A.1|LastMsgSeqNumReceived=3"]);
    nyse.cut_line();
    nyse.log_on_again("LastMsgSeqNumReceived=3")
        .expect(&["Type=A.1", "Type=4.1|InformationCode=2|OrigClientOrderID=#1"]);
}

#[test]
fn a_gtc_order_lives_into_the_next_day_whose_numbers_start_at_1() {
    let mut nyse = Utp::ready();
    nyse.send(&order("TimeInForce=1")).send(&order("ClientOrderID=#2")).skip().close_market();
    nyse.expect(&["Type=4.1|InformationCode=3|OrigClientOrderID=#2"]).wait_millis(86_400_000);
    nyse.log_on_again("").expect(&["Type=A.1|LastMsgSeqNumReceived=0"]).fill(A1, 100, price("10")).unwrap();
    nyse.expect(&["Type=2.1|MsgSeqNum=1|ClientOrderID=#1|ExecID=2000100001"]);
    nyse.number_from(1).send(&cancel("ClientOrderID=AA 0001/12232026")).expect(&["Type=6.1", "Type=4.1"]);
    assert_eq!(nyse.books().order(A2).unwrap().status(), Status::Expired);
    assert_eq!(nyse.books().executions()[0].date(), "2026-12-23".parse().unwrap());
}

#[test]
fn without_the_subscription_day_orders_end_unreported() {
    let mut nyse = Utp::ready_with(Settings::utpdirect().done_for_day(false), "");
    nyse.send(&order("")).skip().close_market();
    assert_eq!(nyse.expect(&[]).books().open_orders().count(), 0);
}
