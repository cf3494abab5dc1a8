//! Signals, delivered on the event loop.

use std::mem::MaybeUninit;
use std::os::unix::net::UnixStream;
use std::ptr;

use calloop::generic::Generic;
use calloop::{Interest, Mode, PostAction};
use libc::{SIGCHLD, SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::backend::SignalDelivery;
use signal_hook::iterator::exfiltrator::SignalOnly;

use crate::system::Sources;

/// Calls `child_ended` on SIGCHLD, and `quit` on SIGTERM, SIGINT and SIGHUP.
pub(super) fn listen<P: 'static>(
    sources: &Sources<P>,
    child_ended: fn(&mut P),
    quit: fn(&mut P),
) -> anyhow::Result<()> {
    let (read, write) = UnixStream::pair()?;
    let source = Generic::new(read.try_clone()?, Interest::READ, Mode::Level);
    // nohup ignores SIGHUP so that we outlive the terminal.
    let hangup = (!is_ignored(SIGHUP)).then_some(SIGHUP);
    let wanted = [SIGCHLD, SIGTERM, SIGINT].into_iter().chain(hangup);
    let mut signals = SignalDelivery::with_pipe(read, write, SignalOnly, wanted)?;
    unblock_all();
    let on_signals = move |_, _: &mut _, part: &mut P| {
        for signal in signals.pending() {
            match signal {
                SIGCHLD => child_ended(part),
                _ => quit(part),
            }
        }
        Ok(PostAction::Continue)
    };
    sources.insert(source, on_signals)?;
    Ok(())
}

fn is_ignored(signal: i32) -> bool {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: with no new action, sigaction only writes the current one; all zeroes is a valid one too.
    unsafe {
        libc::sigaction(signal, ptr::null(), action.as_mut_ptr());
        action.assume_init().sa_sigaction == libc::SIG_IGN
    }
}

/// A signal mask survives exec, so ours is whatever our parent left. Async-signal-safe.
pub(super) fn unblock_all() {
    let mut none = MaybeUninit::uninit();
    // SAFETY: sigemptyset initialises the set before pthread_sigmask reads it.
    unsafe {
        libc::sigemptyset(none.as_mut_ptr());
        libc::pthread_sigmask(libc::SIG_SETMASK, none.as_ptr(), ptr::null_mut());
    }
}
