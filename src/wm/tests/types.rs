//! The type table, and the order that follows from it.

use super::*;
use WindowType as T;

/// Android 13's system types by layer, lowest first, for an owner that holds `internal-system-window`.
const LAYERS: [(i32, &[i32]); 35] = [
    (1, &[2013]),
    (2, &[2023]),
    (3, &[2002, 2014, 2030, 2034, 2035, 2037]),
    (4, &[2001]),
    (5, &[2022]),
    (6, &[2008]),
    (7, &[2005]),
    (8, &[2007]),
    (9, &[]),
    (10, &[]),
    (11, &[2038]),
    (12, &[2003]),
    (13, &[2011]),
    (14, &[2012]),
    (15, &[2000]),
    (16, &[2041]),
    (17, &[2004, 2040]),
    (18, &[2017]),
    (19, &[2009]),
    (20, &[2033]),
    (21, &[2031]),
    (22, &[2020]),
    (23, &[2006]),
    (24, &[2019]),
    (25, &[2024]),
    (26, &[2036]),
    (27, &[2010]),
    (28, &[2027]),
    (29, &[2026]),
    (30, &[2016]),
    (31, &[2032]),
    (32, &[2039]),
    (33, &[2015]),
    (34, &[2021]),
    (35, &[2018]),
];

fn values(holds: impl Fn(T) -> bool) -> Vec<i32> {
    T::all().filter(|kind| holds(*kind)).map(|kind| kind.0).collect()
}

#[test]
fn layers_are_androids() {
    for (layer, types) in LAYERS {
        assert_eq!(values(|kind| kind.0 >= 2000 && kind.layer(true) == layer), types, "layer {layer}");
    }
    let lowered = T::all().filter(|kind| kind.layer(false) != kind.layer(true));
    assert_eq!(lowered.map(|kind| (kind.0, kind.layer(false))).collect::<Vec<_>>(), [(2003, 9), (2006, 10), (2010, 9)]);
    assert_eq!(base_layer(T::APPLICATION.layer(false)), 21_000);
    assert_eq!((1000..=1005).map(|value| T(value).sub_layer()).collect::<Vec<_>>(), [1, -2, 2, 1, -1, 3]);
}

#[test]
fn tokens_permissions_and_traits_are_androids() {
    assert_eq!(T::all().count(), 49, "Android's 48, and dream");
    assert_eq!(values(|kind| kind.token_rule() == TokenRule::Required), [2005, 2011, 2013, 2023, 2031, 2032, 2035]);
    assert_eq!(values(T::is_singleton), [2000, 2004, 2019, 2040]);
    assert_eq!(values(T::is_alert), [2002, 2003, 2006, 2007, 2010, 2038]);
    let needing = |permission| values(|kind| kind.permissions().contains(permission));
    assert_eq!(needing(Permissions::STATUS_BAR_SERVICE), [2000, 2017, 2019, 2024, 2033, 2040, 2041]);
    assert_eq!(needing(Permissions::SYSTEM_ALERT_WINDOW), [2038]);
    let free = values(|kind| kind.0 >= 2000 && kind.permissions().is_empty());
    assert_eq!(free, [2005, 2011, 2013, 2023, 2030, 2031, 2032, 2035, 2037]);
}

#[test]
fn a_type_is_found_by_name_or_number() {
    assert!(T::all().is_sorted(), "the table is searched by bisection");
    assert!(T::all().all(|kind| kind.to_string().parse() == Ok(kind)));
    for text in ["2000", "status-bar", "TYPE_STATUS_BAR"] {
        assert_eq!(text.parse(), Ok(T::STATUS_BAR));
    }
    assert_eq!("staus-bar".parse::<T>().unwrap_err().nearest, Some("status-bar"));
}

#[test]
fn a_number_without_a_name_is_the_plainest_of_its_range() {
    assert_eq!((T(2999).layer(true), T(2999).permissions()), (3, Permissions::INTERNAL_SYSTEM_WINDOW));
    assert_eq!((T(99).token_rule(), T(1999).token_rule()), (TokenRule::Activity, TokenRule::Parent));
    assert!([-1, 0, 100, 999, 3000].into_iter().all(|value| T(value).class().is_none()));
}

#[test]
fn sub_windows_spread_out_from_their_parent() {
    let mut device = Device::new();
    let parent = device.app("a");
    let kinds = [1000, 1001, 1005, 1001, 1002, 1004, 1003];
    let [panel, media, highest, newer_media, sub_panel, overlay, dialog] =
        kinds.map(|kind| device.child(parent, LayoutParams::new(T(kind))));
    assert_eq!(device.shown(), [highest, sub_panel, dialog, panel, parent, overlay, media, newer_media]);
}

#[test]
fn the_main_window_is_lowest_in_its_activity() {
    let mut device = Device::new();
    let token = TokenRef::Id(device.activity());
    let [older, newer, main] = [T::APPLICATION, T::DRAWN_APPLICATION, T::BASE_APPLICATION]
        .map(|kind| device.show(AddRequest { token, ..device.request(LayoutParams::new(kind)) }));
    assert_eq!(device.shown(), [newer, older, main]);
}

#[test]
fn a_window_sorts_by_its_tokens_type() {
    let mut device = Device::new();
    let token = TokenRef::Id(device.wm.add_token(device.client, T::PHONE, DisplayRef::Focused).unwrap());
    let middle = device.native(LayoutParams::new(T::SYSTEM_DIALOG));
    let [high, low] = [T::BOOT_PROGRESS, T::SEARCH_BAR]
        .map(|kind| device.show(AddRequest { token, ..device.request(LayoutParams::new(kind)) }));
    let newest = device.native(LayoutParams::new(T::SYSTEM_DIALOG));
    assert_eq!(device.shown(), [newest, middle, high, low]);
}

#[test]
fn the_shade_is_above_the_keyguard_whichever_came_first() {
    let mut device = Device::new();
    let [shade, keyguard] = [T::NOTIFICATION_SHADE, T::KEYGUARD].map(|kind| device.native(LayoutParams::new(kind)));
    assert_eq!(device.shown(), [shade, keyguard]);
}

#[test]
fn the_keyboard_stacks_directly_above_its_target_and_never_has_focus() {
    let mut device = Device::new();
    let app = device.app("a");
    let panel = device.child(app, flagged(T::APPLICATION_PANEL, Flags::NOT_FOCUSABLE));
    let overlay = device.native(flagged(T::APPLICATION_OVERLAY, Flags::NOT_FOCUSABLE));
    let keyboard = device.strip(T::INPUT_METHOD, Gravity::BOTTOM, 200);
    let preview = device.child(keyboard, LayoutParams::new(T::APPLICATION_PANEL));
    assert_eq!(device.shown(), [overlay, panel, preview, keyboard, app]);
    assert_eq!(device.focus(), Some(app));
}
