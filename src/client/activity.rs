//! Activities: screens with a lifecycle, stacked in tasks.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use wayland_client::{Proxy, WEnum};

use super::error::{Error, Result};
use super::manager::WindowManager;
use super::theme;
use super::view::View;
use super::window::Window;
use super::wire::{Message, Queued, wire_text};
use crate::protocol::client::lamina_activity_v1::{Event, LaminaActivityV1, State};
use crate::protocol::client::lamina_wm_v1::ActivityFlags;
use crate::wm::{AddError, Flags, Handle, InsetTypes, LayoutParams, Orientation, WindowType};

/// One screen of a program.
///
/// The calls come in this order: create; resume and pause in pairs; stop whenever the paused
/// activity leaves the screen, after which it may resume again; destroy. A closure is an activity
/// that only has [`on_create`](Self::on_create).
pub trait Activity: 'static {
    /// The activity exists: give it its [content](ActivityContext::set_content_view).
    fn on_create(&mut self, context: &ActivityContext);

    /// It came to the front. The first time, its window is added right after.
    fn on_resume(&mut self, _context: &ActivityContext) {}

    /// It is no longer in front, but may still be seen.
    fn on_pause(&mut self, _context: &ActivityContext) {}

    /// It left the screen.
    fn on_stop(&mut self, _context: &ActivityContext) {}

    /// It was finished, and its window is gone.
    fn on_destroy(&mut self, _context: &ActivityContext) {}

    /// The user went back. Unless this returns true, the activity is finished.
    fn on_back(&mut self, _context: &ActivityContext) -> bool {
        false
    }
}

impl<F: FnMut(&ActivityContext) + 'static> Activity for F {
    fn on_create(&mut self, context: &ActivityContext) {
        self(context);
    }
}

/// A handle to a running [`Activity`]: its window, its token and its place in a task.
#[derive(Clone)]
pub struct ActivityContext(Rc<Running>);

struct Running {
    manager: WindowManager,
    proxy: LaminaActivityV1,
    token: Handle,
    app_id: String,
    decor: View,
    params: RefCell<LayoutParams>,
    state: Cell<State>,
    /// `None` once destroyed, which frees whatever holds this context.
    callbacks: RefCell<Option<Box<dyn Activity>>>,
}

impl WindowManager {
    /// Starts `activity` in a new task, and calls its [`on_create`](Activity::on_create).
    ///
    /// `app_id` should be the name of the program's `.desktop` file, without that ending.
    pub fn start_activity(&self, app_id: &str, activity: impl Activity) -> Result<ActivityContext> {
        self.start_activity_with(app_id, ActivityFlags::empty(), activity)
    }

    /// As [`start_activity`](Self::start_activity), for a home or a translucent activity.
    pub fn start_activity_with(
        &self,
        app_id: &str,
        flags: ActivityFlags,
        activity: impl Activity,
    ) -> Result<ActivityContext> {
        ActivityContext::start(self, wire_text(app_id), None, flags, Box::new(activity))
    }
}

impl ActivityContext {
    fn start(
        manager: &WindowManager,
        app_id: String,
        caller: Option<&LaminaActivityV1>,
        flags: ActivityFlags,
        callbacks: Box<dyn Activity>,
    ) -> Result<Self> {
        let (link, display) = (manager.link(), manager.scope.display.clone());
        let proxy = link.wm.start_activity(app_id.clone(), caller, display, flags, &link.queue_handle, Queued);
        let token = link.wait_for(|message| match message {
            Message::Activity(sender, event) if *sender == proxy => match event {
                Event::Started { handle } => Some(Ok(Handle::parse(handle))),
                Event::Refused { code, reason } => Some(Err(Error::refused(*code, reason))),
                _ => None,
            },
            _ => None,
        });
        let token = token.inspect_err(|_| proxy.destroy())?;

        let decor = View::stack().name("decor").fit_insets(InsetTypes::all());
        if !flags.contains(ActivityFlags::Translucent) {
            decor.background(theme::BACKGROUND);
        }
        let context = Self(Rc::new(Running {
            manager: manager.with_token(token),
            proxy,
            token,
            app_id,
            decor,
            params: RefCell::new(LayoutParams::new(WindowType::BASE_APPLICATION)),
            state: Cell::new(State::Stopped),
            callbacks: RefCell::new(Some(callbacks)),
        }));
        let handler = context.clone();
        manager.session.add_activity(context.0.proxy.clone(), move |event| handler.handle_event(event));
        context.call(Activity::on_create);
        Ok(context)
    }

    /// Starts `activity` on top of this one's task. Back returns here.
    pub fn start_activity(&self, activity: impl Activity) -> Result<Self> {
        self.start_activity_with(ActivityFlags::empty(), activity)
    }

