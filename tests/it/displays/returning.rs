//! What a monitor gets back when it is switched on again, and what goes on while there is none.

use super::*;

type Switch = fn(&Lamina, &str);

/// Off and on, by its own switch and by a tool.
const SWITCHES: [(Switch, Switch); 2] = [
    (
        |lamina, name| drop(lamina.msg(&format!("unplug {name}"))),
        |lamina, name| {
            assert_eq!(lamina.msg(if name == FIRST { "plug 800x600" } else { "plug 640x480" }), name);
        },
    ),
    (
        |lamina, name| lamina.randr(&format!("--output {name} --off")),
        |lamina, name| lamina.randr(&format!("--output {name} --on")),
    ),
];

#[test]
fn a_monitor_gets_back_its_tasks_its_set_up_and_its_place() {
    for ((off, on), name) in SWITCHES.into_iter().flat_map(|switch| [(switch, FIRST), (switch, SECOND)]) {
        let lamina = Lamina::with_two_displays("");
        let _apps =
            [(FIRST, "a"), (FIRST, "b"), (SECOND, "c"), (SECOND, "d")].map(|(on, title)| lamina.app_on(on, title));
        lamina.msg(&format!("mode split-primary {}", lamina.titled("b").id));
        lamina.randr(&format!("--output {name} --custom-mode 600x400 --transform flipped"));
        lamina.msg(&format!("rotate 90 --display {name}"));
        lamina.msg(&format!("scale 2 --display {name}"));
        let state = || {
            let monitors =
                lamina.monitors().into_iter().map(|it| (it.name, it.frame, it.rotation, it.flip, it.default));
            let mut monitors: Vec<_> = monitors.collect();
            monitors.sort_by(|a, b| a.0.cmp(&b.0));
            (monitors, lamina.titles_on(FIRST), lamina.titles_on(SECOND), lamina.focused_title())
        };
        let before = state();
        off(&lamina, name);
        assert_eq!(lamina.dump().displays.len(), 1);
        on(&lamina, name);
        assert_eq!(state(), before, "{name}");
    }
}

#[test]
fn both_monitors_may_go_and_come_back_in_either_order() {
    let (off, on) = SWITCHES[1];
    for (going, coming) in
        [[FIRST, SECOND], [SECOND, FIRST]].into_iter().flat_map(|it| [(it, it), (it, [it[1], it[0]])])
    {
        let lamina = Lamina::with_two_displays("");
        let _apps = [(FIRST, "a"), (SECOND, "b")].map(|(on, title)| lamina.app_on(on, title));
        going.into_iter().for_each(|name| off(&lamina, name));
        coming.into_iter().for_each(|name| on(&lamina, name));
        assert_eq!([FIRST, SECOND].map(|it| lamina.titles_on(it)), [["a"], ["b"]], "{going:?} {coming:?}");
        assert!(lamina.display_report(FIRST).default);
    }
}

#[test]
fn a_task_that_was_behind_home_or_has_been_moved_on_stays_so() {
    let lamina = Lamina::builder().output("800x600").output("640x480").output("640x480").start();
    let _apps = [(FIRST, "driver"), (SECOND, "left")].map(|(on, title)| lamina.app_on(on, title));
    lamina.msg("home");
    let _moved = lamina.app_on(SECOND, "moved");
    lamina.msg(&format!("unplug {SECOND}"));
    lamina.msg("move-to-display HEADLESS-3");
    assert_eq!(lamina.titles_on(FIRST), ["driver"]);
    lamina.msg("plug 640x480");
    assert_eq!(["left", "moved"].map(|it| lamina.titled(it).display), [SECOND, "HEADLESS-3"]);
    assert_eq!(lamina.titles_on(SECOND), NOTHING);
}

#[test]
fn an_edit_of_its_entry_while_it_is_away_outranks_what_was_set_by_hand() {
    let lamina = Lamina::start();
    lamina.msg("scale 2");
    lamina.msg(&format!("unplug {FIRST}"));
    lamina.reconfigure("[[display]]\nname = '*'\nscale = 1.5");
    lamina.msg("plug 800x600");
    assert_eq!(lamina.display_report(FIRST).scale, 1.5);
}

#[test]
fn one_vnc_session_sees_and_works_the_device_through_a_time_with_no_monitor() {
    let lamina = Lamina::with_config("[shell]\n");
    let (mut app, window) = Probe::with_app(&lamina, "app");
    let mut viewer = lamina.vnc_viewer((800, 600));
    for (command, color) in [("unplug HEADLESS-1", GREEN), ("plug 800x600", BLUE)] {
        lamina.msg(command);
        let name = lamina.dump().displays.remove(0).name;
        lamina.wait_for_window(|window| window.title == "Navigation bar" && window.display == name);
        app.draw_toplevel(&window, color);
        lamina.wait_for("the app in the viewer", || viewer.sees(color));
        assert_eq!(lamina.screenshot().pixel(400, 300), color);
        viewer.click((400, 300));
        lamina.wait_for("the click", || app.pointing().contains(&"press".into()));
    }
    lamina.msg(&format!("unplug {FIRST}"));
    lamina.msg("home");
    lamina.wait_for_window(|window| window.title == "Home");
    // foot gives up if there is no wl_output.
    lamina.start_foot("new", YELLOW);
}

#[test]
fn a_surface_enters_the_new_output_of_a_display_that_was_disabled() {
    use wayland_client::protocol::{wl_output::WlOutput, wl_surface};
    let lamina = Lamina::with_two_displays("");
    let mut client = lamina.client();
    let old = client.bind_all::<WlOutput>(4);
    let window = client.toplevel("app", RED);
    client.command(&lamina, &format!("move-to-display {SECOND}"));
    let config = |enabled| format!("[[display]]\nname = '{SECOND}'\nenabled = {enabled}");
    lamina.reconfigure(&config(false));
    client
        .wait_event(&window.surface, |event| matches!(event, wl_surface::Event::Leave { output } if *output == old[1]));
    client.clear_events();
    lamina.reconfigure(&config(true));
    client.roundtrip();
    let new = client.bind_all::<WlOutput>(4).pop().unwrap();
    client.wait_event(&window.surface, |event| matches!(event, wl_surface::Event::Enter { output } if *output == new));
    let is_stale =
        |event: &&wl_surface::Event| matches!(event, wl_surface::Event::Enter { output } if *output == old[1]);
    assert!(!client.events(&window.surface).iter().any(is_stale));
}

#[test]
fn an_overlay_that_a_rule_has_placed_outlasts_its_display_and_returns_with_it() {
    let rule = format!("[[rule]]\napp-id = 'camera'\ntype = 'secure-system-overlay'\ndisplay = '{FIRST}'");
    let lamina = Lamina::with_two_displays(&rule);
    let _camera = lamina.start_foot("camera", GREEN);
    lamina.msg(&format!("unplug {FIRST}"));
    assert_eq!(lamina.titled("camera").display, SECOND);
    lamina.msg("plug 800x600");
    assert_eq!(lamina.titled("camera").display, FIRST);
}
