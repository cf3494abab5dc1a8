//! What extends a toplevel, and the corners of xdg-shell that the conformance suite does not reach.

use lamina::wm::Rect;
use wayland_protocols::ext::foreign_toplevel_list::v1::client::{
    ext_foreign_toplevel_handle_v1 as handle, ext_foreign_toplevel_list_v1 as list,
};
use wayland_protocols::xdg::dialog::v1::client::xdg_wm_dialog_v1::XdgWmDialogV1;
use wayland_protocols::xdg::foreign::zv1::client::{zxdg_imported_v1, zxdg_importer_v1::ZxdgImporterV1};
use wayland_protocols::xdg::foreign::zv2::client::zxdg_exporter_v2::{self, ZxdgExporterV2};
use wayland_protocols::xdg::foreign::zv2::client::zxdg_importer_v2::ZxdgImporterV2;
use wayland_protocols::xdg::foreign::zv2::client::{zxdg_exported_v2, zxdg_imported_v2};
use wayland_protocols_wlr::foreign_toplevel::v1::client::{
    zwlr_foreign_toplevel_handle_v1 as wlr_handle, zwlr_foreign_toplevel_manager_v1 as wlr_list,
};

use super::*;

fn hide(client: &mut Client, window: &Toplevel) {
    window.surface.attach(None, 0, 0);
    window.surface.commit();
    client.roundtrip();
    client.take_events(&window.toplevel);
    client.take_events(&window.xdg);
}

#[test]
fn a_handle_makes_another_clients_window_a_dialog_until_it_is_revoked() {
    let lamina = Lamina::start();
    let (mut app, mut portal) = (lamina.client(), lamina.client());
    let main = app.toplevel("app", RED);
    let exported = app.bind::<ZxdgExporterV2>().export_toplevel(&main.surface, &app.qh, ());
    let handle = app.wait_event(&exported, |event| match event {
        zxdg_exported_v2::Event::Handle { handle } => Some(handle.clone()),
        _ => None,
    });

    let chooser = portal.new_toplevel("chooser");
    let imported = portal.bind::<ZxdgImporterV1>().import(handle, &portal.qh, ());
    imported.set_parent_of(&chooser.surface);
    portal.draw_toplevel(&chooser, BLUE);
    let (dialog, parent) = (lamina.focused_app("chooser"), lamina.wait_for_window(|window| window.app_id == "app"));
    assert_eq!((dialog.window_type, dialog.token), (WindowType::APPLICATION, parent.token));
    lamina.wait_for_pixel(400, 300, BLUE).assert_pixel(10, 10, RED);

    exported.destroy();
    app.roundtrip();
    portal.wait_event(&imported, |event| matches!(event, zxdg_imported_v1::Event::Destroyed));
    assert_eq!(lamina.focused_app("chooser").window_type, WindowType::BASE_APPLICATION);
}

#[test]
fn a_guessed_handle_and_a_surface_that_is_no_toplevel_are_refused() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let imported = client.bind::<ZxdgImporterV2>().import_toplevel("1234".into(), &client.qh, ());
    client.wait_event(&imported, |event| matches!(event, zxdg_imported_v2::Event::Destroyed));
    let surface = client.surface();
    client.bind::<ZxdgExporterV2>().export_toplevel(&surface, &client.qh, ());
    assert_eq!(client.expect_error().code, zxdg_exporter_v2::Error::InvalidSurface as u32);
}

#[test]
fn a_modal_dialog_dims_its_parent() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let main = client.toplevel("app", WHITE);
    let question = client.new_toplevel("question");
    question.toplevel.set_parent(Some(&main.toplevel));
    let dialog = client.bind::<XdgWmDialogV1>().get_xdg_dialog(&question.toplevel, &client.qh, ());
    dialog.set_modal();
    client.draw_toplevel(&question, BLUE);
    lamina.wait_for_pixel(10, 10, 0x999999).assert_pixel(400, 300, BLUE);
    dialog.destroy();
    client.roundtrip();
    lamina.wait_for_pixel(10, 10, WHITE);
}

