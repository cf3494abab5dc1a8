//! The release's example programs, built on today's library and run.

use lamina::wm::report::WindowReport;

use crate::policy::support::*;

macro_rules! released_programs {
    ($($name:ident = $path:literal,)*) => {$(
        #[allow(deprecated, clippy::all, reason = "released code stays as it is")]
        #[path = $path]
        mod $name;
    )*};
}

// Inside a macro, they are out of rustfmt's sight too.
released_programs! {
    back_stack = "../../released/0.1/programs/back_stack.rs",
    badge = "../../released/0.1/programs/badge.rs",
    hello = "../../released/0.1/programs/hello.rs",
    overlay = "../../released/0.1/programs/overlay.rs",
    presentation = "../../released/0.1/programs/presentation.rs",
}

/// Starts a compositor with a program in it.
///
/// A program finds the compositor through its environment, so it needs a process of its own. That is this binary
/// again, running only `test`, for which this call runs `main` and exits.
fn start(test: impl Fn(), main: fn() -> lamina::client::Result<()>, config: &str) -> (Lamina, Guest) {
    const IS_PROGRAM: &str = "LAMINA_TEST_IS_PROGRAM";
    if std::env::var_os(IS_PROGRAM).is_some() {
        main().unwrap();
        std::process::exit(0);
    }
    let lamina = Lamina::with_config(config);
    let (_, name) = std::any::type_name_of_val(&test).split_once("::").unwrap();
    let mut command = lamina.command(std::env::current_exe().unwrap());
    let program = Guest::spawn(command.args(["--exact", name, "--nocapture"]).env(IS_PROGRAM, "1"));
    (lamina, program)
}

/// A window that has focus, once its program is ready for what comes next.
#[track_caller]
fn focused(lamina: &Lamina, matches: impl Fn(&WindowReport) -> bool) -> WindowReport {
    let window = lamina.wait_for_window(|window| window.focused && matches(window));
    lamina.wait_until_idle(window.pid);
    window
}

#[track_caller]
fn press(lamina: &Lamina, keys: &str) {
    keys.split(' ').for_each(|key| drop(lamina.msg(&format!("input key {key}"))));
}

#[test]
fn hello_greets_by_name() {
    let (lamina, mut program) = start(hello_greets_by_name, hello::main, "");
    focused(&lamina, |window| window.title == "Hello");
    // The greeting is all that lies above the middle.
    let greeting = || lamina.screenshot().pixels().take(800 * 270).collect::<Vec<_>>();
    let before = greeting();
    press(&lamina, "Tab A d a Tab Return");
    lamina.wait_for("the greeting to change", || greeting() != before);
    lamina.msg("back");
    assert!(program.wait().status.success());
}

#[test]
fn overlay_shows_a_bubble_until_it_is_tapped() {
    let (lamina, mut program) = start(overlay_shows_a_bubble_until_it_is_tapped, overlay::main, "");
    let bubble = lamina.wait_for_window(|window| window.window_type == WindowType::APPLICATION_OVERLAY).frame;
    assert_eq!((bubble.right(), bubble.y), (784, 16));
    let (x, y) = middle(bubble);
    lamina.msg(&format!("input tap {x} {y}"));
    assert!(program.wait().status.success());
}

#[test]
fn overlay_explains_a_refusal() {
    let (lamina, _program) = start(overlay_explains_a_refusal, overlay::main, STRICT);
    let window = lamina.wait_for_window(|window| window.app_id == "overlay");
    assert_eq!(window.window_type, WindowType::BASE_APPLICATION);
}

#[test]
fn back_stack_opens_a_page_a_menu_and_a_dialog() {
    let (lamina, mut program) = start(back_stack_opens_a_page_a_menu_and_a_dialog, back_stack::main, "");
    let list = focused(&lamina, |window| window.title == "Cities");
    press(&lamina, "Tab Return");
    let page = focused(&lamina, |window| window.title == "Amsterdam");
    assert_eq!(page.task, list.task);
    press(&lamina, "Tab Return");
    let menu = focused(&lamina, |window| window.parent == Some(page.id)).frame;
    lamina.msg(&format!("input tap {} {}", middle(menu).0, menu.y + menu.height * 3 / 4));
    assert_eq!(focused(&lamina, |window| window.window_type == WindowType::APPLICATION).token, page.token);

    for next in [&page, &list] {
        lamina.msg("back");
        focused(&lamina, |window| window.id == next.id);
    }
    lamina.msg("back");
    let finished = program.wait();
    let steps: Vec<_> = finished.stdout.lines().filter_map(|line| Some(line.split_once("Amsterdam: ")?.1)).collect();
    assert_eq!(steps, ["create", "resume", "pause", "stop", "destroy"]);
    assert!(finished.status.success());
}

#[test]
fn presentation_follows_the_second_display() {
    let (lamina, mut program) = start(presentation_follows_the_second_display, presentation::main, "");
    focused(&lamina, |window| window.title == "Presentation");
    let wait_for_slide = |color| lamina.wait_for("the slide", || lamina.screenshot_of(SECOND).pixel(2, 2) == color);
    lamina.msg("plug 320x240");
    wait_for_slide(0x1f4fa8);
    press(&lamina, "Tab Return");
    wait_for_slide(0x14705f);
    lamina.msg(&format!("unplug {SECOND}"));
    lamina.wait_until_idle(program.pid());
    lamina.msg("plug 320x240");
    wait_for_slide(0x14705f);
    lamina.msg("back");
    assert!(program.wait().status.success());
}

#[test]
fn the_manuals_badge_shows_in_the_corner() {
    let (lamina, _program) = start(the_manuals_badge_shows_in_the_corner, badge::main, "");
    let badge = lamina.wait_for_window(|window| window.window_type == WindowType::APPLICATION_OVERLAY).frame;
    assert_eq!((badge.right(), badge.y), (800, 0));
    lamina.wait_for_pixel(badge.x + 4, middle(badge).1, 0xb3261e);
}
