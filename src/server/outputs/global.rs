//! wl_output

use smithay::output::Output;
use smithay::reexports::wayland_server::backend::GlobalId;
use smithay::reexports::wayland_server::protocol::wl_output::WlOutput;
use smithay::reexports::wayland_server::{Client, DataInit, DisplayHandle, GlobalDispatch, New, delegate_dispatch};
use smithay::wayland::output::{OutputHandler, OutputManagerState, OutputUserData, WlOutputData};

use super::Outputs;
use crate::server::{Server, peer};
use crate::wm::{Display, DisplayKind, Identity, WindowManager};

/// In the user data of a private display's output. Filters run where the model cannot be asked.
struct PrivateTo(Option<Identity>);

impl Outputs {
    pub(super) fn advertise(&self, wm: &WindowManager, output: &Output, display: &Display) -> GlobalId {
        if let DisplayKind::Virtual { owner, private: true, .. } = display.kind {
            let owner = wm.session(owner).map(|session| session.identity.clone());
            output.user_data().insert_if_missing_threadsafe(|| PrivateTo(owner));
        }
        output.create_global::<Server>(&self.display)
    }
}

/// smithay offers neither a filter for this global nor a getter.
fn output_of(data: &WlOutputData) -> &Output {
    const { assert!(size_of::<WlOutputData>() == size_of::<Output>()) };
    // SAFETY: in the pinned version of smithay the struct's only field is an `Output`, and as the sizes are equal
    // that field lies at its start.
    unsafe { &*std::ptr::from_ref(data).cast::<Output>() }
}

impl GlobalDispatch<WlOutput, WlOutputData> for Server {
    fn bind(
        server: &mut Self,
        display: &DisplayHandle,
        client: &Client,
        resource: New<WlOutput>,
        data: &WlOutputData,
        init: &mut DataInit<'_, Self>,
    ) {
        <OutputManagerState as GlobalDispatch<WlOutput, WlOutputData, Self>>::bind(
            server, display, client, resource, data, init,
        );
    }

    fn can_view(client: Client, data: &WlOutputData) -> bool {
        output_of(data).user_data().get::<PrivateTo>().is_none_or(|PrivateTo(owner)| {
            owner.as_ref().zip(peer::identity_of(&client)).is_some_and(|(owner, viewer)| owner.same_app(viewer))
        })
    }
}

impl OutputHandler for Server {
    fn output_bound(&mut self, _: Output, output: WlOutput) {
        self.foreign_toplevels.output_bound(&self.outputs, &output);
    }
}

delegate_dispatch!(Server: [WlOutput: OutputUserData] => OutputManagerState);
