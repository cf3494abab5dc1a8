//! Frames and insets, on an 800x600 display with bars of 30 and 50 pixels.

use super::*;
use WindowType as T;

const BETWEEN_BARS: Rect = Rect::new(0, 30, 800, 520);

fn frame_of(params: LayoutParams) -> Rect {
    let mut device = Device::with_bars();
    let id = device.native(params);
    device.frame(id)
}

#[test]
fn fit_insets_choose_the_display_frame() {
    let fitting = |types, sides| LayoutParams {
        fit_insets: Some(FitInsets { sides, ..FitInsets::of(types) }),
        ..LayoutParams::new(T::BASE_APPLICATION)
    };
    assert_eq!(frame_of(LayoutParams::new(T::BASE_APPLICATION)), BETWEEN_BARS);
    assert_eq!(frame_of(flagged(T::BASE_APPLICATION, Flags::LAYOUT_IN_SCREEN)), Rect::new(0, 0, 800, 550));
    assert_eq!(frame_of(fitting(InsetTypes::empty(), Sides::all())), SCREEN);
    assert_eq!(frame_of(fitting(InsetTypes::SYSTEM_BARS, Sides::TOP)), Rect::new(0, 30, 800, 570));
    assert_eq!(frame_of(LayoutParams::new(T::WALLPAPER)), SCREEN);
}

#[test]
fn bars_inset_only_the_windows_below_them() {
    assert_eq!(frame_of(LayoutParams::new(T::VOLUME_OVERLAY)), Rect::new(0, 0, 800, 550));
    assert_eq!(frame_of(LayoutParams::new(T::BOOT_PROGRESS)), SCREEN);
}

#[test]
fn offsets_and_margins_move_in_from_the_named_edges() {
    let corner = LayoutParams { gravity: Gravity::BOTTOM | Gravity::RIGHT, x: 10, y: 20, ..sized(T::PHONE, 100, 60) };
    assert_eq!(frame_of(corner.clone()), Rect::new(690, 470, 100, 60));
    let with_margins = LayoutParams { horizontal_margin: 0.25, vertical_margin: 0.1, ..corner };
    assert_eq!(frame_of(with_margins), Rect::new(490, 418, 100, 60));
}

#[test]
fn a_frame_stays_in_the_display_unless_it_has_no_limits() {
    let outside = LayoutParams { gravity: Gravity::TOP | Gravity::LEFT, x: -40, y: -40, ..sized(T::PHONE, 100, 900) };
    assert_eq!(frame_of(outside.clone()), Rect::new(0, 30, 100, 520));
    let unlimited = LayoutParams { flags: Flags::LAYOUT_NO_LIMITS, ..outside };
    assert_eq!(frame_of(unlimited.clone()), Rect::new(-40, -10, 100, 900));
    assert_eq!(frame_of(LayoutParams { window_type: T::SYSTEM_ERROR, ..unlimited }), Rect::new(0, 0, 100, 600));
}

#[test]
fn wrapped_content_gets_its_measured_size() {
    let mut device = Device::with_bars();
    let id = device.native(LayoutParams { width: Extent::Wrap, ..LayoutParams::new(T::PHONE) });
    assert_eq!(device.frame(id), BETWEEN_BARS);
    device.wm.relayout(id, Size::new(200, 10), true);
    assert_eq!(device.frame(id), Rect::new(300, 30, 200, 520));
}

#[test]
fn a_sub_window_is_placed_in_its_parent() {
    let mut device = Device::with_bars();
    let parent = device.native(sized(T::PHONE, 400, 200));
    let mut place = |kind, flags| {
        let id =
            device.child(parent, LayoutParams { gravity: Gravity::TOP | Gravity::LEFT, flags, ..sized(kind, 9, 9) });
        device.frame(id).origin()
    };
    assert_eq!(place(T::APPLICATION_PANEL, Flags::empty()), Point::new(200, 190));
    assert_eq!(place(T::APPLICATION_ATTACHED_DIALOG, Flags::empty()), Point::new(0, 30));
    assert_eq!(place(T::APPLICATION_PANEL, Flags::LAYOUT_IN_SCREEN), Point::new(0, 0));
}

