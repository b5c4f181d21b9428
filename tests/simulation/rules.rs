//! The limits of a run, as plain figures that the audit can judge by.

use std::time::Duration;

use fastrand::Rng;
use floorlink::risk::{Action, Credit, Limits, Notional, Percent, PriceProtection, Window};

use crate::plan::Dice;

/// About half of the orders name this account.
pub const ACCOUNT: &str = "ACME";
/// The window of both limits that count orders.
pub const WINDOW: Duration = Duration::from_secs(2);
pub const PRICE_AGE: Duration = Duration::from_secs(10);

/// The default is no limit at all. Sums are in dollars.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Rules {
    /// Whether they hold only the account's orders.
    pub is_narrow: bool,
    pub qty: Option<u64>,
    pub notional: Option<u64>,
    /// In thousandths of the reference price.
    pub band: Option<u64>,
    pub duplicates: Option<u64>,
    pub rate: Option<u64>,
    pub open: Option<u64>,
    pub total: Option<u64>,
    pub position: Option<u64>,
    pub action: Action,
}

impl Rules {
    /// A few limits, each of which a run's orders come up against.
    pub fn pick(rng: &mut Rng, is_narrow: bool) -> Self {
        let mut some = |figures: &[u64]| rng.one_in(3).then(|| rng.pick(figures));
        Self {
            is_narrow,
            qty: some(&[500, 700]),
            notional: some(&[6_024, 7_035]),
            band: some(&[1, 2]),
            duplicates: some(&[1, 2]),
            rate: some(&[3, 6]),
            open: some(&[9_000, 20_000]),
            total: some(&[15_000, 40_000]),
            position: some(&[800, 2_000]),
            action: rng.pick(&[Action::Refuse, Action::Refuse, Action::Block, Action::CancelAndBlock]),
        }
    }

    pub fn limits(&self) -> Limits {
        let credit = |dollars: u64| Credit::new(Notional::dollars(dollars)).action(self.action);
        let window = |most: u64| Window::new(most as u32, WINDOW.as_millis() as u32);
        let band = |tenths: u64| PriceProtection::new(Percent::from_nanos(u128::from(tenths) * 100_000_000));
        let mut own = Limits::new();
        own = self.qty.into_iter().fold(own, |own, it| own.max_order_qty(it as u32));
        own = self.notional.map(Notional::dollars).into_iter().fold(own, Limits::max_order_notional);
        own = self.band.map(band).into_iter().fold(own, Limits::price_protection);
        own = self.duplicates.map(window).into_iter().fold(own, Limits::duplicates);
        own = self.rate.map(window).into_iter().fold(own, Limits::order_rate);
        own = self.open.map(credit).into_iter().fold(own, Limits::gross_open);
        own = self.total.map(credit).into_iter().fold(own, Limits::gross_total);
        own = self.position.into_iter().fold(own, |own, it| own.max_position(it as u32));
        if own == Limits::new() {
            return own;
        }
        let all = if self.is_narrow { Limits::new().for_account(ACCOUNT.parse().unwrap(), own) } else { own };
        all.max_price_age_ms(PRICE_AGE.as_millis() as u32)
    }
}
