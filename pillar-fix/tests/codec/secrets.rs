use pillar_fix::message::Logon;
use pillar_fix::{Message, Password, Run, tag};

use crate::{FILL, framed, piped, written};

/// A password in each place where one can stand, and what a copy holds.
const LOGONS: [(&str, &str); 5] = [
    ("35=A|553=FBOMS01|554=hunter2|108=30|", "35=A|553=FBOMS01|554=*|108=30|"),
    ("35=A|554=hunter2|554=hunter2|", "35=A|554=*|554=*|"),
    ("35=A|925=hunter2|", "35=A|925=*|"),
    ("35=A|95=3|96=10N|554=hunter2|", "35=A|95=3|96=10N|554=*|"),
    ("35=A|95=15|96=10N|554=hunter2|", "35=A|95=15|96=10N|554=*|"),
];

#[test]
fn a_password_is_in_nothing_that_is_printed() {
    for (body, _) in LOGONS {
        let wire = framed(body);
        let message = Message::parse(&wire).unwrap();
        let (logon, run) = (Logon::new(&message), Run::new(&wire));
        let mut shown =
            format!("{message} {message:?} {logon:?} {run} {run:?} {:?}", pillar_fix::read(&wire));
        shown +=
            &format!("{:?} {:?} {:?}", message.fields(), logon.password(), message.get::<u32>(tag::PASSWORD));
        shown += &format!("{:?} {:?}", logon.raw_data(), Run::new(&wire[..wire.len() - 8]));
        shown.extend(message.fields().map(|field| format!("{field} {field:?} {:?}", field.parse::<u32>())));
        assert!(shown.contains("35=A|") && !shown.contains("hunter"), "{shown}");
    }
}

#[test]
fn a_password_is_in_nothing_that_a_writer_says() {
    let mut shown = String::new();
    let outcome =
        written(|writer| shown = format!("{:?}", writer.field(tag::PASSWORD, Password::new(b"hunter\x012"))));
    let error = outcome.unwrap_err();
    assert!(!format!("{shown} {error} {error:?}").contains("hunter"));
}

#[test]
fn a_copy_has_no_password_and_is_still_a_message() {
    for (body, expected) in LOGONS.into_iter().chain([(FILL, FILL)]) {
        let mut copy = Vec::new();
        Message::parse(&framed(body)).unwrap().copy_without_password(&mut copy);
        assert_eq!(piped(&copy), piped(&framed(expected)));
    }
}

#[test]
fn a_password_can_be_asked_for() {
    let wire = framed(LOGONS[0].0);
    assert_eq!(Logon::new(&Message::parse(&wire).unwrap()).password().unwrap().expose(), b"hunter2");
}
