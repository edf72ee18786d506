//! Other crates' readers panic on some damaged files. Here that becomes an error, and prints
//! nothing.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    /// Whether this thread is inside `catch_panics`, where a panic is not printed.
    static IS_READING: Cell<bool> = const { Cell::new(false) };
}

/// Runs a reader, which must stay on this thread, and gives the reason if it fails or panics.
///
/// The first call wraps the process's panic hook, which still gets every panic but a reader's.
pub(super) fn catch_panics<T, E: Display>(
    read: impl FnOnce() -> Result<T, E>,
) -> Result<T, String> {
    static WRAP: Once = Once::new();
    WRAP.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_READING.get() {
                report(panic);
            }
        }));
    });
    let was_reading = IS_READING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(read));
    IS_READING.set(was_reading);
    result
        .map_err(|_| "the reader gave up".to_owned())?
        .map_err(|error| error.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[ignore = "the next test runs it in a process of its own, to see what it prints"]
    fn panic_in_beside_and_after_a_reader() {
        let result = catch_panics(|| -> Result<(), String> {
            std::thread::spawn(|| panic!("beside the reader"))
                .join()
                .unwrap_err();
            panic!("in the reader")
        });
        assert_eq!(result, Err("the reader gave up".to_owned()));
        panic::catch_unwind(|| panic!("after the reader")).unwrap_err();
    }

    #[test]
    fn only_the_readers_own_panic_is_silent() {
        let output = std::process::Command::new(std::env::current_exe().unwrap())
            .args([
                "panic_in_beside_and_after_a_reader",
                "--ignored",
                "--nocapture",
            ])
            .output()
            .unwrap();
        let printed = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{printed}");
        assert_eq!(
            ["in the", "beside the", "after the"].map(|part| printed.contains(part)),
            [false, true, true]
        );
    }
}
