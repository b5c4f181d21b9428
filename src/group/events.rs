//! The events of a group's journals, as one stream.

use std::fmt;
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker};

use atomic_waker::AtomicWaker;
use futures_core::Stream;
use serde::Serialize;

use super::{GroupPosition, SessionName};
use crate::client::Events;
use crate::event::Event;

/// An event, and the session that it is of.
///
/// Its serde form is the event's, with `via` for that of a session.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct GroupEvent {
    /// The session. There is none for the group's own events: its kills, its limits and their alerts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub via: Option<SessionName>,
    /// The event. Its own position is within one journal; to resume, use [`GroupEvents::position`].
    #[serde(flatten)]
    pub event: Event,
}

/// One line for a log: the event's, after the session's name.
impl fmt::Display for GroupEvent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.via.into_iter().try_for_each(|via| write!(f, "{via}: "))?;
        self.event.fmt(f)
    }
}

/// The events of a group and of all its sessions, as a [`Stream`]. It ends when all have shut down.
///
/// Each session's come in order. Of those that wait in different sessions, the oldest comes first.
pub struct GroupEvents {
    sources: Vec<Source>,
    position: GroupPosition,
    task: Arc<AtomicWaker>,
}

/// One journal's events.
struct Source {
    via: Option<SessionName>,
    events: Events,
    /// Its next event, which waits for any older one of another source.
    next: Option<Event>,
    has_ended: bool,
    signal: Arc<Signal>,
    waker: Waker,
}

/// Says which source has woken the task, so that a wake-up takes the lock of no other session.
struct Signal {
    is_due: AtomicBool,
    task: Arc<AtomicWaker>,
}

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        self.is_due.store(true, Ordering::Release);
        self.task.wake();
    }
}

impl GroupEvents {
    pub(super) fn new(streams: impl IntoIterator<Item = (Option<SessionName>, Events)>) -> Self {
        let (task, mut position) = (Arc::new(AtomicWaker::new()), GroupPosition::default());
        let source = |(via, events): (_, Events)| {
            events.start().into_iter().for_each(|start| position.set(via, start));
            let signal = Arc::new(Signal { is_due: AtomicBool::new(true), task: task.clone() });
            Source { via, events, next: None, has_ended: false, waker: signal.clone().into(), signal }
        };
        Self { sources: streams.into_iter().map(source).collect(), position, task }
    }

    /// The next event, or `None` once the group has shut down and all have been read.
    ///
    /// It is cancel safe: if it is dropped, no event is lost.
    #[allow(clippy::should_implement_trait, reason = "it is what `StreamExt` would add, without the import")]
    pub async fn next(&mut self) -> Option<GroupEvent> {
        poll_fn(|cx| Pin::new(&mut *self).poll_next(cx)).await
    }

    /// The next event, if one is there already.
    pub fn try_next(&mut self) -> Option<GroupEvent> {
        for source in self.sources.iter_mut().filter(|source| source.next.is_none()) {
            source.next = source.events.try_next();
        }
        self.take_oldest()
    }

    /// The position after the last event that this has given, for [`Group::events_after`](super::Group::events_after).
    pub fn position(&self) -> &GroupPosition {
        &self.position
    }

    fn take_oldest(&mut self) -> Option<GroupEvent> {
        let waiting = self.sources.iter_mut().filter(|source| source.next.is_some());
        let source = waiting.min_by_key(|source| source.next.as_ref().map(Event::time))?;
        let event = source.next.take()?;
        source.signal.is_due.store(true, Ordering::Relaxed);
        // A standby's notice has the position of an empty journal, from which nothing could resume.
        if event.position().place > floorlink_journal::Place::START {
            self.position.set(source.via, event.position());
        }
        Some(GroupEvent { via: source.via, event })
    }
}

impl Stream for GroupEvents {
    type Item = GroupEvent;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<GroupEvent>> {
        let this = self.get_mut();
        this.task.register(cx.waker());
        for source in this.sources.iter_mut().filter(|source| source.next.is_none() && !source.has_ended) {
            if source.signal.is_due.swap(false, Ordering::Acquire)
                && let Poll::Ready(next) =
                    Pin::new(&mut source.events).poll_next(&mut Context::from_waker(&source.waker))
            {
                (source.has_ended, source.next) = (next.is_none(), next);
            }
        }
        match this.take_oldest() {
            None if !this.sources.iter().all(|source| source.has_ended) => Poll::Pending,
            next => Poll::Ready(next),
        }
    }
}

impl fmt::Debug for GroupEvents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GroupEvents").field("position", &self.position).finish_non_exhaustive()
    }
}
