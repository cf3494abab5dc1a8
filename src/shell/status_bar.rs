//! The app in front, the network, the battery and the time.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use super::apps::Badge;
use super::context::Context;
use super::device::Device;
use super::glyph::Glyph;
use super::tasks::Task;
use super::{clock, theme};
use crate::client::{Align, View, Window, WindowEvent, WindowManager};
use crate::paint::Color;
use crate::wm::{CutoutMode, Extent, Flags, Gravity, InsetTypes, Insets, LayoutParams, WindowType};

pub const HEIGHT: i32 = 32;
const FLASH: Duration = Duration::from_millis(150);
const MARGIN: i32 = 14;
const MAX_ICONS: usize = 4;

pub fn params() -> LayoutParams {
    LayoutParams {
        height: Extent::Fixed(HEIGHT),
        gravity: Gravity::TOP,
        flags: Flags::NOT_FOCUSABLE,
        cutout_mode: CutoutMode::Always,
        title: "Status bar".into(),
        ..LayoutParams::new(WindowType::STATUS_BAR)
    }
}

fn label(text: &str) -> View {
    View::text(text).font_size(13.0).max_lines(1)
}

pub struct StatusBar {
    pub root: View,
    /// The app and the title.
    left: View,
    app: View,
    title: View,
    notices: View,
    indicators: View,
    clock: View,
    badge: RefCell<Option<Badge>>,
    device: Cell<Device>,
    /// The apps that have notifications, and whether they are kept quiet.
    noticed: RefCell<(Vec<Badge>, bool)>,
}

impl StatusBar {
    pub fn new() -> Self {
        let group = || View::row().align(Align::Center).gap(8);
        let app = group().max_width(240);
        let title = label("").color(theme::MUTED).width(0).grow(1.0);
        let indicators = group().gap(6).shrink(0.0);
        let clock = label("").bold(true).shrink(0.0);
        let left = group().width(0).grow(1.0).children([&app, &title]);
        let root = group().gap(12).padding_xy(MARGIN, 0).color(theme::TEXT);
        let notices = group().gap(5).shrink(0.0).visible(false);
        root.children([&left, &notices, &indicators, &clock]);
        let (badge, device, noticed) = Default::default();
        Self { root, left, app, title, notices, indicators, clock, badge, device, noticed }
    }

    /// Keeps the content clear of a cutout at either end.
    pub fn avoid_cutout(&self, window: &Window) {
        let root = self.root.clone();
        window.on_event(move |_, event| {
            if let WindowEvent::Insets(insets) = event {
                let cutout = insets.of(InsetTypes::CUTOUT);
                let (left, right) = (MARGIN + cutout.left, MARGIN + cutout.right);
                root.padding_each(Insets { left, right, top: 0, bottom: 0 });
            }
        });
    }

    pub fn flash(&self, wm: &WindowManager) {
        let left = self.left.radius(6).background(theme::ACCENT.with_alpha(140)).clone();
        wm.post_delayed(FLASH, move || _ = left.background(Color::TRANSPARENT));
    }

    pub fn show_task(&self, context: &Rc<Context>, task: Option<&Task>) {
        let badge = task.map(|task| context.apps.badge(task));
        let name = badge.as_ref().map_or("", |badge| &badge.name);
        self.title.set_text(task.and_then(|task| task.title_beside(name)).unwrap_or(""));
        if *self.badge.borrow() != badge {
            let views = |badge: &Badge| [badge.view(&context.apps, 18), label(&badge.name).bold(true)];
            self.app.set_children(badge.iter().flat_map(views).collect::<Vec<_>>());
            self.badge.replace(badge);
        }
    }

    pub fn show_status(&self, now: &jiff::ZonedDateTime, device: Device) {
        self.clock.set_text(clock::time_of(now));
        if self.device.replace(device) != device {
            self.indicators.set_children(indicators(device));
        }
    }

    pub fn show_notices(&self, context: &Context, badges: Vec<Badge>, is_quiet: bool) {
        if self.noticed.replace((badges.clone(), is_quiet)) == (badges.clone(), is_quiet) {
            return;
        }
        let icons = badges.iter().take(MAX_ICONS).map(|badge| badge.view(&context.apps, 16));
        let more = (badges.len() > MAX_ICONS).then(|| label("•"));
        let quiet = is_quiet.then(|| Glyph::Quiet.view(16, theme::TEXT));
        self.notices.set_children(icons.chain(more).chain(quiet)).visible(is_quiet || !badges.is_empty());
    }
}

/// The network and the battery.
pub fn indicators(device: Device) -> Vec<View> {
    let mut views = Vec::from_iter(device.network.map(|network| Glyph::Network(network).view(16, theme::TEXT)));
    if let Some(battery) = device.battery {
        views.extend([Glyph::Battery(battery).view(20, theme::TEXT), label(&format!("{}%", battery.percent))]);
    }
    views
}
