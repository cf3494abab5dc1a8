//! Every public operation of the model, with random arguments and ids that may be stale.

use std::time::Duration;

use fastrand::Rng;

use super::values::{APP_IDS, DISPLAY_NAMES, Values};
use super::*;

/// Picks one of a few related operations, and runs it.
type Group = fn(&mut Driver);

pub struct Driver {
    pub wm: WindowManager,
    pub rng: Rng,
    /// Every session that was ever opened.
    pub sessions: Vec<SessionId>,
    pub log: Vec<String>,
    layers: IdMap<WindowId, LayerSpec>,
    parked: Vec<ParkedDisplay>,
    /// How likely each group of operations is. It differs between runs, so that some go deep.
    weights: Vec<Group>,
}

impl Values for Driver {
    fn rng(&mut self) -> &mut Rng {
        &mut self.rng
    }
}

/// Calls a method of the model with arguments that are worked out first, and logs the call.
macro_rules! call {
    ($driver:ident.$method:ident($($argument:expr),*)) => { call!(@ $driver $method [] $($argument,)*) };
    (@ $driver:ident $method:ident [$($known:ident)*] $next:expr, $($rest:expr,)*) => {{
        let argument = $next;
        call!(@ $driver $method [$($known)* argument] $($rest,)*)
    }};
    (@ $driver:ident $method:ident [$($known:ident)*]) => {{
        $driver.log.push(format!("{}{:?}", stringify!($method), ($(&$known,)*)));
        $driver.wm.$method($($known),*)
    }};
}

fn accepts(window: &Window, (x, y): (f64, f64)) -> bool {
    let size = window.layout.frame.size();
    (0.0..f64::from(size.width)).contains(&x) && (0.0..f64::from(size.height)).contains(&y)
}

impl Driver {
    pub fn new(seed: u64) -> Self {
        let (wm, rng) = (Device::new().wm, Rng::with_seed(seed));
        let sessions = wm.sessions.keys().copied().collect();
        let mut driver = Self {
            wm,
            rng,
            sessions,
            log: Vec::new(),
            layers: IdMap::default(),
            parked: Vec::new(),
            weights: Vec::new(),
        };
        let groups: [(Group, u8); 12] = [
            (Self::change_sessions, 2),
            (Self::change_tokens, 8),
            (Self::add_native, 12),
            (Self::add_ordinary, 12),
            (Self::change_window, 12),
            (Self::change_task, 10),
            (Self::navigate, 6),
            (Self::touch, 10),
            (Self::change_lock, 2),
            (Self::change_displays, 8),
            (Self::change_time_and_settings, 4),
            (Self::change_launches, 4),
        ];
        for (group, most) in groups {
            driver.weights.extend(std::iter::repeat_n(group, usize::from(driver.rng.u8(most / 4..=most))));
        }
        let settings = driver.settings();
        driver.wm.set_settings(settings);
        (0..3).for_each(|_| driver.open_session());
        driver
    }

    pub fn step(&mut self) {
        let group = self.weights[self.rng.usize(..self.weights.len())];
        group(self);
    }

    /// Mostly a live id, and often the newest.
    fn among<Id: Copy + Ord + From<u64>>(&mut self, mut live: Vec<Id>) -> Id {
        live.sort();
        match live.last() {
            Some(newest) if self.one_in(3) => *newest,
            Some(_) if !self.one_in(15) => self.pick(&live),
            _ => Id::from(self.rng.u64(..60)),
        }
    }

    /// Never the compositor's own, which no client speaks for.
    fn session(&mut self) -> SessionId {
        let id = self.among(self.wm.sessions.keys().copied().filter(|id| *id != self.wm.system).collect());
        if id == self.wm.system { SessionId(0) } else { id }
    }

    fn window(&mut self) -> WindowId {
        self.among(self.wm.windows.keys().copied().collect())
    }

