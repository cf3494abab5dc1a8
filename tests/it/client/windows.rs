//! Adding, updating and removing windows.

use lamina::client::{AddError, DisplayFlags, Error, Flags, Handle, Permissions, Rect, Size, WindowEvent};

use super::*;

#[test]
fn a_view_is_added_updated_and_removed() {
    let app = App::start();
    let view = block(RED);
    let window = app.wm.add_view(&view, overlay(100, 50)).unwrap();
    assert_eq!(app.until_pixel(0, 0, RED).count(RED), 100 * 50);
    assert!(matches!(app.wm.add_view(&view, overlay(1, 1)), Err(Error::AlreadyAdded)));

    app.wm.update_view_layout(&view, LayoutParams { x: 200, y: 100, ..overlay(60, 70) }).unwrap();
    assert_eq!(app.until_pixel(259, 169, RED).count(RED), 60 * 70);
    assert_eq!(window.frame(), Rect::new(200, 100, 60, 70));

    app.wm.remove_view(&view).unwrap();
    app.wm.run().unwrap();
    app.until_pixel(200, 100, BLACK);
    assert!(app.lamina.windows().is_empty());
    assert!(matches!(app.wm.remove_view(&view), Err(Error::NotAdded)));
}

#[test]
fn a_refusal_names_its_cause_and_leaves_nothing_registered() {
    let app = App::start();
    let view = block(GREEN);
    let refused = [
        (app.wm.clone(), WindowType::APPLICATION, AddError::BadAppToken),
        (app.wm.with_parent(Handle(7)), WindowType::APPLICATION_PANEL, AddError::BadSubwindowToken),
        (app.wm.on_display("nowhere"), WindowType::APPLICATION_OVERLAY, AddError::InvalidDisplay),
        (app.wm.for_type(WindowType::PHONE), WindowType::APPLICATION_OVERLAY, AddError::InvalidType),
    ];
    for (wm, window_type, expected) in refused {
        let Err(Error::Refused { code, reason }) = wm.add_view(&view, LayoutParams::new(window_type)) else {
            panic!("{window_type} was not refused");
        };
        assert_eq!(code, expected, "{reason}");
        assert!(!reason.is_empty());
        assert!(view.window().is_none() && app.wm.windows().is_empty() && app.lamina.windows().is_empty());
    }
    let window = app.wm.add_view(&view, overlay(40, 40)).unwrap();
    app.until_pixel(0, 0, GREEN);

    let refusal = window.update(LayoutParams::new(WindowType::PHONE)).unwrap_err();
    assert_eq!((refusal.code(), window.params()), (Some(AddError::InvalidType), overlay(40, 40)));
    window.update(overlay(80, 80)).unwrap();
    app.until_pixel(79, 79, GREEN);
}

#[test]
fn a_missing_permission_is_named() {
    let app = App::on(Lamina::with_config("[permissions]\nmode = \"strict\""));
    assert_eq!(app.wm.permissions(), Permissions::empty());
    let refusal = app.wm.add_view(&block(RED), overlay(10, 10)).unwrap_err();
    assert_eq!(refusal.code(), Some(AddError::PermissionDenied));
    assert!(refusal.to_string().contains("system-alert-window"), "{refusal}");
    assert_eq!(app.wm.add_token(WindowType::WALLPAPER).unwrap_err().code(), Some(AddError::PermissionDenied));
}

#[test]
fn a_wrapping_window_follows_its_content() {
    let app = App::start();
    let content = block(BLUE).size(50, 20);
    let params = LayoutParams { width: Extent::Wrap, height: Extent::Wrap, ..overlay(0, 0) };
    let window = app.wm.add_view(&block(RED).padding(5).child(&content), params).unwrap();
    app.until_pixel(5, 5, BLUE);
    assert_eq!((window.frame(), window.stats().frames), (Rect::new(0, 0, 60, 30), 1));

    content.size(90, 40);
    app.until_pixel(94, 44, BLUE);
    assert_eq!(window.frame(), Rect::new(0, 0, 100, 50));
    window.update(overlay(300, 200)).unwrap();
    app.until_pixel(299, 199, RED);
}

