//! Shorthand for the tests of the window model. They tell windows apart by title.

use lamina::protocol::client::lamina_activity_v1::{self, LaminaActivityV1};
use lamina::protocol::client::lamina_token_v1;
use lamina::protocol::client::lamina_virtual_display_v1::{self, LaminaVirtualDisplayV1};
use lamina::protocol::client::lamina_window_v1::{self, LaminaWindowV1};
pub use lamina::protocol::client::lamina_wm_v1::{ActivityFlags, DisplayFlags, LaminaWmV1};
use lamina::wm::report::{DisplayReport, NodeReport, TaskReport, WindowReport};
pub use lamina::wm::{AddError, Flags, Gravity, Rect, WindowType};
use wayland_client::protocol::wl_seat::WlSeat;
use wayland_client::protocol::wl_touch::{self, WlTouch};

pub use crate::fixture::*;

pub const FIRST: &str = "HEADLESS-1";
pub const SECOND: &str = "HEADLESS-2";
pub const SCREEN: Rect = Rect::new(0, 0, 800, 600);
/// What [`Client::bars`] leaves of [`SCREEN`].
pub const BETWEEN_BARS: Rect = Rect::new(0, 30, 800, 520);
pub const STRICT: &str = "[permissions]\nmode = \"strict\"\n";

/// A `[[grant]]` for the raw client.
pub fn grant_to_tests(permissions: &str) -> String {
    grant(&std::env::current_exe().unwrap().to_string_lossy(), permissions)
}

pub fn grant(exe: &str, permissions: &str) -> String {
    let names: Vec<_> = permissions.split_whitespace().collect();
    format!("[[grant]]\nexe = {exe:?}\npermissions = {names:?}\n")
}

/// A terminal of one colour, whose title and app id are `name`.
pub fn foot(name: &str, color: u32) -> String {
    format!("foot --app-id {name} --title {name} --override colors.background={color:06x} sleep 600")
}

pub fn middle(rect: Rect) -> (i32, i32) {
    (rect.x + rect.width / 2, rect.y + rect.height / 2)
}

pub fn set_flags(window: &LaminaWindowV1, flags: Flags) {
    let (flags, private_flags) = flags.to_words();
    window.set_flags(flags, private_flags);
}

/// Relative to the parent frame.
pub fn set_rect(window: &LaminaWindowV1, rect: Rect) {
    window.set_gravity((Gravity::TOP | Gravity::LEFT).0);
    window.set_offset(rect.x, rect.y);
    window.set_size(rect.width, rect.height);
}

fn refusal<T>(code: i32) -> Option<Result<T, AddError>> {
    Some(Err(AddError::from_value(code).unwrap()))
}

impl Lamina {
    pub fn with_two_displays(config: &str) -> Self {
        Self::builder().config(config).output("800x600").output("640x480").start()
    }

    /// It may be hidden.
    #[track_caller]
    pub fn titled(&self, title: &str) -> WindowReport {
        self.wait_for_drawn_window(|window| window.title == title)
    }

    /// Top first.
    #[track_caller]
    pub fn shown_titles(&self) -> Vec<String> {
        self.windows().into_iter().filter(|window| window.visible).map(|window| window.title).collect()
    }

    #[track_caller]
    pub fn focused_title(&self) -> String {
        self.windows().into_iter().find(|window| window.focused).map(|window| window.title).unwrap_or_default()
    }

    #[track_caller]
    pub fn display_report(&self, name: &str) -> DisplayReport {
        self.dump().displays.into_iter().find(|display| display.name == name).unwrap()
    }

    /// Top first.
    #[track_caller]
    pub fn task_reports(&self) -> Vec<TaskReport> {
        let nodes = self.dump().displays.into_iter().flat_map(|display| display.children);
        nodes.filter_map(|node| if let NodeReport::Task(task) = node { Some(task) } else { None }).collect()
    }

    /// Starts [`foot`], and waits until it shows.
    #[track_caller]
    pub fn start_foot(&self, name: &str, color: u32) -> Guest {
        let guest = self.spawn(&foot(name, color));
        self.wait_for_window(|window| window.title == name);
        guest
    }
}

/// An activity and its main window.
pub struct App {
    pub activity: LaminaActivityV1,
    pub token: String,
    pub main: NativeWindow,
}

impl Client {
    /// Gives a command, and reads and answers what comes of it.
    #[track_caller]
    pub fn command(&mut self, lamina: &Lamina, line: &str) {
        self.roundtrip();
        lamina.msg(line);
        self.roundtrip();
    }

    /// A native window with a title, drawn.
    #[track_caller]
    pub fn show(
        &mut self,
        title: &str,
        kind: WindowType,
        color: u32,
        set_up: impl FnOnce(&LaminaWindowV1),
    ) -> NativeWindow {
        self.native(kind, color, |window| {
            window.set_title(title.to_owned());
            set_up(window);
        })
    }

    #[track_caller]
    pub fn result_of(&mut self, kind: WindowType, set_up: impl FnOnce(&LaminaWindowV1)) -> Result<(), AddError> {
        self.try_native(kind, set_up).map(drop).map_err(|(code, reason)| {
            assert!(!reason.is_empty());
            AddError::from_value(code).unwrap()
        })
    }

