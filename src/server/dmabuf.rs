//! linux-dmabuf with feedback, and explicit sync.

use std::collections::HashMap;

use calloop::{EventSource, Interest};
use smithay::backend::allocator::dmabuf::Dmabuf;
use smithay::backend::renderer::ImportDma;
use smithay::reexports::wayland_protocols::wp::linux_dmabuf::zv1::server::zwp_linux_dmabuf_feedback_v1::TrancheFlags;
use smithay::reexports::wayland_server::protocol::wl_surface::WlSurface;
use smithay::reexports::wayland_server::{DisplayHandle, Resource};
use smithay::wayland::compositor::{
    Blocker, BufferAssignment, CompositorHandler, SurfaceAttributes, add_blocker, add_pre_commit_hook, with_states,
};
use smithay::wayland::dmabuf::{
    DmabufFeedback, DmabufFeedbackBuilder, DmabufGlobal, DmabufHandler, DmabufState, ImportNotifier,
    SurfaceDmabufFeedbackState, get_dmabuf,
};
use smithay::wayland::drm_syncobj::{DrmSyncobjCachedState, DrmSyncobjHandler, DrmSyncobjState};

use super::Server;
use super::outputs::Outputs;
use crate::compose::{Composer, Panels};
use crate::wm::DisplayId;

pub(super) struct Dmabufs {
    state: DmabufState,
    syncobj: Option<DrmSyncobjState>,
    /// For rendering, and what scan-out tranches are added to.
    feedback: Option<(DmabufFeedback, DmabufFeedbackBuilder)>,
    /// The surface on each display that has been told to allocate for scan-out.
    steered: HashMap<DisplayId, WlSurface>,
}

impl Default for Dmabufs {
    fn default() -> Self {
        Self { state: DmabufState::new(), syncobj: None, feedback: None, steered: HashMap::new() }
    }
}

fn send_feedback(surface: &WlSurface, feedback: &DmabufFeedback) {
    with_states(surface, |states| SurfaceDmabufFeedbackState::from_states(states).map(|s| s.set_feedback(feedback)));
}

impl Server {
    /// The software renderer offers no dmabufs, so that clients draw into memory that is quick to read.
    pub fn offer_dmabufs(&mut self, panels: &mut dyn Panels) {
        let formats = panels.gles().map(|gles| gles.dmabuf_formats()).unwrap_or_default();
        if formats.iter().next().is_none() {
            return;
        }
        let dmabufs = &mut self.dmabufs;
        let builder = panels.render_device().map(|device| DmabufFeedbackBuilder::new(device, formats.clone()));
        dmabufs.feedback = builder.and_then(|builder| Some((builder.clone().build().ok()?, builder)));
        match &dmabufs.feedback {
            Some((feedback, _)) => dmabufs.state.create_global_with_default_feedback::<Self>(&self.display, feedback),
            None => dmabufs.state.create_global::<Self>(&self.display, formats),
        };
        dmabufs.syncobj = panels.syncobj_device().map(|device| DrmSyncobjState::new::<Self>(&self.display, device));
    }
}

impl Dmabufs {
    /// Asks a surface that fills a display for buffers that the display can scan out.
    pub fn steer_scanout(&mut self, outputs: &Outputs, composer: &Composer, panels: &mut dyn Panels) {
        let Self { feedback: Some((plain, builder)), steered, .. } = self else { return };
        steered.retain(|&display, surface| {
            let still_fills = composer.fullscreen_surface(display).as_ref() == Some(surface);
            if !still_fills {
                send_feedback(surface, plain);
            }
            still_fills
        });
        for (display, output) in outputs.iter() {
            let surface = composer.fullscreen_surface(display);
            let Some(surface) = surface.filter(|_| !steered.contains_key(&display)) else { continue };
            if let Some((device, formats)) = panels.scanout_formats(output)
                && let Some(renderable) = panels.gles().map(|gles| gles.dmabuf_formats())
            {
                let formats = formats.intersection(&renderable).copied();
                match builder.clone().add_preference_tranche(device, Some(TrancheFlags::Scanout), formats).build() {
                    Ok(feedback) => send_feedback(&surface, &feedback),
                    Err(error) => tracing::warn!("cannot offer scan-out formats: {error}"),
                }
            }
            steered.insert(display, surface);
        }
    }
}

/// Holds each commit back until its dmabuf is drawn, so that a slow client never stalls a frame.
pub(super) fn guard_buffers(surface: &WlSurface) {
    add_pre_commit_hook(surface, |server: &mut Server, _: &DisplayHandle, surface| {
        let attached = with_states(surface, |states| {
            let dmabuf = match &states.cached_state.get::<SurfaceAttributes>().pending().buffer {
                Some(BufferAssignment::NewBuffer(buffer)) => get_dmabuf(buffer).ok()?.clone(),
                _ => return None,
            };
            Some((dmabuf, states.cached_state.get::<DrmSyncobjCachedState>().pending().acquire_point.clone()))
        });
        let Some((dmabuf, acquire_point)) = attached else { return };
        if let Some((blocker, source)) = acquire_point.and_then(|point| point.generate_blocker().ok()) {
            block(server, surface, blocker, source);
        } else if let Ok((blocker, source)) = dmabuf.generate_blocker(Interest::READ) {
            block(server, surface, blocker, source);
        }
    });
}

fn block<S>(server: &mut Server, surface: &WlSurface, blocker: impl Blocker + Send + 'static, source: S)
where
    S: EventSource<Ret = std::io::Result<()>> + 'static,
{
    let Some(client) = surface.client() else { return };
    let inserted = server.sources.insert(source, move |_, _, server| {
        let display = server.display.clone();
        server.client_compositor_state(&client).blocker_cleared(server, &display);
        Ok(())
    });
    if inserted.is_ok() {
        add_blocker(surface, blocker);
    }
}

impl DmabufHandler for Server {
    fn dmabuf_state(&mut self) -> &mut DmabufState {
        &mut self.dmabufs.state
    }

    fn dmabuf_imported(&mut self, _: &DmabufGlobal, dmabuf: Dmabuf, notifier: ImportNotifier) {
        self.handoffs.with_panels(move |_, panels| {
            if panels.gles().is_none_or(|gles| gles.import_dmabuf(&dmabuf, None).is_err()) {
                return notifier.failed();
            }
            if notifier.successful::<Self>().is_err() {
                tracing::debug!("a client left while its dmabuf was imported");
            }
        });
    }
}

impl DrmSyncobjHandler for Server {
    fn drm_syncobj_state(&mut self) -> Option<&mut DrmSyncobjState> {
        self.dmabufs.syncobj.as_mut()
    }
}

smithay::delegate_dmabuf!(Server);
smithay::delegate_drm_syncobj!(Server);