    fn window_where(&mut self, suits: impl Fn(&Window) -> bool) -> WindowId {
        let id = self.among(self.wm.windows.values().filter(|window| suits(window)).map(|w| w.id).collect());
        if self.wm.window(id).is_none_or(suits) { id } else { WindowId(0) }
    }

    fn token(&mut self) -> TokenId {
        let activities = !self.one_in(3);
        self.among(self.wm.tokens.values().filter(|t| t.activity().is_some() == activities).map(|t| t.id).collect())
    }

    fn launch(&mut self) -> TokenId {
        self.among(self.wm.launches.tokens().collect())
    }

    fn task(&mut self) -> TaskId {
        self.among(self.wm.tasks.keys().copied().collect())
    }

    fn display(&mut self) -> DisplayId {
        self.among(self.wm.display_order.clone())
    }

    fn display_ref(&mut self) -> DisplayRef {
        match self.rng.u8(..8) {
            0 => DisplayRef::Name(self.pick(&DISPLAY_NAMES).to_owned()),
            1 | 2 => DisplayRef::Id(self.display()),
            _ => DisplayRef::Focused,
        }
    }

    fn token_handle(&mut self) -> Handle {
        let id = self.token();
        self.wm.token(id).map_or(Handle(7), |token| token.handle)
    }

    fn open_session(&mut self) {
        let (identity, sandboxer) = (self.identity(), self.identity());
        let id = if self.one_in(5) {
            let sandboxed = Identity { sandbox_app_id: Some(self.pick(&APP_IDS).to_owned()), ..identity };
            call!(self.open_sandboxed_session(sandboxed, (sandboxer, self.permissions())))
        } else {
            call!(self.open_session(identity, self.sometimes(4, Self::permissions).unwrap_or_default()))
        };
        self.sessions.push(id);
    }

    fn change_sessions(&mut self) {
        match self.rng.u8(..10) {
            7 | 8 => {
                call!(self.note_membership(self.session(), self.pick(&[Membership::KioskApp, Membership::Service])));
            }
            9 => call!(self.note_failure(self.identity().pid)),
            0..3 => self.open_session(),
            3 | 4 => call!(self.close_session(self.session())),
            5 => call!(self.note_types_keys(self.session())),
            _ => call!(self.set_toast_drawer(self.session(), !self.one_in(3))),
        }
    }

    fn change_tokens(&mut self) {
        match self.rng.u8(..14) {
            0..6 => {
                let request = ActivityRequest {
                    app_id: self.pick(&APP_IDS).to_owned(),
                    caller: self.sometimes(3, Self::token),
                    launch: self.sometimes(2, Self::launch),
                    display: self.display_ref(),
                    home: self.one_in(8),
                    translucent: self.one_in(4),
                };
                _ = call!(self.start_activity(self.session(), request));
            }
            6 | 7 => _ = call!(self.add_token(self.session(), self.window_type(), self.display_ref())),
            8 => {
                let peer = self.identity();
                _ = call!(self.add_token_for(&peer, self.window_type(), self.display_ref()));
            }
            9 => _ = call!(self.remove_token(self.token_handle())),
            10 => call!(self.finish_activity(self.token())),
            11 => call!(self.destroy_activity(self.token())),
            12 => call!(self.set_activity_orientation(self.token(), self.pick(Orientation::ALL))),
            _ => call!(self.enter_picture_in_picture(self.token())),
        }
    }

    /// Runs an add, checks that a refusal changes nothing, and usually draws the window.
    fn add(&mut self, add: impl FnOnce(&mut Self) -> Result<WindowId, Refusal>) -> Option<WindowId> {
        let state = |wm: &WindowManager| {
            let counts = (wm.windows.len(), wm.tokens.len(), wm.tasks.len(), wm.events.len());
            (counts, wm.needs_placement, wm.lock_holder(), wm.next_deadline(), wm.window_reports())
        };
        let before = state(&self.wm);
        let Ok(id) = add(self) else {
            assert!(state(&self.wm) == before, "a refused add changed something");
            return None;
        };
        if !self.one_in(5) {
            self.draw(id);
        }
        Some(id)
    }

