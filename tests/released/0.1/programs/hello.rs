//! An activity with a text field and a button.

use lamina::client::{ActivityContext, Align, Result, View, WindowManager};

pub fn main() -> Result<()> {
    let wm = WindowManager::get()?;
    wm.start_activity("hello", |activity: &ActivityContext| {
        let greeting = View::text("Hello, world").font_size(32.0).bold(true).text_align(Align::Center);
        let name = View::text_field("Your name").width(260);
        let (label, field) = (greeting.clone(), name.clone());
        let greet = View::button("Greet", move |_| {
            label.set_text(format!("Hello, {}", field.get_text()));
        });
        activity.set_title("Hello");
        activity.set_content_view(&View::column().center().gap(20).padding(24).children([greeting, name, greet]));
    })?;
    wm.run()
}
