//! Describes each display's shown windows to the composer.

mod artwork;
mod rim;

use std::time::{Duration, Instant};

use self::artwork::Artworks;
use self::rim::Rims;
use super::windows::Windows;
use crate::compose::{Composer, Content, Item, ItemKey, Scene};
use crate::paint::chrome;
use crate::wm::{
    Artwork, Display, DisplayId, Effect, IdMap, Origin, Rect, SoftInputAdjust, Task, Window, WindowId, WindowManager,
    WindowType, WindowingMode,
};

/// Rebuilding that takes longer than this is spaced out, so that it cannot fill the loop.
const SLOW_UPDATE: Duration = Duration::from_millis(4);

/// Only this many windows from the top have a border and a shadow, so that thousands cost no more.
const MAX_RIMS: usize = 64;
const DUSK_ALPHA: f32 = 0.6;
const BLACK: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

#[derive(Default)]
pub struct Scenes {
    /// The revision that each display's scene was built from, and the windows in it.
    built: IdMap<DisplayId, (u64, Vec<WindowId>)>,
    invalid: bool,
    cut: bool,
    /// Scenes are not rebuilt before this.
    rest_until: Option<Instant>,
    artworks: Artworks,
    rims: Rims,
}

impl Scenes {
    /// Has every scene rebuilt, for a change that the model does not know of.
    pub(super) fn invalidate(&mut self) {
        self.invalid = true;
    }

    /// Has every scene rebuilt at once, with no animation.
    pub(super) fn cut(&mut self) {
        (self.invalid, self.cut) = (true, true);
    }

    /// Rebuilds the stale scenes, unless that was slow a moment ago. Returns when to try again.
    pub fn pace(&mut self, wm: &WindowManager, windows: &Windows, composer: &mut Composer) -> Option<Instant> {
        if !wm.displays().any(|display| self.is_stale(display)) {
            return None;
        }
        let began = Instant::now();
        let resting = self.rest_until.filter(|until| began < *until && !self.cut);
        if resting.is_none() {
            self.update(wm, windows, composer);
            let took = began.elapsed();
            self.rest_until = (took > SLOW_UPDATE).then(|| Instant::now() + took.min(SLOW_UPDATE * 8));
        }
        resting
    }

    /// Rebuilds the stale scenes now.
    pub fn update(&mut self, wm: &WindowManager, windows: &Windows, composer: &mut Composer) {
        let stale: Vec<_> = wm.displays().filter(|display| self.is_stale(display)).map(|d| d.id).collect();
        let mut is_rebuilt = false;
        for id in stale {
            let Some(display) = wm.display(id) else { continue };
            if self.follow_slide(wm, windows, composer, display) {
                continue;
            }
            let (shown, mirror) = (display.shown.clone(), display.mirrored());
            let before = self.built.insert(id, (display.revision, shown.clone())).unwrap_or_default().1;
            let held = before.into_iter().filter(|window| wm.is_covered(*window)).collect();
            let mut items = self.items_for(wm, windows, shown.into_iter().rev());
            items.extend(display.is_dimmed().then(|| dusk(display.bounds())));
            // While locked nothing may linger, not even a show-when-locked app as it leaves.
            let cut = self.cut || wm.is_locked();
            composer.set_scene(id, Scene { items, cut, held, mirror });
            is_rebuilt = true;
        }
        self.built.retain(|id, _| wm.display(*id).is_some());
        if is_rebuilt {
            self.artworks.retain(wm);
        }
        (self.invalid, self.cut) = (false, false);
    }

    /// False unless one task's place is all that has changed, and the scene has followed.
    fn follow_slide(
        &mut self,
        wm: &WindowManager,
        windows: &Windows,
        composer: &mut Composer,
        display: &Display,
    ) -> bool {
        let built = self.built.get(&display.id).filter(|_| !self.invalid);
        let Some(slid) = built.and_then(|(revision, _)| wm.slid_since(display, *revision)) else { return false };
        let has_followed = composer.move_items(display.id, self.items_for(wm, windows, slid.into_iter().rev()));
        self.built.get_mut(&display.id).filter(|_| has_followed).map(|built| built.0 = display.revision).is_some()
    }

    /// Gives a system window that wraps its text the size of its picture.
    pub(super) fn measure_artwork(&mut self, wm: &mut WindowManager, id: WindowId) {
        let Some(window) = wm.window(id) else { return };
        let Origin::System(artwork @ (Artwork::Toast | Artwork::LockNotice)) = &window.origin else { return };
        let scale = wm.display(wm.display_of(window)).map_or(1.0, |display| display.spec.scale);
        let (area, _) = self.artworks.of(window, artwork, scale);
        wm.relayout(id, area.size(), true);
    }

