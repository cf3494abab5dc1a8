//! wl_output

use std::time::Duration;

use smithay::output::Output;
use smithay::reexports::wayland_server::backend::GlobalId;
use smithay::reexports::wayland_server::protocol::wl_output::WlOutput;
use smithay::reexports::wayland_server::{Client, DataInit, DisplayHandle, GlobalDispatch, New, delegate_dispatch};
use smithay::wayland::output::{OutputHandler, OutputManagerState, OutputUserData, WlOutputData};

use crate::server::{State, client};
use crate::wm::{Display, DisplayKind, Identity};

/// How long a withdrawn global can still be bound by a client that has not yet heard.
const GRACE: Duration = Duration::from_secs(10);

/// In the user data of a private display's output. Filters run where the model cannot be asked.
struct PrivateTo(Option<Identity>);

impl State {
    pub(super) fn advertise(&self, output: &Output, display: &Display) -> GlobalId {
        if let DisplayKind::Virtual { owner, private: true, .. } = display.kind {
            let owner = self.wm.session(owner).map(|session| session.identity.clone());
            output.user_data().insert_if_missing_threadsafe(|| PrivateTo(owner));
        }
        output.create_global::<Self>(&self.display)
    }

    pub(super) fn withdraw_global(&self, global: GlobalId) {
        self.display.disable_global::<Self>(global.clone());
        self.after(GRACE, move |state| state.display.remove_global::<Self>(global.clone()));
    }
}

/// smithay offers neither a filter for this global nor a getter.
fn output_of(data: &WlOutputData) -> &Output {
    const { assert!(size_of::<WlOutputData>() == size_of::<Output>()) };
    // SAFETY: in the pinned version of smithay the struct's only field is an `Output`, and as the sizes are equal
    // that field lies at its start.
    unsafe { &*std::ptr::from_ref(data).cast::<Output>() }
}

impl GlobalDispatch<WlOutput, WlOutputData> for State {
    fn bind(
        state: &mut Self,
        display: &DisplayHandle,
        client: &Client,
        resource: New<WlOutput>,
        data: &WlOutputData,
        init: &mut DataInit<'_, Self>,
    ) {
        <OutputManagerState as GlobalDispatch<WlOutput, WlOutputData, Self>>::bind(
            state, display, client, resource, data, init,
        );
    }

    fn can_view(client: Client, data: &WlOutputData) -> bool {
        output_of(data).user_data().get::<PrivateTo>().is_none_or(|PrivateTo(owner)| {
            owner.as_ref().zip(client::identity_of(&client)).is_some_and(|(owner, viewer)| owner.same_app(viewer))
        })
    }
}

impl OutputHandler for State {
    fn output_bound(&mut self, _: Output, output: WlOutput) {
        self.foreign_output_bound(&output);
    }
}

delegate_dispatch!(State: [WlOutput: OutputUserData] => OutputManagerState);
