//! Seeded runs of random operations, checked after every step.
//! `LAMINA_SEEDS=1000..9000` runs other seeds; a failure prints its seed and its last steps.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::operations::Driver;
use super::*;

const STEPS: usize = 400;

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("LAMINA_SEEDS") else { return 0..60 };
    let (first, end) = text.split_once("..").expect("LAMINA_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

/// Laying out everything on the screen again must give the same screen, and tell nobody anything.
fn assert_settled(wm: &mut WindowManager) {
    let screens = |wm: &WindowManager| wm.displays().map(|display| display.shown.clone()).collect::<Vec<_>>();
    wm.take_events();
    let (before, reports) = (screens(wm), wm.window_reports());
    wm.needs_placement = true;
    wm.place();
    reports.iter().zip(wm.window_reports()).for_each(|(was, is)| assert_eq!(*was, is, "placing twice moved it"));
    assert_eq!(wm.take_events(), [], "placing twice changed something");
    assert_eq!(screens(wm), before);
}

fn assert_time_moves_on(wm: &mut WindowManager) {
    let now = wm.now;
    wm.advance(now);
    assert!(wm.next_deadline().is_none_or(|due| due > now), "a deadline stays due, so the loop would spin");
}

fn assert_nothing_is_left(driver: &mut Driver) {
    let wm = &mut driver.wm;
    driver.sessions.iter().for_each(|session| wm.close_session(*session));
    wm.set_device_settings(DeviceSettings::default());
    while let Some(due) = wm.next_deadline() {
        wm.advance(due);
    }
    wm.place();
    wm.check_invariants().unwrap();
    assert_eq!((wm.sessions.len(), wm.tasks.len()), (1, 0));
    assert!(wm.windows.values().all(|window| window.origin == Origin::System(Artwork::LockNotice)));
    assert!(wm.tokens.values().all(|token| token.added_for.is_some() || !token.windows.is_empty()));
    assert!(wm.displays().all(|display| !display.is_virtual()));
}

fn run(driver: &mut Driver) {
    for _ in 0..STEPS {
        driver.step();
        driver.wm.check_invariants().unwrap();
        // Several operations often fall into one turn of the loop.
        if driver.rng.u8(..3) == 0 {
            assert_time_moves_on(&mut driver.wm);
            driver.wm.place();
            driver.wm.check_invariants().unwrap();
            assert_settled(&mut driver.wm);
        }
    }
    assert_nothing_is_left(driver);
}

#[test]
fn random_operations_keep_every_invariant() {
    for seed in seeds() {
        let mut driver = Driver::new(seed);
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| run(&mut driver))) {
            let last = &driver.log[driver.log.len().saturating_sub(12)..];
            eprintln!("seed {seed} failed at step {}, after:\n{}", driver.log.len(), last.join("\n"));
            resume_unwind(panic);
        }
    }
}

#[test]
fn the_checker_finds_a_broken_link() {
    let mut device = Device::new();
    let window = device.app("a");
    device.wm.check_invariants().unwrap();
    let token = device.wm.windows[window].token;
    device.wm.tokens[token].windows.clear();
    assert!(device.wm.check_invariants().is_err());
}
