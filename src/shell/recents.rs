//! The recent apps: a card for each task, to switch to it, close it, pin it or split the screen with it.
//!
//! This is a system window rather than an activity, so that opening it leaves the order of tasks alone.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::context::Context;
use super::glyph::Glyph;
use super::own_icons::OwnIcon;
use super::slide::{self, Slide};
use super::tasks::Task;
use super::thumbnails::Thumbnails;
use super::{status_bar, swipe, theme};
use crate::client::{Align, KeyEvent, Keysym, Length, View, WindowEvent};
use crate::protocol::client::lamina_shell_v1::{Mode, TaskFlags};
use crate::wm::{
    CutoutMode, Flags, Gravity, InsetTypes, Insets, LayoutParams, Size, SoftInputAdjust, SoftInputMode, SoftInputState,
    WindowType,
};

const MAX_CARDS: usize = 100;
const HEADER: i32 = 64;
const MARGIN: i32 = 16;
const GAP: i32 = 16;

const CARD_PADDING: i32 = 8;
const CARD_HEADER: i32 = 44;
const MAX_CARD_WIDTH: i32 = 640;
const RADIUS: i32 = 10;
/// A narrower thumbnail leaves no room for two buttons beside its title.
const ROOMY_WIDTH: i32 = 200;

/// The number of columns and the size of a thumbnail, for `count` cards in a window of `size`.
fn arrange(size: Size, count: usize) -> (i32, Size) {
    let columns = match (size.width > size.height, count) {
        (_, ..=1) => 1,
        (false, _) | (true, 2) => 2,
        (true, 3..=6) => 3,
        (true, _) => 4,
    };
    let room = size.width - 2 * MARGIN + GAP;
    let columns = columns.min(room / 170).max(1);
    let aspect = (size.height as f32 / size.width.max(1) as f32).clamp(0.5, 1.8);
    let tallest = (size.height - 2 * HEADER - CARD_HEADER - 2 * CARD_PADDING) as f32;
    let width = ((room / columns - GAP).min(MAX_CARD_WIDTH) - 2 * CARD_PADDING).min((tallest / aspect) as i32).max(120);
    (columns, Size::new(width, (width as f32 * aspect).round() as i32))
}

/// What a card was built from; any change but the title's needs a new one.
type CardKey = (u32, String, Size, bool, Option<OwnIcon>);

fn card_key(task: &Task) -> CardKey {
    (task.id, task.app_id.clone(), task.size, task.is(TaskFlags::Secure), task.icon.clone())
}

struct Card {
    key: CardKey,
    view: View,
    title: View,
}

pub struct Recents {
    context: Rc<Context>,
    thumbnails: Rc<Thumbnails>,
    on_toggle: Box<dyn Fn()>,
    root: View,
    header: View,
    list: View,
    grid: View,
    nothing: View,
    cards: RefCell<Vec<Card>>,
    size: Cell<Size>,
    /// The task that was in front when the cards were last updated.
    front: Cell<Option<u32>>,
    /// The one that it opens on, and whose tasks it shows.
    display: RefCell<String>,
    /// A finger is drawing it up, and has yet to choose it.
    is_pulled: Cell<bool>,
    slide: Slide,
}

impl Recents {
    pub fn new(context: Rc<Context>, thumbnails: Rc<Thumbnails>, on_toggle: impl Fn() + 'static) -> Rc<Self> {
        let close_all = View::row().name("close-all").center().height(40).padding_xy(18, 0).radius(20);
        close_all.background(theme::SURFACE).child(View::text("Close all").font_size(14.0));
        let header = View::row().height(HEADER).shrink(0.0).align(Align::Center).justify(Align::SpaceBetween);
        header.padding_xy(MARGIN + 4, 0);
        header.children([&View::text("Recent apps").font_size(20.0).bold(true), &close_all]);

        let grid = View::row().wrap(true).gap(GAP).margin_each(Insets { bottom: HEADER / 2, ..Insets::NONE });
        let nothing = View::text("No recent apps").font_size(16.0).color(theme::MUTED);
        let middle = View::column().center().grow(1.0).shrink(0.0).min_height(Length::FILL).children([&grid, &nothing]);
        let list = View::list().height(0).grow(1.0).child(&middle);
        let root = View::column().background(theme::BACKDROP).color(theme::TEXT).children([&header, &list]);
        root.fit_insets(InsetTypes::CUTOUT);

        let on_toggle = Box::new(on_toggle);
        let (cards, size, front, display, is_pulled, slide) = Default::default();
        let recents = Rc::new(Self {
            context,
            thumbnails,
            on_toggle,
            root,
            header,
            list,
            grid,
            nothing,
            cards,
            size,
            front,
            display,
            is_pulled,
            slide,
        });
        let this = recents.clone();
        close_all.on_click(move |_| {
            let display = this.display.borrow();
            this.context.tasks.borrow().apps(&display).for_each(|task| this.context.remote.close_task(task.id, 0));
            this.context.remote_on(&display).home();
        });
        let this = recents.clone();
        recents.list.on_resize(move |_, size| {
            this.size.set(Size { height: this.root.bounds().height, ..size });
            this.fill_grid();
        });
        let this = recents.clone();
        recents.root.on_key(move |_, key| this.key(key));
        recents
    }

