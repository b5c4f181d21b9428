//! The layer above the session, as the session sees it.

use floorlink_types::{ClOrdId, Timestamp, TradingDate};

use crate::journal::{Fate, Notes, Place};

/// A fold over the journal. It gets the same calls live and after a restart.
pub trait App: Send + 'static {
    /// A trading day starts. It is also the first call of all.
    fn begin_day(&mut self, date: TradingDate);

    /// A request was admitted, in the entry at `place`.
    fn admitted(&mut self, id: ClOrdId, place: Place, detail: &[u8], notes: &mut Notes<'_>);

    /// A request got its number.
    fn numbered(&mut self, id: ClOrdId);

    /// An application message came.
    fn received(&mut self, message: Inbound<'_, '_>, time: Timestamp, notes: &mut Notes<'_>) -> Whose;

    /// The session found out what became of a request.
    fn settled(&mut self, id: ClOrdId, fate: Fate<'_>, notes: &mut Notes<'_>);

    /// A record of the application's own.
    fn memo(&mut self, detail: &[u8], time: Timestamp, notes: &mut Notes<'_>);

    /// What the reports so far say of a request.
    fn outcome(&self, id: ClOrdId) -> Outcome;
}

/// An application message, as its codec has read it.
#[derive(Debug, Clone, Copy)]
pub enum Inbound<'m, 'a> {
    /// From Pillar.
    Fix(&'m pillar_fix::Message<'a>),
    /// From UTPDirect.
    Utp(&'a [u8]),
}

/// What a report shows about the journal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Whose {
    /// Nothing amiss.
    Expected,
    /// It accepts an order that this session must have sent, and the journal lacks.
    Forgotten,
}

/// What the reports say of a request.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// Nothing yet.
    Open,
    /// The gateway took it.
    Answered,
    /// Nothing, and it no longer matters: it cancels an order that has ended.
    Moot,
}
