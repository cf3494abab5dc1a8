//! Selections and drags between X clients and Wayland ones.

use super::*;
use crate::policy::support::grant_to_tests;

fn paste_in_x(lamina: &Lamina, options: &str) -> String {
    lamina.spawn_x(&format!("xclip -o {options}")).wait().stdout
}

#[test]
fn both_selections_go_both_ways() {
    let lamina = Lamina::start();
    for (in_x, in_wayland) in [("-selection clipboard", ""), ("-selection primary", "--primary")] {
        let mut copy = lamina.spawn(&format!("wl-copy --foreground {in_wayland} grün"));
        lamina.wait_for("the copy", || lamina.run(&format!("wl-paste -n {in_wayland}")).stdout == "grün");
        // The first time, this is what starts Xwayland.
        assert_eq!(paste_in_x(&lamina, in_x), "grün");

        let mut xclip = lamina.spawn_x(&format!("sh -c 'printf süß > text; exec xclip -quiet {in_x} text'"));
        copy.wait();
        assert_eq!(lamina.run(&format!("wl-paste -n {in_wayland}")).stdout, "süß");
        xclip.kill();
        lamina.wait_for("it to be empty", || !lamina.run(&format!("wl-paste -l {in_wayland}")).status.success());
    }
}

#[test]
fn large_data_keeps_its_type_and_every_byte() {
    let lamina = Lamina::start();
    let data: Vec<u8> = std::iter::repeat_with(|| fastrand::u8(..)).take(5_000_001).collect();
    fs::write(lamina.path("data"), &data).unwrap();
    let _copy = lamina.spawn("sh -c 'exec wl-copy --foreground --type image/png < data'");
    lamina.wait_for("the copy", || lamina.run("wl-paste -l").stdout == "image/png\n");
    lamina.spawn_x("sh -c 'xclip -o -selection clipboard -t image/png > in-x'").wait();
    assert!(fs::read(lamina.path("in-x")).unwrap() == data);

    let _xclip = lamina.spawn_x("xclip -quiet -selection clipboard -t image/jpeg data");
    lamina.wait_for("the copy", || lamina.run("wl-paste -l").stdout == "image/jpeg\n");
    lamina.run("sh -c 'wl-paste --type image/jpeg > in-wayland'");
    assert!(fs::read(lamina.path("in-wayland")).unwrap() == data);
}

#[test]
fn in_strict_mode_x_has_the_clipboard_only_while_it_has_the_focus() {
    let grants = ["wl-copy", "wl-paste"]
        .map(|it| format!("[[grant]]\nexe = '/usr/bin/{it}'\npermissions = ['read-clipboard']\n"));
    let lamina = Lamina::with_config(&(STRICT.to_owned() + &grants.concat() + &grant_to_tests("manage-tasks")));
    let _copy = lamina.spawn("wl-copy --foreground secret");
    lamina.wait_for_clipboard("secret");
    assert_eq!(paste_in_x(&lamina, "-selection clipboard"), "");
    // It ends when the selection is taken back from it.
    lamina.spawn_x("sh -c 'printf planted | xclip -quiet -selection clipboard'").wait();
    lamina.wait_for_clipboard("secret");

    let client = XClient::new(&lamina);
    client.app(&lamina, "app", RED);
    assert_eq!(paste_in_x(&lamina, "-selection clipboard"), "secret");
}

#[test]
fn a_file_is_dragged_between_x_and_wayland_and_within_x() {
    let lamina = Lamina::with_config(FREEFORM);
    let carrier = |title: &str, in_x: bool, x: i32| {
        let line = format!("{CARRIER} {title} file:///{title}");
        let process = if in_x { lamina.spawn_x(&line) } else { lamina.spawn(&line) };
        let id = lamina.shown_titled(title).id;
        lamina.msg(&format!("move {x} 200 {id}"));
        (process, lamina.shown_titled(title))
    };
    // It lies under the Wayland window, where X would take it for the target.
    let (covered, _) = carrier("covered", true, 300);
    let all = [("left", true, 20), ("middle", false, 300), ("right", true, 580)];
    let all = all.map(|(title, in_x, x)| (title, carrier(title, in_x, x)));
    for (from, to) in [(0, 1), (1, 2), (2, 0), (2, 1), (1, 0)] {
        let ((title, (source, start)), (_, (target, end))) = (&all[from], &all[to]);
        let heard = target.stdout().len();
        lamina.carry(source, start, end);
        lamina.wait_for(&format!("the drop from {from} on {to}"), || {
            target.stdout()[heard..] == format!("got file:///{title}\n")
        });
    }
    assert_eq!(covered.stdout(), "");
}
