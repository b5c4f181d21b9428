use std::time::Duration;

use floorlink::pillar::{Allocation, AllocationStatus, Cross, CrossStep, Party, TradedCross};
use floorlink::{Client, Event, OrderError, Pillar, Qty, RefusalCode, Side, Status};
use floorlink_simulator::Settings;

use crate::support::*;

pub fn cross() -> Cross {
    Cross::new(7_500, v("GE"), v("31.4")).id(v("X1"))
}

pub async fn traded(client: &Client<Pillar>) -> TradedCross {
    let eligible = client.enter_cross(cross()).await.unwrap().eligible().await.unwrap();
    eligible.trade().await.unwrap().traded().await.unwrap()
}

fn own_pair(qty: u32) -> Allocation {
    Allocation::new(qty, Party::own(v("BUY-1")), Party::own(v("SELL-1")))
}

/// The steps of the specification's worked example: one buyer, two sellers, all the broker's own.
#[test]
fn a_cross_is_entered_traded_and_allocated_in_two_pairs() {
    run(async {
        let rig = Rig::new(Settings::pillar());
        let (client, events) = rig.desk().await;
        let eligible = client.enter_cross(cross()).await.unwrap().eligible().await.unwrap();
        let deadline = eligible.deadline();
        let traded = eligible.trade().await.unwrap().traded().await.unwrap();

        let books = rig.nyse.books();
        let (order_id, deal) = (books.order("X1").unwrap().order_id(), books.executions()[0].deal_id());
        assert_eq!(traded.deal(), Some(deal));
        rig.assert_took("X1", "35=D 38=7500 40=2 44=31.40 54=8 55=GE 59=0 9448=1234");
        let step = format!("35=8 37={order_id} 41=X1 55=GE 9448=1234");
        rig.assert_took(books.requests()[1].id().unwrap(), &format!("{step} 39=T 150=T 54=8"));

        for (qty, mpid, parent) in [(4_500, "WXYZ", "SELL-1"), (3_000, "QRST", "SELL-2")] {
            let allocation =
                Allocation::new(qty, Party::own(v("BUY-1")), Party::own(v(parent)).mpid(v(mpid)));
            let pair = traded.allocate(allocation).await.unwrap();
            assert_eq!(pair.answered().await, Ok(AllocationStatus::Allocated));
            let both = format!("{step} 39=K 150=K 32={qty} 30002={deal}");
            rig.assert_took(pair.buy_id(), &format!("{both} 54=1 115=ABCD 20022=ABCD 9451=BUY-1"));
            rig.assert_took(pair.sell_id(), &format!("{both} 54=2 115={mpid} 20022={mpid} 9451={parent}"));
        }
        assert_eq!(traded.allocate(own_pair(1)).await.unwrap_err().code(), RefusalCode::OutOfRange);
        assert_eq!((traded.unallocated(), traded.state().unwrap().filled), (Qty::ZERO, Qty::new(7_500)));

        let events = finish(client, events).await;
        assert_eq!(
            names(&events),
            "sent accepted cross_eligible filled allocated allocated allocated allocated"
        );
        assert_eq!(
            deadline.since(report(&events[2]).transact_time_nanos().unwrap()),
            Duration::from_secs(20)
        );
        let side = |event: &Event| match event {
            Event::Filled(fill) | Event::Allocated(fill) => fill.execution().side,
            other => panic!("{other:?}"),
        };
        assert_eq!([3, 4, 5].map(|at| side(&events[at])), [None, Some(Side::Buy), Some(Side::Sell)]);
        let last = report(&events[7]);
        assert_eq!((last.side(), last.original_deal_id()), (Some(Side::Sell), Some(deal)));
    });
}

