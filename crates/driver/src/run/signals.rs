//! The signals that ask a run to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};
use signal_hook::flag;

use splitmhd_simulation::{Error, Result};

/// Whether a signal has asked this process to stop.
pub(crate) struct Signals(Arc<AtomicBool>);

impl Signals {
    /// Catches the signals from now on. A second Ctrl-C ends the process at once.
    pub fn catch() -> Result<Self> {
        let (stop, interrupted) = (Arc::default(), Arc::<AtomicBool>::default());
        let register = || {
            flag::register_conditional_default(SIGINT, interrupted.clone())?;
            flag::register(SIGINT, interrupted.clone())?;
            // A run under `nohup` is meant to outlive its terminal.
            let hang_up = Some(SIGHUP).filter(|&signal| !splitmhd_domain::is_ignored(signal));
            for signal in [SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU]
                .into_iter()
                .chain(hang_up)
            {
                flag::register(signal, Arc::clone(&stop))?;
            }
            // Then a file beyond `ulimit -f` is an error like a full disk, not sudden death.
            flag::register(SIGXFSZ, Arc::default())
        };
        register().map_err(|error| Error::failed(format!("cannot catch signals: {error}")))?;
        Ok(Self(stop))
    }

    pub(super) fn have_come(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
