//! What the commands need to know of each kind of session. Only `trade` and `reconcile` have more code for each.

use anyhow::{Context, ensure};
use floorlink::ProtocolKind;

use crate::failure::WrongUsage;

const OF_A_GROUP: &str =
    "that is a group's own journal, which has none of its sessions' orders; name the group with --config";

/// How a session's messages are encoded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Fix,
    UtpDirect,
    Binary,
}

#[derive(Debug)]
pub struct ProtocolInfo {
    kind: ProtocolKind,
    /// The value of `protocol` in its config.
    pub config_name: &'static str,
    pub encoding: Encoding,
    pub is_drop_copy: bool,
    pub sends_orders: bool,
    pub has_password: bool,
    /// Whether the gateway locks an address out after too many logons or session rejects.
    pub has_lockout: bool,
}

const PILLAR: ProtocolInfo = ProtocolInfo {
    kind: ProtocolKind::Pillar,
    config_name: "pillar-fix",
    encoding: Encoding::Fix,
    is_drop_copy: false,
    sends_orders: true,
    has_password: true,
    has_lockout: true,
};

const BINARY: ProtocolInfo = ProtocolInfo {
    kind: ProtocolKind::PillarBinary,
    config_name: "pillar-binary",
    encoding: Encoding::Binary,
    ..PILLAR
};

const PROTOCOLS: &[ProtocolInfo] = &[
    PILLAR,
    ProtocolInfo { kind: ProtocolKind::PillarMember, config_name: "pillar-fix-member", ..PILLAR },
    ProtocolInfo { kind: ProtocolKind::DropCopy, is_drop_copy: true, sends_orders: false, ..PILLAR },
    BINARY,
    ProtocolInfo { kind: ProtocolKind::BinaryEcho, is_drop_copy: true, sends_orders: false, ..BINARY },
    ProtocolInfo { kind: ProtocolKind::RiskAdmin, sends_orders: false, ..BINARY },
    ProtocolInfo {
        kind: ProtocolKind::UtpDirect,
        config_name: "utpdirect",
        encoding: Encoding::UtpDirect,
        is_drop_copy: false,
        sends_orders: true,
        has_password: false,
        has_lockout: false,
    },
    // A group's own journal has no messages, so any encoding will do.
    ProtocolInfo {
        kind: ProtocolKind::Group,
        config_name: "group",
        sends_orders: false,
        has_password: false,
        has_lockout: false,
        ..PILLAR
    },
];

impl ProtocolInfo {
    /// It refuses a group's own journal, which would pass for that of a session with no orders.
    pub fn of(kind: ProtocolKind) -> anyhow::Result<&'static Self> {
        ensure!(kind != ProtocolKind::Group, WrongUsage(OF_A_GROUP));
        Self::of_session_or_group(kind)
    }

    /// It fails for a kind that has no row, and never takes it for another.
    pub fn of_session_or_group(kind: ProtocolKind) -> anyhow::Result<&'static Self> {
        let row = PROTOCOLS.iter().find(|row| row.kind == kind);
        row.with_context(|| format!("this command does not support a {kind} session"))
    }
}
