//! What the lock screen shows until the user wants in: the time, and how many notifications there are.

use crate::client::{Align, Length, View};
use crate::paint::Color;
use crate::shell::device::Device;
use crate::shell::glyph::Glyph;
use crate::shell::{clock, status_bar, theme};
use crate::wm::Insets;

pub struct Face {
    pub root: View,
    indicators: View,
    middle: View,
    time: View,
    date: View,
    count: View,
    pill: View,
    hint: View,
}

impl Face {
    pub fn new() -> Self {
        let indicators =
            View::row().height(status_bar::HEIGHT).padding_xy(14, 0).gap(6).align(Align::Center).justify(Align::End);
        let time = View::text("").font_size(84.0);
        let date = View::text("").font_size(18.0).color(theme::TEXT.with_alpha(215));
        let count = View::text("").font_size(15.0);
        let pill = View::row()
            .gap(10)
            .center()
            .height(44)
            .padding_xy(20, 0)
            .radius(22)
            .background(Color::WHITE.with_alpha(34));
        pill.children([&Glyph::Bell.view(20, theme::TEXT), &count]).margin_each(Insets { top: 24, ..Insets::NONE });
        let middle = View::column().center().height(0).grow(3.0).children([&time, &date, &pill]);
        let hint =
            View::text("").font_size(14.0).max_lines(2).text_align(Align::Center).color(theme::TEXT.with_alpha(215));
        let foot = View::column()
            .align(Align::Center)
            .justify(Align::End)
            .height(0)
            .grow(2.0)
            .min_height(76)
            .padding_xy(24, 20);
        foot.children([&Glyph::Up.view(22, theme::TEXT.with_alpha(215)), &hint]);
        let root = View::column().size(Length::FILL, Length::FILL).children([&indicators, &middle, &foot]);
        let (large, grown) = (time.clone(), foot.clone());
        root.on_resize(move |_, size| {
            large.font_size(if size.height < 480 { 64.0 } else { 84.0 });
            grown.grow(if size.height < 480 { 0.0 } else { 2.0 });
        });
        Self { root, indicators, middle, time, date, count, pill, hint }
    }

    pub fn show_status(&self, now: &jiff::ZonedDateTime, device: Device) {
        self.time.set_text(clock::time_of(now));
        self.date.set_text(clock::date_of(now));
        self.indicators.set_children(status_bar::indicators(device));
    }

    pub fn show(&self, notifications: usize, notice: Option<&str>) {
        self.pill.visible(notifications > 0);
        self.count.set_text(format!("{notifications} notification{}", if notifications == 1 { "" } else { "s" }));
        self.hint.set_text(notice.unwrap_or("Swipe up to unlock"));
    }

    /// Has the clock follow a finger up.
    pub fn lift(&self, by: i32) {
        self.middle.margin_each(Insets { top: -by, bottom: by, ..Insets::NONE });
    }
}