    fn draw(&mut self, id: WindowId) {
        if self.wm.window(id).is_some_and(Window::is_ordinary) {
            let offered = self.wm.windows[id].layout.offered;
            let size = if offered.is_empty() || self.one_in(4) { self.size() } else { offered };
            call!(self.set_content_size(id, size, offered));
        }
        call!(self.set_drawn(id, true));
    }

    fn add_native(&mut self) {
        let kind = self.window_type();
        let mut request = AddRequest::new(self.session(), self.params(kind));
        let parent = self.window();
        request.parent = self.wm.window(parent).map(|parent| parent.handle);
        request.token = match self.rng.u8(..4) {
            0 | 1 if !kind.is_application() => TokenRef::Issue,
            2 if !kind.is_application() => TokenRef::None,
            _ => TokenRef::Handle(self.token_handle()),
        };
        request.display = self.display_ref();
        request.user = self.sometimes(20, |driver| driver.identity().uid);
        request.context = self.sometimes(20, Self::window_type);
        request.existing = self.sometimes(20, Self::window);
        self.add(|driver| call!(driver.add_window(request)));
    }

    fn add_ordinary(&mut self) {
        let role = match self.rng.u8(..24) {
            0..10 => {
                Role::Toplevel { parent: self.sometimes(3, Self::window), launch: self.sometimes(2, Self::launch) }
            }
            10..14 => Role::Popup { parent: self.window(), position: self.point() },
            14..21 => Role::Layer(self.layer()),
            21 => Role::InputMethodPopup,
            22 => Role::DragIcon(self.point()),
            _ if self.wm.is_locked() => Role::Lock,
            _ => return,
        };
        let (session, display, hints) = (self.session(), self.sometimes(4, Self::display), self.hints());
        let app_id = self.pick(&APP_IDS);
        match (self.add(|driver| call!(driver.add_ordinary(session, role, display, app_id, &hints))), role) {
            (Some(id), Role::Layer(spec)) => _ = self.layers.insert(id, spec),
            (Some(id), Role::Popup { .. }) => _ = call!(self.grab_menu(id)),
            _ => {}
        }
    }

    fn change_window(&mut self) {
        let of_client = self.window_where(|window| !matches!(window.origin, Origin::System(_)));
        let native = self.window_where(|window| window.origin == Origin::Native);
        let ordinary = self.window_where(Window::follows_rules);
        match self.rng.u8(..21) {
            20 => {
                if let Some(past) = self.wm.past_of(of_client) {
                    call!(self.succeed(ordinary, past));
                }
            }
            17 | 18 => call!(self.set_blank(of_client, self.one_in(2))),
            19 => {
                let icon = self.window_where(|window| matches!(window.positioning, Positioning::Absolute(_)));
                call!(self.carry_icon(icon, self.point(), self.one_in(2)));
                call!(self.ring_bell(self.session(), self.sometimes(2, |_| of_client)));
            }
            0..3 => self.draw(of_client),
            3 => call!(self.set_drawn(of_client, false)),
            4 | 5 => call!(self.remove_window(of_client)),
            6 | 7 => {
                let kind = self.wm.window(native).map(Window::window_type).filter(|_| !self.one_in(10));
                let kind = kind.unwrap_or_else(|| self.window_type());
                _ = call!(self.update_window(native, self.params(kind)));
            }
            8 => call!(self.relayout(native, self.size(), !self.one_in(3))),
            9 | 10 => match self.layers.get(&ordinary).copied() {
                Some(old) => {
                    let new = self.layer();
                    if call!(self.update_layer(ordinary, &old, &new)) {
                        self.layers.insert(ordinary, new);
                    }
                }
                None => {
                    let hints = self.hints();
                    _ = call!(self.update_hints(ordinary, &hints));
                }
            },
            11 => call!(self.set_app_id(ordinary, self.pick(&APP_IDS).to_owned())),
            12 => call!(self.set_wants_title_bar(ordinary, !self.one_in(3))),
            13 => call!(self.set_inhibits_idle(of_client, self.one_in(2))),
            14 => call!(self.set_fullscreen(self.window(), self.one_in(2))),
            15 => {
                let popup = self.window_where(|window| matches!(window.positioning, Positioning::Attached(_)));
                call!(self.set_positioning(popup, Positioning::Attached(self.point())));
            }
            _ => {
                if let Some(window) = self.wm.window(of_client) {
                    self.wm.popup_bounds(self.wm.root_of(window));
                    assert!(self.wm.is_secure(window) || !window.has(Flags::SECURE));
                    assert!(!self.wm.is_covered(of_client) || !window.visible);
                    self.wm.exit_effect(window);
                }
                self.wm.dump();
            }
        }
    }

