//! Describes each display's shown windows to the composer.

use super::State;
use super::artwork::Artworks;
use crate::compose::{Content, Item, ItemKey, Scene};
use crate::paint::chrome;
use crate::wm::{
    Artwork, Display, DisplayId, Effect, Flags, IdMap, Origin, Rect, SoftInputAdjust, Task, Window, WindowId,
    WindowManager, WindowType, WindowingMode,
};

const BLACK: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

#[derive(Default)]
pub(super) struct Scenes {
    /// The revision that each display's scene was built from, and the windows in it.
    built: IdMap<DisplayId, (u64, Vec<WindowId>)>,
    invalid: bool,
    cut: bool,
    pub artworks: Artworks,
}

impl Scenes {
    /// Has every scene rebuilt, for a change that the model does not know of.
    pub fn invalidate(&mut self) {
        self.invalid = true;
    }

    /// Has every scene rebuilt at once, with no animation.
    pub fn cut(&mut self) {
        (self.invalid, self.cut) = (true, true);
    }

    pub fn must_cut(&self) -> bool {
        self.cut
    }

    pub fn are_stale(&self, wm: &WindowManager) -> bool {
        wm.displays().any(|display| self.is_stale(display))
    }

    fn is_stale(&self, display: &Display) -> bool {
        self.invalid || self.built.get(&display.id).is_none_or(|(revision, _)| *revision != display.revision)
    }
}

/// An item of one colour that behaves as `like` does.
fn solid(like: &Item, key: ItemKey, area: Rect, color: [f32; 4]) -> Item {
    let content = Content::Solid { size: area.size(), color };
    Item { key, content, origin: (area.x.into(), area.y.into()), scale: 1.0, clip: None, ..like.clone() }
}

impl State {
    pub(super) fn update_scenes(&mut self) {
        let stale: Vec<_> = self.wm.displays().filter(|display| self.scenes.is_stale(display)).map(|d| d.id).collect();
        for id in stale {
            let Some(display) = self.wm.display(id) else { continue };
            let (shown, mirror) = (display.shown.clone(), display.mirrored());
            let before = self.scenes.built.insert(id, (display.revision, shown.clone())).unwrap_or_default().1;
            let held = before.into_iter().filter(|window| self.wm.is_covered(*window)).collect();
            let items = self.items_for(shown.into_iter().rev());
            // While locked nothing may linger, not even a show-when-locked app as it leaves.
            let cut = self.scenes.cut || self.wm.is_locked();
            self.composer.set_scene(id, Scene { items, cut, held, mirror });
        }
        self.scenes.built.retain(|id, _| self.wm.display(*id).is_some());
        self.scenes.artworks.retain(&self.wm);
        (self.scenes.invalid, self.scenes.cut) = (false, false);
    }

    /// A window with its sub-windows, bottom first, on the screen or not. Nothing while locked.
    pub fn items_of(&self, id: WindowId) -> Vec<Item> {
        let Some(window) = self.wm.window(id).filter(|_| !self.wm.is_locked()) else { return Vec::new() };
        let family = self.wm.family(window).filter_map(|id| self.wm.window(id)).filter(|window| window.is_drawn());
        let mut items: Vec<_> = family.filter_map(|window| self.surface_item(window)).collect();
        items.reverse();
        items
    }

    /// The top activity of a task, bottom first.
    pub(super) fn items_of_task(&self, task: &Task) -> Vec<Item> {
        let top = self.wm.main_window(task).map(|window| window.token);
        self.wm
            .windows_in(task)
            .filter(|window| Some(window.token) == top)
            .flat_map(|window| self.items_of(window.id))
            .collect()
    }

    fn surface_item(&self, window: &Window) -> Option<Item> {
        let content = Content::Surface(self.windows.surface(window.id)?.clone());
        Some(Item { content, ..self.bare_item(window) })
    }

    /// A window's item, with nothing in it yet.
    fn bare_item(&self, window: &Window) -> Item {
        let pinned = self.wm.task_of(window).is_some_and(|task| task.mode == WindowingMode::Pinned);
        let pans = window.params.soft_input.adjust == SoftInputAdjust::Pan;
        Item {
            key: ItemKey::Window(window.id),
            content: Content::Solid { size: window.layout.frame.size(), color: BLACK },
            origin: self.windows.origin(window),
            scale: window.layout.scale,
            alpha: window.params.alpha,
            frame: window.layout.frame,
            clip: window.layout.clip,
            secure: self.wm.is_secure(window),
            enter: window.enter,
            exit: self.wm.exit_effect(window),
            glide: (pinned || pans) && !self.wm.is_dragging(),
        }
    }

    fn items_for(&mut self, bottom_first: impl Iterator<Item = WindowId>) -> Vec<Item> {
        let mut items = Vec::new();
        for window in bottom_first.filter_map(|id| self.wm.window(id)) {
            let (id, layout) = (window.id, &window.layout);
            let item = self.surface_item(window).unwrap_or_else(|| self.bare_item(window));
            let scale = self.wm.display(self.wm.display_of(window)).map_or(1.0, |display| display.spec.scale);
            if window.dims {
                let dim = solid(&item, ItemKey::Dim(id), layout.container, BLACK);
                let (alpha, frame) = (window.params.dim_amount, layout.container);
                items.push(Item { alpha, frame, secure: false, enter: Effect::Fade, exit: Effect::Fade, ..dim });
            }
            // xdg-shell promises a fullscreen window that nothing shows around it.
            let letterboxed = window.has(Flags::FULLSCREEN) && layout.tiled && layout.content != layout.frame;
            if window.window_type() == WindowType::APPLICATION_STARTING {
                let color = chrome::SPLASH_BACKGROUND;
                let color = [color.r, color.g, color.b, color.a].map(|channel| f32::from(channel) / 255.0);
                items.push(solid(&item, ItemKey::Backdrop(id), layout.frame, color));
            } else if letterboxed {
                items.push(solid(&item, ItemKey::Backdrop(id), layout.frame, BLACK));
            }
            let picture = |key, (area, image): (Rect, _)| Item {
                content: Content::Image { size: area.size(), image },
                ..solid(&item, key, area, BLACK)
            };
            let title_bar =
                self.scenes.artworks.title_bar(window, scale).map(|art| picture(ItemKey::TitleBar(id), art));
            match &window.origin {
                Origin::System(artwork) => {
                    let clip = matches!(artwork, Artwork::Splash { .. }).then_some(layout.frame);
                    items.push(Item { clip, ..picture(item.key, self.scenes.artworks.of(window, artwork, scale)) });
                }
                Origin::Native | Origin::Ordinary => items.push(item.clone()),
            }
            items.extend(title_bar);
        }
        items
    }
}
