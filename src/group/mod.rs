//! Several sessions under one set of limits and one kill switch. See [the manual](crate::manual::groups).
//!
//! These controls help a firm with its duties, and do not discharge them.

mod by_name;
mod controls;
mod enforcer;
mod events;
mod join;
mod name;
mod position;
mod start;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use floorlink_orders::OrderState;
use floorlink_session::SessionState;
use floorlink_types::{ClOrdId, ParentId};

use self::by_name::ByName;
use self::enforcer::SharedCore;
pub use self::events::{GroupEvent, GroupEvents};
pub use self::name::SessionName;
pub use self::position::GroupPosition;
use crate::any::{AnyClient, AnyTicket};
use crate::client::CoreRef;
use crate::client::virtual_process::is_in_test_bed;
pub use crate::config::group::{ConfigFile, GroupConfig};
use crate::error::Error;
use crate::order::Order;
use crate::refusal::{Refusal, RefusalCode};

/// How often a wait for the group looks at its sessions.
const PERIOD: Duration = Duration::from_millis(5);

/// Sessions of any protocols, with limits on all of them together, one kill switch and one stream of events.
///
/// It is cheap to clone, and any thread may use it. The group's limits hold for every order of its sessions, also one
/// that is sent through a session's own [client](Self::session).
///
/// ```no_run
/// use floorlink::group::{Group, GroupConfig};
/// use floorlink::{Order, Side};
///
/// # async fn run() -> Result<(), Box<dyn std::error::Error>> {
/// let (group, mut events) = Group::connect(GroupConfig::from_file("firm.toml")?).await?;
/// group.submit("arca", Order::limit(Side::Buy, 500, "IBM".parse()?, "187.25".parse()?)).await?;
/// while let Some(event) = events.next().await {
///     println!("{event}");
/// }
/// # Ok(())
/// # }
/// ```
#[derive(Clone)]
pub struct Group {
    own: Arc<SharedCore>,
    /// It is dropped before `members`, so that the sessions end in their own order and not in the hash's.
    by_name: Arc<ByName<AnyClient>>,
    /// In the order of their names.
    members: Arc<[Member]>,
}

struct Member {
    name: SessionName,
    client: AnyClient,
    core: CoreRef,
    /// A drop copy does not, and so has no part in the group's limits, kills and holdings.
    sends_orders: bool,
}

impl Group {
    /// The session that has this name. [`AnyClient::downcast_ref`] gives what only its protocol can do.
    #[inline(always)]
    pub fn session(&self, name: impl AsRef<str>) -> Option<&AnyClient> {
        self.by_name.get(name.as_ref())
    }

    /// Each session, in the order of their names.
    pub fn sessions(&self) -> impl ExactSizeIterator<Item = (SessionName, &AnyClient)> {
        self.members.iter().map(|member| (member.name, &member.client))
    }

    /// Sends an order through the session `via`, as [`Client::submit`](crate::Client::submit) does.
    ///
    /// It is cancel safe: if it is dropped, the order was either never admitted, or is tracked like any other.
    ///
    /// # Errors
    ///
    /// **A refusal means that the order was not sent, and never will be.** If no session has that name, its code is
    /// [`NotForSession`](RefusalCode::NotForSession).
    pub async fn submit(&self, via: impl AsRef<str>, order: Order) -> Result<AnyTicket, Refusal> {
        let via = via.as_ref();
        self.via(via)?.submit(order).await.map_err(|refusal| naming(via, refusal))
    }

    /// As [`submit`](Self::submit), but it never waits, for room in the queue, for the disk or for the database.
    ///
    /// # Errors
    ///
    /// Those of `submit`, and [`Busy`](RefusalCode::Busy) if the session's queue is full.
    #[inline]
    pub fn try_submit(&self, via: impl AsRef<str>, order: Order) -> Result<AnyTicket, Refusal> {
        let via = via.as_ref();
        self.via(via)?.try_submit(order).map_err(|refusal| naming(via, refusal))
    }

    /// Each order that has `id` in its chain, with its session. Only an id that the application chose can be in two.
    pub fn tickets(&self, id: ClOrdId) -> impl Iterator<Item = (SessionName, AnyTicket)> {
        self.sessions().filter_map(move |(name, client)| Some((name, client.ticket(id)?)))
    }

    /// Today's orders of each session in turn, as [`Client::iter_orders`](crate::Client::iter_orders) gives them.
    /// Drop copies are left out.
    pub fn orders(&self) -> impl Iterator<Item = (SessionName, OrderState)> {
        self.senders().flat_map(|member| member.client.iter_orders().map(|order| (member.name, order)))
    }

