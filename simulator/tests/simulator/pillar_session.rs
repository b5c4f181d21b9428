//! Pillar's session layer, and the faults that bear on it.

use floorlink_simulator::{Fallback, SessionKind, Settings, Site, Status};

use crate::fix::{Pillar, cancel, frame, logon, order};
use crate::wire::{CLOSED, has, price};

#[test]
fn a_logon_and_a_logout_are_answered() {
    let mut nyse = Pillar::new(Settings::pillar());
    nyse.send(&logon(""))
        .expect(&["35=A|34=1|49=XNYS|56=DESK1|789=2|98=0|108=30|95=3|96=00T|553=DESK1|554=|1409=0"]);
    nyse.send("35=1|112=hello").expect(&["35=0|34=2|112=hello"]);
    nyse.send("35=5").expect(&["35=5|34=3|1409=0|789=4", CLOSED]);
    assert!(nyse.books().violations().is_empty());
}

#[test]
fn wrong_credentials_draw_a_logout_and_use_none_of_the_firm_s_numbers() {
    for changes in ["554=guess", "553=OTHER"] {
        let mut nyse = Pillar::new(Settings::pillar().password("secret"));
        nyse.send(&logon(changes)).expect(&["35=5|1409=5|789=1", CLOSED]);
        nyse.dial(Site::Primary).number_from(1).send(&logon("")).expect(&["35=A|789=2"]);
        assert!(!format!("{:?}", *nyse).contains("secret"));
    }
    let mut nyse = Pillar::new(Settings::pillar());
    nyse.refuse_logons(true);
    nyse.send(&logon("")).expect(&["35=5|1409=5", CLOSED]);
}

#[test]
fn a_logon_that_breaks_a_rule_is_rejected() {
    for (changes, reject) in [
        ("108=0", "371=108|373=5"),
        ("108=61", "371=108|373=5"),
        ("98=1", "371=98|373=5"),
        ("141=Y", "371=141|373=5"),
        ("789=1", "371=789|373=2"),
        ("554=", "371=554|373=1"),
        ("95=3|96=30T", "371=96|373=5"),
        ("95=3", "371=95|373=5"),
        ("56=ARCX", "371=56|373=9"),
    ] {
        Pillar::new(Settings::pillar())
            .send(&logon(changes))
            .expect(&[&format!("35=3|45=1|{reject}"), CLOSED]);
    }
}

#[test]
fn a_connection_that_does_not_start_with_a_logon_is_closed() {
    Pillar::new(Settings::pillar()).send(&order("")).expect(&[CLOSED]);
    Pillar::new(Settings::pillar()).send_bytes(b"GET / HTTP/1.1\r\n").expect(&[CLOSED]);
    Pillar::new(Settings::pillar()).wait_millis(4999).expect(&[]).wait_millis(1).expect(&[CLOSED]);
}

#[test]
fn a_malformed_message_is_rejected_and_uses_its_number() {
    for (changes, reject) in [
        ("21=1", "371=21|373=3"),
        ("112=x", "371=112|373=2"),
        ("50=MM", "371=50|373=2"),
        ("9451=", "371=9451|373=1"),
        ("44=1e3", "371=44|373=6"),
        ("52=noon", "371=52|373=6"),
        ("54=X", "371=54|373=5"),
        ("386=2", "371=386|373=5"),
        ("11=123456789012345678901", "371=11|373=5"),
        ("110=100000", "371=110|373=5"),
        ("49=OTHER", "371=49|373=9"),
        ("35=H", "371=35|373=11|372=H"),
    ] {
        let mut nyse = Pillar::ready();
        nyse.send(&order(changes)).expect(&[&format!("35=3|45=2|789=3|{reject}")]);
        assert_eq!((nyse.books().orders().count(), nyse.books().violations().len()), (0, 1));
    }
    let twice = frame("35=1|34=2|49=DESK1|56=XNYS|52=20261222-15:00:00.000|112=a|112=b|");
    Pillar::ready().send_bytes(&twice).expect(&["35=3|371=112|373=13"]);
}

#[test]
fn a_number_that_is_too_high_is_discarded_and_asked_for() {
    let mut nyse = Pillar::ready();
    nyse.lose_next_request();
    nyse.send(&order("")).expect(&[]);
    nyse.send(&order("11=A2")).expect(&["35=2|7=2|16=0"]);
    nyse.send("35=2|7=1|16=1").expect(&["35=4|34=1|43=Y|123=Y|36=2", "35=2|7=2|16=0"]);
    nyse.number_from(2).send("35=4|43=Y|123=Y|36=5").expect(&[]);
    nyse.number_from(5).send(&order("11=A3")).expect(&["150=0|11=A3"]);
    assert_eq!(nyse.books().requests().len(), 1);
}

#[test]
fn a_logon_that_is_too_high_is_answered_before_the_gap_is_asked_for() {
    Pillar::new(Settings::pillar()).number_from(7).send(&logon("")).expect(&["35=A|789=1", "35=2|7=1|16=0"]);
}

