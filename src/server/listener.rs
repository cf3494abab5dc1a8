//! Listening sockets, which must outlive a flood of connections and a lack of descriptors.

use std::ffi::OsString;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::rc::Rc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use calloop::generic::Generic;
use calloop::{Interest, Mode, PostAction, RegistrationToken};
use rustix::io::Errno;
use rustix::net::{SocketFlags, accept_with};
use smithay::reexports::wayland_server::{BindError, ListeningSocket};

use super::State;
use super::client::identify;
use crate::wm::Permissions;

/// How long a socket rests after a failed accept, which would otherwise fail again at once.
const REST: Duration = Duration::from_millis(100);

/// Binds the Wayland socket, and gives its name.
pub(super) fn bind(name: Option<&str>) -> Result<(ListeningSocket, OsString)> {
    let bound = match name {
        Some(name) => ListeningSocket::bind(name),
        None => ListeningSocket::bind_auto("wayland", 1..=32),
    };
    let socket = bound.map_err(|error| match error {
        BindError::RuntimeDirNotSet => anyhow!(
            "XDG_RUNTIME_DIR is not set to an absolute path\nLog in through logind, or run: export XDG_RUNTIME_DIR=$(mktemp -d)"
        ),
        BindError::AlreadyInUse => anyhow!(
            "the socket {} is in use\nStop the other compositor, or choose another name with --socket",
            name.unwrap_or("wayland-N")
        ),
        BindError::PermissionDenied => {
            anyhow!("cannot create a socket in XDG_RUNTIME_DIR\nPoint it at a folder that exists and that you own")
        }
        BindError::Io(error) => anyhow!("cannot create the socket: {error}\nCheck XDG_RUNTIME_DIR and --socket"),
    })?;
    let name = socket.socket_name().unwrap_or_default().to_owned();
    Ok((socket, name))
}

impl State {
    pub(super) fn listen(&mut self, socket: ListeningSocket) -> Result<()> {
        let listening = self.accept_from(socket, |state, stream| {
            let session = state.wm.open_session(identify(&stream), Permissions::empty());
            state.add_client(stream, session).map(drop)
        });
        listening.map(drop).context("cannot listen on the socket")
    }

    /// Calls `admit` for each connection, one for each turn of the loop.
    pub(super) fn accept_from(
        &mut self,
        socket: impl AsFd + 'static,
        admit: impl Fn(&mut State, UnixStream) -> io::Result<()> + 'static,
    ) -> calloop::Result<RegistrationToken> {
        let own_token = Rc::new(std::cell::Cell::new(None));
        let token = own_token.clone();
        let source = Generic::new(socket, Interest::READ, Mode::Level);
        let inserted = self.event_loop.insert_source(source, move |_, socket, state| {
            // Each time, since a sandbox's creator shares the flag.
            let nonblocking = rustix::io::ioctl_fionbio(socket.as_fd(), true);
            Ok(match nonblocking.and_then(|()| accept_with(socket.as_fd(), SocketFlags::CLOEXEC)) {
                Ok(stream) => {
                    if let Err(error) = admit(state, stream.into()) {
                        tracing::warn!("turned a client away: {error}");
                    }
                    PostAction::Continue
                }
                Err(Errno::AGAIN | Errno::INTR | Errno::CONNABORTED) => PostAction::Continue,
                Err(error @ (Errno::MFILE | Errno::NFILE | Errno::NOBUFS | Errno::NOMEM)) => {
                    tracing::debug!("cannot accept a client just now: {error}");
                    token.get().into_iter().for_each(|token| state.resume_later(token));
                    PostAction::Disable
                }
                // A sandbox's socket that was shut down.
                Err(_) => PostAction::Disable,
            })
        });
        let token = inserted.map_err(|error| error.error)?;
        own_token.set(Some(token));
        Ok(token)
    }

    fn resume_later(&mut self, token: RegistrationToken) {
        // The source may have been removed meanwhile.
        self.after(REST, move |state| _ = state.event_loop.enable(&token));
    }
}
