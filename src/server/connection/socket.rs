//! Bytes and descriptors over a Unix socket, without blocking.

use std::collections::VecDeque;
use std::io::{IoSlice, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};

use rustix::io::{Errno, retry_on_intr};
use rustix::net::{
    RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, ReturnFlags, SendAncillaryBuffer, SendAncillaryMessage,
    SendFlags, recvmsg, sendmsg,
};

/// The most descriptors that a Wayland library sends or takes with one write.
pub const FDS_PER_WRITE: usize = 28;

/// Reads what has arrived; 0 bytes means that the other end is closed.
pub fn receive(socket: impl AsFd, bytes: &mut [u8], fds: &mut Vec<OwnedFd>) -> Result<usize, Errno> {
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(FDS_PER_WRITE))];
    let mut control = RecvAncillaryBuffer::new(&mut space);
    let flags = RecvFlags::DONTWAIT | RecvFlags::CMSG_CLOEXEC;
    let received = retry_on_intr(|| recvmsg(&socket, &mut [IoSliceMut::new(bytes)], &mut control, flags))?;
    for message in control.drain() {
        if let RecvAncillaryMessage::ScmRights(rights) = message {
            // Closing a socket that is set to linger would block us. Other files refuse the option.
            fds.extend(rights.inspect(|fd| _ = rustix::net::sockopt::set_socket_linger(fd, None)));
        }
    }
    // With a descriptor lost, every later one would go to the wrong message.
    if received.flags.contains(ReturnFlags::CTRUNC) { Err(Errno::MFILE) } else { Ok(received.bytes) }
}

/// Writes what the socket will take. If that is anything at all, the descriptors went with it.
pub fn send(socket: impl AsFd, bytes: &[u8], fds: &[OwnedFd]) -> Result<usize, Errno> {
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(FDS_PER_WRITE))];
    let mut control = SendAncillaryBuffer::new(&mut space);
    let rights: Vec<BorrowedFd<'_>> = fds.iter().map(AsFd::as_fd).collect();
    if !rights.is_empty() && !control.push(SendAncillaryMessage::ScmRights(&rights)) {
        return Err(Errno::TOOMANYREFS);
    }
    retry_on_intr(|| sendmsg(&socket, &[IoSlice::new(bytes)], &mut control, SendFlags::DONTWAIT | SendFlags::NOSIGNAL))
}

/// Whether the other end has read everything that was written.
pub fn is_all_read(socket: impl AsFd) -> bool {
    let mut unread: libc::c_int = 0;
    // SAFETY: this request writes one int, and `unread` is one.
    let result = unsafe { libc::ioctl(socket.as_fd().as_raw_fd(), libc::TIOCOUTQ, &raw mut unread) };
    result == 0 && unread == 0
}

/// Events that a client has not taken yet.
#[derive(Default)]
pub struct Outbox {
    writes: VecDeque<Write>,
    pub bytes: usize,
    pub fds: usize,
    /// The memory of the last small write, so that a frame's events allocate nothing.
    spare: Vec<u8>,
}

struct Write {
    bytes: Vec<u8>,
    sent: usize,
    fds: Vec<OwnedFd>,
}

impl Outbox {
    pub fn is_empty(&self) -> bool {
        self.writes.is_empty()
    }

    pub fn push(&mut self, bytes: &[u8], fds: Vec<OwnedFd>) {
        const LARGEST_WRITE: usize = 64 << 10;
        self.bytes += bytes.len();
        self.fds += fds.len();
        match self.writes.back_mut() {
            Some(last) if fds.is_empty() && last.bytes.len() < LARGEST_WRITE => last.bytes.extend(bytes),
            _ => {
                self.spare.clear();
                self.spare.extend(bytes);
                self.writes.push_back(Write { bytes: std::mem::take(&mut self.spare), sent: 0, fds });
            }
        }
    }

    /// An event with at most one number.
    pub fn push_event(&mut self, object: u32, opcode: u16, argument: Option<u32>) {
        let length = if argument.is_some() { 12 } else { 8 };
        let words = [object, length << 16 | u32::from(opcode), argument.unwrap_or(0)];
        self.push(&words.map(u32::to_ne_bytes).as_flattened()[..length as usize], Vec::new());
    }

    /// Sends as much as the socket will take. What a closed one cannot take is dropped.
    pub fn flush(&mut self, socket: impl AsFd) {
        while let Some(write) = self.writes.front_mut() {
            let sent = match send(&socket, &write.bytes[write.sent..], &write.fds) {
                Ok(sent) => sent,
                Err(Errno::PIPE | Errno::CONNRESET | Errno::NOTCONN) => return *self = Self::default(),
                Err(_) => return,
            };
            self.bytes -= sent;
            self.fds -= std::mem::take(&mut write.fds).len();
            write.sent += sent;
            if write.sent == write.bytes.len() {
                self.spare =
                    self.writes.pop_front().map(|it| it.bytes).filter(|it| it.capacity() <= 1024).unwrap_or_default();
            }
        }
    }
}
