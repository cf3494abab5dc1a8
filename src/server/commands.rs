//! Carries out the commands of `lamina msg` and of key bindings.

use super::State;
use super::launch::Splash;
use crate::config;
use crate::control::{Command, Reply};
use crate::process::Program;
use crate::wm::{DisplayId, DisplaySpec, Flags, Handle, Identity, Point, Size, TaskId, Window, WindowId};

impl State {
    /// Carries out a command from the control socket, if the peer may give it.
    pub fn control_request(&mut self, peer: &Identity, command: Command) -> Result<Reply, String> {
        self.advance_clock();
        let allowed = self.wm.require_of(peer, command.permissions(), &format!("lamina msg {}", name_of(&command)));
        allowed.map_err(|refusal| format!("{refusal}; this would allow it:\n{}", peer.grant_for(refusal.missing)))?;
        self.settle();
        let reply = self.execute(command, Some(peer));
        // A script's next step may reach a client before the loop comes round.
        self.settle();
        reply
    }

    /// Carries out a bound command.
    pub fn run_command(&mut self, command: Command) {
        use Command::*;
        self.wm.place();
        let starts_program = matches!(command, Launch { .. } | Spawn { .. });
        match self.execute(command, None) {
            Err(cause) if starts_program => {
                tracing::warn!("{cause:?}");
                self.wm.announce(cause);
            }
            Err(cause) => tracing::debug!("a key binding came to nothing: {cause:?}"),
            Ok(_) => {}
        }
    }

    fn execute(&mut self, command: Command, peer: Option<&Identity>) -> Result<Reply, String> {
        use Command::*;
        match command {
            Windows { .. } => return Ok(Reply::Windows(self.wm.window_reports())),
            Dump { .. } | Inspect { .. } => return Ok(Reply::Dump(Box::new(self.wm.dump()))),
            Screenshot { display, .. } => {
                let display = self.display_named(display)?;
                self.update_scenes();
                return self.screenshot(display).map(Reply::Picture).map_err(|error| format!("{error:#}"));
            }
            AddToken { window_type, display } => {
                let peer = peer.ok_or("a key binding has nowhere to print a handle")?;
                let id =
                    self.wm.add_token_for(peer, window_type, display.into()).map_err(|refusal| refusal.to_string())?;
                return Ok(Reply::Text(self.wm.token(id).map(|token| token.handle.to_string()).unwrap_or_default()));
            }
            Plug { size } => {
                let mode = size.parse::<config::Mode>().map_err(|error| error.to_string())?;
                return self.plug(mode.size).map(Reply::Text).map_err(|error| format!("{error:#}"));
            }
            Events => {}
            Input { display, event } => self.inject(self.display_named(display)?, event)?,
            RemoveToken { handle } => {
                self.wm.remove_token(Handle::parse(&handle)).map_err(|refusal| refusal.to_string())?
            }
            Launch { display, command } => {
                let splash = Splash::for_program(command.first().ok_or("there is nothing to launch")?);
                self.launch(Program::new(&command), splash, self.display_named(display)?)?;
            }
            Spawn { command } => drop(self.spawn(Program::new(&command))?),
            Back => self.wm.back(),
            Home => self.wm.go_home(),
            Recents => self.wm.show_recents(),
            NextTask | PreviousTask => {
                self.wm.cycle_tasks(command == NextTask);
                if !self.input.modifiers_held() {
                    self.wm.end_cycle();
                }
            }
            Focus { window } => self.wm.activate(self.chosen_window(Some(window))?.id),
            Close { force, window } => self.wm.close_window(self.chosen_window(window)?.id, force),
            Mode { mode, window } => self.wm.set_task_mode(self.chosen_task(window)?, mode)?,
            Divider { percent } => self.wm.set_split_share(self.wm.focused_display().id, f64::from(percent) / 100.0)?,
            Move { x, y, window } => self.wm.move_task(self.floating_task(window)?, Point::new(x, y)),
            Resize { width, height, window } => {
                self.wm.resize_task(self.floating_task(window)?, Size::new(width, height))
            }
            Maximize { window } => {
                let task = self.floating_task(window)?;
                self.wm.set_maximized(task, self.wm.task(task).is_some_and(|task| !task.maximized));
            }
            Minimize { window } => self.wm.minimize_task(self.chosen_task(window)?),
            Fullscreen { window } => {
                let window = self.chosen_window(window)?;
                self.set_fullscreen(window.id, !window.has(Flags::FULLSCREEN));
            }
            MoveToDisplay { display, window } => {
                let task = self.chosen_task(window)?;
                let display =
                    if display == "next" { self.display_after(task)? } else { self.display_named(Some(display))? };
                self.wm.move_task_to_display(task, display)?;
            }
            ShowBars => self.wm.show_bars_briefly(self.wm.focused_display().id),
            Keyboard { state } => self.wm.show_keyboard(state.applied_to(self.wm.is_keyboard_visible())),
            Rotate { degrees, display } => self.wm.rotate(self.display_named(display)?, degrees),
            Scale { scale, display } => {
                let display = self.wm.display(self.display_named(display)?).filter(|_| (0.25..=8.0).contains(&scale));
                let display = display.ok_or("a scale is from 0.25 to 8")?;
                self.wm.configure_display(display.id, DisplaySpec { scale, ..display.spec.clone() });
            }
            Screen { state } => self.wm.set_asleep(!state.applied_to(!self.wm.is_asleep())),
            Dream => self.wm.start_dream(),
            Unplug { display } => self.unplug(&display).map_err(|error| format!("{error:#}"))?,
            Toast { long, text } => match peer {
                Some(peer) => {
                    let held = self.wm.settings().permissions.permissions_of(peer);
                    self.wm.show_toast(peer, held, text, long).map_err(|refusal| refusal.reason)?;
                }
                None => self.wm.announce(text),
            },
            AnimationScale { scale } => self.wm.set_animation_scale(scale),
            Reload => self.reload_config()?,
            Quit => self.quit(),
        }
        Ok(Reply::Done)
    }

