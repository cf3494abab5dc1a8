//! Desktop apps beside an on-screen keyboard, scaled to fit, and under back.

use lamina::control::{Command, Injection};
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_protocols::xdg::shell::client::xdg_positioner::ConstraintAdjustment;
use wayland_protocols::xdg::shell::client::{xdg_popup, xdg_toplevel};
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_shell_v1::Layer;
use wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_surface_v1::{Anchor, KeyboardInteractivity};

use super::*;

/// It covers the display from y = 400 down.
fn keyboard(client: &mut Client) -> LayerSurface {
    client.layer(Layer::Top, "osk", BLUE, |layer| {
        layer.set_anchor(Anchor::Left | Anchor::Right | Anchor::Bottom);
        layer.set_size(0, 200);
        layer.set_exclusive_zone(200);
    })
}

#[test]
fn the_keyboard_is_above_an_overlay_that_covers_everything() {
    let lamina = Lamina::with_config("[input]\non-screen-keyboard = 'auto'");
    let (mut keys, mut launcher) = (lamina.client(), lamina.client());
    let _keyboard = keyboard(&mut keys);
    launcher.layer(Layer::Overlay, "launcher", RED, |layer| {
        layer.set_anchor(Anchor::all());
        layer.set_exclusive_zone(-1);
        layer.set_keyboard_interactivity(KeyboardInteractivity::Exclusive);
    });
    lamina.wait_for_pixel(400, 500, RED);
    lamina.tap((400, 100));
    lamina.wait_for_pixels(&[(400, 100, RED), (400, 500, BLUE)]);
}

#[test]
fn menus_keep_clear_of_the_keyboard_whichever_came_first() {
    let lamina = Lamina::start();
    let (mut app, mut keys) = (lamina.client(), lamina.client());
    let window = app.toplevel("app", RED);
    app.popup(&window.xdg, Rect::new(0, 350, 100, 200), GREEN);
    let _keyboard = keyboard(&mut keys);
    assert_eq!(lamina.settled_patch(GREEN), Rect::new(0, 200, 100, 200));

    let rules = app.positioner(Rect::new(300, 380, 100, 150));
    rules.set_constraint_adjustment(ConstraintAdjustment::SlideY);
    let later = app.new_popup(Some(&window.xdg), &rules);
    assert_eq!(app.draw_popup(&later, YELLOW).bottom(), 400);
}

#[test]
fn picture_in_picture_rises_over_the_keyboard_and_keeps_its_corner() {
    let lamina = Lamina::start();
    let (mut app, mut keys) = (lamina.client(), lamina.client());
    app.toplevel("app", RED);
    app.toplevel("film", GREEN);
    lamina.msg("mode pinned");
    let film = || lamina.titled("film");
    lamina.msg(&format!("move 16 1000 {}", film().id));
    let place = film().frame;
    let _keyboard = keyboard(&mut keys);
    assert_eq!(film().frame, place.translated(0, -200));
    lamina.msg("keyboard hide");
    assert_eq!(film().frame, place);
    lamina.msg("rotate 90");
    assert_eq!((film().frame.x, film().frame.bottom()), (16, 784));
    lamina.msg("rotate 0");
    assert_eq!(film().frame, place);
}

#[test]
fn an_app_that_is_too_wide_fills_the_screen_whether_or_not_it_says_so() {
    for declares in [true, false] {
        let lamina = handheld(Home::default()).start();
        let mut app = lamina.client();
        let window = app.toplevel("app", RED);
        window.toplevel.set_min_size(if declares { 700 } else { 0 }, 0);
        app.paint(&window.surface, 700, 720, RED);
        app.roundtrip();
        assert_eq!(app.configured_size(&window), (700, 1400));
        app.draw_toplevel(&window, GREEN);
        lamina.wait_for_pixels(&[(0, 0, GREEN), (359, 719, GREEN)]);
        let touch = app.touchscreen();
        assert_eq!(app.tap_at(&lamina, &touch, 180, 360), [(350, 700)]);
    }
}

