//! The library's errors as the exceptions of `_errors.py`, with the command line's text.

use pyo3::prelude::*;

pyo3::import_exception!(kinepipe._errors, InputError);
pyo3::import_exception!(kinepipe._errors, RunError);

pub(crate) fn raise(error: impl Into<kinepipe::Error>) -> PyErr {
    let error = error.into();
    let text = error.to_string();
    if error.exit_status() == 2 { InputError::new_err(text) } else { RunError::new_err(text) }
}
