//! A raw X client.

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

use super::*;

pub struct XClient {
    pub x: RustConnection,
    pub root: Window,
}

impl XClient {
    #[track_caller]
    pub fn new(lamina: &Lamina) -> Self {
        let (x, _) = RustConnection::connect(Some(&lamina.x_display())).unwrap();
        Self { root: x.setup().roots[0].root, x }
    }

    pub fn atom(&self, name: &str) -> Atom {
        self.x.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom
    }

    pub fn roundtrip(&self) {
        self.x.sync().unwrap();
    }

    /// Not yet mapped. X itself keeps it filled with its colour.
    pub fn create(&self, title: &str, at: Rect, color: u32, is_override_redirect: bool) -> Window {
        let window = self.x.generate_id().unwrap();
        let heard = EventMask::BUTTON_PRESS | EventMask::KEY_PRESS | EventMask::POINTER_MOTION;
        let options = CreateWindowAux::new()
            .background_pixel(color)
            .event_mask(heard)
            .override_redirect(u32::from(is_override_redirect));
        let (x, y, width, height) = (at.x as i16, at.y as i16, at.width as u16, at.height as u16);
        self.x
            .create_window(0, window, self.root, x, y, width, height, 0, WindowClass::INPUT_OUTPUT, 0, &options)
            .unwrap();
        self.set_text(window, "WM_NAME", title.as_bytes());
        self.set_text(window, "WM_CLASS", format!("instance\0{title}-class\0").as_bytes());
        window
    }

    pub fn map(&self, window: Window) -> Window {
        self.x.map_window(window).unwrap();
        self.roundtrip();
        window
    }

    /// A 300x200 app, once it has the focus.
    #[track_caller]
    pub fn app(&self, lamina: &Lamina, title: &str, color: u32) -> (Window, WindowReport) {
        let window = self.map(self.create(title, Rect::new(0, 0, 300, 200), color, false));
        let shown = lamina.wait_for_window(|it| it.title == title && it.focused);
        lamina.wait_for("X to give it the focus", || self.focus() == window);
        (window, shown)
    }

    pub fn set_text(&self, window: Window, name: &str, text: &[u8]) {
        self.x.change_property8(PropMode::REPLACE, window, self.atom(name), AtomEnum::STRING, text).unwrap();
        self.roundtrip();
    }

    pub fn set_words(&self, window: Window, name: &str, words: &[u32]) {
        self.x.change_property32(PropMode::REPLACE, window, self.atom(name), AtomEnum::CARDINAL, words).unwrap();
        self.roundtrip();
    }

    pub fn set_atoms(&self, window: Window, name: &str, atoms: &[&str]) {
        self.set_words(window, name, &atoms.iter().map(|name| self.atom(name)).collect::<Vec<_>>());
    }

    pub fn has_state(&self, window: Window, state: &str) -> bool {
        let states = self.x.get_property(false, window, self.atom("_NET_WM_STATE"), AtomEnum::ANY, 0, 64).unwrap();
        states.reply().unwrap().value32().into_iter().flatten().any(|atom| atom == self.atom(state))
    }

    /// Sends the window manager a message.
    pub fn ask(&self, window: Window, kind: &str, data: [u32; 5]) {
        let message = ClientMessageEvent::new(32, window, self.atom(kind), data);
        self.x.send_event(false, self.root, EventMask::SUBSTRUCTURE_REDIRECT, message).unwrap();
        self.roundtrip();
    }

    pub fn geometry(&self, window: Window) -> Rect {
        let it = self.x.get_geometry(window).unwrap().reply().unwrap();
        Rect::new(it.x.into(), it.y.into(), it.width.into(), it.height.into())
    }

    pub fn focus(&self) -> Window {
        self.x.get_input_focus().unwrap().reply().unwrap().focus
    }

    /// Skips the events before the one that is picked.
    #[track_caller]
    pub fn wait_event<T>(&self, mut pick: impl FnMut(Event) -> Option<T>) -> T {
        wait_for("an X event", || std::iter::from_fn(|| self.x.poll_for_event().unwrap()).find_map(&mut pick))
    }

    /// The window of the next press, and the position in that.
    #[track_caller]
    pub fn wait_press(&self) -> (Window, i16, i16) {
        self.wait_event(|event| {
            if let Event::ButtonPress(it) = event { Some((it.event, it.event_x, it.event_y)) } else { None }
        })
    }

    #[track_caller]
    pub fn wait_protocol(&self, name: &str) -> [u32; 5] {
        let wanted = self.atom(name);
        self.wait_event(|event| match event {
            Event::ClientMessage(it) => Some(it.data.as_data32()).filter(|data| data[0] == wanted),
            _ => None,
        })
    }

    #[track_caller]
    pub fn wait_until_disconnected(&self) {
        wait_for("the X connection to end", || self.x.sync().is_err());
    }
}
