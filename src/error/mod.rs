//! The one error type: a cause, and where known the place and the fix.

mod place;
#[cfg_attr(
    not(feature = "harness"),
    expect(dead_code, reason = "the mathematics needs only `clipped`")
)]
pub(crate) mod quote;
#[cfg(feature = "harness")]
pub(crate) mod suggest;

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

pub use place::Place;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose fault an [`Error`] is. The command line turns it into an exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Bad input or usage.
    Input,
    /// A failure while running.
    Run,
    /// The user stopped the work.
    Interrupted,
}

/// A failure, displayed as its cause, the place in the user's file, and the fix.
///
/// # Example
/// An error of your own oracle comes back to you.
/// ```
/// use std::io;
///
/// use monoprobe::{Chains, Error, Geometry, Oracle, Random, rpe};
///
/// let geometry = Geometry::from(Chains::distinct(1, 100)?);
/// let time_out = |_| Err(Error::other(io::Error::from(io::ErrorKind::TimedOut)));
/// let mut oracle = Oracle::from_fn(&geometry, time_out);
/// let error = rpe(&geometry, &mut oracle, &mut Random::new(1)).unwrap_err();
/// let source = error.downcast_ref::<io::Error>().unwrap();
/// assert_eq!(source.kind(), io::ErrorKind::TimedOut);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Error(Box<ErrorDetails>);

/// The parts of an [`Error`]. They are boxed, so that a `Result` stays small in hot loops.
#[derive(Clone, Debug)]
struct ErrorDetails {
    kind: ErrorKind,
    /// What went wrong.
    cause: String,
    place: Option<Place>,
    /// How to fix it.
    help: Option<String>,
    /// The parameters that are to blame, by which a place in the config is found later.
    parameters: Vec<String>,
    /// Another library's error, or the user's, that led to this one.
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

// The compiler cannot tell that the source is unwind safe. It is, because it is only ever read.
impl UnwindSafe for Error {}
impl RefUnwindSafe for Error {}

impl Error {
    /// Bad input, with its cause.
    pub fn input(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause)
    }

    /// A failure while running, with its cause.
    pub fn run(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Run, cause)
    }

    /// A failure while running that is another library's error, or your own.
    pub fn other(source: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self::run(source.to_string()).with_source(source)
    }

    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        let cause = cause.into();
        Self(Box::new(ErrorDetails {
            kind,
            cause,
            place: None,
            help: None,
            parameters: Vec::new(),
            source: None,
        }))
    }

    /// Adds the error that led to this one.
    #[must_use]
    pub fn with_source(mut self, source: impl std::error::Error + Send + Sync + 'static) -> Self {
        self.0.source = Some(Arc::new(source));
        self
    }

    /// Adds the fix.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Blames a parameter, so that the message can point at its value in the config.
    ///
    /// Of several, the first that the user wrote is shown.
    #[must_use]
    pub fn about(mut self, parameter: &str) -> Self {
        self.0.parameters.push(parameter.to_owned());
        self
    }

    /// Whose fault this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without the place and the fix.
    pub fn message(&self) -> &str {
        &self.0.cause
    }

    /// Where the fault lies in a config or another file, if that is known.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// The suggested fix, if there is one.
    pub fn help_text(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The parameters that are to blame, as given to [`about`](Self::about).
    pub fn parameters(&self) -> &[String] {
        &self.0.parameters
    }

    /// The first of the errors that led to this one which has the type `E`.
    pub fn downcast_ref<E: std::error::Error + 'static>(&self) -> Option<&E> {
        let first = std::error::Error::source(self);
        std::iter::successors(first, |source| source.source())
            .find_map(|source| source.downcast_ref())
    }
}

#[cfg(feature = "harness")]
impl Error {
    /// Sets the place, unless a closer one is known already.
    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    /// Puts `more` after the cause.
    pub(crate) fn followed_by(mut self, more: impl fmt::Display) -> Self {
        self.0.cause += &more.to_string();
        self
    }

    /// Puts `context` and a colon before the cause.
    pub(crate) fn with_context(mut self, context: impl fmt::Display) -> Self {
        self.0.cause = format!("{context}: {}", self.0.cause);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.cause)?;
        if let Some(place) = &self.0.place {
            write!(f, "\n{place}")?;
        }
        if let Some(help) = &self.0.help {
            write!(f, "\n  help: {help}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}

#[cfg(all(test, feature = "harness"))]
mod tests {
    use super::*;

    #[test]
    fn shows_cause_place_and_fix() {
        let error = Error::input("too odd")
            .at(Place::new("a.toml", "ε = 1\r\nw = [4, 7]\r\n", 16..17))
            .help("try 8");
        assert_eq!(
            error.to_string(),
            "too odd\n  --> a.toml:2:9\n   |\n 2 | w = [4, 7]\n   |         ^\n  help: try 8"
        );
        let place = error.place().unwrap();
        assert_eq!(
            (place.file(), place.line(), place.column()),
            ("a.toml", 2, 9)
        );
        assert_eq!(
            (error.message(), error.help_text()),
            ("too odd", Some("try 8"))
        );
    }
}
