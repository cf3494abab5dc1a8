//! One display's state in the composer.

use std::rc::Rc;
use std::time::Duration;

use smithay::output::Output;
use smithay::reexports::wayland_protocols::wp::presentation_time::server::wp_presentation_feedback::Kind as Flags;
use smithay::utils::Transform;
use smithay::wayland::presentation::{PresentationFeedbackCallback, Refresh};

use super::clock::{FrameClock, Wait};
use super::damage::{Damage, Pending, Watches};
use super::frame_log::FrameLog;
use super::layers::{Kind, LayerList, Pass};
use super::picture::Picture;
use super::stage::Stage;
use super::surfaces::{SurfaceKey, Surfaces};
use super::view::{Edges, View, Zoom, undo};
use crate::wm::{DisplayId, Point, Rect, Rotation, Size};

/// Where a screen's frames go.
#[derive(Debug, Clone, PartialEq)]
pub enum Role {
    /// To an output of the back end.
    Panel(Output),
    /// Nowhere but to captures.
    Virtual,
}

/// Everything about a display that composition depends on.
#[derive(Debug, Clone, PartialEq)]
pub struct ScreenConfig {
    pub role: Role,
    /// As clients know it. None for a second view of windows that belong elsewhere, such as for capturing one.
    pub output: Option<Output>,
    /// The panel's, in pixels.
    pub size: Size,
    pub scale: f64,
    pub rotation: Rotation,
    /// Left to right, before the rotation.
    pub flip: bool,
    pub period: Duration,
    /// False while it is off, or another session has the devices.
    pub is_lit: bool,
    /// Whether secure windows show.
    pub is_secure: bool,
}

impl ScreenConfig {
    /// For a screen with no refresh rate of its own: 60 Hz.
    pub const DEFAULT_PERIOD: Duration = Duration::from_nanos(16_666_666);

    /// Where a logical rectangle lies on the panel.
    pub fn to_panel(&self, rect: Rect) -> Rect {
        let view = self.view(false);
        view.turned(view.zoom.apply(rect).round())
    }

    pub(super) fn output(&self) -> Option<&Output> {
        self.output.as_ref()
    }

    pub fn transform(&self) -> Transform {
        self.output().map_or(Transform::Normal, Output::current_transform)
    }

    /// Its logical area at a rotation.
    pub(super) fn area(&self, rotation: Rotation) -> Edges {
        let Size { width, height } = rotation.apply_to(self.size);
        Edges::new((0.0, 0.0), (f64::from(width) / self.scale, f64::from(height) / self.scale))
    }

    /// As on the panel, or as a person sees it.
    pub(super) fn view(&self, upright: bool) -> View {
        let zoom = Zoom { scale: self.scale, shift: (0.0, 0.0) };
        match upright {
            true => View::upright(zoom, self.rotation.apply_to(self.size)),
            false => View { zoom, flip: self.flip, turn: self.rotation, target: self.size },
        }
    }
}

pub(super) struct Screen {
    pub id: DisplayId,
    pub config: ScreenConfig,
    pub stage: Stage,
    pub mirror: Option<DisplayId>,
    /// The display whose cursor it shows, and where its own 0, 0 lies there.
    pub cursor_source: (DisplayId, Point),
    pub list: LayerList,
    pub clock: FrameClock,
    pub damage: Pending,
    pub watches: Watches,
    /// The list must be built again.
    pub is_stale: bool,
    /// Failing that, the places on the stage of the actors whose layers must be moved.
    pub moved: Vec<usize>,
    pub is_cursor_stale: bool,
    /// Someone waits for a frame, even one that changes nothing.
    pub is_wanted: bool,
    pub is_animating: bool,
    /// Frame callbacks have gone out in this refresh period.
    pub has_answered: bool,
    /// For the frame on its way to the panel, with whether the surface is scanned out.
    pub feedback: Vec<(PresentationFeedbackCallback, bool)>,
    pub log: FrameLog,
    pub drawn_fence: u64,
    pub shown_fence: u64,
    /// The surfaces that this screen has offered to pace.
    seated: Vec<SurfaceKey>,
}

impl Screen {
    pub fn new(id: DisplayId, config: ScreenConfig) -> Self {
        let mut screen = Self {
            id,
            config,
            stage: Stage::default(),
            mirror: None,
            cursor_source: (id, Point::default()),
            list: LayerList::default(),
            clock: FrameClock::default(),
            damage: Pending::default(),
            watches: Watches::default(),
            is_stale: true,
            moved: Vec::new(),
            is_cursor_stale: false,
            is_wanted: false,
            is_animating: false,
            has_answered: false,
            feedback: Vec::new(),
            log: FrameLog::default(),
            drawn_fence: 0,
            shown_fence: 0,
            seated: Vec::new(),
        };
        screen.repaint();
        screen
    }

    pub fn bounds(&self) -> Rect {
        Rect::from_size(self.config.size)
    }

    pub fn is_panel(&self) -> bool {
        matches!(self.config.role, Role::Panel(_))
    }

    /// The output that its windows are on, unless they belong elsewhere.
    pub fn home(&self) -> Option<&Output> {
        self.config.output().filter(|_| self.mirror.is_none())
    }

    pub fn has_changed(&self) -> bool {
        self.is_stale || self.is_cursor_stale || !self.moved.is_empty() || !self.damage.panel.is_empty()
    }

