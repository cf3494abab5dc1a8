//! GTK 3, GTK 4 and foot, side by side.

use std::fs;

use super::*;

#[test]
fn gtk3_has_menus_and_dialogs_and_closes() {
    let lamina = Lamina::start();
    let mut gtk = lamina.spawn("gtk3-demo-application");
    let app = lamina.focused_app("gtk3");
    lamina.keys("F10");
    lamina.dismiss_menu(&app);
    // Its shortcut for the about dialog.
    lamina.keys("Ctrl+a");
    lamina.dismiss_dialog(&app);
    lamina.keys("Alt+F4");
    assert!(gtk.wait().status.success());
}

#[test]
fn gtk_leaves_its_title_bar_to_the_compositor() {
    let lamina = Lamina::with_config(FREEFORM);
    let mut gtk = lamina.spawn("gtk3-demo-application");
    let frame = lamina.focused_app("gtk3").frame;
    lamina.msg(&format!("input click {} {}", frame.right() - 16, frame.y - 16));
    assert!(gtk.wait().status.success());
}

#[test]
fn text_is_copied_from_gtk3_through_gtk4_to_foot() {
    let lamina = Lamina::start();
    let _gtk3 = lamina.spawn("gtk3-demo-application");
    lamina.focused_app("gtk3");
    lamina.msg("input click 400 400");
    lamina.msg("input text grün");
    lamina.keys("Shift+Home Ctrl+c");
    lamina.wait_for_clipboard("grün");

    let _gtk4 = lamina.spawn("env GSK_RENDERER=cairo gtk4-demo-application");
    lamina.focused_app("gtk4");
    lamina.msg("input click 400 400");
    lamina.msg("input text 'sehr '");
    lamina.keys("Ctrl+v");
    // Pasting takes its time, and the first copy would lose the clipboard that it reads from.
    lamina.wait_for("GTK 4 to paste", || {
        lamina.keys("End Shift+Home");
        lamina.run("wl-paste --primary --no-newline").stdout == "sehr grün"
    });
    lamina.keys("Ctrl+c");
    lamina.wait_for_clipboard("sehr grün");

    let _foot = lamina.spawn("foot sh -c 'stty raw; touch ready; cat > pasted'");
    lamina.focused_app("foot");
    lamina.wait_for("the shell", || lamina.path("ready").exists());
    lamina.keys("Ctrl+Shift+v");
    lamina.wait_for("foot to paste", || fs::read_to_string(lamina.path("pasted")).is_ok_and(|t| t == "sehr grün"));
}

#[test]
fn foot_goes_fullscreen_and_comes_back_to_its_place() {
    let lamina = Lamina::with_config(FREEFORM);
    let _foot = lamina.spawn("foot -w 400x300 -o colors.background=0000ff -o key-bindings.fullscreen=F2 cat");
    let app = lamina.focused_app("foot");
    lamina.keys("F2");
    lamina.wait_for_fullscreen(&app, true);
    lamina.wait_for_pixel(799, 599, BLUE);
    lamina.keys("F2");
    lamina.wait_for_pixel(799, 599, BLACK);
    lamina.wait_for_window(|window| window.id == app.id && window.frame == app.frame);
}
