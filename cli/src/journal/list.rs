//! A day's orders and fills.

use std::io::Write;

use floorlink::group::SessionName;
use floorlink::{Event, OrderState};

use super::export::write_event;
use super::merge::Merged;
use super::table::Column::{Number, Text};
use super::table::{Column, Table, cell};
use super::{View, failure};
use crate::failure::Outcome;
use crate::output;
use crate::show::{self, Format};

#[derive(Debug, clap::Args)]
pub struct Orders {
    #[command(flatten)]
    view: View,
    /// Only those that have not ended: pending, open or unknown
    #[arg(long)]
    live: bool,
}

const ORDERS: [Column; 18] = [
    Text("via"),
    Text("order"),
    Text("session"),
    Text("status"),
    Text("side"),
    Number("qty"),
    Text("symbol"),
    Number("price"),
    Number("filled"),
    Number("leaves"),
    Number("average"),
    Text("type"),
    Text("tif"),
    Number("auction"),
    Text("entered"),
    Text("tag"),
    Text("exchange id"),
    Text("current id"),
];

const FILLS: [Column; 11] = [
    Text("time"),
    Text("via"),
    Text("event"),
    Text("order"),
    Text("session"),
    Text("side"),
    Number("qty"),
    Text("symbol"),
    Number("price"),
    Text("execution"),
    Text("refers to"),
];

/// Each session of a group shows its own newest day, so that no order which is still open is left out.
pub fn orders(Orders { view, live }: &Orders) -> Outcome {
    let (members, mut out, mut newest) = (view.place.members()?, output::stdout(), None);
    let mut table = Table::new(output::stdout(), ORDERS);
    for (member, journal) in members.open(view.date)? {
        let day = journal.day(view.date).map_err(failure)?;
        newest = newest.max(Some(day.date()));
        for order in day.orders().filter(|order| !(*live && order.status.is_finished())) {
            if view.json {
                let line = show::order(&order).with("ids", day.ids(&order)).with("via", member.via);
                writeln!(out, "{}", line.render(Format::Json))?;
            } else {
                table.add(order_row(member.via, &order))?;
            }
        }
    }
    if !view.json {
        table.finish(&format!("no {}orders on {}", if *live { "live " } else { "" }, cell(newest)))?;
    }
    Ok(out.flush()?)
}

/// What comes before any damage is printed, and then the error.
pub fn fills(view: &View) -> Outcome {
    let members = view.place.members()?;
    let journals = members.open(view.date)?;
    let newest = journals.iter().map(|(_, journal)| journal.newest_date()).collect::<Result<Vec<_>, _>>()?;
    let (date, mut fills) = (view.date.or(newest.iter().copied().max()), Merged::default());
    for ((member, journal), newest) in journals.iter().zip(newest) {
        if view.date.is_some() || date == Some(newest) {
            fills.add(member.via, journal.fills(date).map_err(failure)?);
        }
    }
    let mut damage = None;
    let mut fills = fills.map_while(|fill| fill.map_err(|error| damage = Some(error)).ok());
    let mut out = output::stdout();
    if view.json {
        fills.try_for_each(|(via, event)| write_event(&mut out, via, &event, None))?;
    } else {
        let mut table = Table::new(&mut out, FILLS);
        fills.filter_map(|(via, event)| fill_row(via, &event)).try_for_each(|row| table.add(row))?;
        let none =
            if damage.is_some() { "before the damage".to_owned() } else { format!("on {}", cell(date)) };
        table.finish(&format!("no fills {none}"))?;
    }
    out.flush()?;
    damage.map_or(Ok(()), |error| Err(error.into()))
}

fn session(order: &OrderState) -> String {
    cell(order.origin.and_then(|origin| origin.session))
}

fn order_row(via: Option<SessionName>, order: &OrderState) -> [String; ORDERS.len()] {
    [
        cell(via),
        order.id.to_string(),
        session(order),
        show::status(order),
        cell(order.side),
        order.qty.to_string(),
        cell(order.symbol),
        cell(order.price),
        order.filled.to_string(),
        order.leaves.to_string(),
        cell(order.average_price),
        cell(order.order_type),
        cell(order.time_in_force),
        cell(order.auction_price),
        cell(order.entry_time.map(show::clock)),
        cell(order.tag),
        cell(order.exchange_id),
        cell(Some(order.current_id).filter(|&id| id != order.id)),
    ]
}

fn fill_row(via: Option<SessionName>, event: &Event) -> Option<[String; FILLS.len()]> {
    let (Event::Filled(fill) | Event::Busted(fill) | Event::Corrected(fill)) = event else { return None };
    let execution = fill.execution();
    Some([
        show::clock(execution.time),
        cell(via),
        event.name().to_owned(),
        execution.order.to_string(),
        session(fill.order()),
        cell(execution.side),
        execution.qty.to_string(),
        cell(execution.symbol),
        execution.price.to_string(),
        execution.id.to_string(),
        cell(fill.refers_to()),
    ])
}
