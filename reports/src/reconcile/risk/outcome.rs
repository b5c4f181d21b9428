//! Both sides' limits and breaches.

use floorlink_types::Timestamp;
use serde::{Serialize, Serializer};

use crate::Decimal;
use crate::risk::{BreachAction, Control};

/// NYSE's limits and breaches for the journal's firm, beside ours.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Risk {
    /// Each control that either side had in force at the close.
    pub limits: Vec<ControlLimits>,
    /// Both sides' events, in the order of time.
    pub events: Vec<RiskEvent>,
}

/// Both sides' limits on one thing.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ControlLimits {
    /// What is limited. It serializes as a word, such as `gross_open`.
    #[serde(serialize_with = "as_word")]
    pub control: Control,
    /// Ours, of which there is one for each scope.
    pub ours: Vec<LimitInForce>,
    /// NYSE's, of which there is one for each entity, owner, action, symbol and range.
    pub theirs: Vec<LimitInForce>,
}

/// One limit, ours or NYSE's.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct LimitInForce {
    /// The part of the firm that it applies to: NYSE's risk entity, or our scope.
    pub entity: String,
    /// The security that it is narrowed to.
    pub symbol: Option<String>,
    /// NYSE's number for the band of price or volume that it is narrowed to.
    pub range: Option<u64>,
    /// Shares, dollars, orders, a percentage or a multiplier, as the control implies. One that only
    /// forbids has none.
    pub limit: Option<Decimal>,
    /// What follows a breach, unless the order is only refused. It serializes as a word, such as `block`.
    #[serde(serialize_with = "as_word_or_null")]
    pub action: Option<BreachAction>,
}

impl LimitInForce {
    /// A limit on all of an entity's orders, which refuses those that would pass it.
    pub fn new(entity: &str, limit: Option<Decimal>) -> Self {
        Self { entity: entity.to_owned(), symbol: None, range: None, limit, action: None }
    }
}

/// A warning, a breach, an action by hand or a reinstatement.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RiskEvent {
    /// When it happened.
    pub time: Timestamp,
    /// Whether it is our gate's, and not NYSE's.
    pub is_ours: bool,
    /// Whether a limit was passed, or would have been.
    pub is_breach: bool,
    /// The control that it is about. It serializes as a word, such as `gross_open`.
    #[serde(serialize_with = "as_word_or_null")]
    pub control: Option<Control>,
    /// What happened, in words.
    pub detail: String,
}

fn as_word<S: Serializer>(code: &impl ToString, serializer: S) -> Result<S::Ok, S::Error> {
    as_word_or_null(&Some(code.to_string()), serializer)
}

fn as_word_or_null<S: Serializer>(code: &Option<impl ToString>, serializer: S) -> Result<S::Ok, S::Error> {
    code.as_ref().map(|code| code.to_string().replace(' ', "_")).serialize(serializer)
}
