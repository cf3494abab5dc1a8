//! Frames under GLES. Clients' buffers and the cursor go on planes where the card can, and the GPU draws the rest.
//!
//! smithay's `DrmCompositor` is not used. It cuts a hole only for a plane beneath the primary one, which few cards
//! have; it has its caller wait for the GPU on any card without sync objects, as display controllers are; and it
//! takes its buffers from the GPU's card.

mod planner;
mod sheets;
mod stacking;
mod swapchain;

use std::os::fd::{AsFd, OwnedFd};
use std::time::Duration;

use anyhow::{Context, Result};
use smithay::backend::drm::{DrmDevice, DrmSurface, PlaneDamageClips};
use smithay::backend::renderer::damage::OutputDamageTracker;
use smithay::backend::renderer::element::Element;
use smithay::backend::renderer::gles::GlesRenderer;
use smithay::backend::renderer::sync::SyncPoint;
use smithay::backend::renderer::utils::CommitCounter;
use smithay::backend::renderer::{Bind, Color32F};
use smithay::reexports::drm::control::plane;
use smithay::utils::Transform;

use self::planner::{Inputs, Placed, Planner, place, vacated};
use self::sheets::Sheets;
use self::swapchain::Target;
use super::framebuffer::Importer;
use super::gpu::Gpu;
use super::pipeline::{Pipeline, commit, size_of};
use super::properties::Properties;
use super::quirks::Controller;
use crate::compose::{Frame, HeldBuffer, LayerElement, now, to_rectangle};
use crate::control::{PlaneContent, PlaneReport};
use crate::wm::Size;

/// Set, it keeps overlay planes unused, for a driver that passes a test commit for them and then misses frames.
const NO_OVERLAYS_VARIABLE: &str = "LAMINA_DRM_NO_OVERLAYS";
/// How long everything is composed after a flip with planes has failed.
const PLANES_REST: Duration = Duration::from_secs(10);

/// What a flip shows.
#[derive(Default)]
struct Showing {
    planes: Vec<Placed>,
    /// For each plane, the commit that it shows.
    commits: Vec<Option<CommitCounter>>,
    /// Of the clients on those planes, who must not draw into them meanwhile.
    _buffers: Vec<HeldBuffer>,
}

impl Showing {
    fn planes(&self) -> impl Iterator<Item = plane::Handle> {
        self.planes.iter().map(|placed| placed.plane.handle)
    }
}

/// What the GPU has been told to draw.
struct Drawing {
    fence: SyncPoint,
    /// If the kernel is to wait for it.
    fence_file: Option<OwnedFd>,
    damage: Option<PlaneDamageClips>,
    /// With explicit sync, nothing else keeps their clients from drawing over what the GPU has yet to read.
    _buffers: Vec<HeldBuffer>,
}

pub struct GpuPipeline {
    /// Before all that it shows, so that it lets go first.
    surface: DrmSurface,
    /// The next to draw into comes first.
    targets: [Target; 2],
    tracker: OutputDamageTracker,
    planner: Planner,
    sheets: Sheets,
    shown: Showing,
    /// From when it is prepared until it is on the panel.
    next: Option<(Showing, Option<Drawing>)>,
    controller: Controller,
    /// The next flip names every plane, changed or not.
    renews_planes: bool,
    takes_fences: bool,
    planes_rest_until: Duration,
}

impl GpuPipeline {
    pub fn new(device: &DrmDevice, surface: DrmSurface, gpu: &mut Gpu, is_cautious: bool) -> Result<Self> {
        let card = device.device_fd();
        let importer = Importer::new(card, gpu.is_on(card).then_some(&gpu.gbm));
        let (size, cursor) = (size_of(surface.pending_mode()), device.cursor_size());
        let controller = Controller::of(card);
        let takes_fences = Properties::of(card, surface.plane()).is_ok_and(|it| it.handle("IN_FENCE_FD").is_some())
            && !surface.is_legacy()
            && !controller.refuses_fences();
        Ok(Self {
            targets: swapchain::allocate(&surface, gpu, &importer, is_cautious)?,
            // The layers come already scaled and rotated.
            tracker: OutputDamageTracker::new((size.width, size.height), 1.0, Transform::Normal),
            planner: Planner::new(&surface, !is_cautious && std::env::var_os(NO_OVERLAYS_VARIABLE).is_none()),
            sheets: Sheets::new(importer, Size::new(cursor.w as i32, cursor.h as i32)),
            shown: Showing::default(),
            next: None,
            controller,
            renews_planes: false,
            takes_fences,
            planes_rest_until: Duration::ZERO,
            surface,
        })
    }

