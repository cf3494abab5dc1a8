//! The one way in for every window: Android's checks, in Android's order.

use super::permissions::Needs;
use super::request::{AddRequest, TokenRef};
use crate::wm::tree::{
    APPLICATION_LAYER, Activity, Artwork, Display, DisplayRef, DrawState, Layout, Origin, Rank, Stack, Token,
    TokenKind, Window, WindowManager,
};
use crate::wm::values::{
    AddError, DisplayId, Effect, Flags, LayoutParams, Permissions, Refusal, Size, TokenId, TokenRule, WindowId,
    WindowType, limits,
};

const ROUNDED_CORNERS_LAYER: i32 = 36;

/// What the checks found out.
struct Admitted {
    display: DisplayId,
    parent: Option<WindowId>,
    /// `None` if one has to be made.
    token: Option<TokenId>,
    held: Permissions,
    needs: Permissions,
}

fn refused<T>(code: AddError, reason: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal::new(code, reason))
}

impl WindowManager {
    /// Adds a window, or says why not. The first failing check wins, and a refusal changes nothing.
    pub fn add_window(&mut self, request: AddRequest) -> Result<WindowId, Refusal> {
        match self.admit(&request) {
            Ok(admitted) => Ok(self.insert_window(request, admitted)),
            Err(refusal) => {
                Err(self.refuse(request.session, &format!("adding {}", request.params.window_type), refusal))
            }
        }
    }

    /// Adds a window that the compositor draws.
    pub(in crate::wm) fn add_artwork(&mut self, artwork: Artwork, request: AddRequest) -> Result<WindowId, Refusal> {
        let id = self.add_window(AddRequest { origin: Origin::System(artwork), ..request })?;
        self.set_drawn(id, true);
        Ok(id)
    }

    fn admit(&self, request: &AddRequest) -> Result<Admitted, Refusal> {
        let (params, kind) = (&request.params, request.params.window_type);
        let session = self.live_session(request.session)?;
        let held = session.permissions | request.ruling.as_ref().map_or(Permissions::empty(), |ruling| ruling.lent);
        let mut needs = Needs::new(held);

        needs.for_rounded_corners(params)?;
        if kind.class().is_none() {
            return refused(AddError::InvalidType, format!("{kind} is outside every range of window types"));
        }
        needs.for_type(kind)?;
        if request.token == TokenRef::Issue {
            needs.for_issued_token(kind)?;
        }

        let parent = request.parent.filter(|_| kind.is_sub_window());
        let parent = parent.and_then(|handle| self.window_handles.get(&handle)).map(|id| &self.windows[*id]);
        let token = match (parent, request.token) {
            (Some(parent), _) => self.token(parent.token),
            (None, TokenRef::Handle(handle)) => self.token_handles.get(&handle).map(|id| &self.tokens[*id]),
            (None, TokenRef::Id(id)) => self.token(id),
            (None, TokenRef::None | TokenRef::Issue) => None,
        };
        let display = match token {
            Some(token) => self.find_display(request.session, &DisplayRef::Id(token.display))?,
            None => self.find_display(request.session, &request.display)?,
        };
        if request.existing.is_some_and(|id| self.windows.contains_key(&id)) {
            return refused(AddError::DuplicateAdd, "the window is added already");
        }
        if kind.is_sub_window() {
            match parent {
                None => return refused(AddError::BadSubwindowToken, "no window has the parent's handle"),
                Some(parent) if parent.parent.is_some() => {
                    return refused(AddError::BadSubwindowToken, "the parent is itself a sub-window");
                }
                Some(_) => {}
            }
        }
        check_presentation(kind, &self.displays[display])?;
        if let Some(user) = request.user.filter(|user| *user != session.identity.uid) {
            let acting = needs.all(Permissions::INTERACT_ACROSS_USERS, format!("acting for uid {user}"));
            acting.map_err(|refusal| Refusal { code: AddError::InvalidUser, ..refusal })?;
        }
        let token = if parent.is_some() { token } else { self.check_token(request, token)? };

        needs.for_params(params)?;
        if kind == WindowType::STATUS_BAR_PANEL {
            return refused(AddError::InvalidType, "status-bar-panel is withdrawn");
        }
        self.check_singleton(request, display)?;
        self.vet_window(request, display, token.map(|token| token.id))?;
        if let Some(context) = request.context.filter(|context| *context != kind && !kind.is_sub_window()) {
            return refused(AddError::InvalidType, format!("the window context is for {context}, not {kind}"));
        }
        if session.windows.len() >= limits::WINDOWS_PER_SESSION {
            let reason = format!("a session may have {} windows", limits::WINDOWS_PER_SESSION);
            return refused(AddError::PermissionDenied, reason);
        }
        let (parent, token) = (parent.map(|parent| parent.id), token.map(|token| token.id));
        Ok(Admitted { display, parent, token, held, needs: needs.used })
    }

