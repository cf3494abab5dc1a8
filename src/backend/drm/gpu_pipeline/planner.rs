//! Chooses what goes on which plane, and asks the card whether it can do that.

use std::cmp::Reverse;
use std::time::Duration;

use smithay::backend::allocator::dmabuf::Dmabuf;
use smithay::backend::allocator::format::{get_bpp, get_opaque};
use smithay::backend::allocator::{Buffer as _, Format};
use smithay::backend::drm::{DrmSurface, PlaneClaim, PlaneInfo, PlaneState};
use smithay::backend::renderer::element::Element;
use smithay::reexports::drm::control::{PlaneType, plane};
use smithay::utils::{Buffer, Rectangle, Transform};

use super::sheets::Sheets;
use super::stacking::{Layer, Slot, Stack, all_lifted, seat, stacks};
use super::swapchain::Target;
use crate::backend::drm::pipeline::Sheet;
use crate::backend::drm::quirks::{Controller, as_listed};
use crate::compose::{LayerElement, now};
use crate::control::PlaneContent;
use crate::wm::{Rect, Size};

/// Each costs up to six test commits whenever the layout changes.
const MAX_CANDIDATES: usize = 4;
const MAX_VERDICTS: usize = 64;
/// What a card refuses can depend on its other displays, so it is asked again after this long.
const REFUSAL_HOLDS: Duration = Duration::from_secs(10);

/// A sheet on a plane.
#[derive(Clone)]
pub struct Placed {
    pub plane: PlaneInfo,
    pub sheet: Sheet,
    /// The index of the element that it shows; none for the composed frame.
    pub element: Option<usize>,
    /// Keeps other displays off the plane.
    _claim: PlaneClaim,
}

/// All that a card's verdict on a plane depends on.
type Question = (plane::Handle, Format, Rectangle<f64, Buffer>, Rect, Transform);

pub struct Planner {
    /// The primary and the overlays, bottom first.
    planes: Vec<PlaneInfo>,
    cursor_plane: Option<PlaneInfo>,
    /// The newest first, with when each was given.
    verdicts: Vec<(Vec<Question>, bool, Duration)>,
}

/// What one frame is planned from.
pub struct Inputs<'a> {
    pub surface: &'a DrmSurface,
    pub controller: Controller,
    /// Front first.
    pub elements: &'a [LayerElement],
    pub target: &'a Target,
    pub shown: &'a [Placed],
}

impl Inputs<'_> {
    /// As far as no test commit would tell.
    fn can_show(&self, element: &LayerElement, dmabuf: &Dmabuf) -> bool {
        let layout = |it: &Dmabuf| (get_opaque(it.format().code).unwrap_or(it.format().code), it.strides().next());
        let from = element.src().size.to_i32_ceil();
        self.controller.shows(dmabuf.format().modifier, Size::new(from.w, from.h), element.area().size())
            && (!self.controller.keeps_first_layout() || layout(dmabuf) == layout(&self.target.dmabuf))
    }
}

impl Planner {
    pub fn new(surface: &DrmSurface, may_overlay: bool) -> Self {
        let (all, is_atomic) = (surface.planes(), !surface.is_legacy());
        let overlays = all.overlay.iter().filter(|_| is_atomic && may_overlay);
        let mut planes: Vec<_> = overlays.chain([surface.plane_info()]).cloned().collect();
        // Where that says nothing, the kernel stacks them by their ids.
        planes.sort_by_key(|it| (it.zpos.unwrap_or(0), it.type_ != PlaneType::Primary, u32::from(it.handle)));
        Self { planes, cursor_plane: all.cursor.first().filter(|_| is_atomic).cloned(), verdicts: Vec::new() }
    }

    /// The planes for a frame, bottom first, if anything can be spared the GPU.
    pub fn plan(&mut self, inputs: &Inputs<'_>, sheets: &mut Sheets) -> Option<Vec<Placed>> {
        let is_lone_cursor = matches!(inputs.elements, [top, next, ..] if top.is_cursor() && !next.is_cursor());
        let cursor = self.cursor_plane.as_ref().filter(|_| is_lone_cursor).and_then(|plane| {
            let sheet = sheets.of_cursor(&inputs.elements[0])?;
            place(inputs.surface, plane, sheet, Some(0))
        });
        cursor
            .and_then(|cursor| self.plan_beneath(Some(cursor), inputs, sheets))
            .or_else(|| self.plan_beneath(None, inputs, sheets))
    }

