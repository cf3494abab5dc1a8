//! Android's z-order, in the window list and in pixels.

use WindowType as T;
use lamina::protocol::client::lamina_window_v1::{InsetType, Side};
use lamina::wm::TokenRule;

use crate::policy::support::*;

/// Bottom first. Of the types that share a place, the newest is on top.
const ORDER: &str = "wallpaper application-media application-media-overlay base-application
    application-panel,application-attached-dialog application-sub-panel application-above-sub-panel
    application,drawn-application dream phone,dock-divider,qs-dialog,presentation search-bar input-consumer
    system-dialog toast priority-phone application-overlay system-alert input-method input-method-dialog status-bar
    status-bar-additional keyguard notification-shade status-bar-sub-panel keyguard-dialog voice-interaction-starting
    voice-interaction volume-overlay system-overlay navigation-bar navigation-bar-panel screenshot system-error
    magnification-overlay display-overlay drag accessibility-overlay accessibility-magnification-overlay
    secure-system-overlay boot-progress pointer";
const STEP: i32 = 12;

fn place_of(kind: T) -> Option<usize> {
    ORDER.split_whitespace().position(|place| place.split(',').any(|name| kind.name() == Some(name)))
}

/// The windows form a staircase, each narrower than the one that should be below it. One that is
/// too high hides a step.
struct Staircase {
    client: Client,
    /// Bottom first.
    expected: Vec<T>,
    activity: String,
    parent: Option<String>,
}

impl Staircase {
    fn step_of(&self, kind: T) -> (i32, u32) {
        let rank = self.expected.iter().position(|other| *other == kind).unwrap();
        (640 - rank as i32 * STEP, 0x40_0040 + 0x500 * rank as u32)
    }

    fn add(&mut self, kind: T) -> NativeWindow {
        let (width, color) = self.step_of(kind);
        let token = match kind.token_rule() {
            TokenRule::Activity => Some(self.activity.clone()),
            TokenRule::Required => Some(self.client.try_token(kind, Some(SECOND)).unwrap()),
            TokenRule::Parent | TokenRule::Optional => None,
        };
        let added = self.client.show(&kind.to_string(), kind, color, |window| {
            window.set_token(token);
            window.set_parent(self.parent.clone());
            window.set_display(Some(SECOND.into()));
            window.set_fit_insets(InsetType::empty(), Side::all(), 0);
            set_rect(window, Rect::new(0, 0, width, 8));
            // The keyboard stays in its layer with nothing to type into, and trusted overlays stay opaque.
            set_flags(window, Flags::NOT_FOCUSABLE | Flags::TRUSTED_OVERLAY);
        });
        if kind == T::BASE_APPLICATION {
            self.parent = Some(added.handle.clone());
        }
        added
    }

    fn hidden_steps(&self, lamina: &Lamina) -> Vec<T> {
        let screenshot = lamina.screenshot_of(SECOND);
        let is_hidden = |kind: &T| screenshot.pixel(self.step_of(*kind).0 - 1, 4) != self.step_of(*kind).1;
        self.expected.iter().copied().filter(is_hidden).collect()
    }
}

#[test]
fn every_type_in_shuffled_order_finds_its_layer() {
    let (mut types, left_out): (Vec<_>, Vec<_>) = T::all().partition(|kind| place_of(*kind).is_some());
    assert_eq!(left_out, [T::APPLICATION_STARTING, T::STATUS_BAR_PANEL, T::PRIVATE_PRESENTATION]);
    for seed in 0..2 {
        fastrand::Rng::with_seed(seed).shuffle(&mut types);
        let first_of_family = types.iter().position(|kind| kind.is_sub_window() || *kind == T::BASE_APPLICATION);
        let parent = types.iter().position(|kind| *kind == T::BASE_APPLICATION);
        types.swap(first_of_family.unwrap(), parent.unwrap());
        let mut expected = types.clone();
        expected.sort_by_key(|kind| place_of(*kind));

        let lamina = Lamina::with_two_displays("");
        let mut client = lamina.client();
        let activity = client.try_activity(None, Some(SECOND), ActivityFlags::empty()).unwrap().1;
        let mut stairs = Staircase { client, expected: expected.clone(), activity, parent: None };
        let windows: Vec<_> = types.iter().map(|kind| (*kind, stairs.add(*kind))).collect();
        let remove = |kind| windows.iter().find(|(other, _)| *other == kind).unwrap().1.window.remove();

        let listed = lamina.windows();
        assert_eq!(listed.iter().rev().map(|window| window.window_type).collect::<Vec<_>>(), expected);
        assert!(listed.is_sorted_by(|above, below| above.layer >= below.layer));
        assert_eq!(stairs.hidden_steps(&lamina), expected[..expected.iter().position(|t| *t == T::KEYGUARD).unwrap()]);

        remove(T::KEYGUARD);
        remove(T::TOAST);
        lamina.wait_for("every step to show before the toast's time is up", || {
            let toast = stairs.add(T::TOAST);
            let hidden = stairs.hidden_steps(&lamina);
            toast.window.remove();
            eprintln!("hidden: {hidden:?}");
            hidden == [T::DREAM, T::KEYGUARD]
        });
        lamina.msg("dream");
        assert!(!stairs.hidden_steps(&lamina).contains(&T::DREAM));
    }
}

#[test]
fn an_overlay_sits_lower_without_the_internal_permission() {
    let lamina = Lamina::with_config(&(STRICT.to_owned() + &grant_to_tests("system-alert-window")));
    let mut client = lamina.client();
    assert_eq!(client.result_of(T::SYSTEM_ALERT, |_| {}), Err(AddError::PermissionDenied));
    let overlay = wayland_protocols_wlr::layer_shell::v1::client::zwlr_layer_shell_v1::Layer::Overlay;
    client.layer(overlay, "alert", RED, |layer| layer.set_size(50, 50));
    let window = lamina.wait_for_window(|_| true);
    assert_eq!((window.window_type, window.layer), (T::APPLICATION_OVERLAY, 111_000));
}
