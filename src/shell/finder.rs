//! The launcher's search as a small window of its own, which leaves the open windows in sight.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::apps::Badge;
use super::context::Context;
use super::{search, theme};
use crate::client::{Align, Keysym, View, WindowEvent};
use crate::desktop::Entry;
use crate::paint::Color;
use crate::protocol::client::lamina_shell_v1::DeviceState;
use crate::wm::{Extent, Flags, Gravity, LayoutParams, WindowType};

const WIDTH: i32 = 480;
const ROW: i32 = 44;
const MAX_RESULTS: usize = 7;

pub struct Finder {
    context: Rc<Context>,
    root: View,
    field: View,
    list: View,
    results: RefCell<Vec<(Entry, View)>>,
    chosen: Cell<usize>,
}

impl Finder {
    pub fn new(context: Rc<Context>) -> Rc<Self> {
        let field = View::text_field("Search apps").font_size(16.0).height(48).radius(12).padding_xy(16, 10);
        let list = View::column().height(ROW * MAX_RESULTS as i32);
        let root =
            View::column().width(WIDTH).gap(8).padding(10).radius(20).background(theme::SURFACE).color(theme::TEXT);
        root.border(1, theme::RAISED).children([&field.background(theme::BACKDROP), &list]);
        let finder = Rc::new(Self { context, root, field, list, results: RefCell::default(), chosen: Cell::new(0) });
        let this = finder.clone();
        finder.field.on_change(move |_, _| this.fill());
        let this = finder.clone();
        finder.field.on_submit(move |_| this.start(this.chosen.get()));
        let this = finder.clone();
        finder.field.on_key(move |_, key| {
            match key.keysym {
                _ if !key.pressed => return false,
                Keysym::Escape => this.close(),
                Keysym::Down | Keysym::Tab => this.choose(this.chosen.get() + 1),
                Keysym::Up | Keysym::ISO_Left_Tab => this.choose(this.chosen.get().saturating_sub(1)),
                _ => return false,
            }
            true
        });
        finder
    }

    pub fn toggle(self: &Rc<Self>, display: &str) {
        if self.root.window().is_some() || self.context.is(DeviceState::Locked) {
            return self.close();
        }
        let wm = self.context.wm.on_display(display);
        let Some(size) = wm.display().map(|display| display.size) else { return };
        self.context.apps.refresh();
        self.root.width(WIDTH.min(size.width - 16));
        self.field.set_text("");
        self.fill();
        let params = LayoutParams {
            width: Extent::Wrap,
            height: Extent::Wrap,
            gravity: Gravity::TOP | Gravity::CENTER_HORIZONTAL,
            y: size.height / 8,
            flags: Flags::HIDE_WHEN_LOCKED,
            title: "Search".into(),
            ..LayoutParams::new(WindowType::SYSTEM_DIALOG)
        };
        let window = match wm.add_view(&self.root, params) {
            Ok(window) => window,
            Err(error) => return tracing::warn!("no search: {error}"),
        };
        self.field.request_focus();
        window.on_event(|window, event| {
            if matches!(event, WindowEvent::OutsideTouch { .. }) {
                window.remove();
            }
        });
    }

    pub fn close(&self) {
        self.root.window().inspect(|window| window.remove());
    }

    fn fill(self: &Rc<Self>) {
        let (apps, catalog) = (&self.context.apps, self.context.apps.catalog());
        let ranked = search::rank(catalog.listed(), &self.field.get_text()).into_iter().take(MAX_RESULTS);
        let results = ranked.enumerate().map(|(place, entry)| {
            let row = View::row().height(ROW).gap(12).padding_xy(10, 0).radius(12).align(Align::Center);
            row.children([Badge::from(entry).view(apps, 28), View::text(&entry.name).font_size(15.0).max_lines(1)]);
            let this = self.clone();
            (entry.clone(), row.on_click(move |_| this.start(place)).focusable(false))
        });
        let results: Vec<_> = results.collect();
        self.list.set_children(results.iter().map(|(_, row)| row));
        if results.is_empty() {
            self.list.child(View::text("No apps match").color(theme::MUTED).margin(12));
        }
        self.results.replace(results);
        self.choose(0);
    }

    fn choose(&self, wanted: usize) {
        let results = self.results.borrow();
        self.chosen.set(wanted.min(results.len().saturating_sub(1)));
        for (place, (_, row)) in results.iter().enumerate() {
            row.background(if place == self.chosen.get() { theme::RAISED } else { Color::TRANSPARENT });
        }
    }

    fn start(&self, place: usize) {
        let Some(entry) = self.results.borrow().get(place).map(|(entry, _)| entry.clone()) else { return };
        self.close();
        self.context.launch(&entry, None);
    }
}
