//! The steps. Each says what it saw, and notes the assumptions that it showed. None needs to end its orders.

pub mod assisted;
pub mod blocks;
pub mod connection;
pub mod crosses;
pub mod day_end;
pub mod orders;
pub mod recovery;
pub mod rules;
pub mod throttle;
pub mod trades;

use std::time::Duration;

use super::checklist::Stop;
use super::session::Session;

/// How long we wait for a message that would come right behind another, if the gateway sent it at all.
const MOMENT: Duration = Duration::from_millis(300);

/// Stops a step that must see or edit messages on the line.
fn need_plain_tcp(session: &Session) -> Result<(), Stop> {
    match session.line.is_readable() {
        true => Ok(()),
        false => Err(Stop::NotObserved("under TLS the line's messages cannot be seen".into())),
    }
}
