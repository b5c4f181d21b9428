//! UTPDirect, by the printer of `utpdirect`.

use utpdirect::{HEADER_LENGTH, MAX_FRAME, MsgType, frame};

use super::{Description, Key, Row};

const LENGTH_OFFSET: usize = 2;

pub fn describe(bytes: &[u8]) -> Description {
    let Some(&[type_high, type_low, length_high, length_low]) = bytes.first_chunk() else {
        let problems = vec!["the message is cut short within its header".into()];
        return Description { label: None, name: None, problems, fields: Vec::new() };
    };
    let msg_type = MsgType::from(u16::from_be_bytes([type_high, type_low]));
    let stated = usize::from(u16::from_be_bytes([length_high, length_low]));

    let mut problems = Vec::new();
    match msg_type.length() {
        None => problems.push(format!("MessageType {:#06x} is not in the specification", msg_type.raw())),
        Some(length) if length != stated => {
            problems.push(format!("MsgLength is {stated}, but the layout has {length} bytes"));
        }
        Some(length) if bytes.len() < length => {
            problems.push(format!("the message is cut short after {} of its {length} bytes", bytes.len()));
        }
        Some(_) => {}
    }
    let fields = rows(bytes, msg_type, stated);
    Description { label: msg_type.label().map(String::from), name: msg_type.meaning(), problems, fields }
}

/// The fields that are there in full. The codec reads only whole messages, so it gets a mended copy.
fn rows(bytes: &[u8], msg_type: MsgType, stated: usize) -> Vec<Row> {
    let length = bytes.len().clamp(msg_type.length().unwrap_or(HEADER_LENGTH), MAX_FRAME);
    let mut mended = bytes.to_vec();
    mended.resize(length, 0);
    mended[LENGTH_OFFSET..][..2].copy_from_slice(&(length as u16).to_be_bytes());

    let fields = frame(&mended).ok().flatten().map(|frame| frame.fields()).unwrap_or_default();
    let whole = fields.iter().filter(|field| field.offset() + field.as_bytes().len() <= bytes.len());
    let row = |field: &utpdirect::Field<'_>| Row {
        key: Key::Offset(field.offset()),
        name: Some(field.name()),
        value: if field.offset() == LENGTH_OFFSET { stated.to_string() } else { field.value().to_string() },
        meaning: field.meaning().map(String::from),
    };
    whole.map(row).collect()
}
