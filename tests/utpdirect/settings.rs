//! The `[utpdirect]` table, and what it does to a session.

use floorlink::utpdirect::{FillFormat, Order, Settings};
use floorlink::{Config, Side};

use crate::parse;
use crate::script::{Script, settings};

#[test]
fn a_table_says_what_the_methods_do() {
    let table = r#"
        firm = "ABC"
        sub_id = "DESK"
        clearing_firm = "CLR"
        fills = "verbose"
        cancel_on_disconnect = true
        first_branch = "DA"
        last_branch = "DAA"
    "#;
    let built = settings()
        .sub_id(parse("DESK"))
        .clearing_firm(parse("CLR"))
        .fills(FillFormat::Verbose)
        .cancel_on_disconnect(true);
    assert_eq!(
        toml::from_str::<Settings>(table).unwrap(),
        built.first_branch(parse("DA")).last_branch(parse("DAA"))
    );
}

#[test]
fn a_bad_table_is_refused_with_its_key_and_the_rule() {
    let head = "protocol = 'utpdirect'\naddresses = ['127.0.0.1:1']\nsender_comp_id = 'L1'\njournal = 'j'\n[utpdirect]\n";
    for (table, key, rule) in [
        ("firm = 'abc'", "firm", "capital letters"),
        ("firm = 'ABC'\nfills = 'long'", "fills", "one of short, verbose"),
        ("firm = 'ABC'\nfirst_branch = 'ZZZ'", "first_branch", "reserved"),
        ("firm = 'ABC'\nlast_branch = 'A'", "last_branch", "two or three capital letters"),
        ("firm = 'ABC'\nfirst_branch = 'AAA'\nlast_branch = 'ZZ'", "last_branch", "comes before"),
        ("firm = 'ABC'\nsubid = 'X'", "subid", "sub_id"),
    ] {
        let error = Config::from_toml(&format!("{head}{table}")).unwrap_err().to_string();
        assert!(error.contains(key) && error.contains(rule), "{error}");
    }
}

#[tokio::test]
async fn the_logon_asks_for_one_kind_of_fill_and_for_cancel_on_disconnect() {
    let chosen = settings().fills(FillFormat::Verbose).cancel_on_disconnect(true);
    for (settings, fill, flag) in [(settings(), 0x81, b'0'), (chosen, 0xC1, b'1')] {
        let logon = Script::start(settings).await.logon;
        let fills: Vec<&[u8]> =
            logon[24..56].chunks(2).filter(|code| matches!(code, [0, 0x81 | 0xC1])).collect();
        assert_eq!((fills, logon[56]), (vec![&[0, fill][..]], flag));
    }
}

#[tokio::test]
async fn generated_ids_start_at_the_first_branch_and_pass_over_one_of_your_own() {
    let script = Script::start(settings().first_branch(parse("DAB"))).await;
    let order = Order::market(Side::Buy, 100, parse("IBM"));
    let first = script.client.submit(order).await.unwrap().id().to_string();
    let date = first.strip_prefix("DAB 0001/").unwrap();
    let own = parse(&format!("DAB 0002/{date}"));
    assert_eq!(script.client.submit(order.id(own)).await.unwrap().id(), own);
    assert_eq!(script.client.submit(order).await.unwrap().id(), parse(&format!("DAB 0003/{date}")));
}