    /// Those of today's [orders](Self::orders) whose `parent` this is.
    pub fn child_orders(&self, parent: ParentId) -> Vec<(SessionName, OrderState)> {
        let of_session = |member: &Member| {
            let name = member.name;
            member.client.child_orders(parent).into_iter().map(move |order| (name, order))
        };
        self.senders().flat_map(of_session).collect()
    }

    /// Waits until the group takes orders on at least one session. It is cancel safe.
    ///
    /// # Errors
    ///
    /// [`Error::Halted`] once every session has halted, or the group's own journal has; [`Error::Stopped`] if the
    /// group is shut down first.
    pub async fn ready(&self) -> Result<(), Error> {
        loop {
            if let Some(halt) = self.own.client.halt() {
                return Err(Error::Halted(halt));
            }
            let is_live = |member: &Member| {
                !matches!(member.client.state(), SessionState::Halted | SessionState::Stopped)
            };
            if self.takes_orders() {
                return Ok(());
            } else if !self.members.iter().any(is_live) {
                return Err(self
                    .members
                    .iter()
                    .find_map(|it| it.client.halt())
                    .map_or(Error::Stopped, Error::Halted));
            }
            // On a virtual clock, a night of short pauses would take minutes.
            let is_night = is_in_test_bed()
                && self.members.iter().all(|it| it.client.state() == SessionState::OutOfHours);
            self.own.core.pause(if is_night { Duration::from_secs(1) } else { PERIOD }).await;
        }
    }

    /// Another stream, of the events from now on.
    pub fn events(&self) -> GroupEvents {
        let sessions = self.sessions().map(|(name, client)| (Some(name), client.events()));
        GroupEvents::new([(None, self.own.client.events())].into_iter().chain(sessions))
    }

    /// Exactly the events after `position`, and then the live ones, as [`Client::events_after`](crate::Client::events_after)
    /// gives them. Of a session that has joined the group since, they are all that its journal has, and with `None`
    /// that is so of every session.
    ///
    /// # Errors
    ///
    /// [`Error::Position`] if a journal cannot resume from there, and [`Error::Journal`] if one cannot be read.
    pub fn events_after(&self, position: impl Into<Option<GroupPosition>>) -> Result<GroupEvents, Error> {
        let position = position.into().unwrap_or_default();
        let mut streams = vec![(None, self.own.client.events_after(position.get(None))?)];
        for (name, client) in self.sessions() {
            streams.push((Some(name), client.events_after(position.get(Some(name)))?));
        }
        Ok(GroupEvents::new(streams))
    }

    /// Shuts every session down at once, as [`Client::shutdown`](crate::Client::shutdown) does, and then closes the
    /// group's own journal. It cancels no order.
    ///
    /// It is cancel safe: if it is dropped after its first poll, the sessions go on shutting down.
    ///
    /// # Errors
    ///
    /// [`Error::Journal`] if a journal could not be synced. The others are closed all the same.
    pub async fn shutdown(&self) -> Result<(), Error> {
        // The cancels of a kill or a block that has only just begun go out before the logouts.
        let _ = self.enforce();
        let closed = join::all(self.members.iter().map(|member| member.client.shutdown())).await;
        closed.into_iter().chain([self.own.client.shutdown().await]).collect()
    }

    fn takes_orders(&self) -> bool {
        self.members.iter().any(|member| member.client.state() == SessionState::Ready)
            && self.own.core.with(|core| core.is_group_complete())
    }

    #[inline(always)]
    fn via(&self, name: &str) -> Result<&AnyClient, Refusal> {
        self.session(name).ok_or_else(|| self.no_such_session(name))
    }

    #[cold]
    fn no_such_session(&self, name: &str) -> Refusal {
        let names: Vec<_> = self.members.iter().map(|member| member.name.as_str()).collect();
        let rule = format!("is no session of the group, which has {}", names.join(", "));
        Refusal::of(RefusalCode::NotForSession, "via", name, rule)
    }
}

/// Adds the session's name to a refusal that is about its state.
#[cold]
fn naming(via: &str, refusal: Refusal) -> Refusal {
    match refusal.code() {
        RefusalCode::NotReady => Refusal::new(RefusalCode::NotReady, format!("{via}: {}", refusal.rule())),
        _ => refusal,
    }
}

impl fmt::Debug for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Group")?;
        f.debug_map().entries(self.sessions()).finish()
    }
}
