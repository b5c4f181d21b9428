//! The library's serde forms and the command's JSON are the same bytes, key for key and in order.

use floorlink::journal::Journal;
use floorlink::{Event, OrderState};

use crate::support::run;
use crate::version_1::stored;

/// The first event of each of these kinds in a stored journal.
const FIRST_OF_A_KIND: &[(&str, &str)] = &[
    (
        "pillar",
        concat!(
            r#"{"event":"ready","address":"127.0.0.1:38893","time":"2026-10-29T14:00:04.028170653Z","#,
            r#""position":"33b6c165-00000001000003fb"}"#
        ),
    ),
    (
        "pillar",
        concat!(
            r#"{"event":"limits_changed","#,
            r#""reason":"account.ACCT9.max_order_notional is 500000; duplicates.max is 3; duplicates.window_ms is 1000; gross_total.action is block; gross_total.limit is 6000000; gross_total.warn_at_percent is 50; max_order_qty is 20000; restricted is [XYZ]","#,
            r#""time":"2026-10-29T14:00:03.950443078Z","position":"33b6c165-0000000100000198"}"#
        ),
    ),
    (
        "pillar",
        concat!(
            r#"{"event":"sent","order":"20261029-1","status":"pending","filled":0,"leaves":1000,"#,
            r#""side":"buy","symbol":"IBM","order_qty":1000,"order_price":"187.25","parent":"P-1","#,
            r#""account":"ACCT9","current_id":"20261029-1","request":"20261029-1","#,
            r#""time":"2026-10-29T14:00:04.040805417Z","position":"33b6c165-0000000100000421"}"#
        ),
    ),
    (
        "pillar",
        concat!(
            r#"{"event":"pending","order":"20261029-1","status":"open","filled":500,"leaves":500,"#,
            r#""side":"buy","symbol":"IBM","order_qty":1000,"order_price":"187.25","parent":"P-1","#,
            r#""account":"ACCT9","current_id":"20261029-1","exchange_id":"1001","replacing":true,"#,
            r#""request":"20261029-2","time":"2026-10-29T14:00:04.061090137Z","#,
            r#""position":"33b6c165-0000000100000bcd"}"#
        ),
    ),
    (
        "pillar",
        concat!(
            r#"{"event":"filled","order":"20261029-1","status":"open","filled":500,"leaves":500,"#,
            r#""side":"buy","symbol":"IBM","order_qty":1000,"order_price":"187.25","parent":"P-1","#,
            r#""account":"ACCT9","current_id":"20261029-1","exchange_id":"1001","request":"20261029-1","#,
            r#""qty":500,"price":"187.25","exec_id":"2000000002","#,
            r#""exec_key":"2026-10-29|20261029-1|2000000002","deal":"1000000001","date":"2026-10-29","#,
            r#""trade_time":"2026-10-29T14:00:04.047011999Z","time":"2026-10-29T14:00:04.048729352Z","#,
            r#""position":"33b6c165-00000001000007db"}"#
        ),
    ),
    (
        "pillar",
        concat!(
            r#"{"event":"busted","order":"20261029-1","status":"open","filled":500,"leaves":800,"#,
            r#""side":"buy","symbol":"IBM","order_qty":1400,"order_price":"187.30","parent":"P-1","#,
            r#""account":"ACCT9","current_id":"20261029-2","exchange_id":"1002","request":"20261029-2","#,
            r#""qty":100,"price":"187.30","exec_id":"2000000006","#,
            r#""exec_key":"2026-10-29|20261029-1|2000000006","refers_to":"2000000005","#,
            r#""amends":"2026-10-29|20261029-1|2000000005","deal":"1000000002","date":"2026-10-29","#,
            r#""trade_time":"2026-10-29T14:00:04.080505134Z","time":"2026-10-29T14:00:04.080946433Z","#,
            r#""position":"33b6c165-00000001000011ef"}"#
        ),
    ),
    (
        "pillar",
        concat!(
            r#"{"event":"allocated","order":"20261029-5","status":"filled","filled":10000,"leaves":0,"#,
            r#""symbol":"GE","order_qty":10000,"order_price":"180.00","current_id":"20261029-5","#,
            r#""exchange_id":"1004","request":"20261029-7","qty":10000,"price":"180.00","side":"buy","#,
            r#""exec_id":"2000000017","exec_key":"2026-10-29|20261029-5|2000000017","#,
            r#""deal":"1000000007","date":"2026-10-29","trade_time":"2026-10-29T14:00:05.279333296Z","#,
            r#""time":"2026-10-29T14:00:05.284276122Z","position":"33b6c165-0000000100003760"}"#
        ),
    ),
    (
        "pillar",
        concat!(
            r#"{"event":"disconnected","reason":"127.0.0.1:38893: the gateway closed the connection","#,
            r#""time":"2026-10-29T14:00:05.124893591Z","position":"33b6c165-0000000100002496"}"#
        ),
    ),
    (
        "pillar",
        concat!(
            r#"{"event":"risk_refused","#,
            r#""reason":"max_order_qty (session): 30000 shares is past the limit of 20000 shares","#,
            r#""code":"limit","side":"buy","symbol":"IBM","order_qty":30000,"order_price":"1.00","#,
            r#""control":"max_order_qty","scope":"session","limit":20000,"figure":30000,"#,
            r#""action":"refuse","time":"2026-10-29T14:00:05.111329961Z","#,
            r#""position":"33b6c165-0000000100002328"}"#
        ),
    ),
    (
        "pillar",
        concat!(
            r#"{"event":"limit_neared","#,
            r#""reason":"gross_total (session): $3966688 is near the limit of $6000000","#,
            r#""control":"gross_total","scope":"session","limit":"6000000","figure":"3966688","#,
            r#""action":"block","time":"2026-10-29T14:00:05.24824903Z","#,
            r#""position":"33b6c165-0000000100002b61"}"#
        ),
    ),
    (
        "pillar",
        concat!(
            r#"{"event":"expired","order":"20261029-1","status":"expired","filled":700,"leaves":0,"#,
            r#""side":"buy","symbol":"IBM","order_qty":1400,"order_price":"187.30","parent":"P-1","#,
            r#""account":"ACCT9","current_id":"20261029-2","exchange_id":"1002","request":"20261029-2","#,
            r#""date":"2026-10-29","saw_close":false,"heard_until":"2026-10-29T14:00:05.288060839Z","#,
            r#""time":"2026-10-30T14:00:02.952140806Z","position":"33b6c165-00000003000000b3"}"#
        ),
    ),
    (
        "pillar",
        concat!(
            r#"{"event":"halted","#,
            r#""reason":"the gateway expects our message 13, but the journal is only at 1, so it may lack orders that are live. Look for a newer journal; if there is none, run `floorlink journal set-numbers --next-out 13 --journal /srv/desk/pillar`","#,
            r#""kind":"gateway_ahead","time":"2026-10-30T14:00:03.00073392Z","#,
            r#""position":"33b6c165-0000000400000333"}"#
        ),
    ),
    (
        "utpdirect",
        concat!(
            r#"{"event":"cancel_rejected","order":"AA 0005/10292026","status":"open","filled":400,"#,
            r#""leaves":400,"side":"buy","symbol":"F","order_qty":800,"order_price":"11.50","#,
            r#""current_id":"AA 0005/10292026","exchange_id":"1004","request":"AA 0001/10302026","#,
            r#""reason":"Unknown order","reason_code":1,"time":"2026-10-30T14:00:09.587146279Z","#,
            r#""position":"c12de75a-0000000300000433"}"#
        ),
    ),
    (
        "utpdirect",
        concat!(
            r#"{"event":"corrected","order":"AA 0003/10292026","status":"open","filled":300,"#,
            r#""leaves":300,"side":"sell","symbol":"BRK.B","order_qty":600,"order_price":"410.50","#,
            r#""current_id":"AA 0003/10292026","exchange_id":"1003","request":"AA 0003/10292026","#,
            r#""qty":300,"price":"410.75","exec_id":"2000300002","#,
            r#""exec_key":"2026-10-29|AA 0003/10292026|2000300002","refers_to":"2000300001","#,
            r#""amends":"2026-10-29|AA 0003/10292026|2000300001","date":"2026-10-29","#,
            r#""trade_time":"2026-10-29T14:00:10.72Z","time":"2026-10-29T14:00:10.724065396Z","#,
            r#""position":"c12de75a-0000000100000faa"}"#
        ),
    ),
    (
        "drop-copy",
        concat!(
            r#"{"event":"accepted","order":"20261029-1","status":"open","filled":0,"leaves":1000,"#,
            r#""side":"buy","symbol":"IBM","order_qty":1000,"order_price":"187.25","parent":"P-1","#,
            r#""account":"ACCT9","current_id":"20261029-1","exchange_id":"1001","session":"SIM01","#,
            r#""mpid":"ABCD","request":"20261029-1","time":"2026-10-29T14:00:04.048065336Z","#,
            r#""position":"00e5516d-000000010000021b"}"#
        ),
    ),
];

