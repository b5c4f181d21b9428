//! What an order costs the heap, from `submit` to its fill. Every thread's allocations count.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize};

use anyhow::Result;
use floorlink::{OrderEntry, Pillar, UtpDirect};

use crate::Options;
use crate::report::Report;
use crate::responder::Manner;
use crate::rig::{Rig, Setting, Waiting, is_filled, protocol_name, runtime};
use crate::throughput::WINDOW;

const ORDERS: usize = 1_000_000;

#[global_allocator]
static HEAP: Counting =
    Counting { is_on: AtomicBool::new(false), allocations: AtomicIsize::new(0), bytes: AtomicIsize::new(0) };

/// It counts only while it is on, so that it slows no peer that is being timed.
struct Counting {
    is_on: AtomicBool,
    allocations: AtomicIsize,
    bytes: AtomicIsize,
}

impl Counting {
    #[inline]
    fn count(&self, allocations: isize, bytes: isize) {
        if self.is_on.load(Relaxed) {
            self.allocations.fetch_add(allocations, Relaxed);
            self.bytes.fetch_add(bytes, Relaxed);
        }
    }
}

// SAFETY: each method passes its arguments to the system's allocator, and gives what that gives.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.count(1, layout.size() as isize);
        // SAFETY: the caller's promises are those that this needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        self.count(1, size as isize - layout.size() as isize);
        // SAFETY: as above.
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        self.count(0, -(layout.size() as isize));
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

pub fn measure(report: &mut Report, options: Options) -> Result<()> {
    report.section(format!("Heap: {} orders, each accepted and filled", options.size(ORDERS)));
    let (pillar, utpdirect) =
        (per_order::<Pillar>(report, options)?, per_order::<UtpDirect>(report, options)?);
    report.figure("allocations_per_order", pillar.0.max(utpdirect.0), "allocations");
    report.figure("memory_per_order", pillar.1.max(utpdirect.1), "bytes");
    Ok(())
}

/// The allocations for each order, and the bytes that it keeps once it is finished.
fn per_order<P: OrderEntry>(report: &mut Report, options: Options) -> Result<(f64, f64)> {
    let (runtime, orders) = (runtime()?, options.size(ORDERS));
    let setting = Setting::new::<P>(Manner { fills: true, ..Manner::default() })?;
    let mut rig = runtime.block_on(Rig::<P>::connect(setting, Waiting::Tokio))?;
    HEAP.is_on.store(true, Relaxed);
    let traded = runtime.block_on(rig.trade(orders, WINDOW, is_filled));
    HEAP.is_on.store(false, Relaxed);
    traded.and_then(|()| runtime.block_on(rig.finish()))?;

    let [allocations, bytes] =
        [&HEAP.allocations, &HEAP.bytes].map(|sum| sum.swap(0, Relaxed) as f64 / orders as f64);
    report.figure(format!("allocations_per_order_{}", protocol_name::<P>()), allocations, "allocations");
    report.figure(format!("memory_per_order_{}", protocol_name::<P>()), bytes, "bytes");
    Ok((allocations, bytes))
}
