//! Opens a group's journals. No session dials before all of them have been read.

use std::sync::Arc;

use floorlink_session::SessionState;

use super::by_name::ByName;
use super::enforcer::SharedCore;
use super::{Group, GroupConfig, GroupEvents, Member, PERIOD};
use crate::any::AnyClient;
use crate::client::{Client, Poller, Undriven, open_off_runtime};
use crate::config::group::of_session;
use crate::error::Error;
use crate::protocols::group::OwnJournal;

impl Group {
    /// Opens every journal, and waits until each session is ready, has halted or has used up its
    /// `connect_timeout_seconds`. The events are those from this start on.
    ///
    /// It succeeds if any session is ready then, and the others go on trying. A [standby](crate::standby) waits here
    /// for as long as another host leads, and that time does not count.
    ///
    /// It is cancel safe: if it is dropped, the group shuts down.
    ///
    /// # Errors
    ///
    /// Those of [`start`](Self::start). If no session is ready, [`Error::Halted`] or [`Error::NotReady`], and the
    /// group is shut down.
    pub async fn connect(config: GroupConfig) -> Result<(Self, GroupEvents), Error> {
        let timeouts: Vec<_> = config.sessions().map(|(_, session)| session.connect_timeout()).collect();
        let (group, events) = Self::start(config).await?;
        let now = || group.own.core.now().monotonic;
        let mut start = now();
        loop {
            if group.own.client.state() == SessionState::Standby {
                start = now();
            }
            let is_awaited = |(member, &timeout): (&Member, _)| {
                !matches!(member.client.state(), SessionState::Ready | SessionState::Halted)
                    && now() - start < timeout
            };
            if !group.members.iter().zip(&timeouts).any(is_awaited) {
                break;
            }
            group.own.core.pause(PERIOD).await;
        }
        if group.takes_orders() {
            return Ok((group, events));
        }
        let halt =
            group.own.client.halt().or_else(|| group.members.iter().find_map(|member| member.client.halt()));
        let states: Vec<_> =
            group.sessions().map(|(name, client)| format!("{name} is {}", client.state())).collect();
        let waited = timeouts.into_iter().max().unwrap_or_default();
        // The first error is the one that matters.
        let _ = group.shutdown().await;
        Err(halt.map_or(Error::NotReady { waited, last: states.join(", ") }, Error::Halted))
    }

    /// Opens every journal and starts to dial, without waiting for any session to be ready.
    ///
    /// It is cancel safe: if it is dropped, nothing is dialled.
    ///
    /// # Errors
    ///
    /// Those of [`Client::start`], for the group or for any of its sessions. The group's usage cannot be known
    /// without every journal, so no session then dials.
    pub async fn start(config: GroupConfig) -> Result<(Self, GroupEvents), Error> {
        let (group, events, sessions) = open_off_runtime(move || Self::open(&config, false)).await?;
        sessions.into_iter().for_each(Undriven::spawn);
        Ok((group, events))
    }

    /// Opens every journal, for a group whose sessions are all run by polling one [`Poller`]. It needs no runtime.
    ///
    /// # Errors
    ///
    /// Those of [`start`](Self::start).
    pub fn start_polled(config: GroupConfig) -> Result<(Self, GroupEvents, Poller), Error> {
        let ((group, events, sessions), mut poller) = (Self::open(&config, true)?, Poller::new());
        sessions.into_iter().try_for_each(|session| session.add_to(&mut poller))?;
        Ok((group, events, poller))
    }

    fn open(config: &GroupConfig, is_polled: bool) -> Result<(Self, GroupEvents, Vec<Undriven>), Error> {
        config.check()?;
        for (name, session) in config.sessions() {
            session.check_password().map_err(|error| of_session(name, error))?;
        }
        let (client, events, own) = Client::<OwnJournal>::open_undriven(&config.journal_config(), is_polled)?;
        let shared = SharedCore::new(client, own.core());
        let (mut members, mut streams, mut undriven) = (Vec::new(), vec![(None, events)], vec![own]);
        for (name, session) in config.members(shared.clone())? {
            let (client, events, session) =
                AnyClient::open_undriven(&session, is_polled).map_err(|error| match error {
                    Error::Config(error) => of_session(name, error).into(),
                    other => other,
                })?;
            let core = session.core();
            members.push(Member {
                name,
                client,
                sends_orders: core.with(|core| core.has_kill_switch()),
                core,
            });
            streams.push((Some(name), events));
            undriven.push(session);
        }
        shared
            .spawn_enforcer(members.iter().map(|member| member.core.downgrade()).collect())
            .map_err(Error::Start)?;
        let by_name = ByName::new(members.iter().map(|member| (member.name, member.client.clone())));
        Ok((
            Self { own: shared, members: members.into(), by_name: Arc::new(by_name) },
            GroupEvents::new(streams),
            undriven,
        ))
    }
}
