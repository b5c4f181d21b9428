//! Each kind of break is planted, and found with both sides' values.

use floorlink::OrderEntry;
use serde_json::{Value, json};

use super::office::*;

on_both_protocols!(
    what_happens_once_the_client_has_stopped_is_found,
    what_a_file_that_was_written_too_soon_lacks_is_found,
    a_different_quantity_price_side_or_symbol_is_found,
);

/// The breaks between the desk `AA` and a file that has this text: their kinds, orders, and both sides' `field`.
fn breaks(office: &Office, text: &str, field: &str) -> Value {
    std::fs::write(office.path().join("day"), text).unwrap();
    let result = result(office.path(), "--journal AA day");
    assert_eq!(result["agrees"], false);
    let breaks = result["journals"][0]["breaks"].as_array().unwrap().iter();
    breaks.map(|it| json!([it["kinds"], it["order"], it["ours"][field], it["theirs"][field]])).collect()
}

async fn what_happens_once_the_client_has_stopped_is_found<P: OrderEntry>() {
    let office = Office::new::<P>();
    let mut desk = office.desk::<P>("AA").await;
    let (first, _) = office.trade(&mut desk, 100).await;
    let (second, fill) = office.trade(&mut desk, 200).await;
    desk.close().await;

    office.nyse.fill(first, 300, v("412")).unwrap();
    assert_eq!(breaks(&office, &office.text(), "qty"), json!([[["missing_here"], first, null, 300]]));
    office.nyse.bust(fill).unwrap();
    assert_eq!(breaks(&office, &office.text(), "busted")[0], json!([["busted_only_there"], second, 0, 200]));
}

async fn what_a_file_that_was_written_too_soon_lacks_is_found<P: OrderEntry>() {
    let office = Office::new::<P>();
    let mut desk = office.desk::<P>("AA").await;
    let (first, fill) = office.trade(&mut desk, 100).await;
    let early = office.text();
    office.nyse.bust(fill).unwrap();
    let (second, _) = office.trade(&mut desk, 200).await;
    desk.close().await;

    let expected = json!([[["busted_only_here"], first, 100, 0], [["missing_there"], second, 0, null]]);
    assert_eq!(breaks(&office, &early, "busted"), expected);
}

async fn a_different_quantity_price_side_or_symbol_is_found<P: OrderEntry>() {
    let office = Office::new::<P>();
    let mut desk = office.desk::<P>("AA").await;
    let (id, _) = office.trade(&mut desk, 123).await;
    desk.close().await;

    // In the log, an order's status and type come before its side.
    let (side, symbol) = match is_pillar::<P>() {
        true => ([",1,2,0,", ",2,2,0,"], ["BRKB", "BRKA"]),
        false => (["O11", "O12"], ["BRK B", "BRK A"]),
    };
    let qty = if is_pillar::<P>() { [",123,", ",124,"] } else { ["000000123", "000000124"] };
    let price = if is_pillar::<P>() { ["412.25", "412.26"] } else { ["41225 ", "41226 "] };
    for (field, [from, to], ours, theirs) in [
        ("qty", qty, json!(123), json!(124)),
        ("price", price, json!("412.25"), json!("412.26")),
        ("side", side, json!("buy"), json!("sell")),
        ("symbol", symbol, json!("BRK.B"), json!(symbol[1])),
    ] {
        let found = breaks(&office, &office.text().replace(from, to), field);
        assert_eq!(found, json!([[[field], id, ours, theirs]]));
    }
}
