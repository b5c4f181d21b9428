//! Acts on the kills and releases that other processes ask for.
//!
//! It has a thread of its own, so that a kill works while the application holds up its runtime.

use std::io;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Arc, Weak};
use std::thread;
use std::time::Duration;

use floorlink_types::Now;

use super::shared::{Actor, Shared, is_synced};
use crate::Error;
use crate::core::Core;
use crate::risk::requests::{Filed, Inbox};

/// How often the folder is looked at.
const PERIOD: Duration = Duration::from_millis(50);

/// Acts on the requests that came while no client ran. Nothing may be dialled before this.
pub(super) fn catch_up(core: &mut Core, now: Now) -> Result<(), Error> {
    let Some(inbox) = inbox_of(core) else { return Ok(()) };
    let waiting = inbox.make().and_then(|()| inbox.waiting());
    for request in waiting.map_err(|error| core.journal_error(error.into()))? {
        request.act_on(core, now)?;
        core.engine_mut().journal_mut().sync_now().map_err(|_| core.journal_failure())?;
        inbox.confirm(&request).map_err(|error| core.journal_error(error.into()))?;
    }
    Ok(())
}

/// Starts to watch for requests, for as long as the client lives.
pub(super) fn spawn(shared: &Arc<Shared>) -> io::Result<()> {
    let Some(inbox) = inbox_of(&shared.lock().core) else { return Ok(()) };
    let (span, shared) = (shared.span.clone(), Arc::downgrade(shared));
    let watch = move || span.in_scope(|| watch(&inbox, &shared));
    thread::Builder::new().name("floorlink-switch".to_owned()).spawn(watch).map(drop)
}

fn inbox_of(core: &Core) -> Option<Inbox> {
    core.has_switch().then(|| Inbox::of(Path::new(&core.engine().journal().storage().name())))
}

fn watch(inbox: &Inbox, shared: &Weak<Shared>) {
    // Those that have been acted on, and whose files could not be removed.
    let (mut served, mut is_failing) = (Vec::new(), false);
    while shared.strong_count() > 0 {
        let round = inbox.waiting().map_err(|error| error.to_string()).and_then(|waiting| {
            served.retain(|request| waiting.contains(request));
            let mut outcome = Ok(());
            // One that fails must not keep a later kill from blocking orders.
            for request in waiting {
                if !served.contains(&request) {
                    match shared.upgrade().map_or(Err(Error::Stopped), |shared| serve(&request, &shared)) {
                        Ok(()) => served.push(request.clone()),
                        Err(Error::Stopped) => return Ok(false),
                        // Its keeper passes the request on to the leader.
                        Err(Error::Standby) => return Ok(true),
                        Err(error) => outcome = Err(error.to_string()),
                    }
                }
                outcome = outcome.and_then(|()| inbox.confirm(&request).map_err(|error| error.to_string()));
            }
            outcome.map(|()| true)
        });
        match &round {
            Ok(false) => return,
            Err(why) if !is_failing => tracing::error!("a kill or a release may go unconfirmed: {why}"),
            _ => {}
        }
        is_failing = round.is_err();
        thread::sleep(PERIOD);
    }
}

/// Acts on a request, and waits until the journal has it safe.
fn serve(request: &Filed, shared: &Shared) -> Result<(), Error> {
    let end = shared.act(Actor::Other, |state, now| {
        let core = &mut state.core;
        request.act_on(core, now).map(|()| core.engine_mut().journal_mut().request_sync())
    })?;
    loop {
        let state = shared.lock();
        match is_synced(&state.core, end) {
            ControlFlow::Break(true) => return Ok(()),
            ControlFlow::Break(false) => return Err(state.core.journal_failure()),
            ControlFlow::Continue(_) => drop(state),
        }
        thread::sleep(Duration::from_millis(1));
    }
}
