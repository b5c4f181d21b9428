//! What a gateway is set up with.

use std::fmt;

use floorlink_types::{CompId, Qty};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Protocol {
    Pillar,
    UtpDirect,
}

/// An edition of Pillar's floor broker specification.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Edition {
    /// 1.0, of March 2022.
    V1_0,
    /// 2.6, of March 2026.
    V2_6,
}

/// What a Pillar session is for. On UTPDirect every session enters orders.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SessionKind {
    /// A floor broker's order management system: orders, crosses and algo routing.
    Oms,
    /// A floor broker's algo vendor: orders, each with a CATIMID.
    Fba,
    /// A copy of every report of every other session.
    DropCopy,
    /// A copy of the fills and busts of every other session.
    DropCopyOfFills,
}

impl SessionKind {
    pub(crate) fn is_drop_copy(self) -> bool {
        matches!(self, Self::DropCopy | Self::DropCopyOfFills)
    }
}

/// How much of each new order the simulator takes the other side of, unasked.
///
/// It trades at the order's limit. An order without one is filled whole, at the last sale or at 100.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fills {
    /// Nothing: orders rest until they meet another, or until a test fills them.
    Never,
    /// Half, which leaves something to replace or cancel.
    Half,
    /// All of it.
    Whole,
}

/// Which numbers fall back to the last application message when a Pillar session moves to its other
/// address, or the gateway restarts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fallback {
    /// The firm's, which is all that NYSE's text promises.
    Inbound,
    /// The gateway's too.
    Both,
}

/// How a [`Gateway`](crate::Gateway) or a [`Simulator`](crate::Simulator) behaves.
///
/// ```
/// use floorlink_simulator::{Edition, Fills, SessionKind, Settings};
///
/// let settings = Settings::pillar()
///     .edition(Edition::V1_0)
///     .session("DESK1".parse()?, SessionKind::Oms)
///     .session("COPY1".parse()?, SessionKind::DropCopy)
///     .fills(Fills::Half);
/// # Ok::<(), floorlink_types::ValueError>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Settings {
    pub(crate) protocol: Protocol,
    pub(crate) sessions: Vec<(CompId, SessionKind)>,
    pub(crate) password: Option<Secret>,
    pub(crate) edition: Edition,
    pub(crate) fills: Fills,
    pub(crate) fallback: Fallback,
    pub(crate) gap_fill: bool,
    pub(crate) throttle: bool,
    pub(crate) lock_out: bool,
    pub(crate) pending_reports: bool,
    pub(crate) done_for_day: bool,
    pub(crate) hold_crosses: bool,
    pub(crate) round_lot: u32,
}

#[derive(Clone)]
pub(crate) struct Secret(pub(crate) String);

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("*")
    }
}

macro_rules! setters {
    ($($(#[$doc:meta])* $field:ident: $type:ty;)*) => {$(
        $(#[$doc])*
        pub fn $field(self, $field: $type) -> Self {
            Self { $field, ..self }
        }
    )*};
}

impl Settings {
    /// A Pillar FIX gateway.
    pub fn pillar() -> Self {
        Self {
            protocol: Protocol::Pillar,
            sessions: Vec::new(),
            password: None,
            edition: Edition::V2_6,
            fills: Fills::Never,
            fallback: Fallback::Both,
            gap_fill: true,
            throttle: true,
            lock_out: true,
            pending_reports: true,
            done_for_day: true,
            hold_crosses: false,
            round_lot: 100,
        }
    }

    /// A UTPDirect gateway.
    pub fn utpdirect() -> Self {
        Self { protocol: Protocol::UtpDirect, ..Self::pillar() }
    }

    /// Declares a session. One that logs on undeclared is taken as [`SessionKind::Oms`].
    pub fn session(mut self, name: CompId, kind: SessionKind) -> Self {
        match self.sessions.iter_mut().find(|(declared, _)| *declared == name) {
            Some(declared) => declared.1 = kind,
            None => self.sessions.push((name, kind)),
        }
        self
    }

    /// The one password that Pillar takes. By default it takes any.
    pub fn password(self, password: impl Into<String>) -> Self {
        Self { password: Some(Secret(password.into())), ..self }
    }

    setters! {
        /// The edition whose rules Pillar applies. The default is 2.6.
        edition: Edition;
        /// Whether new orders are filled unasked. By default they are not.
        fills: Fills;
        /// Which of Pillar's numbers fall back. The default is both.
        fallback: Fallback;
        /// Whether Pillar's answer to a ResendRequest gap-fills its session messages, as it does by
        /// default, or just leaves them out.
        gap_fill: bool;
        /// Whether messages above the gateway's rate wait, as they do by default.
        throttle: bool;
        /// Whether 100 logons or 100 session rejects lock a Pillar session out, as they do by default.
        lock_out: bool;
        /// Whether a cancel or a replace is first reported as pending, as it is by default.
        pending_reports: bool;
        /// Whether UTPDirect reports the orders that expire at the close, as it does by default.
        /// Pillar always does.
        done_for_day: bool;
        /// Whether a cross waits for [`make_eligible`](crate::Gateway::make_eligible). By default it
        /// is eligible at once.
        hold_crosses: bool;
    }

    /// The shares in a round lot of every symbol. The default is 100; 1 lifts the rules on lots.
    pub fn round_lot(self, shares: impl Into<Qty>) -> Self {
        Self { round_lot: shares.into().get().max(1), ..self }
    }

    pub(crate) fn is_pillar(&self) -> bool {
        self.protocol == Protocol::Pillar
    }

    pub(crate) fn is_in_round_lots(&self, shares: u32) -> bool {
        shares.is_multiple_of(self.round_lot)
    }
}
