//! The records of pre-trade risk files.

use crate::Exchange;
use crate::Flag;

codes! {
    /// What a risk control limits or forbids. One that Floorlink's own gate has too has the same name there.
    Control {
        MaxOrderQty "1", MaxOrderNotional "2", GrossExecuted "3", GrossOpen "4", GrossTotal "5",
        Duplicates "6", BanIso "12", BanMarket "13", BanMarketOnOpenOrClose "14", BanEarlySession "17",
        BanLateSession "18", Restricted "19", NoShort "20", NoShortExempt "21",
        MaxPercentOfVolume "22", PriceProtection "23", EarlyLateMultiplier "24",
        ClosingMultiplier "25", OptionPriceProtection "26", ComplexOptionPriceProtection "27",
        RequireLocate "28", OrderRate "29", BanIsoIoc "30", BanIsoDay "31",
    }
    /// What NYSE does when a limit is breached.
    BreachAction { Notify "1", CancelAndBlock "2", Block "3" }
    /// The part that a firm plays for a risk entity.
    Role { EnteringFirm "E", ClearingFirm "C", FloorBroker "F" }
    /// What a person told NYSE's risk controls to do.
    Command { Block "B", Unblock "U", CancelOrders "N", CancelAuctionOrders "A", ApproveReinstatement "R" }
}

dictionary! { $ risk;
    sequence: text "The number that orders the events of a symbol.",
    exchange: Exchange "The market that logged the event.",
    date: date "The trading date.",
    time: instant "When it happened.",
    entity: free_text "The name of what is controlled: an MPID, perhaps narrowed by sub id, symbol or broker.",
    mpid: text "The entity's MPID.",
    sub_id: free_text "The entity's sub id, or its mnemonic on the older gateway.",
    floor_broker: text "The CRD number of the entity's floor broker.",
    clearing_number: text "The entity's clearing number.",
    control: Control "The control that this is about.",
    peak: decimal "The most credit that was in use, in dollars.",
    peak_time: instant "When the most credit was in use.",
    auction_gross: decimal "The dollars in auction-only orders at that time.",
    owner: text "The CRD number of the firm that set the limit.",
    owner_role: Role "The part that the limit's owner plays.",
    action: BreachAction "What NYSE does on a breach.",
    limit: decimal "The limit. It is -1 if it was removed or never set.",
    percent: whole "The percentage of the limit that was passed. From 100, it is a breach.",
    gross: decimal "The dollars in use.",
    notified: text "The CRD number of the firm that was told.",
    notified_role: Role "The part that the firm that was told plays.",
    command: Command "What was asked for.",
    user: text "The CRD number of the firm that asked.",
    user_role: Role "The part that the firm that asked plays.",
    low_limit: decimal "The daily volume below which a limit on the share of it does not apply.",
    notify_all: Flag "Whether the owner hears of other firms' controls on the entity.",
    reinstate_all: Flag "Whether the owner must approve reinstatement after any firm's control is breached.",
    reinstate_auto: Flag "A field that NYSE keeps for later.",
    view_all: Flag "Whether the owner may see other firms' controls on the entity.",
    may_set: Flag "Whether the owner may set controls on the entity.",
    email: free_text "Where notices go.",
    symbol: text "The security that the control is narrowed to.",
    window_micros: whole "The window of a limit on duplicates or on the order rate, in microseconds.",
    range: whole "The band of price or volume that the limit applies to.",
    percent_limit: whole "A limit that is a percentage, as for price protection.",
    low_percent_limit: whole "A field that NYSE keeps for later.",
    active: Flag "Whether the control is on.",
    multiplier: whole "What price protection is multiplied by outside the core session.",
}

macro_rules! risk_record {
    ($(#[$doc:meta])* $name:ident $code:literal: $($fields:tt)*) => {
        record! {
            $(#[$doc])* $name [$code] in risk, needs [date, time]:
            sequence, exchange, date, time, entity, mpid, sub_id, floor_broker, clearing_number, $($fields)*
        }
    };
}

risk_record! {
    /// An entity's peak use of credit over the day.
    DailyStats "RDS": control, peak, peak_time, auction_gross,
}

risk_record! {
    /// An entity passed a warning threshold of a credit limit, or the limit itself.
    Threshold "RTB":
    owner, owner_role, control, action, limit, percent, gross, auction_gross, notified, notified_role,
}

risk_record! {
    /// A person pulled a kill switch, or approved a reinstatement.
    ManualAction "RMAN": command, user, user_role,
}

risk_record! {
    /// An entity may trade again after a breach.
    Reinstatement "RRI":
}

risk_record! {
    /// A control as it stood at the start of the day, or as it was changed.
    Limit "RREF":
    owner, owner_role, control, action, limit, low_limit, notify_all, reinstate_all, reinstate_auto, view_all,
    may_set, email, symbol, window_micros, range, percent_limit, low_percent_limit, active, multiplier,
}

impl Threshold {
    /// Whether the limit itself was passed.
    pub fn is_breach(&self) -> bool {
        self.percent().is_some_and(|percent| percent >= 100)
    }
}

impl Limit {
    /// Whether the control applies: it has not been removed or turned off.
    pub fn is_in_force(&self) -> bool {
        let is_removed = self.limit() == Some((-1).into()) && self.percent_limit().unwrap_or(0) == 0;
        match self.active() {
            Some(Flag::No) => false,
            // A control that only forbids something has no limit to set.
            Some(Flag::Yes) if !self.control().is_some_and(|control| control.has_limit()) => true,
            _ => !is_removed,
        }
    }
}

impl Control {
    pub(crate) fn has_limit(&self) -> bool {
        matches!(self.code(), "1" | "2" | "3" | "4" | "5" | "6" | "22" | "29")
    }
}
