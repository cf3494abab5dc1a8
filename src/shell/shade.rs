//! The sheet that is pulled down from the status bar, with the quick settings and the notifications.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::context::Context;
use super::device::Device;
use super::notifications::{Banner, Change, Notification, Notifications};
use super::quick_settings::QuickSettings;
use super::slide::{self, Slide};
use super::{clock, status_bar, swipe, theme};
use crate::client::{Align, Keysym, Length, PointerAction, PointerEvent, View, Window, WindowEvent};
use crate::protocol::client::lamina_shell_v1::DeviceState;
use crate::wm::{CutoutMode, Flags, InsetTypes, Insets, LayoutParams, Size, SoftInputMode, SoftInputState, WindowType};

const MARGIN: i32 = 16;
/// So that no slider begins where the back gesture does.
const SIDE_MARGIN: i32 = 21;
const COLUMN_WIDTH: i32 = 480;
const BODY_LINES: usize = 6;
/// How far a finger must have brought it when it lets go.
const DECISIVE: f32 = 64.0;

pub struct Shade {
    context: Rc<Context>,
    notifications: Option<(Rc<Notifications>, Rc<Banner>)>,
    settings: Option<Rc<QuickSettings>>,
    root: View,
    /// One holds the two parts, and the other is hidden.
    upright: View,
    sideways: View,
    parts: [View; 2],
    time: View,
    date: View,
    indicators: View,
    clear: View,
    list: View,
    nothing: View,
    cards: RefCell<Vec<(Rc<Notification>, View)>>,
    slide: Slide,
    height: Cell<i32>,
    /// How far down the display the finger is that is pulling it.
    finger: Cell<Option<i32>>,
    on_toggle: Box<dyn Fn()>,
}

impl Shade {
    pub fn new(
        context: Rc<Context>,
        notifications: Option<Rc<Notifications>>,
        settings: Option<Rc<QuickSettings>>,
        on_toggle: impl Fn() + 'static,
    ) -> Rc<Self> {
        let time = View::text("").font_size(34.0);
        let date = View::text("").font_size(13.0).max_lines(1).color(theme::MUTED);
        let indicators = View::row().gap(6).align(Align::Center).shrink(0.0);
        let header = View::row().align(Align::Center).justify(Align::SpaceBetween).padding_xy(6, 0);
        header.children([&View::column().children([&time, &date]), &indicators]);
        let controls = View::column().gap(12).shrink(0.0).child(&header).children(settings.iter().map(|it| &it.root));

        let clear = View::row().center().height(40).padding_xy(18, 0).radius(20).shrink(0.0).align_self(Align::End);
        clear.background(theme::SURFACE).child(View::text("Clear all").font_size(14.0));
        let nothing =
            View::text("No notifications").font_size(15.0).color(theme::MUTED).align_self(Align::Center).margin(32);
        let list = View::list().gap(8);
        let inbox = View::column().gap(8).grow(1.0).height(0).children([&list, &clear, &nothing]);

        let upright = View::column().gap(MARGIN).height(0).grow(1.0).width(Length::FILL).max_width(COLUMN_WIDTH);
        let sideways = View::row().gap(MARGIN).height(0).grow(1.0).width(Length::FILL).max_width(2 * COLUMN_WIDTH);
        let handle = View::row().size(40, 4).radius(2).margin(10).background(theme::MUTED);
        let root = View::column().align(Align::Center).background(theme::BACKDROP).color(theme::TEXT);
        root.children([&upright, &sideways, &handle]);
        let notifications = notifications.map(|all| (all.clone(), Banner::new(all)));
        let (cards, slide, height, finger) = Default::default();
        let parts = [controls, inbox];
        let shade = Rc::new(Self {
            context,
            notifications,
            settings,
            root,
            upright,
            sideways,
            parts,
            time,
            date,
            indicators,
            clear,
            list,
            nothing,
            cards,
            slide,
            height,
            finger,
            on_toggle: Box::new(on_toggle),
        });
        shade.pad(Insets::NONE);
        shade.connect();
        shade
    }

    fn connect(self: &Rc<Self>) {
        let this = self.clone();
        self.root.on_resize(move |_, size| this.arrange(size));
        let this = self.clone();
        self.root.on_key(move |_, key| (key.pressed && key.keysym == Keysym::Escape).then(|| this.close()).is_some());
        let (this, start) = (self.clone(), Cell::new(0.0));
        self.root.on_pointer(move |_, event| this.push_up(event, &start));
        let this = self.clone();
        self.clear.on_click(move |_| {
            this.notifications.iter().for_each(|(all, _)| all.dismiss_all());
            this.close();
        });
        let this = self.clone();
        let follow =
            move |change: Change<'_>| if matches!(change, Change::Opened) { this.close() } else { this.update() };
        if let Some((all, _)) = &self.notifications {
            all.listen(follow);
        }
    }

    /// Has a drag down from a display's status bar pull it, and a tap there open it.
    pub fn hang_from(self: &Rc<Self>, bar: &View, display: &str) {
        let (this, display, start) = (self.clone(), display.to_owned(), Cell::new(0.0));
        bar.on_pointer(move |_, event| {
            let travelled = event.y - start.get();
            match event.action {
                PointerAction::Down => start.set(event.y),
                PointerAction::Move if this.finger.get().is_some() || travelled > swipe::SLOP => {
                    this.finger.set(Some(event.y as i32));
                    this.window_on(&display).inspect(|window| this.follow_finger(window));
                }
                PointerAction::Up if this.finger.take().is_none() || travelled > DECISIVE => this.open(&display),
                PointerAction::Up | PointerAction::Cancel => {
                    this.finger.take();
                    this.close();
                }
                _ => {}
            }
            true
        });
    }

