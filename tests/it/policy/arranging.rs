//! Freeform windows under the user's hand.

use lamina::wm::TITLE_BAR_HEIGHT;

use super::support::*;

const FREEFORM: &str = "[windowing]\nmode = 'freeform'";

struct Desk {
    lamina: Lamina,
    client: Client,
    app: Toplevel,
}

impl Desk {
    /// With a window of 300 by 200 at 100, 100, under Lamina's title bar.
    fn new() -> Self {
        let lamina = Lamina::with_config(FREEFORM);
        let mut client = lamina.client();
        let app = titled_window(&mut client, "app", None);
        let mut desk = Self { lamina, client, app };
        desk.run(&["resize 300 200", "move 100 100"]);
        desk
    }

    /// Returns the window's frame once it has followed.
    fn run(&mut self, commands: &[&str]) -> Rect {
        commands.iter().for_each(|command| drop(self.lamina.msg(command)));
        self.client.draw_toplevel(&self.app, RED);
        self.client.roundtrip();
        self.lamina.titled("app").frame
    }
}

fn titled_window(client: &mut Client, title: &str, parent: Option<&Toplevel>) -> Toplevel {
    use wayland_protocols::xdg::decoration::zv1::client::zxdg_decoration_manager_v1::ZxdgDecorationManagerV1;
    let window = client.new_toplevel(title);
    window.toplevel.set_parent(parent.map(|parent| &parent.toplevel));
    client.bind::<ZxdgDecorationManagerV1>().get_toplevel_decoration(&window.toplevel, &client.qh, ());
    client.draw_toplevel(&window, RED);
    window
}

const PLACE: Rect = Rect::new(100, 100, 300, 200);
const FULL: Rect = Rect::new(0, TITLE_BAR_HEIGHT, 800, 600 - TITLE_BAR_HEIGHT);

#[test]
fn a_window_returns_to_its_place_from_every_mode() {
    let mut desk = Desk::new();
    let _other = desk.client.toplevel("other", GREEN);
    for mode in ["fullscreen", "split-primary", "pinned"] {
        let id = desk.lamina.titled("app").id;
        assert_ne!(desk.run(&[&format!("mode {mode} {id}")]), PLACE);
        assert_eq!(desk.run(&[&format!("mode freeform {id}")]), PLACE);
    }
}

#[test]
fn a_double_click_maximises_and_restores() {
    use lamina::control::{Command, Injection};
    let mut desk = Desk::new();
    for (y, expected) in [(90.0, FULL), (10.0, PLACE)] {
        // With no process for each, which could take too long.
        for _ in 0..2 {
            let mut control = lamina::control::Requester::connect_to(&desk.lamina.socket()).unwrap();
            control.request(&Command::Input { display: None, event: Injection::Tap { x: 150.0, y } }).unwrap();
        }
        assert_eq!(desk.run(&[]), expected);
    }
}

#[test]
fn a_window_snaps_to_an_edge_and_comes_loose_at_its_old_size() {
    let mut desk = Desk::new();
    desk.run(&["input move 250 90", "input press left"]);
    assert_eq!(desk.run(&["input move 0 300"]), Rect { width: 400, ..FULL });
    assert_eq!(desk.run(&["input move 400 0"]), FULL);
    assert_eq!(desk.run(&["input move 250 190"]), PLACE.translated(0, 100));
    assert_eq!(desk.run(&["input move 800 300", "input release left"]), Rect { x: 400, width: 400, ..FULL });
    let loose = desk.run(&["input move 600 22", "input press left", "input move 250 90", "input release left"]);
    assert_eq!(loose, PLACE);
    desk.run(&["maximize"]);
    assert_eq!(desk.run(&["input move 400 22", "input press left", "input move 250 90", "input release left"]), PLACE);
}