    /// The token that a top-level window goes under, or `None` if it gets a new one.
    fn check_token<'a>(&self, request: &AddRequest, token: Option<&'a Token>) -> Result<Option<&'a Token>, Refusal> {
        let kind = request.params.window_type;
        let issued = request.token == TokenRef::Issue || (kind == WindowType::TOAST && request.token == TokenRef::None);
        let Some(token) = token else {
            return match (kind.token_rule(), request.token) {
                _ if kind == WindowType::APPLICATION_STARTING && issued => {
                    refused(AddError::DuplicateAdd, "no starting window is wanted")
                }
                _ if issued => Ok(None),
                (TokenRule::Optional | TokenRule::Parent, _) => Ok(None),
                (TokenRule::Activity, TokenRef::None) => {
                    refused(AddError::BadAppToken, format!("{kind} needs an activity's token"))
                }
                (TokenRule::Required, TokenRef::None) => {
                    refused(AddError::BadAppToken, format!("{kind} needs a token that was added for it"))
                }
                _ => refused(AddError::BadAppToken, "no token has that handle"),
            };
        };
        match (kind.token_rule(), token.activity()) {
            (TokenRule::Activity, None) => {
                refused(AddError::NotAppToken, format!("the token is for {}, not an activity", token.window_type))
            }
            (TokenRule::Activity, Some(Activity { task: None, .. })) => {
                refused(AddError::AppExiting, "the activity is finished")
            }
            (TokenRule::Activity, Some(activity))
                if kind == WindowType::APPLICATION_STARTING && !activity.wants_starting_window =>
            {
                refused(AddError::DuplicateAdd, "the activity has a starting window, or wants none")
            }
            (TokenRule::Required, _) if token.window_type != kind => {
                refused(AddError::BadAppToken, format!("the token is for {}, not {kind}", token.window_type))
            }
            (TokenRule::Optional, Some(_)) => Ok(None),
            // Under another type's token it would sort below the windows that it must cover.
            _ if kind == WindowType::KEYGUARD && token.window_type != kind => Ok(None),
            _ => Ok(Some(token)),
        }
    }

    fn check_singleton(&self, request: &AddRequest, display: DisplayId) -> Result<(), Refusal> {
        let kind = request.params.window_type;
        if self.displays[display].singletons.contains_key(&kind) {
            return refused(AddError::MultipleSingleton, format!("the display has a {kind} already"));
        }
        if kind == WindowType::KEYGUARD && self.lock.holder().is_some_and(|holder| holder != request.session) {
            return refused(AddError::MultipleSingleton, "another client holds the lock");
        }
        self.check_bar_insets(&request.params, display, None)
    }

    /// Each kind of bar has one provider on a display.
    pub(super) fn check_bar_insets(
        &self,
        params: &LayoutParams,
        display: DisplayId,
        except: Option<WindowId>,
    ) -> Result<(), Refusal> {
        let Some(kind) = params.bar_kind() else { return Ok(()) };
        let mut others = self.displays[display].providers.iter().filter(|id| Some(**id) != except);
        if others.any(|id| self.windows[*id].params.bar_kind() == Some(kind)) {
            return Err(Refusal::new(
                AddError::MultipleSingleton,
                format!("another window provides the {kind} insets"),
            ));
        }
        Ok(())
    }

    fn insert_window(&mut self, request: AddRequest, admitted: Admitted) -> WindowId {
        let Admitted { display, parent, held, needs, .. } = admitted;
        let kind = request.params.window_type;
        let layer = match parent {
            Some(parent) => self.windows[parent].layer,
            None if kind.is_application() => APPLICATION_LAYER,
            None if request.params.flags.contains(Flags::ROUNDED_CORNERS_OVERLAY) => ROUNDED_CORNERS_LAYER,
            None => kind.layer(held.contains(Permissions::INTERNAL_SYSTEM_WINDOW)),
        };
        let token = match admitted.token {
            Some(token) => token,
            None if kind.is_application() => self.new_implicit_activity(&request, display),
            None => {
                let token = self.new_window_token(TokenKind::Implicit, kind, layer, display);
                self.tokens[token].destination =
                    self.destination_on(request.session, request.ruling.as_deref(), display);
                token
            }
        };
        let (id, handle, rank) = (self.windows.next_id(), self.new_handle(), self.rank_of_new(kind, layer));
        match parent {
            Some(parent) => self.windows[parent].children.insert(rank, id),
            None => self.tokens[token].windows.insert(rank, id),
        };
        let task_app_id = || self.tokens[token].task().map(|task| self.tasks[task].app_id.clone());
        let mut app_id = request.app_id.or_else(task_app_id).unwrap_or_default();
        limits::cut(&mut app_id);
        let window = Window {
            id,
            handle,
            session: request.session,
            token,
            parent,
            layer,
            wants_title_bar: request.origin != Origin::Ordinary,
            origin: request.origin,
            app_id,
            params: request.params.clone(),
            asked: request.params,
            positioning: request.positioning,
            draw_state: DrawState::DrawPending,
            layout: Layout { scale: 1.0, ..Layout::default() },
            visible: false,
            active: false,
            dims: false,
            enter: Effect::None,
            rank,
            children: Stack::new(),
            needs,
            ruling: request.ruling,
            measured: None,
            answers: Size::default(),
            size_limits: Default::default(),
            insisted: None,
            moved_to: None,
            natural: Size::default(),
            focus_on_demand: false,
            inhibits_idle: false,
            has_had_focus: false,
            is_blank: false,
            inherits_secure: false,
            is_held_back: false,
            carried_at: None,
            expired: false,
        };
        self.windows.insert(id, window);
        self.window_handles.insert(handle, id);
        let session = &mut self.sessions[request.session];
        session.windows.insert(id);
        if !std::mem::replace(&mut session.has_added_window, true) {
            self.refusals.note_working(&session.identity);
        }
        if kind.is_singleton() {
            self.displays[display].singletons.insert(kind, id);
        }
        self.adjust_params(id);
        self.on_window_added(id, admitted.token.is_some());
        id
    }

    fn rank_of_new(&mut self, kind: WindowType, layer: i32) -> Rank {
        let sequence = self.next_sequence();
        match kind {
            // Behind the parent the newer goes below, as everywhere the newer goes further from it.
            _ if kind.is_sub_window() => (kind.sub_layer(), if kind.sub_layer() < 0 { -sequence } else { sequence }),
            WindowType::BASE_APPLICATION => (0, -sequence),
            WindowType::APPLICATION_STARTING => (2, sequence),
            _ if kind.is_application() => (1, sequence),
            _ => (layer, sequence),
        }
    }

    fn new_implicit_activity(&mut self, request: &AddRequest, display: DisplayId) -> TokenId {
        let home = request.ruling.as_ref().is_some_and(|ruling| ruling.rule.home);
        let task = self.new_task(display, request.app_id.clone().unwrap_or_default(), home);
        self.tasks[task].destination = self.destination_on(request.session, request.ruling.as_deref(), display);
        self.new_activity(task)
    }
}

fn check_presentation(kind: WindowType, display: &Display) -> Result<(), Refusal> {
    if kind == WindowType::PRIVATE_PRESENTATION && !display.is_private() {
        return refused(AddError::PermissionDenied, "private-presentation needs a private display");
    }
    if kind == WindowType::PRESENTATION && !display.takes_presentations() {
        return refused(AddError::InvalidDisplay, "presentation needs a public display other than the default one");
    }
    Ok(())
}
