//! What a mirror does with tasks and touches. `compose::mirrors` has its pixels.

use super::*;

#[test]
fn displays_at_one_position_show_one_place_until_they_are_parted() {
    let lamina = Lamina::builder().output("800x600").output("400x400").start();
    let (_passenger, _) = lamina.app_on(SECOND, "passenger");
    let (mut driver, _) = lamina.app_on(FIRST, "driver");
    lamina.randr(&format!("--output {SECOND} --pos 0,0"));
    assert_eq!(
        (lamina.monitors()[1].mirror.as_deref(), lamina.titled("passenger").display),
        (Some(FIRST), FIRST.into())
    );
    assert!(lamina.try_msg(&format!("move-to-display {SECOND}")).unwrap_err().contains("mirrors"));

    lamina.msg(&format!("focus {}", lamina.titled("driver").id));
    assert_eq!(lamina.screenshot_of(SECOND).count(RED), 400 * 300);
    driver.touches();
    lamina.msg(&format!("input --display {SECOND} tap 100 100"));
    assert_eq!(driver.touches(), ["down 0 200,100", "up 0"]);
    lamina.msg(&format!("input --display {SECOND} tap 100 20"));
    assert_eq!(driver.touches(), NOTHING, "the black band shows nothing to press");

    lamina.randr(&format!("--output {SECOND} --pos 800,0"));
    assert_eq!([FIRST, SECOND].map(|it| lamina.titles_on(it)), [["driver"], ["passenger"]]);
}

#[test]
fn a_mirror_stands_in_for_its_source_and_two_that_name_each_other_leave_one() {
    let entry = |name, source| format!("[[display]]\nname = '{name}'\nmirror = '{source}'\n");
    let lamina = Lamina::with_two_displays(&(entry(FIRST, SECOND) + &entry(SECOND, FIRST)));
    let _app = Probe::with_app(&lamina, "app");
    assert_eq!(lamina.monitors().iter().filter(|it| it.mirror.is_some()).count(), 1);

    lamina.reconfigure(&entry("*", FIRST));
    assert_eq!(lamina.titles_on(FIRST), ["app"]);
    lamina.msg(&format!("unplug {FIRST}"));
    assert_eq!(lamina.titles_on(SECOND), ["app"]);
    lamina.msg("plug 800x600");
    assert_eq!(lamina.titles_on(FIRST), ["app"]);
    assert_eq!(lamina.screenshot_of(SECOND).count(RED), 640 * 480);
}

#[test]
fn a_dedicated_display_neither_mirrors_nor_is_mirrored_by_position() {
    let config = "[[display]]\nname = '*'\nposition = [0, 0]\n[[display]]\nname = 'HEADLESS-2'\nposition = [0, 0]\nrole = 'dedicated'";
    let lamina = Lamina::with_two_displays(config);
    let _app = Probe::with_app(&lamina, "app");
    assert_eq!([FIRST, SECOND].map(|it| lamina.screenshot_of(it).pixel(9, 9)), [RED, BLACK]);
}
