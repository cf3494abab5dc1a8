//! Access to devices and virtual terminals through libseat.
//!
//! smithay's session panics when seatd or logind goes away, and gives the seat up before the compositor
//! has heard of it, so this uses libseat directly.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io;
use std::os::fd::{AsFd, AsRawFd, FromRawFd, OwnedFd, RawFd};
use std::path::Path;
use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, bail};
use calloop::channel::{Channel, channel};
use libseat::SeatEvent;
use smithay::reexports::input::LibinputInterface;
use tracing::{debug, warn};

const ACTIVATION_TIMEOUT: Duration = Duration::from_secs(10);

struct Connection {
    seat: libseat::Seat,
    devices: HashMap<RawFd, libseat::Device>,
}

/// The seat is given back, which restores the console, when the last clone is dropped or the process dies.
#[derive(Clone)]
pub struct Seat(Rc<RefCell<Connection>>);

impl Seat {
    /// Joins the seat and waits until it is ours. The channel tells when it is taken away and given back.
    pub fn join() -> anyhow::Result<(Self, Channel<SeatEvent>)> {
        let (sender, events) = channel();
        let mut seat = libseat::Seat::open(move |_, event| sender.send(event).unwrap_or_default()).map_err(|_| {
            anyhow!(
                "no seat: neither logind nor seatd grants this session the screen\n\
                 Log in on a text console, or start seatd and join its group. Elsewhere, use --backend headless."
            )
        })?;
        let deadline = Instant::now() + ACTIVATION_TIMEOUT;
        while !matches!(events.try_recv(), Ok(SeatEvent::Enable)) {
            if Instant::now() > deadline {
                bail!(
                    "the seat is in use by another session\nSwitch to this session's console, or start Lamina on a free one."
                );
            }
            seat.dispatch(100).map_err(io::Error::from).context("lost the connection to the seat manager")?;
        }
        Ok((Self(Rc::new(RefCell::new(Connection { seat, devices: HashMap::new() }))), events))
    }

    pub fn name(&self) -> String {
        self.0.borrow_mut().seat.name().to_owned()
    }

    /// A descriptor that is readable when [`Self::dispatch`] has work.
    pub fn poll_fd(&self) -> io::Result<OwnedFd> {
        self.0.borrow_mut().seat.get_fd()?.try_clone_to_owned()
    }

    pub fn dispatch(&self) -> io::Result<()> {
        self.0.borrow_mut().seat.dispatch(0)?;
        Ok(())
    }

    /// Tells the seat manager that we have let go of the devices, so that the next session may start.
    pub fn acknowledge_pause(&self) {
        if let Err(error) = self.0.borrow_mut().seat.disable() {
            warn!("cannot hand over the seat: {error}");
        }
    }

    pub fn switch_vt(&self, vt: i32) {
        if let Err(error) = self.0.borrow_mut().seat.switch_session(vt) {
            warn!("cannot switch to virtual terminal {vt}: {error}");
        }
    }

    pub fn lease(&self, path: &Path) -> io::Result<Lease> {
        Ok(Lease { fd: self.open(path)?, seat: self.clone() })
    }

    fn open(&self, path: &Path) -> io::Result<OwnedFd> {
        path.to_str().ok_or(io::ErrorKind::InvalidFilename)?;
        let mut connection = self.0.borrow_mut();
        let device = connection.seat.open_device(&path)?;
        let fd = device.as_fd().as_raw_fd();
        connection.devices.insert(fd, device);
        // SAFETY: libseat has just opened the descriptor, and leaves closing it to its caller.
        Ok(unsafe { OwnedFd::from_raw_fd(fd) })
    }

    fn release(&self, fd: &OwnedFd) {
        let mut connection = self.0.borrow_mut();
        if let Some(device) = connection.devices.remove(&fd.as_raw_fd())
            && let Err(error) = connection.seat.close_device(device)
        {
            debug!("cannot give a device back to the seat: {error}");
        }
    }
}

/// An open device, which goes back to the seat when this is dropped.
pub struct Lease {
    pub fd: OwnedFd,
    seat: Seat,
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.seat.release(&self.fd);
    }
}

impl LibinputInterface for Seat {
    fn open_restricted(&mut self, path: &Path, _flags: i32) -> Result<OwnedFd, i32> {
        self.open(path).map_err(|error| error.raw_os_error().unwrap_or(libc::EINVAL))
    }

    fn close_restricted(&mut self, fd: OwnedFd) {
        self.release(&fd);
    }
}
