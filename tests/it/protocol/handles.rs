//! Handles between processes, and how long tokens live.

use WindowType as T;

use crate::policy::support::*;

#[test]
fn a_handle_lets_another_process_join_an_activity_or_a_window() {
    let lamina = Lamina::with_config(STRICT);
    let mut owner = lamina.client();
    let app = owner.app("app", RED);
    let mut panel = lamina.window(&format!("--type application-panel --title panel --parent {}", app.main.handle));
    let mut dialog = lamina.window(&format!("--type application --title dialog --size 50x50 --token {}", app.token));
    let [main, guest] = ["app", "dialog"].map(|title| lamina.titled(title));
    assert_eq!((guest.token, guest.pid), (main.token, dialog.process.pid()));
    assert_ne!(guest.session, main.session);
    assert_eq!(lamina.shown_titles(), ["dialog", "panel", "app"]);

    drop((app, owner));
    assert!(panel.process.wait().status.success() && dialog.process.wait().status.success());
    lamina.wait_for("nothing to be left", || lamina.dump().sessions.is_empty());
    assert_eq!(lamina.display_report(FIRST).children, []);
}

#[test]
fn a_handle_cannot_be_guessed_from_what_is_public() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let app = client.app("app", RED);
    let listed = lamina.titled("app");
    let next_to = |handle: &str| format!("{:032x}", u128::from_str_radix(handle, 16).unwrap() ^ 1);
    for guess in [listed.id.to_string(), listed.token.to_string(), "0".into(), "".into(), "no handle".into()]
        .into_iter()
        .chain([next_to(&app.token), next_to(&app.main.handle)])
    {
        let guess = Some(guess);
        assert_eq!(client.result_of(T::APPLICATION, |w| w.set_token(guess.clone())), Err(AddError::BadAppToken));
        assert_eq!(client.result_of(T::APPLICATION_PANEL, |w| w.set_parent(guess)), Err(AddError::BadSubwindowToken));
    }
    let public = lamina.msg("dump --json") + &lamina.msg("dump") + &lamina.log();
    assert!(!public.contains(&app.token) && !public.contains(&app.main.handle));
}

#[test]
fn a_token_from_the_command_line_stays_until_it_is_removed() {
    let lamina = Lamina::with_config(STRICT);
    let token = lamina.msg("add-token wallpaper");
    let wallpaper = format!("--type wallpaper --color '#00ff00' --token {token}");
    drop(lamina.window(&wallpaper));
    lamina.wait_for_pixel(5, 5, BLACK);

    let mut second = lamina.window(&wallpaper);
    lamina.screenshot().assert_pixel(5, 5, GREEN);
    lamina.msg(&format!("remove-token {token}"));
    assert!(second.process.wait().status.success());
    assert_eq!(lamina.try_window(&wallpaper).err().unwrap(), "bad-app-token");
    assert!(lamina.try_msg(&format!("remove-token {token}")).is_err());
}

#[test]
fn a_sessions_token_ends_with_it_and_a_removed_window_may_be_added_again() {
    let lamina = Lamina::start();
    let (mut issuer, mut client) = (lamina.client(), lamina.client());
    let token = issuer.try_token(T::VOICE_INTERACTION, None).ok();
    let assistant = client.show("assistant", T::VOICE_INTERACTION, RED, |window| window.set_token(token));
    drop(issuer);
    assert_eq!(client.wait_removed(&assistant), "its token's owner is gone");

    let token = client.try_token(T::VOICE_INTERACTION, None).unwrap();
    assistant.window.set_token(Some(token.clone()));
    assistant.window.add();
    client.draw_native(&assistant, GREEN);
    lamina.screenshot().assert_pixel(5, 5, GREEN);
    client.clear_events();
    client.bind::<LaminaWmV1>().remove_token(token);
    assert_eq!(client.wait_removed(&assistant), "its token was removed");
}
