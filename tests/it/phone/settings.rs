//! Quick settings, the volume overlay and the power menu.

use super::*;

const PARTS: &str = "[shell]\nquick-settings = true\nvolume-overlay = true\npower-menu = true\n";
const NETWORK: &str = "org.freedesktop.NetworkManager /org/freedesktop/NetworkManager";
/// Of a switch that is off, and of a slider's track.
const RAISED: u32 = 0x323949;

/// A home in which no mixer answers.
fn silent_home() -> Home {
    let home = Home::default();
    ["wpctl", "pactl", "amixer"].iter().for_each(|mixer| write_script(&home, mixer, "exit 1"));
    home
}

#[track_caller]
fn wait_for_file(lamina: &Lamina, name: &str, is_right: impl Fn(&str) -> bool) {
    lamina.wait_for(name, || fs::read_to_string(lamina.path(name)).is_ok_and(|text| is_right(text.trim())));
}

#[test]
fn with_no_services_there_is_no_tile_and_the_shell_still_rests() {
    let lamina = handheld(silent_home())
        .env("DBUS_SYSTEM_BUS_ADDRESS", "disabled:")
        .config(&format!("{PARTS}notifications = true"))
        .start();
    lamina.pull_shade();
    let picture = lamina.screenshot();
    assert!(picture.count(ACCENT) + picture.count(RAISED) < 100);
    lamina.msg("volume up");
    lamina.msg("power-menu");
    lamina.wait_until_idle(lamina.showing(WindowType::KEYGUARD_DIALOG).pid);
    assert!(!lamina.shows(WindowType::VOLUME_OVERLAY));
}

#[test]
fn the_volume_keys_move_the_mixer_and_show_it_unless_it_is_dark() {
    let home = silent_home();
    fs::write(home.path("volume"), "40").unwrap();
    let pactl =
        "case $1 in get-sink-volume) echo \"Volume: mono: 1 / $(cat volume)% / 0 dB\";; get-sink-mute) echo Mute: no;;
        set-sink-volume) echo ${3%\\%} >volume;; esac";
    write_script(&home, "pactl", pactl);
    let lamina = handheld(home).config(&format!("{PARTS}[bindings]\nXF86AudioRaiseVolume = 'volume up'")).start();
    let shell = lamina.showing(WindowType::STATUS_BAR).pid;
    lamina.msg("screen off");
    lamina.msg("input key XF86AudioRaiseVolume");
    wait_for_file(&lamina, "volume", |volume| volume == "45");
    lamina.wait_until_idle(shell);
    assert!(!lamina.is_lit() && !lamina.shows(WindowType::VOLUME_OVERLAY));

    lamina.msg("screen on");
    let events = lamina.events();
    lamina.msg("input hold XF86AudioRaiseVolume");
    events.wait_for_window(|window| window.window_type == WindowType::VOLUME_OVERLAY);
    wait_for_file(&lamina, "volume", |volume| volume == "55");
    lamina.wait_until_hidden(WindowType::VOLUME_OVERLAY);

    lamina.pull_shade();
    let (_, y) = middle(lamina.settled_patch(ACCENT));
    lamina.msg(&format!("input swipe 180 {y} 350 {y}"));
    wait_for_file(&lamina, "volume", |volume| volume == "100");
}

#[test]
fn the_brightness_goes_through_logind_and_never_to_nothing() {
    let (buses, home) = (Buses::start(), silent_home());
    let logind = buses.logind();
    buses.mock(SESSION, "AddMethod org.freedesktop.login1.Session SetBrightness ssu \"''\" \"''\"");
    fs::create_dir_all(home.path("class/backlight/panel")).unwrap();
    for (name, value) in [("brightness", "100"), ("max_brightness", "400")] {
        fs::write(home.path("class/backlight/panel").join(name), value).unwrap();
    }
    let lamina = buses.serve(handheld(home)).start();
    let shell = "mount --bind class /sys/class && exec lamina shell --quick-settings";
    let _shell = buses.spawn_in(&lamina, &format!("unshare --map-current-user --keep-caps --mount sh -c '{shell}'"));
    let was_set = |value: u32| {
        lamina.wait_for("logind's call", || logind.stdout().contains(&format!("\"backlight\" \"panel\" {value}\n")))
    };
    lamina.pull_shade();
    lamina.msg("brightness up");
    was_set(121);
    lamina.tap((30, middle(lamina.settled_patch(ACCENT)).1));
    was_set(1);
}

#[test]
fn the_tiles_switch_wifi_and_the_rotation_lock() {
    let buses = Buses::start();
    let _services = [buses.simulate("networkmanager", NETWORK), buses.accelerometer()];
    buses.mock("org.freedesktop.NetworkManager /org/freedesktop", "AddWiFiDevice wifi wlan0 100");
    let config = format!("{PARTS}[[display]]\nname = '*'\nauto-rotate = true");
    let lamina = buses.serve(handheld(silent_home())).config(&config).start();
    lamina.pull_shade();
    let y = lamina.wait_for("two tiles", || {
        let tiles = lamina.screenshot().patch_of(ACCENT)?;
        (lamina.screenshot().pixel(180, tiles.y + 30) != ACCENT).then_some(tiles.y + 8)
    });
    lamina.tap((100, y));
    let get = "org.freedesktop.DBus.Properties.Get org.freedesktop.NetworkManager WirelessEnabled";
    lamina.wait_for("Wi-Fi to be off", || buses.call(NETWORK, get).contains("false"));

    lamina.tap((260, y));
    lamina.wait_for_pixels(&[(100, y, RAISED), (260, y, RAISED)]);
    buses.tilt("left-up");
    lamina.outlast(std::time::Duration::from_millis(300));
    assert_eq!(lamina.dump().displays[0].frame.width, 360);
    lamina.tap((260, y));
    lamina.wait_for_window(|window| {
        window.window_type == WindowType::NAVIGATION_BAR && window.frame == Rect::new(0, 0, 48, 360)
    });
}

#[test]
fn the_power_menu_offers_what_logind_allows() {
    const RED_BUTTON: u32 = 0xff7a70;
    let buses = Buses::start();
    let logind = buses.simulate(r#"logind --parameters '{"CanReboot": "challenge"}'"#, LOGIND);
    let config = format!("{PARTS}[bindings.long-press]\nXF86PowerOff = 'power-menu'");
    let lamina = buses.serve(handheld(silent_home())).config(&config).start();
    lamina.showing(WindowType::STATUS_BAR);
    lamina.msg("input hold XF86PowerOff");
    let power_off = lamina.settled_patch(RED_BUTTON);
    assert_eq!(lamina.screenshot().count(ACCENT), 0);
    lamina.tap(middle(power_off));
    lamina.wait_for("logind's call", || logind.stdout().contains(" PowerOff False"));
}
