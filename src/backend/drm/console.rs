//! What the seat manager does not do for us about the kernel's console.

use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, BorrowedFd};

use libc::c_ulong;

const VT_ACTIVATE: libc::Ioctl = 0x5606;
const EVDEV: u32 = b'E' as u32;
const EVIOCGRAB: libc::Ioctl = libc::_IOW::<libc::c_int>(EVDEV, 0x90);
/// Enough of the bitmap of a device's keys to reach Alt.
type Keys = [c_ulong; 4];
const EVIOCGBIT_KEYS: libc::Ioctl = libc::_IOR::<Keys>(EVDEV, 0x21);
const KEY_LEFTALT: u32 = 56;

/// Switches to a virtual terminal. The kernel lets any process do so whose controlling terminal is one.
pub fn activate(vt: i32) -> io::Result<()> {
    let terminal = File::options().write(true).open("/dev/tty")?;
    // SAFETY: this request takes a plain number, and a terminal of another kind refuses it.
    if unsafe { libc::ioctl(terminal.as_raw_fd(), VT_ACTIVATE, vt as c_ulong) } < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok(())
}

/// Grabs a device or lets it go, if it is one that the kernel takes SysRq from: any with an Alt key. Alt+SysRq+R would
/// give the keyboard back to the console. Power keys and lid switches are left for logind to see.
pub fn hold_keyboard(device: BorrowedFd<'_>, holds: bool) {
    let mut keys = Keys::default();
    // SAFETY: the request writes at most the size that it is made with, and a device that is not evdev refuses it.
    let is_evdev =
        is_input_device(device) && unsafe { libc::ioctl(device.as_raw_fd(), EVIOCGBIT_KEYS, &raw mut keys) } >= 0;
    let has_alt = keys[(KEY_LEFTALT / c_ulong::BITS) as usize] >> (KEY_LEFTALT % c_ulong::BITS) & 1 == 1;
    // SAFETY: this request takes a plain number.
    if is_evdev && has_alt && unsafe { libc::ioctl(device.as_raw_fd(), EVIOCGRAB, c_ulong::from(holds)) } < 0 && holds {
        tracing::warn!("cannot keep a keyboard from the console: {}", io::Error::last_os_error());
    }
}

/// Old kernels pass any request to a card's driver by its number alone.
fn is_input_device(device: BorrowedFd<'_>) -> bool {
    const INPUT_MAJOR: u32 = 13;
    rustix::fs::fstat(device).is_ok_and(|status| rustix::fs::major(status.st_rdev) == INPUT_MAJOR)
}