    fn items_for(
        &mut self,
        wm: &WindowManager,
        windows: &Windows,
        bottom_first: impl Iterator<Item = WindowId>,
    ) -> Vec<Item> {
        let mut items = Vec::new();
        let bottom_first: Vec<_> = bottom_first.filter_map(|id| wm.window(id)).collect();
        let first_with_rim = bottom_first.len().saturating_sub(MAX_RIMS);
        for (place, window) in bottom_first.into_iter().enumerate() {
            let (id, layout) = (window.id, &window.layout);
            let item = surface_item(wm, windows, window).unwrap_or_else(|| bare_item(wm, windows, window));
            let scale = wm.display(wm.display_of(window)).map_or(1.0, |display| display.spec.scale);
            if window.dims {
                let dim = solid(&item, ItemKey::Dim(id), layout.container, BLACK);
                let (alpha, frame) = (window.params.dim_amount, layout.container);
                items.push(Item { alpha, frame, secure: false, enter: Effect::Fade, exit: Effect::Fade, ..dim });
            }
            if window.window_type() == WindowType::APPLICATION_STARTING
                || matches!(window.origin, Origin::System(Artwork::Splash { .. }))
            {
                let color = chrome::SPLASH_BACKGROUND;
                let color = [color.r, color.g, color.b, color.a].map(|channel| f32::from(channel) / 255.0);
                items.push(solid(&item, ItemKey::Backdrop(id), layout.frame, color));
            } else if window.is_letterboxed() && !wm.is_ghost(window) {
                items.push(solid(&item, ItemKey::Backdrop(id), layout.frame, BLACK));
            } else if let Some(band) = wm.cutout_band(window).filter(|_| !wm.is_ghost(window)) {
                items.push(solid(&item, ItemKey::Backdrop(id), band, BLACK));
            }
            let picture = |key, (area, image): (Rect, _)| Item {
                content: Content::Image { size: area.size(), image },
                ..solid(&item, key, area, BLACK)
            };
            let title_bar = self
                .artworks
                .title_bar(window, wm.has_close_bar(window), scale)
                .map(|art| picture(ItemKey::TitleBar(id), art));
            if let Some(outline) = wm.outline_of(window).filter(|_| place >= first_with_rim) {
                let pieces = (0..).zip(self.rims.around(outline, scale, window.active));
                items
                    .extend(pieces.map(|(piece, art)| Item { secure: false, ..picture(ItemKey::Rim(id, piece), art) }));
            }
            match &window.origin {
                Origin::System(artwork) => {
                    let clip = matches!(artwork, Artwork::Splash { .. }).then_some(layout.frame);
                    items.push(Item { clip, ..picture(item.key, self.artworks.of(window, artwork, scale)) });
                }
                Origin::Native | Origin::Ordinary => items.push(item.clone()),
            }
            items.extend(title_bar.filter(|_| !wm.is_ghost(window)));
        }
        items
    }

    fn is_stale(&self, display: &Display) -> bool {
        self.invalid || self.built.get(&display.id).is_none_or(|(revision, _)| *revision != display.revision)
    }
}

/// What dims a whole display before it goes off.
fn dusk(frame: Rect) -> Item {
    Item {
        key: ItemKey::Dusk,
        content: Content::Solid { size: frame.size(), color: BLACK },
        origin: (0.0, 0.0),
        scale: 1.0,
        alpha: DUSK_ALPHA,
        frame,
        clip: None,
        secure: false,
        enter: Effect::Fade,
        exit: Effect::None,
        glide: false,
    }
}

/// An item of one colour that behaves as `like` does.
fn solid(like: &Item, key: ItemKey, area: Rect, color: [f32; 4]) -> Item {
    let content = Content::Solid { size: area.size(), color };
    Item { key, content, origin: (area.x.into(), area.y.into()), scale: 1.0, clip: None, ..like.clone() }
}

/// A window with its sub-windows, bottom first, on the screen or not. Nothing while locked.
pub(super) fn items_of(wm: &WindowManager, windows: &Windows, id: WindowId) -> Vec<Item> {
    let Some(window) = wm.window(id).filter(|_| !wm.is_locked()) else { return Vec::new() };
    let family = wm.family(window).filter_map(|id| wm.window(id)).filter(|window| window.is_drawn());
    let mut items: Vec<_> = family.filter_map(|window| surface_item(wm, windows, window)).collect();
    items.reverse();
    items
}

/// The top activity of a task, bottom first.
pub(super) fn items_of_task(wm: &WindowManager, windows: &Windows, task: &Task) -> Vec<Item> {
    let top = wm.main_window(task).map(|window| window.token);
    wm.windows_in(task)
        .filter(|window| Some(window.token) == top)
        .flat_map(|window| items_of(wm, windows, window.id))
        .collect()
}

fn surface_item(wm: &WindowManager, windows: &Windows, window: &Window) -> Option<Item> {
    let content = Content::Surface(windows.surface(window.id)?.clone());
    Some(Item { content, ..bare_item(wm, windows, window) })
}

/// A window's item, with nothing in it yet.
fn bare_item(wm: &WindowManager, windows: &Windows, window: &Window) -> Item {
    let pinned = wm.task_of(window).is_some_and(|task| task.mode == WindowingMode::Pinned);
    let pans = window.params.soft_input.adjust == SoftInputAdjust::Pan;
    Item {
        key: ItemKey::Window(window.id),
        content: Content::Solid { size: window.layout.frame.size(), color: BLACK },
        origin: windows.origin(window),
        scale: window.layout.scale,
        alpha: window.params.alpha,
        frame: window.layout.frame,
        clip: window.layout.clip,
        secure: wm.is_secure(window),
        enter: window.enter,
        exit: wm.exit_effect(window),
        glide: (pinned || pans) && !wm.is_dragging(),
    }
}