    fn display_named(&self, name: Option<String>) -> Result<DisplayId, String> {
        let Some(name) = name else { return Ok(self.wm.focused_display().id) };
        self.wm.display_named(&name).map(|display| display.id).ok_or_else(|| {
            let names: Vec<_> = self.wm.displays().map(|display| display.name()).collect();
            format!("there is no display {name:?}; there is {}", names.join(", "))
        })
    }

    fn display_after(&self, task: TaskId) -> Result<DisplayId, String> {
        let outputs: Vec<_> =
            self.wm.displays().filter(|display| display.is_physical()).map(|display| display.id).collect();
        let place = outputs.iter().position(|id| self.wm.task(task).is_some_and(|task| task.display == *id));
        outputs
            .iter()
            .cycle()
            .nth(place.map_or(0, |place| place + 1))
            .copied()
            .ok_or_else(|| "no output is connected".to_owned())
    }

    /// The window with this id, or else the one in front.
    fn chosen_window(&self, id: Option<u64>) -> Result<&Window, String> {
        let window = match id {
            Some(id) => self.wm.window(WindowId(id)).ok_or_else(|| format!("there is no window {id}"))?,
            None => {
                self.wm.focus().or_else(|| self.wm.main_window(self.wm.front_task()?)).ok_or("no window has focus")?
            }
        };
        Ok(self.wm.root_of(window))
    }

    fn chosen_task(&self, window: Option<u64>) -> Result<TaskId, String> {
        let task =
            self.wm.task_of(self.chosen_window(window)?).or_else(|| self.wm.front_task().filter(|_| window.is_none()));
        Ok(task.ok_or("the window is in no task")?.id)
    }

    fn floating_task(&self, window: Option<u64>) -> Result<TaskId, String> {
        let task = self.wm.task(self.chosen_task(window)?).filter(|task| task.floats());
        Ok(task.ok_or("the task does not float; try `lamina msg mode freeform` first")?.id)
    }
}

/// A command's name as it is typed.
fn name_of(command: &Command) -> String {
    match serde_json::to_value(command) {
        Ok(serde_json::Value::String(name)) => name,
        Ok(serde_json::Value::Object(fields)) => fields.into_iter().next().map(|(name, _)| name).unwrap_or_default(),
        _ => String::new(),
    }
}
