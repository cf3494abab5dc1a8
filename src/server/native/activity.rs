//! lamina_activity_v1.

use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::{Client, New};

use super::Native;
use crate::protocol::server::lamina_activity_v1::{self, LaminaActivityV1};
use crate::server::Server;
use crate::server::object::{Data, Init, Object, data_of, wire_text};
use crate::wm::{ActivityRequest, ActivityState, Orientation, SessionId, TokenId};

/// The activity behind an object, unless it was refused.
pub(super) fn token_of(activity: &LaminaActivityV1) -> Option<TokenId> {
    *data_of::<Option<TokenId>>(activity)?
}

impl Native {
    pub fn send_activity_state(&self, id: TokenId, state: ActivityState) {
        let Some(activity) = self.activities.get(&id) else { return };
        activity.state(match state {
            ActivityState::Stopped => lamina_activity_v1::State::Stopped,
            ActivityState::Paused => lamina_activity_v1::State::Paused,
            ActivityState::Resumed => lamina_activity_v1::State::Resumed,
        });
    }

    pub fn send_activity_finished(&mut self, id: TokenId) {
        self.activities.remove(&id).into_iter().for_each(|activity| activity.finished());
    }
}

pub(super) fn start(
    server: &mut Server,
    session: SessionId,
    request: ActivityRequest,
    new: New<LaminaActivityV1>,
    init: &mut Init<'_>,
) {
    let started = server.wm.start_activity(session, request);
    let resource = init.init(new, Data(started.as_ref().ok().copied()));
    let id = match started {
        Ok(id) => id,
        Err(refusal) => return resource.refused(refusal.code as i32, wire_text(&refusal.reason)),
    };
    // Placed first, so that the state which follows is not one that it is about to leave.
    server.settle();
    let Some(token) = server.wm.token(id) else { return };
    resource.started(token.handle.to_string());
    server.native.activities.insert(id, resource);
    token.activity().into_iter().for_each(|activity| server.native.send_activity_state(id, activity.state));
}

impl Object for LaminaActivityV1 {
    fn request(&self, server: &mut Server, _: &Client, request: lamina_activity_v1::Request, _: &mut Init<'_>) {
        use lamina_activity_v1::Request::*;
        let Some(id) = token_of(self) else { return };
        match request {
            Finish => server.wm.finish_activity(id),
            SetOrientation { orientation } => {
                server.wm.set_activity_orientation(id, Orientation::from_value(orientation).unwrap_or_default());
            }
            EnterPictureInPicture => server.wm.enter_picture_in_picture(id),
            Destroy => {}
        }
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        if let Some(id) = token_of(self) {
            server.native.activities.remove(&id);
            server.wm.destroy_activity(id);
        }
    }
}
