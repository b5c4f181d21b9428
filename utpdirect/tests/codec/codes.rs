use utpdirect::*;

macro_rules! assert_codes {
    ($($name:ident $listed:literal)*) => {$(
        assert_eq!($name::ALL.iter().map(|code| code.raw()).collect::<Vec<_>>(), $listed, stringify!($name));
        assert!($name::ALL.iter().all(|&code| $name::from(code.raw()) == code));
        assert_eq!(Code::<$name>::from_raw(b'?').get(), $name::Unknown(b'?'));
        assert_eq!(Code::from($name::Unknown(b'?')).raw(), b'?');
    )*};
}

#[test]
fn each_enum_lists_the_specified_codes_and_keeps_any_other() {
    assert_codes! {
        Side b"123456" OrderType b"1235B" TimeInForce b"0123" ExecInst b"EFM" Routing b"7DSICR123AP"
        Capacity b"ACDIJKPQUY" SelfTradePrevention b"NO" Flag b"YN" CancelOnDisconnect b"01" CancelReason b"012345"
        ReplaceKind b"01" Rejected b"123" BustType b"12" FillStatus b"12" ExecTransType b"0" Market b"NA"
        AwayMarket b"ABCDIJKMNPTWXYZ" Billing b"123456789\x0a\x0b\x0c" DisplayedLiquidity b"0123456"
    }
}

#[test]
fn every_reject_code_has_a_meaning_and_any_other_is_kept() {
    let known =
        |meaning: fn(u16) -> Option<&'static str>| (0..5000).filter(move |&code| meaning(code).is_some());
    assert!(known(|code| LogonRejectCode::from(code).meaning()).eq(0..=5));
    assert!(known(|code| RejectCode::from(code).meaning()).eq((0..=1).chain(3000..=3004).chain(4000..=4038)));
    assert_eq!(RejectCode::from(4039).to_string(), "unknown code 4039");
}

#[test]
fn an_information_code_reads_the_same_as_a_digit_or_a_raw_byte() {
    assert_eq!([0, b'0'].map(CancelReason::from), [CancelReason::Requested; 2]);
    assert_eq!([3, b'3'].map(CancelReason::from), [CancelReason::DoneForDay; 2]);
    assert_eq!([1, b'1'].map(ReplaceKind::from), [ReplaceKind::Reduced; 2]);
    assert_eq!([3, b'3'].map(Rejected::from), [Rejected::Replace; 2]);
    assert_eq!([2, b'2'].map(BustType::from), [BustType::Correction; 2]);
    assert_eq!(CancelReason::from(9), CancelReason::Unknown(9));
    assert_eq!(Side::from(1), Side::Unknown(1));
}

#[test]
fn a_billing_rate_is_liquidity_or_an_away_market() {
    use BillingRate::{Away, Liquidity, Unknown};
    let cases: [(&[u8], _); 8] = [
        (b"1", Liquidity(Billing::Taker, None)),
        (b"2/2", Liquidity(Billing::Provider, Some(DisplayedLiquidity::Under20Lots))),
        (b"10", Liquidity(Billing::RetailMidpointTaker, None)),
        (b"12/7", Liquidity(Billing::MidpointProvider, Some(DisplayedLiquidity::Unknown(b'7')))),
        (b"B", Away(AwayMarket::Boston, b"")),
        (b"D/ABCD", Away(AwayMarket::FinraAdf, b"ABCD")),
        (b"13", Unknown(b"13")),
        (b"2/", Unknown(b"2/")),
    ];
    for (text, rate) in cases {
        assert_eq!(BillingRate::from_ascii(text), Some(rate));
    }
    assert_eq!(BillingRate::from_ascii(b""), None);
}

#[test]
fn every_listed_suffix_has_a_meaning_of_its_own() {
    let listed = "CL A B ACL BCL AWI BWI CV CVCL ACV BCV PR PRA PRB PRACL PRBCL PRACV PRBCV PRAWI PRBWI PRWI \
                  PRAWD PRBWD PRWD PP RT RTWI U WS WSA WSB WSWI WD WI";
    let meanings: std::collections::HashSet<_> =
        listed.split(' ').map(|it| suffix_meaning(it).unwrap()).collect();
    assert_eq!(meanings.len(), 34);
    assert_eq!(suffix_meaning("PRACL").unwrap(), "preferred, class A, called");
    assert_eq!(suffix_meaning("CL").unwrap(), "called");
    assert_eq!(suffix_meaning("U").unwrap(), "units");
    assert_eq!(["", "XYZ", "é"].map(suffix_meaning), [None, None, None]);
}

#[test]
fn a_profile_asks_for_one_kind_of_fill() {
    assert!(Profile::verbose_fills().has_verbose_fills());
    assert!(!Profile::verbose_fills().types().any(|listed| listed == MsgType::ShortFill));
    assert!(!Profile::short_fills().has_verbose_fills() && !Profile::EMPTY.has_verbose_fills());
    assert_eq!(Profile::new(&[MsgType::Logon; 17]), None);
}
