//! The orders of one trading day, and those carried into it.

mod ambiguity;
mod amendments;
mod contradictions;
mod day;
mod description;
mod executions;
mod exposure;
mod hidden;
mod ids;
mod invariants;
mod late;
mod matching;
mod memory;
mod parents;
mod pending;
mod queries;
mod records;
mod replaces;
mod reports;
mod requests;
mod traded;
mod trades;
mod unseen_replaces;
mod valuation;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use floorlink_types::{
    ClOrdId, Occurrence, OpenExposure, OrderId, OrderTag, OrderType, PositionKey, Price, Qty, Side, Symbol,
    TimeInForce, Timestamp,
};

use self::description::Description;
use self::executions::Executions;
use self::ids::Ids;
pub use self::matching::ReportMatch;
pub use self::memory::{MemoryRequest, SpareMemory};
use self::parents::{Parent, Parents};
use self::pending::{Pending, PendingOverflow, Stage};
pub use self::requests::OpenOrder;
use self::traded::TradedValue;
use self::valuation::Valuations;
use crate::arena::{Arena, Key};
use crate::interner::{Interned, Interner};
use crate::pool::Pool;
use crate::position::Positions;
use crate::status::Cause;
use crate::{
    Change, ChangeKind, ChangeSink, CrossState, Origin, Progress, Reason, RecordId, RequestKind, Status,
    Terms,
};

/// An order's place in an [`OrderStore`]. It holds until the day rolls.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OrderKey(u32);

impl OrderKey {
    /// How many orders came before it.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct LinkKey(u32);

/// The orders among which ids are unique: ours, or on a drop copy those of one [`Origin`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct IdSpace(u32);

impl IdSpace {
    const OURS: Self = Self(0);
}

/// What is kept of an order all day. `tests/memory.rs` holds it and its [`Link`] to their size.
#[derive(Debug, Clone, Copy)]
struct Order {
    first: LinkKey,
    last: LinkKey,
    /// The link whose id the gateway knows the order by.
    current: LinkKey,
    /// The link whose terms are in force.
    in_force: LinkKey,
    status: Status,
    /// A position that has the order's symbol. The key is much smaller than a `Symbol`, and every order has one.
    symbol: PositionKey,
    exchange_id: Option<OrderId>,
    /// The order before it that started with the same parent; the first points at itself.
    previous_sibling: OrderKey,
    tag: Option<Key<Interned<OrderTag>>>,
    entry_time: Timestamp,
    cum_qty: Qty,
    /// What the shares in `cum_qty` traded for.
    cum_value: TradedValue,
    /// The shares that have left the order for good: traded, even if busted since, or prevented from trading.
    consumed_qty: Qty,
    /// The shares of the OrderQty in force that the gateway took off unsolicited, without a trade.
    removed_qty: Qty,
    leaves_qty: Qty,
    /// Its pending requests, while it has any.
    pending: Option<Key<Pending>>,
    /// Whether the gateway has said that it is on the book. UTPDirect does not say with how many shares.
    is_acknowledged: bool,
    /// Whether an operator has said what became of it.
    is_resolved: bool,
    /// Whether a cancel has been requested or scheduled, and not rejected. If so, an order that a replace
    /// reopens is cancelled again.
    is_cancel_wanted: bool,
    /// Whether the gateway may have more than LeavesQty open, after a bust or a replace whose report did not say.
    may_hide_shares: bool,
    /// Whether it has a cancel that the session stopped following, as the order had ended.
    has_moot_cancel: bool,
    /// Whether it had ended, and a LeavesQty has shown it to be open again.
    is_reopened: bool,
    /// What it counts for in its position, and at the risk gate, while that is any shares.
    exposure: Option<Key<OpenExposure>>,
}

/// One ClOrdID of an order's chain, and the request that brought it.
#[derive(Debug, Clone, Copy)]
struct Link {
    id: ClOrdId,
    id_space: IdSpace,
    kind: RequestKind,
    progress: Progress,
    /// Its stage, while it is among its order's pending requests.
    stage: Option<Stage>,
    order: OrderKey,
    /// The link before it; the first points at itself.
    previous: LinkKey,
    /// For a cancel, the link whose ClOrdID it had as its OrigClOrdID.
    orig: LinkKey,
    /// Whether that was an unknown replace at the time.
    names_unknown: bool,
    /// Whether it is a replace that had no answer when a cancel that named it was rejected. It was probably lost.
    is_passed_over: bool,
    side: Option<Side>,
    qty: Qty,
    /// What a share is worth: the price if it has one, or else a reference price, or else zero.
    value: Price,
    has_price: bool,
    order_type: Option<OrderType>,
    time_in_force: Option<TimeInForce>,
    auction_price: Option<Key<Interned<Price>>>,
    /// What a share was admitted at, if that was above `value`, or else zero.
    admitted_at: Price,
    /// Whether it is valued at the latest reference price.
    is_unpriced: bool,
    position: PositionKey,
    parent: Option<Key<Parent>>,
    good_till_canceled: bool,
    /// [`Link::EXTERNAL`] for an id that only reports have named.
    record_id: RecordId,
}

impl Link {
    const EXTERNAL: RecordId = RecordId(u64::MAX);

