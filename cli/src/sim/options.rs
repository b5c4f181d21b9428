//! The options of `floorlink sim`, and the settings that they make.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::str::FromStr;
use std::time::SystemTime;

use clap::ValueEnum;
use floorlink::{Price, Qty, Symbol, TimeOfDay, Timestamp, ValueError};
use floorlink_simulator::{Assumption, DayKind, Edition, Fills, Market, SessionKind, Settings};

use super::{DROP_COPY, RISK_ADMIN, SESSION};

/// Run a simulated gateway until interrupted, and print a config that connects to it
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:
  floorlink sim --protocol pillar-fix-member --fill half > desk.toml
  FLOORLINK_PASSWORD=any floorlink trade --config desk.toml    # in another terminal")]
pub struct Args {
    /// The gateway's protocol
    #[arg(long)]
    pub(super) protocol: Protocol,

    /// Where to listen; port 0 is any free one
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:0", value_parser = address)]
    pub(super) listen: SocketAddr,

    /// How much of each new order the simulator fills
    #[arg(long, default_value = "none")]
    pub(super) fill: Fill,

    /// The market of a member's gateway: nyse, american, national, arca or texas [default: nyse]
    #[arg(long)]
    pub(super) market: Option<Market>,

    /// The edition of Pillar's floor broker specification [default: 2.6]
    #[arg(long)]
    pub(super) edition: Option<PillarEdition>,

    /// The kind of floor broker's session [default: oms]
    #[arg(long)]
    pub(super) session: Option<PillarSession>,

    /// Feed a Pillar drop copy too, and write a config for it to this file
    #[arg(long, value_name = "FILE")]
    pub(super) drop_copy: Option<PathBuf>,

    /// Serve a risk admin session of the binary gateway too, and write a config for it to this file
    #[arg(long, value_name = "FILE")]
    pub(super) risk_admin: Option<PathBuf>,

    /// The symbols that the binary gateway lists [default: IBM,BRK.B,GE,KO,XYZ,NTEST]
    #[arg(long, value_delimiter = ',')]
    pub(super) symbols: Vec<Symbol>,

    /// Follow the trading day, from a time in New York today such as 15:49, from a moment such as
    /// 2026-12-22T14:29:00Z, or from `now`
    #[arg(long, value_name = "TIME", value_parser = start)]
    pub(super) clock: Option<Start>,

    /// Take the cancel of an on-close order until 15:58, which NYSE allows only to correct an error
    #[arg(long, requires = "clock")]
    pub(super) cancels_for_errors: bool,

    /// Give a symbol a tick of its own, and check every price against its tick
    #[arg(long, value_name = "SYMBOL=PRICE", value_parser = of_symbol::<Price>)]
    pub(super) tick: Vec<(Symbol, Price)>,

    /// Give a symbol a round lot other than 100
    #[arg(long, value_name = "SYMBOL=SHARES", value_parser = of_symbol::<Qty>)]
    pub(super) round_lot: Vec<(Symbol, Qty)>,

    /// Listen on a backup address too, for `failover`
    #[arg(long)]
    pub(super) backup: bool,

    /// Keep each Broker Cross waiting until the command `eligible`
    #[arg(long, requires = "control")]
    pub(super) hold_crosses: bool,

    /// Take the other reading of these assumptions about the gateway
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub(super) contradict: Vec<Assumption>,

    /// Take commands on standard input, such as `open`, `close`, `fill` and `cut`; `help` lists them
    #[arg(long)]
    pub(super) control: bool,

