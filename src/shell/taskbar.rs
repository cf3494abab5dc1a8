//! A button in the navigation bar for each app of a display that has freeform windows.

use std::cell::RefCell;
use std::rc::Rc;

use super::apps::Badge;
use super::context::Context;
use super::tasks::Task;
use super::theme;
use crate::client::{Align, Length, Popup, View};
use crate::paint::Color;
use crate::protocol::client::lamina_shell_v1::{DeviceState, Mode, TaskFlags};
use crate::wm::Insets;

const WIDEST: i32 = 180;
const NARROWEST: i32 = 40;
const NARROWEST_WITH_LABEL: i32 = 84;
/// The rest are among the recent apps.
const MAX_BUTTONS: usize = 48;

struct Button {
    task: u32,
    badge: Option<Badge>,
    view: View,
    label: View,
}

pub struct Taskbar {
    pub root: View,
    /// They are kept, so that a new title does not take one from under a finger.
    buttons: RefCell<Vec<Button>>,
}

fn button(context: &Rc<Context>, task: &Task) -> Button {
    let label =
        View::text("").font_size(13.0).max_lines(1).width(0).grow(1.0).margin_each(Insets { left: 8, ..Insets::NONE });
    let view = View::row().height(38).width(WIDEST).shrink(1.0).min_width(NARROWEST).radius(10).padding_xy(8, 0);
    view.align(Align::Center);
    let (id, clicked, held) = (task.id, context.clone(), context.clone());
    view.on_click(move |_| {
        let is_in_use = clicked.tasks.borrow().get(id).is_some_and(|task| task.is(TaskFlags::Focused));
        if is_in_use { clicked.remote.minimize_task(id) } else { clicked.remote.activate_task(id) }
    });
    view.on_long_click(move |view| {
        let remote = held.remote.clone();
        if let Err(error) = Popup::menu(view, ["Close"], move |_| remote.close_task(id, 0)) {
            tracing::warn!("no menu: {error}");
        }
    });
    Button { task: id, badge: None, view, label }
}

impl Taskbar {
    pub fn new() -> Self {
        let root = View::row().gap(4).align(Align::Center).height(Length::FILL).width(0).grow(1.0);
        Self { root, buttons: RefCell::default() }
    }

    /// `room` is the most that it may take. Returns whether it has any buttons.
    pub fn update(&self, context: &Rc<Context>, display: &str, room: i32) -> bool {
        let tasks = context.tasks.borrow();
        let is_desktop = tasks.apps(display).any(|task| task.mode == Mode::Freeform);
        let mut listed =
            if is_desktop && !context.is(DeviceState::Locked) { tasks.recent(display) } else { Vec::new() };
        listed.truncate(MAX_BUTTONS.min((room / (NARROWEST + 4)).max(0) as usize));
        listed.sort_by_key(|task| task.id);
        let has_labels = room >= listed.len() as i32 * NARROWEST_WITH_LABEL;
        let mut old = self.buttons.take();
        let buttons = listed.iter().map(|task| {
            let kept = old.iter().position(|it| it.task == task.id);
            let mut button = kept.map_or_else(|| button(context, task), |place| old.swap_remove(place));
            let (badge, is_in_sight) = (context.apps.badge(task), task.is(TaskFlags::Visible));
            button.label.set_text(task.title_beside(&badge.name).unwrap_or(&badge.name));
            if button.badge.as_ref() != Some(&badge) {
                button.view.set_children([&badge.view(&context.apps, 24), &button.label]);
                button.badge = Some(badge);
            }
            button.label.visible(has_labels).color(if is_in_sight || task.is_calling {
                theme::TEXT
            } else {
                theme::MUTED
            });
            let plain = Color::WHITE.with_alpha(if task.is(TaskFlags::Focused) { 56 } else { 16 });
            button.view.background(if task.is_calling { theme::ACCENT.with_alpha(110) } else { plain });
            button
        });
        let buttons: Vec<_> = buttons.collect();
        let wanted = (buttons.len() as i32 * (WIDEST + 4)).min(room.max(0));
        self.root.min_width(wanted).padding_xy(wanted.min(6), 0).set_children(buttons.iter().map(|it| &it.view));
        self.buttons.replace(buttons);
        !listed.is_empty()
    }
}
