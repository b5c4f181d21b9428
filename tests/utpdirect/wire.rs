//! Messages built from offsets that are written out from the specification, and not from the codec.

/// Each layout's name, type and length, then its fields. `#` marks four big-endian bytes, and `%` two.
const LAYOUTS: &[(&str, u16, u16, &str)] = &[
    ("0.1", 0x0001, 8, ""),
    ("A.1", 0x0021, 60, "#last@8 sender@12 profile@24 cancel_on_disconnect@56"),
    (
        "D.1",
        0x0041,
        84,
        "#qty@8 #floor@12 #price@16 scale@20 symbol@21 inst@32 side@33 type@34 tif@35 \
        capacity@36 routing@37 reserve@38 firm@39 sub@44 clearing@49 account@54 id@64",
    ),
    (
        "D.2",
        0x0042,
        96,
        "#qty@8 #floor@12 #price@16 #offset@20 #size@24 #status@28 scale@32 symbol@33 \
        inst@44 side@45 type@46 tif@47 capacity@48 routing@49 reserve@50 firm@51 sub@56 clearing@61 \
        account@66 id@76",
    ),
    (
        "D.3",
        0x0043,
        100,
        "#qty@8 #floor@12 #price@16 #offset@20 #size@24 #status@28 scale@32 symbol@33 \
        inst@44 side@45 type@46 tif@47 capacity@48 routing@49 reserve@50 firm@51 sub@56 clearing@61 \
        account@66 id@76 client@93 stp@97",
    ),
    (
        "D.4",
        0x0044,
        104,
        "#qty@8 #floor@12 #price@16 #offset@20 #size@24 #status@28 #trigger@32 scale@36 \
        symbol@37 inst@48 side@49 type@50 tif@51 capacity@52 routing@53 reserve@54 firm@55 sub@60 \
        clearing@65 account@70 id@80 client@97 stp@101",
    ),
    ("F.1", 0x0061, 92, "#canceled@16 #leaves@20 symbol@24 side@35 firm@36 sub@41 account@46 id@56 orig@73"),
    (
        "G.1",
        0x0071,
        104,
        "#qty@12 #floor@16 #price@20 scale@24 symbol@25 inst@36 routing@37 side@38 \
        type@39 tif@40 capacity@41 reserve@42 firm@43 sub@48 clearing@53 account@58 id@68 orig@85",
    ),
    (
        "G.2",
        0x0072,
        116,
        "#qty@12 #floor@16 #price@20 #offset@24 #size@28 #status@32 scale@36 symbol@37 \
        inst@48 routing@49 side@50 type@51 tif@52 capacity@53 reserve@54 firm@55 sub@60 clearing@65 \
        account@70 id@80 orig@97",
    ),
    (
        "G.3",
        0x0073,
        120,
        "#qty@12 #floor@16 #price@20 #offset@24 #size@28 #status@32 scale@36 symbol@37 \
        inst@48 routing@49 side@50 type@51 tif@52 capacity@53 reserve@54 firm@55 sub@60 clearing@65 \
        account@70 id@80 orig@97 client@114 stp@118",
    ),
    (
        "G.4",
        0x0074,
        124,
        "#qty@12 #floor@16 #price@20 #offset@24 #size@28 #status@32 #trigger@36 scale@40 \
        symbol@41 inst@52 routing@53 side@54 type@55 tif@56 capacity@57 reserve@58 firm@59 sub@64 \
        clearing@69 account@74 id@84 orig@101 client@118 stp@122",
    ),
    ("a.1", 0x0091, 56, "#order@8 #time@12 firm@16 sub@21 account@26 id@36"),
    ("6.1", 0x00A1, 56, "#order@8 #time@12 firm@16 sub@21 account@26 id@36"),
    ("E.1", 0x00B1, 56, "#order@8 #time@12 firm@16 sub@21 account@26 id@36"),
    ("4.1", 0x00D1, 56, "#order@8 #time@12 info@16 firm@17 sub@22 account@27 orig@37"),
    ("5.1", 0x00E1, 60, "#order@8 #time@12 #leaves@16 info@20 firm@21 sub@26 account@31 id@41"),
    (
        "8.1",
        0x00F1,
        116,
        "#order@8 #time@12 %code@16 rejected@18 firm@19 sub@24 account@29 id@39 orig@56 \
        text@73",
    ),
    (
        "C.1",
        0x0101,
        96,
        "#order@8 #time@12 #qty@16 #price@20 scale@24 kind@25 firm@26 sub@31 contra@36 \
        trader@41 exec@46 ref@56 account@66 id@76",
    ),
    (
        "2.1",
        0x0081,
        116,
        "#order@8 #time@12 #leaves@16 #qty@20 #price@24 scale@28 side@29 billing@30 \
        market@31 firm@32 sub@37 broker@42 contra@47 trader@52 away@57 rate@63 exec@69 account@79 deal@89 \
        id@99",
    ),
    (
        "X.1",
        0x00C1,
        216,
        "#order@8 #time@12 #contra_time@16 #qty@20 #price@24 #total@28 #leaves@32 #cum@36 \
        #average@40 scale@44 average_scale@45 exec_type@46 trans_type@47 type@48 tif@49 side@50 status@51 \
        market@52 billing@53 capacity@54 auto@55 resend@56 firm@57 sub@62 clearing@67 broker@72 contra@77 \
        trader@82 away@87 rate@93 exec@99 deal@109 account@119 symbol@129 id@140 orig@157 text@174",
    ),
];

/// The bytes of `D.1|qty=100|side=1`. A field that is not named is null, and of one that is named
/// twice the last counts.
pub fn wire(text: &str) -> Vec<u8> {
    let mut words = text.split('|').filter(|word| !word.is_empty());
    let name = words.next().unwrap();
    let &(_, msg_type, length, fields) = LAYOUTS.iter().find(|layout| layout.0 == name).unwrap();
    let mut message = [msg_type.to_be_bytes(), length.to_be_bytes()].concat();
    message.resize(length.into(), 0);
    let values: std::collections::BTreeMap<&str, &str> =
        words.map(|word| word.split_once('=').unwrap()).collect();
    for (key, value) in values {
        let mut fields = fields.split(' ').chain(["#seq@4"]).filter_map(|field| field.split_once('@'));
        let (field, at) = fields.find(|(field, _)| field.trim_start_matches(['#', '%']) == key).expect(key);
        let bytes = match &field[..1] {
            "#" => value.parse::<u32>().unwrap().to_be_bytes().to_vec(),
            "%" => value.parse::<u16>().unwrap().to_be_bytes().to_vec(),
            _ => value.as_bytes().to_vec(),
        };
        message[at.parse().unwrap()..][..bytes.len()].copy_from_slice(&bytes);
    }
    message
}

#[track_caller]
pub fn assert_wire(message: &[u8], text: &str) {
    assert_eq!(message.escape_ascii().to_string(), wire(text).escape_ascii().to_string(), "{text}");
}
