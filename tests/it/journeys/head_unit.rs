//! `head-unit.toml`: the cluster shows its app and nothing else, the camera is on top, and Home brings the launcher.

use super::monkey::Monkey;
use super::pushy::{PUSHY, Pushy};
use super::*;

const CONSOLE: &str = FIRST;
const CLUSTER: &str = SECOND;
const CLUSTER_SIZE: &str = "480x160";

const CAMERA: u32 = 0x00c000;
const NOTES: u32 = 0x203060;
const NOTES_ICON: u32 = 0x00fefe;
const DEMO_ICON: u32 = 0xfe8000;

fn boot(profile: Profile) -> Lamina {
    let notes = format!("foot --app-id notes -o colors.background={NOTES:06x} sh -c \"stty raw -echo; cat >>typed\"");
    let lamina = profile
        .display("HDMI-A-1", "640x400")
        .display("HDMI-A-2", CLUSTER_SIZE)
        .program("/usr/local/bin/rear-camera", "/usr/bin/foot")
        .app("notes", NOTES_ICON, &notes)
        .start();
    lamina.wait_for_window(|window| window.title == "Navigation bar");
    lamina.wait_for_window(|window| window.title == "Home");
    lamina
}

/// The cluster's picture, once its app has come to rest.
fn cluster_at_rest(lamina: &Lamina) -> Screenshot {
    lamina.wait_until_idle(lamina.wait_for_window(|window| window.display == CLUSTER).pid);
    let mut last = None;
    lamina.wait_for("the cluster's animation to end", || {
        lamina.outlast(std::time::Duration::from_millis(100));
        let picture = lamina.picture_of(CLUSTER);
        last.replace(picture.clone()).filter(|last| *last == picture)
    })
}

fn reverse(lamina: &Lamina) -> Guest {
    let colors = format!("-o colors.background={CAMERA:06x} -o 'cursor.color={CAMERA:06x} {CAMERA:06x}'");
    let camera = lamina.spawn(&format!("{} {colors} sleep 600", lamina.path("rear-camera").display()));
    lamina.wait_for("the camera to cover the console", || lamina.picture_of(CONSOLE).count(CAMERA) > 640 * 400 - 200);
    camera
}

fn typed(lamina: &Lamina) -> String {
    fs::read_to_string(lamina.path("typed")).unwrap_or_default()
}

#[test]
fn a_drive() {
    let demo = "env GSK_RENDERER=cairo gtk4-demo";
    let lamina = boot(Profile::named("head-unit").app("demo", DEMO_ICON, demo));
    let dials = cluster_at_rest(&lamina);
    assert!(dials.count(dials.pixel(0, 0)) < 480 * 160, "the cluster is blank");
    let check_cluster = || assert!(lamina.picture_of(CLUSTER) == dials, "the cluster has changed");

    lamina.tap_color(CONSOLE, DEMO_ICON);
    lamina.wait_for_window(|window| window.title == "GTK Demo" && window.focused && window.display == CONSOLE);
    lamina.msg("input key XF86HomePage");
    lamina.tap_color(CONSOLE, NOTES_ICON);
    lamina.wait_until_filled(CONSOLE, NOTES);
    lamina.wait_for("the notes to read keys", || lamina.path("typed").exists());
    lamina.msg("input text milk");
    lamina.wait_for("the text", || typed(&lamina) == "milk");
    check_cluster();

    // Under the camera lies the navigation bar's Home.
    let mut camera = reverse(&lamina);
    let bar = lamina.wait_for_window(|window| window.title == "Navigation bar");
    let (x, y) = middle(bar.frame);
    lamina.msg(&format!("input --display {CONSOLE} tap {x} {y}"));
    lamina.wait_until_idle(bar.pid);
    check_cluster();
    camera.kill();
    lamina.wait_until_filled(CONSOLE, NOTES);

    lamina.msg(&format!("input --display {CLUSTER} tap 240 80"));
    lamina.msg("input key XF86Back");
    lamina.wait_for("the wheel's Back", || typed(&lamina) == "milk\x1b[1;3D");
    check_cluster();

    lamina.msg(&format!("unplug {CLUSTER}"));
    lamina.msg("input text ', eggs'");
    lamina.wait_for("more text", || typed(&lamina).ends_with(", eggs"));
    lamina.wait_until_filled(CONSOLE, NOTES);
    lamina.msg(&format!("plug {CLUSTER_SIZE}"));
    lamina.wait_for("the cluster to be back", || lamina.picture_of(CLUSTER) == dials);

    lamina.msg("input key XF86HomePage");
    lamina.tap_color(CONSOLE, NOTES_ICON);
    lamina.wait_until_filled(CONSOLE, NOTES);
    assert_eq!(lamina.windows().iter().filter(|window| window.app_id == "notes").count(), 1);
    check_cluster();
    assert!(!lamina.log().contains("starting it again"), "a service has ended");
}

#[test]
fn the_monkey_breaks_no_promise() {
    let lamina = boot(Profile::named("head-unit"));
    let dials = cluster_at_rest(&lamina);
    let cluster_app = lamina.shown_on(CLUSTER).remove(0).id;
    let mut apps = ["org.example.Radio", "org.example.Game"].map(|app_id| Pushy::new(&lamina, app_id));
    let (mut monkey, mut camera, mut has_cluster) = (Monkey::new(&lamina, 600), None, true);
    while monkey.step() {
        apps.iter_mut().for_each(Pushy::keep_up);
        if monkey.one_in(3) {
            let what = apps[monkey.rng.usize(..apps.len())].act(&mut monkey.rng);
            monkey.note(what);
        }
        if monkey.one_in(if camera.is_some() { 15 } else { 90 }) {
            monkey.note("the gear lever moves");
            camera = camera.is_none().then(|| reverse(&lamina));
        }
        if monkey.one_in(if has_cluster { 60 } else { 10 }) {
            monkey.note("the cluster comes or goes");
            lamina.msg(&if has_cluster { format!("unplug {CLUSTER}") } else { format!("plug {CLUSTER_SIZE}") });
            has_cluster = !has_cluster;
        }
        if has_cluster && monkey.one_in(100) {
            monkey.note("the console goes, and comes back");
            lamina.msg(&format!("unplug {CONSOLE}"));
            lamina.msg("plug 640x400");
        }

        let on_cluster: Vec<_> = lamina.shown_on(CLUSTER).iter().map(|window| window.id).collect();
        assert_eq!(on_cluster, Vec::from_iter(has_cluster.then_some(cluster_app)));
        if has_cluster {
            lamina.wait_for("the cluster's own picture", || {
                let picture = lamina.picture_of(CLUSTER);
                assert!(picture == dials || picture.count(PUSHY) == 0);
                picture == dials
            });
        }
        let console = lamina.shown_on(CONSOLE);
        assert!(console.iter().all(|window| window.id != cluster_app));
        if let Some(camera) = &camera {
            assert_eq!((console[0].pid, console[0].frame), (camera.pid(), Rect::new(0, 0, 640, 400)));
            assert_eq!(lamina.picture_of(CONSOLE).count(PUSHY), 0);
        }
        if monkey.one_in(8) {
            monkey.note("the wheel's Home");
            // A program that the monkey has just launched may still open its window in front.
            lamina.wait_for("the launcher", || {
                lamina.msg("input key XF86HomePage");
                lamina.shown_on(CONSOLE).iter().any(|window| window.app_id == "lamina-launcher" && window.focused)
            });
        }
    }
}
