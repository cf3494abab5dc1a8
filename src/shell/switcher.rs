//! The row of apps that shows while Alt+Tab walks through them.

use std::rc::Rc;

use super::context::Context;
use super::theme;
use crate::client::{Align, View};
use crate::wm::{Extent, Flags, LayoutParams, WindowType};

const TILE: i32 = 88;
const PADDING: i32 = 16;

pub struct Switcher {
    context: Rc<Context>,
    root: View,
}

impl Switcher {
    pub fn new(context: Rc<Context>) -> Self {
        let root = View::column().gap(10).padding(PADDING).radius(20).background(theme::SURFACE).color(theme::TEXT);
        Self { context, root: root.align(Align::Center).border(1, theme::RAISED) }
    }

    /// With no tasks, it goes.
    pub fn show(&self, display: &str, walk: &[u32], chosen: u32) {
        let (wm, apps, tasks) = (self.context.wm.on_display(display), &self.context.apps, self.context.tasks.borrow());
        let walk: Vec<_> = walk.iter().filter_map(|id| tasks.get(*id)).collect();
        let Some((at, screen)) = walk.iter().position(|task| task.id == chosen).zip(wm.display()) else {
            self.root.window().inspect(|window| window.remove());
            return drop(self.root.set_children::<View>([]));
        };
        let room = ((screen.size.width - 4 * PADDING) / TILE).max(1) as usize;
        let page = walk.iter().skip(at - at % room).take(room);
        let row = View::row().children(page.map(|task| {
            let tile = View::row().size(TILE, TILE).radius(14).center().child(apps.badge(task).view(apps, 56));
            if task.id == chosen { tile.background(theme::RAISED).border(2, theme::ACCENT) } else { tile }
        }));
        let name = apps.badge(walk[at]).name;
        let title = View::text(walk[at].title_beside(&name).unwrap_or(&name)).font_size(15.0).max_lines(1);
        let width = TILE * walk.len().max(3).min(room) as i32;
        self.root.set_children([row, title.width(width).text_align(Align::Center)]);
        let params = LayoutParams {
            width: Extent::Wrap,
            height: Extent::Wrap,
            flags: Flags::NOT_FOCUSABLE | Flags::NOT_TOUCHABLE | Flags::HIDE_WHEN_LOCKED,
            title: "Switcher".into(),
            ..LayoutParams::new(WindowType::VOLUME_OVERLAY)
        };
        if self.root.window().is_none()
            && let Err(error) = wm.add_view(&self.root, params)
        {
            tracing::warn!("no switcher: {error}");
        }
    }
}
