//! Carries out the commands of `lamina msg` and of key bindings.

use super::Compositor;
use super::operands::{chosen_task, chosen_window, display_after, display_named, floating_task};
use crate::config;
use crate::control::{Command, Direction, FullDump, Navigation, Reply, Request, Side, VolumeChange};
use crate::input::device_of;
use crate::process::Program;
use crate::protocol::server::lamina_shell_v1::SystemKey;
use crate::server::{Server, Splash};
use crate::wm::{DisplayId, DisplaySpec, Edge, Flags, Handle, Identity, Point, Size, WindowManager};

/// False while it would inject input that clients could not hear yet.
fn is_ready_for(server: &mut Server, command: &Command) -> bool {
    !matches!(command, Command::Input { event, .. } if !server.is_ready_for(device_of(event)))
}

impl Compositor {
    pub(super) fn next_command(&mut self) -> Option<(Request, Command)> {
        self.control.next_request(|peer, command| {
            let is_refused =
                !self.server.wm.settings().permissions.permissions_of(peer).contains(command.permissions());
            is_refused || is_ready_for(&mut self.server, command)
        })
    }

    /// Carries out a command from the control socket, if the peer may give it.
    pub fn control_request(&mut self, peer: &Identity, command: Command) -> Result<Reply, String> {
        self.server.clock.advance(&mut self.server.wm);
        let allowed =
            self.server.wm.require_of(peer, command.permissions(), &format!("lamina msg {}", name_of(&command)));
        allowed.map_err(|refusal| format!("{refusal}; this would allow it:\n{}", peer.grant_for(refusal.missing)))?;
        self.settle();
        let reply = self.execute(command, Some(peer));
        // A script's next step may reach a client before the loop comes round.
        self.settle();
        self.server.connectors.apply_power(&self.server.wm, self.backend.panels());
        reply
    }

    /// Carries out a bound command.
    pub(super) fn run_binding(&mut self, command: Command) {
        use Command::*;
        if !is_ready_for(&mut self.server, &command) {
            return self.deferred_bindings.push(command);
        }
        self.server.wm.place();
        let starts_program = matches!(command, Launch { .. } | Spawn { .. });
        match self.execute(command, None) {
            Err(cause) if starts_program => {
                tracing::warn!("{cause:?}");
                self.server.wm.announce(cause);
            }
            Err(cause) => tracing::debug!("a key binding came to nothing: {cause:?}"),
            Ok(_) => {}
        }
    }

    pub(super) fn launch_for_shell(&mut self, program: Program, splash: Splash, display: DisplayId) {
        if let Err(cause) = self.launch(program, splash, display) {
            tracing::warn!("{cause:?}");
            self.server.wm.announce(cause);
        }
    }

    fn launch(&mut self, mut program: Program, splash: Splash, display: DisplayId) -> Result<(), String> {
        // On a kiosk not even a starting window may come over the app for a program that could be refused.
        if self.server.wm.is_kiosk() {
            let pid = self.children.spawn(&program)?;
            self.server.launches.note_start(&mut self.server.wm, pid, display);
            return Ok(());
        }
        let name = program.command.first().cloned().unwrap_or_default();
        self.server.launches.launch(&mut self.server.wm, &name, splash, display, |token| {
            let variables = ["XDG_ACTIVATION_TOKEN", "DESKTOP_STARTUP_ID"];
            program.env.extend(variables.map(|variable| (variable.to_owned(), token.to_string())));
            self.children.spawn(&program)
        })
    }