#[test]
fn a_cross_outlives_a_restart_between_any_two_steps() {
    run(async {
        let rig = Rig::new(Settings::pillar().hold_crosses(true));
        let restart = async |client: Client<Pillar>| {
            client.shutdown().await.unwrap();
            let (client, _) = rig.desk().await;
            (client.cross(v("X1")).unwrap(), client)
        };
        let (client, _) = rig.desk().await;
        client.enter_cross(cross()).await.unwrap();

        let (CrossStep::Entered(entered), client) = restart(client).await else { panic!("not entered") };
        rig.nyse.make_eligible("X1").unwrap();
        let deadline = entered.eligible().await.unwrap().deadline();

        let (CrossStep::Eligible(eligible), client) = restart(client).await else { panic!("not eligible") };
        assert_eq!(eligible.deadline(), deadline);
        eligible.trade().await.unwrap();

        let (CrossStep::Traded(traded), client) = restart(client).await else { panic!("not traded") };
        traded.allocate(own_pair(4_500)).await.unwrap();

        let (CrossStep::Traded(traded), _client) = restart(client).await else { panic!("not traded") };
        assert_eq!(traded.unallocated(), Qty::new(3_000));
        traded.allocate(own_pair(3_000)).await.unwrap().answered().await.unwrap();

        let books = rig.nyse.books();
        assert_eq!((books.executions().len(), books.allocations().len()), (1, 4));
        assert!(books.requests().iter().all(|request| request.rejection().is_none()));
    });
}

#[test]
fn a_trade_request_that_is_rejected_or_lost_leaves_the_cross_eligible() {
    run(async {
        let rig = Rig::new(Settings::pillar());
        let (client, _events) = rig.desk().await;
        client.enter_cross(cross()).await.unwrap().eligible().await.unwrap();
        let trade = async || match client.cross(v("X1")) {
            Some(CrossStep::Eligible(eligible)) => eligible.trade().await.unwrap(),
            step => panic!("{step:?}"),
        };

        rig.nyse.reject_next(220, "Not now");
        let Err(OrderError::Rejected(reason)) = trade().await.traded().await else { panic!("not rejected") };
        assert_eq!(reason.code(), Some(220));

        rig.nyse.stall();
        let trading = trade().await;
        assert!(matches!(client.cross(v("X1")), Some(CrossStep::Trading(_))));
        rig.nyse.silence_line();
        rig.nyse.cut_line();
        rig.nyse.resume();
        assert_eq!(trading.traded().await.unwrap_err(), OrderError::NotDelivered);

        client.ready().await.unwrap();
        trade().await.traded().await.unwrap();
        assert_eq!(rig.nyse.books().executions().len(), 1);
    });
}

#[test]
fn a_cross_that_is_cancelled_or_rejected_goes_no_further() {
    run(async {
        let rig = Rig::new(Settings::pillar().hold_crosses(true));
        let (client, _events) = rig.desk().await;
        let entered = client.enter_cross(cross()).await.unwrap();
        rig.nyse.wait_for_order("X1").await.unwrap();
        let Some(CrossStep::Entered(same)) = client.cross(v("X1")) else { panic!("not entered") };
        assert_eq!(same.cancel().await.unwrap().confirmed().await.unwrap().status, Status::Canceled);
        assert_eq!(entered.eligible().await.unwrap_err(), OrderError::TooLate);
        assert!(matches!(client.cross(v("X1")), Some(CrossStep::Ended(_))));

        rig.nyse.reject_next(20, "No such symbol");
        let entered = client.enter_cross(cross().id(v("X2"))).await.unwrap();
        assert!(matches!(entered.eligible().await, Err(OrderError::Rejected(_))));

        client.submit(limit(Side::Buy, 100, "A1")).await.unwrap();
        assert!(client.cross(v("A1")).is_none());
    });
}

#[test]
fn an_allocation_to_another_broker_awaits_approval_and_a_rejected_one_frees_its_shares() {
    run(async {
        let rig = Rig::new(Settings::pillar());
        let (client, _events) = rig.desk().await;
        let eligible = client.enter_cross(cross()).await.unwrap().eligible().await.unwrap();
        let traded = eligible.trade_with(v("88")).await.unwrap().traded().await.unwrap();
        let allocation = Allocation::new(7_500, Party::own(v("BUY-1")), Party::contra(v("SELL-1")));

        rig.nyse.reject_next(300, "No");
        let answer = traded.allocate(allocation).await.unwrap().answered().await;
        assert!(matches!(answer, Err(OrderError::Rejected(_))), "{answer:?}");
        assert_eq!(traded.unallocated(), Qty::new(7_500));

        let answer = traded.allocate(allocation).await.unwrap().answered().await;
        assert_eq!((answer, traded.unallocated()), (Ok(AllocationStatus::AwaitingApproval), Qty::ZERO));
    });
}
