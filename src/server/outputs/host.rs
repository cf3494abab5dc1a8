//! The server as a back end sees it.

use smithay::backend::input::{InputBackend, InputEvent};
use smithay::output::Output;

use crate::backend::{Backend, Host};
use crate::compose::Composer;
use crate::server::State;

impl Host for State {
    fn graphics(&mut self) -> (&mut Backend, &mut Composer) {
        (&mut self.backend, &mut self.composer)
    }

    fn output_added(&mut self, output: &Output) {
        self.connect_output(output);
    }

    fn output_changed(&mut self, output: &Output) {
        self.follow_output(output);
    }

    fn output_removed(&mut self, output: &Output) {
        self.disconnect_output(output);
    }

    fn input<B: InputBackend + 'static>(&mut self, event: InputEvent<B>) {
        self.process_input(event);
    }

    fn input_on<B: InputBackend + 'static>(&mut self, output: &Output, event: InputEvent<B>) {
        match self.outputs.connector(output).and_then(|connector| connector.display) {
            Some(display) => self.process_input_on(display, event),
            None => self.process_input(event),
        }
    }

    fn session_changed(&mut self, is_active: bool) {
        self.outputs.is_session_active = is_active;
        self.release_input();
        self.sync_outputs();
    }

    fn focus_lost(&mut self) {
        self.release_input();
    }

    fn quit(&mut self) {
        Self::quit(self);
    }
}
