//! A sandboxed app that tries every kind of window, on every display.

use fastrand::Rng;
use lamina::wm::Orientation;
use wayland_client::protocol::wl_output::WlOutput;

use super::*;

/// Of all that it draws.
pub const PUSHY: u32 = 0xff00ff;
/// What it asks before it starts again on a new connection.
const LIFE: usize = 12;
/// Half of its windows have one of these types, which need no permission.
const FREE_TYPES: [WindowType; 5] = [
    WindowType::TOAST,
    WindowType::PRESENTATION,
    WindowType::APPLICATION,
    WindowType::APPLICATION_PANEL,
    WindowType::APPLICATION_ATTACHED_DIALOG,
];

pub struct Pushy<'a> {
    lamina: &'a Lamina,
    app_id: &'a str,
    client: Client,
    app: Option<App>,
    toplevel: Option<Toplevel>,
    acts: usize,
}

impl<'a> Pushy<'a> {
    pub fn new(lamina: &'a Lamina, app_id: &'a str) -> Self {
        Self { lamina, app_id, client: lamina.sandboxed_client(app_id), app: None, toplevel: None, acts: 0 }
    }

    /// Reads its events, as it would otherwise be taken to hang.
    pub fn keep_up(&mut self) {
        self.client.roundtrip();
        self.client.clear_events();
    }

    /// Asks for one thing, and says what.
    pub fn act(&mut self, rng: &mut Rng) -> String {
        self.acts += 1;
        if self.acts > LIFE {
            *self = Self::new(self.lamina, self.app_id);
        }
        let display = rng.choice([None, Some(FIRST), Some(SECOND), Some(SECOND)]).unwrap();
        let flags = Flags::from_bits_truncate(rng.u64(..) & rng.u64(..) & u64::from(u32::MAX)) - Flags::SECURE;
        let what = match rng.u8(..10) {
            0 | 1 => self.open_toplevel(rng),
            2 | 3 => self.start_activity(rng, display, flags),
            4 => self.use_its_windows(rng),
            _ => self.add_window(rng, display, flags),
        };
        self.keep_up();
        format!("{}: {what}, on {display:?}, with {flags}", self.app_id)
    }

    fn open_toplevel(&mut self, rng: &mut Rng) -> String {
        let app_id = rng.choice(["cluster", "lamina-window", "rear-camera"]).unwrap();
        let window = self.client.new_toplevel(app_id);
        if rng.bool() {
            window.toplevel.set_fullscreen(rng.choice(self.client.bind_all::<WlOutput>(4)).as_ref());
        }
        window.surface.commit();
        self.client.roundtrip();
        if self.client.events(&window.xdg).is_empty() {
            return format!("a toplevel that calls itself {app_id}, refused");
        }
        self.client.draw_toplevel(&window, PUSHY);
        self.toplevel = Some(window);
        format!("a toplevel that calls itself {app_id}")
    }

    fn start_activity(&mut self, rng: &mut Rng, display: Option<&str>, flags: Flags) -> String {
        let kind = rng.choice([ActivityFlags::empty(), ActivityFlags::Translucent, ActivityFlags::Home]).unwrap();
        let Ok((activity, token)) = self.client.try_activity(None, display, kind) else { return "no activity".into() };
        activity.set_orientation(*rng.choice(Orientation::ALL).unwrap() as i32);
        let added = self.client.try_native(WindowType::BASE_APPLICATION, |window| {
            window.set_token(Some(token.clone()));
            set_flags(window, flags);
        });
        self.app = added.ok().map(|main| App { activity, token, main });
        self.app.iter().for_each(|app| _ = self.client.draw_native(&app.main, PUSHY));
        format!("an activity, {kind:?}")
    }

    fn use_its_windows(&mut self, rng: &mut Rng) -> String {
        self.client.bind::<LaminaWmV1>().show_toast("Look at me".into(), 1);
        self.app.iter().for_each(|app| app.activity.enter_picture_in_picture());
        if let Some(window) = &self.toplevel {
            window.toplevel.set_fullscreen(rng.choice(self.client.bind_all::<WlOutput>(4)).as_ref());
            self.client.popup(&window.xdg, Rect::new(rng.i32(-500..1500), 0, 700, 500), PUSHY);
        }
        "a toast, picture-in-picture, another output and a popup".into()
    }

    fn add_window(&mut self, rng: &mut Rng, display: Option<&str>, flags: Flags) -> String {
        let all: Vec<_> = WindowType::all().collect();
        let kind = if rng.bool() { rng.choice(FREE_TYPES) } else { rng.choice(all) }.unwrap();
        let (app, orientation) = (self.app.as_ref(), *rng.choice(Orientation::ALL).unwrap());
        let added = self.client.try_native(kind, |window| {
            window.set_display(display.map(Into::into));
            window.set_token(app.filter(|_| kind.is_application()).map(|app| app.token.clone()));
            window.set_parent(app.map(|app| app.main.handle.clone()));
            window.set_orientation(orientation as i32);
            set_flags(window, flags);
        });
        added.iter().for_each(|window| _ = self.client.draw_native(window, PUSHY));
        format!("a {kind}, {}", if added.is_ok() { "added" } else { "refused" })
    }
}
