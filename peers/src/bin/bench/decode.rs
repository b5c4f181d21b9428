//! Checks each fill's BodyLength and CheckSum, and reads seven of its fields as typed values.

use std::hint::black_box;

use anyhow::{Context, Result, anyhow, bail, ensure};
use fefix::tagvalue::FieldAccess;
use fixlite::AsFixStr;
use floorlink_peers::quickfix;
use pillar_fix::Frame;
use pillar_fix::message::ExecutionReport;

use crate::Options;
use crate::report::Report;
use crate::timing::{Contender, race};

const FILLS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/bench/fills.fix");
const ROUNDS: usize = 301;

pub fn measure(report: &mut Report, _: Options) -> Result<()> {
    let file = std::fs::read(FILLS).with_context(|| format!("cannot read {FILLS}"))?;
    let fills: Vec<&[u8]> = file.split(|&byte| byte == b'\n').filter(|line| !line.is_empty()).collect();
    ensure!(!fills.is_empty(), "{FILLS} has no messages");
    let contenders = vec![
        contender("floorlink", Floorlink, &fills)?,
        contender("fixlite", Fixlite, &fills)?,
        contender("fefix", fefix::tagvalue::Decoder::new(fefix::Dictionary::fix42()), &fills)?,
        contender("quickfix", quickfix::Codec::default(), &fills)?,
    ];
    report.section(format!("Decode: check a Pillar fill and read seven fields ({} fills)", fills.len()));
    report.race("decode", &race(ROUNDS, fills.len(), contenders)?);
    Ok(())
}

/// Enters a decoder once it has read the same values as ours, and has refused a wrong sum and a wrong length.
fn contender<'a>(
    name: &'static str,
    mut decoder: impl Decoder + 'a,
    fills: &'a [&'a [u8]],
) -> Result<Contender<'a>> {
    for wire in fills {
        let theirs = decoder.decode(wire, |fill| format!("{fill:?}")).context(name)?;
        let ours = Floorlink.decode(wire, |fill| format!("{fill:?}"))?;
        ensure!(theirs == ours, "{name} reads {theirs}, and we read {ours}");
    }
    for (fault, wire) in damaged(fills[0]) {
        ensure!(decoder.decode(&wire, |_| ()).is_err(), "{name} takes a message with a wrong {fault}");
    }
    Ok(Contender::new(name, move || {
        fills.iter().try_for_each(|&wire| decoder.decode(black_box(wire), |fill| _ = black_box(fill)))
    }))
}

fn damaged(wire: &[u8]) -> [(&'static str, Vec<u8>); 2] {
    let last_of_body = wire.len() - "|10=000|".len() - 1;
    let (mut changed, mut longer) = (wire.to_vec(), wire.to_vec());
    changed[last_of_body] ^= 1;
    // A zero leaves the sum as it is.
    longer.insert(last_of_body, 0);
    [("CheckSum", changed), ("BodyLength", longer)]
}

/// Tags 11, 17, 150, 31, 32, 14 and 151.
#[derive(Debug)]
#[expect(dead_code, reason = "it is compared as it prints")]
pub struct Fill<'a> {
    id: &'a [u8],
    exec_id: &'a [u8],
    exec_type: u8,
    price_nanos: u64,
    pub qty: u32,
    filled: u32,
    leaves: u32,
}

pub trait Decoder {
    fn decode<T>(&mut self, wire: &[u8], take: impl FnOnce(&Fill<'_>) -> T) -> Result<T>;
}

struct Floorlink;

impl Decoder for Floorlink {
    fn decode<T>(&mut self, wire: &[u8], take: impl FnOnce(&Fill<'_>) -> T) -> Result<T> {
        let Frame::Message(message) = &pillar_fix::read(wire) else { bail!("not a whole message") };
        let report = ExecutionReport::new(message);
        Ok(take(&Fill {
            id: report.cl_ord_id()?.as_bytes(),
            exec_id: report.exec_id()?.as_bytes(),
            exec_type: report.exec_type()?.as_bytes()[0],
            price_nanos: report.last_px()?.context("no LastPx")?.nanos(),
            qty: report.last_qty()?.context("no LastQty")?.get(),
            filled: report.cum_qty()?.context("no CumQty")?.get(),
            leaves: report.leaves_qty()?.context("no LeavesQty")?.get(),
        }))
    }
}

pub struct Fixlite;

type Nanos = fixlite::fix::FixedPrice<9, 9>;

fixlite::fix_tag_registry! {
    Types { 14 => [u32], 31 => [Nanos], 32 => [u32], 150 => [fixlite::enums::ExecType], 151 => [u32] }
}

#[derive(fixlite::FixDeserialize)]
#[fix_registry(Types)]
struct FixliteFill<'a> {
    #[fix(tag = 11)]
    id: &'a str,
    #[fix(tag = 17)]
    exec_id: &'a str,
    #[fix(tag = 150)]
    exec_type: fixlite::enums::ExecType,
    #[fix(tag = 31)]
    price: Nanos,
    #[fix(tag = 32)]
    qty: u32,
    #[fix(tag = 14)]
    filled: u32,
    #[fix(tag = 151)]
    leaves: u32,
}

impl Decoder for Fixlite {
    fn decode<T>(&mut self, wire: &[u8], take: impl FnOnce(&Fill<'_>) -> T) -> Result<T> {
        let fill: FixliteFill<'_> = fixlite::decode(wire)?;
        Ok(take(&Fill {
            id: fill.id.as_bytes(),
            exec_id: fill.exec_id.as_bytes(),
            exec_type: fill.exec_type.as_fix_str().as_bytes()[0],
            price_nanos: fill.price.raw() as u64,
            qty: fill.qty,
            filled: fill.filled,
            leaves: fill.leaves,
        }))
    }
}

impl Decoder for fefix::tagvalue::Decoder {
    fn decode<T>(&mut self, wire: &[u8], take: impl FnOnce(&Fill<'_>) -> T) -> Result<T> {
        let message = fefix::tagvalue::Decoder::decode(self, wire)?;
        let raw = |tag: u32| message.fv_raw(&tag).with_context(|| format!("no tag {tag}"));
        let shares = |tag: u32| message.fv::<u32>(&tag).map_err(|_| anyhow!("no quantity in tag {tag}"));
        let price: f64 = message.fv(&31_u32).map_err(|_| anyhow!("no LastPx"))?;
        Ok(take(&Fill {
            id: raw(11)?,
            exec_id: raw(17)?,
            exec_type: raw(150)?[0],
            price_nanos: (price * 1e9 + 0.5) as u64,
            qty: shares(32)?,
            filled: shares(14)?,
            leaves: shares(151)?,
        }))
    }
}

impl Decoder for quickfix::Codec {
    fn decode<T>(&mut self, wire: &[u8], take: impl FnOnce(&Fill<'_>) -> T) -> Result<T> {
        let quickfix::Fill { id, exec_id, price_nanos, qty, filled, leaves, exec_type } =
            self.read_fill(wire)?;
        Ok(take(&Fill { id: id.get(), exec_id: exec_id.get(), exec_type, price_nanos, qty, filled, leaves }))
    }
}
