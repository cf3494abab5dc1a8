//! The compositor as a back end sees it.

use smithay::backend::input::{InputBackend, InputEvent};
use smithay::output::Output;

use super::Compositor;
use crate::backend::{Backend, Host};
use crate::compose::Composer;

impl Host for Compositor {
    fn graphics(&mut self) -> (&mut Backend, &mut Composer) {
        (&mut self.backend, &mut self.server.composer)
    }

    fn output_added(&mut self, output: &Output) {
        self.change_outputs(|outputs, config| outputs.connect(output, config));
        self.report_unmatched_displays();
    }

    fn output_changed(&mut self, output: &Output) {
        self.change_outputs(|outputs, _| outputs.follow(output));
    }

    fn output_removed(&mut self, output: &Output) {
        self.change_outputs(|outputs, _| outputs.disconnect(output));
    }

    fn renderer_changed(&mut self) {
        self.server.offer_dmabufs(self.backend.panels());
    }

    fn device_mounted(&mut self, device: String, output: String) {
        self.input.note_mount(device, output);
    }

    fn input<B: InputBackend + 'static>(&mut self, event: InputEvent<B>) {
        self.route(|input| input.process(None, event));
    }

    fn input_on<B: InputBackend + 'static>(&mut self, output: &Output, event: InputEvent<B>) {
        let display = self.server.connectors.display_of(output);
        self.route(|input| input.process(display, event));
    }

    fn session_changed(&mut self, is_active: bool) {
        self.route(|input| input.release_devices());
        self.change_outputs(|outputs, _| outputs.set_session_active(is_active));
    }

    fn focus_lost(&mut self) {
        self.route(|input| input.release_devices());
    }

    fn quit(&mut self) {
        Self::quit(self);
    }
}
