//! A group's kill switch, its limits, and what it holds.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use floorlink_orders::{OrderState, ParentTotals};
use floorlink_types::{ParentId, Price, ProtocolKind, Symbol};

use super::{Group, Member, SessionName, join};
use crate::config::group::check_limits;
use crate::core::Core;
use crate::error::Error;
use crate::operate::{Attribution, Command};
use crate::risk::load::LoadedLimits;
use crate::risk::{Exposure, Holding, Limits, Scope, Usage};

impl Group {
    /// Pulls the kill switch on every session: blocks new orders, drops those that wait, and cancels the rest.
    ///
    /// The kill is one record in the group's journal, so a crash loses it for no session. It returns once that would
    /// outlive a loss of power, with the orders that were open. A session that is down sends its cancels first at its
    /// next logon; [`still_open`](Self::still_open) waits for the answers.
    ///
    /// It is cancel safe: after its first poll no session sends an order, even if the future is dropped.
    ///
    /// # Errors
    ///
    /// A journal could not record the kill. Orders are blocked, but **some cancels may not have gone out**.
    #[doc(alias = "kill switch", alias = "cancel all")]
    pub async fn kill(&self) -> Result<Vec<(SessionName, OrderState)>, Error> {
        self.kill_as(&Attribution::current()).await
    }

    /// As [`kill`](Self::kill), and records who asked for it and why. It is cancel safe in the same way.
    ///
    /// # Errors
    ///
    /// Those of [`kill`](Self::kill).
    pub async fn kill_as(&self, by: &Attribution) -> Result<Vec<(SessionName, OrderState)>, Error> {
        let sessions = async { (self.open_orders(), self.enforce()) };
        let (recorded, (open, enforced)) = tokio::join!(biased; self.own.client.kill_as(by), sessions);
        recorded.and(enforced).map(|()| open)
    }

    /// Takes orders again on every session, and lifts every block: the group's, and each session's own.
    ///
    /// It is cancel safe: if it is dropped after its first poll, the release still stands.
    ///
    /// # Errors
    ///
    /// A journal could not record the release, and so what it belongs to stays blocked.
    pub async fn release(&self) -> Result<(), Error> {
        self.release_as(&Attribution::current()).await
    }

    /// As [`release`](Self::release), and records who asked for it and why. It is cancel safe in the same way.
    ///
    /// # Errors
    ///
    /// Those of [`release`](Self::release).
    pub async fn release_as(&self, by: &Attribution) -> Result<(), Error> {
        // The cancels of a kill still go out, however soon it is released.
        let _ = self.enforce();
        let sessions = join::all(self.senders().map(|member| member.client.release_as(by)));
        let (own, sessions) = tokio::join!(biased; self.own.client.release_as(by), sessions);
        [own].into_iter().chain(sessions).collect()
    }

    /// Whether the group's kill switch is pulled. A session can also be killed by itself.
    pub fn is_killed(&self) -> bool {
        self.own.client.is_killed()
    }

    /// Waits for up to `timeout` until no order can trade, and gives those that still can. It is cancel safe.
    pub async fn still_open(&self, timeout: Duration) -> Vec<(SessionName, OrderState)> {
        let of_session = |member: &Member| {
            let (name, client) = (member.name, member.client.clone());
            async move { client.still_open(timeout).await.into_iter().map(move |order| (name, order)) }
        };
        join::all(self.senders().map(of_session).collect::<Vec<_>>()).await.into_iter().flatten().collect()
    }

    /// The group's limits that are in force.
    pub fn limits(&self) -> Limits {
        self.own.client.limits()
    }

    /// Replaces the group's limits until the next start, as [`Client::set_limits`](crate::Client::set_limits) does.
    ///
    /// # Errors
    ///
    /// [`Error::Limits`] if they are wrong or no session could feed one, [`Error::Standby`] on a host that does not
    /// lead, and [`Error::Journal`] if the change cannot be recorded. After any error the old limits stay.
    pub fn set_limits(&self, limits: Limits) -> Result<(), Error> {
        self.set_limits_as(limits, &Attribution::current())
    }

