//! Survives a client that truncates a file while we read its mapping.
//!
//! smithay guards one pool at a time, but a fused pass reads many at once. This guard covers all of a
//! frame's mappings: one that faults is replaced by zeroes and noted, and the draw goes on.

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering, compiler_fence};
use std::{mem, ptr};

type Handler = unsafe extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void);

/// The handler that ours displaced, which gets the faults that are not ours, or 0.
static DISPLACED: AtomicUsize = AtomicUsize::new(0);

static IS_FINAL: AtomicBool = AtomicBool::new(false);

thread_local! {
    static WATCHED: Cell<*const [Watched]> = const { Cell::new(&[]) };
}

/// A mapping that a layer reads.
#[derive(Debug)]
pub(super) struct Watched {
    pub layer: usize,
    start: usize,
    len: usize,
    faulted: AtomicBool,
}

impl Watched {
    pub fn new(layer: usize, mapping: *const u8, len: usize) -> Self {
        Self { layer, start: mapping as usize, len, faulted: AtomicBool::new(false) }
    }

    pub fn faulted(&self) -> bool {
        self.faulted.load(Ordering::Relaxed)
    }
}

/// Runs `read` with `mappings` guarded.
///
/// # Safety
/// Each must be a whole mapping that may be replaced.
pub(super) unsafe fn watch(mappings: &[Watched], read: impl FnOnce()) {
    struct Unwatch;
    impl Drop for Unwatch {
        fn drop(&mut self) {
            compiler_fence(Ordering::SeqCst);
            WATCHED.set(&[]);
        }
    }

    if !mappings.is_empty() && !IS_FINAL.load(Ordering::Relaxed) {
        install();
    }
    WATCHED.set(mappings);
    let _unwatch = Unwatch;
    compiler_fence(Ordering::SeqCst);
    read();
}

/// To be called once smithay has read some shared memory. It installs its handler then, once, and that one does not
/// pass faults on. Until then ours is installed anew for every frame.
pub fn follow_smithays_handler() {
    if !IS_FINAL.load(Ordering::Relaxed) {
        install();
        IS_FINAL.store(true, Ordering::Relaxed);
    }
}

fn install() {
    let ours = on_fault as Handler as usize;
    // SAFETY: all zeroes is a valid `sigaction`, and `on_fault` has the signature that SA_SIGINFO asks for.
    let displaced = unsafe {
        let (mut action, mut displaced): (libc::sigaction, libc::sigaction) = mem::zeroed();
        action.sa_sigaction = ours;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_NODEFER;
        libc::sigaction(libc::SIGBUS, &action, &mut displaced);
        displaced
    };
    let is_function = ![ours, libc::SIG_DFL, libc::SIG_IGN].contains(&displaced.sa_sigaction);
    if is_function && displaced.sa_flags & libc::SA_SIGINFO != 0 {
        DISPLACED.store(displaced.sa_sigaction, Ordering::Relaxed);
    }
}

unsafe extern "C" fn on_fault(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    // SAFETY: the kernel passes a valid `info`. `WATCHED` points at a live slice until `watch` resets it, and
    // its caller allows those mappings to be replaced. `DISPLACED` holds only SA_SIGINFO handlers. Everything
    // called here is a plain system call.
    unsafe {
        // A signal that was sent has no address. That includes one that smithay's handler raises again.
        if (*info).si_code > 0 {
            let address = (*info).si_addr() as usize;
            let watched = (*WATCHED.get()).iter().find(|mapping| address.wrapping_sub(mapping.start) < mapping.len);
            if let Some(mapping) = watched {
                let protection = libc::PROT_READ | libc::PROT_WRITE;
                let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED | libc::MAP_NORESERVE;
                let start = ptr::with_exposed_provenance_mut(mapping.start);
                // A mapping of huge pages can only be replaced in whole pages, which its length may not be.
                for page in [1, 2 << 20, 1 << 30] {
                    if libc::mmap(start, mapping.len.next_multiple_of(page), protection, flags, -1, 0) == start {
                        mapping.faulted.store(true, Ordering::Relaxed);
                        return;
                    }
                    if *libc::__errno_location() != libc::EINVAL {
                        break;
                    }
                }
            } else if let displaced @ 1.. = DISPLACED.load(Ordering::Relaxed) {
                return mem::transmute::<usize, Handler>(displaced)(signal, info, context);
            }
        }
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}
