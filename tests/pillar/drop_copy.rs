use floorlink::Side::Buy;
use floorlink::pillar::{Allocation, Change, Party};
use floorlink::{Client, DropCopy, Event, Origin, Pillar, Qty, Status};
use floorlink_simulator::{SessionKind, Settings};

use crate::support::*;

fn rig(feed: SessionKind) -> Rig {
    Rig::new(Settings::pillar().session(v("COPY1"), feed))
}

/// Each order that a drop copy knows, as `session/MPID/id status filled+leaves`.
fn orders(copy: &Client<DropCopy>) -> Vec<String> {
    let line = |order: floorlink::OrderState| {
        let Origin { session, mpid, .. } = order.origin.unwrap();
        let (session, mpid) = (session.unwrap(), mpid.unwrap());
        format!("{session}/{mpid}/{} {} {}+{}", order.id, order.status, order.filled, order.leaves)
    };
    copy.orders().into_iter().map(line).collect()
}

#[test]
fn orders_with_one_id_are_told_apart_by_session() {
    run(async {
        let rig = rig(SessionKind::DropCopy);
        let (copy, mut events) = rig.connect::<DropCopy>("COPY1").await;

        let (first, _) = rig.connect::<Pillar>("DESK1").await;
        let ticket = first.submit(limit(Buy, 100, "A1")).await.unwrap();
        ticket.accepted().await.unwrap();
        rig.nyse.fill("A1", 10, v("187")).unwrap();
        let (second, _) = rig.connect::<Pillar>("DESK2").await;
        second.submit(limit(Buy, 200, "A1")).await.unwrap().accepted().await.unwrap();
        rig.nyse.fill("A1", 20, v("187")).unwrap();
        ticket.replace(Change::new().qty(150)).await.unwrap().confirmed().await.unwrap();
        second.ticket(v("A1")).unwrap().cancel().await.unwrap();

        next(&mut events, "canceled").await;
        assert_eq!(orders(&copy), ["DESK1/ABCD/A1 open 10+140", "DESK2/ABCD/A1 canceled 20+0"]);
    });
}

#[test]
fn a_feed_of_fills_only_builds_its_orders_and_loses_nothing_while_it_is_away() {
    run(async {
        let rig = rig(SessionKind::DropCopyOfFills);
        let (copy, mut events) = rig.connect::<DropCopy>("COPY1").await;
        let (desk, _) = rig.desk().await;
        desk.submit(limit(Buy, 500, "A1")).await.unwrap().accepted().await.unwrap();
        let busted = rig.nyse.fill("A1", 100, v("187")).unwrap();
        let Event::Filled(fill) = next(&mut events, "filled").await else { unreachable!() };
        assert_eq!((fill.execution().side, fill.execution().symbol), (Some(Buy), Some(v("IBM"))));
        assert_eq!(orders(&copy), ["DESK1/ABCD/A1 open 100+400"]);

        copy.shutdown().await.unwrap();
        let repeated = rig.nyse.fill("A1", 400, v("187.1")).unwrap();
        rig.nyse.resend_fill(repeated).unwrap();
        rig.nyse.bust(busted).unwrap();
        let (copy, events) = rig.connect::<DropCopy>("COPY1").await;
        assert_eq!(orders(&copy), ["DESK1/ABCD/A1 filled 400+0"]);
        assert_eq!(names(&finish(copy, events).await), "filled busted");
    });
}

#[test]
fn allocations_add_no_volume_and_leave_no_order_open_whichever_mpid_they_name() {
    for feed in [SessionKind::DropCopy, SessionKind::DropCopyOfFills] {
        run(async {
            let rig = rig(feed);
            let (copy, events) = rig.connect::<DropCopy>("COPY1").await;
            let (desk, _) = rig.desk().await;
            let traded = crate::cross::traded(&desk).await;
            let buyer = Party::own(v("BUY-1"));
            for seller in
                [Party::own(v("SELL-1")).mpid(v("WXYZ")), Party::contra(v("SELL-2")).mpid(v("QRST"))]
            {
                traded
                    .allocate(Allocation::new(3_000, buyer, seller))
                    .await
                    .unwrap()
                    .answered()
                    .await
                    .unwrap();
            }
            rig.nyse.approve_allocations();

            let events = finish(copy.clone(), events).await;
            assert_eq!(names(&events).matches("allocated").count(), 4);
            assert_eq!(names(&events).matches("filled").count(), 1);
            let known = copy.orders();
            assert_eq!(known.iter().map(|order| order.filled.get()).sum::<u32>(), 7_500);
            let is_over =
                |order: &floorlink::OrderState| order.status == Status::Filled && order.leaves == Qty::ZERO;
            assert!(known.iter().all(is_over), "{:?}", orders(&copy));
        });
    }
}

#[test]
fn a_feed_of_fills_only_takes_a_fill_from_before_a_replace_out_of_its_holdings() {
    run(async {
        let rig = rig(SessionKind::DropCopyOfFills);
        let (copy, mut events) = rig.connect::<DropCopy>("COPY1").await;
        let (desk, _) = rig.desk().await;
        let ticket = desk.submit(limit(Buy, 500, "A1")).await.unwrap();
        ticket.accepted().await.unwrap();
        let busted = rig.nyse.fill("A1", 100, v("187")).unwrap();
        rig.nyse.fill("A1", 50, v("187")).unwrap();
        ticket.replace(Change::new().qty(600)).await.unwrap().confirmed().await.unwrap();
        rig.nyse.bust(busted).unwrap();

        let Event::Filled(fill) = next(&mut events, "filled").await else { unreachable!() };
        let Event::Busted(bust) = next(&mut events, "busted").await else { unreachable!() };
        assert_eq!(bust.amends(), Some(fill.execution().key()));
        assert_eq!(orders(&copy), ["DESK1/ABCD/A1 open 50+350"]);
        assert_eq!(copy.holdings().iter().map(|holding| holding.bought).sum::<u64>(), 50);
    });
}
