use floorlink_types::{Account, ClOrdId, CompId, Firm, Qty, SeqNum, Symbol};
use utpdirect::*;

use crate::{message, whole};

const HEADER: &str = "0:MessageType 2:MsgLength 4:MsgSeqNum";

/// Each message's name, type, length and offsets, from the widths in the specification.
#[rustfmt::skip]
const LAYOUTS: [(&str, u16, usize, &str); 22] = [
    ("0.1", 0x0001, 8, ""),
    ("1.1", 0x0011, 8, ""),
    ("A.1", 0x0021, 60, "
        8:LastMsgSeqNumReceived 12:SenderCompID 24:MessageVersionProfile 56:CancelOnDisconnect
        57:Filler"),
    ("L.1", 0x0141, 60, "
        8:LastMsgSeqNumReceived 12:LastMsgSeqNumSent 16:RejectType 18:Text 58:Filler"),
    ("D.1", 0x0041, 84, "
        8:OrderQty 12:MaxFloorQty 16:Price 20:PriceScale 21:Symbol 32:ExecInst 33:Side
        34:OrderType 35:TimeInForce 36:OrderCapacity 37:RoutingInstruction 38:DOTReserve
        39:OnBehalfOfCompID 44:SenderSubID 49:ClearingFirm 54:Account 64:ClientOrderID 81:Filler"),
    ("D.2", 0x0042, 96, "
        8:OrderQty 12:MaxFloorQty 16:Price 20:OffsetPrice 24:MinimumTradeSize 28:StatusIndicators
        32:PriceScale 33:Symbol 44:ExecInst 45:Side 46:OrderType 47:TimeInForce 48:OrderCapacity
        49:RoutingInstruction 50:DOTReserve 51:OnBehalfOfCompID 56:SenderSubID 61:ClearingFirm
        66:Account 76:ClientOrderID 93:Filler"),
    ("D.3", 0x0043, 100, "
        8:OrderQty 12:MaxFloorQty 16:Price 20:OffsetPrice 24:MinimumTradeSize 28:StatusIndicators
        32:PriceScale 33:Symbol 44:ExecInst 45:Side 46:OrderType 47:TimeInForce 48:OrderCapacity
        49:RoutingInstruction 50:DOTReserve 51:OnBehalfOfCompID 56:SenderSubID 61:ClearingFirm
        66:Account 76:ClientOrderID 93:ClientID 97:SelfTradeType 98:Filler"),
    ("D.4", 0x0044, 104, "
        8:OrderQty 12:MaxFloorQty 16:Price 20:OffsetPrice 24:MinimumTradeSize 28:StatusIndicators
        32:MinimumTriggerVol 36:PriceScale 37:Symbol 48:ExecInst 49:Side 50:OrderType
        51:TimeInForce 52:OrderCapacity 53:RoutingInstruction 54:DOTReserve 55:OnBehalfOfCompID
        60:SenderSubID 65:ClearingFirm 70:Account 80:ClientOrderID 97:ClientID 101:SelfTradeType
        102:Filler"),
    ("F.1", 0x0061, 92, "
        8:MEOrderID 12:OriginalOrderQty 16:CancelQty 20:LeavesQty 24:Symbol 35:Side
        36:OnBehalfOfCompID 41:SenderSubID 46:Account 56:ClientOrderID 73:OrigClientOrderID
        90:Filler"),
    ("G.1", 0x0071, 104, "
        8:MEOrderID 12:OrderQty 16:MaxFloorQty 20:Price 24:PriceScale 25:Symbol 36:ExecInst
        37:RoutingInstruction 38:Side 39:OrderType 40:TimeInForce 41:OrderCapacity 42:DOTReserve
        43:OnBehalfOfCompID 48:SenderSubID 53:ClearingFirm 58:Account 68:ClientOrderID
        85:OrigClientOrderID 102:Filler"),
    ("G.2", 0x0072, 116, "
        8:MEOrderID 12:OrderQty 16:MaxFloorQty 20:Price 24:OffsetPrice 28:MinimumTradeSize
        32:StatusIndicators 36:PriceScale 37:Symbol 48:ExecInst 49:RoutingInstruction 50:Side
        51:OrderType 52:TimeInForce 53:OrderCapacity 54:DOTReserve 55:OnBehalfOfCompID
        60:SenderSubID 65:ClearingFirm 70:Account 80:ClientOrderID 97:OrigClientOrderID 114:Filler"),
    ("G.3", 0x0073, 120, "
        8:MEOrderID 12:OrderQty 16:MaxFloorQty 20:Price 24:OffsetPrice 28:MinimumTradeSize
        32:StatusIndicators 36:PriceScale 37:Symbol 48:ExecInst 49:RoutingInstruction 50:Side
        51:OrderType 52:TimeInForce 53:OrderCapacity 54:DOTReserve 55:OnBehalfOfCompID
        60:SenderSubID 65:ClearingFirm 70:Account 80:ClientOrderID 97:OrigClientOrderID
        114:ClientID 118:SelfTradeType 119:Filler"),
    ("G.4", 0x0074, 124, "
        8:MEOrderID 12:OrderQty 16:MaxFloorQty 20:Price 24:OffsetPrice 28:MinimumTradeSize
        32:StatusIndicators 36:MinimumTriggerVol 40:PriceScale 41:Symbol 52:ExecInst
        53:RoutingInstruction 54:Side 55:OrderType 56:TimeInForce 57:OrderCapacity 58:DOTReserve
        59:OnBehalfOfCompID 64:SenderSubID 69:ClearingFirm 74:Account 84:ClientOrderID
        101:OrigClientOrderID 118:ClientID 122:SelfTradeType 123:Filler"),
    ("a.1", 0x0091, 56, "
        8:MEOrderID 12:TransactTime 16:DeliverToCompID 21:TargetSubID 26:Account 36:ClientOrderID
        53:Filler"),
    ("6.1", 0x00A1, 56, "
        8:MEOrderID 12:TransactTime 16:DeliverToCompID 21:TargetSubID 26:Account 36:ClientOrderID
        53:Filler"),
    ("E.1", 0x00B1, 56, "
        8:MEOrderID 12:TransactTime 16:DeliverToCompID 21:TargetSubID 26:Account 36:ClientOrderID
        53:Filler"),
    ("4.1", 0x00D1, 56, "
        8:MEOrderID 12:TransactTime 16:InformationCode 17:DeliverToCompID 22:TargetSubID
        27:Account 37:OrigClientOrderID 54:Filler"),
    ("5.1", 0x00E1, 60, "
        8:MEOrderID 12:TransactTime 16:LeavesQty 20:InformationCode 21:DeliverToCompID
        26:TargetSubID 31:Account 41:ClientOrderID 58:Filler"),
    ("8.1", 0x00F1, 116, "
        8:MEOrderID 12:TransactTime 16:RejectReason 18:RejectMsgType 19:DeliverToCompID
        24:TargetSubID 29:Account 39:ClientOrderID 56:OrigClientOrderID 73:Text 113:Filler"),
    ("C.1", 0x0101, 96, "
        8:MEOrderID 12:TransactTime 16:ReportQty 20:Price 24:PriceScale 25:Type 26:DeliverToCompID
        31:TargetSubID 36:ContraBroker 41:ContraTrader 46:ExecID 56:ExecRefID 66:Account
        76:ClientOrderID 93:Filler"),
    ("2.1", 0x0081, 116, "
        8:MEOrderID 12:TransactTime 16:LeavesQty 20:LastShares 24:LastPrice 28:PriceScale 29:Side
        30:BillingIndicator 31:LastMarket 32:DeliverToCompID 37:TargetSubID 42:ExecBroker
        47:ContraBroker 52:ContraTrader 57:ExecAwayMktID 63:BillingRate 69:ExecID 79:Account
        89:DBExecID 99:ClientOrderID"),
    ("X.1", 0x00C1, 216, "
        8:MEOrderID 12:TransactTime 16:ContraTradeTime 20:LastShares 24:LastPrice 28:OrderQty
        32:LeavesQty 36:CumQty 40:AvgPx 44:LastPxPriceScale 45:AvgPxPriceScale 46:ExecType
        47:ExecTransType 48:OrderType 49:TimeInForce 50:Side 51:OrderStatus 52:LastMarket
        53:BillingIndicator 54:OrderCapacity 55:AutoEx 56:PossResend 57:DeliverToCompID
        62:TargetSubID 67:ClearingFirm 72:ExecBroker 77:ContraBroker 82:ContraTrader
        87:ExecAwayMktID 93:BillingRate 99:ExecID 109:DBExecID 119:Account 129:Symbol
        140:ClientOrderID 157:OrigClientOrderID 174:Text 214:Filler"),
];

#[test]
fn every_field_of_every_message_is_at_its_specified_offset() {
    assert_eq!(MsgType::ALL.len(), LAYOUTS.len());
    for (label, code, length, offsets) in LAYOUTS {
        let msg_type = MsgType::from(code);
        assert_eq!((msg_type.label(), msg_type.length()), (Some(label), Some(length)));

        let bytes = message(code, &(4..length).map(|at| at as u8).collect::<Vec<_>>());
        let fields = whole(&bytes).fields();
        let found: Vec<_> =
            fields.iter().map(|field| format!("{}:{}", field.offset(), field.name())).collect();
        assert_eq!(found, HEADER.split(' ').chain(offsets.split_whitespace()).collect::<Vec<_>>(), "{label}");
        assert_eq!(fields.iter().flat_map(Field::as_bytes).copied().collect::<Vec<_>>(), bytes, "{label}");
    }
}

#[test]
fn an_order_is_written_byte_for_byte() -> Result<(), Box<dyn std::error::Error>> {
    let (price, scale) = Scale::fit("13.50".parse()?)?;
    let order = NewOrder4 {
        seq: Seq::new(SeqNum::new(0x0102)),
        qty: Qty::new(70_000).into(),
        price,
        scale,
        symbol: Alpha::of("BRK.A".parse::<Symbol>()?)?,
        side: Side::Short.into(),
        order_type: OrderType::Limit.into(),
        tif: TimeInForce::Ioc.into(),
        capacity: Capacity::Agency.into(),
        routing: Routing::Iso.into(),
        reserve: false.into(),
        firm: Alpha::of("ABC".parse::<Firm>()?)?,
        account: Alpha::of("ACCT-7".parse::<Account>()?)?,
        id: Alpha::of("AB 0001/12242026".parse::<ClOrdId>()?)?,
        ..NewOrder4::new()
    };
    let expected: &[&[u8]] = &[
        b"\x00\x41\x00\x54\x00\x00\x01\x02",
        b"\x00\x01\x11\x70\0\0\0\0\x00\x00\x00\x87",
        b"1BRK A\0\0\0\0\0\0\x00523AIN",
        b"ABC\0\0\0\0\0\0\0\0\0\0\0\0ACCT-7\0\0\0\0",
        b"AB 0001/12242026\0\0\0\0",
    ];
    assert_eq!(*order.smallest(), expected.concat());
    Ok(())
}

#[test]
fn a_logon_is_written_byte_for_byte() {
    let logon = Logon {
        last_received: Seq::NO_REPLAY,
        sender: Alpha::of("SESSION1".parse::<CompId>().unwrap()).unwrap(),
        profile: Profile::new(&[MsgType::VerboseFill, MsgType::BustOrCorrect]).unwrap(),
        cancel_on_disconnect: true.into(),
        ..Logon::new()
    };
    let head = b"\x00\x21\x00\x3c\0\0\0\0\xff\xff\xff\xffSESSION1\0\0\0\0\x00\xc1\x01\x01";
    assert_eq!(logon.as_bytes(), [&head[..], &[0; 28], b"1\0\0\0"].concat());
}

#[test]
fn the_printer_gives_raw_values_and_meanings() {
    let fill = VerboseFill {
        time: 34_200_250.into(),
        last_price: 1_872_550.into(),
        last_scale: Scale::from_raw(b'4'),
        avg_price: 18_725.into(),
        avg_scale: Scale::from_raw(b'2'),
        side: Side::SellPlus.into(),
        market: Code::from_raw(0x1b),
        billing_rate: Alpha::truncated(b"12/3"),
        symbol: Alpha::truncated(b"BAC PRA"),
        ..VerboseFill::new()
    };
    let shown = |name| {
        let field = fill.fields().into_iter().find(|field| field.name() == name).unwrap();
        format!("{} = {}", field.value(), field.meaning().unwrap_or("-"))
    };
    assert_eq!(shown("MessageType"), "193 = verbose fill");
    assert_eq!(shown("TransactTime"), "34200250 = 09:30:00.25");
    assert_eq!(shown("LastPrice"), "1872550 = 187.255");
    assert_eq!(shown("AvgPx"), "18725 = 187.25");
    assert_eq!(shown("Side"), "4 = sell plus");
    assert_eq!(shown("LastMarket"), "\\x1b = unknown code");
    assert_eq!(shown("TimeInForce"), " = -");
    assert_eq!(shown("BillingRate"), "12/3 = midpoint provider, 20 to 49 round lots displayed");
    assert_eq!(shown("Symbol"), "BAC PRA = preferred, class A");
}