#[test]
fn a_window_is_dragged_onto_the_next_display_and_back() {
    let mut desk = Desk::new();
    desk.run(&["plug 800x600", "input move 250 90", "input press left"]);
    assert_eq!(desk.run(&["input move 799 90"]).size(), PLACE.size(), "it has snapped on its way");
    assert_eq!(desk.run(&["input --display HEADLESS-2 move 250 90"]), PLACE);
    let window = desk.lamina.titled("app");
    assert!(window.display == "HEADLESS-2" && window.focused);
    assert_eq!(desk.run(&["input --display HEADLESS-1 move 260 90", "input release left"]), PLACE.translated(10, 0));
    assert_eq!(desk.lamina.titled("app").display, "HEADLESS-1");
}

#[test]
fn with_super_a_window_is_moved_and_resized_from_anywhere() {
    let mut desk = Desk::new();
    let _held = desk.lamina.spawn("wtype -M logo -s 600000");
    let drag = |button: &str, from: &str, to: &str| {
        [format!("move {from}"), format!("press {button}"), format!("move {to}"), format!("release {button}")]
            .map(|step| format!("input {step}"))
    };
    let lamina = &desk.lamina;
    lamina.wait_for("Super to be down", || {
        drag("left", "200 200", "250 220").iter().for_each(|step| drop(lamina.msg(step)));
        lamina.titled("app").frame != PLACE
    });
    let steps = drag("right", "400 300", "450 330");
    assert_eq!(desk.run(&steps.each_ref().map(String::as_str)), Rect::new(150, 120, 350, 230));
}

#[test]
fn a_border_and_a_shadow_set_a_window_off_until_it_is_maximised() {
    let mut desk = Desk::new();
    let mut shell = desk.lamina.client();
    shell.home(WHITE);
    desk.run(&["next-task"]);
    let picture = desk.lamina.wait_for_pixel(99, 200, 0x808080);
    assert_eq!([(400, 200), (250, 300), (399, 200)].map(|(x, y)| picture.pixel(x, y)), [0x808080, 0x808080, RED]);
    let shades = [302, 306, 320].map(|y| picture.pixel(250, y));
    assert!(shades[0] < shades[1] && shades[1] < shades[2] && shades[2] == WHITE, "{shades:x?}");
    desk.run(&["maximize"]);
    assert_eq!(desk.lamina.screenshot().count(RED), (FULL.width * FULL.height) as usize);
}

#[test]
fn a_dialog_moves_by_itself() {
    let mut desk = Desk::new();
    let _dialog = titled_window(&mut desk.client, "dialog", Some(&desk.app));
    let before = desk.lamina.titled("dialog").frame;
    let (x, y) = (before.x + 10, before.y - 10);
    assert_eq!(desk.run(&[&format!("input swipe {x} {y} {} {}", x + 300, y + 250)]), PLACE);
    let after = desk.lamina.titled("dialog").frame;
    assert_eq!(after, before.translated(300, 250));
    desk.lamina.wait_for_pixel(after.right() - 2, after.bottom() - 2, RED);
}

#[test]
fn new_windows_do_not_hide_each_other_exactly() {
    let lamina = Lamina::with_config(FREEFORM);
    let mut client = lamina.client();
    let _windows: Vec<_> = (0..16).map(|number| client.toplevel(&number.to_string(), RED)).collect();
    let corners: std::collections::HashSet<_> = lamina.windows().iter().map(|it| (it.frame.x, it.frame.y)).collect();
    assert_eq!(corners.len(), 16);
}

#[test]
fn a_press_on_home_gives_it_the_keys_and_leaves_the_windows_in_sight() {
    let mut desk = Desk::new();
    let mut shell = desk.lamina.client();
    shell.home(WHITE);
    desk.run(&["input click 200 200", "input click 700 500"]);
    assert!(desk.lamina.focused_title() == "home" && desk.lamina.titled("app").visible);
    let _new = desk.client.toplevel("new", GREEN);
    assert_eq!(desk.lamina.focused_title(), "new");
    desk.run(&["input click 700 500", "input click 110 110"]);
    assert_eq!(desk.lamina.focused_title(), "app");
}

