//! Random arguments: mostly plausible, sometimes extreme.

use std::time::Duration;

use fastrand::Rng;

use super::*;

pub const APP_IDS: [&str; 4] = ["a", "b", "c", "osk"];
pub const DISPLAY_NAMES: [&str; 3] = ["ONE", "TWO", "THREE"];

pub trait Values {
    fn rng(&mut self) -> &mut Rng;

    fn one_in(&mut self, chances: u8) -> bool {
        self.rng().u8(..chances) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng().usize(..choices.len())].clone()
    }

    fn sometimes<T>(&mut self, chances: u8, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.one_in(chances).then(|| make(self))
    }

    fn length(&mut self) -> i32 {
        if self.one_in(10) {
            self.pick(&[i32::MIN, -100_001, -1, 0, 1, 100_000, i32::MAX])
        } else {
            self.rng().i32(0..700)
        }
    }

    fn fraction(&mut self) -> f32 {
        if self.one_in(8) { self.pick(&[f32::NAN, f32::INFINITY, -7.0, 0.0, 1e30]) } else { self.rng().f32() }
    }

    fn size(&mut self) -> Size {
        Size::new(self.length(), self.length())
    }

    fn point(&mut self) -> Point {
        Point::new(self.length(), self.length())
    }

    fn position(&mut self) -> (f64, f64) {
        let extreme = self.sometimes(20, |values| values.pick(&[f64::NAN, f64::MAX, f64::NEG_INFINITY, -3e9]));
        (extreme.unwrap_or(self.rng().f64() * 800.0), f64::from(self.length()))
    }

    fn insets(&mut self) -> Insets {
        Insets { left: self.length(), top: self.length(), right: self.length(), bottom: self.length() }
    }

    fn sides(&mut self) -> Sides {
        Sides::from_bits_truncate(self.rng().u32(..))
    }

    fn extent(&mut self) -> Extent {
        let fixed = Extent::Fixed(self.length());
        self.pick(&[Extent::Match, Extent::Match, Extent::Wrap, fixed])
    }

    fn flags(&mut self) -> Flags {
        (0..self.rng().u8(..4)).map(|_| self.pick(Flags::NAMED).1).collect()
    }

    fn permissions(&mut self) -> Permissions {
        Permissions::from_bits_truncate(self.rng().u32(..) | self.rng().u32(..))
    }

    fn window_type(&mut self) -> WindowType {
        use WindowType as T;
        match self.rng().u8(..20) {
            0 => T(self.pick(&[i32::MIN, 0, 50, 100, 1500, 2999, 3000])),
            1..7 => self.pick(&[T::BASE_APPLICATION, T::BASE_APPLICATION, T::APPLICATION, T::APPLICATION_PANEL]),
            7..11 => self.pick(&[T::STATUS_BAR, T::NAVIGATION_BAR, T::INPUT_METHOD, T::TOAST, T::WALLPAPER, T::DREAM]),
            _ => self.pick(&T::all().collect::<Vec<_>>()),
        }
    }

    fn soft_input(&mut self) -> SoftInputMode {
        SoftInputMode { state: self.pick(SoftInputState::ALL), adjust: self.pick(SoftInputAdjust::ALL) }
    }

    fn params(&mut self, window_type: WindowType) -> LayoutParams {
        let plain = LayoutParams { flags: self.flags(), ..LayoutParams::new(window_type) };
        match self.rng().u8(..3) {
            0 => plain,
            1 => LayoutParams {
                height: Extent::Fixed(40),
                gravity: self.pick(&[Gravity::TOP, Gravity::BOTTOM]),
                ..plain
            },
            _ => LayoutParams {
                width: self.extent(),
                height: self.extent(),
                gravity: Gravity(self.rng().u32(..)),
                x: self.length(),
                y: self.length(),
                horizontal_margin: self.fraction(),
                vertical_margin: self.fraction(),
                alpha: self.fraction(),
                dim_amount: self.fraction(),
                soft_input: self.soft_input(),
                fit_insets: self.sometimes(3, |values| FitInsets {
                    types: InsetTypes::from_bits_truncate(values.rng().u32(..)),
                    sides: values.sides(),
                    ignore_visibility: values.one_in(2),
                }),
                provided_insets: self.sometimes(6, |v| ProvidedInsets { edge: v.pick(Edge::ALL), size: v.length() }),
                cutout_mode: self.pick(CutoutMode::ALL),
                orientation: self.sometimes(3, |values| values.pick(Orientation::ALL)).unwrap_or_default(),
                hide_timeout_ms: self.sometimes(2, |values| values.length() as u32),
                title: "é".repeat(self.pick(&[1, 600])),
                ..plain
            },
        }
    }

    fn hints(&mut self) -> Hints {
        let unusual = |values: &mut Self| Hints {
            title: values.pick(&APP_IDS).to_owned(),
            flags: values.flags(),
            soft_input: values.soft_input(),
            orientation: values.pick(Orientation::ALL),
            modal: values.one_in(2),
        };
        self.sometimes(2, unusual).unwrap_or_default()
    }

    fn layer(&mut self) -> LayerSpec {
        let anchoring = if self.one_in(2) {
            let sides = Sides::LEFT | Sides::RIGHT | self.pick(&[Sides::TOP, Sides::BOTTOM]);
            Anchoring { sides, size: Size::new(0, 50), margin: Insets::NONE, exclusive_zone: self.pick(&[0, 50]) }
        } else {
            Anchoring { sides: self.sides(), size: self.size(), margin: self.insets(), exclusive_zone: self.length() }
        };
        LayerSpec {
            layer: self.pick(&[ShellLayer::Background, ShellLayer::Bottom, ShellLayer::Top, ShellLayer::Overlay]),
            anchoring,
            interactivity: self.pick(&[Interactivity::None, Interactivity::Exclusive, Interactivity::OnDemand]),
        }
    }

    fn identity(&mut self) -> Identity {
        Identity {
            pid: self.rng().i32(2..100),
            uid: self.pick(&[UID, UID, UID, UID + 1]),
            exe: Some(self.pick(&APP_IDS).into()),
            sandbox_app_id: None,
        }
    }

    fn identity_match(&mut self) -> IdentityMatch {
        IdentityMatch {
            exe: self.sometimes(2, |values| values.pick(&APP_IDS).into()),
            uid: self.sometimes(2, |_| UID),
            sandbox_app_id: self.sometimes(6, |values| values.pick(&APP_IDS).to_owned()),
        }
    }

    fn rule(&mut self) -> Rule {
        Rule {
            app_id: Some(self.pick(&APP_IDS).to_owned()),
            title: self.sometimes(6, |_| "*a".to_owned()),
            client: self.identity_match(),
            window_type: self.sometimes(3, Self::window_type),
            flags: self.flags(),
            display: self.sometimes(3, |values| values.pick(&DISPLAY_NAMES).to_owned()),
            size: self.sometimes(3, |values| (values.extent(), values.extent())),
            gravity: self.sometimes(4, |values| Gravity(values.rng().u32(..))),
            offset: self.sometimes(4, |values| (values.length(), values.length())),
            alpha: self.sometimes(4, Self::fraction),
            soft_input: self.sometimes(4, |values| values.pick(SoftInputAdjust::ALL)),
            orientation: self.sometimes(4, |values| values.pick(Orientation::ALL)),
            mode: self.sometimes(3, |values| values.pick(WindowingMode::ALL)),
            home: self.one_in(4),
        }
    }

    fn settings(&mut self) -> Settings {
        let grant = |values: &mut Self| Grant { to: values.identity_match(), permissions: values.permissions() };
        let seconds = |values: &mut Self| Duration::from_secs(values.pick(&[0, 5, 60, u64::MAX]));
        Settings {
            permissions: PermissionPolicy {
                mode: if self.one_in(4) { PermissionMode::Strict } else { PermissionMode::Open },
                own_uid: UID,
                grants: (0..4).map(|_| grant(self)).collect(),
            },
            rules: (0..self.rng().u8(..4)).map(|_| self.rule()).collect(),
            windowing_mode: self.pick(&[WindowingMode::Fullscreen, WindowingMode::Freeform]),
            animation_scale: self.fraction(),
            edge_gestures: !self.one_in(4),
            dream_after: self.sometimes(3, seconds),
            screen_off_after: self.sometimes(3, seconds),
        }
    }

    fn display_traits(&mut self) -> DisplayTraits {
        DisplayTraits {
            role: if self.one_in(3) { DisplayRole::Dedicated } else { DisplayRole::General },
            fixed_rotation: self.one_in(3),
            auto_rotate: self.one_in(2),
            mirror: self.sometimes(6, |values| values.pick(&DISPLAY_NAMES).to_owned()),
            ..DisplayTraits::default()
        }
    }

    fn display_spec(&mut self, name: &str) -> DisplaySpec {
        let panels = [(800, 600), (800, 600), (480, 800), (1, 1), (16_384, 3)];
        let (width, height) = self.pick(&panels);
        DisplaySpec {
            scale: self.pick(&[1.0, 1.0, 1.0, 1.5, 0.0, f64::NAN, 1e9]),
            rotation: self.pick(Rotation::ALL),
            position: self.sometimes(2, |values| if values.one_in(2) { Point::default() } else { values.point() }),
            cutout: self.sometimes(6, Self::insets).unwrap_or(Insets::on(Edge::Top, self.pick(&[0, 30]))),
            default: self.one_in(4),
            ..DisplaySpec::new(name, Size::new(width, height))
        }
    }
}
