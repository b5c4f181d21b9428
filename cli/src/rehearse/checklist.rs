//! The steps, which sessions have them, and how they are chosen.

use std::borrow::Cow;
use std::io::{self, Write};

use anyhow::{Result, bail};
use floorlink::member::Market;
use floorlink::{Error, MarketMakerId, Printable, Refusal, RefusalCode};
use floorlink_simulator::Protocol::{self, *};
use serde_json::json;

use super::Args;
use super::order_types::{self, OrderType};
use super::session::Session;
use super::steps::{
    assisted, blocks, connection, crosses, day_end, orders, recovery, rules, throttle, trades,
};
use crate::output;
use crate::show::Format;

/// What a step that passed has seen, in words.
pub type StepOutcome = Result<String, Stop>;

/// Why a step did not pass.
#[derive(Debug)]
pub enum Stop {
    Failed(String),
    NotObserved(String),
    /// The session turns out not to have this step.
    DoesNotApply(String),
}

impl From<Refusal> for Stop {
    fn from(refusal: Refusal) -> Self {
        use RefusalCode::*;
        let why = format!("the client refused it: {refusal}");
        match refusal.code() {
            NotInEdition | NotForSession | NotOnMarket => Self::DoesNotApply(why),
            Limit | Blocked | Killed | NoMarketData | StalePrice | OrderFinished => Self::NotObserved(why),
            _ => Self::Failed(why),
        }
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error.to_string())
    }
}

pub struct Step {
    pub name: Cow<'static, str>,
    pub about: &'static str,
    /// The options that add it, unless it always runs.
    pub option: Option<&'static str>,
    action: Action,
}

enum Action {
    Run(fn(&mut Session) -> StepOutcome),
    Disputed(Option<Market>),
    Order(OrderType),
}

const ASSISTED: &str = "--assisted";
const BREAK_RULES: &str = "--break-rules";
const BLOCK_MPID: &str = "--break-rules --block-mpid";
const BLOCK_MPID_ASSISTED: &str = "--break-rules --block-mpid --assisted";
/// Stands for every order type in `--only` and `--skip`.
const ORDERS: &str = "orders";

pub const LOGON: Step = Step::new("logon", "Log on and recover", connection::logon);
pub const LOGOUT: Step = Step::new("logout", "Log out", connection::logout);

impl Step {
    const fn new(name: &'static str, about: &'static str, run: fn(&mut Session) -> StepOutcome) -> Self {
        Self { name: Cow::Borrowed(name), about, option: None, action: Action::Run(run) }
    }

    pub fn run(&self, session: &mut Session) -> StepOutcome {
        match &self.action {
            Action::Run(run) => run(session),
            Action::Disputed(market) => orders::disputed(session, *market),
            Action::Order(order_type) => orders::order_type(session, order_type),
        }
    }

    fn is_called(&self, name: &str) -> bool {
        self.name == name || name == ORDERS && matches!(self.action, Action::Order(_))
    }
}

