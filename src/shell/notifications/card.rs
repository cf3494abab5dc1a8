//! How a notification looks, in the shade and as a banner.

use std::rc::Rc;

use super::request::Urgency;
use super::{Ending, Notification, Notifications};
use crate::client::{Align, Keysym, View};
use crate::shell::glyph::Glyph;
use crate::shell::{swipe, theme};
use crate::wm::Insets;

const MOST_LINES: usize = 24;

fn progress_bar(percent: u8) -> View {
    let part = |share: u8| View::row().width(0).grow(share.into()).height(4).radius(2);
    let bar = View::row().radius(2).background(theme::RAISED);
    bar.margin_each(Insets { left: 52, top: 8, right: 8, bottom: 0 });
    bar.children([part(percent).background(theme::ACCENT), part(100 - percent)])
}

impl Notifications {
    /// With at most this many lines of its body, until it is held.
    pub fn card(self: &Rc<Self>, notification: &Rc<Notification>, lines: usize) -> View {
        let (request, id) = (&notification.request, notification.id);
        let small = |text: &str| View::text(text).font_size(12.0).max_lines(1).color(theme::MUTED);
        let source = View::row()
            .gap(3)
            .child(small(&notification.badge.name))
            .child(small(&format!("· {}", notification.time)).shrink(0.0));
        let summary =
            View::text(&request.summary).font_size(15.0).bold(true).max_lines(2).visible(!request.summary.is_empty());
        let body = View::text(&request.body).font_size(14.0).max_lines(lines).color(theme::TEXT.with_alpha(215));
        let heading = View::column().gap(2).width(0).grow(1.0).children([source, summary]);
        let this = self.clone();
        let dismiss = move || _ = this.end(id, Ending::Dismissed);
        let close = View::row().size(40, 40).radius(20).center().child(Glyph::Close.view(16, theme::MUTED));
        let on_click = dismiss.clone();
        close.on_click(move |_| on_click()).focusable(false);
        let top = View::row().gap(12).align(Align::Center).padding_each(Insets { left: 8, ..Insets::NONE });
        top.children([notification.badge.view(&self.context.apps, 32), heading, close]);
        body.visible(!request.body.is_empty()).padding_each(Insets { left: 52, right: 8, ..Insets::NONE });
        let buttons = request.buttons.iter().map(|(key, label)| {
            let (this, notification, key) = (self.clone(), notification.clone(), key.clone());
            let label = View::text(label).font_size(14.0).bold(true).max_lines(1).color(theme::ACCENT);
            let button =
                View::row().grow(1.0).height(40).padding_xy(6, 0).radius(20).center().background(theme::RAISED);
            button.child(label).on_click(move |_| this.act(&notification, &key, false))
        });
        let buttons = View::row()
            .gap(8)
            .padding_each(Insets { left: 8, top: 8, right: 8, bottom: 0 })
            .children(buttons)
            .visible(!request.buttons.is_empty());
        let progress = request.hints.progress.map(progress_bar);
        let card = View::column()
            .gap(2)
            .padding_each(Insets { left: 6, top: 10, right: 6, bottom: 14 })
            .radius(22)
            .shrink(0.0)
            .background(theme::SURFACE)
            .children([&top, &body])
            .children(progress)
            .child(buttons);
        card.on_long_click(move |_| drop(body.max_lines(MOST_LINES)));
        if request.hints.urgency == Urgency::Critical {
            card.border(2, theme::WARNING);
        }
        swipe::to_dismiss(&card, dismiss.clone());
        card.on_key(move |_, key| (key.pressed && key.keysym == Keysym::Delete).then(&dismiss).is_some());
        let (this, notification) = (self.clone(), notification.clone());
        card.on_click(move |_| this.open(&notification))
    }
}
