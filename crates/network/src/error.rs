use std::fmt;

use kinepipe_plugin::FindingCode;

/// What an error or a warning is about, by its id.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The run as a whole; its keys are those of `[run]`.
    Run,
    /// A node.
    Node(String),
    /// A pipe.
    Pipe(String),
    /// A device.
    Device(String),
    /// A controller.
    Controller(String),
}

/// Why a system cannot be solved, or why a run stopped.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{}{message}", Prefix(subject, *time))]
#[non_exhaustive]
pub struct Error {
    /// What is at fault.
    pub subject: Subject,
    /// The subject's key that is at fault, if one is.
    pub key: Option<String>,
    /// When, in the transient, s.
    pub time: Option<f64>,
    /// The cause and the remedy.
    pub message: String,
}

impl Error {
    /// An error about `subject`.
    pub fn new(subject: Subject, message: impl Into<String>) -> Self {
        Self { subject, key: None, time: None, message: message.into() }
    }

    pub(crate) fn with_key(self, key: &str) -> Self {
        Self { key: Some(key.into()), ..self }
    }

    pub(crate) fn at(self, time: f64) -> Self {
        Self { time: Some(time), ..self }
    }
}

/// Something that the user should know before trusting a result.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub subject: Subject,
    /// When it first happened in the transient, s.
    pub time: Option<f64>,
    /// What happened.
    pub message: String,
}

impl Warning {
    pub(crate) fn new(subject: Subject, time: Option<f64>, message: impl Into<String>) -> Self {
        Self { subject, time, message: message.into() }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", Prefix(&self.subject, self.time), self.message)
    }
}

/// Something that a device found, which bears on the study's outcome. It is not a warning.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// Its kind.
    pub code: FindingCode,
    /// What it is about.
    pub subject: Subject,
    /// When it first happened in the transient, s.
    pub time: Option<f64>,
    /// What happened, and the remedy.
    pub message: String,
}

struct Prefix<'a>(&'a Subject, Option<f64>);

impl fmt::Display for Prefix<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, id) = match self.0 {
            Subject::Run => return self.1.map_or(Ok(()), |time| write!(f, "at t = {time:.4} s: ")),
            Subject::Node(id) => ("node", id),
            Subject::Pipe(id) => ("pipe", id),
            Subject::Device(id) => ("device", id),
            Subject::Controller(id) => ("controller", id),
        };
        match self.1 {
            Some(time) => write!(f, "{kind} `{id}` at t = {time:.4} s: "),
            None => write!(f, "{kind} `{id}`: "),
        }
    }
}
