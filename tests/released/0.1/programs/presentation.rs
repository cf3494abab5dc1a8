//! Slides on a second display, with their controls on the first. The display may come and go.

use lamina::client::{
    ActivityContext, Align, Color, DisplayFlags, Flags, LayoutParams, Result, View, WindowManager, WindowType, theme,
};

const SLIDES: [(&str, Color); 3] = [
    ("A type fixes a window's layer", Color::hex(0x1f4fa8)),
    ("A token proves its right to exist", Color::hex(0x14705f)),
    ("A session carries its permissions", Color::hex(0x7a3d9c)),
];

pub fn main() -> Result<()> {
    let wm = WindowManager::get()?;
    let slide = View::text(SLIDES[0].0).background(SLIDES[0].1).font_size(44.0).text_align(Align::Center).padding(32);
    let status = View::text("").color(theme::MUTED_TEXT);

    present(&wm, &slide, &status);
    wm.on_event({
        let (wm, slide, status) = (wm.clone(), slide.clone(), status.clone());
        move |_| present(&wm, &slide, &status)
    });

    let mut index = 0;
    let next = View::button("Next slide", move |_| {
        index = (index + 1) % SLIDES.len();
        slide.set_text(SLIDES[index].0).background(SLIDES[index].1);
    });
    let controls = View::column().center().gap(16).children([status, next]);
    let activity = wm.start_activity("presentation", move |activity: &ActivityContext| {
        activity.set_title("Presentation");
        activity.set_content_view(&controls);
    })?;
    wm.run_until(|| activity.is_destroyed())
}

/// Puts the slide on a display that takes presentations, unless it is there already.
fn present(wm: &WindowManager, slide: &View, status: &View) {
    let Some(display) = wm.displays().into_iter().find(|display| display.flags.contains(DisplayFlags::Presentation))
    else {
        status.set_text("Connect a second display");
        return;
    };
    if slide.window().is_none() {
        let params = LayoutParams { flags: Flags::NOT_FOCUSABLE, ..LayoutParams::new(WindowType::PRESENTATION) };
        status.set_text(match wm.on_display(&display.name).add_view(slide, params) {
            Ok(_) => format!("Presenting on {}", display.name),
            Err(error) => format!("Cannot present on {}: {error}", display.name),
        });
    }
}
