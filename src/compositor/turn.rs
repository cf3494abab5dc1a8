//! One turn of the loop: requests and commands, one placement pass, new scenes and frames.

use std::time::{Duration, Instant};

use super::Compositor;
use crate::input::Action;
use crate::process::Program;
use crate::server::{Handoff, Server};

#[derive(Default)]
pub(super) struct Pacing {
    /// When the next whole turn is, if nothing happens before.
    pub due: Option<Instant>,
    /// What the work after the last requests took.
    last_refresh: Duration,
}

impl Compositor {
    /// Acts on whatever has woken the loop, and brings clients and screens up to date.
    pub fn refresh(&mut self) {
        self.server.release_commits();
        self.hand_on();
        self.serve_clients();
        self.serve_commands();

        let began = Instant::now();
        self.server.bury_dead_clients();
        self.server.clock.advance(&mut self.server.wm);
        self.settle();
        if self.xwayland.is_dragging() {
            let press = self.router().x11_press();
            self.xwayland.steer_drag(&mut self.server, press);
        }
        self.router().refresh();
        // Input may have told the model of a text field or an idle inhibitor.
        self.settle();
        self.xwayland.catch_up(&mut self.server);
        self.server.catch_up(self.backend.panels());
        let scenes_due = self.draw();

        let wants_frame = self.tend_device();
        self.control.broadcast(&mut self.server.event_stream);
        let has_more = self.server.clients.flush(&mut self.server.composer);
        let due = [
            (has_more || wants_frame).then_some(began),
            self.server.clock.deadline(&self.server.wm),
            self.server.seat.idle.deadline(),
            self.server.seat.capabilities.deadline(),
            self.server.held_commits.deadline(&self.server.composer),
            self.input.deadline(&self.config),
            self.device.deadline(),
            self.xwayland.deadline(),
            scenes_due,
        ];
        self.pacing.due = due.into_iter().flatten().min();
        self.pacing.last_refresh = began.elapsed();
    }

    /// Places windows and hands on what comes of that, until nothing more does.
    pub fn settle(&mut self) {
        self.hand_on();
        self.server.settle();
        while self.hand_on() {
            self.server.settle();
        }
    }

    /// Empties the parts' queues, and says whether they had anything.
    pub(super) fn hand_on(&mut self) -> bool {
        let mut any = false;
        loop {
            // A binding comes first, as it may decide where the next key goes.
            if let Some(action) = self.input.next_action() {
                self.follow_input(action);
            } else if let Some(request) = self.server.next_input_request() {
                self.router().carry_out(request);
            } else if let Some(handoff) = self.server.handoffs.take_oldest() {
                self.follow_server(handoff);
            } else if let Some(event) = self.children.next_event() {
                self.follow_process(event);
            } else if let Some(why) = self.server.wm.take_kiosk_restart() {
                self.restart_kiosk(why);
            } else if self.server.has_back_trial_step() {
                self.server.step_back_trial(self.backend.panels());
            } else if self.xwayland.is_wanted() {
                let Self { xwayland, server, config, children, .. } = self;
                xwayland.start(server, config, |command, fds| children.spawn_helper(&Program::new(command), fds));
            } else if !self.xwayland.step(&mut self.server) {
                return any;
            }
            any = true;
        }
    }

    fn follow_input(&mut self, action: Action) {
        match action {
            Action::Run(command) => self.run_binding(command),
            Action::EndChord => self.server.wm.end_cycle(),
            Action::SwitchTerminal(number) => self.backend.switch_vt(number),
            Action::SetLeds(leds) => self.backend.set_leds(leds),
            Action::LidMoved => self.change_outputs(|_, _| ()),
        }
    }

    fn follow_server(&mut self, handoff: Handoff) {
        match handoff {
            Handoff::Connected(session) => self.place_client(session),
            Handoff::Dismissed { session, process, is_hung } => self.end_process(session, process, is_hung),
            Handoff::Launch { command, directory, splash, display } => {
                self.launch_for_shell(Program { command, directory, ..Program::default() }, splash, display)
            }
            Handoff::WithPanels(job) => job(&mut self.server, self.backend.panels()),
        }
    }

    fn serve_clients(&mut self) {
        self.server.clients.begin_turns(self.pacing.last_refresh);
        while self.server.dispatch_next() {
            self.hand_on();
        }
    }

    fn serve_commands(&mut self) {
        std::mem::take(&mut self.deferred_bindings).into_iter().for_each(|command| self.run_binding(command));
        while let Some((request, command)) = self.next_command() {
            let result = self.control_request(request.asker(), command);
            // A subscriber hears of everything after its answer, and of nothing before.
            self.control.broadcast(&mut self.server.event_stream);
            self.control.answer(request, result);
            self.control.broadcast(&mut self.server.event_stream);
        }
    }

    /// Draws the frames that are due and serves captures. Returns when to rebuild the scenes that it put off.
    fn draw(&mut self) -> Option<Instant> {
        let Server { wm, windows, composer, scenes, .. } = &mut self.server;
        let scenes_due = scenes.pace(wm, windows, composer);
        self.run_frames();
        scenes_due
    }

    pub(super) fn run_frames(&mut self) {
        self.server.prepare_frames();
        self.backend.run_frames(&mut self.server.composer);
        self.server.follow_frames(self.backend.panels());
    }
}
