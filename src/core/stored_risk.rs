//! How the risk gate's values are laid out in the journal. These forms are kept for good.

use floorlink_orders::risk::{Action, Breach, Control, Figure, Lack, Notional, Owner, Percent, Scope};
use floorlink_session::journal::{Stored, take};
use floorlink_types::{Account, Firm, Mpid, Price, SubId};

use super::stored::put;
use crate::risk::Proposal;

/// Gives a stored form to a type of another crate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Kept<T>(pub(crate) T);

/// Each of an owner's names is its length, which is zero for none, and its bytes.
impl Stored<'_> for Kept<Owner> {
    #[inline]
    fn put(&self, out: &mut Vec<u8>) {
        let Owner { mpid, firm, sub_id, account, .. } = &self.0;
        put_name(mpid.as_ref().map(Mpid::as_bytes), out);
        put_name(firm.as_ref().map(Firm::as_bytes), out);
        put_name(sub_id.as_ref().map(SubId::as_bytes), out);
        put_name(account.as_ref().map(Account::as_bytes), out);
    }

    #[inline]
    fn take(input: &mut &[u8]) -> Option<Self> {
        let (mpid, firm) = (take_name(input, Mpid::from_ascii)?, take_name(input, Firm::from_ascii)?);
        let (sub_id, account) =
            (take_name(input, SubId::from_ascii)?, take_name(input, Account::from_ascii)?);
        Some(Self(Owner::new(mpid, firm, sub_id, account)))
    }
}

#[inline(always)]
fn put_name(name: Option<&[u8]>, out: &mut Vec<u8>) {
    out.push(name.map_or(0, <[u8]>::len) as u8);
    if let Some(name) = name {
        out.extend_from_slice(name);
    }
}

#[inline(always)]
fn take_name<T, E>(input: &mut &[u8], read: impl FnOnce(&[u8]) -> Result<T, E>) -> Option<Option<T>> {
    match usize::from(take::<u8>(input)?) {
        0 => Some(None),
        length => read(input.split_off(..length)?).ok().map(Some),
    }
}

impl Stored<'_> for Kept<Proposal> {
    fn put(&self, out: &mut Vec<u8>) {
        let Proposal { id, order, side, symbol, qty, price, owner } = self.0;
        put!(out, id, order, side, symbol, qty, price, Kept(owner));
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        let (id, order, side, symbol) = (take(input)?, take(input)?, take(input)?, take(input)?);
        let (qty, price, Kept(owner)) = (take(input)?, take(input)?, take(input)?);
        Some(Self(Proposal { id, order, side, symbol, qty, price, owner }))
    }
}

/// A figure is the number of its unit, and sixteen bytes: a count, or billionths.
impl Stored<'_> for Kept<Figure> {
    fn put(&self, out: &mut Vec<u8>) {
        let (unit, number): (u8, u128) = match self.0 {
            Figure::Shares(shares) => (1, shares.into()),
            Figure::Orders(orders) => (2, orders.into()),
            Figure::Symbols(symbols) => (3, symbols.into()),
            Figure::Dollars(sum) => (4, sum.nanos()),
            Figure::Price(price) => (5, price.nanos().into()),
            Figure::Percent(percent) => (6, percent.nanos()),
            other => unreachable!("{other:?} has no stored form"),
        };
        put!(out, unit, number as u64, (number >> 64) as u64);
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        let (unit, low, high): (u8, u64, u64) = (take(input)?, take(input)?, take(input)?);
        let number = u128::from(high) << 64 | u128::from(low);
        Some(Self(match unit {
            1 => Figure::Shares(low),
            2 => Figure::Orders(low),
            3 => Figure::Symbols(low),
            4 => Figure::Dollars(Notional::from_nanos(number)),
            5 => Figure::Price(Price::from_nanos(low)?),
            6 => Figure::Percent(Percent::from_nanos(number)),
            _ => return None,
        }))
    }
}

/// Each of these is stored as its place in its list.
const ACTIONS: [Action; 4] = [Action::Notify, Action::Refuse, Action::Block, Action::CancelAndBlock];
const LACKS: [Option<Lack>; 4] = [None, Some(Lack::Price), Some(Lack::FreshPrice), Some(Lack::Volume)];

fn place_in<T: PartialEq>(list: &[T], value: T) -> u8 {
    list.iter().position(|known| *known == value).expect("the list has every value") as u8
}

impl Stored<'_> for Kept<Breach> {
    fn put(&self, out: &mut Vec<u8>) {
        let Breach { control, scope, limit, figure, symbol, lack, action, .. } = self.0;
        let (kind, name) = scope.parts();
        put!(out, control.as_str(), kind, name, limit.map(Kept), figure.map(Kept), symbol);
        put!(out, place_in(&LACKS, lack), place_in(&ACTIONS, action));
    }

    fn take(input: &mut &[u8]) -> Option<Self> {
        let control = Control::from_word(take(input)?)?;
        let mut breach = Breach::bare(control, Scope::from_parts(take(input)?, take(input)?)?);
        for figure in [&mut breach.limit, &mut breach.figure] {
            *figure = take::<Option<Kept<Figure>>>(input)?.map(|kept| kept.0);
        }
        breach.symbol = take(input)?;
        breach.lack = *LACKS.get(usize::from(take::<u8>(input)?))?;
        breach.action = *ACTIONS.get(usize::from(take::<u8>(input)?))?;
        Some(Self(breach))
    }
}
