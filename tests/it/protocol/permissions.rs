//! Modes, grants, services, sandboxes and reloads.

use WindowType as T;
use lamina::protocol::client::lamina_wm_v1;
use rustix::process::{Pid, Signal, kill_process};
use wayland_client::protocol::wl_keyboard;
use wayland_client::protocol::wl_seat::WlSeat;

use crate::policy::support::*;

/// Each global that needs a permission, and one permission that shows it.
const GUARDED: [(&str, &str); 17] = [
    ("zwlr_layer_shell_v1", "system-alert-window"),
    ("ext_session_lock_manager_v1", "control-keyguard"),
    ("zwlr_screencopy_manager_v1", "capture-screen"),
    ("ext_image_copy_capture_manager_v1", "capture-screen"),
    ("ext_output_image_capture_source_manager_v1", "capture-screen"),
    ("ext_foreign_toplevel_image_capture_source_manager_v1", "capture-screen"),
    ("zwp_virtual_keyboard_manager_v1", "inject-input"),
    ("zwlr_virtual_pointer_manager_v1", "inject-input"),
    ("zwp_input_method_manager_v2", "input-method"),
    ("zwlr_data_control_manager_v1", "read-clipboard"),
    ("ext_data_control_manager_v1", "read-clipboard"),
    ("lamina_shell_v1", "manage-tasks"),
    ("zwlr_foreign_toplevel_manager_v1", "manage-tasks"),
    ("ext_foreign_toplevel_list_v1", "manage-tasks"),
    ("zwlr_output_manager_v1", "manage-displays"),
    ("zwlr_output_power_manager_v1", "manage-displays"),
    ("zwp_keyboard_shortcuts_inhibit_manager_v1", "inhibit-shortcuts"),
];

fn guarded_globals(client: &Client) -> Vec<&'static str> {
    GUARDED.iter().map(|(global, _)| *global).filter(|global| client.has_global(global)).collect()
}

#[track_caller]
fn held_by(client: &mut Client) -> String {
    let manager = client.bind::<LaminaWmV1>();
    client.roundtrip();
    client.wait_event(&manager, |event| match event {
        lamina_wm_v1::Event::Permissions { names } => Some(names.clone()),
        _ => None,
    })
}

/// The grant that `dump` suggests for a program that was refused.
#[track_caller]
fn suggested_grant(lamina: &Lamina, program: &str) -> String {
    let grant = lamina.wait_for("a refusal in the dump", || {
        lamina.dump().refusals.into_iter().rfind(|refusal| refusal.client.ends_with(program))?.grant
    });
    assert!(lamina.log().lines().any(|line| line.contains("refused") && line.contains(program)));
    assert!(grant.lines().all(|line| lamina.msg("dump").contains(line)));
    grant + "\n"
}

#[test]
fn in_strict_mode_programs_fail_until_they_get_the_grant_that_dump_suggests() {
    let lamina = Lamina::with_config(STRICT);
    let mut config = STRICT.to_owned();
    for (program, line) in [("grim", "grim shot.png"), ("swaybg", "swaybg --color '#00ff00'"), ("wtype", "wtype a")] {
        assert!(!lamina.run(line).status.success(), "{program} ran without a grant");
        config += &suggested_grant(&lamina, program);
    }
    assert!(!lamina.path("shot.png").exists());
    lamina.reconfigure(&config);

    let _wallpaper = lamina.spawn("swaybg --color '#00ff00'");
    lamina.wait_for_pixel(5, 5, GREEN);
    assert!(lamina.run("grim shot.png").status.success());
    Screenshot::load(lamina.path("shot.png")).assert_pixel(5, 5, GREEN);

    let mut client = lamina.client();
    let keyboard = client.bind::<WlSeat>().get_keyboard(&client.qh, ());
    client.toplevel("app", RED);
    assert!(lamina.run("wtype a").status.success());
    client.wait_event(&keyboard, |event| matches!(event, wl_keyboard::Event::Key { .. }));
}

#[test]
fn a_permission_shows_its_globals_and_no_others() {
    let lamina = Lamina::with_config(STRICT);
    assert_eq!(guarded_globals(&lamina.client()), [""; 0]);
    let mut permissions = GUARDED.map(|(_, permission)| permission).to_vec();
    permissions.dedup();
    for permission in permissions {
        lamina.reconfigure(&(STRICT.to_owned() + &grant_to_tests(permission)));
        // An on-screen keyboard is a layer surface.
        let shows = |(global, needs): &&(&str, &str)| {
            *needs == permission || (*global, permission) == ("zwlr_layer_shell_v1", "input-method")
        };
        let expected: Vec<_> = GUARDED.iter().filter(shows).map(|(global, _)| *global).collect();
        assert_eq!(guarded_globals(&lamina.client()), expected, "{permission}");
    }
}