    pub fn move_to(&self, display: &str) {
        self.close();
        self.display.replace(display.to_owned());
    }

    pub fn is_open(&self) -> bool {
        self.root.window().is_some()
    }

    pub fn toggle(self: &Rc<Self>) {
        match self.root.window() {
            Some(window) if self.is_pulled.take() => self.slide.open(&window),
            Some(window) => window.remove(),
            None => self.open(None),
        }
    }

    /// Keeps its top edge under a finger that is this far down the display, or drops it if the finger has gone.
    pub fn pull(self: &Rc<Self>, finger: Option<i32>) {
        let y = finger.map(|y| (y - status_bar::HEIGHT).max(0));
        match (self.root.window(), y) {
            (None, Some(_)) => self.open(y),
            (Some(window), Some(y)) if self.is_pulled.get() => self.slide.hold(&window, y),
            (Some(window), None) if self.is_pulled.take() => self.slide.close(&window, window.frame().height),
            _ => {}
        }
    }

    fn open(self: &Rc<Self>, pulled_to: Option<i32>) {
        self.is_pulled.set(pulled_to.is_some());
        let params = LayoutParams {
            flags: Flags::NOT_TOUCH_MODAL,
            soft_input: SoftInputMode { state: SoftInputState::AlwaysHidden, adjust: SoftInputAdjust::Nothing },
            cutout_mode: CutoutMode::ShortEdges,
            title: "Recent apps".into(),
            ..LayoutParams::new(WindowType::SYSTEM_DIALOG)
        };
        let params = pulled_to.map_or(params.clone(), |y| slide::held_at(params, y));
        let wm = self.context.wm.on_display(self.display.borrow().clone());
        let window = match wm.add_view(&self.root, params) {
            Ok(window) => window,
            Err(error) => return tracing::warn!("cannot show recents: {error}"),
        };
        window.on_back(|window| {
            window.remove();
            true
        });
        let this = self.clone();
        window.on_event(move |_, event| {
            if matches!(event, WindowEvent::Removed(_)) && !this.is_open() {
                this.grid.set_children::<View>([]);
                this.cards.take();
                this.thumbnails.clear();
                (this.on_toggle)();
            }
        });
        self.front.set(self.front_task());
        self.list.scroll_to(0);
        self.fill_grid();
        (self.on_toggle)();
    }

    pub fn close(&self) {
        self.root.window().inspect(|window| window.remove());
    }

    fn front_task(&self) -> Option<u32> {
        self.context.tasks.borrow().front(|task| task.display == *self.display.borrow()).map(|task| task.id)
    }

    pub fn thumbnails_changed(&self) {
        self.grid.invalidate();
    }

    pub fn tasks_changed(self: &Rc<Self>) {
        if !self.is_open() {
            return;
        }
        let tasks = self.context.tasks.borrow();
        let front = self.front_task();
        let before = self.front.replace(front);
        // Unless the last one was closed, a new front task means that the user switched some other way.
        if before != front && before.is_none_or(|id| tasks.get(id).is_some()) {
            drop(tasks);
            return self.close();
        }
        let recent = tasks.recent(&self.display.borrow());
        if !recent.iter().take(MAX_CARDS).map(|task| card_key(task)).eq(self
            .cards
            .borrow()
            .iter()
            .map(|card| card.key.clone()))
        {
            return self.fill_grid();
        }
        for (card, task) in self.cards.borrow().iter().zip(recent) {
            card.title.set_text(self.title(task));
        }
    }

    fn title(&self, task: &Task) -> String {
        let name = self.context.apps.badge(task).name;
        task.title_beside(&name).unwrap_or(&name).to_owned()
    }

