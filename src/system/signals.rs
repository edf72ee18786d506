//! Ctrl-C and TERM: at once if there is nothing to save, and otherwise after saving it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};

struct Flags {
    nothing_to_save: Arc<AtomicBool>,
    received: Arc<AtomicBool>,
}

static FLAGS: LazyLock<Flags> = LazyLock::new(|| {
    let flags = Flags { nothing_to_save: Arc::new(true.into()), received: Arc::default() };
    for signal in [SIGINT, SIGTERM] {
        // If a handler cannot be set, the signal just kills, which loses only the last few seconds.
        let _ = signal_hook::flag::register_conditional_shutdown(signal, 130, flags.nothing_to_save.clone());
        let _ = signal_hook::flag::register(signal, flags.received.clone());
    }
    flags
});

/// From now on, either signal ends the process with 130.
pub(crate) fn handle() {
    LazyLock::force(&FLAGS);
}

/// Whether a signal was noted while it was [`Deferred`].
pub(crate) fn is_received() -> bool {
    FLAGS.received.load(Ordering::SeqCst)
}

/// While it lives, a signal is noted instead of ending the process.
pub(crate) struct Deferred(());

impl Deferred {
    pub(crate) fn new() -> Self {
        FLAGS.nothing_to_save.store(false, Ordering::SeqCst);
        Self(())
    }
}

impl Drop for Deferred {
    fn drop(&mut self) {
        FLAGS.nothing_to_save.store(true, Ordering::SeqCst);
    }
}
