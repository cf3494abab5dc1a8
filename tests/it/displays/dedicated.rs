//! A dedicated display shows what the config sends there, whatever apps ask and the user presses.

use WindowType as T;
use wayland_client::protocol::wl_output::WlOutput;
use wayland_protocols_wlr::layer_shell::v1::client::{zwlr_layer_shell_v1::Layer, zwlr_layer_surface_v1};

use super::*;

const DEDICATED: &str = "[[display]]\nname = 'HEADLESS-2'\nrole = 'dedicated'\n";
/// In open mode the raw client holds manage-displays, which such a rule needs.
const RULE: &str = "[[rule]]\napp-id = 'sign'\ndisplay = 'HEADLESS-2'\n";

fn service(command: &str, rest: &str) -> String {
    format!("[[service]]\ncommand = {command:?}\n{rest}\n")
}

fn with_sign(config: &str) -> (Lamina, Probe, Toplevel) {
    let lamina = Lamina::with_two_displays(&format!("{DEDICATED}{RULE}{config}"));
    let (sign, window) = Probe::with_app(&lamina, "sign");
    assert_eq!(lamina.titles_on(SECOND), ["sign"]);
    (lamina, sign, window)
}

#[test]
fn not_even_a_client_with_every_permission_gets_onto_it() {
    let (lamina, _sign, _) = with_sign("");
    let mut client = lamina.client();
    let output = client.bind_all::<WlOutput>(4).remove(1);
    for kind in [T::PRESENTATION, T::TOAST, T::STATUS_BAR, T::APPLICATION_OVERLAY, T::SECURE_SYSTEM_OVERLAY] {
        let result = client.result_of(kind, |window| window.set_display(Some(SECOND.into())));
        assert_eq!(result, Err(AddError::InvalidDisplay), "{kind}");
    }
    assert_eq!(client.try_token(T::WALLPAPER, Some(SECOND)), Err(AddError::InvalidDisplay));
    assert_eq!(client.try_activity(None, Some(SECOND), ActivityFlags::empty()).err(), Some(AddError::InvalidDisplay));
    let bar = client.new_layer(Layer::Top, "bar", Some(&output));
    bar.layer.set_size(10, 10);
    bar.surface.commit();
    client.wait_event(&bar.layer, |event| matches!(event, zwlr_layer_surface_v1::Event::Closed));

    // An output is only a toplevel's preference, before it is mapped and after.
    let app = client.new_toplevel("app");
    app.toplevel.set_fullscreen(Some(&output));
    client.draw_toplevel(&app, GREEN);
    app.toplevel.set_fullscreen(Some(&output));
    client.command(&lamina, "move-to-display next");
    let sign = lamina.titled("sign").id;
    for command in [
        format!("move-to-display {SECOND}"),
        format!("move-to-display {FIRST} {sign}"),
        format!("launch --display {SECOND} true"),
    ] {
        assert!(lamina.try_msg(&command).unwrap_err().contains("dedicated"), "{command}");
    }
    assert_eq!(lamina.titles_on(FIRST), ["app"]);
    assert_eq!(lamina.screenshot_of(SECOND).count(RED), 640 * 480);
}

#[test]
fn an_app_id_alone_opens_it_only_to_a_client_that_may_manage_displays() {
    let (lamina, _sign, _) = with_sign("");
    let mut impostor = lamina.sandboxed_client("org.example.Radio");
    let window = impostor.new_toplevel("sign");
    window.toplevel.set_title("impostor".into());
    impostor.draw_toplevel(&window, GREEN);
    assert_eq!((lamina.titles_on(FIRST), lamina.titles_on(SECOND)), (vec!["impostor".into()], vec!["sign".into()]));
    assert!(lamina.log().contains("manage-displays"));
}

#[test]
fn it_has_the_keys_only_while_touched_last_and_the_users_commands_pass_it_by() {
    let (lamina, mut sign, _) = with_sign("[windowing]\nmode = 'freeform'\n");
    assert_eq!(lamina.focused_title(), "", "it takes no keys merely because nothing else wants them");
    let (mut app, _window) = Probe::with_app(&lamina, "app");
    lamina.tap_on(SECOND);
    lamina.msg("input key a");
    assert_eq!((sign.keys(), app.keys()), (vec!["enter".into(), "+a".into(), "-a".into()], vec!["leave".into()]));
    sign.touches();

    let commands = [
        "back",
        "next-task",
        "close",
        "minimize",
        "home",
        "mode pinned",
        "fullscreen",
        "rotate 90",
        "toast hi",
        "screen off",
    ];
    for command in commands {
        lamina.tap_on(SECOND);
        lamina.try_msg(command).ok();
        assert!(sign.keys().iter().all(|event| event == "enter" || event == "leave"), "{command}");
        assert_eq!(lamina.screenshot_of(SECOND).count(RED), 640 * 480, "{command}");
    }
    assert!(sign.log().iter().all(|event| !event.contains("Close")));
    assert_eq!(lamina.monitors().iter().map(|it| it.on).collect::<Vec<_>>(), [false, true]);

    sign.touches();
    lamina.msg(&format!("input --display {SECOND} swipe 0 200 300 200"));
    assert!(!sign.touches().contains(&"cancel".into()), "an edge swipe there is the app's");
    lamina.msg(&format!("screen off --display {SECOND}"));
    assert!(!lamina.monitors()[1].on);
}

