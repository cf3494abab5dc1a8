use lamina::client::{Color, Extent, Gravity, LayoutParams, View, WindowManager, WindowType};

pub fn main() -> lamina::client::Result<()> {
    let wm = WindowManager::get()?;
    let badge = View::text("Recording").padding(12).background(Color::hex(0xb3261e)).radius(12);
    let params = LayoutParams {
        width: Extent::Wrap,
        height: Extent::Wrap,
        gravity: Gravity::TOP | Gravity::RIGHT,
        ..LayoutParams::new(WindowType::APPLICATION_OVERLAY)
    };
    wm.add_view(&badge, params)?;
    wm.run()
}
