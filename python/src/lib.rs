//! The extension module `monoprobe._native`, which `python/monoprobe/` wraps.
//!
//! It only converts between Python's values and those of `monoprobe::bindings`. Its interface is
//! described in `_native.pyi`, and is private to the package.

mod arrays;
mod buffers;
mod calls;
mod config;
mod results;
mod run;

use pyo3::prelude::*;

#[pymodule(name = "_native")]
mod native {
    use std::ffi::OsString;

    use monoprobe::bindings;
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::arrays::{NativePoints, generate, predict};
    #[pymodule_export]
    use crate::calls::Error;
    #[pymodule_export]
    use crate::config::{toml_document, toml_value};
    #[pymodule_export]
    use crate::results::{NativeResults, load};
    #[pymodule_export]
    use crate::run::{NativeTrial, run};

    /// The exit code of a Rust program that panics.
    const PANIC_EXIT_CODE: u8 = 101;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn main(py: Python<'_>, program: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
        let work = || Ok(bindings::run_command_line(program, arguments));
        py.detach(|| bindings::catch_panic(work))
            .unwrap_or(PANIC_EXIT_CODE)
    }

    #[pyfunction]
    fn lower_bound(py: Python<'_>, arguments: Vec<String>) -> PyResult<(String, Vec<String>)> {
        crate::calls::interruptibly(py, move |cancellation| {
            bindings::lower_bound(&arguments, cancellation)
        })
    }
}
