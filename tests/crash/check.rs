//! Compares what the client and its application were left with, and the gateway's own books.

use std::collections::{HashMap, HashSet};

use floorlink::journal::Journal;
use floorlink::{Event, Execution, OrderState, Status};
use floorlink_simulator::{self as simulator, Books};

use crate::KILLS;

pub fn orders(ours: &[OrderState], books: &Books) {
    assert!(books.violations().is_empty(), "{:?}", books.violations());
    let mut taken = HashSet::new();
    for id in books.requests().iter().filter_map(|request| request.id()) {
        assert!(taken.insert(id), "the gateway took {id} twice");
    }

    let (lost, delivered): (Vec<&OrderState>, Vec<_>) =
        ours.iter().partition(|order| order.status == Status::NotDelivered);
    for order in &lost {
        assert!(!taken.contains(&order.id), "{} was called not delivered, and the gateway has it", order.id);
    }
    assert_eq!(delivered.len(), books.orders().count());
    for (ours, theirs) in delivered.iter().zip(books.orders()) {
        let status = match theirs.status() {
            simulator::Status::Open => Status::Open,
            simulator::Status::Filled => Status::Filled,
            _ => Status::Canceled,
        };
        assert_eq!(
            (ours.id, ours.status, ours.qty, ours.filled, ours.leaves),
            (theirs.first_id(), status, theirs.qty(), theirs.filled(), theirs.leaves()),
        );
        assert!(!ours.canceling && !ours.replacing, "{ours:?} is still waiting");
    }
    println!(
        "{} orders delivered and {} not; {} fills",
        delivered.len(),
        lost.len(),
        books.executions().len()
    );
    assert!(delivered.len() as u64 > KILLS, "the kills missed the flow");
}

pub fn fills(seen: &[Execution], books: &Books) {
    let first_ids: HashMap<_, _> = books.orders().map(|order| (order.key(), order.first_id())).collect();
    for (ours, theirs) in seen.iter().zip(books.executions()) {
        assert_eq!(
            (ours.order, ours.id, ours.qty, ours.price),
            (first_ids[&theirs.order()], theirs.exec_id(), theirs.qty(), theirs.price())
        );
    }
    assert_eq!(seen.len(), books.executions().len());
}

pub fn journal(journal: &Journal, orders: &[OrderState], followed: &[Event]) {
    let ends_in_a_loss = |pair: &&[Event]| matches!(pair, [Event::NotDelivered(_), Event::Ready(_)]);
    let losses = followed.windows(2).filter(ends_in_a_loss).count();
    println!("{losses} kills caught a request on its way out");
    assert!(losses > 0);
    assert_eq!(journal.verify().unwrap().events, followed.len() as u64);
    assert!(journal.events(None).unwrap().map(Result::unwrap).eq(followed.iter().cloned()));
    assert!(journal.day(None).unwrap().orders().eq(orders.iter().copied()));
}
