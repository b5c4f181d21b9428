//! `floorlink journal verify`.

use std::io::{self, Write};

use floorlink::journal::Verified;
use serde_json::{Value, json};

use crate::failure::Outcome;
use crate::output;
use crate::place::Place;
use crate::show::counted;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    place: Place,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Outcome {
    let (members, mut out) = (args.place.members()?, output::stdout());
    members.each(|member| {
        let found = super::open(&member.folder)?.verify()?;
        if args.json {
            writeln!(out, "{}", member.sign(to_json(&found)))?;
        } else {
            write!(out, "{}", members.prefix(member))?;
            write_text(&found, &mut out)?;
        }
        Ok(out.flush()?)
    })
}

fn write_text(found: &Verified, out: &mut impl Write) -> io::Result<()> {
    let counts = [
        (found.files, "file"),
        (found.records, "record"),
        (found.messages, "message"),
        (found.events, "event"),
    ];
    writeln!(out, "sound: {}", counts.map(|(count, noun)| counted(count, noun)).join(", "))?;
    for date in &found.not_refolded {
        writeln!(out, "{date} rests on files that have been moved away, so only its checksums were checked")?;
    }
    for fill in &found.dropped_fills {
        let (key, qty, price) = (fill.key(), fill.qty, fill.price);
        writeln!(
            out,
            "dropped fill {key}, {qty} at {price}: format version 1 took it for a repeat, so it has no event; \
             check that you have booked it"
        )?;
    }
    for (date, order) in &found.revised_orders {
        writeln!(out, "revised order {order} of {date}: its reports now give other events than were stored")?;
    }
    Ok(())
}

fn to_json(found: &Verified) -> Value {
    let dropped_fills = found.dropped_fills.iter().map(|fill| {
        json!({
            "exec_key": fill.key(), "exec_id": fill.id, "date": fill.date, "qty": fill.qty, "price": fill.price,
        })
    });
    let revised_orders =
        found.revised_orders.iter().map(|(date, order)| json!({ "date": date, "order": order }));
    json!({
        "event": "verified",
        "files": found.files,
        "records": found.records,
        "messages": found.messages,
        "events": found.events,
        "not_refolded": found.not_refolded,
        "dropped_fills": dropped_fills.collect::<Value>(),
        "revised_orders": revised_orders.collect::<Value>(),
    })
}

#[cfg(test)]
mod tests {
    use floorlink::journal::Journal;

    use super::*;

    #[test]
    fn a_dropped_fill_and_a_revised_order_are_named_in_text_and_in_json() {
        let journal = Journal::open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/frozen/v1/pillar")).unwrap();
        let Some(Ok(floorlink::Event::Filled(fill))) = journal.fills(None).unwrap().next() else {
            panic!("it starts with no fill")
        };
        let (order, fill, mut found) = (fill.order().id, *fill.execution(), Verified::default());
        found.dropped_fills.push(fill);
        found.revised_orders.push((fill.date, order));

        let mut text = Vec::new();
        write_text(&found, &mut text).unwrap();
        let text = String::from_utf8(text).unwrap();
        assert!(
            text.contains(&format!("dropped fill {}, {} at {}:", fill.key(), fill.qty, fill.price)),
            "{text}"
        );
        assert!(text.contains(&format!("revised order {order} of 2026-10-29:")), "{text}");
        let json = to_json(&found);
        assert_eq!(json["dropped_fills"][0]["exec_key"], fill.key().to_string());
        assert_eq!(json["dropped_fills"][0]["qty"], fill.qty.get());
        assert_eq!(json["revised_orders"], json!([{ "date": "2026-10-29", "order": order.as_str() }]));
    }
}