    #[track_caller]
    pub fn try_activity(
        &mut self,
        caller: Option<&App>,
        display: Option<&str>,
        flags: ActivityFlags,
    ) -> Result<(LaminaActivityV1, String), AddError> {
        let (manager, caller) = (self.bind::<LaminaWmV1>(), caller.map(|caller| &caller.activity));
        let activity = manager.start_activity("native".into(), caller, display.map(Into::into), flags, &self.qh, ());
        self.wait_event(&activity, |event| match event {
            lamina_activity_v1::Event::Started { handle } => Some(Ok((activity.clone(), handle.clone()))),
            lamina_activity_v1::Event::Refused { code, .. } => refusal(*code),
            _ => None,
        })
    }

    #[track_caller]
    pub fn app_in(
        &mut self,
        (activity, token): (LaminaActivityV1, String),
        title: &str,
        color: u32,
        set_up: impl FnOnce(&LaminaWindowV1),
    ) -> App {
        let main = self.show(title, WindowType::BASE_APPLICATION, color, |window| {
            window.set_token(Some(token.clone()));
            set_up(window);
        });
        App { activity, token, main }
    }

    /// A native app in a new task.
    #[track_caller]
    pub fn app_with(&mut self, title: &str, color: u32, flags: Flags) -> App {
        let activity = self.activity(title);
        self.app_in(activity, title, color, |window| set_flags(window, flags))
    }

    #[track_caller]
    pub fn app(&mut self, title: &str, color: u32) -> App {
        self.app_with(title, color, Flags::empty())
    }

    #[track_caller]
    pub fn home(&mut self, color: u32) -> App {
        let activity = self.try_activity(None, None, ActivityFlags::Home).unwrap();
        self.app_in(activity, "home", color, |_| {})
    }

    #[track_caller]
    pub fn activity_state(&mut self, app: &App) -> lamina_activity_v1::State {
        self.roundtrip();
        self.wait_event(&app.activity, |event| match event {
            lamina_activity_v1::Event::State { state } => state.into_result().ok(),
            _ => None,
        })
    }

    #[track_caller]
    pub fn try_token(&mut self, kind: WindowType, display: Option<&str>) -> Result<String, AddError> {
        let token = self.bind::<LaminaWmV1>().add_token(kind.0, display.map(Into::into), &self.qh, ());
        self.wait_event(&token, |event| match event {
            lamina_token_v1::Event::Added { handle } => Some(Ok(handle.clone())),
            lamina_token_v1::Event::Refused { code, .. } => refusal(*code),
            _ => None,
        })
    }

    /// A window of a type that needs a token, under a new one.
    #[track_caller]
    pub fn show_with_token(&mut self, title: &str, kind: WindowType, color: u32) -> NativeWindow {
        let token = self.try_token(kind, None).ok();
        self.show(title, kind, color, |window| window.set_token(token))
    }

    /// A 200x100 virtual display, and its name.
    #[track_caller]
    pub fn try_virtual_display(
        &mut self,
        flags: DisplayFlags,
        mirror: Option<&str>,
    ) -> Result<(LaminaVirtualDisplayV1, String), AddError> {
        let manager = self.bind::<LaminaWmV1>();
        let display = manager.create_virtual_display(200, 100, flags, mirror.map(Into::into), &self.qh, ());
        self.wait_event(&display, |event| match event {
            lamina_virtual_display_v1::Event::Created { name } => Some(Ok((display.clone(), name.clone()))),
            lamina_virtual_display_v1::Event::Refused { code, .. } => refusal(*code),
            _ => None,
        })
    }

    /// A white status bar of 30 pixels and a yellow navigation bar of 50.
    #[track_caller]
    pub fn bars(&mut self) {
        for (title, kind, color, gravity, height) in [
            ("status", WindowType::STATUS_BAR, WHITE, Gravity::TOP, 30),
            ("navigation", WindowType::NAVIGATION_BAR, YELLOW, Gravity::BOTTOM, 50),
        ] {
            self.show(title, kind, color, |window| {
                window.set_gravity(gravity.0);
                window.set_size(-1, height);
            });
        }
    }

    /// Waits until the compositor has removed a window, and returns why.
    #[track_caller]
    pub fn wait_removed(&mut self, window: &NativeWindow) -> String {
        self.wait_event(&window.window, |event| match event {
            lamina_window_v1::Event::Removed { reason } => Some(reason.clone()),
            _ => None,
        })
    }

    pub fn touchscreen(&mut self) -> WlTouch {
        self.bind::<WlSeat>().get_touch(&self.qh, ())
    }

    /// Taps, and returns where in its surfaces this client was touched.
    #[track_caller]
    pub fn tap_at(&mut self, lamina: &Lamina, touch: &WlTouch, x: i32, y: i32) -> Vec<(i32, i32)> {
        self.command(lamina, &format!("input tap {x} {y}"));
        let down = |event| match event {
            wl_touch::Event::Down { x, y, .. } => Some((x.round() as i32, y.round() as i32)),
            _ => None,
        };
        self.take_events(touch).into_iter().filter_map(down).collect()
    }
}

pub fn rgb(color: lamina::paint::Color) -> u32 {
    u32::from_be_bytes([0, color.r, color.g, color.b])
}