#[test]
fn a_size_that_is_committed_before_it_is_acknowledged_is_shown_whole() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let window = client.toplevel("app", RED);
    client.command(&lamina, "rotate 90");
    client.paint(&window.surface, 600, 800, GREEN);
    client.ack(&window.xdg);
    client.roundtrip();
    assert_eq!(lamina.screenshot().count(GREEN), 600 * 800);
}

#[test]
fn a_snapped_window_keeps_its_half_and_another_stays_in_sight_when_the_display_shrinks() {
    let mut desk = Desk::new();
    assert_eq!(desk.run(&["snap right"]), Rect { x: 400, width: 400, ..FULL });
    assert_eq!(desk.run(&["scale 2"]), Rect::new(200, FULL.y, 200, 300 - FULL.y));
    assert_eq!(desk.run(&["scale 1", "snap left"]).size(), PLACE.size());
    assert_eq!(desk.run(&["resize 500 200", "move 250 350", "scale 2"]), Rect::new(0, 100, 400, 200));
}

#[test]
fn a_window_that_opens_too_large_is_asked_to_fit() {
    let lamina = Lamina::with_config(FREEFORM);
    let mut client = lamina.client();
    let app = client.new_toplevel("app");
    app.surface.commit();
    client.ack(&app.xdg);
    client.paint(&app.surface, 500, 900, RED);
    client.roundtrip();
    client.draw_toplevel(&app, RED);
    assert_eq!(lamina.titled("app").frame, Rect::new(150, 0, 500, 600));
}

#[test]
fn a_menu_that_cannot_ask_to_stay_on_the_screen_does() {
    let mut desk = Desk::new();
    desk.run(&["move 500 400", "input click 700 550"]);
    let client = &mut desk.client;
    let seat = client.bind::<wayland_client::protocol::wl_seat::WlSeat>();
    let positioner = client.positioner(Rect::new(200, 150, 200, 200));
    let menu = client.new_popup(Some(&desk.app.xdg), &positioner);
    menu.popup.grab(&seat, 0);
    assert_eq!(client.draw_popup(&menu, GREEN), Rect::new(100, 0, 200, 200));
}

#[test]
fn two_displays_are_one_desktop_for_switching_and_an_unplugging_leaves_the_keys() {
    let lamina = Lamina::builder().output("800x600").output("800x600").config(FREEFORM).start();
    let mut client = lamina.client();
    let _apps = ["other", "editor", "browser"].map(|title| client.toplevel(title, RED));
    lamina.msg("move-to-display HEADLESS-2");
    for title in ["editor", "browser"] {
        let window = lamina.titled(title);
        let (x, y) = middle(window.frame);
        lamina.msg(&format!("input --display {} click {x} {y}", window.display));
    }
    for title in ["editor", "browser", "editor"] {
        lamina.msg("next-task");
        assert_eq!(lamina.focused_title(), title);
    }
    lamina.msg("unplug HEADLESS-2");
    assert!(lamina.titled("browser").visible && lamina.focused_title() == "editor");
}

#[test]
fn every_step_of_a_drag_looks_as_a_full_placement_would() {
    let mut desk = Desk::new();
    let other = desk.client.toplevel("other", GREEN);
    desk.client.roundtrip();
    let menu = desk.client.popup(&desk.app.xdg, Rect::new(20, 20, 40, 40), BLUE);
    desk.run(&["input move 200 90", "input press left"]);
    for (x, y) in [(230, 120), (260, 150), (700, 500), (300, 200)] {
        desk.lamina.msg(&format!("input move {x} {y}"));
        let (slid, frame) = (desk.lamina.screenshot(), desk.lamina.titled("app").frame);
        assert_eq!((frame.x, frame.y), (x - 100, y + 10));
        desk.lamina.msg("reload");
        assert!(slid.pixels().eq(desk.lamina.screenshot().pixels()), "at {x}, {y}");
        assert!(slid.count(BLUE) > 0);
    }
    drop((other, menu));
}
