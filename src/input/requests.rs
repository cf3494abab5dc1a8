//! What clients and the model ask of input, by way of the server.

use smithay::input::keyboard::Keysym;

use super::{Router, Source, Spot, now, now_in_microseconds};
use crate::config::{Chord, Modifiers};
use crate::server::seat::{InputRequest, VirtualEvent};

impl Router<'_> {
    pub fn carry_out(&mut self, request: InputRequest) {
        match request {
            InputRequest::Virtual(device, event) => self.follow_virtual_device(Source::Virtual(device), event),
            InputRequest::WindowDrag { surface, serial, window, grip } => {
                self.begin_window_drag(&surface, serial, window, grip)
            }
            InputRequest::Drag { drag, icon, serial } => self.start_drag(*drag, icon, serial),
            InputRequest::DragIconMoved { surface, by } => self.move_drag_icon(&surface, by),
            InputRequest::SurfaceGone(surface) => self.let_go_of(&surface),
            InputRequest::BackKey => {
                let mut rules = self.wm.focus().into_iter().flat_map(|focus| self.wm.rules_matching(focus));
                let by_rule = rules.find_map(|place| self.config.back_by_rule.get(place)?.key);
                drop(rules);
                let harmless = |chord| match chord == Chord::ALT_LEFT && self.wm.back_could_edit() {
                    true => Chord { modifiers: Modifiers::empty(), keysym: Keysym::XF86_Back },
                    false => chord,
                };
                by_rule
                    .unwrap_or(self.config.windowing.back_key.map(harmless))
                    .into_iter()
                    .for_each(|chord| self.send_chord(chord))
            }
            InputRequest::EscapeKey => self.send_chord(Chord { modifiers: Modifiers::empty(), keysym: Keysym::Escape }),
        }
    }

    fn follow_virtual_device(&mut self, source: Source, event: VirtualEvent) {
        use VirtualEvent::{Button, MoveBy, MoveTo, Scroll};
        if matches!(event, MoveBy(_) | MoveTo { .. } | Button { .. } | Scroll(_)) {
            self.note_mouse(source.clone());
        }
        match event {
            VirtualEvent::Keymap(keymap) => self.set_keymap(source, keymap),
            VirtualEvent::Key { key, pressed } => self.key(&source, key, pressed, now()),
            VirtualEvent::Modifiers(masks) => self.set_modifiers(&source, masks),
            VirtualEvent::MoveBy(delta) => self.move_pointer_by(delta, delta, now_in_microseconds()),
            VirtualEvent::MoveTo { display, fractions } => {
                // Such a client sees the display as it is captured, which is as it lies on the panel.
                let on_display = display.and_then(|display| Spot::on_panel(self.wm, display, fractions));
                if let Some(spot) = on_display.or_else(|| Spot::at_fraction(self.wm, fractions)) {
                    self.move_pointer_to(spot, now());
                }
            }
            VirtualEvent::Button { button, pressed } => self.pointer_button(&source, button, pressed, now()),
            VirtualEvent::Scroll(frame) => self.scroll(&frame),
            VirtualEvent::Barred => {
                self.release_source(&source);
                self.forget_mouse(&source);
            }
            VirtualEvent::Gone => self.remove_source(&source),
        }
    }
}