#[test]
fn a_number_that_is_too_low_ends_the_session_unless_it_may_be_a_duplicate() {
    let mut nyse = Pillar::ready();
    nyse.number_from(1).send(&order("43=Y")).expect(&[]);
    nyse.number_from(1).send(&order("")).expect(&["35=3|45=1|789=2", CLOSED]);
    nyse.dial(Site::Primary).number_from(1).send(&logon("")).expect(&["35=3|45=1|789=2", CLOSED]);
}

#[test]
fn a_sequence_reset_only_ever_raises_the_number() {
    let mut nyse = Pillar::ready();
    nyse.send("35=4|34=99|123=N|36=10").send("35=4|34=1|123=N|36=5").expect(&[]);
    assert_eq!(nyse.next_numbers("DESK1").unwrap().0.get(), 10);
}

#[test]
fn a_resent_order_that_has_filled_trades_twice() {
    let mut nyse = Pillar::ready();
    nyse.enter(&[""]).fill("A1", 500, price("10")).unwrap();
    nyse.skip().send(&order("43=Y|97=Y")).expect(&["150=0|11=A1"]);
    assert_eq!(nyse.books().requests_with("A1").count(), 2);
}

#[test]
fn reports_that_were_missed_are_resent_with_or_without_gap_fills() {
    let reports =
        ["35=8|34=2|43=Y|122=20261222-15:00:00.000|52=20261222-15:00:01.000|150=0", "35=8|34=4|43=Y|150=1"];
    let filled = ["35=4|34=1|36=2", reports[0], "35=4|34=3|36=4", reports[1], "35=4|34=5|36=6"];
    for (gap_fill, expected) in [(true, &filled[..]), (false, &reports[..])] {
        let mut nyse = Pillar::ready_with(Settings::pillar().gap_fill(gap_fill), "");
        nyse.lose_next_report();
        nyse.send(&order("")).send("35=1|112=x").expect(&["35=0|34=3"]).cut_line();
        nyse.expect(&[CLOSED]).fill("A1", 100, price("10")).unwrap();
        nyse.wait_millis(1000).dial(Site::Primary).send(&logon("")).expect(&["35=A|34=5"]);
        nyse.send("35=2|7=1|16=0").expect(expected);
        nyse.send("35=2|7=4|16=4").expect(&reports[1..]);
    }
}

#[test]
fn any_message_can_be_lost_in_either_direction() {
    let mut nyse = Pillar::ready();
    nyse.lose_next_outbound();
    nyse.send("35=1|112=x").expect(&[]).lose_next_inbound();
    nyse.send("35=0").send("35=0").expect(&["35=2|34=3|7=3"]);
}

#[test]
fn garbled_bytes_are_passed_over() {
    let mut nyse = Pillar::ready();
    nyse.send_bytes(b"8=FIX.4.2\x019=5\x0135=0\x0110=000\x01noise")
        .send("35=1|112=x")
        .expect(&["35=0|112=x"]);
    assert_eq!(nyse.books().violations().len(), 1);
}

#[test]
fn silence_draws_a_test_request_and_then_a_logout() {
    let mut nyse = Pillar::ready();
    nyse.wait_millis(20_000).send("35=0").wait_millis(10_000).expect(&["35=0|52=20261222-15:00:30.000"]);
    nyse.wait_millis(19_999).expect(&[]).wait_millis(1).expect(&["35=1"]);
    nyse.wait_millis(29_999).expect(&[]).wait_millis(1).expect(&["35=5|1409=4", CLOSED]);
}

#[test]
fn a_silenced_line_passes_nothing_until_it_times_out() {
    let mut nyse = Pillar::ready();
    nyse.silence_line();
    nyse.send(&order("")).wait_millis(59_999).expect(&[]).wait_millis(1).expect(&[CLOSED]);
    assert!(nyse.books().requests().is_empty());
}

#[test]
fn a_logon_at_the_backup_throws_out_the_primary_and_numbers_fall_back() {
    for (fallback, reply) in [(Fallback::Both, "35=A|34=3|789=3"), (Fallback::Inbound, "35=A|34=5|789=3")] {
        let mut nyse = Pillar::ready_with(Settings::pillar().fallback(fallback), "");
        let primary = nyse.enter(&[""]).send("35=1|112=x").skip().connection();
        nyse.dial(Site::Backup).send(&logon("")).expect(&[reply, "35=2|7=3"]);
        let farewell = nyse.take_from(primary);
        assert!(has(&farewell[0], "35=5|1409=4") && farewell[1] == CLOSED, "{farewell:?}");
    }
}

#[test]
fn an_address_that_is_down_takes_no_connection() {
    let mut nyse = Pillar::ready();
    nyse.take_down(Site::Primary);
    assert_eq!(nyse.expect(&[CLOSED]).connect(Site::Primary), None);
    nyse.bring_up(Site::Primary);
    nyse.dial(Site::Primary).send(&logon("")).expect(&["35=A|34=2|789=3"]);
}

