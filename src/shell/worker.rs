//! A thread for what may block, so that the screen never waits for it.

use std::any::Any;
use std::cell::{OnceCell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::mpsc;

use calloop::channel::{Channel, Event};

use crate::client::WindowManager;

/// Further jobs are dropped while this many wait.
const MAX_WAITING: usize = 1024;

type Job<S> = Box<dyn FnOnce(&mut S) -> Box<dyn Any + Send> + Send>;
type Sequel = Box<dyn FnOnce(Box<dyn Any + Send>)>;

/// Calls `receive` from the loop with whatever another thread sends.
pub fn listen<T: 'static>(wm: &WindowManager, channel: Channel<T>, mut receive: impl FnMut(T) + 'static) {
    let inserted = wm.event_loop().insert_source(channel, move |event, (), ()| {
        if let Event::Msg(message) = event {
            receive(message);
        }
    });
    if let Err(failure) = inserted {
        tracing::warn!("cannot listen to a thread: {}", failure.error);
    }
}

pub fn spawn(work: impl FnOnce() + Send + 'static) {
    if let Err(error) = std::thread::Builder::new().spawn(work) {
        tracing::warn!("cannot start a thread: {error}");
    }
}

/// Runs jobs in order, on a state `S` of its own. It starts with the first.
pub struct Worker<S> {
    wm: WindowManager,
    jobs: OnceCell<mpsc::Sender<Job<S>>>,
    sequels: Rc<RefCell<VecDeque<Sequel>>>,
}

impl<S: Default + 'static> Worker<S> {
    pub fn new(wm: &WindowManager) -> Self {
        Self { wm: wm.clone(), jobs: OnceCell::new(), sequels: Rc::default() }
    }

    /// Calls `sequel` from the loop with what `job` returns.
    pub fn run<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut S) -> T + Send + 'static,
        sequel: impl FnOnce(T) + 'static,
    ) {
        let (jobs, mut sequels) = (self.jobs.get_or_init(|| self.start()), self.sequels.borrow_mut());
        if sequels.len() < MAX_WAITING && jobs.send(Box::new(|state| Box::new(job(state)))).is_ok() {
            sequels.push_back(Box::new(|result| sequel(*result.downcast().expect("results come in order"))));
        }
    }

    fn start(&self) -> mpsc::Sender<Job<S>> {
        let ((jobs, waiting), (results, finished)) = (mpsc::channel::<Job<S>>(), calloop::channel::channel());
        let sequels = self.sequels.clone();
        listen(&self.wm, finished, move |result| {
            let sequel = sequels.borrow_mut().pop_front();
            if let Some(sequel) = sequel {
                sequel(result);
            }
        });
        spawn(move || {
            let mut state = S::default();
            waiting.into_iter().for_each(|job| drop(results.send(job(&mut state))));
        });
        jobs
    }
}
