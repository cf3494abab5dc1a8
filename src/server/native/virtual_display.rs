//! lamina_virtual_display_v1.

use smithay::reexports::wayland_server::backend::ClientId;
use smithay::reexports::wayland_server::{Client, New};

use super::Native;
use crate::compose::Subject;
use crate::protocol::server::lamina_virtual_display_v1::{self, LaminaVirtualDisplayV1};
use crate::server::Server;
use crate::server::capture::{Camera, target_size};
use crate::server::object::{Data, Init, Object, data_of, wire_text};
use crate::wm::{AddError, DisplayId, Refusal, WindowManager};

fn display_of(resource: &LaminaVirtualDisplayV1) -> Option<DisplayId> {
    *data_of::<Option<DisplayId>>(resource)?
}

impl Native {
    /// Tells the owners of displays that a config reload has taken away.
    pub(super) fn report_lost_displays(&mut self, wm: &WindowManager) {
        for (_, resource) in self.virtual_displays.extract_if(|id, _| wm.display(*id).is_none()) {
            resource.refused(AddError::PermissionDenied as i32, "its permission was taken away".to_owned());
        }
    }
}

pub(super) fn announce(
    server: &mut Server,
    added: Result<DisplayId, Refusal>,
    new: New<LaminaVirtualDisplayV1>,
    init: &mut Init<'_>,
) {
    let resource = init.init(new, Data(added.as_ref().ok().copied()));
    match added {
        Ok(id) => {
            // So that its wl_output and display event come before `created`.
            server.settle();
            server.wm.display(id).into_iter().for_each(|display| resource.created(display.name().to_owned()));
            server.native.virtual_displays.insert(id, resource);
        }
        Err(refusal) => resource.refused(refusal.code as i32, wire_text(&refusal.reason)),
    }
}

impl Object for LaminaVirtualDisplayV1 {
    fn request(&self, server: &mut Server, _: &Client, request: lamina_virtual_display_v1::Request, _: &mut Init<'_>) {
        let lamina_virtual_display_v1::Request::Capture { buffer } = request else { return };
        let resource = self.clone();
        server.handoffs.with_panels(move |server, panels| {
            server.settle();
            server.scenes.update(&server.wm, &server.windows, &mut server.composer);
            let mut camera = Camera::new(&mut server.composer, panels);
            let captured = display_of(&resource)
                .zip(target_size(&buffer))
                .is_some_and(|(display, size)| camera.capture_into(Subject::Fitted { display, size }, &buffer).is_ok());
            resource.captured(captured.into());
        });
    }

    fn destroyed(&self, server: &mut Server, _: ClientId) {
        if let Some(id) = display_of(self) {
            server.native.virtual_displays.remove(&id);
            server.wm.remove_display(id);
        }
    }
}
