//! The app in front, the network, the battery and the time.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::apps::Badge;
use super::context::Context;
use super::device::Device;
use super::glyph::Glyph;
use super::tasks::Task;
use super::theme;
use crate::client::{Align, View, Window, WindowEvent};
use crate::wm::{CutoutMode, Extent, Flags, Gravity, InsetTypes, Insets, LayoutParams, WindowType};

const HEIGHT: i32 = 32;
const MARGIN: i32 = 14;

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
    app: View,
    title: View,
    indicators: View,
    clock: View,
    badge: RefCell<Option<Badge>>,
    device: Cell<Device>,
}

impl StatusBar {
    pub fn new() -> Self {
        let group = || View::row().align(Align::Center).gap(8);
        let app = group().max_width(240).shrink(0.0);
        let title = label("").color(theme::MUTED);
        let indicators = group().gap(6).shrink(0.0);
        let clock = label("").bold(true).shrink(0.0);
        let left = group().width(0).grow(1.0).children([&app, &title]);
        let root = group().gap(12).padding_xy(MARGIN, 0).color(theme::TEXT);
        root.children([&left, &indicators, &clock]);
        Self { root, app, title, indicators, clock, badge: RefCell::default(), device: Cell::default() }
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
        self.clock.set_text(now.strftime("%H:%M").to_string());
        if self.device.replace(device) == device {
            return;
        }
        let mut views = Vec::from_iter(device.network.map(|network| Glyph::Network(network).view(16, theme::TEXT)));
        if let Some(battery) = device.battery {
            views.extend([Glyph::Battery(battery).view(20, theme::TEXT), label(&format!("{}%", battery.percent))]);
        }
        self.indicators.set_children(&views);
    }
}