    fn execute(&mut self, command: Command, peer: Option<&Identity>) -> Result<Reply, String> {
        use Command::*;
        let wm = &mut self.server.wm;
        match command {
            Windows { .. } => return Ok(Reply::Windows(wm.window_reports())),
            Dump { .. } | Inspect { .. } => {
                return Ok(Reply::Dump(Box::new(FullDump { model: wm.dump(), planes: self.backend.planes() })));
            }
            Displays { .. } => return Ok(Reply::Displays(self.describe_displays())),
            Frames { display, .. } => return self.describe_frames(display).map(Reply::Frames),
            Monkey { .. } => return Err("`lamina msg monkey` asks for its steps one by one".to_owned()),
            PlanStep { seed, step, display } => return self.plan_step(seed, step, display).map(Reply::Step),
            Screenshot { display, .. } => return self.screenshot(display).map(Reply::Picture),
            SaveScreenshot => return self.save_screenshot().map(Reply::Text),
            AddToken { window_type, display } => {
                let peer = peer.ok_or("a key binding has nowhere to print a handle")?;
                let id = wm.add_token_for(peer, window_type, display.into()).map_err(|refusal| refusal.to_string())?;
                return Ok(Reply::Text(wm.token(id).map(|token| token.handle.to_string()).unwrap_or_default()));
            }
            Plug { size } => {
                let mode = size.parse::<config::Mode>().map_err(|error| error.to_string())?;
                return self.plug(mode.size).map(Reply::Text).map_err(|error| format!("{error:#}"));
            }
            Events => {}
            Input { display, event } => {
                let display = display_named(wm, display)?;
                self.route(|input| input.inject(display, event))?;
            }
            RemoveToken { handle } => wm.remove_token(Handle::parse(&handle)).map_err(|refusal| refusal.to_string())?,
            Launch { display, command } => {
                let splash = Splash::for_program(command.first().ok_or("there is nothing to launch")?);
                let display = display_named(wm, display)?;
                self.launch(Program::new(&command), splash, display)?;
            }
            Spawn { command } => {
                let (pid, display) = (self.children.spawn(&Program::new(&command))?, wm.focused_display().id);
                self.server.launches.note_start(wm, pid, display);
            }
            Back => wm.back(),
            Home => wm.go_home(),
            Recents => wm.show_recents(),
            FocusDisplay { display, button } => {
                let id = display_named(wm, Some(display))?;
                wm.turn_to(id).then_some(()).ok_or("that display is dedicated, a mirror, or off")?;
                match button {
                    Some(Navigation::Back) => wm.back_on(id),
                    Some(Navigation::Home) => wm.go_home(),
                    Some(Navigation::Recents) => wm.show_recents(),
                    None => {}
                }
            }
            NextTask | PreviousTask => {
                wm.cycle_tasks(command == NextTask);
                // A binding's cycle ends with its chord.
                if peer.is_some() && !self.input.modifiers_held() {
                    wm.end_cycle();
                }
            }
            Focus { window } => wm.activate(chosen_window(wm, Some(window))?.id),
            Close { force, window } => wm.close_window(chosen_window(wm, window)?.id, force),
            Mode { mode, window } => wm.set_task_mode(chosen_task(wm, window)?, mode)?,
            Snap { side: Side::Left, window } => wm.snap_task(floating_task(wm, window)?, Edge::Left),
            Snap { side: Side::Right, window } => wm.snap_task(floating_task(wm, window)?, Edge::Right),
            Divider { percent } => wm.set_split_share(wm.focused_display().id, f64::from(percent) / 100.0)?,
            Move { x, y, window } => wm.move_task(floating_task(wm, window)?, Point::new(x, y)),
            Resize { width, height, window } => wm.resize_task(floating_task(wm, window)?, Size::new(width, height)),
            Maximize { window } => {
                let task = floating_task(wm, window)?;
                wm.set_maximized(task, wm.task(task).is_some_and(|task| !task.maximized));
            }
            Minimize { window } => wm.minimize_task(chosen_task(wm, window)?),
            Fullscreen { window } => {
                let window = chosen_window(wm, window)?;
                let (id, is_fullscreen) = (window.id, window.has(Flags::FULLSCREEN));
                self.server.set_fullscreen(id, !is_fullscreen);
            }
            MoveToDisplay { display, window } => {
                let task = chosen_task(wm, window)?;
                let display =
                    if display == "next" { display_after(wm, task)? } else { display_named(wm, Some(display))? };
                wm.move_task_to_display(task, display)?;
            }
            ShowBars => wm.show_bars_briefly(wm.focused_display().id),
            Keyboard { state } => wm.show_keyboard(state.applied_to(wm.is_keyboard_visible())),
            Rotate { degrees, display } => wm.rotate(display_named(wm, display)?, degrees),
            Scale { scale, display } => {
                let display = wm.display(display_named(wm, display)?).filter(|_| (0.25..=8.0).contains(&scale));
                let display = display.ok_or("a scale is from 0.25 to 8")?;
                wm.configure_display(display.id, DisplaySpec { scale, ..display.spec.clone() });
            }
            Screen { state, display: None } if state.applied_to(wm.has_screen_on()) => wm.turn_screens_on(),
            Screen { display: None, .. } => wm.set_asleep(true),
            Screen { state, display } => {
                let id = display_named(wm, display)?;
                let on = state.applied_to(wm.display(id).is_some_and(|display| display.on));
                wm.set_display_power(id, on);
                if on {
                    wm.user_activity_on(id);
                }
            }
            Lock => wm.lock_device()?,
            RotationLock { state } => wm.set_rotation_locked(state.applied_to(wm.is_rotation_locked())),
            Volume { change } => self.server.press_system_key(match change {
                VolumeChange::Up => SystemKey::VolumeUp,
                VolumeChange::Down => SystemKey::VolumeDown,
                VolumeChange::Mute => SystemKey::Mute,
            })?,
            Brightness { change } => self.server.press_system_key(match change {
                Direction::Up => SystemKey::BrightnessUp,
                Direction::Down => SystemKey::BrightnessDown,
            })?,
            Shade => self.server.press_system_key(SystemKey::Shade)?,
            Search => self.server.press_system_key(SystemKey::Search)?,
            PowerMenu => self.server.press_system_key(SystemKey::PowerMenu)?,
            Dream => wm.start_dream(),
            Unplug { display } => self.unplug(&display).map_err(|error| format!("{error:#}"))?,
            Toast { long, text } => match peer {
                Some(peer) => {
                    let held = wm.settings().permissions.permissions_of(peer);
                    let is_member = wm.is_kiosk() && self.children.service_of(peer).is_some();
                    let show = if is_member { WindowManager::show_members_toast } else { WindowManager::show_toast };
                    show(wm, peer, held, text, long).map_err(|refusal| refusal.reason)?;
                }
                None => wm.announce(text),
            },
            AnimationScale { scale } => wm.set_animation_scale(scale),
            Reload => self.reload_config()?,
            Quit => self.quit(),
        }
        Ok(Reply::Done)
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
