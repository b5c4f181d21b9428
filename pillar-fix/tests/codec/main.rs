//! The codec through its public API. In the text of these tests, `|` stands for SOH.

mod allocation;
mod fields;
mod framing;
mod layouts;
mod secrets;
mod values;
mod writing;

use floorlink_types::{SeqNum, Timestamp};
use pillar_fix::code::MsgType;
use pillar_fix::{Encoder, WriteError, Writer};

fn soh(text: impl AsRef<[u8]>) -> Vec<u8> {
    text.as_ref().iter().map(|&byte| if byte == b'|' { 1 } else { byte }).collect()
}

fn piped(wire: &[u8]) -> String {
    String::from_utf8_lossy(wire).replace('\x01', "|")
}

/// Adds a CheckSum, with no help from the crate.
fn summed(text: impl AsRef<[u8]>) -> Vec<u8> {
    let wire = soh(text);
    let sum = wire.iter().map(|&byte| u32::from(byte)).sum::<u32>() % 256;
    [wire, soh(format!("10={sum:03}|"))].concat()
}

/// Makes a message of a body, with no help from the crate.
fn framed(body: impl AsRef<[u8]>) -> Vec<u8> {
    summed([format!("8=FIX.4.2|9={}|", body.as_ref().len()).as_bytes(), body.as_ref()].concat())
}

fn encoder() -> Encoder {
    Encoder::new("FBOMS01".parse().unwrap(), "XNYS".parse().unwrap())
}

fn now() -> Timestamp {
    "2026-12-24T14:30:00.123456789Z".parse().unwrap()
}

/// How the body of a message from [`written`] starts.
const HEADER: &str = "35=D|34=1|49=FBOMS01|56=XNYS|52=20261224-14:30:00.123|";

fn written(fields: impl FnOnce(&mut Writer<'_>)) -> Result<Vec<u8>, WriteError> {
    encoder()
        .write(&mut Vec::new(), MsgType::NewOrderSingle, SeqNum::FIRST, now(), fields)
        .map(<[u8]>::to_vec)
}

const FILL: &str = "35=8|34=12|49=XNYS|56=FBOMS01|52=20261224-14:30:00.124|128=ABCD|11=A1|14=200|17=90000001|20=0|\
    30=XNYS|31=187.245|32=200|37=7700123|38=500|39=1|40=2|44=187.25|54=1|55=BRK|65=B|59=0|150=1|151=300|386=1|\
    336=2|528=A|9483=5501|9730=A|20005=0|20009=20261224-14:30:00.124000002|20010=20261224-14:30:00.123999001|";