    fn plan_beneath(
        &mut self,
        cursor: Option<Placed>,
        inputs: &Inputs<'_>,
        sheets: &mut Sheets,
    ) -> Option<Vec<Placed>> {
        let first = usize::from(cursor.is_some());
        // A CRTC is black where it has no plane.
        let end = inputs.elements.iter().rposition(|element| !element.is_black()).map_or(first, |last| last + 1);
        let elements = &inputs.elements[first..end];

        let mut candidates: Vec<_> = elements
            .iter()
            .enumerate()
            .filter_map(|(index, element)| Some((index, element.scanout()?.dmabuf)))
            .filter(|(index, dmabuf)| inputs.can_show(&elements[*index], dmabuf))
            .collect();
        // Video gains most, and it is what has no plain number of bits for a pixel.
        candidates.sort_by_key(|(index, dmabuf)| {
            let area = elements[*index].area();
            (get_bpp(dmabuf.format().code).is_some(), Reverse(i64::from(area.width) * i64::from(area.height)))
        });
        candidates.truncate(if self.planes.len() > 1 || elements.len() == 1 { MAX_CANDIDATES } else { 0 });
        let liftable: Vec<_> =
            candidates.iter().filter_map(|&(index, _)| Some((index, sheets.of_client(&elements[index])?))).collect();

        let mut attempt = |stack: &Stack| {
            let sheet_of = |slot: &Slot| match *slot {
                Slot::Lifted(index) => liftable.iter().find(|it| it.0 == index).map(|it| (&it.1, Some(first + index))),
                Slot::Composed { is_see_through: true } => Some((inputs.target.translucent.as_ref()?, None)),
                Slot::Composed { is_see_through: false } => Some((&inputs.target.opaque, None)),
            };
            let sheets: Vec<_> = stack.slots.iter().map(sheet_of).collect::<Option<_>>()?;
            let mut plan = self.seat(inputs.surface, stack, &sheets)?;
            plan.extend(cursor.clone());
            self.passes(inputs, &plan).then_some(plan)
        };
        if !elements.is_empty()
            && liftable.len() == elements.len()
            && let Some(plan) = attempt(&all_lifted(elements.len()))
        {
            return Some(plan);
        }
        let layers: Vec<_> = elements.iter().map(|it| Layer { area: it.area(), is_opaque: it.is_opaque() }).collect();
        let (mut lifted, mut best) = (Vec::new(), None);
        for (index, _) in &liftable {
            lifted.push(*index);
            match stacks(&layers, &lifted).iter().find_map(&mut attempt) {
                Some(plan) => best = Some(plan),
                None => drop(lifted.pop()),
            }
        }
        best.or_else(|| cursor.is_some().then(|| attempt(&stacks(&layers, &[])[0]))?)
    }

    fn seat(&self, surface: &DrmSurface, stack: &Stack, sheets: &[(&Sheet, Option<usize>)]) -> Option<Vec<Placed>> {
        let primary = self.planes.iter().position(|plane| plane.handle == surface.plane())?;
        let takes = |plane: usize, slot: usize| {
            let (plane, format) = (&self.planes[plane], sheets[slot].0.framebuffer.format());
            plane.formats.contains(&Format { modifier: as_listed(format.modifier), ..format })
                && surface.claim_plane(plane.handle).is_some()
        };
        let seats = seat(stack, self.planes.len(), primary, takes)?.into_iter().zip(sheets);
        seats.map(|(plane, &(sheet, element))| place(surface, &self.planes[plane], sheet.clone(), element)).collect()
    }

    fn passes(&mut self, inputs: &Inputs<'_>, plan: &[Placed]) -> bool {
        let question = |Placed { plane, sheet, .. }: &Placed| {
            // Asking again for every move of the mouse would double its cost.
            let area = if sheet.content == PlaneContent::Cursor { Rect::default() } else { sheet.area };
            (plane.handle, sheet.framebuffer.format(), sheet.crop, area, sheet.transform)
        };
        let (questions, time): (Vec<_>, _) = (plan.iter().map(question).collect(), now());
        self.verdicts.retain(|&(_, passed, given)| passed || time < given + REFUSAL_HOLDS);
        if let Some(&(_, passed, _)) = self.verdicts.iter().find(|(asked, ..)| *asked == questions) {
            return passed;
        }
        let states = plan.iter().map(|placed| placed.sheet.on(placed.plane.handle)).chain(vacated(inputs.shown, plan));
        let passed = inputs.surface.test_state(states, inputs.shown.is_empty()).is_ok();
        self.verdicts.insert(0, (questions, passed, time));
        self.verdicts.truncate(MAX_VERDICTS);
        passed
    }

    /// The planes have moved, and on i.MX6 what they can flip to depends on where they are.
    pub fn forget_passes(&mut self) {
        self.verdicts.retain(|&(_, passed, _)| !passed);
    }

    /// The card has refused what it said that it could do.
    pub fn distrust(&mut self) {
        self.verdicts.clear();
    }
}

pub fn place(surface: &DrmSurface, plane: &PlaneInfo, sheet: Sheet, element: Option<usize>) -> Option<Placed> {
    Some(Placed { _claim: surface.claim_plane(plane.handle)?, plane: plane.clone(), sheet, element })
}

/// Turns off the planes that `next` has no use for.
pub fn vacated<'a>(shown: &[Placed], next: &[Placed]) -> impl Iterator<Item = PlaneState<'a>> {
    let unused = shown.iter().filter(|old| next.iter().all(|new| new.plane.handle != old.plane.handle));
    unused.map(|old| PlaneState { handle: old.plane.handle, config: None })
}