    fn plan(&mut self, elements: &[LayerElement]) -> Result<Vec<Placed>> {
        let Self { surface, targets: [target, _], shown, .. } = self;
        // The first frame sets the mode, which a legacy driver tests by doing it.
        let must_compose = shown.planes.is_empty() && (surface.is_legacy() || self.controller.keeps_first_format());
        let may_lift = !must_compose && self.planes_rest_until <= now();
        let inputs = Inputs { surface, controller: self.controller, elements, target, shown: &shown.planes };
        let plan = may_lift.then(|| self.planner.plan(&inputs, &mut self.sheets)).flatten();
        let composed = || Some(vec![place(surface, surface.plane_info(), target.opaque.clone(), None)?]);
        plan.or_else(composed).context("another display has the primary plane")
    }

    /// Draws what is on no plane of its own. None if that has not changed.
    fn compose(
        &mut self,
        gles: &mut GlesRenderer,
        elements: &[LayerElement],
        plan: &[Placed],
    ) -> Result<Option<Drawing>> {
        let drawn = elements.iter().enumerate().filter_map(|(index, element)| {
            match plan.iter().find(|placed| placed.element == Some(index)) {
                Some(_) => (element.is_opaque() && !element.is_cursor()).then(|| element.hole()),
                None => Some(element.clone()),
            }
        });
        let drawn: Vec<_> = drawn.collect();
        let [back, front] = &mut self.targets;
        let (age, front_age) = (std::mem::take(&mut back.age), std::mem::take(&mut front.age));
        let mut canvas = gles.bind(&mut back.dmabuf)?;
        let result = self.tracker.render_output(gles, &mut canvas, age, &drawn, Color32F::BLACK)?;
        drop(canvas);
        let Some(damage) = result.damage else {
            (back.age, front.age) = (age, front_age);
            return Ok(None);
        };
        (back.age, front.age) = (1, if front_age == 0 { 0 } else { 2 });
        let (card, sheet) = (self.surface.device_fd(), &back.opaque);
        let damage = PlaneDamageClips::from_damage(card, sheet.crop, to_rectangle(sheet.area), damage.iter().copied());
        // A mode set blocks until its fences are reached.
        let is_left_to_kernel = self.takes_fences && !self.shown.planes.is_empty();
        let drawing = Drawing {
            fence_file: is_left_to_kernel.then(|| result.sync.export()).flatten(),
            fence: result.sync,
            damage: damage.ok().flatten(),
            _buffers: drawn.iter().filter_map(|element| Some(element.scanout()?.buffer)).collect(),
        };
        self.targets.swap(0, 1);
        Ok(Some(drawing))
    }

    /// What a plane shows now, if that is in the same place and of the same kind.
    fn predecessor(&self, new: &Placed) -> Option<(&Placed, Option<CommitCounter>)> {
        let place = |it: &Placed| (it.plane.handle, it.sheet.content, it.sheet.crop, it.sheet.area, it.sheet.transform);
        self.shown.planes.iter().zip(self.shown.commits.iter().copied()).find(|(old, _)| place(old) == place(new))
    }

    /// The planes that differ from what is on the panel. Some drivers upload all of any plane that is named.
    fn changes<'a>(&self, next: &'a Showing, is_redrawn: bool) -> impl Iterator<Item = &'a Placed> {
        let planes = next.planes.iter().zip(&next.commits).filter(move |&(new, &commit)| {
            let is_same = self.predecessor(new).is_some_and(|(old, old_commit)| {
                old.sheet.framebuffer.handle() == new.sheet.framebuffer.handle() && old_commit == commit
            });
            !is_same || self.renews_planes || (is_redrawn && new.element.is_none())
        });
        planes.map(|(new, _)| new)
    }
}

