//! Real programs on X11.

use super::*;

#[test]
fn xterm_takes_any_text_pastes_and_closes() {
    let lamina = Lamina::start();
    let mut xterm = lamina.spawn_x("xterm -e sh -c 'stty raw; touch ready; cat > typed'");
    assert_eq!(lamina.focused_app("XTerm").frame, Rect::new(0, 0, 800, 600));
    lamina.wait_for("the shell", || lamina.path("ready").exists());
    let has_typed =
        |text: &str| lamina.wait_for(text, || fs::read_to_string(lamina.path("typed")).is_ok_and(|it| it == text));
    lamina.msg("input text 'Grüße '");
    has_typed("Grüße ");
    let _copy = lamina.spawn("wl-copy --foreground --primary pasted");
    lamina.wait_for("the copy", || lamina.spawn_x("xclip -o").wait().stdout == "pasted");
    lamina.msg("input click 100 100 middle");
    has_typed("Grüße pasted");
    lamina.keys("Alt+F4");
    xterm.wait();
}

#[test]
fn gtk_has_menus_and_dialogs_and_closes() {
    let lamina = Lamina::start();
    let mut gtk = lamina.spawn_x("gtk3-demo-application");
    let app = lamina.focused_app("Gtk3");
    lamina.keys("F10");
    lamina.dismiss_menu(&app);
    lamina.keys("Ctrl+a");
    lamina.dismiss_dialog(&app);
    lamina.keys("Alt+F4");
    assert!(gtk.wait().status.success());
}

#[test]
fn a_menu_closes_on_back_and_on_a_press_that_x_never_sees() {
    for (program, class, opens) in [("gtk3-demo-application", "Gtk3", "F10"), ("featherpad", "FeatherPad", "Alt+f")] {
        let lamina = Lamina::builder().output("1280x900").config(FREEFORM).start();
        let _program = lamina.spawn_x(program);
        let app = lamina.focused_app(class);
        for closes in ["back", "input click 1270 890"] {
            lamina.keys(opens);
            let menu = lamina.wait_for_window(|window| window.parent == Some(app.id));
            lamina.msg(closes);
            lamina.wait_until_gone(&menu);
        }
    }
}

#[test]
fn qt_copies_and_has_dialogs() {
    let lamina = Lamina::start();
    let _qt = lamina.spawn_x("featherpad");
    let app = lamina.focused_app("FeatherPad");
    lamina.msg("input text written");
    lamina.keys("Ctrl+a Ctrl+c");
    lamina.wait_for_clipboard("written");
    lamina.keys("Ctrl+o");
    lamina.dismiss_dialog(&app);
}

#[test]
fn tk_chooses_from_a_menu_by_press_slide_and_release() {
    let lamina = Lamina::start();
    let script = "menubutton .b -text File -menu .b.m; menu .b.m -tearoff 0; place .b -x 0 -y 0 -width 80 -height 30
        .b.m add command -label Choose -command {wm title . chosen}";
    fs::write(lamina.path("app.tcl"), script).unwrap();
    let _tk = lamina.spawn_x("wish app.tcl");
    let app = lamina.focused_app("App.tcl");
    lamina.wait_until_idle(app.pid);
    lamina.msg("input move 20 15");
    lamina.msg("input press left");
    let menu = lamina.wait_for_window(|window| window.parent == Some(app.id)).frame;
    for by in [8, 12] {
        lamina.msg(&format!("input move {} {}", menu.x + by, menu.y + by));
        lamina.wait_until_idle(app.pid);
    }
    lamina.msg("input release left");
    lamina.shown_titled("chosen");
}

#[test]
#[ignore = "needs scripts/test --all-programs"]
fn an_sdl_game_fills_the_screen_in_a_mode_of_its_own() {
    let lamina = Lamina::builder().output("1280x960").config(FREEFORM).start();
    let line = "/usr/libexec/installed-tests/SDL2/testrelative --renderer software --fullscreen --geometry 640x480";
    let mut game = lamina.spawn_x(line);
    // It draws a square of 10 pixels, which the mouse steers.
    let square = || lamina.screenshot().patch_of(RED).filter(|patch| (18..=20).contains(&patch.width));
    let before = lamina.wait_for("the square at twice its size", square);
    let mut x = 100;
    lamina.wait_for("it to follow the mouse", || {
        x += 5;
        lamina.msg(&format!("input move {x} 100"));
        square().is_some_and(|now| now.x > before.x + 40)
    });
    lamina.keys("Alt+F4");
    assert!(game.wait().status.success());
}