    /// Whether to begin a frame now.
    pub fn is_due(&self) -> bool {
        self.config.is_lit
            && match self.clock.wait {
                Wait::Nothing => self.has_changed() || self.is_wanted,
                Wait::UntilChange(_) => self.has_changed(),
                Wait::Flip | Wait::Until(_) => false,
            }
    }

    pub fn repaint(&mut self) {
        self.damage = Pending::default();
        self.damage.panel.add(self.bounds());
        self.damage.public.add(self.bounds());
        self.is_stale = true;
    }

    /// Gives up on the frame that is on its way.
    pub fn abandon_frame(&mut self) {
        self.clock.wait = Wait::Nothing;
        self.has_answered = false;
        self.feedback.drain(..).for_each(|(feedback, _)| feedback.discarded());
    }

    /// How the logical coordinates of `source` land on this screen.
    pub fn view_of(&self, source: &Screen, upright: bool) -> View {
        let own = self.config.view(upright);
        if source.id == self.id { own } else { own.fit(source.config.area(source.config.rotation)) }
    }

    /// What this screen shows of `source`, which is itself unless it is a mirror; the top pass first.
    pub fn passes<'a>(
        &self,
        source: &'a Screen,
        upright: bool,
        redact: bool,
    ) -> impl Iterator<Item = Pass<'a>> + use<'a> {
        let (view, rotation) = (self.view_of(source, upright), source.config.rotation);
        let area = source.config.area(rotation);
        let before = source.stage.turn.as_ref().filter(|_| source.id == self.id).map(|turn| Pass {
            actors: &turn.actors,
            view: View { turn: view.turn.then(turn.rotation).then(undo(rotation)), ..view },
            area: source.config.area(turn.rotation),
            alpha: turn.fade.value as f32,
            redact,
        });
        before.into_iter().chain([Pass { actors: &source.stage.actors, view, area, alpha: 1.0, redact }])
    }

    /// Shows `list` from now on and leaves the old one, emptied, in its place.
    pub fn swap_list(&mut self, list: &mut LayerList) {
        list.compare(&self.list, |backing| self.damage.add(backing.kind, backing.visible));
        if list.has_secure || self.list.has_secure {
            // Captures show black frames instead of these layers, so the comparison says nothing about them.
            self.damage.public.add(self.bounds());
        }
        std::mem::swap(&mut self.list, list);
        list.clear();
    }

    pub fn damage_cursor(&mut self) {
        for backing in &self.list.backings[self.list.cursor_start()..] {
            self.damage.add(Kind::Cursor, backing.visible);
        }
    }

    /// Moves the layers of the actors that have moved, and damages where they were and are. False if the list has to
    /// be built again instead. It needs to be finished.
    pub fn move_layers(&mut self, surfaces: &Surfaces, scratch: &mut LayerList) -> bool {
        let mut list = std::mem::take(&mut self.list);
        let mut changed = Vec::new();
        let is_plain = self.mirror.is_none() && !self.stage.is_moving() && !list.has_secure;
        let pass = self.passes(self, false, false).next().filter(|_| is_plain);
        let has_moved = pass.is_some_and(|pass| {
            self.moved.iter().all(|place| list.move_actor(&pass.actors[*place], &pass, surfaces, scratch, &mut changed))
        });
        changed.into_iter().for_each(|rect| self.damage.add(Kind::Plain, rect));
        self.list = list;
        has_moved
    }

    /// Takes in new pixels of a picture. `scratch` is left empty.
    pub fn damage_picture(&mut self, picture: &Rc<Picture>, changed: &Damage, scratch: &mut Vec<Rect>) {
        for (index, backing) in self.list.backings.iter().enumerate() {
            if Rc::ptr_eq(&backing.picture, picture) && !backing.visible.is_empty() {
                changed.rects().iter().for_each(|&rect| self.list.plan.buffer_damage(index, rect, scratch));
                scratch.drain(..).for_each(|rect| self.damage.add(backing.kind, rect));
            }
        }
    }

    /// Paces the surfaces that show now, and no others.
    pub fn seat_audience(&mut self, surfaces: &mut Surfaces) {
        for key in self.seated.drain(..) {
            if let Some(surface) = surfaces.all.get_mut(key) {
                surface.pacer.take_if(|pacer| *pacer == self.id);
            }
        }
        self.seated.clone_from(&self.list.audience);
        for &key in &self.seated {
            let Some(surface) = surfaces.all.get_mut(key) else { continue };
            if self.home().is_some() || surface.pacer.is_none() {
                surface.pacer = Some(self.id);
            }
            if self.home().is_some() && surface.picture.is_some() {
                surface.move_to(self.home());
            }
        }
    }

    /// The frame has reached the panel.
    pub fn presented(&mut self, time: Duration, sequence: u64, flags: Flags) {
        self.clock.blanked(time);
        self.has_answered = false;
        self.shown_fence = self.drawn_fence;
        self.is_stale |= self.is_animating;
        for (feedback, is_scanned_out) in self.feedback.drain(..) {
            let flags = if is_scanned_out { flags | Flags::ZeroCopy } else { flags };
            match self.config.output() {
                Some(output) => feedback.presented(output, time, Refresh::Fixed(self.config.period), sequence, flags),
                None => feedback.discarded(),
            }
        }
    }
}

impl Pending {
    fn add(&mut self, kind: Kind, rect: Rect) {
        self.panel.add(rect);
        match kind {
            Kind::Plain => self.public.add(rect),
            Kind::Cursor => self.cursor.add(rect),
            Kind::Secure => {}
        }
    }
}
