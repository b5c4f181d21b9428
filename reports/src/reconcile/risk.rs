//! Sets a risk file's limits and events beside each journal's.

use std::collections::BTreeMap;

use floorlink_types::Timestamp;

use super::ledger::{Ledger, printable};
use super::outcome::{ExchangeLimit, LeftOut, Limits, Risk, RiskEvent};
use super::{Enter, Firms, Gateway, Journal};
use crate::risk::{Control, Limit};
use crate::{Decimal, Record};

/// What tells one of NYSE's limits from another on the same thing.
const LIMIT_KEY: [&str; 6] = ["entity", "exchange", "owner", "action", "symbol", "range"];

#[derive(Default)]
struct Theirs {
    /// The last word on each limit.
    limits: BTreeMap<(Control, [String; 6]), Limit>,
    events: Vec<RiskEvent>,
}

#[derive(Default)]
pub(super) struct Risks {
    chosen: Vec<usize>,
    by_ledger: BTreeMap<usize, Theirs>,
}

fn stated(value: Option<impl ToString>) -> String {
    value.map_or_else(|| "?".to_owned(), |value| value.to_string())
}

fn event(record: &Record) -> Option<RiskEvent> {
    let (time, is_breach, control, what): (Option<Timestamp>, _, _, _) = match record {
        Record::Threshold(it) => {
            let (gross, percent, limit) = (stated(it.gross()), stated(it.percent()), stated(it.limit()));
            (
                it.time(),
                it.is_breach(),
                it.control(),
                format!("{gross} passed {percent}% of the limit of {limit}"),
            )
        }
        Record::ManualAction(it) => (it.time(), false, None, format!("by hand: {}", stated(it.command()))),
        Record::Reinstatement(it) => (it.time(), false, None, "reinstated".to_owned()),
        _ => return None,
    };
    let detail = printable(&format!("{}: {what}", stated(record.row().named("entity"))));
    Some(RiskEvent { time: time?, is_ours: false, is_breach, control, detail })
}

impl<'a> Enter<'a> for Risks {
    fn begin(&mut self, _: &[Ledger<'a>], chosen: &[usize]) {
        self.chosen = chosen.to_vec();
    }

    fn enter(
        &mut self,
        record: &Record,
        _: u32,
        ledgers: &mut [Ledger<'a>],
        firms: &mut Firms,
        out: &mut LeftOut,
    ) {
        let row = record.row();
        let mut is_ours = false;
        for &at in &self.chosen {
            let journal = ledgers[at].journal;
            if record.date() != Some(journal.date) {
                return out.other_days += 1;
            }
            // On the older gateway, a firm's mnemonic is the entity's sub id.
            let is_mnemonic = matches!(journal.gateway, Gateway::UtpDirect { .. });
            let is_named =
                |field| row.named(field).is_some_and(|it| journal.firms.iter().any(|firm| firm == it));
            if !(is_named("mpid") || (is_mnemonic && is_named("sub_id"))) {
                continue;
            }
            is_ours = true;
            let theirs = self.by_ledger.entry(at).or_default();
            theirs.events.extend(event(record));
            if let Record::Limit(limit) = record
                && let Some(control) = limit.control()
            {
                let key = LIMIT_KEY.map(|field| row.named(field).unwrap_or_default().to_owned());
                let last = theirs.limits.entry((control, key)).or_insert_with(|| limit.clone());
                if limit.time() >= last.time() {
                    *last = limit.clone();
                }
            }
        }
        firms.has_ours |= is_ours;
        if !is_ours {
            firms.saw(row.named("mpid"));
            out.of_others(None);
        }
    }
}

impl Risks {
    /// Both sides' limits and events, if a risk file had any record of the journal's firm.
    pub fn close(&mut self, ledger: usize, journal: &Journal) -> Option<Risk> {
        let Theirs { limits, mut events } = self.by_ledger.remove(&ledger)?;
        let unset = |control: &Control| Limits { control: control.clone(), ours: None, theirs: Vec::new() };
        let mut pairs = BTreeMap::new();
        for (control, limit) in &journal.limits {
            pairs.insert(control.clone(), Limits { ours: Some(*limit), ..unset(control) });
        }
        for ((control, [entity, ..]), it) in limits.into_iter().filter(|(_, limit)| limit.is_in_force()) {
            let percent =
                it.percent_limit().filter(|&percent| percent > 0).and_then(|it| i64::try_from(it).ok());
            let limit = percent.map(Decimal::from).or(it.limit().filter(|&limit| limit >= Decimal::ZERO));
            let theirs = ExchangeLimit { entity: printable(&entity), limit, action: it.action() };
            pairs.entry(control).or_insert_with_key(unset).theirs.push(theirs);
        }
        events.extend(journal.breaches.iter().map(|it| RiskEvent {
            time: it.time,
            is_ours: true,
            is_breach: true,
            control: it.control.clone(),
            detail: it.detail.clone(),
        }));
        // NYSE lists an event once for each firm that it told.
        events.sort_by(|one, other| (one.time, &one.detail).cmp(&(other.time, &other.detail)));
        events.dedup_by(|one, other| !one.is_ours && one == other);
        Some(Risk { limits: pairs.into_values().collect(), events })
    }
}
