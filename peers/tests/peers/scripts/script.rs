//! Reads a script, and turns it round for an initiator.

/// One line of a script. A message has `|` for SOH.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Step {
    Connect,
    /// The engine gets this.
    Input(String),
    /// The engine sends this.
    Expect(String),
    /// The engine closes the connection.
    Disconnect,
}

/// Each step that has the letter and the fields of a pattern gives way to these steps, of which `*` is itself.
pub type Edit = (&'static str, &'static [&'static str]);

#[derive(Debug, Clone)]
pub struct Script {
    pub steps: Vec<Step>,
}

pub fn fields(message: &str) -> impl Iterator<Item = (&str, &str)> {
    message.split('|').filter_map(|field| field.split_once('='))
}

pub fn field<'a>(message: &'a str, tag: &str) -> Option<&'a str> {
    fields(message).find(|&(it, _)| it == tag).map(|(_, value)| value)
}

impl Step {
    fn parse(line: &str) -> Self {
        match line.split_at(1) {
            ("i", "CONNECT") => Self::Connect,
            ("e", "DISCONNECT") => Self::Disconnect,
            ("I", message) => Self::Input(message.replace('\x01', "|")),
            ("E", message) => Self::Expect(message.replace('\x01', "|")),
            _ => panic!("{line:?} is no step"),
        }
    }

    fn matches(&self, pattern: &str) -> bool {
        match (self, Self::parse(pattern)) {
            (Self::Input(message), Self::Input(wanted)) | (Self::Expect(message), Self::Expect(wanted)) => {
                fields(&wanted).all(|(tag, value)| field(message, tag) == Some(value))
            }
            _ => false,
        }
    }
}

impl Script {
    pub fn parse(text: &str) -> Self {
        let lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        let mut steps = Vec::new();
        for connection in
            lines.map(Step::parse).collect::<Vec<_>>().chunk_by(|_, next| *next != Step::Connect)
        {
            let [Step::Connect, first @ Step::Input(_), rest @ ..] = connection else {
                panic!("a connection starts with a message to the engine")
            };
            // Our Logon comes first, also where the script expects none because its own is bad.
            let (logon, rest) = match rest {
                [logon @ Step::Expect(_), rest @ ..] => (logon.clone(), rest),
                _ => (Step::Expect(ours("35=A|34=1|98=0|108=30")), rest),
            };
            steps.extend([Step::Connect, logon, first.clone()]);
            steps.extend_from_slice(rest);
        }
        Self { steps }
    }

    /// The script as we behave. Each message that an edit adds or takes out moves the numbers of our later ones.
    pub fn edited(&self, edits: &[Edit]) -> Self {
        for (pattern, _) in edits {
            assert!(self.steps.iter().any(|step| step.matches(pattern)), "no step is like {pattern}");
        }
        let (mut steps, mut shift, mut last) = (Vec::new(), 0, 0);
        for step in &self.steps {
            let lines = edits.iter().find(|(pattern, _)| step.matches(pattern)).map_or(&["*"][..], |it| it.1);
            if !lines.contains(&"*") && number_used(step).is_some() {
                shift -= 1;
            }
            for &line in lines {
                let mut step = if line == "*" { step.clone() } else { Step::parse(line) };
                match (number_used(&step), &mut step) {
                    (_, Step::Connect) => shift = 0,
                    (_, Step::Expect(message)) if line != "*" => {
                        (shift, last) = (shift + 1, last + 1);
                        *message = ours(&format!("{message}|34={last}"));
                    }
                    (Some(number), Step::Expect(message)) => {
                        last = number + shift;
                        *message = message.replace(&format!("|34={number}|"), &format!("|34={last}|"));
                    }
                    _ => {}
                }
                steps.push(step);
            }
        }
        Self { steps }
    }
}

/// The number that a message of ours uses up. A gap fill uses none.
fn number_used(step: &Step) -> Option<i32> {
    let Step::Expect(message) = step else { return None };
    field(message, "34").filter(|_| field(message, "43").is_none())?.parse().ok()
}

fn ours(fields: &str) -> String {
    format!("8=FIX.4.2|9=0|{fields}|49=ISLD|52=0|56=TW42|10=0|")
}
