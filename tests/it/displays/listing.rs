//! `lamina msg displays`, names that match nothing, and `lamina msg monkey`.

use super::*;

#[test]
fn displays_are_listed_with_what_a_config_needs() {
    let config = "[[display]]\nname = 'HEADLESS-2'\nrole = 'dedicated'\nalias = 'cluster'\nrotation = 90\nflip = true";
    let lamina = Lamina::with_two_displays(config);
    let second = lamina.monitors().remove(1);
    assert_eq!([second.name, second.make, second.model, second.role], [SECOND, "Lamina", "Headless", "dedicated"]);
    assert_eq!((second.modes, second.frame), (vec!["640x480@60".into()], Some(Rect::new(800, 0, 480, 640))));
    let text = lamina.msg("displays");
    assert!(
        text.contains("HEADLESS-2 (cluster): dedicated, flipped\n  make = \"Lamina\", model = \"Headless\""),
        "{text}"
    );
    assert!(!text.contains("note:") && !lamina.log().contains("matches no display"));
    lamina.randr(&format!("--output {SECOND} --off"));
    assert!(lamina.msg("displays").contains("HEADLESS-2 (cluster): dedicated, disabled"));
}

#[test]
fn every_name_that_matches_nothing_is_reported_with_those_that_exist() {
    let lamina = Lamina::start();
    lamina.reconfigure(
        "[[display]]\nmodel = 'M'\nmirror = 'A'\n[[rule]]\napp-id = 'x'\ndisplay = 'B'\n\
         [[service]]\ncommand = 'sleep 600'\ndisplay = 'C'\n[input]\ndisplay = 'D'\n\
         [[input.device]]\nname = 'pen'\ndisplay = 'E'\n[[rule]]\napp-id = 'y'\ndisplay = 'headless-1'",
    );
    let (log, text) = (lamina.log(), lamina.msg("displays"));
    for name in ["M", "A", "B", "C", "D", "E"] {
        let complaint = format!("= \"{name}\" matches no display; there is HEADLESS-1");
        assert!(log.contains(&complaint) && text.contains(&complaint), "{name}: {text}");
    }
    assert_eq!(text.matches("note:").count(), 6);
}

#[test]
fn the_monkeys_steps_follow_from_its_seed_and_replay_as_a_script() {
    let bindings = "[bindings]\ndefaults = false\nF5 = 'quit'\nF11 = 'spawn touch spawned'\nF9 = 'keyboard toggle'";
    let run = |play: &dyn Fn(&Lamina)| {
        let lamina = Lamina::with_two_displays(bindings);
        let (mut app, _) = Probe::with_app(&lamina, "app");
        play(&lamina);
        assert!(!lamina.path("spawned").exists());
        (app.touches(), app.keys())
    };
    let lamina = Lamina::with_two_displays(bindings);
    let script = lamina.msg("monkey --seed 7 --steps 80");
    assert_eq!(script.lines().count(), 80);
    assert!([" tap ", " swipe ", " key F9", FIRST, SECOND].iter().all(|word| script.contains(word)), "{script}");
    assert_ne!(lamina.msg("monkey --seed 8 --steps 80"), script);
    assert!(!lamina.msg(&format!("monkey --steps 40 --display {SECOND}")).contains(FIRST));

    let live = run(&|lamina| assert_eq!(lamina.msg("monkey --seed 7 --steps 80"), script));
    let replayed = run(&|lamina| assert!(lamina.command("sh").args(["-ec", &script]).status().unwrap().success()));
    assert!(live.0.len() > 20 && live.1.len() > 5);
    assert_eq!(live, replayed);
}
