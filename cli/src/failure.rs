//! Why a command did not succeed, and the exit status that says so.

use std::io;
use std::process::ExitCode;

use floorlink::Printable;

use crate::output::{Colour, Style};

/// What a subcommand's `run` returns.
pub type Outcome = Result<(), Failure>;

/// An error that is wrong usage wherever it is met.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct WrongUsage(pub &'static str);

/// An error and its exit status. `?` makes one with status 1 from any error but [`WrongUsage`].
#[derive(Debug)]
pub struct Failure {
    status: u8,
    error: anyhow::Error,
}

impl Failure {
    /// Wrong usage or config: status 2.
    pub fn usage(error: impl Into<anyhow::Error>) -> Self {
        Self { status: 2, error: error.into() }
    }

    /// Says what it is about.
    pub fn context(self, subject: String) -> Self {
        Self { error: self.error.context(subject), ..self }
    }

    /// Both, a line each, with the higher status.
    pub fn and(self, other: Self) -> Self {
        if self.is_closed_pipe() || other.is_closed_pipe() {
            return if self.is_closed_pipe() { other } else { self };
        }
        Self {
            status: self.status.max(other.status),
            error: anyhow::anyhow!("{:#}\n{:#}", self.error, other.error),
        }
    }

    /// Prints the error and its causes to standard error.
    pub fn report(self) -> ExitCode {
        if self.is_closed_pipe() {
            return ExitCode::SUCCESS;
        }
        let mut text = Colour::of_stderr().paint(Style::Bad, "error:").to_string();
        // Errors quote files and peers, so only their line breaks pass unescaped.
        for (number, line) in format!("{:#}", self.error).lines().enumerate() {
            text += &format!("{}{}", if number == 0 { " " } else { "\n" }, Printable(line.as_bytes()));
        }
        crate::stderr::finish(&(text + "\n"));
        ExitCode::from(self.status)
    }

    /// Whether the reader of our output, such as `head`, has had enough. A broken pipe to a
    /// gateway is a real failure, so only one that `output::stdout` met counts.
    fn is_closed_pipe(&self) -> bool {
        crate::output::reader_is_gone()
            && self.error.chain().any(|cause| {
                cause
                    .downcast_ref::<io::Error>()
                    .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
            })
    }
}

impl<E: Into<anyhow::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error = error.into();
        Self { status: if error.is::<WrongUsage>() { 2 } else { 1 }, error }
    }
}
