//! Saving the config file under a running compositor.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::symlink;
use std::time::Duration;

use lamina::wm::WindowType;

use crate::fixture::*;

const STRICT: &str = "[permissions]\nmode = 'strict'\n";

/// A whole file that can be recognised by its animation scale.
fn marked(lamina: &Lamina, mark: u8) -> String {
    lamina.complete_config(&format!("{STRICT}[animation]\nscale = {mark}"))
}

#[track_caller]
fn wait_for_mark(lamina: &Lamina, mark: u8) {
    lamina.wait_for(&format!("config {mark}"), || lamina.dump().animation_scale == f32::from(mark));
}

fn is_strict(lamina: &Lamina) -> bool {
    !lamina.run("lamina msg windows").status.success()
}

/// Returns once the compositor has had the time in which it would have reloaded.
fn outlast_the_watcher(lamina: &Lamina) {
    lamina.outlast(Duration::from_millis(400));
}

#[test]
fn every_way_of_saving_reloads() {
    let lamina = Lamina::start();
    let config = lamina.path("config.toml");
    let write = |name: &str, mark| fs::write(lamina.path(name), marked(&lamina, mark)).unwrap();
    let rename = |from: &str, to: &str| fs::rename(lamina.path(from), lamina.path(to)).unwrap();
    let link = |target: &str, name: &str| {
        symlink(target, lamina.path("link")).unwrap();
        rename("link", name);
    };

    write("config.toml", 1);
    wait_for_mark(&lamina, 1);

    write("new", 2);
    rename("new", "config.toml");
    wait_for_mark(&lamina, 2);

    rename("config.toml", "config.toml~");
    write("config.toml", 3);
    wait_for_mark(&lamina, 3);

    // A link into a folder that is itself a link, as dotfile managers make.
    for (folder, mark) in [("first", 4), ("second", 7)] {
        fs::create_dir(lamina.path(folder)).unwrap();
        write(&format!("{folder}/real"), mark);
    }
    link("first", "current");
    link("current/real", "config.toml");
    wait_for_mark(&lamina, 4);

    write("first/real", 5);
    wait_for_mark(&lamina, 5);

    write("new", 6);
    rename("new", "first/real");
    wait_for_mark(&lamina, 6);

    link("second", "current");
    wait_for_mark(&lamina, 7);

    fs::remove_dir_all(lamina.path("second")).unwrap();
    outlast_the_watcher(&lamina);
    fs::create_dir(lamina.path("second")).unwrap();
    fs::write(config, marked(&lamina, 8)).unwrap();
    wait_for_mark(&lamina, 8);
}

#[test]
fn a_file_is_not_read_until_its_writer_is_done() {
    let lamina = Lamina::with_config(STRICT);
    let mut file = File::create(lamina.path("config.toml")).unwrap();
    file.write_all(marked(&lamina, 1).as_bytes()).unwrap();
    outlast_the_watcher(&lamina);
    assert_eq!(lamina.dump().animation_scale, 0.0);
    drop(file);
    wait_for_mark(&lamina, 1);
}

#[test]
fn only_saying_so_leaves_strict_mode() {
    let lamina = Lamina::with_config(STRICT);
    let config = lamina.path("config.toml");

    fs::remove_file(&config).unwrap();
    assert!(lamina.try_msg("reload").unwrap_err().contains("No such file"));
    for cut_short in ["", "[shell]\nenabled = false\n"] {
        fs::write(&config, cut_short).unwrap();
        assert!(lamina.try_msg("reload").unwrap_err().contains("mode = \"open\""));
    }
    // The first two are the commands'.
    lamina.wait_for("the watcher's refusal", || lamina.log().matches("does not say").count() > 2);
    assert!(is_strict(&lamina));

    lamina.write_config("[permissions]\nmode = 'open'");
    lamina.wait_for("open mode", || !is_strict(&lamina));
}

#[test]
fn a_bad_save_keeps_the_running_config_and_shows_a_toast() {
    let lamina = Lamina::with_config(STRICT);
    let events = lamina.events();
    lamina.write_config("[permissions]\nmode = 'opne'");
    events.wait_for_window(|window| window.window_type == WindowType::TOAST);
    assert!(lamina.log().contains("config.toml:2: unknown permission mode"));
    assert!(is_strict(&lamina));
}

#[test]
fn a_first_config_file_is_noticed() {
    let home = Home::default();
    let _compositor = home.spawn(&format!("lamina --backend headless --renderer software --socket {SOCKET}"));
    wait_for("the compositor", || home.run("lamina msg windows").status.success());
    fs::create_dir_all(home.path(".config/lamina")).unwrap();
    fs::write(home.path(".config/lamina/config.toml"), format!("{STRICT}[shell]\nenabled = false")).unwrap();
    wait_for("strict mode", || home.run("lamina msg windows").stderr.contains("dump"));
}