#[test]
fn a_parent_that_was_unmapped_may_become_its_old_dialogs_dialog() {
    let lamina = Lamina::start();
    let mut client = lamina.client();
    let first = client.toplevel("first", RED);
    let second = client.new_toplevel("second");
    second.toplevel.set_parent(Some(&first.toplevel));
    client.draw_toplevel(&second, GREEN);
    hide(&mut client, &first);
    first.toplevel.set_parent(Some(&second.toplevel));
    client.draw_toplevel(&first, RED);
    assert_eq!(lamina.focused_app("first").window_type, WindowType::APPLICATION);
}

#[test]
fn a_floating_window_that_hides_comes_back_in_its_place() {
    let lamina = Lamina::with_config(FREEFORM);
    let mut client = lamina.client();
    let window = client.toplevel("app", RED);
    lamina.msg("move 30 40");
    hide(&mut client, &window);
    client.draw_toplevel(&window, RED);
    assert_eq!(lamina.focused_app("app").frame, Rect::new(30, 40, OWN_SIZE.0, OWN_SIZE.1));
}

#[test]
fn the_ext_list_follows_windows_from_map_to_close() {
    let lamina = Lamina::start();
    let (mut app, mut bar) = (lamina.client(), lamina.client());
    let window = app.toplevel("app", RED);
    app.popup(&window.xdg, Rect::new(0, 0, 10, 10), BLUE);
    let toplevels = bar.bind::<list::ExtForeignToplevelListV1>();
    let entry = bar.wait_event(&toplevels, |event| match event {
        list::Event::Toplevel { toplevel } => Some(toplevel.clone()),
        _ => None,
    });
    bar.wait_event(&entry, |event| matches!(event, handle::Event::AppId { app_id } if app_id == "app"));
    window.toplevel.set_title("Renamed".into());
    app.roundtrip();
    bar.wait_event(&entry, |event| matches!(event, handle::Event::Title { title } if title == "Renamed"));
    drop(app);
    bar.wait_event(&entry, |event| matches!(event, handle::Event::Closed));
    assert_eq!(bar.events(&toplevels).len(), 1, "a popup is not listed");
    toplevels.stop();
    bar.wait_event(&toplevels, |event| matches!(event, list::Event::Finished));
}

#[test]
fn a_taskbar_that_stalls_skips_to_the_newest_title() {
    const CHANGES: usize = 1000;
    let lamina = Lamina::start();
    let (mut app, mut bar) = (lamina.client(), lamina.client());
    let window = app.toplevel("app", RED);
    let (ext, wlr) =
        (bar.bind::<list::ExtForeignToplevelListV1>(), bar.bind::<wlr_list::ZwlrForeignToplevelManagerV1>());
    let ext = bar.wait_event(&ext, |event| match event {
        list::Event::Toplevel { toplevel } => Some(toplevel.clone()),
        _ => None,
    });
    let wlr = bar.wait_event(&wlr, |event| match event {
        wlr_list::Event::Toplevel { toplevel } => Some(toplevel.clone()),
        _ => None,
    });
    for title in (0..CHANGES).map(|count| format!("{count:1000}")).chain(["last".to_owned()]) {
        window.toplevel.set_title(title);
        app.roundtrip();
    }
    bar.wait_event(&ext, |event| matches!(event, handle::Event::Title { title } if title == "last"));
    bar.wait_event(&wlr, |event| matches!(event, wlr_handle::Event::Title { title } if title == "last"));
    assert!(bar.events(&ext).iter().filter(|event| matches!(event, handle::Event::Done)).count() < CHANGES);
    assert!(bar.events(&wlr).iter().filter(|event| matches!(event, wlr_handle::Event::Done)).count() < CHANGES);
}
