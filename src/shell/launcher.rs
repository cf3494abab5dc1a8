//! The home activity: the time, a search field and a grid of the installed programs.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::apps::Badge;
use super::context::Context;
use super::glyph::Glyph;
use super::{clock, search, theme};
use crate::client::{Activity, ActivityContext, ActivityFlags, Align, KeyEvent, Keysym, Length, Popup, View};
use crate::desktop::{Catalog, Entry};
use crate::paint::Color;
use crate::wm::{Flags, Gravity, Insets, Size};

const APP_ID: &str = "lamina-launcher";
const MARGIN: i32 = 12;
const MAX_COLUMNS: i32 = 8;

/// How the launcher divides a window of some size.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
struct Metrics {
    columns: i32,
    tile_width: i32,
    icon: i32,
    /// The height of the clock above the search field; 0 where there is no room for one.
    header: i32,
}

impl Metrics {
    fn for_size(size: Size) -> Self {
        let (tile_width, icon) = match size.width.min(size.height) {
            ..600 => (104, 56),
            600..900 => (128, 64),
            _ => (152, 80),
        };
        let room = (size.width - 2 * MARGIN).max(1);
        let columns = (room / tile_width).clamp(1, MAX_COLUMNS);
        let header = if size.height < 560 { 0 } else { (size.height / 4).min(280) };
        Self { columns, tile_width: (room / columns).min(tile_width + 8), icon, header }
    }
}

pub struct Launcher {
    context: Rc<Context>,
    root: View,
    header: View,
    time: View,
    date: View,
    field: View,
    list: View,
    grid: View,
    nothing: View,
    metrics: Cell<Metrics>,
    activity: RefCell<Option<ActivityContext>>,
    display: RefCell<Option<String>>,
    /// What the grid was filled from.
    catalog: RefCell<Rc<Catalog>>,
}

impl Launcher {
    pub fn new(context: Rc<Context>) -> Rc<Self> {
        let time = View::text("").font_size(64.0);
        let date = View::text("").font_size(16.0).color(theme::TEXT.with_alpha(200));
        let header = View::column().center().shrink(0.0).children([&time, &date]);

        let field = View::text_field("Search apps").font_size(16.0).height(48).radius(24);
        field.padding_each(Insets { left: 50, right: 20, top: 10, bottom: 10 }).background(Color::WHITE.with_alpha(28));
        let lens =
            Glyph::Search.view(20, theme::TEXT.with_alpha(200)).gravity(Gravity::LEFT | Gravity::CENTER_VERTICAL);
        lens.margin_each(Insets { left: 18, ..Insets::NONE });
        let pill = View::stack().grow(1.0).max_width(560).children([&field, &lens]);
        let search = View::row().justify(Align::Center).padding_xy(2 * MARGIN, 16).shrink(0.0).child(&pill);

        let grid = View::row().wrap(true).align(Align::Start).align_self(Align::Center).shrink(0.0);
        let nothing = View::text("").color(theme::TEXT.with_alpha(200)).align_self(Align::Center).margin(32);
        let list = View::list().height(0).grow(1.0).padding_xy(0, 8).children([&grid, &nothing]);
        let root = View::column().color(theme::TEXT).children([&header, &search, &list]);

        let (metrics, activity, display) = Default::default();
        let catalog = RefCell::new(context.apps.catalog());
        let this = Rc::new(Self {
            context,
            root,
            header,
            time,
            date,
            field,
            list,
            grid,
            nothing,
            metrics,
            activity,
            display,
            catalog,
        });
        this.connect();
        this
    }

    fn connect(self: &Rc<Self>) {
        let this = self.clone();
        self.root.on_resize(move |_, size| this.resize(size));
        let this = self.clone();
        self.field.on_change(move |_, _| this.fill_grid());
        let this = self.clone();
        self.field.on_submit(move |field| {
            let (catalog, query) = (this.context.apps.catalog(), field.get_text());
            if let Some(entry) = search::rank(catalog.listed(), &query).first().filter(|_| !query.trim().is_empty()) {
                this.open(entry);
            }
        });
    }

    /// Ends the activity. It starts again on this display, if any.
    pub fn move_to(&self, display: Option<&str>) {
        self.display.replace(display.map(str::to_owned));
        let activity = self.activity.borrow().clone();
        activity.iter().for_each(ActivityContext::finish);
    }

    /// Starts the activity unless it runs. False if that was refused.
    pub fn start(self: &Rc<Self>) -> bool {
        let Some(display) = self.display.borrow().clone().filter(|_| self.activity.borrow().is_none()) else {
            return true;
        };
        let wm = self.context.wm.on_display(display);
        let started = wm.start_activity_with(APP_ID, ActivityFlags::Home, Home(self.clone()));
        self.activity.replace(started.inspect_err(|error| tracing::warn!("no launcher: {error}")).ok());
        self.activity.borrow().is_some()
    }