impl Pipeline for GpuPipeline {
    fn surface(&self) -> &DrmSurface {
        &self.surface
    }

    fn prepare(&mut self, frame: &mut Frame<'_>, gles: Option<&mut GlesRenderer>) -> Result<bool> {
        let gles = gles.context("the GPU has gone")?;
        // The last frame never got to the panel, so the buffer that did must not be drawn into.
        if let Some((_, Some(_))) = self.next.take() {
            self.targets.swap(0, 1);
            self.targets.iter_mut().for_each(|target| target.age = 0);
        }
        let elements = frame.elements(gles);
        let mut planes = self.plan(&elements)?;
        let is_composed = planes.iter().any(|placed| placed.element.is_none());
        let drawing = if is_composed { self.compose(gles, &elements, &planes)? } else { None };
        // They were planned with the target that was next, and it is the other if nothing had to be drawn.
        let [other, latest] = &self.targets;
        for placed in planes.iter_mut().filter(|placed| placed.element.is_none()) {
            let is_opaque =
                [other, latest].iter().any(|it| it.opaque.framebuffer.handle() == placed.sheet.framebuffer.handle());
            placed.sheet = latest.translucent.as_ref().filter(|_| !is_opaque).unwrap_or(&latest.opaque).clone();
        }

        let lifted = || planes.iter().map(|placed| placed.element.map(|index| &elements[index]));
        lifted().flatten().for_each(|element| frame.scanned_out(element));
        let commits = lifted().map(|element| element.map(Element::current_commit)).collect();
        let _buffers = lifted().flatten().filter_map(|element| Some(element.scanout()?.buffer)).collect();
        let next = Showing { planes, commits, _buffers };
        let has_changed = self.changes(&next, drawing.is_some()).next().is_some()
            || vacated(&self.shown.planes, &next.planes).next().is_some();
        self.next = has_changed.then_some((next, drawing));
        Ok(has_changed)
    }

    fn is_ready(&self) -> bool {
        !matches!(&self.next, Some((_, Some(it))) if it.fence_file.is_none() && !it.fence.is_reached())
    }

    fn flip(&mut self, _: Option<&mut GlesRenderer>, wants_event: bool) -> Result<()> {
        let (next, drawing) = self.next.as_ref().context("no frame was prepared")?;
        let states = self.changes(next, drawing.is_some()).map(|placed| {
            let mut state = placed.sheet.on(placed.plane.handle);
            if let Some((config, drawing)) =
                state.config.as_mut().zip(drawing.as_ref()).filter(|_| placed.element.is_none())
            {
                config.fence = drawing.fence_file.as_ref().map(AsFd::as_fd);
                config.damage_clips = self.predecessor(placed).and(drawing.damage.as_ref()).map(PlaneDamageClips::blob);
            }
            state
        });
        let states = states.chain(vacated(&self.shown.planes, &next.planes)).collect();
        let result = commit(&self.surface, states, self.shown.planes.is_empty(), wants_event);
        if result.is_err() && next.planes.iter().any(|placed| placed.element.is_some()) {
            self.planner.distrust();
            self.planes_rest_until = now() + PLANES_REST;
        }
        result
    }

    fn flipped(&mut self) -> bool {
        self.sheets.forget_the_gone();
        let Some((next, _)) = self.next.take() else { return false };
        let mut fixed = next.planes.iter().filter(|placed| placed.sheet.content != PlaneContent::Cursor);
        if fixed.any(|placed| self.predecessor(placed).is_none()) {
            self.planner.forget_passes();
        }
        let is_first = self.shown.planes.is_empty();
        let is_restacked = !next.planes().eq(self.shown.planes());
        self.renews_planes = is_restacked && !is_first && self.controller.loses_restacked_planes();
        self.shown = next;
        (is_first && self.controller.keeps_first_format()) || self.renews_planes
    }

    fn release_buffers(&mut self) {
        self.sheets.forget_the_gone();
    }

    fn planes(&self, display: &str) -> Vec<PlaneReport> {
        self.shown.planes.iter().map(|placed| placed.sheet.report(display, &placed.plane)).collect()
    }
}
