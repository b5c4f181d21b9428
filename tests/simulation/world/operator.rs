//! The person who answers halts, by running the command that each one names.

use floorlink::{ClOrdId, Decision, HaltKind, SeqNum, Status};
use floorlink_simulator::Books;

use super::World;
use crate::audit::status_of;
use crate::tally::Fault;

/// The first command in a halt's reason, or the one after `skipped` others.
fn command(reason: &str, skipped: usize) -> Decision {
    // The gateway's bytes, which a reason may quote, can have backticks too.
    let command = reason.split('`').filter(|part| part.starts_with("floorlink ")).nth(skipped);
    let words: Vec<&str> = command.unwrap_or_default().split(' ').collect();
    match words[..] {
        ["floorlink", "journal", "retry", ..] => Decision::Retry,
        ["floorlink", "journal", "start-over", ..] => Decision::StartOver,
        ["floorlink", "journal", "set-numbers", "--next-in", "N", ..] => {
            Decision::SetNumbers { next_out: None, next_in: None }
        }
        ["floorlink", "journal", "set-numbers", "--next-out", number, ..]
            if let Ok(number) = number.parse() =>
        {
            Decision::SetNumbers { next_out: Some(SeqNum::new(number)), next_in: None }
        }
        ["floorlink", "journal", "set-numbers", "--next-in", number, ..]
            if let Ok(number) = number.parse() =>
        {
            Decision::SetNumbers { next_out: None, next_in: Some(SeqNum::new(number)) }
        }
        _ => panic!("guarantee 7: a halt names no command that can be run: {reason}"),
    }
}

/// What NYSE would say of an order on the telephone.
fn ask_nyse(books: &Books, id: ClOrdId) -> Status {
    match books.order(id) {
        Some(order) => status_of(order),
        None if books.requests_with(id).next().is_some() => Status::Rejected,
        None => Status::NotDelivered,
    }
}

impl World<'_> {
    pub(super) fn answer_halt(&mut self) {
        self.operator_at = None;
        if self.patience_ends.is_some_and(|end| end < self.now) {
            // Each logon sends such an order a fresh cancel, and a slow gateway may never catch up with those.
            self.resolve_orders_if(|status| status != Status::Open);
        }
        let Some(engine) = self.process.as_ref().map(|process| &process.core) else { return };
        let Some(halt) = engine.halt() else { return };
        if matches!(halt.kind(), HaltKind::Credentials | HaltKind::Journal) {
            return self.inject(Fault::Shutdown);
        }
        // NYSE says which of its numbers it never used, and which was its first of today.
        let mut decision = command(
            halt.reason(),
            usize::from(
                self.audit.is_over_skipped_number(halt.reason()) && halt.reason().contains(" in place of "),
            ),
        );
        let first = SeqNum::new(self.audit.first_number_of_today());
        if let Decision::SetNumbers { next_in, .. } = &mut decision
            && !self.plan.is_binary()
            && engine.sequences().next_in() < first
            && halt.reason().contains("first number of today")
        {
            *next_in = Some(first);
        }
        trace!(self, "the operator decides {decision:?}");
        self.audit.deciding(decision, self.gateway.books());
        let outcome = self.act(|core, now| core.decide(decision, now).inspect(|()| core.tick(now)));
        if let Some(Err(error)) = outcome {
            assert!(matches!(error, floorlink::Error::Journal { .. }), "guarantee 7: {decision:?}: {error}");
            self.operator_at = Some(self.now + std::time::Duration::from_secs(1));
        }
    }

    /// Resolves each unknown order, if NYSE's word on it is `wanted`.
    pub(super) fn resolve_orders_if(&mut self, wanted: fn(Status) -> bool) {
        let orders = self.process.iter().flat_map(|process| process.core.orders());
        let unknown: Vec<ClOrdId> =
            orders.filter(|order| order.status == Status::Unknown).map(|order| order.id).collect();
        for order in unknown {
            let status = ask_nyse(self.gateway.books(), order);
            if !wanted(status) {
                continue;
            }
            let decision = Decision::Resolve { order, status };
            self.audit.resolving(order, status);
            trace!(self, "the operator decides {decision:?}");
            self.act(|core, now| core.decide(decision, now).expect("guarantee 2: a person resolves it"));
        }
    }
}