#[test]
fn an_app_that_is_late_to_shrink_is_not_kept_large() {
    let lamina = Lamina::start();
    let mut app = lamina.client();
    let window = app.toplevel("app", RED);
    app.command(&lamina, "rotate 90");
    app.ack(&window.xdg);
    app.paint(&window.surface, 800, 600, RED);
    app.roundtrip();
    assert_eq!(app.configured_size(&window), (600, 800));
}

#[test]
fn a_back_swipe_closes_only_the_innermost_menu_and_a_tap_at_the_edge_is_the_apps() {
    let lamina = Lamina::start();
    let (mut app, window) = Probe::with_app(&lamina, "app");
    let seat = app.bind::<WlSeat>();
    let mut open = |parent: &_| {
        let rules = app.positioner(Rect::new(100, 100, 100, 100));
        let menu = app.new_popup(Some(parent), &rules);
        menu.popup.grab(&seat, 0);
        app.draw_popup(&menu, GREEN);
        menu
    };
    let outer = open(&window.xdg);
    let inner = open(&outer.xdg);
    let closed = |app: &mut Probe| {
        [&outer, &inner].map(|menu| app.events(&menu.popup).iter().any(|it| matches!(it, xdg_popup::Event::PopupDone)))
    };
    app.command(&lamina, "input swipe 2 500 200 500");
    assert_eq!(closed(&mut app), [false, true]);
    assert!(app.touches().is_empty() && !app.keys().iter().any(|key| key.contains("Left")));
    app.command(&lamina, "input tap 2 500");
    assert_eq!(app.touches(), ["down 0 2,500", "up 0"]);
}

#[test]
fn back_leaves_an_app_that_shows_nothing_for_it() {
    for renderer in ["software", "gles"] {
        let lamina = Lamina::builder().renderer(renderer).config("[windowing]\nback = 'key-or-home'").start();
        let mut shell = lamina.client();
        shell.home(WHITE);
        let (mut app, window) = Probe::with_app(&lamina, "app");
        let stays = |app: &mut Probe| {
            app.roundtrip();
            app.roundtrip();
            lamina.outlast(std::time::Duration::from_millis(500));
            lamina.focused_title() != "home"
        };
        // Its time runs from when it answers the ping, which it does as it reads.
        lamina.msg("back");
        app.paint(&window.surface, 800, 600, GREEN);
        assert!(stays(&mut app) && app.keys().contains(&"+Alt+Left".to_owned()));
        lamina.msg("back");
        window.toplevel.set_title("another page".into());
        assert!(stays(&mut app));
        lamina.msg("back");
        lamina.msg("input key a");
        assert!(stays(&mut app));

        // All of it is damaged, and only a caret differs.
        let mut pixels = GREEN.to_le_bytes().repeat(800 * 600);
        (100..120).for_each(|y| pixels[(y * 800 + 100) * 4..][..8].fill(0));
        lamina.msg("back");
        let (buffer, _file) = app.buffer_of(800, 600, wayland_client::protocol::wl_shm::Format::Xrgb8888, &pixels);
        window.surface.attach(Some(&buffer), 0, 0);
        window.surface.damage(0, 0, 800, 600);
        window.surface.commit();
        assert!(!stays(&mut app));
    }
}

#[test]
fn back_sends_a_text_field_no_key_that_edits() {
    use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_manager_v3::ZwpTextInputManagerV3;
    let lamina = Lamina::with_config("[windowing]\nback = 'key-or-home'");
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    let field = app.bind::<ZwpTextInputManagerV3>().get_text_input(&app.seat, &app.qh, ());
    app.roundtrip();
    field.enable();
    field.commit();
    app.command(&lamina, "back");
    assert_eq!(app.keys(), ["+XF86Back", "-XF86Back"]);
}

