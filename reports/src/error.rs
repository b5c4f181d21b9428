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
pub enum Problem {
    /// Reading or writing failed.
    #[error("{0}")]
    Io(io::Error),
    /// The file has nothing in it, and is not gzipped under NYSE's name.
    #[error("the file is empty, and nothing shows that it is a day without activity")]
    Empty,
    /// The file is an archive, a spreadsheet or the like.
    #[error("this is {format}; give the .dat or .dat.gz file as NYSE sent it")]
    #[non_exhaustive]
    Format {
        /// What it is, in words.
        format: &'static str,
    },
    /// The file is text, but none of NYSE's.
    #[error("this is not an Agency, Badge, Merged Order Log or pre-trade risk file: no record starts it")]
    Unrecognized,
    /// The file has lost its end.
    #[error("the file is cut short: {evidence}. Fetch it again")]
    #[non_exhaustive]
    Cut {
        /// What shows that, in words.
        evidence: &'static str,
    },
    /// The gzip stream cannot be unpacked, or has the wrong checksum.
    #[error("the gzip stream is damaged ({0}). Fetch the file again")]
    Gzip(io::Error),
    /// A log has records that no header comes before.
    #[error("the log has no header here, so its start may be lost")]
    NoHeader,
    /// One of a trailer's totals is wrong.
    #[error("the trailer counts {stated} {what}, but the file has {found}")]
    #[non_exhaustive]
    Total {
        /// The trailer's column.
        what: &'static str,
        /// The trailer's count.
        stated: u64,
        /// The count of what was read.
        found: u64,
    },
    /// A trailer does not belong to the header before it.
    #[error("the trailer's {field} is not the header's, so they are from different files")]
    #[non_exhaustive]
    OtherTrailer {
        /// The column in which they differ.
        field: &'static str,
    },
    /// A line is longer than [`LINE_LIMIT`].
    #[error("it is longer than the limit of {LINE_LIMIT} bytes")]
    TooLong,
    /// A line is neither a record nor a title.
    #[error("\"{text}\" is not a record")]
    #[non_exhaustive]
    NotARecord {
        /// How it starts.
        text: String,
    },
    /// A record belongs in another kind of file.
    #[error("a {kind} cannot hold a record of type {record_type}")]
    #[non_exhaustive]
    Misplaced {
        /// Its type.
        record_type: String,
        /// The kind of file that it is in.
        kind: FileKind,
    },
    /// A value is not of its field's form.
    #[error("field {field} is \"{value}\", but must be {expected}")]
    #[non_exhaustive]
    Value {
        /// The name of the column.
        field: &'static str,
        /// What the file has.
        value: String,
        /// The form, in words.
        expected: &'static str,
    },
    /// A spreadsheet has changed a value.
    #[error("field {field} is \"{value}\": a spreadsheet {damage}. Use the file as NYSE sent it")]
    #[non_exhaustive]
    Spreadsheet {
        /// The name of the column.
        field: &'static str,
        /// What the file has.
        value: String,
        /// What was done to it, in words.
        damage: &'static str,
    },
    /// A field without which the record would be counted wrongly is blank.
    #[error("field {field} is blank")]
    #[non_exhaustive]
    Blank {
        /// The name of the column.
        field: &'static str,
    },
    /// A builder was given a value that is too long for its field.
    #[error("field {field} is \"{value}\", but holds at most {limit} characters")]
    #[non_exhaustive]
    DoesNotFit {
        /// The name of the column.
        field: &'static str,
        /// The value.
        value: String,
        /// The most characters that fit.
        limit: usize,
    },
    /// A row has more fields than its padding or its type allows.
    #[error("the row has {found} fields where {expected} belong; look for a comma in free text ({suspects})")]
    #[non_exhaustive]
    TooWide {
        /// The fields that it has.
        found: usize,
        /// The fields that belong.
        expected: usize,
        /// The columns that could hold a comma, in words.
        suspects: String,
    },
    /// The later fields of a row make sense only further to the left.
    #[error("later fields are out of place; look for a comma in free text, from field {field} on")]
    #[non_exhaustive]
    Shifted {
        /// The first column that could hold the comma.
        field: &'static str,
    },
    /// A row ends within quotes, as it does where a field holds a line break.
    #[error("the row ends within quotes; look for a line break in free text, from field {field} on")]
    #[non_exhaustive]
    Unclosed {
        /// The column in which the quote opens.
        field: &'static str,
    },
    /// A row has fewer fields than its type, in a file whose rows are whole.
    #[error("the row has only {found} fields where {expected} belong")]
    #[non_exhaustive]
    TooNarrow {
        /// The fields that it has.
        found: usize,
        /// The fields that belong.
        expected: usize,
    },
    /// A record of the log has the wrong length.
    #[error("a record of type {record_type} has {expected} characters, but this has {found}")]
    #[non_exhaustive]
    Length {
        /// Its type.
        record_type: &'static str,
        /// Its characters, with the ETX.
        found: usize,
        /// The characters that its type has.
        expected: usize,
    },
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
            | Problem::Unclosed { field }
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
