//! Each record of the Merged Order Log, against the specification's positions.

use floorlink_reports::order_log::{LogSide, Product, branch_sequence};
use floorlink_reports::{Problem, Proof, Record};
use serde_json::Value;

use crate::samples::*;

// A field is `POSITION COLUMN=SPELLED`, with `>READ` where JSON spells it otherwise.
const COMMON: &str = "3 firm=FIRM|7 clearing_number=0789|11 symbol=ABCDEF PRAW|22 lot=2|26 turnaround=AA9999\
    |32 client_order_id=BRCH00123|41 dmm_unit=041|53 poss_dupe=D|54 location=1|55 time=093055>09:30:55.000000000";
const ORDER: &str = "61 date=20261223>2026-12-23|69 status=P|70 order_type=4|71 side=7|72 entry_method=3\
    |73 time_in_force=6|74 qty=100000074|83 limit_price=4100000000083>10000000.0083\
    |96 stop_price=9100000000096>100.000000096|109 settlement=060|112 account_type=W\
    |114 cancel_turnaround=BB1114|120 cancel_client_order_id=CNCL00120|129 special=Q|131 do_not=0\
    |135 entering_booth=E35|138 destination_booth=D38|141 as_of=Y|142 as_of_date=24366>2024-12-31\
    |147 primary_market=9|150 as_of_time=101550>10:15:50.000000000\
    |156 display_time=1015561234>10:15:56.123400000|171 account=ACCOUNT-171-OF-THIRTY-TWO-LETTER|203 message=5";
const RESERVE: &str = "208 publish_qty=100000208|217 leaves_qty=100000217|226 mpid=MPID";
const ADMIN: &str = "61 price=3100000000061>100000000.061|74 admin_type=K|76 qty=100000076\
    |91 badge=0091|95 exact_time=0930559595>09:30:55.959500000|121 equote_id=EQUOTE0121";

/// Reads one record from between a header and a trailer, and compares every column.
fn check(code: &str, length: usize, fields: &[&str], also: &[(&str, &str)]) {
    let (mut pairs, mut expected) = (format!("1={code}"), vec![("record", code)]);
    for field in fields.iter().flat_map(|fields| fields.split('|')) {
        let (position, rest) = field.split_once(' ').unwrap();
        let (column, value) = rest.split_once('=').unwrap();
        let (spelled, read) = value.split_once('>').unwrap_or((value, value));
        pairs += &format!("|{position}={spelled}");
        expected.push((column, read));
    }
    expected.extend(also);
    let (read, _) = outcome(log_header() + &fixed(length, &pairs));
    let Value::Object(read) = serde_json::to_value(&read[1]).unwrap() else { panic!() };
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let mut read: Vec<_> = read.iter().map(|(column, value)| (column.as_str(), text(value))).collect();
    let mut expected: Vec<_> =
        expected.into_iter().map(|(column, value)| (column, value.to_owned())).collect();
    read.sort();
    expected.sort();
    assert_eq!(read, expected);
}

#[test]
fn an_order_has_every_field_in_its_place() {
    check("1A", 257, &[COMMON, ORDER, RESERVE, "246 badge=0246"], &[]);
}

#[test]
fn an_order_with_text_has_every_field_in_its_place() {
    let dot = [
        ("dot_badge", "0266"),
        ("dot_bill_to", "B271"),
        ("dot_firm", "F277"),
        ("dot_branch", "HMAB"),
        ("dot_branch_number", "00287"),
        ("dot_parent_turnaround", "ZZ0293"),
    ];
    let text = "261 text_length=037>37|264 text=//0266 B271\n\nF277 HMAB 00287 ZZ0293\n\n";
    check("1B", 323, &[COMMON, ORDER, RESERVE, text], &dot);

    let text = "261 text_length=057>57|264 text=//twenty-five characters ..\n\ntwenty-seven characters ...\n";
    check("1B", 323, &[COMMON, ORDER, RESERVE, text], &dot.map(|(column, _)| (column, "null")));
}

#[test]
fn an_equote_has_every_field_in_its_place() {
    let own = "204 equote_type=EQDB|208 ceiling_or_floor=5100000000208>1000000.00208\
        |221 min_peg_qty=100000221|230 max_peg_qty=1000230|266 badge=0266|270 pegged=N\
        |271 bill_to=B271|275 algo=a|276 displayed=b|278 publish_qty=100000278\
        |287 layer_link_id=LAYER00287|298 equote_id=EQUOTE0298|308 algo_client_order_id=ALGO00308\
        |317 parent_turnaround=PP0317";
    check("1C", 333, &[COMMON, ORDER, own], &[]);
}

#[test]
fn a_report_has_every_field_in_its_place() {
    let own = "61 correction=A|62 equote_execution=3|63 principal=0|64 not_on_tape=Y|65 unit_of_trade=4\
        |66 leaves_qty=100000066|75 executing_badge=0075|79 price=6100000000079>100000.000079\
        |92 omnibus=9|93 bust_time=110033>11:00:33.000000000|99 activity_id=0009900108\
        |109 original_time=110109>11:01:09.000000000|115 last_report=L|116 source=8|117 execution_type=7\
        |118 destination_booth=D18|121 entering_booth=E21|124 opening_time=110124>11:01:24.000000000\
        |130 opening_source=5|131 deal=000131|137 original_correction=6|138 contra_firm=CNTR\
        |142 qty=100000142|151 contra_badge=0151|155 contra_time=110155>11:01:55.000000000\
        |161 liquidity=Z|162 vendor=MP|164 displayed_lots=x";
    check("2A", 184, &[COMMON, own], &[]);
}

