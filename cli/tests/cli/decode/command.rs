//! Arguments, output and exit status.

use std::io::{BufRead, BufReader, Write};

use super::samples::{fix, gzip, order, utp_order};
use super::{decode, decode_as_text};
use crate::support::{finish, floorlink, run};

#[test]
fn text_names_each_field_and_marks_what_is_wrong() {
    let log = "09:30:00 OUT 8=FIX.4.2|9=19|35=D|54=1|7777=odd|10=001|\n";
    let finished = decode_as_text(log);
    let expected = "\
NewOrderSingle (D)  line 1  09:30:00 OUT
  NOT VALID: CheckSum(10) is 001, but the bytes sum to SUM
      8  BeginString  FIX.4.2
      9  BodyLength   19
     35  MsgType      D  NewOrderSingle
     54  Side         1  Buy
   7777               odd
     10  CheckSum     001

";
    let right = fix("35=D|54=1|7777=odd|");
    assert_eq!(finished.stdout, expected.replace("SUM", &right[right.len() - 4..][..3]));
    assert_eq!((finished.status, &*finished.stderr), (1, "error: standard input: 1 message, 1 not valid\n"));
}

#[test]
fn a_file_is_read_by_its_content_and_ends_with_a_count() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("misnamed.pcap");
    std::fs::write(&path, gzip(order(1) + &order(2))).unwrap();
    let finished = run(&["decode", path.to_str().unwrap()]);
    assert!(finished.stdout.ends_with("\n\n2 messages, 0 not valid\n"), "{finished:?}");
    assert_eq!(finished.status, 0);
}

#[test]
fn a_missing_file_or_a_folder_is_wrong_usage() {
    let folder = tempfile::tempdir().unwrap();
    let finished = run(&["decode", folder.path().join("no\x1b[2J.log").to_str().unwrap()]);
    assert_eq!(finished.status, 2);
    assert!(finished.stderr.contains("cannot open") && finished.stderr.contains("no\\x1b[2J.log"));
    assert_eq!(run(&["decode", folder.path().to_str().unwrap()]).status, 2);
}

#[test]
fn input_without_messages_is_bad_data() {
    for input in ["", "8", "We speak 8=FIX.4.2 here, and FIX.4.4 too.\n"] {
        decode(input).assert_damaged("", "no FIX or UTPDirect message was found");
    }
    decode(b"\x28\xb5\x2f\xfd....").assert_damaged("", "this is a zstd file; unpack it first");
}

#[test]
fn a_message_is_printed_while_the_input_is_still_open() {
    for message in [order(1).into_bytes(), utp_order(1)] {
        let mut child = floorlink(&["decode", "--json"]).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(&message).unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        assert!(line.contains(r#""valid":true"#), "{line}");
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    for args in [&["decode"][..], &["decode", "--json"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let finished = finish(floorlink(args).stdout(writer), order(1).repeat(2000).as_bytes());
        assert_eq!((finished.status, &*finished.stderr), (0, ""));
    }
}

#[test]
fn hostile_bytes_are_escaped() {
    let log = format!("\x1b]0;title\x07 {}", fix("35=\x1b[2J|58=\u{9b}31m\u{202e}|"));
    let text = decode_as_text(&log).stdout;
    assert!(text.starts_with("unknown message (\\x1b[2J)  line 1  \\x1b]0;title\\x07\n"), "{text}");
    assert!(text.contains("\\xc2\\x9b31m\\xe2\\x80\\xae"), "{text}");
}
