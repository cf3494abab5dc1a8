//! Every result code, and the order of the checks.

use AddError::*;
use WindowType as T;
use lamina::protocol::client::lamina_window_v1::{Event, LaminaWindowV1};
use lamina::protocol::client::lamina_wm_v1;

use crate::policy::support::*;

#[track_caller]
fn answer(client: &mut Client, window: &LaminaWindowV1) -> Result<(), AddError> {
    client.roundtrip();
    let answer = client.take_events(window).into_iter().find_map(|event| match event {
        Event::Added { .. } => Some(Ok(())),
        Event::Refused { code, .. } => Some(Err(AddError::from_value(code).unwrap())),
        _ => None,
    });
    answer.expect("the request was not answered")
}

/// One window that fails every check, mended a fault at a time.
#[test]
fn the_first_failing_check_wins() {
    let lamina = Lamina::with_config(&(STRICT.to_owned() + &grant_to_tests("internal-system-window")));
    let mut client = lamina.client();
    let (surface, manager) = (client.surface(), client.bind::<LaminaWmV1>());
    let window = manager.get_window(&surface, &client.qh, ());
    window.set_context(Some(&manager.create_window_context(T::PHONE.0, Some("missing".into()), &client.qh, ())));
    window.set_user(12_345);
    let mut add_as = |kind: T| {
        window.set_type(kind.0);
        window.add();
        answer(&mut client, &window)
    };
    assert_eq!(add_as(T(3000)), Err(InvalidType));
    assert_eq!(add_as(T::KEYGUARD), Err(PermissionDenied));
    assert_eq!(add_as(T::APPLICATION_PANEL), Err(InvalidDisplay));
    window.set_context(None);
    assert_eq!(add_as(T::APPLICATION_PANEL), Err(BadSubwindowToken));
    assert_eq!(add_as(T::PRIVATE_PRESENTATION), Err(PermissionDenied));
    assert_eq!(add_as(T::PRESENTATION), Err(InvalidDisplay));
    assert_eq!(add_as(T::WALLPAPER), Err(InvalidUser));
    window.set_user(rustix::process::getuid().as_raw());
    assert_eq!(add_as(T::WALLPAPER), Err(BadAppToken));
    assert_eq!(add_as(T::STATUS_BAR), Err(PermissionDenied));
    assert_eq!(add_as(T::STATUS_BAR_PANEL), Err(InvalidType));
    assert!(lamina.windows().is_empty());
    assert_eq!(add_as(T::PHONE), Ok(()));

    window.set_user(12_345);
    assert_eq!(add_as(T::APPLICATION_PANEL), Err(DuplicateAdd));
    window.set_display(Some("missing".into()));
    assert_eq!(add_as(T::APPLICATION_PANEL), Err(InvalidDisplay));
    assert_eq!(lamina.windows().len(), 1);
}

#[test]
fn an_app_window_needs_a_live_activity() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let wallpaper = client.try_token(T::WALLPAPER, None).unwrap();
    let (activity, handle) = client.activity("app");
    let under = |client: &mut Client, kind, token: Option<&str>| {
        client.result_of(kind, |window| window.set_token(token.map(Into::into)))
    };
    assert_eq!(under(&mut client, T::APPLICATION, None), Err(BadAppToken));
    assert_eq!(under(&mut client, T::APPLICATION, Some(&wallpaper)), Err(NotAppToken));
    assert_eq!(under(&mut client, T::INPUT_METHOD, Some(&wallpaper)), Err(BadAppToken));
    assert_eq!(under(&mut client, T::APPLICATION_STARTING, Some(&handle)), Err(DuplicateAdd));
    assert_eq!(under(&mut client, T::APPLICATION, Some(&handle)), Ok(()));
    activity.finish();
    assert_eq!(under(&mut client, T::APPLICATION, Some(&handle)), Err(AppExiting));
    activity.destroy();
    assert_eq!(under(&mut client, T::APPLICATION, Some(&handle)), Err(BadAppToken));
    assert!(lamina.windows().is_empty());
}

#[test]
fn a_display_has_one_status_bar_and_a_sub_window_has_no_sub_windows() {
    let lamina = Lamina::with_two_displays("");
    let bar = lamina.window("--type status-bar --size matchx30 --gravity top");
    assert_eq!(lamina.try_window("--type status-bar").err().unwrap(), "multiple-singleton");
    let _elsewhere = lamina.window(&format!("--type status-bar --display {SECOND}"));

    let panel = lamina.window(&format!("--type application-panel --parent {}", bar.handle));
    let nested = lamina.run(&format!("lamina window --type application-sub-panel --parent {}", panel.handle));
    assert_eq!((nested.status.code(), nested.stdout.as_str()), (Some(1), "bad-subwindow-token\n"));

    drop(bar);
    lamina.wait_for("the bar and its panel to go", || lamina.windows().len() == 1);
    lamina.window("--type status-bar");
}

#[test]
fn a_window_context_fixes_the_display_and_the_type() {
    let lamina = Lamina::with_two_displays("");
    let mut client = lamina.client();
    let context = client.bind::<LaminaWmV1>().create_window_context(T::PHONE.0, Some(SECOND.into()), &client.qh, ());
    assert_eq!(client.result_of(T::SEARCH_BAR, |window| window.set_context(Some(&context))), Err(InvalidType));
    let parent = client.show("parent", T::PHONE, RED, |window| window.set_context(Some(&context)));
    client.show("panel", T::APPLICATION_PANEL, RED, |window| {
        window.set_context(Some(&context));
        window.set_parent(Some(parent.handle));
    });
    context.destroy();
    client.roundtrip();
    assert_eq!(lamina.windows().into_iter().map(|window| window.display).collect::<Vec<_>>(), [SECOND; 2]);
}

#[test]
fn a_refused_update_leaves_the_window_as_it_was() {
    let lamina = Lamina::with_config(STRICT);
    let mut client = lamina.client();
    let window = client.app("before", RED).main.window;
    client.clear_events();
    window.set_title("after".into());
    set_flags(&window, Flags::TRUSTED_OVERLAY);
    window.update();
    assert_eq!(answer(&mut client, &window), Err(PermissionDenied));
    set_flags(&window, Flags::empty());
    window.set_type(T::APPLICATION.0);
    window.update();
    assert_eq!(answer(&mut client, &window), Err(InvalidType));
    assert_eq!(lamina.shown_titles(), ["before"]);
}

#[test]
fn a_surface_has_one_role() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let toplevel = client.toplevel("app", RED);
    client.bind::<LaminaWmV1>().get_window(&toplevel.surface, &client.qh, ());
    assert_eq!(client.expect_error().code, lamina_wm_v1::Error::Role as u32);
}
