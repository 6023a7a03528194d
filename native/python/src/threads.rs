//! Runs the core on its own threads, with the interpreter's lock released.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::convert::raised;

/// Between two looks for Ctrl-C.
const PATIENCE: Duration = Duration::from_millis(20);

/// This process's pool. A forked child has none of its parent's threads, so it gets a new one.
fn pool() -> PyResult<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &'static ThreadPool)>> = Mutex::new(None);
    let mut known = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = known.filter(|&(process, _)| process == std::process::id()) {
        return Ok(pool);
    }
    let pool = ThreadPoolBuilder::new()
        .build()
        .map_err(|error| PyOSError::new_err(error.to_string()))?;
    Ok(known
        .insert((std::process::id(), Box::leak(Box::new(pool))))
        .1)
}

pub(crate) fn detached<T: Send>(
    py: Python,
    work: impl FnOnce() -> Result<T, leeway::Error> + Send,
) -> PyResult<T> {
    let pool = pool()?;
    py.detach(|| pool.install(work)).map_err(raised)
}

/// What long work has of its caller.
pub(crate) struct Caller {
    stopped: Arc<AtomicBool>,
    pub news: Sender<String>,
}

impl Caller {
    pub fn stop(&self) -> impl Fn() -> bool + Send + Sync + 'static {
        let stopped = self.stopped.clone();
        move || stopped.load(Ordering::Relaxed)
    }
}

/// As [`detached`], while this thread hands the work's news to a `listener`. Ctrl-C, or an exception
/// of the listener, stops the work and is raised.
pub(crate) fn interruptible<T: Send>(
    py: Python,
    listener: Option<&Py<PyAny>>,
    work: impl FnOnce(&Caller) -> Result<T, leeway::Error> + Send,
) -> PyResult<T> {
    let (pool, stopped, mut result) = (pool()?, Arc::new(AtomicBool::new(false)), None);
    py.detach(|| {
        let (news, heard) = mpsc::channel();
        let (caller, result) = (
            Caller {
                stopped: stopped.clone(),
                news,
            },
            &mut result,
        );
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| *result = Some(work(&caller)));
            loop {
                let news = heard.recv_timeout(PATIENCE);
                if news == Err(RecvTimeoutError::Disconnected) {
                    return Ok(());
                }
                let attended = Python::attach(|py| {
                    py.check_signals()?;
                    news.ok()
                        .zip(listener)
                        .map_or(Ok(()), |(news, it)| it.call1(py, (news,)).map(drop))
                });
                attended.inspect_err(|_| stopped.store(true, Ordering::Relaxed))?;
            }
        })
    })
    .and_then(|()| result.expect("the work has ended").map_err(raised))
}

/// As [`detached`], while this thread gives an `answer` to each of the work's questions. So Python code runs in its
/// caller's own thread and context. If that raises, the work gets no more answers.
pub(crate) fn served<Q: Send, A: Send, T: Send>(
    py: Python,
    work: impl FnOnce(Sender<Q>, Receiver<A>) -> Result<T, leeway::Error> + Send,
    answer: impl Fn(Python, Q) -> PyResult<A> + Sync,
) -> PyResult<T> {
    let (pool, mut result) = (pool()?, None);
    py.detach(|| {
        let result = &mut result;
        pool.in_place_scope(|scope| {
            let ((asked, questions), (answers, heard)) = (mpsc::channel(), mpsc::channel());
            scope.spawn(move |_| *result = Some(work(asked, heard)));
            questions.into_iter().try_for_each(|question| {
                answers
                    .send(Python::attach(|py| answer(py, question))?)
                    .ok();
                Ok(())
            })
        })
    })
    .and_then(|()| result.expect("the work has ended").map_err(raised))
}
