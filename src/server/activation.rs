//! xdg-activation. Every request gets a token; the model decides whether using it moves the focus.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};

use smithay::reexports::wayland_protocols::xdg::activation::v1::server::xdg_activation_token_v1::{
    self, XdgActivationTokenV1,
};
use smithay::reexports::wayland_protocols::xdg::activation::v1::server::xdg_activation_v1::{self, XdgActivationV1};
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource};

use super::Server;
use super::object::{Data, Init, Object, data_of, offer};
use super::peer::session_of;
use crate::system::random_bits;
use crate::wm::{Handle, Permissions, SessionId};

/// Older tokens stop working.
const TOKENS_KEPT: usize = 32;

pub(super) struct Activation {
    /// The tokens that were asked for by the session in use, oldest first.
    tokens: VecDeque<(Handle, SessionId)>,
}

impl Activation {
    pub fn new(display: &DisplayHandle) -> Self {
        offer::<XdgActivationV1>(display, 1, Permissions::empty());
        Self { tokens: VecDeque::new() }
    }

    /// A token that stands for `asker`. With none it is good for nothing.
    pub fn issue(&mut self, asker: Option<SessionId>) -> Handle {
        let token = Handle(random_bits());
        self.tokens.extend(asker.map(|asker| (token, asker)));
        self.tokens.drain(..self.tokens.len().saturating_sub(TOKENS_KEPT));
        token
    }
}

impl Object for XdgActivationV1 {
    fn request(&self, server: &mut Server, _: &Client, request: xdg_activation_v1::Request, init: &mut Init<'_>) {
        match request {
            xdg_activation_v1::Request::GetActivationToken { id } => drop(init.init(id, Data(AtomicBool::new(false)))),
            xdg_activation_v1::Request::Activate { token, surface } => {
                let token = Handle::parse(&token);
                let tokens = &mut server.activation.tokens;
                let asker =
                    tokens.iter().position(|(issued, _)| *issued == token).and_then(|place| tokens.remove(place));
                let window = server.windows.window_of(&server.wm, &surface);
                window.into_iter().for_each(|window| server.wm.ring_again(window));
                match (window, server.launches.by_secret(token), asker) {
                    (Some(window), Some(launch), _) => server.wm.claim_launch(launch, window),
                    (None, Some(launch), _) => server.xdg.expect_launch(&surface, launch),
                    (Some(window), None, Some((_, asker))) => drop(server.wm.activate_for(window, asker)),
                    _ => {}
                }
            }
            _ => {}
        }
    }
}

impl Object for XdgActivationTokenV1 {
    fn request(
        &self,
        server: &mut Server,
        client: &Client,
        request: xdg_activation_token_v1::Request,
        _: &mut Init<'_>,
    ) {
        let Some(committed) = data_of::<AtomicBool>(self) else { return };
        match request {
            xdg_activation_token_v1::Request::Destroy => {}
            _ if committed.load(Ordering::Relaxed) => {
                self.post_error(xdg_activation_token_v1::Error::AlreadyUsed, "the token is committed");
            }
            xdg_activation_token_v1::Request::Commit => {
                committed.store(true, Ordering::Relaxed);
                let asker = session_of(client).filter(|session| server.wm.is_in_use(*session));
                self.done(server.activation.issue(asker).to_string());
            }
            // The serial and the surface would only show that the client is in use, which the model knows.
            _ => {}
        }
    }
}
