//! How a command names a session or a group: with `--journal`, or with `--config` and perhaps `--via`.

use std::path::PathBuf;

use anyhow::anyhow;
use floorlink::ClOrdId;
use floorlink::group::SessionName;
use floorlink::operate::Folders;

use crate::failure::Failure;
use crate::journal::open_session;
use crate::journal::source::{Member, Members};

#[derive(Debug, clap::Args)]
pub struct Place {
    #[command(flatten)]
    path: JournalOrConfig,
    /// Only this session of the group
    #[arg(long, value_name = "NAME", conflicts_with = "journal")]
    via: Option<SessionName>,
}

#[derive(Debug, clap::Args)]
#[group(required = true, multiple = false)]
struct JournalOrConfig {
    /// The folder of a session's journal
    #[arg(long, value_name = "DIR")]
    journal: Option<PathBuf>,
    /// The config of a session or of a group, in place of --journal
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

/// What a [`Place`] names.
pub enum Named {
    /// One journal. With `--via`, the configs of the group's other sessions may be unreadable.
    One(Member),
    Group(Folders),
}

impl Place {
    pub fn of_config(config: PathBuf, via: Option<SessionName>) -> Self {
        Self { path: JournalOrConfig { journal: None, config: Some(config) }, via }
    }

    /// The folders that its config names, whatever `--via` says.
    pub fn folders(&self) -> Result<Option<Folders>, Failure> {
        self.path.config.as_ref().map(Folders::of_config).transpose().map_err(Failure::usage)
    }

    /// It opens no journal, so nothing that is wrong with one can hold up a kill.
    pub fn named(&self) -> Result<Named, Failure> {
        let lone = |folder| Ok(Named::One(Member { via: None, folder }));
        let Some(folders) = self.folders()? else {
            return lone(self.path.journal.clone().unwrap_or_default());
        };
        match (self.via, folders.sessions.is_empty()) {
            (None, true) => lone(folders.journal),
            (None, false) => Ok(Named::Group(folders)),
            (Some(_), true) => Err(Failure::usage(anyhow!("--via needs the config of a group"))),
            (Some(via), false) => {
                let missing = || anyhow!("the group has no session {via}; it has {}", names(&folders));
                let folder = folders.sessions.get(&via).ok_or_else(missing).map_err(Failure::usage)?;
                Ok(Named::One(Member { via: Some(via), folder: folder.clone().map_err(Failure::usage)? }))
            }
        }
    }

    /// Every journal that it names.
    pub fn members(&self) -> Result<Members, Failure> {
        match self.named()? {
            Named::One(member) => Ok(Members { all: vec![member], is_group: false }),
            Named::Group(folders) => Members::of(folders),
        }
    }

    /// The one session that a command is for. In a group it is the one that `--via` names, or else the one that has `order`.
    pub fn session(&self, order: Option<ClOrdId>) -> Result<Member, Failure> {
        match (self.named()?, order) {
            (Named::One(member), _) => open_session(&member.folder).map(|_| member),
            (Named::Group(folders), Some(order)) => session_with(order, folders),
            (Named::Group(folders), None) => {
                Err(Failure::usage(anyhow!("say which session with --via NAME: {}", names(&folders))))
            }
        }
    }
}

fn names(group: &Folders) -> String {
    group.sessions.keys().map(SessionName::as_str).collect::<Vec<_>>().join(", ")
}

/// A session that cannot be read may have the id too, so it fails the search.
fn session_with(order: ClOrdId, group: Folders) -> Result<Member, Failure> {
    let mut found = Vec::new();
    for (via, folder) in group.sessions {
        let search = || -> Result<_, Failure> {
            let member = Member { via: Some(via), folder: folder.map_err(Failure::usage)? };
            let day = member.open()?.map(|journal| journal.day(None)).transpose()?;
            Ok(day.and_then(|day| day.order(order)).map(|_| member))
        };
        let unread = || format!("name the order's session with --via NAME, as {via} cannot be searched");
        found.extend(search().map_err(|failure| failure.context(unread()))?);
    }
    match &found[..] {
        [] => Err(anyhow!("no order of the group has the id {order}").into()),
        [only] => Ok(only.clone()),
        several => {
            let names = several.iter().map(Member::name).collect::<Vec<_>>().join(" and ");
            Err(Failure::usage(anyhow!("{names} each have the id {order}; say which with --via NAME")))
        }
    }
}
