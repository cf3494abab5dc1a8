//! Starting windows.

use std::fs;

use WindowType as T;
use lamina::paint::chrome::SPLASH_BACKGROUND;
use wayland_protocols::xdg::activation::v1::client::xdg_activation_v1::XdgActivationV1;

use super::support::*;

const SPLASH: u32 = u32::from_be_bytes([0, SPLASH_BACKGROUND.r, SPLASH_BACKGROUND.g, SPLASH_BACKGROUND.b]);

/// Launches a script that waits for [`release`] before it runs `rest`.
fn launch_held(lamina: &Lamina, rest: &str) {
    assert!(lamina.run("mkfifo gate").status.success());
    fs::write(lamina.path("held.sh"), format!("echo $XDG_ACTIVATION_TOKEN > token\nread -r _ < gate\n{rest}")).unwrap();
    lamina.msg("launch -- sh held.sh");
}

fn release(lamina: &Lamina) {
    assert!(lamina.run("sh -c 'echo > gate'").status.success());
}

#[test]
fn the_splash_shows_at_once_and_gives_way_to_the_first_frame() {
    let lamina = Lamina::start();
    let entry = "[Desktop Entry]\nType=Application\nName=Slow App\nExec=sh\nIcon=";
    let mut icon = tiny_skia::Pixmap::new(64, 64).unwrap();
    icon.fill(tiny_skia::Color::from_rgba8(255, 255, 0, 255));
    icon.save_png(lamina.path("icon.png")).unwrap();
    fs::create_dir_all(lamina.path(".local/share/applications")).unwrap();
    let entry = format!("{entry}{}\n", lamina.path("icon.png").display());
    fs::write(lamina.path(".local/share/applications/slow.desktop"), entry).unwrap();

    // Without the token, only its ancestry ties the terminal to the launch.
    launch_held(&lamina, &format!("env -u XDG_ACTIVATION_TOKEN -u DESKTOP_STARTUP_ID {}", foot("app", RED)));
    let splash = lamina.windows().remove(0);
    assert_eq!(
        (splash.window_type, splash.title.as_str(), splash.visible),
        (T::APPLICATION_STARTING, "Slow App", true)
    );
    let screenshot = lamina.screenshot();
    screenshot.assert_pixel(5, 595, SPLASH);
    assert!(screenshot.count(YELLOW) > 1000, "the icon is missing");

    release(&lamina);
    lamina.wait_for("the first frame", || {
        let pixel = lamina.screenshot().pixel(400, 500);
        assert!([SPLASH, RED].contains(&pixel), "#{pixel:06x} came between");
        pixel == RED
    });
    let windows: Vec<_> = lamina.windows().into_iter().map(|window| (window.title, window.token)).collect();
    assert_eq!(windows, [("app".to_owned(), splash.token)]);
}

#[test]
fn a_running_program_takes_the_launch_over_with_its_token() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    launch_held(&lamina, "");
    let read_token = || fs::read_to_string(lamina.path("token")).ok().filter(|token| token.ends_with('\n'));
    let token = lamina.wait_for("the token", read_token);
    let window = client.new_toplevel("app");
    client.bind::<XdgActivationV1>().activate(token.trim().to_owned(), &window.surface);
    window.surface.commit();
    client.roundtrip();
    release(&lamina);
    lamina.screenshot().assert_pixel(5, 595, SPLASH);
    client.draw_toplevel(&window, RED);
    assert_eq!((lamina.shown_titles(), lamina.task_reports().len()), (vec!["app".to_owned()], 1));
}

#[test]
fn a_native_activity_takes_the_launch_over() {
    let lamina = Lamina::start();
    launch_held(&lamina, "exec lamina window --new-activity --type base-application --title app");
    let splash = lamina.windows().remove(0);
    release(&lamina);
    assert_eq!(lamina.wait_for_window(|window| window.title == "app").token, splash.token);
    assert_eq!(lamina.windows().len(), 1);
}

#[test]
fn the_splash_goes_if_the_program_dies_or_the_user_goes_back() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    client.toplevel("below", RED);
    launch_held(&lamina, "exit 1");
    assert_eq!(lamina.shown_titles(), ["sh"]);
    release(&lamina);
    lamina.wait_for("the failure to be logged", || lamina.log().contains("failed before it showed a window"));
    assert_eq!(lamina.shown_titles(), ["\u{200e}sh could not start (exit status: 1)", "below"]);
    lamina.wait_for("the message to go", || lamina.shown_titles() == ["below"]);

    lamina.msg("launch -- sh held.sh");
    lamina.msg("back");
    assert_eq!(lamina.shown_titles(), ["below"]);
    release(&lamina);
    assert!(lamina.try_msg("launch -- no-such-program").is_err());
    assert_eq!(lamina.task_reports().len(), 1);
}