#[test]
fn an_admin_response_has_every_field_in_its_place() {
    let own = "75 admin_subtype=T|105 algo_vendor=VENDOR-105-TO-20|136 activity_id=0013600145\
        |146 strategy=STRATEGY-146-161|165 cancel_status=X|166 cancel_client_order_id=CNCL00166\
        |179 cancel_turnaround=CC0179|185 cancel_time=1201250194>12:01:25.019400000\
        |195 cancel_qty=100000195";
    check("3A", 224, &[COMMON, ADMIN, own], &[]);
}

#[test]
fn a_link_has_every_field_in_its_place() {
    let own = "75 disposition=R|105 layer_link_id=LAYER00105|131 underlying_number=131|134 underlying_count=134\
        |137 underlying_order_id=ORDER-137-149|150 underlying_source=P|151 underlying_firm=U151";
    check("3B", 168, &[COMMON, ADMIN, own], &[]);
}

#[test]
fn an_extension_has_every_field_in_its_place() {
    let own = "61 discretion_range=2000000003350>33.50|76 opposite_side_min_qty=100000076\
        |85 opposite_side_max_qty=1000085|92 max_discretion_qty=100000092|101 its_all=Y|102 min_qty=100000102";
    check("3C", 214, &[COMMON, own], &[]);
}

#[test]
fn both_headers_and_both_trailers_have_every_field_in_their_place() {
    let title = "11 title=TITLE OF TWENTY-SEVEN CHARS|75 key=0075";
    check("H", 79, &["2 date=01022026>2026-01-02", title], &[]);
    check("H", 79, &["2 date=20260102>2026-01-02", title], &[]);
    let totals = "2 date=12242026>2026-12-24|80 orders=10000080|89 reports=10000089|98 responses=10000098";
    check("T", 127, &[title, totals, "107 others=10000107|116 records=1000000116"], &[]);
    check("T", 118, &[title, totals, "107 records=1000000107"], &[]);
}

#[test]
fn a_whole_log_gives_its_date_its_product_and_proof() {
    let log = log();
    let mut file = reader(log.as_bytes());
    assert_eq!((file.date(), file.proof()), ("2026-12-24".parse().ok(), None));
    let read: Vec<_> = file.by_ref().map(Result::unwrap).collect();
    assert_eq!((Product::of(&read[0]), file.proof()), (Some(Product::EnteringFirm), Some(Proof::Trailer)));
    let Record::Order(order) = &read[1] else { panic!() };
    assert_eq!((order.side(), order.limit_price()), (Some(LogSide::Buy), "412.5".parse().ok()));
    assert_eq!(order.client_order_id(), branch_sequence("AB 0012/12242026").as_deref());
}

#[test]
fn blanks_and_zeros_stand_for_no_price_and_no_date() {
    let (read, _) = outcome(log_header() + &fixed(257, "1=1A|83= 000000000000|96=0|142=00000"));
    assert_eq!(["limit_price", "stop_price", "as_of_date"].map(|column| read[1].get(column)), [None; 3]);
}

#[test]
fn each_of_the_trailers_totals_is_checked() {
    let with = |totals| log_header() + &log_body().concat() + &log_trailer(totals);
    assert_eq!(records(with([2, 1, 1, 0, 6])).len(), 6);
    for (index, name) in ["orders", "reports", "responses", "others", "records"].into_iter().enumerate() {
        let mut totals = [2, 1, 1, 0, 4];
        totals[index] += 1;
        let error = only_error(with(totals));
        assert!(matches!(error.problem(), Problem::Total { what, .. } if *what == name), "{error}");
        assert!(!error.is_bad_record());
    }
}

#[test]
fn a_log_must_have_its_own_header_and_trailer() {
    let (body, trailer) = (log_body().concat(), log_trailer([2, 1, 1, 0, 4]));
    assert!(matches!(only_error(body.clone() + &trailer).problem(), Problem::NoHeader));
    assert!(matches!(only_error(log_header() + &body + &log()).problem(), Problem::Cut { .. }));
    let other_day = log_header() + &body + &trailer.replace("T1224", "T1223");
    assert!(matches!(only_error(other_day).problem(), Problem::OtherTrailer { field: "date", .. }));
    assert_eq!(records(log() + &log()).len(), 12);
}

#[test]
fn a_bad_record_is_named_and_still_counts_toward_the_trailer() {
    let error = only_error(log().replace("4000004121234", "40000041212X4"));
    assert_eq!((error.line(), error.field(), error.is_bad_record()), (Some(4), Some("price"), true));
    let error = only_error(log().replacen("2AABC ", "2AABC", 1));
    assert_eq!(
        error.to_string(),
        "day.dat: record 4: a record of type 2A has 184 characters, but this has 183"
    );
}

#[test]
fn an_unknown_type_is_kept() {
    let read = records(log_header() + "4Areject \x03" + &log_trailer([0, 0, 0, 1, 1]));
    assert_eq!((read[1].record_type(), Vec::from_iter(read[1].extra())), ("4A", vec!["reject "]));
}