/// A session's steps between the logon and the logout, in the order that they run.
pub fn of(protocol: Protocol, market: Option<Market>, market_maker: Option<MarketMakerId>) -> Vec<Step> {
    let (floor, binary, utpdirect) = (protocol == PillarFix, protocol == PillarBinary, protocol == UtpDirect);
    let (fix, texas) = (floor || protocol == PillarFixMember, market == Some(Market::Texas));

    let mut steps =
        vec![Step::new("heartbeat", "Stay idle while both ends show signs of life", connection::heartbeat)];
    steps.extend(order_types::of(protocol, market, market_maker).into_iter().map(|order_type| Step {
        name: format!("order-{}", order_type.constructor.replace('_', "-")).into(),
        about: "Send an order of this type, and cancel it",
        option: None,
        action: Action::Order(order_type),
    }));
    if !binary {
        let (name, about) = ("disputed-order".into(), "Send an order that a strict reading forbids");
        steps.push(Step { name, about, option: None, action: Action::Disputed(market) });
    }
    let (always, assisted, breaks) = (None, Some(ASSISTED), Some(BREAK_RULES));
    #[rustfmt::skip]
    let table: [(bool, Option<&str>, Step); 34] = [
        (true, always, Step::new("cancel", "Cancel a resting order", orders::cancel)),
        (true, always, Step::new("replace", "Replace an order's price", orders::replace)),
        (true, always, Step::new("modify", "Lower an order's quantity", orders::modify)),
        (true, always, Step::new("reject", "Draw a reject", orders::reject)),
        (true, always, Step::new("answer-order", "See whether a session message overtakes an answer", connection::answer_order)),
        (true, always, Step::new("fill", "Trade two of our orders with each other", trades::fill)),
        (true, always, Step::new("replace-after-fill", "Replace an order that is partly filled", trades::replace_after_fill)),
        (true, always, Step::new("replace-too-late", "Let a replace cross the last fill", trades::replace_too_late)),
        (true, always, Step::new("replace-to-filled", "Replace an order down to what has traded", trades::replace_to_filled)),
        (utpdirect, always, Step::new("replace-to-trade", "Replace an order so that it trades", trades::replace_to_trade)),
        (utpdirect, always, Step::new("partial-cancel", "Let a partial cancel cross a fill", trades::partial_cancel)),
        (floor, always, Step::new("cross", "Enter a Broker Cross, and cancel it once it is eligible", crosses::floor)),
        (floor, always, Step::new("cross-lapse", "Leave a Broker Cross untraded for its 20 seconds", crosses::lapse)),
        (texas, always, Step::new("cross", "Send a cross to the book", crosses::texas)),
        (!utpdirect, always, Step::new("bulk-cancel", "Cancel this session's orders in the test symbol", orders::bulk_cancel)),
        (true, always, Step::new("kill-switch", "Pull the kill switch, and release it", orders::kill_switch)),
        (true, always, Step::new("recovery", "Lose reports with the line, and recover them", recovery::lost_reports)),
        (true, always, Step::new("cancel-on-disconnect", "Cut the line under a resting order", recovery::cancel_on_disconnect)),
        (!utpdirect, always, Step::new("second-logon", "Log on while the gateway still has our connection", recovery::second_logon)),
        (true, always, Step::new("failover", "Move to the config's other address", recovery::failover)),
        (fix, breaks, Step::new("session-reject", "Send an order with an undefined tag", rules::session_reject)),
        (!fix, breaks, Step::new("skipped-number", "Skip a sequence number", rules::skipped_number)),
        (utpdirect, breaks, Step::new("skipped-first-number", "Skip a number right after a logon", rules::skipped_first_number)),
        (binary, breaks, Step::new("wrong-open", "Open TG at the wrong number", rules::wrong_open)),
        (binary, breaks, Step::new("silence", "Send nothing for three and a half seconds", rules::silence)),
        (binary, breaks, Step::new("throttle", "Send a burst of IOC orders, just above the throttle", throttle::throttle)),
        (!utpdirect, Some(BLOCK_MPID), Step::new("block", "Block the MPID, try a replace, and lift the block", blocks::block)),
        (true, assisted, Step::new("bust", "Have a fill busted after a replace", assisted::bust)),
        (!binary, assisted, Step::new("quick-bust", "Have an order filled, and the fill busted at once", assisted::quick_bust)),
        (true, assisted, Step::new("correction", "Have a fill's price corrected", assisted::correction)),
        (true, assisted, Step::new("restart", "Have the gateway restarted under a resting order", assisted::restart)),
        (utpdirect, assisted, Step::new("close", "Have the market closed under a resting order", day_end::close)),
        (true, assisted, Step::new("new-day", "Have the gateway start its next day", day_end::new_day)),
        (!utpdirect, Some(BLOCK_MPID_ASSISTED), Step::new("block-overnight", "Have the gateway start its next day under a block", blocks::overnight)),
    ];
    steps.extend(table.into_iter().filter(|row| row.0).map(|(_, option, step)| Step { option, ..step }));
    steps
}

/// Splits the steps into those to run and those left out. Naming a step is enough to add it, unless it blocks.
pub fn choose(steps: Vec<Step>, args: &Args) -> Result<(Vec<Step>, Vec<Step>)> {
    let is_step = |name: &&String| steps.iter().any(|step| step.is_called(name));
    let is_fixed = |name: &&String| [LOGON, LOGOUT].iter().any(|step| step.is_called(name));
    if let Some(name) = args.only.iter().filter(|it| !is_fixed(it)).chain(&args.skip).find(|it| !is_step(it))
    {
        let shown = Printable(&name.as_bytes()[..name.len().min(64)]);
        match is_fixed(&name) {
            true => bail!("the step \"{shown}\" cannot be skipped"),
            false => bail!("this session has no step \"{shown}\"; --list names its steps"),
        }
    }
    let blocks = |step: &&Step| matches!(step.option, Some(BLOCK_MPID | BLOCK_MPID_ASSISTED));
    if let Some(step) = steps.iter().filter(blocks).find(|step| args.only.iter().any(|it| step.is_called(it)))
        && !args.block_mpid
    {
        bail!("the step \"{}\" may block the MPID's other sessions too, so it needs {BLOCK_MPID}", step.name);
    }
    Ok(steps.into_iter().partition(|step| {
        let is_in = |names: &[String]| names.iter().any(|name| step.is_called(name));
        let is_wanted = match step.option {
            _ if !args.only.is_empty() => is_in(&args.only),
            Some(ASSISTED) => args.assisted,
            Some(BLOCK_MPID) => args.block_mpid,
            Some(BLOCK_MPID_ASSISTED) => args.block_mpid && args.assisted,
            Some(_) => args.break_rules,
            None => true,
        };
        is_wanted && !is_in(&args.skip)
    }))
}

pub fn list(steps: &[Step], format: Format) -> io::Result<()> {
    let mut out = output::stdout();
    for Step { name, about, option, .. } in [&LOGON].into_iter().chain(steps).chain([&LOGOUT]) {
        match (format, option) {
            (Format::Json, None) => writeln!(out, "{}", json!({ "step": name, "about": about }))?,
            (Format::Json, _) => {
                writeln!(out, "{}", json!({ "step": name, "about": about, "option": option }))?
            }
            (_, None) => writeln!(out, "{name:38} {about}")?,
            (_, Some(option)) => writeln!(out, "{name:38} {about} ({option})")?,
        }
    }
    out.flush()
}