    fn is_ours(&self) -> bool {
        self.record_id != Self::EXTERNAL
    }
}

/// Every order that the session knows of. Any id of a chain finds its order.
#[derive(Debug, Default)]
pub struct OrderStore {
    orders: Arena<Order>,
    links: Arena<Link>,
    ids: Ids,
    exposures: Pool<OpenExposure>,
    pendings: Pool<Pending>,
    parents: Parents,
    tags: Interner<OrderTag>,
    auction_prices: Interner<Price>,
    executions: Executions,
    positions: Positions,
    valuations: Valuations,
    origins: Vec<Origin>,
    id_spaces: HashMap<Origin, IdSpace>,
    crosses: HashMap<OrderKey, CrossState>,
    reasons: HashMap<LinkKey, Reason>,
    overflows: HashMap<OrderKey, PendingOverflow>,
    /// The unknown replace whose id an order's next cancel names, as the gateway refused one under an earlier id.
    next_to_name: BTreeMap<OrderKey, LinkKey>,
    /// The orders that need a new cancel: after a kill, or because the last was lost or had a stale OrigClOrdID.
    scheduled_cancels: BTreeSet<OrderKey>,
    /// For each order of ours that has had a bust with a LeavesQty.
    leaves_since_bust: HashMap<OrderKey, late::StatedLeaves>,
    closed_requests: Vec<crate::ClosedRequest>,
    expired: BTreeMap<OrderKey, day::BeforeExpiry>,
}

impl OrderStore {
    #[inline]
    fn symbol(&self, key: OrderKey) -> Option<Symbol> {
        self.positions.get(self.order(key).symbol).symbol
    }

    #[inline]
    fn order(&self, key: OrderKey) -> &Order {
        self.orders.get(key.0)
    }

    #[inline]
    fn order_mut(&mut self, key: OrderKey) -> &mut Order {
        self.orders.get_mut(key.0)
    }

    #[inline]
    fn link(&self, key: LinkKey) -> &Link {
        self.links.get(key.0)
    }

    #[inline]
    fn link_mut(&mut self, key: LinkKey) -> &mut Link {
        self.links.get_mut(key.0)
    }

    /// An order's links, newest first.
    fn chain(&self, key: OrderKey) -> impl Iterator<Item = (LinkKey, &Link)> {
        let earlier = |&at: &LinkKey| Some(self.link(at).previous).filter(|&previous| previous != at);
        std::iter::successors(Some(self.order(key).last), earlier).map(|at| (at, self.link(at)))
    }

    #[inline]
    fn find_link(&self, id_space: IdSpace, id: ClOrdId) -> Option<LinkKey> {
        // A request is looked for several times on its way out, when it is the newest.
        let newest = self.links.len().wrapping_sub(1);
        if self.links.try_get(newest).is_some_and(|link| link.has_id(id_space, &id)) {
            return Some(LinkKey(newest));
        }
        self.ids.find(&self.links, id_space, &id)
    }