    /// As [`start_activity`](Self::start_activity), for a translucent activity.
    pub fn start_activity_with(&self, flags: ActivityFlags, activity: impl Activity) -> Result<Self> {
        let caller = (!self.is_destroyed()).then_some(&self.0.proxy);
        Self::start(&self.0.manager, self.0.app_id.clone(), caller, flags, Box::new(activity))
    }

    /// Replaces what the activity shows. It fills the decor view, clear of bars and the keyboard.
    ///
    /// An activity that is never given content gets no window but those that it adds itself.
    pub fn set_content_view(&self, view: &View) {
        self.0.decor.set_children([view]);
        self.add_window_if_due();
    }

    /// The root of the activity's window, which paints the background and applies the insets.
    pub fn decor_view(&self) -> &View {
        &self.0.decor
    }

    /// The activity's window, once it has been on the screen.
    pub fn window(&self) -> Option<Window> {
        self.0.decor.window()
    }

    /// A manager that adds windows, such as a [`Dialog`](super::Dialog), under this activity's token.
    pub fn window_manager(&self) -> &WindowManager {
        &self.0.manager
    }

    /// The activity's token. Another process that is given it can add windows to the activity.
    pub fn token(&self) -> Handle {
        self.0.token
    }

    /// Changes the parameters of the activity's window, before or after it is added.
    pub fn edit_params(&self, edit: impl FnOnce(&mut LayoutParams)) -> Result<()> {
        let window = self.window();
        let mut params = window.as_ref().map_or_else(|| self.0.params.borrow().clone(), Window::params);
        edit(&mut params);
        window.map_or(Ok(()), |window| window.update(params.clone()))?;
        self.0.params.replace(params);
        self.add_window_if_due();
        Ok(())
    }

    /// Sets the title that recents and title bars show.
    pub fn set_title(&self, title: &str) {
        // A title is never refused, and the event loop reports a lost connection.
        let _ = self.edit_params(|params| title.clone_into(&mut params.title));
    }

    /// Asks for a display orientation while the activity is in front.
    pub fn set_orientation(&self, orientation: Orientation) {
        self.0.proxy.set_orientation(orientation as i32);
    }

    /// Shrinks the activity's task to a small window above the others.
    pub fn enter_picture_in_picture(&self) {
        self.0.proxy.enter_picture_in_picture();
    }

    /// Takes the activity out of its task. Pause, stop and destroy follow from the event loop.
    pub fn finish(&self) {
        self.0.proxy.finish();
    }

    /// Whether the activity's life is over.
    pub fn is_destroyed(&self) -> bool {
        !self.0.proxy.is_alive()
    }

    fn handle_event(&self, event: Event) {
        match event {
            Event::State { state: WEnum::Value(state) } => self.move_to(state),
            Event::Finished => {
                self.move_to(State::Stopped);
                self.window().inspect(Window::remove);
                self.0.manager.session.remove_activity(&self.0.proxy);
                self.0.proxy.destroy();
                self.call(Activity::on_destroy);
                self.0.callbacks.take();
                self.0.decor.set_children::<View>([]);
            }
            _ => {}
        }
    }

    fn move_to(&self, state: State) {
        let previous = self.0.state.replace(state);
        if previous == state {
            return;
        }
        if previous == State::Resumed {
            self.call(Activity::on_pause);
        }
        match state {
            State::Stopped => return self.call(Activity::on_stop),
            State::Resumed => self.call(Activity::on_resume),
            State::Paused => {}
        }
        self.add_window_if_due();
    }

    fn add_window_if_due(&self) {
        // An alarm is not resumed under the lock until it has a window that may show there.
        let is_urgent = self.0.params.borrow().flags.intersects(Flags::SHOW_WHEN_LOCKED | Flags::TURN_SCREEN_ON);
        if (self.0.state.get() == State::Stopped && !is_urgent)
            || self.0.decor.get_children().is_empty()
            || self.window().is_some()
        {
            return;
        }
        let params = self.0.params.borrow().clone();
        match self.0.manager.add_view(&self.0.decor, params) {
            Ok(window) => {
                let context = self.clone();
                window.on_back(move |_| context.call(Activity::on_back));
            }
            Err(error) => {
                if error.code() != Some(AddError::AppExiting) {
                    tracing::warn!("finishing an activity whose window was not added: {error}");
                }
                self.finish();
            }
        }
    }

    fn call<T: Default>(&self, callback: fn(&mut (dyn Activity + 'static), &Self) -> T) -> T {
        self.0.callbacks.borrow_mut().as_mut().map(|activity| callback(activity.as_mut(), self)).unwrap_or_default()
    }
}
