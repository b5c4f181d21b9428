//! UTPDirect has no other engine to run against, so it is set beside a plain copy of the same bytes.

use std::hint::black_box;

use anyhow::{Context, Result, ensure};
use floorlink_types::{ClOrdId, ExecId, Firm, Price, Qty};
use utpdirect::{Alpha, Capacity, NewOrder1, OrderType, Scale, Seq, ShortFill, Side, TimeInForce};

use crate::Options;
use crate::orders::{Desk, Order};
use crate::report::Report;
use crate::timing::{Contender, Median, race};

const ORDERS: usize = 512;
const ROUNDS: usize = 1_001;

pub fn measure(report: &mut Report, _: Options) -> Result<()> {
    let orders = Order::series(ORDERS)?;
    report.section("UTPDirect: read a fill (2.1) and write an order (D.1) as typed values");
    for (work, medians) in [("utpdirect_decode", decode(&orders)?), ("utpdirect_encode", encode(&orders)?)] {
        let (ours, copy) = (medians[0].nanos, medians[1].nanos);
        report.figure(format!("{work}_floorlink_ns"), ours, "ns");
        report.figure(format!("{work}_copy_ns"), copy, "ns");
        report.figure(format!("{work}_over_copy"), ours / copy, "times as long");
    }
    Ok(())
}

fn decode(orders: &[Order]) -> Result<Vec<Median>> {
    let (exec_id, leaves): (ExecId, _) = ("4001927733".parse()?, Qty::new(300));
    let mut fills = Vec::new();
    for order in orders {
        let (last_price, scale) = Scale::fit(order.price)?;
        let fill = ShortFill {
            id: Alpha::of(order.id)?,
            exec_id: Alpha::of(exec_id)?,
            last_qty: order.qty.into(),
            leaves: leaves.into(),
            last_price,
            scale,
            ..ShortFill::new()
        };
        let wire = fill.as_bytes().to_vec();
        ensure!(
            read_fill(&wire)? == (order.id, exec_id, order.price, order.qty, leaves),
            "a fill reads wrongly"
        );
        fills.push(wire);
    }
    let ours =
        || fills.iter().try_for_each(|wire| read_fill(black_box(wire)).map(|fill| _ = black_box(fill)));
    race(ROUNDS, ORDERS, vec![Contender::new("floorlink", ours), copy(&fills)])
}

fn read_fill(wire: &[u8]) -> Result<(ClOrdId, ExecId, Price, Qty, Qty)> {
    let fill =
        utpdirect::frame(wire)?.context("not a whole message")?.message().fill().context("not a fill")?;
    Ok((fill.id().get()?, fill.exec_id().get()?, fill.price()?, fill.last_qty().get(), fill.leaves().get()))
}

fn encode(orders: &[Order]) -> Result<Vec<Median>> {
    let (desk, firm) = black_box((Desk::new()?, "ABC".parse()?));
    let (mut wires, mut out) = (Vec::new(), Vec::new());
    for order in orders {
        write_order(&desk, firm, order, &mut out)?;
        let read =
            utpdirect::frame(&out)?.and_then(|frame| frame.message().new_order()).context("no order")?;
        let terms = (read.id.get()?, read.symbol.get()?, read.qty.get(), read.price.at(read.scale)?);
        ensure!(terms == (order.id, order.symbol, order.qty, order.price), "an order reads back wrongly");
        wires.push(out.clone());
    }
    let ours = || {
        orders.iter().try_for_each(|order| write_order(&desk, firm, black_box(order), black_box(&mut out)))
    };
    race(ROUNDS, ORDERS, vec![Contender::new("floorlink", ours), copy(&wires)])
}

fn write_order(desk: &Desk, firm: Firm, order: &Order, out: &mut Vec<u8>) -> Result<()> {
    let (price, scale) = Scale::fit(order.price)?;
    let message = NewOrder1 {
        seq: Seq::new(order.number),
        qty: order.qty.into(),
        price,
        scale,
        symbol: Alpha::of(order.symbol)?,
        side: Side::from(order.side).into(),
        order_type: OrderType::Limit.into(),
        tif: TimeInForce::Day.into(),
        capacity: Capacity::Agency.into(),
        firm: Alpha::of(firm)?,
        sub_id: Alpha::of(desk.sub_id)?,
        account: Alpha::of(desk.account)?,
        id: Alpha::of(order.id)?,
        ..NewOrder1::new()
    };
    out.clear();
    out.extend_from_slice(message.as_bytes());
    Ok(())
}

fn copy(wires: &[Vec<u8>]) -> Contender<'_> {
    let mut out = Vec::new();
    Contender::new("copy", move || {
        for wire in wires {
            out.clear();
            out.extend_from_slice(black_box(wire));
            black_box(&out);
        }
        Ok(())
    })
}
