//! What a verb is given to act on.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, anyhow};
use floorlink::group::Group;
use floorlink::{Client, Protocol};
use tokio::runtime::Handle;

use super::backlog::Backlog;
use super::grammar::{Form, Reply, Verb, Words, hint};
use super::target::Target;

/// Whatever acts on the words of a line: one session's verbs, or a group's.
pub trait Interpreter {
    fn forms(&self) -> Vec<Form>;

    /// Acts on the verb `name`, and the words after it.
    fn act(&self, name: &str, rest: &[String]) -> Result<Reply>;
}

/// What the verbs need that a session and a group both have.
#[derive(Clone)]
pub struct Desk {
    pub target: Target,
    /// The group that the target is one session of.
    pub group: Option<Group>,
    /// The file that its config came from.
    pub config: PathBuf,
    pub backlog: Arc<Backlog>,
    pub runtime: Handle,
}

impl Desk {
    /// Whether a kill blocks the target's orders: its own, or its group's.
    pub fn is_killed(&self) -> bool {
        self.target.is_killed() || self.is_group_killed()
    }

    /// Whether the target is one session of a group that is killed.
    pub fn is_group_killed(&self) -> bool {
        self.group.as_ref().is_some_and(Group::is_killed)
    }

    /// Waits for a call that writes to a journal. A signal shuts the target down, which ends the call.
    pub fn record<T, E: Into<anyhow::Error>>(&self, call: impl Future<Output = Result<T, E>>) -> Result<T> {
        self.target.record(&self.runtime, call)
    }
}

/// A session, and the verbs that it takes.
pub struct Console<P: Protocol> {
    pub client: Client<P>,
    pub desk: Desk,
    pub verbs: Vec<Verb<P>>,
}

impl<P: Protocol> Console<P> {
    /// As [`Desk::record`].
    pub fn record<T, E: Into<anyhow::Error>>(&self, call: impl Future<Output = Result<T, E>>) -> Result<T> {
        self.desk.record(call)
    }

    pub fn verb(&self, name: &str) -> Result<&Verb<P>> {
        self.verbs.iter().find(|verb| verb.form.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
            let hint = hint(name, self.verbs.iter().map(|verb| verb.form.name), "help");
            anyhow!("a {} session has no verb \"{name}\"; {hint}", P::KIND)
        })
    }
}

impl<P: Protocol> Interpreter for Console<P> {
    fn forms(&self) -> Vec<Form> {
        self.verbs.iter().map(|verb| verb.form.clone()).collect()
    }

    fn act(&self, name: &str, rest: &[String]) -> Result<Reply> {
        let verb = self.verb(name)?;
        (verb.act)(self, &Words::read(&verb.form, rest)?)
    }
}
