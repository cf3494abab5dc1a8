//! `lamina window`.

use lamina::wm::Rect;

use crate::fixture::*;

#[test]
fn the_colour_fills_the_frame_by_the_time_of_the_first_line() {
    let lamina = Lamina::start();
    let parent = lamina.window("--type 2038 --size 101x53 --gravity bottom,right --offset 10,20 --color '#123456'");
    assert_eq!(lamina.screenshot().count(0x123456), 101 * 53);
    assert_eq!(lamina.windows()[0].frame, Rect::new(689, 527, 101, 53));

    let _child =
        lamina.window(&format!("--type application-panel --parent {} --size 9xmatch --color '#f00'", parent.handle));
    assert_eq!(lamina.screenshot().count(RED), 9 * 53);
}

#[test]
fn a_wrapping_window_fits_its_text() {
    let lamina = Lamina::start();
    let _window = lamina.window("--type application-overlay --size wrapxwrap --color '#fff' --text 'Hello there'");
    let (frame, shot) = (lamina.windows()[0].frame, lamina.screenshot());
    assert!((100..200).contains(&frame.width) && (40..70).contains(&frame.height), "{frame:?}");
    assert!((1..(frame.width * frame.height) as usize - 100).contains(&shot.count(WHITE)));
}

#[test]
fn a_refusal_prints_its_name_and_fails() {
    let refused = Lamina::start().run("lamina window --type application");
    assert_eq!((refused.status.code(), refused.stdout.as_str()), (Some(1), "bad-app-token\n"));
    assert!(refused.stderr.contains("token"), "{}", refused.stderr);
}

#[test]
fn bad_arguments_and_a_missing_compositor_are_explained() {
    let home = Home::default();
    for (arguments, hint) in [
        ("--type status_bra", "status-bar"),
        ("--type toast --size 10", "WxH"),
        ("--type toast --alpha 2", "0 to 1"),
        ("--type toast --soft-input squeeze", "resize"),
        ("--type toast", "WAYLAND_DISPLAY"),
    ] {
        let failed = home.run(&format!("lamina window {arguments}"));
        assert!(
            !failed.status.success() && failed.stdout.is_empty() && failed.stderr.contains(hint),
            "{}",
            failed.stderr
        );
    }
}

#[test]
fn events_are_printed_until_the_window_is_removed() {
    let lamina = Lamina::start();
    let mut window = lamina.window("--type base-application --new-activity --events");
    lamina.wait_for("focus", || window.process.stdout().contains("focus true"));
    for line in ["input tap 300 200", "input click 30 40", "input key a", "back"] {
        lamina.msg(line);
    }
    let finished = window.process.wait();
    assert!(finished.status.success());
    let mut lines = finished.stdout.lines();
    let expected = [
        "ok ",
        "frame 0 0 800 600",
        "touch down 300 200",
        "touch up 300 200",
        "pointer down 30 40",
        "key down a",
        "back",
        "removed ",
    ];
    for start in expected {
        assert!(lines.any(|line| line.starts_with(start)), "no {start:?} in its place in:\n{}", finished.stdout);
    }
}