    fn change_task(&mut self) {
        match self.rng.u8(..18) {
            0..5 => _ = call!(self.set_task_mode(self.task(), self.pick(WindowingMode::ALL))),
            5 => call!(self.raise_task(self.task())),
            6 => call!(self.activate_task(self.task())),
            7 => call!(self.minimize_task(self.task())),
            8 => call!(self.set_maximized(self.task(), self.one_in(2))),
            9 => call!(self.move_task(self.task(), self.point())),
            10 => call!(self.resize_task(self.task(), self.size())),
            11 | 12 => _ = call!(self.move_task_to_display(self.task(), self.display())),
            13 => _ = call!(self.set_split_share(self.display(), f64::from(self.fraction()))),
            14 => call!(self.close_task(self.task(), self.one_in(4))),
            15 => call!(self.request_maximized(self.window(), self.one_in(2))),
            16 => call!(self.request_minimize(self.window())),
            _ => call!(self.request_display(self.window(), self.display())),
        }
    }

    fn navigate(&mut self) {
        match self.rng.u8(..16) {
            14 => call!(self.back_on(self.display())),
            15 => _ = call!(self.turn_to(self.display())),
            0 | 1 => call!(self.back()),
            2 => call!(self.back_not_handled(self.window_where(|window| window.origin == Origin::Native))),
            3 => call!(self.go_home()),
            4 => call!(self.show_recents()),
            5 | 6 => call!(self.cycle_tasks(self.one_in(2))),
            7 => call!(self.end_cycle()),
            8 => call!(self.activate(self.window())),
            9 => _ = call!(self.activate_for(self.window(), self.session())),
            10 => call!(self.close_window(self.window(), self.one_in(4))),
            11 => call!(self.show_keyboard(!self.one_in(3))),
            12 => call!(self.show_bars_briefly(self.display())),
            _ => {
                let (at, size) = (self.point(), self.size());
                call!(self.set_text_field(!self.one_in(4), Some(Rect::new(at.x, at.y, size.width, size.height))));
            }
        }
    }

    /// Somewhere on or just beside a window.
    fn aim(&mut self) -> (f64, f64) {
        let id = self.window_where(|window| window.visible);
        let Some(frame) = self.wm.window(id).map(|window| window.layout.frame) else { return self.position() };
        let x = self.pick(&[frame.x.saturating_sub(3), frame.x, frame.right().saturating_sub(40), frame.right()]);
        (f64::from(x), f64::from(frame.y) + self.pick(&[-10.0, 1.0, 50.0]))
    }