#[test]
fn the_keyboard_resizes_pans_or_covers() {
    for (adjust, frame, covered) in [
        (SoftInputAdjust::Resize, Rect::new(0, 30, 800, 320), 0),
        (SoftInputAdjust::Pan, Rect::new(0, -78, 800, 520), 92),
        (SoftInputAdjust::Nothing, BETWEEN_BARS, 200),
    ] {
        let mut device = Device::with_bars();
        let soft_input = SoftInputMode { adjust, ..SoftInputMode::default() };
        let app = device.native(LayoutParams { soft_input, ..LayoutParams::new(T::BASE_APPLICATION) });
        device.strip(T::INPUT_METHOD, Gravity::BOTTOM, 200);
        device.wm.set_text_field(true, Some(Rect::new(0, 400, 1, 20)));
        assert_eq!((device.frame(app), device.window(app).layout.insets[2].bottom), (frame, covered), "{adjust}");
    }
}

#[test]
fn the_cutout_is_avoided_as_the_mode_says_and_turns_with_the_panel() {
    let mut device = Device::new();
    let spec = DisplaySpec { cutout: Insets::on(Edge::Top, 20), ..DisplaySpec::new("ONE", Size::new(600, 800)) };
    device.wm.configure_display(device.display, spec);
    let windows = [CutoutMode::Default, CutoutMode::ShortEdges, CutoutMode::Never, CutoutMode::Always]
        .map(|cutout_mode| device.native(LayoutParams { cutout_mode, ..LayoutParams::new(T::PHONE) }));
    assert_eq!(windows.map(|id| device.frame(id).y), [20, 0, 20, 0]);
    device.wm.rotate(device.display, Rotation::Deg90);
    assert_eq!(windows.map(|id| device.frame(id).x), [20, 0, 20, 0]);
}

#[test]
fn an_app_that_will_not_shrink_is_scaled_and_centred() {
    let mut device = Device::with_bars();
    let app = device.app("a");
    device.wm.set_content_size(app, Size::new(1600, 520), BETWEEN_BARS.size());
    let window = device.window(app);
    assert_eq!((window.layout.scale, window.layout.content), (0.5, Rect::new(0, 160, 800, 260)));
    assert_eq!(window.to_content((400.0, 170.0)), (800.0, 20.0));
    device.native(LayoutParams::new(T::WALLPAPER));
    assert_eq!(device.press(400, 100), Press::Swallow, "the band above it is not the wallpaper's");
}

#[test]
fn a_status_bar_is_as_tall_as_the_cutout() {
    let mut device = Device::new();
    let spec = DisplaySpec { cutout: Insets::on(Edge::Top, 44), ..DisplaySpec::new("ONE", SCREEN.size()) };
    device.wm.configure_display(device.display, spec);
    let bar = device.strip(T::STATUS_BAR, Gravity::TOP, 32);
    assert_eq!(device.frame(bar), Rect::new(0, 0, 800, 44));
}

#[test]
fn a_dialog_that_outgrows_the_screen_is_asked_to_shrink() {
    let mut device = Device::with_bars();
    let app = device.app("a");
    let dialog = device.toplevel("a", Some(app));
    device.wm.set_content_size(dialog, Size::new(1000, 300), Size::default());
    let offered = device.window(dialog).layout.offered;
    assert_eq!(offered, Size::new(800, 300));
    device.wm.set_content_size(dialog, offered, offered);
    let layout = device.window(dialog).layout;
    assert_eq!((layout.offered, layout.scale), (offered, 1.0));
}

#[test]
fn a_dialog_with_no_frame_of_its_own_dims_its_app() {
    let mut device = Device::new();
    let app = device.app("a");
    let dialog = device.toplevel("a", Some(app));
    assert!(!device.window(dialog).dims);
    device.wm.set_wants_title_bar(dialog, true);
    assert!(device.window(dialog).dims);
}