#[test]
fn the_lock_leaves_it_showing_and_takes_its_input() {
    let (lamina, mut sign, _) = with_sign("");
    let mut locker = lamina.client();
    locker.lock(BLUE);
    assert_eq!((lamina.screenshot_of(FIRST).pixel(9, 9), lamina.screenshot_of(SECOND).pixel(9, 9)), (BLUE, RED));
    lamina.tap_on(SECOND);
    lamina.msg("input key a");
    assert_eq!((sign.touches(), sign.keys()), (vec![], vec![]));
}

#[test]
fn two_copies_of_one_program_go_by_their_services_and_wait_for_their_displays() {
    let foot = "sh -c 'foot --title $TITLE --override colors.background=$COLOR sleep 600 & wait'";
    let config = STRICT.to_owned()
        + "[[display]]\nname = 'HEADLESS-2'\nalias = 'sign'\nrole = 'dedicated'\n"
        + &service(foot, "display = 'sign'\nenv = { TITLE = 'far', COLOR = '00ff00' }")
        + &service(foot, "display = 'HEADLESS-1'\nenv = { TITLE = 'near', COLOR = '0000ff' }");
    let lamina = Lamina::with_config(&config);
    let far = lamina.titled("far");
    lamina.wait_for_pixel(400, 300, BLUE);
    for _ in 0..2 {
        assert_eq!(lamina.shown_titles(), ["near"]);
        lamina.msg("plug 640x480");
        lamina.wait_for("the sign", || lamina.screenshot_of("sign").pixel(630, 470) == GREEN);
        assert_eq!((lamina.titled("far").id, lamina.focused_title()), (far.id, "near".into()));
        lamina.msg(&format!("unplug {SECOND}"));
    }
}

#[test]
fn the_users_apps_wait_for_their_own_display_and_never_land_on_it() {
    let (lamina, _sign, _) = with_sign("");
    let _app = Probe::with_app(&lamina, "app");
    lamina.msg(&format!("unplug {FIRST}"));
    let _later = Probe::with_app(&lamina, "later");
    assert_eq!(lamina.titles_on(SECOND), ["sign"]);
    lamina.msg("plug 800x600");
    assert_eq!((lamina.titles_on(FIRST), lamina.titles_on(SECOND)), (vec!["later".into()], vec!["sign".into()]));
}

#[test]
fn a_reload_that_dedicates_a_display_clears_it_and_one_that_frees_it_gives_it_back() {
    let lamina = Lamina::with_two_displays(&format!("[shell]\n{RULE}"));
    let (_sign, _app) = (Probe::with_app(&lamina, "sign"), lamina.app_on(SECOND, "app"));
    lamina.wait_for_window(|window| window.title == "Navigation bar" && window.display == SECOND);
    lamina.reconfigure(&format!("[shell]\n{RULE}{DEDICATED}"));
    assert_eq!((lamina.titles_on(SECOND), lamina.titled("app").display), (vec!["sign".into()], FIRST.into()));
    lamina.reconfigure(&format!("[shell]\n{RULE}"));
    assert_eq!(lamina.titled("app").display, SECOND);
    lamina.wait_for_window(|window| window.title == "Navigation bar" && window.display == SECOND);
}

#[test]
fn a_fixed_display_turns_for_a_command_and_for_no_app() {
    let lamina = Lamina::with_config("[[display]]\nname = '*'\nfixed-rotation = true");
    let mut client = lamina.client();
    client.app("game", RED).activity.set_orientation(lamina::wm::Orientation::Portrait as i32);
    client.show("alert", T::SYSTEM_ALERT, GREEN, |window| {
        window.set_orientation(lamina::wm::Orientation::Portrait as i32)
    });
    assert_eq!(lamina.display_report(FIRST).rotation, 0);
    lamina.msg("rotate 180");
    assert_eq!(lamina.display_report(FIRST).rotation, 180);
}
