//! One part's way onto the event loop. Its callbacks get that part, and cannot reach the loop's owner.

use std::io;
use std::rc::Rc;
use std::time::Duration;

use calloop::timer::TimeoutAction;
use calloop::{EventSource, LoopHandle, Poll, PostAction, Readiness, RegistrationToken, Token, TokenFactory};

type Outcome = Result<PostAction, Box<dyn std::error::Error + Send + Sync>>;

/// Adds sources whose callbacks get a `P`. A callback may keep a clone: it does not keep the loop alive.
pub struct Sources<P>(Rc<dyn Registrar<P>>);

impl<P> Clone for Sources<P> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<P: 'static> Sources<P> {
    /// `part` picks the part out of the loop's owner.
    pub fn new<D: 'static>(event_loop: &LoopHandle<'static, D>, part: fn(&mut D) -> &mut P) -> Self {
        let weak = event_loop.downgrade();
        Self(Rc::new(Lens { event_loop: Box::new(move || weak.upgrade()), part }))
    }

    pub fn insert<S: EventSource + 'static>(
        &self,
        source: S,
        callback: impl FnMut(S::Event, &mut S::Metadata, &mut P) -> S::Ret + 'static,
    ) -> io::Result<RegistrationToken> {
        const { assert!(!S::NEEDS_EXTRA_LIFECYCLE_EVENTS, "these are not passed on") };
        Ok(self.0.insert(Boxed(Box::new((source, callback))))?)
    }

    /// Runs `action` once, when `delay` has passed.
    pub fn after(&self, delay: Duration, action: impl Fn(&mut P) + 'static) {
        let timer = self.insert(super::timers::after(delay), move |_, (), part| {
            action(part);
            TimeoutAction::Drop
        });
        if let Err(error) = timer {
            tracing::error!("cannot set a timer: {error}");
        }
    }

    pub fn set_enabled(&self, token: &RegistrationToken, is_enabled: bool) -> io::Result<()> {
        Ok(self.0.set_enabled(token, is_enabled)?)
    }

    pub fn remove(&self, token: RegistrationToken) {
        self.0.remove(token);
    }
}

/// The loop, with the type of its owner forgotten.
trait Registrar<P> {
    fn insert(&self, source: Boxed<P>) -> calloop::Result<RegistrationToken>;
    fn set_enabled(&self, token: &RegistrationToken, is_enabled: bool) -> calloop::Result<()>;
    fn remove(&self, token: RegistrationToken);
}

struct Lens<D, P> {
    /// None once the loop is gone. calloop does not export the type of its weak handle.
    event_loop: Box<dyn Fn() -> Option<LoopHandle<'static, D>>>,
    part: fn(&mut D) -> &mut P,
}

impl<D: 'static, P: 'static> Registrar<P> for Lens<D, P> {
    fn insert(&self, source: Boxed<P>) -> calloop::Result<RegistrationToken> {
        let (event_loop, part) = ((self.event_loop)().ok_or(calloop::Error::InvalidToken)?, self.part);
        let inserted = event_loop
            .insert_source(source, move |(readiness, token), source, owner| source.fire(readiness, token, part(owner)));
        inserted.map_err(|error| error.error)
    }

    fn set_enabled(&self, token: &RegistrationToken, is_enabled: bool) -> calloop::Result<()> {
        let event_loop = (self.event_loop)().ok_or(calloop::Error::InvalidToken)?;
        if is_enabled { event_loop.enable(token) } else { event_loop.disable(token) }
    }

    fn remove(&self, token: RegistrationToken) {
        (self.event_loop)().into_iter().for_each(|event_loop| event_loop.remove(token));
    }
}

/// A source with its callback, with the types of both forgotten.
trait Wired<P> {
    fn fire(&mut self, readiness: Readiness, token: Token, part: &mut P) -> Outcome;
    fn register(&mut self, poll: &mut Poll, tokens: &mut TokenFactory) -> calloop::Result<()>;
    fn reregister(&mut self, poll: &mut Poll, tokens: &mut TokenFactory) -> calloop::Result<()>;
    fn unregister(&mut self, poll: &mut Poll) -> calloop::Result<()>;
}

impl<P, S: EventSource, F: FnMut(S::Event, &mut S::Metadata, &mut P) -> S::Ret> Wired<P> for (S, F) {
    fn fire(&mut self, readiness: Readiness, token: Token, part: &mut P) -> Outcome {
        let (source, callback) = self;
        source.process_events(readiness, token, |event, metadata| callback(event, metadata, part)).map_err(Into::into)
    }

    fn register(&mut self, poll: &mut Poll, tokens: &mut TokenFactory) -> calloop::Result<()> {
        self.0.register(poll, tokens)
    }

    fn reregister(&mut self, poll: &mut Poll, tokens: &mut TokenFactory) -> calloop::Result<()> {
        self.0.reregister(poll, tokens)
    }

    fn unregister(&mut self, poll: &mut Poll) -> calloop::Result<()> {
        self.0.unregister(poll)
    }
}

struct Boxed<P>(Box<dyn Wired<P>>);

impl<P> EventSource for Boxed<P> {
    type Event = (Readiness, Token);
    type Metadata = Box<dyn Wired<P>>;
    type Ret = Outcome;
    type Error = Box<dyn std::error::Error + Send + Sync>;

    fn process_events<F>(&mut self, readiness: Readiness, token: Token, mut callback: F) -> Outcome
    where
        F: FnMut(Self::Event, &mut Self::Metadata) -> Outcome,
    {
        callback((readiness, token), &mut self.0)
    }

    fn register(&mut self, poll: &mut Poll, tokens: &mut TokenFactory) -> calloop::Result<()> {
        self.0.register(poll, tokens)
    }

    fn reregister(&mut self, poll: &mut Poll, tokens: &mut TokenFactory) -> calloop::Result<()> {
        self.0.reregister(poll, tokens)
    }

    fn unregister(&mut self, poll: &mut Poll) -> calloop::Result<()> {
        self.0.unregister(poll)
    }
}
