use std::{fmt, io};

use floorlink_types::Printable;

use crate::{FileKind, LINE_LIMIT};

/// What is wrong with a file or a record, and where.
#[derive(Debug)]
pub struct Error(Box<Located>);

#[derive(Debug)]
struct Located {
    file: Option<String>,
    /// The number, and the word for what it counts.
    place: Option<(&'static str, u64)>,
    problem: Problem,
}

/// The cause of an [`Error`]. Text taken from a file is shortened and safe to print.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message says what it and its fields mean")]
pub enum Problem {
    #[error("{0}")]
    Io(io::Error),
    #[error("the file is empty, and nothing shows that it is a day without activity")]
    Empty,
    #[error("this is {format}; give the .dat or .dat.gz file as NYSE sent it")]
    Format { format: &'static str },
    #[error("this is not an Agency, Badge, Merged Order Log or pre-trade risk file: no record starts it")]
    Unrecognized,
    #[error("the file is cut short: {evidence}. Fetch it again")]
    Cut { evidence: &'static str },
    #[error("the gzip stream is damaged ({0}). Fetch the file again")]
    Gzip(io::Error),
    #[error("the log has no header here, so its start may be lost")]
    NoHeader,
    #[error("the trailer counts {stated} {what}, but the file has {found}")]
    Total { what: &'static str, stated: u64, found: u64 },
    #[error("the trailer's {field} is not the header's, so they are from different files")]
    OtherTrailer { field: &'static str },
    #[error("it is longer than the limit of {LINE_LIMIT} bytes")]
    TooLong,
    #[error("\"{text}\" is not a record")]
    NotARecord { text: String },
    #[error("a {kind} cannot hold a record of type {record_type}")]
    Misplaced { record_type: String, kind: FileKind },
    #[error("field {field} is \"{value}\", but must be {expected}")]
    Value { field: &'static str, value: String, expected: &'static str },
    #[error("field {field} is \"{value}\": a spreadsheet {damage}. Use the file as NYSE sent it")]
    Spreadsheet { field: &'static str, value: String, damage: &'static str },
    #[error("field {field} is blank")]
    Blank { field: &'static str },
    #[error("field {field} is \"{value}\", but holds at most {limit} characters")]
    DoesNotFit { field: &'static str, value: String, limit: usize },
    #[error("the row has {found} fields where {expected} belong; look for a comma in free text ({suspects})")]
    TooWide { found: usize, expected: usize, suspects: String },
    #[error("later fields are out of place; look for a comma in free text, from field {field} on")]
    Shifted { field: &'static str },
    #[error("the row has only {found} fields where {expected} belong")]
    TooNarrow { found: usize, expected: usize },
    #[error("a record of type {record_type} has {expected} characters, but this has {found}")]
    Length { record_type: &'static str, found: usize, expected: usize },
}

impl Problem {
    pub(crate) fn excerpt(text: &str) -> String {
        const MOST: usize = 60;
        let more = if text.len() > MOST { "..." } else { "" };
        format!("{}{more}", Printable(&text.as_bytes()[..text.len().min(MOST)]))
    }
}

impl Error {
    pub(crate) fn new(file: Option<&str>, place: Option<(&'static str, u64)>, problem: Problem) -> Self {
        Self(Box::new(Located { file: file.map(str::to_owned), place, problem }))
    }

    /// The name that the reader was given.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line, or in a Merged Order Log the record's number, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.place.map(|(_, number)| number)
    }

    /// The name of the field at fault, if one is.
    pub fn field(&self) -> Option<&'static str> {
        match self.0.problem {
            Problem::Value { field, .. }
            | Problem::Spreadsheet { field, .. }
            | Problem::Blank { field }
            | Problem::DoesNotFit { field, .. }
            | Problem::Shifted { field } => Some(field),
            _ => None,
        }
    }

    /// The cause.
    pub fn problem(&self) -> &Problem {
        &self.0.problem
    }

    /// Whether only one record is lost. Otherwise the file as a whole cannot be trusted.
    pub fn is_bad_record(&self) -> bool {
        use Problem::*;
        let is_unreadable = matches!(self.0.problem, Io(_) | Empty | Format { .. } | Unrecognized | Gzip(_));
        !is_unreadable
            && !matches!(self.0.problem, Cut { .. } | NoHeader | Total { .. } | OtherTrailer { .. })
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::new(None, None, problem)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Problem::Io(error).into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = self.file() {
            write!(f, "{}: ", Printable(file.as_bytes()))?;
        }
        if let Some((unit, number)) = self.0.place {
            write!(f, "{unit} {number}: ")?;
        }
        self.0.problem.fmt(f)
    }
}

impl std::error::Error for Error {}

impl serde::Serialize for Error {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
