//! The one place where the compositor sleeps.
//!
//! calloop takes up to five system calls for each wait, and does not tell what has woken it. So what every frame
//! needs is watched here, and calloop's own descriptor stands for all the rest.

use std::cell::Cell;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::rc::Rc;
use std::time::Duration;

use rustix::event::{Timespec, epoll};

use crate::wm::SessionId;

const KIND_SHIFT: u32 = 62;
const MAX_WAKES: usize = 64;

/// What has become readable.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Wake {
    /// One of calloop's sources.
    Sources,
    /// The Wayland library has events for some client.
    Events,
    Client(SessionId),
    /// The graphics card with this device number.
    Card(libc::dev_t),
}

impl Wake {
    fn encode(self) -> u64 {
        match self {
            Self::Sources => 0,
            Self::Events => 1 << KIND_SHIFT,
            Self::Client(session) => 2 << KIND_SHIFT | session.0,
            Self::Card(device) => 3 << KIND_SHIFT | device,
        }
    }

    fn decode(data: u64) -> Self {
        match (data >> KIND_SHIFT, data & ((1 << KIND_SHIFT) - 1)) {
            (0, _) => Self::Sources,
            (1, _) => Self::Events,
            (2, session) => Self::Client(SessionId(session)),
            (_, device) => Self::Card(device),
        }
    }
}

#[derive(Clone)]
pub struct Poller(Rc<Set>);

struct Set {
    epoll: OwnedFd,
    /// Before Linux 5.11, a time-out is in whole milliseconds.
    has_fine_timeouts: Cell<bool>,
}

impl AsFd for Poller {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.epoll.as_fd()
    }
}

impl Poller {
    pub fn new() -> io::Result<Self> {
        let epoll = epoll::create(epoll::CreateFlags::CLOEXEC)?;
        Ok(Self(Rc::new(Set { epoll, has_fine_timeouts: Cell::new(true) })))
    }

    pub fn watch(&self, file: impl AsFd, wake: Wake) -> io::Result<()> {
        Ok(epoll::add(self, file, epoll::EventData::new_u64(wake.encode()), epoll::EventFlags::IN)?)
    }

    pub fn forget(&self, file: impl AsFd) {
        // It fails only if the file is not watched.
        let _ = epoll::delete(self, file);
    }

    /// Sleeps until something is readable, a signal comes or the time is up.
    pub fn wait(&self, timeout: Option<Duration>, wakes: &mut Vec<Wake>) -> io::Result<()> {
        let mut events = [libc::epoll_event { events: 0, u64: 0 }; MAX_WAKES];
        let (set, list, room) = (self.as_fd().as_raw_fd(), events.as_mut_ptr(), MAX_WAKES as libc::c_int);
        // SAFETY: the list has that much room, and the time-out is the kernel's own type, or null.
        let count = unsafe {
            if self.0.has_fine_timeouts.get() {
                let fine = timeout.and_then(|timeout| Timespec::try_from(timeout).ok());
                let fine = fine.as_ref().map_or(std::ptr::null(), std::ptr::from_ref);
                libc::syscall(libc::SYS_epoll_pwait2, set, list, room, fine, std::ptr::null::<u8>(), 0_usize) as isize
            } else {
                let coarse = timeout.map_or(-1, |it| it.as_nanos().div_ceil(1_000_000).try_into().unwrap_or(i32::MAX));
                libc::epoll_wait(set, list, room, coarse) as isize
            }
        };
        if let Ok(count) = usize::try_from(count) {
            wakes.extend(events[..count].iter().map(|event| Wake::decode(event.u64)));
            return Ok(());
        }
        let error = io::Error::last_os_error();
        match error.raw_os_error() {
            Some(libc::EINTR) => Ok(()),
            // A container's filter may refuse what it does not know.
            Some(libc::ENOSYS | libc::EPERM) if self.0.has_fine_timeouts.replace(false) => Ok(()),
            _ => Err(error),
        }
    }
}
