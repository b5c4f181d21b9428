#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;
use std::time::Duration;

use floorlink_types::{ClOrdId, Price, Qty, SeqNum, Symbol};
use pillar_fix::message::{ExecutionReport, NewOrder};
use pillar_fix::{Frame, Tag, tag};

use crate::{FILL, encoder, framed, now};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call is passed on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn allocations(work: impl FnOnce()) -> usize {
    let before = ALLOCATIONS.get();
    work();
    ALLOCATIONS.get() - before
}

#[test]
fn reading_allocates_nothing() {
    for wire in [framed(FILL), framed(format!("{FILL}95=3|96=a|b|6=1|7777=x|"))] {
        let mut copy = Vec::with_capacity(wire.len());
        let count = allocations(|| {
            assert!(matches!(pillar_fix::read(&wire[..50]), Frame::Incomplete));
            assert!(matches!(pillar_fix::read(&wire[1..]), Frame::Garbled { .. }));
            let Frame::Message(message) = pillar_fix::read(&wire) else { panic!("the fill is whole") };
            let fill = ExecutionReport::new(&message);
            black_box((
                fill.cl_ord_id().unwrap(),
                fill.symbol().unwrap(),
                fill.last_px().unwrap(),
                fill.time(),
            ));
            black_box((fill.exec_type().unwrap(), message.raw(Tag::new(7777)), message.fields().count()));
            message.copy_without_password(&mut copy);
        });
        assert_eq!(count, 0);
    }
}

#[test]
fn writing_allocates_only_if_the_buffer_lacks_room() {
    let (id, symbol, price): (ClOrdId, Symbol, Price) =
        ("A1".parse().unwrap(), "BRK.B".parse().unwrap(), "187.25".parse().unwrap());
    let (mut encoder, mut time) = (encoder(), now());
    for length in [1, 100, 1_000] {
        let text = "x".repeat(length);
        let mut write = |out: &mut Vec<u8>| {
            time = time.saturating_add(Duration::from_secs(1));
            let wire = NewOrder::write(&mut encoder, out, SeqNum::FIRST, time, |order| {
                order.cl_ord_id(id).symbol(symbol).price(price).order_qty(Qty::new(500)).text(&text);
                order.field(tag::POSS_RESEND, true);
            });
            assert!(wire.is_ok());
        };
        let mut first = Vec::new();
        assert!(allocations(|| write(&mut first)) > 0);
        let mut out = Vec::with_capacity(first.len() + 128);
        assert_eq!(allocations(|| write(&mut out)), 0);
    }
}