    fn follow_finger(&self, window: &Window) {
        self.finger.get().inspect(|y| self.slide.hold(window, (y - self.height.get()).min(0)));
    }

    fn push_up(&self, event: &PointerEvent, start: &Cell<f32>) -> bool {
        let Some(window) = self.root.window() else { return false };
        let y = event.y + window.frame().y as f32;
        match event.action {
            PointerAction::Down => start.set(y),
            PointerAction::Move => self.slide.hold(&window, ((y - start.get()) as i32).min(0)),
            PointerAction::Up if start.get() - y > DECISIVE || event.y as i32 > self.height.get() - 2 * MARGIN => {
                self.close()
            }
            PointerAction::Up | PointerAction::Cancel => self.slide.open(&window),
            _ => return false,
        }
        true
    }

    pub fn is_open(&self) -> bool {
        self.root.window().is_some_and(|window| window.has_focus())
    }

    pub fn toggle(self: &Rc<Self>, display: &str) {
        if self.is_open() { self.close() } else { self.open(display) }
    }

    fn open(self: &Rc<Self>, display: &str) {
        self.window_on(display).inspect(|window| self.slide.open(window));
    }

    pub fn close(&self) {
        self.root.window().inspect(|window| self.slide.close(window, -self.height.get()));
    }

    /// Takes it and the banner off the screen at once.
    pub fn withdraw(&self) {
        self.root.window().inspect(Window::remove);
        self.notifications.iter().for_each(|(_, banner)| banner.hide());
    }

    /// Its window, which is added out of sight if it has none.
    fn window_on(self: &Rc<Self>, display: &str) -> Option<Window> {
        let has_content =
            self.settings.is_some() || self.notifications.as_ref().is_some_and(|(all, _)| all.is_serving());
        if self.root.window().is_some() || !has_content || self.context.is(DeviceState::Locked) {
            return self.root.window();
        }
        let wm = self.context.wm.on_display(display);
        self.height.set(wm.display()?.size.height);
        let params = LayoutParams {
            flags: Flags::NOT_TOUCH_MODAL | Flags::HIDE_WHEN_LOCKED,
            soft_input: SoftInputMode { state: SoftInputState::AlwaysHidden, ..SoftInputMode::default() },
            cutout_mode: CutoutMode::Always,
            title: "Shade".into(),
            ..LayoutParams::new(WindowType::NOTIFICATION_SHADE)
        };
        let added = wm.add_view(&self.root, slide::held_at(params, -self.height.get()));
        let window = added.inspect_err(|error| tracing::warn!("no shade: {error}")).ok()?;
        let this = self.clone();
        window.on_back(move |_| {
            this.close();
            true
        });
        let this = self.clone();
        window.on_event(move |window, event| match event {
            WindowEvent::Frame(_) | WindowEvent::Insets(_) if window.frame().y == 0 => {
                this.pad(window.insets().of(InsetTypes::CUTOUT));
            }
            WindowEvent::Frame(frame) if this.height.replace(frame.height) != frame.height => {
                this.follow_finger(window)
            }
            WindowEvent::Focus(_) => (this.on_toggle)(),
            WindowEvent::Removed(_) => {
                this.update();
                (this.on_toggle)();
            }
            _ => {}
        });
        self.settings.iter().for_each(QuickSettings::read);
        self.list.scroll_to(0);
        self.update();
        Some(window)
    }

    fn pad(&self, cutout: Insets) {
        let (left, top, right) = (cutout.left + SIDE_MARGIN, cutout.top.max(MARGIN), cutout.right + SIDE_MARGIN);
        self.root.padding_each(Insets { left, top, right, bottom: 0 });
    }

    fn arrange(&self, size: Size) {
        self.height.set(size.height);
        let (is_sideways, [controls, inbox]) = (size.width > size.height, &self.parts);
        let (used, unused) =
            if is_sideways { (&self.sideways, &self.upright) } else { (&self.upright, &self.sideways) };
        used.visible(true).set_children([controls, inbox]);
        unused.visible(false);
        let across = if is_sideways { Length::Fixed(0) } else { Length::Auto };
        controls.width(across).grow(f32::from(u8::from(is_sideways)));
        inbox.width(across).height(if is_sideways { Length::Auto } else { Length::Fixed(0) });
    }

    pub fn show_status(&self, now: &jiff::ZonedDateTime, device: Device) {
        self.time.set_text(clock::time_of(now));
        self.date.set_text(clock::date_of(now));
        self.indicators.set_children(status_bar::indicators(device));
    }

    /// Cards are kept only while it shows.
    pub fn update(&self) {
        self.settings.iter().for_each(|settings| settings.update());
        let is_open = self.root.window().is_some();
        let Some((all, banner)) = &self.notifications else { return drop(self.parts[1].visible(false)) };
        banner.set_needless(is_open);
        let old = self.cards.take();
        let card_of = |it: Rc<Notification>| match old.iter().find(|(other, _)| Rc::ptr_eq(other, &it)) {
            Some(kept) => kept.clone(),
            None => (it.clone(), all.card(&it, BODY_LINES)),
        };
        let cards: Vec<_> = all.all().into_iter().filter(|_| is_open).map(card_of).collect();
        self.list.set_children(cards.iter().map(|(_, card)| card)).visible(!cards.is_empty());
        self.clear.visible(!cards.is_empty());
        self.nothing.visible(cards.is_empty());
        self.parts[1].visible(all.is_serving());
        self.cards.replace(cards);
    }
}