#[test]
fn a_window_goes_with_its_token_and_its_view_can_return() {
    let (app, log) = (App::start(), Log::default());
    let (token, view) = (app.wm.add_token(WindowType::WALLPAPER).unwrap(), block(YELLOW));
    let window = app.wm.with_token(token).add_view(&view, LayoutParams::new(WindowType::WALLPAPER)).unwrap();
    let removals = log.clone();
    window.on_event(move |_, event| {
        if let WindowEvent::Removed(_) = event {
            removals.push("removed");
        }
    });
    app.until_pixel(400, 300, YELLOW);
    app.wm.remove_token(token);
    app.until("the removal", || log.has("removed"));
    assert!(!window.is_added() && app.wm.windows().is_empty());

    app.wm.add_view(&view, overlay(10, 10)).unwrap();
    assert_eq!(app.until_pixel(0, 0, YELLOW).count(YELLOW), 100);
}

#[test]
fn a_hidden_window_comes_back_up_to_date() {
    let app = App::start();
    let view = block(RED);
    let window = app.wm.add_view(&view, overlay(50, 50)).unwrap();
    app.until_pixel(0, 0, RED);
    window.set_visible(false);
    app.until_pixel(0, 0, BLACK);
    view.background(Color::hex(BLUE));
    window.set_visible(true);
    app.until_pixel(49, 49, BLUE);
    assert_eq!(window.stats().frames, 2);
}

#[test]
fn a_program_brings_its_own_buffers() {
    let app = App::start();
    let window = app.wm.add_surface(overlay(120, 80)).unwrap();
    let mut buffer = app.wm.create_buffer(Size::new(1, 1)).unwrap();
    buffer.pixels().copy_from_slice(&[0xff, 0, 0, 0xff]);
    window.on_event(move |window, event| {
        if let WindowEvent::Frame(_) = event {
            window.present(&buffer);
        }
    });
    assert_eq!(app.until_pixel(60, 40, BLUE).count(BLUE), 120 * 80);
    assert!(app.wm.create_buffer(Size::new(i32::MAX, 2)).is_err());
}

#[test]
fn a_presentation_goes_to_a_display_that_is_plugged_in_later() {
    let app = App::start();
    let name = app.lamina.msg("plug 320x240").trim().to_owned();
    let display = app.until("the display", || app.wm.on_display(&name).display());
    assert!(display.flags.contains(DisplayFlags::Presentation) && display.size == Size::new(320, 240));
    let params = LayoutParams { flags: Flags::NOT_FOCUSABLE, ..LayoutParams::new(WindowType::PRESENTATION) };
    let window = app.wm.on_display(&name).add_view(&block(GREEN), params).unwrap();
    app.until("the slide", || app.lamina.screenshot_of(&name).count(GREEN) == 320 * 240);
    app.msg(&format!("unplug {name}"));
    app.until("the removal", || !window.is_added() && app.wm.displays().len() == 1);
}

#[test]
fn a_private_virtual_display_can_be_drawn_on_and_captured() {
    let app = App::start();
    let size = Size::new(64, 48);
    let display = app.wm.create_virtual_display(size, DisplayFlags::Private, None).unwrap();
    app.wm
        .on_display(display.name())
        .add_view(&block(RED), LayoutParams::new(WindowType::PRIVATE_PRESENTATION))
        .unwrap();
    let mut buffer = app.wm.create_buffer(size).unwrap();
    app.until("the capture to be red", || {
        display.capture(&mut buffer).unwrap();
        Screenshot(buffer.to_pixmap()).count(RED) == 64 * 48
    });
}

#[test]
fn the_loop_ends_with_an_error_when_the_compositor_quits() {
    let mut app = App::start();
    app.show(&block(RED));
    app.lamina.msg("quit");
    assert!(matches!(app.wm.run(), Err(Error::Disconnected(_))));
    assert!(matches!(app.wm.add_view(&block(RED), overlay(1, 1)), Err(Error::Disconnected(_))));
    assert!(app.lamina.wait_for_exit().status.success());
}

#[test]
fn a_window_dumps_its_view_tree() {
    let app = App::start();
    let row = View::row().height(30).child(View::button("O\u{1b}K", |_| {}).size(80, 30).min_height(0).request_focus());
    let root = View::column().name("root").padding(10).child(row).child(View::list().visible(false));
    let window = app.wm.add_view(&root, LayoutParams { title: "Tree".into(), ..overlay(200, 100) }).unwrap();
    app.until("a frame", || window.stats().frames > 0);
    let expected = r#"window application-overlay "Tree" 0,0 200x100 scale=1
column #root 0,0 200x100
├─ row 10,10 180x30
│  └─ text "O\u{1b}K" 10,10 80x30 clickable focused
└─ list 0,0 0x0 scroll=0/0 hidden
"#;
    assert_eq!(window.dump(), expected);
}
