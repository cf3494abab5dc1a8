//! linux-dmabuf with feedback, and explicit sync.

use std::collections::{HashMap, VecDeque};

use calloop::{EventSource, Interest};
use smithay::backend::allocator::dmabuf::Dmabuf;
use smithay::backend::allocator::{Format, Modifier};
use smithay::backend::renderer::ImportDma;
use smithay::reexports::wayland_protocols::wp::linux_dmabuf::zv1::server::zwp_linux_dmabuf_feedback_v1::TrancheFlags;
use smithay::reexports::wayland_server::backend::GlobalId;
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

use super::object::withdraw;
use super::outputs::Connectors;
use super::{Server, wl_drm};
use crate::compose::{Composer, Panels};
use crate::wm::DisplayId;

/// How many GPUs' globals go on serving the clients that have bound them.
const MAX_RETIRED: usize = 16;

/// What clients are told of one GPU.
struct Offer {
    global: DmabufGlobal,
    /// For rendering, and what scan-out tranches are added to.
    feedback: Option<(DmabufFeedback, DmabufFeedbackBuilder)>,
    wl_drm: Option<GlobalId>,
}

pub(super) struct Dmabufs {
    state: DmabufState,
    syncobj: Option<DrmSyncobjState>,
    offer: Option<Offer>,
    /// Those of GPUs that have gone, oldest first. Destroying one would disconnect the clients that still use it.
    retired: VecDeque<DmabufGlobal>,
    /// The surface on each display that has been told to allocate for scan-out.
    steered: HashMap<DisplayId, WlSurface>,
}

impl Default for Dmabufs {
    fn default() -> Self {
        Self {
            state: DmabufState::new(),
            syncobj: None,
            offer: None,
            retired: VecDeque::new(),
            steered: HashMap::new(),
        }
    }
}

fn send_feedback(surface: &WlSurface, feedback: &DmabufFeedback) {
    with_states(surface, |states| SurfaceDmabufFeedbackState::from_states(states).map(|s| s.set_feedback(feedback)));
}

impl Server {
    /// Offers what the renderer that there is now can read, in place of what the last one could. The software
    /// renderer offers no dmabufs, so that clients draw into memory that is quick to read.
    pub fn offer_dmabufs(&mut self, panels: &mut dyn Panels) {
        self.retire_offer();
        self.capture.follow_renderer(panels);
        let formats = panels.gles().map(|gles| gles.dmabuf_formats()).unwrap_or_default();
        if formats.iter().next().is_none() {
            return;
        }
        let (dmabufs, device) = (&mut self.dmabufs, panels.render_device());
        let builder = device.as_ref().map(|device| DmabufFeedbackBuilder::new(device.id, formats.clone()));
        let feedback = builder.and_then(|builder| Some((builder.clone().build().ok()?, builder)));
        let global = match &feedback {
            Some((feedback, _)) => {
                dmabufs.retired.iter().for_each(|global| dmabufs.state.set_default_feedback(global, feedback));
                dmabufs.steered.drain().for_each(|(_, surface)| send_feedback(&surface, feedback));
                dmabufs.state.create_global_with_default_feedback::<Self>(&self.display, feedback)
            }
            None => dmabufs.state.create_global::<Self>(&self.display, formats.clone()),
        };
        let wl_drm =
            device.and_then(|device| Some(wl_drm::create_global(&self.display, &device.render_node?, &formats)));
        dmabufs.offer = Some(Offer { global, feedback, wl_drm });
        match (panels.syncobj_device(), &mut dmabufs.syncobj) {
            (Some(device), Some(syncobj)) => syncobj.update_device(device),
            (Some(device), none) => *none = Some(DrmSyncobjState::new::<Self>(&self.display, device)),
            (None, _) => {}
        }
    }

    fn retire_offer(&mut self) {
        let Dmabufs { state, offer, retired, .. } = &mut self.dmabufs;
        let Some(Offer { global, wl_drm, .. }) = offer.take() else { return };
        state.disable_global::<Self>(&self.display, &global);
        retired.push_back(global);
        if let Some(oldest) = (retired.len() > MAX_RETIRED).then(|| retired.pop_front()).flatten() {
            state.destroy_global::<Self>(&self.display, oldest);
        }
        wl_drm.into_iter().for_each(|global| withdraw(&self.display, &self.sources, global));
    }
}

impl Dmabufs {
    /// Asks the surface that a display would best scan out for buffers that its planes take.
    pub fn steer_scanout(&mut self, connectors: &Connectors, composer: &Composer, panels: &mut dyn Panels) {
        let Self { offer: Some(Offer { feedback: Some((plain, builder)), .. }), steered, .. } = self else { return };
        steered.retain(|&display, surface| {
            let is_still_best = composer.scanout_surface(display).as_ref() == Some(surface);
            if !is_still_best {
                send_feedback(surface, plain);
            }
            is_still_best
        });
        for (output, display) in connectors.iter().filter_map(|(output, display)| Some((output, display?))) {
            let surface = composer.scanout_surface(display);
            let Some(surface) = surface.filter(|_| !steered.contains_key(&display)) else { continue };
            if let Some((device, formats)) = panels.scanout_formats(output)
                && let Some(renderable) = panels.gles().map(|gles| gles.dmabuf_formats())
            {
                // A plane that knows no modifiers takes plain rows, and cannot be given a buffer without a modifier.
                let is_shown = |format: &&Format| match format.modifier {
                    Modifier::Invalid => false,
                    Modifier::Linear => formats.iter().any(|it| it.code == format.code),
                    _ => formats.contains(format),
                };
                let formats = renderable.iter().filter(is_shown).copied();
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

    fn dmabuf_imported(&mut self, global: &DmabufGlobal, dmabuf: Dmabuf, notifier: ImportNotifier) {
        // A client is not to blame for a GPU that has gone. Its buffer shows if the renderer can read it.
        let is_current = !self.dmabufs.retired.contains(global);
        self.handoffs.with_panels(move |_, panels| {
            if is_current && panels.gles().is_some_and(|gles| gles.import_dmabuf(&dmabuf, None).is_err()) {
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
