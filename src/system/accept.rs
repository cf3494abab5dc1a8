//! Listening sockets, which must outlive a flood of connections and a lack of descriptors.

use std::cell::Cell;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::rc::Rc;
use std::time::Duration;

use calloop::generic::Generic;
use calloop::{Interest, Mode, PostAction, RegistrationToken};
use rustix::io::Errno;
use rustix::net::{SocketFlags, accept_with};

use super::sources::Sources;

/// How long a socket rests after a failed accept, which would otherwise fail again at once.
const REST: Duration = Duration::from_millis(100);

impl<P: 'static> Sources<P> {
    /// Calls `admit` for each connection, one for each turn of the loop.
    pub fn accept_from(
        &self,
        socket: impl AsFd + 'static,
        admit: impl Fn(&mut P, UnixStream) -> io::Result<()> + 'static,
    ) -> io::Result<RegistrationToken> {
        let own_token = Rc::new(Cell::new(None));
        let (sources, token) = (self.clone(), own_token.clone());
        let inserted = self.insert(Generic::new(socket, Interest::READ, Mode::Level), move |_, socket, part| {
            // Each time, since a sandbox's creator shares the flag.
            let nonblocking = rustix::io::ioctl_fionbio(socket.as_fd(), true);
            Ok(match nonblocking.and_then(|()| accept_with(socket.as_fd(), SocketFlags::CLOEXEC)) {
                Ok(stream) => {
                    if let Err(error) = admit(part, stream.into()) {
                        tracing::warn!("turned a client away: {error}");
                    }
                    PostAction::Continue
                }
                Err(Errno::AGAIN | Errno::INTR | Errno::CONNABORTED) => PostAction::Continue,
                Err(error @ (Errno::MFILE | Errno::NFILE | Errno::NOBUFS | Errno::NOMEM)) => {
                    tracing::debug!("cannot accept a client just now: {error}");
                    token.get().into_iter().for_each(|token| sources.resume_later(token));
                    PostAction::Disable
                }
                // A sandbox's socket that was shut down.
                Err(_) => PostAction::Disable,
            })
        })?;
        own_token.set(Some(inserted));
        Ok(inserted)
    }

    fn resume_later(&self, token: RegistrationToken) {
        let sources = self.clone();
        // The source may have been removed meanwhile.
        self.after(REST, move |_| _ = sources.set_enabled(&token, true));
    }
}
