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
use calloop::channel::{Channel, Sender, channel};
use libseat::SeatEvent;
use smithay::reexports::input::LibinputInterface;
use tracing::{debug, warn};

use super::console;

const ACTIVATION_TIMEOUT: Duration = Duration::from_secs(10);

struct Connection {
    /// None if it could not be joined again.
    seat: Option<libseat::Seat>,
    devices: HashMap<RawFd, libseat::Device>,
    events: Sender<SeatEvent>,
    holds_keyboards: bool,
}

impl Connection {
    fn seat(&mut self) -> io::Result<&mut libseat::Seat> {
        self.seat.as_mut().ok_or(io::ErrorKind::NotConnected.into())
    }
}

/// The seat is given back, which restores the console, when the last clone is dropped or the process dies.
#[derive(Clone)]
pub struct Seat(Rc<RefCell<Connection>>);

impl Seat {
    /// Joins the seat and waits until it is ours. The channel tells when it is taken away and given back.
    pub fn join() -> anyhow::Result<(Self, Channel<SeatEvent>)> {
        // libseat passes this on to logind, which would else go on taking a login on a console for a text one.
        // SAFETY: the back end is the first thing to start, so there is no other thread yet.
        unsafe { std::env::set_var("XDG_SESSION_TYPE", "wayland") };
        let (events, channel) = channel();
        let connection = Connection { seat: None, devices: HashMap::new(), events, holds_keyboards: false };
        let seat = Self(Rc::new(RefCell::new(connection)));
        seat.rejoin()?;
        let deadline = Instant::now() + ACTIVATION_TIMEOUT;
        while !matches!(channel.try_recv(), Ok(SeatEvent::Enable)) {
            if Instant::now() > deadline {
                bail!(
                    "the seat is in use by another session\nSwitch to this session's console, or start Lamina on a free one."
                );
            }
            seat.dispatch_for(100).context("lost the connection to the seat manager")?;
        }
        Ok((seat, channel))
    }

    /// Gives the seat up and asks for it afresh. Every device must have been closed. The channel tells when it is ours.
    pub fn rejoin(&self) -> anyhow::Result<()> {
        let mut connection = self.0.borrow_mut();
        connection.seat = None;
        let events = connection.events.clone();
        let seat = libseat::Seat::open(move |_, event| events.send(event).unwrap_or_default()).map_err(|_| {
            anyhow!(
                "no seat: neither logind nor seatd grants this session the screen\n\
                 Log in on a text console, or start seatd and join its group. Elsewhere, use --backend headless."
            )
        })?;
        connection.seat.insert(seat).dispatch(0).map_err(io::Error::from).context("no answer from the seat manager")?;
        Ok(())
    }

    pub fn name(&self) -> String {
        self.0.borrow_mut().seat().map(|seat| seat.name().to_owned()).unwrap_or_default()
    }

    /// A descriptor that is readable when [`Self::dispatch`] has work.
    pub fn poll_fd(&self) -> io::Result<OwnedFd> {
        self.0.borrow_mut().seat()?.get_fd()?.try_clone_to_owned()
    }

    pub fn dispatch(&self) -> io::Result<()> {
        self.dispatch_for(0)
    }

    fn dispatch_for(&self, milliseconds: i32) -> io::Result<()> {
        self.0.borrow_mut().seat()?.dispatch(milliseconds)?;
        Ok(())
    }

    /// Tells the seat manager that we have let go of the devices, so that the next session may start.
    pub fn acknowledge_pause(&self) {
        if let Err(error) = self.0.borrow_mut().seat().and_then(|seat| Ok(seat.disable()?)) {
            warn!("cannot hand over the seat: {error}");
        }
    }

    pub fn switch_vt(&self, vt: i32) {
        let asked = self.0.borrow_mut().seat().and_then(|seat| Ok(seat.switch_session(vt)?));
        if let Err(error) = asked.or_else(|error| console::activate(vt).map_err(|_| error)) {
            warn!("cannot switch to virtual terminal {vt}: {error}; logind needs polkit for that");
        }
    }

    /// Keeps the keyboards, and those that come later, from the kernel's console and its SysRq keys.
    pub fn hold_keyboards(&self, holds: bool) {
        let mut connection = self.0.borrow_mut();
        if std::mem::replace(&mut connection.holds_keyboards, holds) != holds {
            connection.devices.values().for_each(|device| console::hold_keyboard(device.as_fd(), holds));
        }
    }

    pub fn lease(&self, path: &Path) -> io::Result<Lease> {
        Ok(Lease { fd: self.open(path)?, seat: self.clone() })
    }

    fn open(&self, path: &Path) -> io::Result<OwnedFd> {
        path.to_str().ok_or(io::ErrorKind::InvalidFilename)?;
        let mut connection = self.0.borrow_mut();
        let device = connection.seat()?.open_device(&path)?;
        if connection.holds_keyboards {
            console::hold_keyboard(device.as_fd(), true);
        }
        let fd = device.as_fd().as_raw_fd();
        connection.devices.insert(fd, device);
        // SAFETY: libseat has just opened the descriptor, and leaves closing it to its caller.
        Ok(unsafe { OwnedFd::from_raw_fd(fd) })
    }

    fn release(&self, fd: &OwnedFd) {
        let mut connection = self.0.borrow_mut();
        if let Some(device) = connection.devices.remove(&fd.as_raw_fd())
            && let Err(error) = connection.seat().and_then(|seat| Ok(seat.close_device(device)?))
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
