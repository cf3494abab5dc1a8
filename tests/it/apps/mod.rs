//! Real apps as typed windows, under both renderers.

use std::fs;

use lamina::wm::WindowType;
use lamina::wm::report::NodeReport;

use crate::fixture::*;

const FOOT_BACKGROUND: u32 = 0x204080;

fn foot_and_gtk(renderer: &str) {
    let lamina = Lamina::builder().renderer(renderer).output("1024x700").start();
    let mut foot = lamina.spawn("foot -o colors.background=204080 sh -c 'cat > typed'");
    let terminal = lamina.wait_for_window(|window| window.app_id == "foot" && window.focused);
    assert_eq!(
        (terminal.window_type, terminal.layer, terminal.pid),
        (WindowType::BASE_APPLICATION, 21_000, foot.pid())
    );
    lamina.msg("input text 'Hello, wörld\n'");
    lamina.wait_for("the text to reach foot", || {
        fs::read_to_string(lamina.path("typed")).is_ok_and(|t| t == "Hello, wörld\n")
    });
    lamina.wait_for_pixel(900, 600, FOOT_BACKGROUND);

    let mut gtk = Guest::spawn(lamina.command("gtk4-demo").env("GSK_RENDERER", "cairo").env("GTK_A11Y", "none"));
    let demo = lamina.wait_for_window(|window| window.pid == gtk.pid() && window.focused);
    assert_ne!((demo.session, demo.token), (terminal.session, terminal.token));
    let _overlay = lamina.window(
        "--type application-overlay --size 100x100 --gravity bottom,left --color '#ff0000' --flags not-focusable",
    );
    let shot = lamina.wait_for_pixel(50, 650, RED);
    assert_eq!(shot.count(FOOT_BACKGROUND), 0, "the newer app covers the older");

    // The menu button in its header bar.
    lamina.wait_until_idle(gtk.pid());
    lamina.msg("input click 952 23");
    let menu = lamina.wait_for_window(|window| window.window_type == WindowType::APPLICATION_PANEL);
    assert_eq!((menu.parent, menu.token, menu.sub_layer), (Some(demo.id), demo.token, 1));
    lamina.msg("back");
    lamina.wait_for("the menu to close", || lamina.windows().iter().all(|window| window.id != menu.id));

    lamina.msg("input key Alt+Tab");
    lamina.wait_for_pixels(&[(900, 600, FOOT_BACKGROUND), (50, 650, RED)]);

    foot.kill();
    gtk.kill();
    let dump =
        lamina.wait_for("the killed apps to be gone", || Some(lamina.dump()).filter(|dump| dump.sessions.len() == 1));
    assert!(
        matches!(&dump.displays[0].children[..], [NodeReport::Token(token)] if token.window_type == WindowType::APPLICATION_OVERLAY)
    );
    assert_eq!(dump.focus, None);
    lamina.wait_for_pixel(900, 600, 0);
}

#[test]
fn foot_and_gtk_with_the_software_renderer() {
    foot_and_gtk("software");
}

#[test]
fn foot_and_gtk_with_gles() {
    foot_and_gtk("gles");
}

#[test]
fn the_default_bindings_open_a_terminal_close_it_and_quit() {
    let mut lamina = Lamina::start();
    lamina.msg("input key Super+Return");
    lamina.wait_for_window(|window| window.app_id == "foot" && window.focused);
    lamina.msg("input key Alt+F4");
    lamina.wait_for("foot to close", || lamina.windows().is_empty());
    // It may be gone before it has answered.
    let _ = lamina.try_msg("input key Ctrl+Alt+BackSpace");
    assert!(lamina.wait_for_exit().status.success());
}