#[test]
fn a_rule_chooses_what_back_does() {
    let rules = [("leaves", "back = 'home'"), ("closes", "back = 'close'"), ("escapes", "back-key = 'Escape'")];
    let lamina =
        Lamina::with_config(&rules.map(|(name, key)| format!("[[rule]]\napp-id = '{name}'\n{key}\n")).concat());
    let mut shell = lamina.client();
    shell.home(WHITE);
    let (mut app, _window) = Probe::with_app(&lamina, "escapes");
    lamina.msg("back");
    assert_eq!(app.keys(), ["+Escape", "-Escape"]);
    let (mut app, window) = Probe::with_app(&lamina, "closes");
    lamina.msg("back");
    app.wait_event(&window.toplevel, |event| matches!(event, xdg_toplevel::Event::Close));
    let (mut app, _window) = Probe::with_app(&lamina, "leaves");
    lamina.msg("back");
    assert_eq!((lamina.focused_title(), app.keys()), ("home".to_owned(), vec!["leave".to_owned()]));
}

#[test]
fn recents_has_two_columns_and_rises_with_the_finger() {
    let lamina = handheld(Home::default()).config("[shell]").start();
    lamina.wait_for_window(|window| window.app_id == "lamina-launcher");
    let _apps = [lamina.start_foot("red", RED), lamina.start_foot("green", GREEN)];
    // With no process for each, as a finger that rests at the edge is no swipe.
    for event in [Injection::Down { finger: 0, x: 20.0, y: 718.0 }, Injection::Slide { finger: 0, x: 20.0, y: 500.0 }] {
        let mut control = lamina::control::Requester::connect_to(&lamina.socket()).unwrap();
        control.request(&Command::Input { display: None, event }).unwrap();
    }
    let rises_to = |y| lamina.wait_for_window(|it| it.window_type == WindowType::SYSTEM_DIALOG && it.frame.y == y);
    assert!(!rises_to(500).focused);
    lamina.msg("input slide 0 20 300");
    rises_to(300);
    lamina.outlast(std::time::Duration::from_millis(400));
    lamina.msg("input up 0");
    lamina.wait_until_idle(rises_to(32).pid);
    let (green, red) = (lamina.settled_patch(GREEN), lamina.settled_patch(RED));
    assert!(green.y == red.y && green.right() < red.x);
}

#[test]
fn a_back_swipe_neither_brings_the_keyboard_back_nor_touches_an_app_that_is_judged() {
    let lamina = Lamina::with_config("[windowing]\nback = 'key-or-home'");
    let mut shell = lamina.client();
    shell.home(WHITE);
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    app.command(&lamina, "input tap 2 300");
    assert_eq!(app.touches().len(), 2);
    app.command(&lamina, "input swipe 2 300 2 100");
    assert!(app.touches().len() > 2, "a scroll along the edge is the app's");
    app.command(&lamina, "input swipe 2 300 200 300");
    assert_eq!(app.touches(), NOTHING);
    lamina.wait_for("home", || {
        app.roundtrip();
        lamina.focused_title() == "home"
    });

    let lamina = Lamina::start();
    let (mut keys, mut launcher) = (lamina.client(), lamina.client());
    let _keyboard = keyboard(&mut keys);
    launcher.layer(Layer::Top, "launcher", RED, |layer| {
        layer.set_anchor(Anchor::all());
        layer.set_keyboard_interactivity(KeyboardInteractivity::Exclusive);
    });
    lamina.msg("keyboard hide");
    lamina.msg("input down 0 2 100");
    assert!(!lamina.shows(WindowType::INPUT_METHOD));
    lamina.msg("input up 0");
    assert!(lamina.shows(WindowType::INPUT_METHOD));
}

#[test]
fn back_closes_a_menu_that_has_no_grab_and_passes_a_tooltip_by() {
    let lamina = Lamina::start();
    let (mut app, window) = Probe::with_app(&lamina, "app");
    let [menu, tooltip] = [200, 30].map(|height| {
        let rules = app.positioner(Rect::new(100, 100, 150, height));
        let popup = app.new_popup(Some(&window.xdg), &rules);
        app.draw_popup(&popup, GREEN);
        popup
    });
    app.command(&lamina, "back");
    app.wait_event(&menu.popup, |event| matches!(event, xdg_popup::Event::PopupDone));
    assert_eq!(app.keys(), NOTHING);
    app.command(&lamina, "back");
    assert!(app.keys().contains(&"+Alt+Left".to_owned()));
    assert!(!app.events(&tooltip.popup).iter().any(|event| matches!(event, xdg_popup::Event::PopupDone)));
}