    /// Each tick is also the chance to notice newly installed programs.
    pub fn show_time(self: &Rc<Self>, now: &jiff::ZonedDateTime) {
        self.time.set_text(clock::time_of(now));
        self.date.set_text(clock::date_of(now));
        self.refresh();
    }

    fn refresh(self: &Rc<Self>) {
        self.context.apps.refresh();
        // Another display's launcher may have been the one to notice.
        if !Rc::ptr_eq(&self.catalog.borrow(), &self.context.apps.catalog()) {
            self.fill_grid();
        }
    }

    /// Clears the search and returns to the top.
    pub fn reset(self: &Rc<Self>) {
        self.field.clear_focus();
        self.list.scroll_to(0);
        if !self.field.get_text().is_empty() {
            self.field.set_text("");
            self.fill_grid();
        }
    }

    fn resize(self: &Rc<Self>, size: Size) {
        let metrics = Metrics::for_size(size);
        self.header.height(metrics.header).visible(metrics.header > 0);
        let before = self.metrics.replace(metrics);
        if (Metrics { header: metrics.header, ..before }) != metrics {
            self.fill_grid();
        }
    }

    fn fill_grid(self: &Rc<Self>) {
        let (catalog, query, metrics) = (self.context.apps.catalog(), self.field.get_text(), self.metrics.get());
        let entries = search::rank(catalog.listed(), &query);
        self.grid.width(metrics.columns.min(entries.len() as i32) * metrics.tile_width);
        self.grid.set_children(entries.iter().map(|entry| self.tile(entry, metrics)).collect::<Vec<_>>());
        self.nothing.set_text(if query.is_empty() { "No apps are installed" } else { "No apps match" });
        self.nothing.visible(entries.is_empty());
        self.list.scroll_to(0);
        self.catalog.replace(catalog.clone());
    }

    fn tile(self: &Rc<Self>, entry: &Entry, metrics: Metrics) -> View {
        let label = View::text(&entry.name).font_size(if metrics.icon > 64 { 15.0 } else { 13.0 });
        label.max_lines(2).text_align(Align::Center).width(Length::FILL);
        let tile = View::column().name(&entry.id).width(metrics.tile_width).height(metrics.icon + 72);
        tile.align(Align::Center).padding_xy(6, 12).gap(8).radius(18);
        tile.children([&Badge::from(entry).view(&self.context.apps, metrics.icon), &label]);

        let target = Rc::new((self.clone(), entry.clone()));
        let clicked = target.clone();
        tile.on_click(move |_| clicked.0.open(&clicked.1));
        tile.on_long_click(move |tile| {
            let target = target.clone();
            if let Err(error) = Popup::menu(tile, ["New window"], move |_| target.0.launch(&target.1)) {
                tracing::warn!("no menu: {error}");
            }
        })
    }

    /// Returns to the program's most recent task on this display, or starts it.
    fn open(&self, entry: &Entry) {
        if !self.context.return_to(entry, |task| self.display.borrow().as_ref() == Some(&task.display)) {
            self.launch(entry);
        }
    }

    fn launch(&self, entry: &Entry) {
        self.display.borrow().iter().for_each(|display| self.context.launch(entry, Some(display)));
    }

    /// Typing anywhere searches. The field is not focused from the start, as that would raise the on-screen keyboard.
    fn key(self: &Rc<Self>, key: &KeyEvent) -> bool {
        match key.text.as_deref() {
            _ if !key.pressed => return false,
            _ if key.keysym == Keysym::Escape => self.reset(),
            Some(text) if text != " " => {
                self.field.request_focus();
                self.field.insert_text(text);
                self.fill_grid();
            }
            _ => return false,
        }
        true
    }
}

struct Home(Rc<Launcher>);

impl Activity for Home {
    fn on_create(&mut self, activity: &ActivityContext) {
        let launcher = self.0.clone();
        activity.decor_view().background(self.0.context.veil).on_key(move |_, key| launcher.key(key));
        activity.set_content_view(&self.0.root);
        activity.set_title("Home");
        // The window is not added yet, so nothing can refuse this.
        activity.edit_params(|params| params.flags |= Flags::SHOW_WALLPAPER).ok();
    }

    fn on_resume(&mut self, _: &ActivityContext) {
        self.0.refresh();
    }

    fn on_stop(&mut self, _: &ActivityContext) {
        self.0.reset();
    }

    fn on_back(&mut self, _: &ActivityContext) -> bool {
        self.0.reset();
        true
    }

    /// A device without a home is stuck, so one that was closed comes back.
    fn on_destroy(&mut self, _: &ActivityContext) {
        let launcher = self.0.clone();
        launcher.activity.take();
        self.0.context.wm.post_delayed(std::time::Duration::ZERO, move || _ = launcher.start());
    }
}