    fn fill_grid(self: &Rc<Self>) {
        let tasks = self.context.tasks.borrow();
        let mut recent = tasks.recent(&self.display.borrow());
        recent.truncate(MAX_CARDS);
        let (columns, thumbnail) = arrange(self.size.get(), recent.len());
        let cards: Vec<_> = recent.iter().map(|task| self.card(task, thumbnail, recent.len() > 1)).collect();
        let focused = self.cards.borrow().iter().position(|card| card.view.is_focused()).unwrap_or(0);
        self.grid
            .width(columns * (thumbnail.width + 2 * CARD_PADDING + GAP) - GAP)
            .set_children(cards.iter().map(|card| &card.view));
        if let Some(card) = cards.get(focused).or(cards.last()) {
            card.view.request_focus();
        }
        self.header.visible(!cards.is_empty());
        self.nothing.visible(cards.is_empty());
        self.cards.replace(cards);
    }

    fn card(self: &Rc<Self>, task: &Task, thumbnail: Size, can_split: bool) -> Card {
        let id = task.id;
        let button = |glyph: Glyph, act: fn(&Self, u32)| {
            let this = self.clone();
            let button = View::row().size(40, 40).shrink(0.0).radius(20).center().child(glyph.view(18, theme::TEXT));
            // The card takes the keys, so that arrows move from card to card.
            button.on_click(move |_| act(&this, id)).focusable(false)
        };
        let title = View::text(self.title(task)).font_size(14.0).max_lines(1).width(0).grow(1.0);
        title.margin_each(Insets { left: 4, ..Insets::NONE });
        let header = View::row().height(CARD_HEADER).align(Align::Center);
        header.children([&self.context.apps.badge(task).view(&self.context.apps, 24).margin(4), &title]);
        let (split, is_roomy) = (button(Glyph::Split, Self::split).visible(can_split), thumbnail.width >= ROOMY_WIDTH);
        header.children(is_roomy.then_some(&split)).child(button(Glyph::Close, Self::dismiss));

        let picture = match task.is(TaskFlags::Secure) {
            true => Glyph::Lock.view(40, theme::MUTED),
            false => self.thumbnails.view(task, thumbnail, RADIUS),
        };
        let frame =
            View::row().size(thumbnail.width, thumbnail.height).center().radius(RADIUS).background(theme::BACKDROP);
        let view = View::column()
            .width(thumbnail.width + 2 * CARD_PADDING)
            .radius(RADIUS + CARD_PADDING)
            .background(theme::SURFACE);
        view.padding_each(Insets { top: 0, left: CARD_PADDING, right: CARD_PADDING, bottom: CARD_PADDING });
        let body = View::stack().child(frame.child(&picture));
        if !is_roomy {
            body.child(split.gravity(Gravity::BOTTOM | Gravity::RIGHT).margin(4).background(theme::RAISED));
        }
        view.children([&header, &body]);

        let this = self.clone();
        view.on_click(move |_| this.switch_to(id));
        let this = self.clone();
        view.on_long_click(move |_| this.pin(id));
        let this = self.clone();
        swipe::to_dismiss(&view, move || this.dismiss(id));
        Card { key: card_key(task), view, title }
    }

    fn key(&self, key: &KeyEvent) -> bool {
        let act: fn(&Self, u32) = match key.keysym {
            _ if !key.pressed || key.modifiers.ctrl || key.modifiers.alt => return false,
            Keysym::Escape => {
                self.close();
                return true;
            }

            Keysym::Delete => Self::dismiss,
            Keysym::s | Keysym::S => Self::split,
            Keysym::p | Keysym::P => Self::pin,
            _ => return false,
        };
        let cards = self.cards.borrow();
        let id = cards.iter().find(|card| card.view.is_focused()).map(|card| card.key.0);
        drop(cards);
        id.inspect(|&id| act(self, id)).is_some()
    }

    fn switch_to(&self, id: u32) {
        self.context.remote.activate_task(id);
        self.close();
    }

    fn split(&self, id: u32) {
        if self.cards.borrow().len() > 1 {
            self.context.remote.set_task_mode(id, Mode::SplitPrimary);
            self.switch_to(id);
        }
    }

    fn pin(&self, id: u32) {
        self.context.remote.set_task_mode(id, Mode::Pinned);
        self.close();
    }

    fn dismiss(&self, id: u32) {
        let stuck = self.context.tasks.borrow().get(id).is_some_and(|task| task.is(TaskFlags::NotResponding));
        self.context.remote.close_task(id, stuck.into());
    }
}