    /// As [`set_limits`](Self::set_limits), and records who asked for it and why.
    ///
    /// # Errors
    ///
    /// Those of [`set_limits`](Self::set_limits).
    pub fn set_limits_as(&self, limits: Limits, by: &Attribution) -> Result<(), Error> {
        let fed = check_limits(&limits, self.members.iter().map(|member| member.client.kind()));
        let loaded = fed.and_then(|()| LoadedLimits::new(limits, ProtocolKind::Group));
        self.own.client.change_limits(|core, now| core.replace_limits(&loaded, Some(by), now))
    }

    /// As [`set_limits`](Self::set_limits), with the `[risk]` table of a group's config. Each session's own limits stay.
    ///
    /// # Errors
    ///
    /// Those of `set_limits`. A fault anywhere in the file, or in a session's, is an [`Error::Limits`].
    pub fn reload_limits(&self, config: impl AsRef<Path>) -> Result<(), Error> {
        self.own.client.reload_limits(config)
    }

    /// Carries out a command about the group's limits, as [`Client::operate`](crate::Client::operate) does.
    ///
    /// It is cancel safe: if it is dropped after its first poll, the command may still stand.
    ///
    /// # Errors
    ///
    /// Those of `Client::operate`. A decision or a cancel is an [`Error::Command`]: give it to a [session](Self::session).
    pub async fn operate(&self, command: &Command, by: &Attribution) -> Result<(), Error> {
        self.own.client.operate(command, by).await
    }

    /// Each of the group's limits, and how much of it the sessions use together.
    pub fn usage(&self) -> Vec<Usage> {
        self.own.client.usage()
    }

    /// The scopes that a credit limit of the group has blocked, until a [`release`](Self::release) or the next day.
    pub fn blocked(&self) -> Vec<Scope> {
        self.own.client.blocked()
    }

    /// What one scope's orders and trades of today are worth over all sessions. [`Scope::Session`] is the whole group.
    pub fn exposure(&self, scope: Scope) -> Exposure {
        self.own.client.exposure(scope)
    }

    /// Today's position of each account in each symbol over all sessions, in that order. Drop copies are left out.
    #[doc(alias = "positions")]
    pub fn holdings(&self) -> Vec<Holding> {
        let mut sums = BTreeMap::new();
        for part in self.senders().flat_map(|member| member.client.holdings()) {
            let add = |sum: &mut Holding| {
                sum.bought += part.bought;
                sum.sold += part.sold;
                sum.bought_value = sum.bought_value + part.bought_value;
                sum.sold_value = sum.sold_value + part.sold_value;
                sum.open_to_buy += part.open_to_buy;
                sum.open_to_sell += part.open_to_sell;
            };
            sums.entry((part.account, part.symbol)).and_modify(add).or_insert(part);
        }
        sums.into_values().collect()
    }

    /// What a parent's child orders add up to over all sessions. Drop copies are left out.
    pub fn parent_totals(&self, parent: ParentId) -> ParentTotals {
        self.senders().map(|member| member.client.parent_totals(parent)).sum()
    }

    /// Sets the price that a symbol's orders are judged by, for the group's limits and for each session's own.
    pub fn set_reference_price(&self, symbol: Symbol, price: Price) {
        self.senders().for_each(|member| member.client.set_reference_price(symbol, price));
    }

    /// Sets a symbol's average daily volume, for the group's limits and for each session's own.
    pub fn set_daily_volume(&self, symbol: Symbol, shares: u64) {
        self.own.client.set_daily_volume(symbol, shares);
        self.senders().for_each(|member| member.client.set_daily_volume(symbol, shares));
    }

    /// Has every session obey the group now, and gives the first error.
    pub(super) fn enforce(&self) -> Result<(), Error> {
        self.senders().map(|member| member.core.act(Core::obey_group)).fold(Ok(()), Result::and)
    }

    fn open_orders(&self) -> Vec<(SessionName, OrderState)> {
        let mut open = Vec::new();
        for member in self.senders() {
            member.core.with(|core| open.extend(core.open_orders().map(|order| (member.name, order))));
        }
        open
    }

    pub(super) fn senders(&self) -> impl Iterator<Item = &Member> {
        self.members.iter().filter(|member| member.sends_orders)
    }
}