#[test]
fn a_restart_cancels_all_under_numbers_that_session_messages_had() {
    let mut nyse = Pillar::ready();
    nyse.enter(&["59=7"]).send("35=1|112=x").expect(&["35=0|34=3"]).restart();
    nyse.expect(&[CLOSED]).dial(Site::Primary).send(&logon("")).expect(&["35=A|34=4|789=3", "35=2"]);
    nyse.send("35=2|7=3|16=3").expect(&["35=8|34=3|150=4|11=A1", "35=2"]);
}

#[test]
fn after_a_disaster_nothing_is_reported_or_recoverable() {
    let mut nyse = Pillar::ready();
    nyse.enter(&[""]).disaster();
    nyse.expect(&[CLOSED]).dial(Site::Primary).number_from(1).send(&logon("")).expect(&["35=A|34=1|789=2"]);
    nyse.send("35=2|7=1|16=0").expect(&["35=4|34=1|36=2"]);
    assert_eq!(nyse.books().order("A1").unwrap().status(), Status::Canceled);
}

#[test]
fn midnight_in_new_york_starts_a_new_day() {
    let mut nyse = Pillar::ready();
    nyse.enter(&[""]).cut_line();
    assert_eq!(nyse.wait_millis(14 * 3_600_000 - 1).open_ids(), "A1");
    nyse.wait_millis(1).dial(Site::Primary).number_from(1).send(&logon("")).expect(&["35=A|34=1|789=2"]);
    assert_eq!(nyse.books().order("A1").unwrap().status(), Status::Expired);
}

#[test]
fn cancel_on_disconnect_covers_what_its_level_says_and_is_never_lowered() {
    for (options, left) in [("00T", "DAY OPEN IDO"), ("10T", "OPEN IDO"), ("20T", "IDO")] {
        let mut nyse = Pillar::ready_with(Settings::pillar(), &format!("95=3|96={options}"));
        let connection = nyse.enter(&["11=DAY", "11=OPEN|59=2", "11=IDO|54=2|59=2|9416=I"]).connection();
        nyse.disconnect(connection);
        assert_eq!(nyse.open_ids(), left);
        nyse.dial(Site::Primary).send(&logon("95=3|96=01N")).expect(&[&format!("96={}1N", &options[..1])]);
    }
}

#[test]
fn messages_above_500_in_100_ms_wait_and_are_flagged() {
    let mut nyse = Pillar::ready();
    nyse.wait_millis(40);
    (0..498).for_each(|_| _ = nyse.send("35=0"));
    nyse.send(&order("")).send(&order("11=A2")).send(&cancel("")).expect(&["11=A1|20005=0"]);
    nyse.wait_millis(59).expect(&[]).wait_millis(1).expect(&["11=A2|20005=1"]);
    nyse.wait_millis(39).expect(&[]).wait_millis(1).expect(&["150=6|20005=1", "150=4|20005=1"]);
    nyse.send(&order("11=A3")).expect(&["11=A3|20005=0"]);
}

#[test]
fn the_hundredth_logon_locks_one_address_out_for_a_minute() {
    let mut nyse = Pillar::ready();
    (2..100).for_each(|_| _ = nyse.dial(Site::Primary).send(&logon("")).expect(&["35=A"]));
    nyse.dial(Site::Primary).send(&logon("")).expect(&[CLOSED]);
    assert_eq!((nyse.logged_on().count(), nyse.books().lock_outs()), (0, 1));
    nyse.wait_millis(59_999).dial(Site::Primary).send(&logon("")).expect(&[CLOSED]);
    nyse.dial(Site::Backup).send(&logon("")).expect(&["35=A", "35=2"]);
    nyse.wait_millis(1).dial(Site::Primary).send(&logon("")).expect(&["35=A", "35=2"]);
}

#[test]
fn the_hundredth_session_reject_locks_the_session_out() {
    let mut nyse = Pillar::ready();
    (1..100).for_each(|_| _ = nyse.send("35=0|21=1").expect(&["35=3"]));
    nyse.send("35=0|21=1").expect(&["35=3", CLOSED]);
    nyse.dial(Site::Primary).send(&logon("")).expect(&[CLOSED]);
}

#[test]
fn drop_copy_gets_every_session_s_reports_or_only_their_fills() {
    let settings = Settings::pillar()
        .session("ALL".parse().unwrap(), SessionKind::DropCopy)
        .session("FILLS".parse().unwrap(), SessionKind::DropCopyOfFills);
    let mut nyse = Pillar::ready_with(settings, "");
    nyse.log_on_as("ALL").log_on_as("FILLS").speak_as("DESK1").enter(&[""]);
    nyse.log_on_as("DESK2").enter(&["115=WXYZ|54=2"]).send(&cancel("115=WXYZ|54=2"));
    let fills =
        ["50=DESK1|128=ABCD|11=A1|150=2|9483=1000000001", "50=DESK2|128=WXYZ|11=A1|150=2|9483=1000000001"];
    nyse.speak_as("FILLS").expect(&fills);
    nyse.speak_as("ALL").expect(&["50=DESK1|150=0", "50=DESK2|150=0", fills[0], fills[1], "35=9|50=DESK2"]);
    nyse.send(&order("")).expect(&["35=3|373=11"]).cut_line_of("ALL");
    assert_eq!(nyse.expect(&[CLOSED]).logged_on().count(), 3);
}