#[test]
fn a_client_with_nothing_can_show_only_its_own_app_and_a_toast() {
    let lamina = Lamina::with_config(STRICT);
    let mut client = lamina.client();
    let addable: Vec<_> = T::all().filter(|kind| client.result_of(*kind, |_| {}).is_ok()).collect();
    assert_eq!(addable, [T::TOAST]);
    let denied = Some(AddError::PermissionDenied);
    assert_eq!(client.try_token(T::WALLPAPER, None).err(), denied);
    assert_eq!(client.try_activity(None, None, ActivityFlags::Home).err(), denied);
    client.app_with("app", RED, Flags::SHOW_WHEN_LOCKED | Flags::KEEP_SCREEN_ON);
    assert_eq!(lamina.titled("app").flags, Flags::KEEP_SCREEN_ON);
}

#[test]
fn a_refused_window_names_all_that_it_lacks() {
    let lamina = Lamina::with_config(STRICT);
    assert_eq!(lamina.try_window("--type status-bar").err().unwrap(), "permission-denied");
    lamina.reconfigure(&(STRICT.to_owned() + &suggested_grant(&lamina, "lamina")));
    lamina.window("--type status-bar");
}

#[test]
fn the_control_socket_obeys_the_same_grants() {
    let lamina = Lamina::with_config(STRICT);
    for command in ["windows", "screenshot a.png", "input tap 1 1", "add-token wallpaper", "spawn true", "quit"] {
        let refused = lamina.run(&format!("lamina msg {command}"));
        assert!(!refused.status.success() && refused.stderr.contains("[[grant]]"), "{command}: {refused:?}");
    }
    lamina.reconfigure(&(STRICT.to_owned() + &grant(BINARY, "manage-app-tokens")));
    let token = lamina.run("lamina msg add-token wallpaper").stdout;
    assert!(!lamina.run("lamina msg windows").status.success());

    let mut wallpaper = lamina.window(&format!("--type wallpaper --token {token}"));
    lamina.reconfigure(STRICT);
    assert!(wallpaper.process.wait().status.success(), "the token goes with the permission that added it");
}

#[test]
fn a_sandboxed_client_holds_only_what_is_granted_to_its_app_id() {
    let to_app = "[[grant]]\nsandbox-app-id = \"org.example.Badge\"\npermissions = [\"system-alert-window\"]\n";
    let lamina = Lamina::with_config(&(to_app.to_owned() + &grant_to_tests("capture-screen")));
    assert_eq!(guarded_globals(&lamina.client()).len(), GUARDED.len());

    let mut plain = lamina.sandboxed_client("org.example.Plain");
    assert_eq!((held_by(&mut plain).as_str(), guarded_globals(&plain)), ("", vec![]));
    assert!(!plain.has_global("wp_security_context_manager_v1"), "it could name itself anything in a nested sandbox");
    assert_eq!(plain.result_of(T::APPLICATION_OVERLAY, |_| {}), Err(AddError::PermissionDenied));
    assert!(suggested_grant(&lamina, "org.example.Plain").contains("sandbox-app-id"));
    plain.toplevel("app", RED);
    lamina.screenshot().assert_pixel(5, 5, RED);

    let mut badge = lamina.sandboxed_client("org.example.Badge");
    assert_eq!(held_by(&mut badge), "system-alert-window");
    lamina.reconfigure(&(STRICT.to_owned() + to_app));
    assert_eq!(held_by(&mut badge), "", "a sandbox holds nothing that its maker lacks");
}

#[test]
fn a_reload_that_takes_a_permission_away_takes_its_windows() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let _wallpaper = lamina.spawn("swaybg --color '#00ff00'");
    lamina.wait_for_pixel(5, 5, GREEN);
    client.app_with("app", RED, Flags::SHOW_WHEN_LOCKED);
    let overlay = client.show("overlay", T::APPLICATION_OVERLAY, BLUE, |window| window.set_size(9, 9));
    client.bars();
    let (_, display) = client.try_virtual_display(DisplayFlags::Private, Some(FIRST)).unwrap();

    lamina.reconfigure(&(STRICT.to_owned() + &grant_to_tests("system-alert-window")));
    assert_eq!(held_by(&mut client), "system-alert-window");
    assert_eq!(lamina.shown_titles(), ["overlay", "app"]);
    assert_eq!((lamina.titled("app").flags, lamina.titled("app").frame), (Flags::empty(), SCREEN));
    assert!(lamina.dump().displays.iter().all(|other| other.name != display));

    lamina.reconfigure(STRICT);
    assert_eq!(client.wait_removed(&overlay), "its permission was taken away");
}

#[test]
fn a_service_has_its_permissions_on_its_own_connection_and_is_restarted() {
    let service = "[[service]]\ncommand = [\"swaybg\", \"--color\", \"#00ff00\"]\npermissions = [\"set-wallpaper\"]\n";
    let lamina = Lamina::with_config(&(STRICT.to_owned() + service));
    let first = lamina.wait_for_window(|_| true);
    assert!(!lamina.run("swaybg --color '#ff0000'").status.success(), "the executable has gained nothing");

    kill_process(Pid::from_raw(first.pid).unwrap(), Signal::KILL).unwrap();
    lamina.wait_for_window(|window| window.pid != first.pid);
    lamina.screenshot().assert_pixel(5, 5, GREEN);
    lamina.reconfigure(STRICT);
    lamina.wait_for_pixel(5, 5, BLACK);
}
