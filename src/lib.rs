#![doc = include_str!("../README.md")]
#![doc = include_str!("manual_links.html")]

mod any;
pub mod binary;
mod client;
mod config;
#[doc(hidden)]
pub mod core;
mod decision;
mod error;
mod event;
pub mod group;
pub mod journal;
mod json;
pub mod manual;
pub mod member;
pub mod operate;
mod order;
pub mod pillar;
pub mod preflight;
mod protocols;
mod records;
mod refusal;
pub mod risk;
pub mod risk_admin;
pub mod standby;
mod text_file;
pub mod transport;
pub mod utpdirect;
mod words;

pub use any::{AnyClient, AnyPrepared, AnyRequest, AnyTicket};
#[doc(hidden)]
pub use client::virtual_process::VirtualProcess;
pub use client::{Client, Events, Poller, Prepared, Request, Ticket};
pub use config::{Config, ConfigError, Hours, Pacing, Tls};
pub use decision::Decision;
pub use error::{Error, OrderError};
pub use event::{
    Alarm, Event, ExchangeRisk, Expiry, Fill, Halted, LimitAlert, Notice, Position, Refused, Update,
};
pub use floorlink_journal::JournalError;
pub use floorlink_orders::{OrderState, Origin, ParentTotals, Reason, SideTotals, Status};
pub use floorlink_session::{AlarmKind, Halt, HaltKind, SessionState};
#[doc(hidden)]
pub use floorlink_types::Now;
pub use floorlink_types::Printable;
pub use floorlink_types::ProtocolKind;
pub use floorlink_types::{
    Account, Badge, Calendar, ClOrdId, CompId, DayStart, DealId, ExecId, Execution, ExecutionKey, Firm,
    MarketMakerId, Mpid, Occurrence, OrderId, OrderTag, OrderType, OriginatorId, ParentId, Price, Problem,
    Qty, SeqNum, Side, Strategy, SubId, Symbol, Text, TimeInForce, TimeOfDay, Timestamp, TradingDate,
    UserData, ValueError,
};
pub use order::{Change, Order};
pub use protocols::registry::{
    BinaryEcho, DropCopy, Pillar, PillarBinary, PillarMember, RiskAdmin, UtpDirect,
};
pub use protocols::request::{OrderEntry, Protocol};
pub use refusal::{Refusal, RefusalCode};
