//! A bubble above other apps. Without `system-alert-window` it is refused, and an activity explains why.

use lamina::client::{
    ActivityContext, AddError, Error, Extent, Flags, Gravity, LayoutParams, Result, View, Window, WindowManager,
    WindowType, theme,
};

pub fn main() -> Result<()> {
    let wm = WindowManager::get()?;
    let bubble = View::button("Tap to dismiss", |bubble| {
        bubble.window().inspect(Window::remove);
    });
    let params = LayoutParams {
        width: Extent::Wrap,
        height: Extent::Wrap,
        gravity: Gravity::TOP | Gravity::RIGHT,
        x: 16,
        y: 16,
        flags: Flags::NOT_FOCUSABLE,
        ..LayoutParams::new(WindowType::APPLICATION_OVERLAY)
    };
    match wm.add_view(&bubble, params) {
        Ok(_) => {}
        // The session is still good after a refusal, and an activity needs no permission.
        Err(Error::Refused { code: AddError::PermissionDenied, reason }) => {
            wm.start_activity("overlay", move |activity: &ActivityContext| {
                let heading = View::text("This program may not draw over others").font_size(22.0).bold(true);
                let cause = View::text(&reason).color(theme::MUTED_TEXT);
                activity.set_content_view(&View::column().center().gap(12).padding(24).children([heading, cause]));
            })?;
        }
        Err(error) => return Err(error),
    }
    wm.run()
}
