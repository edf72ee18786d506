//! Ctrl-C and TERM end the process: at once if there is no work to save, and otherwise after
//! saving.
//!
//! Only the command line calls [`install_handlers`]. Without that, no signal is ever noted here.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};

/// The exit code that shells give to a process that Ctrl-C has ended: 128 + SIGINT.
const EXIT_CODE: i32 = 130;

/// Whether a signal ends the process at once.
static NOTHING_TO_SAVE: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(true.into()));
/// Whether a signal has arrived.
static RECEIVED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Installs the handlers. From now on, either signal ends the process, unless it is deferred.
pub(crate) fn install_handlers() {
    for signal in [SIGINT, SIGTERM] {
        // If a handler cannot be set, the signal just kills, which loses only the last few seconds.
        let _ = signal_hook::flag::register_conditional_shutdown(
            signal,
            EXIT_CODE,
            NOTHING_TO_SAVE.clone(),
        );
        let _ = signal_hook::flag::register(signal, RECEIVED.clone());
    }
}

/// Whether a signal has arrived while a [`DeferredSignals`] guard was alive.
pub(crate) fn is_received() -> bool {
    RECEIVED.load(Ordering::SeqCst)
}

/// A guard that defers signals: while it lives, a signal is only noted, so that work can be saved.
pub(crate) struct DeferredSignals(());

impl DeferredSignals {
    pub(crate) fn new() -> Self {
        NOTHING_TO_SAVE.store(false, Ordering::SeqCst);
        Self(())
    }
}

impl Drop for DeferredSignals {
    fn drop(&mut self) {
        NOTHING_TO_SAVE.store(true, Ordering::SeqCst);
    }
}