    /// On stopping, write NYSE's end-of-day file into this folder, for `floorlink reconcile`
    #[arg(long, value_name = "FOLDER")]
    pub(super) reports: Option<PathBuf>,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Protocol {
    PillarFixMember,
    PillarBinary,
    PillarFix,
    Utpdirect,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Fill {
    /// Orders rest until they meet another
    None,
    /// Half, which leaves something to replace or cancel
    Half,
    /// Every share
    All,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum PillarEdition {
    #[value(name = "1.0")]
    First,
    #[value(name = "2.6")]
    Current,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum PillarSession {
    /// Orders, crosses and routes to algos
    Oms,
    /// Orders alone, each with a CATIMID
    Fba,
}

/// Where the gateway's clock starts.
#[derive(Debug, Clone, Copy)]
pub(super) enum Start {
    /// On a day that NYSE's calendar governs.
    At(Timestamp),
    /// Today, which is then a full trading day.
    Today(Timestamp),
}

fn start(text: &str) -> Result<Start, String> {
    let now = Timestamp::from(SystemTime::now());
    match (text, text.parse::<TimeOfDay>(), text.parse()) {
        ("now", ..) => Ok(Start::At(now)),
        (.., Ok(moment)) => Ok(Start::At(moment)),
        (_, Ok(time), _) if text.len() <= "15:49:00.000".len() => {
            Ok(Start::Today(now.trading_date().at(time)))
        }
        _ => Err("give a time such as 15:49, a moment such as 2026-12-22T14:29:00Z, or `now`".into()),
    }
}

fn of_symbol<T: FromStr<Err = ValueError> + Default + PartialEq>(text: &str) -> Result<(Symbol, T), String> {
    let (symbol, value) = text.split_once('=').ok_or("give a symbol, `=` and a value")?;
    let words = |error: ValueError| error.to_string();
    let (symbol, value) = (symbol.parse().map_err(words)?, value.parse().map_err(words)?);
    if value == T::default() { Err("the value must be above zero".into()) } else { Ok((symbol, value)) }
}

fn address(text: &str) -> Result<SocketAddr, String> {
    let first = text.to_socket_addrs().ok().and_then(|mut addresses| addresses.next());
    first.ok_or_else(|| "give a host and a port, such as 127.0.0.1:9878".into())
}

/// Refuses an option that the chosen gateway has no use for.
pub(super) fn check_options(args: &Args) -> anyhow::Result<()> {
    use Protocol::{PillarBinary, PillarFix, PillarFixMember, Utpdirect};
    let options: [(&str, bool, &[Protocol]); 8] = [
        ("hold-crosses", args.hold_crosses, &[PillarFix]),
        ("edition", args.edition.is_some(), &[PillarFix]),
        ("session", args.session.is_some(), &[PillarFix]),
        ("market", args.market.is_some(), &[PillarFixMember, PillarBinary]),
        ("symbols", !args.symbols.is_empty(), &[PillarBinary]),
        ("risk-admin", args.risk_admin.is_some(), &[PillarBinary]),
        ("drop-copy", args.drop_copy.is_some(), &[PillarFix, PillarFixMember, PillarBinary]),
        ("reports", args.reports.is_some(), &[PillarFix, Utpdirect]),
    ];
    for (option, is_given, protocols) in options {
        let names = protocols.iter().filter_map(|it| Some(it.to_possible_value()?.get_name().to_owned()));
        let names = names.collect::<Vec<_>>().join(" or ");
        anyhow::ensure!(
            !is_given || protocols.contains(&args.protocol),
            "--{option} is only for --protocol {names}"
        );
    }
    Ok(())
}

pub(super) fn settings(args: &Args) -> anyhow::Result<Settings> {
    let edition = if args.edition == Some(PillarEdition::First) { Edition::V1_0 } else { Edition::V2_6 };
    let kind = if args.session == Some(PillarSession::Fba) { SessionKind::Fba } else { SessionKind::Oms };
    let mut settings = match args.protocol {
        Protocol::PillarFixMember => Settings::member(args.market.unwrap_or(Market::Nyse)),
        Protocol::PillarFix => Settings::pillar().edition(edition).session(SESSION.parse()?, kind),
        Protocol::PillarBinary => Settings::binary(args.market.unwrap_or(Market::Nyse)),
        Protocol::Utpdirect => Settings::utpdirect(),
    };
    if !args.symbols.is_empty() {
        settings = settings.symbols(args.symbols.iter().copied());
    }
    if args.risk_admin.is_some() {
        settings = settings.session(RISK_ADMIN.parse()?, SessionKind::RiskAdmin);
    }
    if args.drop_copy.is_some() {
        settings = settings.session(DROP_COPY.parse()?, SessionKind::DropCopy);
    }
    if let Some(Start::Today(start)) = args.clock {
        settings = settings.day(start.trading_date(), DayKind::Full);
    }
    settings = args.tick.iter().fold(settings, |it, &(symbol, tick)| it.tick_of(symbol, tick));
    settings = args.round_lot.iter().fold(settings, |it, &(symbol, shares)| it.round_lot_of(symbol, shares));
    for &assumption in &args.contradict {
        let name = assumption.name();
        anyhow::ensure!(
            assumption.concerns(settings.protocol()),
            "{name} is no assumption about this protocol"
        );
        settings = settings.contradict(assumption);
    }
    settings = settings.trading_hours(args.clock.is_some()).cancels_for_errors(args.cancels_for_errors);
    Ok(settings.hold_crosses(args.hold_crosses).fills(match args.fill {
        Fill::None => Fills::Never,
        Fill::Half => Fills::Half,
        Fill::All => Fills::Whole,
    }))
}
