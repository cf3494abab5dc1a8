//! The Wayland socket.

use std::ffi::OsString;

use anyhow::{Context, Result, anyhow};
use smithay::reexports::wayland_server::{BindError, ListeningSocket};

use super::Server;
use crate::system::identify;
use crate::wm::Permissions;

/// Binds the Wayland socket, and gives its name.
pub fn bind_socket(name: Option<&str>) -> Result<(ListeningSocket, OsString)> {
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

impl Server {
    pub fn listen(&mut self, socket: ListeningSocket) -> Result<()> {
        let listening = self.sources.accept_from(socket, |server, stream| {
            server.clock.advance(&mut server.wm);
            let session = server.wm.open_session(identify(&stream), Permissions::empty());
            server.add_client(stream, session)
        });
        listening.map(drop).context("cannot listen on the socket")
    }
}
