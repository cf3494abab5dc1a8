//! security-context-v1: a sandbox's own socket, whose clients hold only what is granted to its app id.

use std::collections::HashMap;
use std::os::fd::OwnedFd;

use calloop::generic::Generic;
use calloop::{Interest, Mode, PostAction};
use rustix::net::{AddressFamily, sockopt};
use smithay::reexports::wayland_protocols::wp::security_context::v1::server::wp_security_context_manager_v1::{
    self as manager, WpSecurityContextManagerV1,
};
use smithay::reexports::wayland_protocols::wp::security_context::v1::server::wp_security_context_v1::{
    self as context, WpSecurityContextV1,
};
use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::{Client, DisplayHandle, Resource};

use super::Server;
use super::object::{Data, Init, Object, offer, over_limit, same_client};
use super::peer::{identity_of, session_of};
use crate::system::identify;
use crate::wm::{Identity, Permissions};

const MAX_DRAFTS: usize = 16;
const MAX_SANDBOXES: usize = 1024;
/// Sandboxes outlive the connection that set them up, so the share of one program is limited too.
const MAX_SANDBOXES_PER_APP: usize = 256;

pub(super) struct Sandboxes {
    /// The contexts that are not committed yet.
    drafts: HashMap<WpSecurityContextV1, Draft>,
    /// Who set up each socket that is listening.
    creators: Vec<Identity>,
}

struct Draft {
    listener: OwnedFd,
    /// The sandbox closes its end of this when the socket should stop listening.
    closer: OwnedFd,
    engine: Option<String>,
    app_id: Option<String>,
    instance: Option<String>,
}

impl Sandboxes {
    pub fn new(display: &DisplayHandle) -> Self {
        offer::<WpSecurityContextManagerV1>(display, 1, Permissions::empty());
        Self { drafts: HashMap::new(), creators: Vec::new() }
    }
}

impl Object for WpSecurityContextManagerV1 {
    /// Whoever shares a listening socket with us can make `accept` block. Our own user could stop us anyway.
    fn is_visible_to(client: &Client) -> bool {
        let own_uid = rustix::process::getuid().as_raw();
        identity_of(client).is_some_and(|identity| identity.sandbox_app_id.is_none() && identity.uid == own_uid)
    }

    fn request(&self, server: &mut Server, _: &Client, request: manager::Request, init: &mut Init<'_>) {
        let manager::Request::CreateListener { id, listen_fd, close_fd } = request else { return };
        let context = init.init(id, Data(()));
        let listens = sockopt::socket_acceptconn(&listen_fd) == Ok(true)
            && sockopt::socket_domain(&listen_fd) == Ok(AddressFamily::UNIX);
        if !listens {
            return self.post_error(manager::Error::InvalidListenFd, "not a listening Unix socket");
        }
        if server.sandboxes.drafts.keys().filter(|other| same_client(*other, self)).count() >= MAX_DRAFTS {
            return over_limit(self, format_args!("{MAX_DRAFTS} security contexts that are not committed"));
        }
        let draft = Draft { listener: listen_fd, closer: close_fd, engine: None, app_id: None, instance: None };
        server.sandboxes.drafts.insert(context, draft);
    }
}

impl Object for WpSecurityContextV1 {
    fn request(&self, server: &mut Server, client: &Client, request: context::Request, _: &mut Init<'_>) {
        if matches!(request, context::Request::Destroy) {
            return;
        }
        let Some(draft) = server.sandboxes.drafts.get_mut(self) else {
            return self.post_error(context::Error::AlreadyUsed, "the context is committed");
        };
        let (field, value) = match request {
            context::Request::SetSandboxEngine { name } => (&mut draft.engine, name),
            context::Request::SetAppId { app_id } => (&mut draft.app_id, app_id),
            context::Request::SetInstanceId { instance_id } => (&mut draft.instance, instance_id),
            _ => return open_sandbox(server, self, client),
        };
        if field.replace(value).is_some() {
            self.post_error(context::Error::AlreadySet, "that is set already");
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        server.sandboxes.drafts.remove(self);
    }
}

fn open_sandbox(server: &mut Server, context: &WpSecurityContextV1, creator: &Client) {
    let sandboxer = session_of(creator).and_then(|id| server.wm.session(id)).map(|session| session.as_sandboxer());
    let Some((draft, sandboxer)) = server.sandboxes.drafts.remove(context).zip(sandboxer) else { return };
    let (creator, creators) = (sandboxer.0.clone(), &server.sandboxes.creators);
    if creators.len() >= MAX_SANDBOXES
        || creators.iter().filter(|other| other.same_app(&creator)).count() >= MAX_SANDBOXES_PER_APP
    {
        return over_limit(context, format_args!("{MAX_SANDBOXES_PER_APP} sandboxes from one program"));
    }
    let app_id = draft.app_id.unwrap_or_default();
    let accepting = server.sources.accept_from(draft.listener, move |server, stream| {
        let identity = Identity { sandbox_app_id: Some(app_id.clone()), ..identify(&stream) };
        server.clock.advance(&mut server.wm);
        let session = server.wm.open_sandboxed_session(identity, sandboxer.clone());
        server.add_client(stream, session)
    });
    let Ok(accepting) = accepting else { return over_limit(context, "no room for another socket") };
    let owner = creator.clone();
    let closer = Generic::new(draft.closer, Interest::READ, Mode::Level);
    let watching = server.sources.insert(closer, move |_, _, server| {
        server.sources.remove(accepting);
        let creators = &mut server.sandboxes.creators;
        creators.iter().position(|other| *other == owner).map(|place| creators.swap_remove(place));
        Ok(PostAction::Remove)
    });
    match watching {
        Ok(_) => server.sandboxes.creators.push(creator),
        // A plain file cannot be watched, and would count as closed from the start.
        Err(_) => server.sources.remove(accepting),
    }
}