fn events(journal: &str) -> Vec<Event> {
    Journal::open(stored(journal)).unwrap().events(None).unwrap().map(Result::unwrap).collect()
}

fn json(event: &Event) -> String {
    serde_json::to_string(event).unwrap()
}

#[test]
fn each_kind_of_event_has_exactly_these_keys_in_this_order() {
    for &(journal, expected) in FIRST_OF_A_KIND {
        let kind = expected.split('"').nth(3).unwrap();
        let event = events(journal).into_iter().find(|event| event.name() == kind).unwrap();
        assert_eq!(json(&event), expected);
    }
}

#[test]
fn an_export_is_the_serde_form_of_each_event() {
    for journal in ["pillar", "utpdirect", "drop-copy"] {
        let folder = stored(journal);
        let exported =
            run(&["journal", "export", "--format", "jsonl", "--journal", folder.to_str().unwrap()]);
        assert_eq!(
            exported.stdout,
            events(journal).iter().map(|event| json(event) + "\n").collect::<String>()
        );
    }
}

#[test]
fn the_orders_that_the_command_lists_read_back_as_the_journal_s() {
    for journal in ["pillar", "utpdirect", "drop-copy"] {
        let (folder, date) = (stored(journal), "2026-10-29");
        let listed =
            run(&["journal", "orders", "--json", "--date", date, "--journal", folder.to_str().unwrap()]);
        let read: Vec<OrderState> =
            listed.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let day = Journal::open(folder).unwrap().day(date.parse().ok()).unwrap();
        assert!(!read.is_empty());
        assert_eq!(read, day.orders().collect::<Vec<_>>());
    }
}
