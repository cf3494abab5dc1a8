//! Connects the focused text field to the input method, through text-input-v3.

use std::cell::RefCell;

use wayland_client::protocol::wl_surface::WlSurface;
use wayland_protocols::wp::text_input::zv3::client::zwp_text_input_v3::{
    ChangeCause, ContentHint, Event, ZwpTextInputV3,
};

use super::view::{Composition, FieldState, View};
use super::window::WindowList;

pub(super) struct TextInput {
    proxy: Option<ZwpTextInputV3>,
    state: RefCell<State>,
}

#[derive(Default)]
struct State {
    entered: Option<WlSurface>,
    /// The field that input is enabled for, and what the input method was last told about it.
    active: Option<(View, FieldState)>,
    pending: Composition,
    changed_by_input_method: bool,
    restart: bool,
}

impl TextInput {
    pub fn new(proxy: Option<ZwpTextInputV3>) -> Self {
        Self { proxy, state: RefCell::default() }
    }

    /// Enables input afresh, which brings back an on-screen keyboard that the user closed.
    pub fn restart(&self) {
        self.state.borrow_mut().restart = true;
    }

    pub fn handle(&self, event: Event) {
        let mut input = self.state.borrow_mut();
        match event {
            Event::Enter { surface } => (input.entered, input.restart) = (Some(surface), true),
            Event::Leave { .. } => {
                input.entered = None;
                input.pending = Composition::default();
            }
            Event::PreeditString { text, cursor_begin, .. } => {
                input.pending.preedit = text.unwrap_or_default();
                input.pending.preedit_cursor = cursor_begin.try_into().ok();
            }
            Event::CommitString { text } => input.pending.commit = text.unwrap_or_default(),
            Event::DeleteSurroundingText { before_length, after_length } => {
                (input.pending.delete_before, input.pending.delete_after) =
                    (before_length as usize, after_length as usize);
            }
            Event::Done { .. } => {
                let edit = std::mem::take(&mut input.pending);
                let field = input.active.as_ref().map(|(field, _)| field.clone());
                input.changed_by_input_method = true;
                drop(input);
                field.inspect(|field| field.compose(&edit));
            }
            _ => {}
        }
    }

    /// Tells the input method whatever has changed since it last heard.
    pub fn update(&self, windows: &WindowList) {
        let input = &mut *self.state.borrow_mut();
        let Some(proxy) = &self.proxy else { return };
        let window = input.entered.as_ref().and_then(|surface| windows.with_surface(surface));
        let field = window.and_then(|window| window.view().focused_view()).filter(View::is_text_field);
        let restart = std::mem::take(&mut input.restart);
        let by_input_method = std::mem::take(&mut input.changed_by_input_method);

        if let Some((previous, _)) = input.active.take_if(|(active, _)| restart || Some(&*active) != field.as_ref()) {
            proxy.disable();
            proxy.commit();
            previous.compose(&Composition::default());
        }
        let Some((field, state)) = field.and_then(|field| field.field_state().map(|state| (field, state))) else {
            return;
        };
        match &input.active {
            Some((_, sent)) if *sent == state => return,
            Some(_) => {}
            None => proxy.enable(),
        }
        let hint =
            if state.is_secret { ContentHint::HiddenText | ContentHint::SensitiveData } else { ContentHint::None };
        proxy.set_surrounding_text(state.surrounding.clone(), state.cursor as i32, state.anchor as i32);
        proxy.set_text_change_cause(if by_input_method { ChangeCause::InputMethod } else { ChangeCause::Other });
        proxy.set_content_type(hint, state.purpose);
        proxy.set_cursor_rectangle(state.caret.x, state.caret.y, state.caret.width, state.caret.height);
        proxy.commit();
        input.active = Some((field, state));
    }
}
