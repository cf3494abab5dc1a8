//! The user that the shell runs as.

use std::ffi::{CStr, CString};
use std::mem::MaybeUninit;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};

/// `passwd --lock` on a session that is running must shut the door, and not open it.
static HAS_HAD_PASSWORD: AtomicBool = AtomicBool::new(false);

pub fn name() -> Option<CString> {
    let (mut entry, mut texts, mut found) = (MaybeUninit::uninit(), vec![0; 1 << 14], std::ptr::null_mut());
    // SAFETY: the buffers are ours and as long as we say. A result that is not null points into them.
    unsafe {
        libc::getpwuid_r(libc::getuid(), entry.as_mut_ptr(), texts.as_mut_ptr(), texts.len(), &mut found);
        found.as_ref().map(|entry| CStr::from_ptr(entry.pw_name).to_owned())
    }
}

/// Whether it is a local account for which no password would be right, as one is that `useradd` has just made. An
/// account from a directory looks the same to `passwd`, and does have one.
pub fn has_no_password() -> bool {
    let Some(name) = name().and_then(|name| name.into_string().ok()) else { return false };
    let accounts = std::fs::read_to_string("/etc/passwd").unwrap_or_default();
    let status = Command::new("passwd").arg("-S").env("LC_ALL", "C").stdin(Stdio::null()).output();
    let status = status.map(|output| String::from_utf8_lossy(&output.stdout).into_owned()).unwrap_or_default();
    let status = status.split(' ').nth(1);
    let has_password = matches!(status, Some("P" | "PS"));
    !HAS_HAD_PASSWORD.fetch_or(has_password, Ordering::Relaxed)
        && matches!(status, Some("L" | "LK" | "NP"))
        && accounts.lines().any(|line| line.starts_with(&format!("{name}:")))
}
