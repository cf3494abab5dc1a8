//! Where the PIN or the password is typed.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use crate::client::{Align, InputPurpose, KeyEvent, Keysym, Length, View};
use crate::paint::Color;
use crate::shell::glyph::Glyph;
use crate::shell::theme;
use crate::wm::Size;

const MAX_CHARACTERS: usize = 256;
const MAX_DOTS: usize = 14;
const GAP: i32 = 14;
const LARGEST_KEY: i32 = 76;

pub struct Entry {
    pub root: View,
    /// One holds the two parts, and the other is hidden.
    upright: View,
    sideways: View,
    prompt: View,
    message: View,
    dots: View,
    /// It holds what has been typed on the pad too.
    field: View,
    line: View,
    switch: View,
    pad: View,
    keys: Vec<View>,
    has_pad: Cell<bool>,
    is_shut: Cell<bool>,
    /// What the gate has to say, and whether that is bad news.
    notice: RefCell<Option<(String, bool)>>,
    on_submit: Box<dyn Fn()>,
}

fn key(face: View) -> View {
    View::row().center().shrink(0.0).child(face)
}

impl Entry {
    pub fn new(on_submit: impl Fn() + 'static) -> Rc<Self> {
        let glass = Color::WHITE.with_alpha(34);
        let message = View::text("").font_size(16.0).max_lines(3).text_align(Align::Center);
        let dots = View::text("").font_size(28.0).max_lines(1).height(44).text_align(Align::Center);
        let field =
            View::text_field("Password").input_purpose(InputPurpose::Password).height(48).radius(24).width(0).grow(1.0);
        let go = key(Glyph::Enter.view(22, theme::ON_ACCENT)).size(48, 48).radius(24).background(theme::ACCENT);
        let line = View::row().gap(8).children([&field.padding_xy(20, 10).background(glass), &go]);
        let switch =
            View::text("").font_size(14.0).color(theme::ACCENT).padding_xy(18, 12).radius(20).align_self(Align::Center);
        let prompt = View::column()
            .gap(8)
            .width(300)
            .shrink(1.0)
            .justify(Align::Center)
            .children([&message, &dots, &line, &switch]);

        let digit = |digit: char| key(View::text(digit).font_size(28.0)).name(digit).background(glass);
        let mut keys: Vec<_> = ('1'..='9').map(digit).collect();
        keys.extend([
            key(Glyph::Erase.view(24, theme::TEXT)),
            digit('0'),
            key(Glyph::Enter.view(24, theme::ON_ACCENT)).background(theme::ACCENT),
        ]);
        let pad = View::column()
            .gap(GAP)
            .shrink(0.0)
            .children(keys.chunks(3).map(|row| View::row().gap(GAP + 4).children(row)));

        let fill = |view: View| view.size(Length::FILL, Length::FILL).center();
        let (upright, sideways) = (fill(View::column()).gap(GAP), fill(View::row()).gap(2 * GAP));
        let root = fill(View::stack()).children([&upright, &sideways]);
        let (has_pad, on_submit) = (Cell::new(true), Box::new(on_submit));
        let entry = Rc::new(Self {
            root,
            upright,
            sideways,
            prompt,
            message,
            dots,
            field,
            line,
            switch,
            pad,
            keys,
            has_pad,
            is_shut: Cell::new(false),
            notice: RefCell::default(),
            on_submit,
        });
        entry.connect(&go);
        entry.set_pad(true);
        entry
    }

    fn connect(self: &Rc<Self>, go: &View) {
        for (view, label) in self.keys.iter().zip("123456789<0>".chars()).chain([(go, '>')]) {
            let this = self.clone();
            view.on_click(move |_| match label {
                '<' => this.erase(),
                '>' => (this.on_submit)(),
                digit => this.append(&digit.to_string()),
            });
            view.focusable(false);
        }
        let this = self.clone();
        self.keys[9].on_long_click(move |_| drop(this.take()));
        let this = self.clone();
        self.field.on_submit(move |_| (this.on_submit)());
        let this = self.clone();
        self.field.on_change(move |_, _| this.update_message());
        let this = self.clone();
        self.switch
            .on_click(move |_| {
                this.take();
                this.set_pad(!this.has_pad.get());
            })
            .focusable(false);
        let this = self.clone();
        self.root.on_resize(move |_, size| this.arrange(size));
    }