    fn touch(&mut self) {
        let (display, position) = (self.display(), if self.one_in(2) { self.aim() } else { self.position() });
        match self.rng.u8(..16) {
            0..6 => {
                self.log.push(format!("press({display:?}, {position:?})"));
                if let Press::Deliver { window, wallpaper } = self.wm.press(display, position, &accepts) {
                    let window = &self.wm.windows[window];
                    assert!(window.visible && !window.has(Flags::NOT_TOUCHABLE));
                    let reaches_wallpaper = wallpaper.is_some() || self.wm.is_wallpaper(window);
                    assert!(!(self.wm.is_locked() && reaches_wallpaper), "a touch went below the keyguard");
                }
            }
            6 => {
                let hit = self.wm.hit_test(display, position, &accepts).window();
                assert!(hit.is_none_or(|id| self.wm.windows.contains_key(&id)));
            }
            7 => {
                let from = self.window();
                self.wm.slip_target(from, position, &accepts);
            }
            8 => {
                let resize = Grip::Resize(self.sides());
                if self.one_in(3) {
                    call!(self.grab_window(self.window(), self.one_in(2), position));
                }
                call!(self.begin_drag(self.window(), self.pick(&[Grip::Move, resize]), position));
            }
            9..12 => call!(self.drag_to(position)),
            12 | 13 => call!(self.end_drag()),
            14 => {
                call!(self.cancel_drag());
                call!(self.snap_task(self.task(), self.pick(&[Edge::Left, Edge::Right])));
                call!(self.carry_window(self.window(), self.point(), self.display(), position));
                call!(self.put_window_down());
            }
            _ => call!(self.edge_swipe(display, self.pick(Edge::ALL), self.one_in(2))),
        }
    }

    fn change_lock(&mut self) {
        let (was_locked, holder) = (self.wm.is_locked(), self.wm.lock_holder());
        let session = holder.filter(|_| !self.one_in(3)).unwrap_or_else(|| self.session());
        match self.rng.u8(..8) {
            0..3 => _ = call!(self.lock(session)),
            3..6 => call!(self.unlock(session)),
            6 if !was_locked => call!(self.start_locked()),
            _ => call!(self.abandon_lock(session)),
        }
        assert!(!was_locked || holder == Some(session) || self.wm.is_locked(), "a stranger unlocked the screen");
    }

    fn change_displays(&mut self) {
        let (id, name) = (self.display(), self.pick(&DISPLAY_NAMES));
        let is_free = |wm: &WindowManager, name: &str| wm.display_named(name).is_none_or(Display::is_awaited);
        match self.rng.u8(..19) {
            0..4 if is_free(&self.wm, name) => {
                call!(self.add_display_with(self.display_spec(name), self.display_traits()));
            }
            0..5 => call!(self.remove_display(id)),
            5 | 6 => {
                let name = self.wm.display(id).map_or(name, Display::name).to_owned();
                call!(self.configure_display_with(id, self.display_spec(&name), self.display_traits()));
            }
            7 => call!(self.rotate(id, self.pick(Rotation::ALL))),
            8 | 9 => self.parked.extend(call!(self.park_display(id))),
            10 | 11 => {
                if let Some(parked) = self.parked.pop().filter(|parked| is_free(&self.wm, &parked.spec.name)) {
                    let spec = DisplaySpec { panel: self.display_spec(name).panel, ..parked.spec.clone() };
                    let traits = parked.traits.clone();
                    call!(self.unpark_display(parked, spec, traits));
                }
            }
            12 => call!(self.set_display_power(id, self.one_in(2))),
            13 => {
                let wanted = self.sometimes(2, |driver| (driver.display_spec(name), DisplayTraits::default()));
                call!(self.await_displays(wanted.as_slice()));
            }
            14 | 15 => call!(self.send_session_to(self.session(), name.to_owned())),
            16 => call!(self.close_output_windows(id)),
            _ => {
                let mirror = self.sometimes(3, |_| name.to_owned());
                _ = call!(self.add_virtual_display(self.session(), self.size(), self.one_in(2), mirror));
            }
        }
    }

