//! Messages and files, written without the codecs.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

/// A FIX 4.2 message around a body that has `|` for SOH.
pub fn fix(body: &str) -> String {
    framed("FIX.4.2", &body.replace('|', "\x01"))
}

pub fn framed(version: &str, body: &str) -> String {
    let summed = format!("8={version}\x019={}\x01{body}", body.len());
    format!("{summed}10={:03}\x01", summed.bytes().map(usize::from).sum::<usize>() % 256)
}

pub fn order(seq: u32) -> String {
    fix(&format!("35=D|34={seq}|49=DESK|56=XNYS|11=A{seq}|54=1|38=500|55=IBM|40=2|44=187.25|"))
}

pub fn logon(seq: u32) -> String {
    fix(&format!("35=A|34={seq}|49=DESK|56=XNYS|553=DESK|554=QQQQQQQQ|108=30|"))
}

/// A UTPDirect message that is null past its header.
pub fn utp(msg_type: u16, length: u16, seq: u32) -> Vec<u8> {
    let mut bytes = [&msg_type.to_be_bytes()[..], &length.to_be_bytes(), &seq.to_be_bytes()].concat();
    bytes.resize(length.into(), 0);
    bytes
}

/// D.1: buy 500 IBM at 187.25.
pub fn utp_order(seq: u32) -> Vec<u8> {
    let mut bytes = utp(0x0041, 84, seq);
    bytes[8..12].copy_from_slice(&500u32.to_be_bytes());
    bytes[16..20].copy_from_slice(&18725u32.to_be_bytes());
    bytes[20..24].copy_from_slice(b"2IBM");
    bytes[33..35].copy_from_slice(b"12");
    bytes
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

/// Lines of `width` bytes of the message, each after its `lead`.
pub fn wrapped(message: &str, width: usize, lead: impl Fn(usize) -> String) -> String {
    let lines = message.as_bytes().chunks(width).enumerate();
    lines.map(|(number, line)| format!("{}{}\r\n", lead(number), str::from_utf8(line).unwrap())).collect()
}