    /// Adds a link to the chain of `order`, or starts a chain with it.
    #[inline]
    fn add_link(&mut self, order: Option<OrderKey>, new: NewLink<'_>) -> LinkKey {
        let key = LinkKey(self.links.len());
        let NewLink { id_space, id, kind, progress, terms, record_id, time } = new;
        let (position, value) = match order.map(|order| self.link(self.order(order).in_force)) {
            Some(standing) if kind != RequestKind::Replace => (standing.position, standing.value),
            standing => {
                let value = terms.price.or(terms.reference).or(standing.map(|standing| standing.value));
                (self.positions.key_of(&terms.owner, &terms.symbol), value.unwrap_or_default())
            }
        };
        let mut description = self.describe(terms);
        let (order, previous) = match order {
            Some(order) => {
                let standing = self.link(self.order(order).in_force).description();
                description = description.or(standing);
                self.parents.adopt(description.parent, standing.parent, order);
                (order, std::mem::replace(&mut self.order_mut(order).last, key))
            }
            None => (self.start_chain(key, kind, position, description.parent, terms, time), key),
        };
        let Description { parent, order_type, time_in_force, auction_price } = description;
        let Terms { side, qty, good_till_canceled, .. } = *terms;
        self.index_link(Link {
            id,
            id_space,
            kind,
            progress,
            stage: None,
            order,
            previous,
            orig: key,
            names_unknown: false,
            is_passed_over: false,
            side,
            qty,
            value,
            has_price: terms.price.is_some(),
            order_type,
            time_in_force,
            auction_price,
            admitted_at: Price::ZERO,
            is_unpriced: false,
            position,
            parent,
            good_till_canceled,
            record_id,
        });
        self.track(key);
        key
    }

    #[inline]
    fn index_link(&mut self, link: Link) {
        self.ids.add(&self.links, link.id_space, &link.id, self.links.len());
        self.links.push(link);
    }

    #[inline]
    fn start_chain(
        &mut self,
        first: LinkKey,
        kind: RequestKind,
        position: PositionKey,
        parent: Option<Key<Parent>>,
        terms: &Terms,
        entry_time: Timestamp,
    ) -> OrderKey {
        let key = OrderKey(self.orders.len());
        self.orders.push(Order {
            first,
            last: first,
            current: first,
            in_force: first,
            status: Status::Pending,
            symbol: position,
            exchange_id: None,
            previous_sibling: self.parents.add_child(parent, key),
            tag: terms.tag.as_ref().map(|tag| self.tags.intern(tag)),
            entry_time,
            cum_qty: Qty::ZERO,
            cum_value: TradedValue::default(),
            consumed_qty: Qty::ZERO,
            removed_qty: Qty::ZERO,
            leaves_qty: terms.qty,
            pending: None,
            is_acknowledged: false,
            is_resolved: false,
            is_cancel_wanted: false,
            may_hide_shares: false,
            has_moot_cancel: false,
            is_reopened: false,
            exposure: None,
        });
        self.executions.add_order(key);
        if kind == RequestKind::Cross {
            self.crosses.insert(key, CrossState::default());
        }
        key
    }

    /// Gives a change to the sink, with its order as it stands now.
    #[inline]
    fn emit<S: ChangeSink>(&self, sink: &mut S, change: Change<'_>) {
        if !S::DISCARDS {
            sink.push(&change, &self.state(change.order));
        }
    }

    /// Moves an order through the table of transitions, and says whether its status changed.
    #[inline]
    fn advance(&mut self, key: OrderKey, cause: Cause) -> bool {
        let total = self.link(self.order(key).in_force).qty;
        let order = self.order_mut(key);
        let before = order.status;
        order.status = before.after(cause);
        let after = order.status;
        if after.is_finished() {
            order.leaves_qty = Qty::ZERO;
            if !order.may_hide_shares {
                self.scheduled_cancels.remove(&key);
            }
        } else if before == Status::NotDelivered {
            order.leaves_qty = total.saturating_sub(order.consumed_qty);
        }
        after != before
    }
}

struct NewLink<'a> {
    id_space: IdSpace,
    id: ClOrdId,
    kind: RequestKind,
    progress: Progress,
    terms: &'a Terms,
    record_id: RecordId,
    time: Timestamp,
}

impl Change<'_> {
    #[inline]
    fn plain(kind: ChangeKind, order: OrderKey, request: ClOrdId) -> Self {
        Self { kind, order, request, trade: None, occurrence: Occurrence::FIRST, amends: None, reason: None }
    }
}
