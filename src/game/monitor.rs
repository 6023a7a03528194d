//! Takes a solve a round at a time. The algorithm is written as plain `async` functions that pause
//! between rounds, and a [`Stepper`] polls them by hand: there is no runtime and no thread.

use std::future::{Future, poll_fn};
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

use super::{Preview, Progress, Timings};
use crate::halt::Halt;

/// What can be shown of a solve while it pauses.
pub(crate) trait Watched: Sync {
    fn progress(&self) -> Progress;
    fn preview(&self) -> Vec<Preview>;
}

/// What a paused solve is asked for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Request {
    #[default]
    Step,
    Progress,
    Preview,
}

#[derive(Default)]
struct Mailbox {
    request: Request,
    progress: Option<Progress>,
    preview: Vec<Preview>,
    timings: Timings,
}

pub(crate) struct Channel(Mutex<Mailbox>, Halt);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Channel {
    pub fn monitor(&self) -> Monitor<'_> {
        Monitor {
            channel: self,
            attempt: 0,
            stand_in: None,
        }
    }
}

/// The solve's end of the channel.
#[derive(Clone, Copy)]
pub(crate) struct Monitor<'a> {
    channel: &'a Channel,
    /// How many openings were given up before this one.
    pub attempt: usize,
    stand_in: Option<&'a dyn Watched>,
}

impl<'a> Monitor<'a> {
    /// A monitor for trials, which shows `stand_in` in place of them.
    pub fn showing(self, stand_in: &'a dyn Watched) -> Self {
        Self {
            stand_in: Some(stand_in),
            ..self
        }
    }

    pub fn is_stopped(self) -> bool {
        self.channel.1.is_due()
    }

    pub fn spend(self, add: impl FnOnce(&mut Timings)) {
        add(&mut lock(&self.channel.0).timings);
    }

    /// Pauses, showing `watched` on request. False if the solve is to stop.
    pub async fn proceed(self, watched: &dyn Watched) -> bool {
        let (watched, mut paused) = (self.stand_in.unwrap_or(watched), false);
        let answer = |_: &mut Context| {
            let mut mailbox = lock(&self.channel.0);
            match mailbox.request {
                Request::Step if self.is_stopped() => return Poll::Ready(false),
                Request::Step if paused => return Poll::Ready(true),
                Request::Step => paused = true,
                Request::Progress => {
                    mailbox.progress = Some(Progress {
                        attempt: self.attempt,
                        ..watched.progress()
                    })
                }
                Request::Preview => mailbox.preview = watched.preview(),
            }
            Poll::Pending
        };
        poll_fn(answer).await
    }
}

enum State<T> {
    Fresh(Pin<Box<dyn Future<Output = T> + Send>>),
    Paused(Pin<Box<dyn Future<Output = T> + Send>>),
    Done(T),
    Polling,
}

/// The caller's end of the channel, with the solve itself.
pub(crate) struct Stepper<T> {
    channel: Arc<Channel>,
    state: Mutex<State<T>>,
}

impl<T: Watched> Stepper<T> {
    pub fn new<F: Future<Output = T> + Send + 'static>(
        halt: Halt,
        start: impl FnOnce(Arc<Channel>) -> F,
    ) -> Self {
        let channel = Arc::new(Channel(Mutex::default(), halt));
        let state = Mutex::new(State::Fresh(Box::pin(start(channel.clone()))));
        Self { channel, state }
    }

    fn ask(&self, state: &mut State<T>, request: Request) {
        lock(&self.channel.0).request = request;
        *state = match std::mem::replace(state, State::Polling) {
            State::Fresh(mut solve) | State::Paused(mut solve) => {
                match solve.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
                    Poll::Ready(result) => State::Done(result),
                    Poll::Pending => State::Paused(solve),
                }
            }
            over => over,
        };
    }

    /// Runs to the next pause. False if the solve is done.
    pub fn step(&self) -> bool {
        let state = &mut *lock(&self.state);
        self.ask(state, Request::Step);
        matches!(state, State::Paused(_))
    }

    pub fn halt(&self) -> &Halt {
        &self.channel.1
    }

    /// Runs to the end without another round.
    pub fn stop(self) -> T {
        self.halt().call();
        self.step();
        match self.state.into_inner() {
            Ok(State::Done(result)) => result,
            _ => unreachable!("a stopped solve does not pause"),
        }
    }

    /// `None` before the first step.
    pub fn progress(&self) -> Option<Progress> {
        match &mut *lock(&self.state) {
            State::Done(result) => return Some(result.progress()),
            paused @ State::Paused(_) => self.ask(paused, Request::Progress),
            _ => {}
        }
        lock(&self.channel.0).progress.take()
    }

    pub fn preview(&self) -> Vec<Preview> {
        match &mut *lock(&self.state) {
            State::Done(result) => return result.preview(),
            paused @ State::Paused(_) => self.ask(paused, Request::Preview),
            _ => {}
        }
        std::mem::take(&mut lock(&self.channel.0).preview)
    }

    pub fn timings(&self) -> Timings {
        lock(&self.channel.0).timings.clone()
    }
}

/// Runs `work` to its end, or until the `halt`, with nobody watching.
pub(crate) fn unwatched<T>(halt: &Halt, work: impl AsyncFnOnce(Monitor) -> T) -> T {
    let channel = Channel(Mutex::default(), halt.clone());
    let mut work = std::pin::pin!(work(channel.monitor()));
    loop {
        if let Poll::Ready(result) = work.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return result;
        }
    }
}
