//! Lines as people type and save them.

use floorlink_simulator::Settings;
use serde_json::Value;

use super::{Rig, objects};
use crate::support::finish;

fn answers(rig: &Rig, input: &[u8], name: &str) -> Vec<Value> {
    let finished = finish(&mut rig.command(&["--json"]), input);
    assert_eq!(finished.status, 0, "{}", finished.stderr);
    objects(&finished.stdout).into_iter().filter(|event| event["event"] == name).collect()
}

fn assert_refused(settings: Settings, cases: &[(&[u8], &str)]) {
    let rig = Rig::new(settings);
    let mut input = cases.iter().flat_map(|(line, _)| [*line, b"\n"]).collect::<Vec<_>>().concat();
    input.extend(b"buy 100 IBM 10 parent=P1");
    let refusals = answers(&rig, &input, "refused");
    assert_eq!(refusals.len(), cases.len(), "{refusals:#?}");
    for (number, (refusal, (_, words))) in refusals.iter().zip(cases).enumerate() {
        assert!(refusal["reason"].as_str().unwrap().contains(words), "no {words} in {refusal}");
        assert_eq!(refusal["line"], number + 1);
    }
    assert_eq!(rig.simulator.books().requests().len(), 1, "only the last line is an order");
}

#[test]
fn a_bad_line_is_refused_with_its_cause_and_the_next_is_read() {
    let long = format!("{:5000}buy 100 IBM 10 parent=P1", "buy 100 IBM 10 parent=P1");
    assert_refused(
        Settings::pillar(),
        &[
            (b"byu 100 IBM 10", "did you mean buy?"),
            (b"buy 100 IBM parent=P1", "PRICE|market is missing"),
            (b"buy 100 IBM 10", "needs parent="),
            (b"buy 100 IBM 10 11 parent=P1", "\"11\" is a word too many"),
            (b"buy 100 IBM 10 parent=P1 acount=A", "did you mean account?"),
            (b"buy 100 IBM 10 parent=P1 tif=day time-in-force=ioc", "tif is given twice"),
            (b"buy 100 IBM 10 parent=P1 yields=yes", "not true or false"),
            (b"buy 100 IBM 10 parent=P1 type=midpiont", "did you mean midpoint?"),
            (b"buy 100 IBM 10 parent=P1 type=market-on-close", "needs market in place of a price"),
            (b"buy 100 IBM market parent=P1 type=midpoint", "needs a price"),
            (b"buy 100 IBM 10 parent=P1 type=reserve", "needs max-floor=N"),
            (b"buy 100 IBM 10 parent=P1 text='open", "quote is not closed"),
            (b"buy 100 IBM 10 parent=P1 account=A|B", "Account(1)"),
            (b"buy 100 IBM 10 parent=P1 text=caf\xe9", "not UTF-8"),
            (b"b\0u\0y\0", "UTF-16"),
            (long.as_bytes(), "longer than 4096 bytes"),
            (b"replace A1", "needs something to change"),
            (b"trade-cross A1", "no cross has the id"),
            (b"resolve A1 gone", "is not one of open, filled"),
            (b"set-numbers", "needs next-out=N"),
            (b"start-over", "only while it is halted"),
        ],
    );
}

#[test]
fn a_type_cannot_turn_an_order_to_another_side() {
    assert_refused(
        Settings::utpdirect(),
        &[
            (b"sell 100 IBM 10 type=buy-minus", "goes with buy, not sell"),
            (b"short 100 IBM 10 type=sell-plus", "goes with sell, not short"),
            (b"buy 100 IBM 10 type=sell-short-exempt", "goes with short, not buy"),
            (b"cross 100 IBM 10", "a UTPDirect session has no verb"),
            (b"cancel AA 0001/12242026", "quote what has a space"),
        ],
    );
}

#[test]
fn a_saved_script_is_read_whatever_ends_its_lines_and_its_end_is_quit() {
    let rig = Rig::new(Settings::pillar());
    let script =
        "\u{feff}buy 1 A 1 parent=P\r\n\r\n# note\rBUY 2 A 1 parent=P # why\n\tbuy 3 A 1 parent='P 1'";
    let accepted = answers(&rig, script.as_bytes(), "accepted");
    assert_eq!(accepted.iter().map(|event| &event["leaves"]).collect::<Vec<_>>(), [1, 2, 3]);
}

#[test]
fn nothing_after_quit_is_acted_on() {
    let rig = Rig::new(Settings::utpdirect());
    assert_eq!(answers(&rig, b"buy 100 IBM 10\nquit\nbuy 200 IBM 10\n", "sent").len(), 1);
    assert_eq!(rig.simulator.books().requests().len(), 1);
}

#[test]
fn plain_lines_say_what_happened_and_pass_no_control_character() {
    let rig = Rig::new(Settings::pillar().fills(floorlink_simulator::Fills::Half));
    let output =
        finish(&mut rig.command(&[]), b"\x1b[2Jbuy\nbuy 500 BRK.B 412.5 parent=P1 id='A 1'\n").stdout;
    assert!(output.contains("refused       line 1: ") && !output.contains('\x1b'), "{output}");
    assert!(
        output.contains("filled        'A 1'  buy 250 BRK.B at 412.50: 250 filled, 250 left\n"),
        "{output}"
    );
}
