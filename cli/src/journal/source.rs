//! The journals that a command reads: one folder, or those that a config names.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::anyhow;
use floorlink::group::SessionName;
use floorlink::journal::Journal;
use floorlink::operate::Folders;
use floorlink::{Error, JournalError, Printable, TradingDate};
use serde_json::Value;

use super::failure;
use crate::failure::{Failure, Outcome};

/// A journal's folder, which may not have one yet.
#[derive(Debug, Clone)]
pub struct Member {
    /// The session's name in its group. A lone session has none, nor does a group's own journal.
    pub via: Option<SessionName>,
    pub folder: PathBuf,
}

/// The journals of a session or of a group.
#[derive(Debug)]
pub struct Members {
    /// A group's own journal comes first.
    pub all: Vec<Member>,
    /// Whether it is all of a group.
    pub is_group: bool,
}

impl Members {
    pub fn lone(folder: PathBuf) -> Self {
        Self { all: vec![Member { via: None, folder }], is_group: false }
    }

    /// Only the keys that name folders are read, so a reader needs none of the config's lists or secrets.
    pub fn of_config(path: &Path) -> Result<Self, Failure> {
        Self::of(Folders::of_config(path).map_err(Failure::usage)?)
    }

    pub fn of(Folders { journal, sessions, .. }: Folders) -> Result<Self, Failure> {
        let mut members = Self { is_group: !sessions.is_empty(), ..Self::lone(journal) };
        for (name, folder) in sessions {
            members.all.push(Member { via: Some(name), folder: folder.map_err(Failure::usage)? });
        }
        Ok(members)
    }

    /// Opens those that have a journal, and `date` in it. A session that has never run is named on standard error.
    pub fn open(&self, date: Option<TradingDate>) -> Result<Vec<(&Member, Journal)>, Failure> {
        if !self.is_group {
            return self
                .all
                .iter()
                .map(|member| Ok((member, super::open_session(&member.folder)?)))
                .collect();
        }
        let mut opened = Vec::new();
        for member in &self.all {
            match member.open()? {
                Some(journal) if date.is_none() || has_day(&journal, date)? => opened.push((member, journal)),
                None if member.via.is_some() => {
                    let folder = member.folder.to_string_lossy();
                    writeln!(
                        io::stderr(),
                        "warning: {} has no journal in {}",
                        member.name(),
                        Printable(folder.as_bytes())
                    )?;
                }
                _ => {}
            }
        }
        match date {
            _ if !opened.is_empty() => Ok(opened),
            Some(date) => Err(Failure::usage(anyhow!("no journal of the group has anything of {date}"))),
            None => Err(Failure::usage(anyhow!("the group has no journal yet"))),
        }
    }

    /// Does `act` to each in turn, also after one has failed. The outcome has every failure, with its session.
    pub fn each(&self, mut act: impl FnMut(&Member) -> Outcome) -> Outcome {
        let outcomes = self.all.iter().map(|member| {
            act(member)
                .map_err(|failure| if self.is_group { failure.context(member.name()) } else { failure })
        });
        outcomes.filter_map(Result::err).reduce(Failure::and).map_or(Ok(()), Err)
    }

    /// What a line of text about `member` starts with.
    pub fn prefix(&self, member: &Member) -> String {
        if self.is_group { format!("{}: ", member.name()) } else { String::new() }
    }
}

impl Member {
    /// Its journal, unless it has yet to be made.
    pub fn open(&self) -> Result<Option<Journal>, Failure> {
        match Journal::open(&self.folder) {
            Err(Error::Journal { problem: JournalError::Empty, .. }) => Ok(None),
            Err(_) if self.folder.try_exists().is_ok_and(|exists| !exists) => Ok(None),
            opened => opened.map(Some).map_err(failure),
        }
    }

    /// What people call it within its group.
    pub fn name(&self) -> String {
        self.via.map_or_else(|| "the group".to_owned(), |via| via.to_string())
    }

    /// What a line of text about it starts with, if it is a session of a group.
    pub fn prefix(&self) -> String {
        self.via.map(|via| format!("{via}: ")).unwrap_or_default()
    }

    /// Adds `via` to a JSON object about it.
    pub fn sign(&self, mut object: Value) -> Value {
        if let (Some(via), Some(keys)) = (self.via, object.as_object_mut()) {
            keys.insert("via".to_owned(), via.as_str().into());
        }
        object
    }
}

fn has_day(journal: &Journal, date: Option<TradingDate>) -> Result<bool, Failure> {
    match journal.events(date) {
        Err(Error::Journal { problem: JournalError::NoSuchDay { .. }, .. }) => Ok(false),
        events => Ok(events.map(|_| true)?),
    }
}
