//! Waiting for the gateway to change, with or without an async runtime.

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::time::Duration;

use floorlink_types::Timestamp;

use super::shared::Shared;
use crate::{Books, Gateway};

const PATIENCE: Duration = Duration::from_secs(10);

type Find<'a, T> = Box<dyn FnMut(&Gateway) -> Option<T> + Send + 'a>;

/// A wait for something to happen at a [`Simulator`](crate::Simulator), for ten seconds at most.
///
/// Either `.await` it, on any runtime, or call [`blocking`](Self::blocking). It is cancel safe.
#[must_use = "nothing waits until this is awaited, or `blocking` is called"]
pub struct Wait<'a, T> {
    shared: &'a Shared,
    what: String,
    find: Find<'a, T>,
    since: Timestamp,
    patience: Duration,
}

/// What a [`Wait`] waited for did not happen.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("the simulator waited {patience:?} for {what}{hint}")]
pub struct TimedOut {
    what: String,
    patience: Duration,
    hint: String,
}

impl<'a, T> Wait<'a, T> {
    pub(super) fn new(
        shared: &'a Shared,
        what: String,
        find: impl FnMut(&Gateway) -> Option<T> + Send + 'a,
    ) -> Self {
        Self { shared, what, find: Box::new(find), since: shared.now(), patience: PATIENCE }
    }

    /// Gives up after this long instead.
    pub fn within(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// Waits on this thread. In async code, `.await` instead, or the client may never get to run.
    pub fn blocking(mut self) -> Result<T, TimedOut> {
        let waker = Waker::from(Arc::new(Unpark(thread::current())));
        loop {
            match Pin::new(&mut self).poll(&mut Context::from_waker(&waker)) {
                Poll::Ready(outcome) => return outcome,
                Poll::Pending => thread::park(),
            }
        }
    }
}

impl<T> Future for Wait<'_, T> {
    type Output = Result<T, TimedOut>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let wait = self.get_mut();
        let mut state = wait.shared.lock();
        if let Some(found) = (wait.find)(&state.gateway) {
            return Poll::Ready(Ok(found));
        }
        let deadline = wait.since.saturating_add(wait.patience);
        if wait.shared.now() >= deadline {
            let (what, hint) = (wait.what.clone(), hint(state.gateway.books()));
            return Poll::Ready(Err(TimedOut { what, patience: wait.patience, hint }));
        }
        state.waiters.push((deadline, context.waker().clone()));
        wait.shared.wake_by(&mut state, deadline);
        Poll::Pending
    }
}

/// The likeliest reason why nothing came.
fn hint(books: &Books) -> String {
    match (books.requests().last().and_then(|request| request.rejection()), books.violations().last()) {
        (Some(rejection), _) => format!("; it rejected the last request: {rejection}"),
        (_, Some(violation)) => format!("; the last breach of the session's rules: {violation}"),
        _ if books.logons().is_empty() => "; nobody has tried to log on".into(),
        _ => String::new(),
    }
}

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

impl<T> fmt::Debug for Wait<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Wait")
            .field("what", &self.what)
            .field("patience", &self.patience)
            .finish_non_exhaustive()
    }
}