    fn arrange(&self, size: Size) {
        if size.is_empty() {
            return;
        }
        let is_sideways = size.width > size.height && size.height < 560;
        let (used, unused) =
            if is_sideways { (&self.sideways, &self.upright) } else { (&self.upright, &self.sideways) };
        used.visible(true).set_children([&self.prompt, &self.pad]);
        unused.visible(false);
        let room = size.height - if is_sideways { GAP } else { 180 };
        let side = (room / 4 - GAP).min(size.width / 3 - 2 * GAP).clamp(32, LARGEST_KEY);
        self.keys.iter().for_each(|key| drop(key.size(side, side).radius(side / 2)));
        self.prompt.shrink(f32::from(u8::from(is_sideways))).max_width(size.width - 2 * GAP);
        // A view that is moved loses the focus.
        self.set_shown(true);
    }

    /// A keypad is for fingers.
    pub fn put_pad_away(&self) {
        if self.has_pad.get() {
            self.set_pad(false);
        }
    }

    fn set_pad(&self, has_pad: bool) {
        self.has_pad.set(has_pad);
        self.update_message();
        self.switch.set_text(if has_pad { "Use a password" } else { "Use a PIN" });
        self.pad.visible(has_pad);
        self.dots.visible(has_pad);
        self.line.visible(!has_pad);
        self.set_shown(true);
    }

    /// The on-screen keyboard comes and goes with the field's focus.
    pub fn set_shown(&self, is_shown: bool) {
        self.root.visible(is_shown);
        if is_shown && !self.has_pad.get() {
            self.field.request_focus();
        } else if self.field.is_focused() {
            self.field.clear_focus();
            self.root.window().inspect(|window| window.hide_keyboard());
        }
    }

    pub fn show_message(&self, message: Option<&str>, is_warning: bool) {
        self.notice.replace(message.map(|text| (text.to_owned(), is_warning)));
        self.update_message();
    }

    /// A warning is about the last try, so it goes as the next is typed.
    fn update_message(&self) {
        let prompt = if self.has_pad.get() { "Enter your PIN" } else { "Enter your password" };
        let is_retrying = !self.is_empty() && !self.is_shut.get();
        let notice = self.notice.borrow().clone().filter(|(_, is_warning)| !(*is_warning && is_retrying));
        let (text, is_warning) = notice.unwrap_or((prompt.to_owned(), false));
        self.message.set_text(text).color(if is_warning { theme::WARNING } else { theme::TEXT });
    }

    /// What is typed while no answer is taken must not become the start of the next.
    pub fn set_shut(&self, is_shut: bool) {
        if self.is_shut.replace(is_shut) != is_shut {
            self.pad.color(if is_shut { theme::MUTED } else { theme::TEXT });
            self.take();
        }
    }

    /// For keys that the field has not had.
    pub fn type_key(&self, key: &KeyEvent) {
        match (key.keysym, &key.text) {
            (Keysym::Return | Keysym::KP_Enter, _) => (self.on_submit)(),
            (Keysym::BackSpace, _) => self.erase(),
            (_, Some(text)) => self.append(text),
            _ => {}
        }
    }

    pub fn is_empty(&self) -> bool {
        self.field.get_text().is_empty()
    }

    pub fn take(&self) -> String {
        let typed = self.field.get_text();
        self.set("");
        typed
    }

    fn append(&self, text: &str) {
        if !self.is_shut.get() {
            self.set(&self.field.get_text().chars().chain(text.chars()).take(MAX_CHARACTERS).collect::<String>());
        }
    }

    fn erase(&self) {
        let mut typed = self.field.get_text();
        typed.pop();
        self.set(&typed);
    }

    fn set(&self, typed: &str) {
        self.field.set_text(typed);
        self.dots.set_text("•".repeat(typed.chars().count().min(MAX_DOTS)));
        self.update_message();
    }
}