    fn change_time_and_settings(&mut self) {
        match self.rng.u8(..27) {
            19 => _ = call!(self.lock_device()),
            20 => _ = call!(self.offer_lock_screen(self.session())),
            21 => call!(self.set_suspending(self.one_in(4))),
            22 => call!(self.set_tilt(self.sometimes(2, |driver| driver.pick(Rotation::ALL)))),
            23 => call!(self.set_rotation_locked(self.one_in(2))),
            24 => call!(self.judge_back(self.one_in(2))),
            25 => call!(self.ring_again(self.window())),
            26 => {
                let key = self.pick(&[KeyKind::Wake, KeyKind::Media { is_bound: true }, KeyKind::Plain]);
                let was_deaf = self.wm.is_asleep() && self.wm.device.power.has_wake_keys;
                call!(self.key_activity_on(self.display(), key));
                assert!(!was_deaf || key == KeyKind::Wake || self.wm.is_asleep(), "another key lit the screen");
            }
            15 => {
                let allow = [self.identity()]
                    .map(|it| Allowed::Client(IdentityMatch { uid: Some(it.uid), ..Default::default() }));
                let reset_after = self.sometimes(2, |_| Duration::from_secs(3));
                let kiosk = self.sometimes(2, |_| KioskSettings {
                    name: "a".into(),
                    allow: allow.into(),
                    reset_after,
                    ..KioskSettings::default()
                });
                let seconds = |driver: &mut Self| Duration::from_secs(driver.pick(&[0, 2, u64::MAX]));
                let power = PowerSettings {
                    is_standby_spare: self.one_in(3),
                    lock_on: LockOccasions::from_bits_truncate(self.rng.u8(..) & self.rng.u8(..)),
                    has_locker: self.one_in(2),
                    has_wake_keys: self.one_in(2),
                    dim_for: self.sometimes(2, seconds),
                    lock_screen_off_after: self.sometimes(2, seconds),
                };
                let actions = [BackAction::Key, BackAction::KeyOrHome, BackAction::Home, BackAction::Close];
                let (back, back_by_rule) = (self.pick(&actions), vec![Some(self.pick(&actions))]);
                let keyboard_follows_text_field = self.one_in(2);
                let settings = DeviceSettings { kiosk, keyboard_follows_text_field, power, back, back_by_rule };
                call!(self.set_device_settings(settings));
            }
            16 => call!(self.note_kiosk_started()),
            17 => call!(self.note_kiosk_ended("it ended".to_owned())),
            18 => _ = call!(self.user_activity_on(self.display())),
            14 => call!(self.turn_screens_on()),
            0..4 => call!(self.advance(self.wm.now + Duration::from_millis(self.pick(&[0, 16, 2000, 4100, 70_000])))),
            4 | 5 => call!(self.set_settings(self.settings())),
            6 => _ = call!(self.user_activity()),
            7 => call!(self.set_asleep(self.one_in(2))),
            8 => call!(self.start_dream()),
            9 => call!(self.note_input(self.window())),
            10 => call!(self.pong(self.session())),
            11 => call!(self.set_animation_scale(self.fraction())),
            12 => call!(self.announce("text".to_owned())),
            _ => {
                let sender = self.identity();
                _ = call!(self.show_toast(&sender, self.permissions(), "text".to_owned(), self.one_in(2)));
            }
        }
    }

    fn change_launches(&mut self) {
        match self.rng.u8(..8) {
            6 => call!(self.note_start(self.display())),
            7 => call!(self.note_started_on(self.session(), self.display())),
            0..3 => _ = call!(self.launch(self.display(), "a", "A", None)),
            5 => {
                let id = self.window_where(Window::follows_rules);
                call!(self.has_outgrown_its_rules(id));
                call!(self.release_launch(id));
                call!(self.remove_window(id));
            }
            3 => call!(self.cancel_launch(self.launch())),
            _ => call!(self.claim_launch(self.launch(), self.window_where(Window::is_ordinary))),
        }
    }
}
