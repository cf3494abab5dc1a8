//! The bundled shell, driven by touch and keys as a user would.

mod desktop;
mod journey;
mod launcher;
mod parts;
mod recents;

use lamina::wm::report::WindowReport;
use lamina::wm::{Point, Rect, WindowType};

use crate::fixture::*;

/// The shell on, with its defaults.
const SHELL: &str = "[shell]\n";
/// The bars beside an app.
const BACKDROP: u32 = 0x0c0e13;
/// The one colour of the icons that [`install`] makes.
const ICON: u32 = 0xff00ff;

/// Installs a program for this home only. It has an icon of one colour, which tests find on the screen.
pub fn install(home: &Home, id: &str, lines: &str) {
    let icon = home.path("icon.svg");
    let square = format!(r##"<rect width="8" height="8" fill="#{ICON:06x}"/>"##);
    std::fs::write(&icon, format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8">{square}</svg>"#))
        .unwrap();
    let folder = home.path(".local/share/applications");
    std::fs::create_dir_all(&folder).unwrap();
    let entry = format!("[Desktop Entry]\nType=Application\nName={id}\nIcon={}\n{lines}\n", icon.display());
    std::fs::write(folder.join(format!("{id}.desktop")), entry).unwrap();
}

/// Starts with only the programs that were installed in `home`, and waits for the home screen.
fn start_in(home: Home, config: &str) -> Lamina {
    let nothing = home.path("no-data");
    let lamina = Lamina::builder().home(home).env("XDG_DATA_DIRS", nothing).config(config).start();
    wait_for_home(&lamina);
    shown(&lamina, WindowType::STATUS_BAR);
    shown(&lamina, WindowType::NAVIGATION_BAR);
    // The launcher lays itself out again once it has heard of the bars.
    wait_for_shell(&lamina);
    lamina
}

fn start() -> Lamina {
    start_in(Home::default(), SHELL)
}

#[track_caller]
fn shown(lamina: &Lamina, window_type: WindowType) -> WindowReport {
    lamina.wait_for_window(|window| window.window_type == window_type)
}

#[track_caller]
fn toast_in(events: &Events) -> WindowReport {
    events.wait_for_window(|window| window.window_type == WindowType::TOAST)
}

/// Returns once the shell has done all that it is going to.
#[track_caller]
fn wait_for_shell(lamina: &Lamina) {
    lamina.wait_until_idle(shown(lamina, WindowType::STATUS_BAR).pid);
}

#[track_caller]
fn gone(lamina: &Lamina, window_type: WindowType) {
    lamina.wait_for(&format!("no {window_type}"), || {
        lamina.windows().iter().all(|window| window.window_type != window_type)
    });
}

#[track_caller]
fn in_front(lamina: &Lamina, app_id: &str) -> WindowReport {
    lamina.wait_for_window(|window| {
        window.window_type == WindowType::BASE_APPLICATION && window.app_id == app_id && window.focused
    })
}

#[track_caller]
fn wait_for_home(lamina: &Lamina) {
    in_front(lamina, "lamina-launcher");
}

/// The rectangle around every pixel of this colour.
fn extent_of(screenshot: &Screenshot, color: u32) -> Option<Rect> {
    let width = screenshot.size().0;
    let found = (0..).zip(screenshot.pixels()).filter(|(_, pixel)| *pixel == color);
    found.map(|(index, _)| Rect::new(index % width, index / width, 1, 1)).reduce(Rect::union)
}

#[track_caller]
fn find(lamina: &Lamina, color: u32) -> Rect {
    lamina.wait_for(&format!("#{color:06x} to show"), || extent_of(&lamina.screenshot(), color))
}

fn middle(rect: Rect) -> Point {
    Point::new(rect.x + rect.width / 2, rect.y + rect.height / 2)
}

fn tap(lamina: &Lamina, at: Point) {
    lamina.msg(&format!("input tap {} {}", at.x, at.y));
}

#[derive(Clone, Copy)]
enum Button {
    Back = -1,
    Home = 0,
    Recents = 1,
}

fn press(lamina: &Lamina, button: Button) {
    let bar = shown(lamina, WindowType::NAVIGATION_BAR).frame;
    tap(lamina, middle(bar.translated(96 * button as i32, 0)));
}

fn open_recents(lamina: &Lamina) {
    press(lamina, Button::Recents);
    lamina.wait_for_window(|window| window.window_type == WindowType::SYSTEM_DIALOG && window.focused);
    // Its thumbnails come one by one.
    wait_for_shell(lamina);
}
