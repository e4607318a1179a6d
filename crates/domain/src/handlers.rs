//! Keeps MPI libraries from taking over the signals that stop a run.
//!
//! MPICH reads SIGUSR1 as news of a dead process, and fails when the launcher knows of none.

use std::ptr::{null, null_mut};

use libc::{SIGHUP, SIGUSR1, SIGUSR2, c_int, sigaction};

fn action_of(signal: c_int) -> sigaction {
    // SAFETY: all zeros are a valid `sigaction`, and a null action changes nothing.
    unsafe {
        let mut action = std::mem::zeroed();
        sigaction(signal, null(), &mut action);
        action
    }
}

/// Whether a signal is being ignored, as SIGHUP is under `nohup`.
pub fn is_ignored(signal: c_int) -> bool {
    action_of(signal).sa_sigaction == libc::SIG_IGN
}

/// Runs `start`, and undoes what it did to those signals that had been caught or ignored.
pub(crate) fn preserving<T>(start: impl FnOnce() -> T) -> T {
    let before = [SIGHUP, SIGUSR1, SIGUSR2].map(|signal| (signal, action_of(signal)));
    let result = start();
    for (signal, action) in before {
        if action.sa_sigaction != libc::SIG_DFL {
            // SAFETY: this action was in place a moment ago.
            unsafe { sigaction(signal, &action, null_mut()) };
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_handler_that_a_library_installs_is_removed_again() {
        extern "C" fn of_the_library(_: c_int) {}
        // SAFETY: neither action does anything.
        let install = |handler| unsafe { libc::signal(SIGUSR1, handler) };
        install(libc::SIG_IGN);
        preserving(|| {
            install(of_the_library as *const () as usize);
            assert!(!is_ignored(SIGUSR1));
        });
        assert!(is_ignored(SIGUSR1));
    }
}
