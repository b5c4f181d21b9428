//! Pillar's FIX gateways and their drop copy: one session layer, with the floor's and the members' rules on top.

pub(super) mod cut_offs;
mod fields;
mod floor;
mod incoming;
mod member;
pub(super) mod orders;
pub(super) mod reasons;
mod reports;
mod session;
mod terms;

use std::ops::Range;
use std::time::Duration;

use floorlink_types::{CompId, Price, SeqNum};
use pillar_fix::code::ParticipantType;
use pillar_fix::{Layout, Message, Run, Tag};

use self::incoming::{Incoming, ensure};
use super::{GatewayProtocol, SessionState, Throttle};
use crate::gateway::{SessionKey, Timer};
use crate::market::{IdRules, Terms};
use crate::{
    Assumption, CancelCause, Connection, EventKey, Gateway, Market, Protocol, Rejection, RequestKind,
    SessionKind, Settings,
};

pub(super) const FLOOR: PillarFix = PillarFix(&floor::Floor);
pub(super) const MEMBER: PillarFix = PillarFix(&member::Member);

pub(super) struct PillarFix(&'static dyn Application);

/// All that differs between the floor's gateway and the members'.
trait Application {
    /// What an application message asks for, and the tags that it may have.
    fn kind_of(&self, message: &Message<'_>, settings: &Settings) -> Option<(RequestKind, &'static Layout)>;

    /// Whether this edition or market defines a tag that a layout allows.
    fn defines(&self, tag: Tag, settings: &Settings) -> bool;

    /// The terms of a new order or a replace. The size may be zero.
    fn terms(&self, gateway: &Gateway, order: &Incoming<'_, '_>) -> Result<Terms, Rejection>;

    /// The tags that a replace must repeat beside those that a cancel must, given the fields of its order.
    fn kept_on_replace(&self, order: Run<'_>) -> &'static [Tag];

    /// The ParticipantType(20008) of an order's fills.
    fn participant(&self, order: Run<'_>, settings: &Settings) -> ParticipantType;

    /// The value of `protocol` in a client's config, and its `[pillar]` table.
    fn client_config(&self, settings: &Settings, kind: SessionKind) -> (&'static str, String);

    #[cfg(feature = "reports")]
    fn day_file(&self) -> Option<crate::day_file::DayFile>;
}

fn application(settings: &Settings) -> &'static dyn Application {
    if settings.protocol == Protocol::PillarFixMember { MEMBER.0 } else { FLOOR.0 }
}

/// A market's SenderCompID(49) and LastMkt(30). The floor is NYSE's.
pub(super) fn mic(market: Market) -> &'static str {
    match market {
        Market::American => "XASE",
        Market::National => "XCIS",
        Market::Arca => "ARCX",
        Market::Texas => "XCHI",
        _ => "XNYS",
    }
}

impl GatewayProtocol for PillarFix {
    fn new_session_state(&self, market: Market, name: CompId) -> Box<dyn SessionState> {
        Box::new(session::State::new(market, name))
    }

    /// 500 messages of any kind in a rolling 100 ms (Gateway 5.15 section 5.2).
    fn throttle(&self) -> Throttle {
        Throttle {
            messages: 500,
            window_end: |read| read.saturating_add(Duration::from_millis(100)),
            counts_session_messages: true,
        }
    }

    fn id_rules(&self) -> IdRules {
        IdRules { renumbers_on_replenish: true, has_activity_ids: false }
    }

    fn can_report(&self, price: Price) -> bool {
        price.digits(6).is_some_and(|millionths| millionths < 1_000_000_000_000)
    }

    fn rebooks_corrections(&self, settings: &Settings) -> bool {
        settings.readings.holds(Assumption::CorrectionIsBustAndFill)
    }

    fn read(&self, gateway: &mut Gateway, connection: Connection, bytes: &[u8]) -> Option<usize> {
        session::read(gateway, connection, bytes)
    }

    fn on_timer(&self, gateway: &mut Gateway, connection: Connection, session: SessionKey, timer: Timer) {
        session::on_timer(gateway, connection, session, timer);
    }

    fn report(&self, gateway: &mut Gateway, event: EventKey, again: bool) {
        reports::report(gateway, event, again);
    }

    fn publish(&self, gateway: &mut Gateway, session: SessionKey, draft: &[u8]) -> (SeqNum, Box<[u8]>) {
        session::publish(gateway, session, draft)
    }

    fn resend_first(&self, gateway: &mut Gateway, session: SessionKey, numbers: &Range<SeqNum>) -> SeqNum {
        session::resend_first(gateway, session, numbers)
    }

    fn cancel_on_disconnect(&self, gateway: &mut Gateway, session: SessionKey) {
        orders::cancel_on_disconnect(gateway, session);
    }

    /// Gateway 5.15 section 1.3.
    fn restart(&self, gateway: &mut Gateway) {
        for key in gateway.sessions.keys() {
            session::restart(&mut gateway.sessions[key], gateway.settings.readings);
        }
        gateway.market.cancel_all(CancelCause::Restart, None, |order| order.owner.is_some());
        if !gateway.holds(Assumption::RestartReportsCancels) {
            gateway.skip_reports();
        }
    }

    fn client_config(&self, settings: &Settings, session: &str) -> (&'static str, String) {
        let declared = settings.sessions.iter().find(|(name, _)| name.as_str() == session);
        self.0.client_config(settings, declared.map_or(SessionKind::Oms, |&(_, kind)| kind))
    }

    #[cfg(feature = "reports")]
    fn day_file(&self) -> Option<crate::day_file::DayFile> {
        self.0.day_file()
    }
}
