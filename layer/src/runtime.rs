//! The layer's part in the life of the process: the thread that keeps the report and the log current, and exit.

use std::ptr;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};
use std::sync::{Arc, Once};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};
use tilelint_core::engine::Message;
use tilelint_core::report::format::Application;
use tilelint_core::settings::{Log, Settings};

use crate::android::{Creator, SaveRequests};
use crate::output::{self, Backlog};
use crate::reports::Reports;
use crate::{guard, stacks, system};

/// Counts change with every frame, so the report is rewritten this often. A new finding does not wait for that.
const SAVE_PERIOD: Duration = Duration::from_secs(1);
const SHORTEST_PAUSE: Duration = Duration::from_millis(100);
/// After a save the thread sleeps this many times the save's duration, so that a huge report costs a small share of one
/// core.
const REST_FOR_WORK: u32 = 10;
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

static CURRENT: AtomicPtr<Runtime> = AtomicPtr::new(ptr::null_mut());

/// What the runtime needs of an instance that has not been destroyed.
pub trait LiveInstance: Send + Sync {
    fn creator(&self) -> Creator;
    fn settings(&self) -> &Settings;
    fn settle_at_exit(&self);
}

#[derive(Default)]
pub struct Runtime {
    pub reports: Reports,
    process_id: u32,
    instances: Mutex<Vec<Arc<dyn LiveInstance>>>,
    /// The writer thread. The lock is held while it is started or stopped.
    writer: Mutex<Option<JoinHandle<()>>>,
    backlog: Backlog,
    wake: Mutex<Wake>,
    woken: Condvar,
    is_exiting: AtomicBool,
    has_failed_to_save: AtomicBool,
}

#[derive(Default)]
struct Wake {
    has_news: bool,
    must_stop: bool,
}

impl Runtime {
    /// A forked child starts afresh: it has the parent's state, but not its threads or its report.
    pub fn get() -> &'static Self {
        static EXIT_HANDLER: Once = Once::new();
        EXIT_HANDLER.call_once(|| system::at_exit(on_exit));
        loop {
            let seen = CURRENT.load(Ordering::Acquire);
            if let Some(runtime) = Self::current() {
                return runtime;
            }
            let fresh = Box::leak(Box::new(Self { process_id: std::process::id(), ..Self::default() }));
            let _ = CURRENT.compare_exchange(seen, fresh, Ordering::AcqRel, Ordering::Acquire);
        }
    }

    fn current() -> Option<&'static Self> {
        // SAFETY: a runtime is never freed.
        unsafe { CURRENT.load(Ordering::Acquire).as_ref() }.filter(|runtime| !runtime.is_inherited())
    }

    pub fn is_inherited(&self) -> bool {
        self.process_id != std::process::id()
    }

    pub fn add_instance(&'static self, instance: Arc<dyn LiveInstance>, application: Application) {
        let mut writer = self.writer.lock();
        self.instances.lock().push(Arc::clone(&instance));
        self.reports.add_instance(instance.creator(), instance.settings(), application);
        self.save(&instance.settings().log);
        if instance.settings().report.is_some() {
            self.start(&mut writer, &instance.settings().log);
        }
    }

    /// Returns whether the thread runs. Without it, the report is still written when a device is destroyed and at exit.
    fn start(&'static self, writer: &mut Option<JoinHandle<()>>, log: &Log) -> bool {
        if writer.is_none() && !self.is_exiting.load(Ordering::Relaxed) {
            self.wake.lock().must_stop = false;
            let log = log.clone();
            let spawn = || thread::Builder::new().name("tilelint".into()).spawn(move || self.keep_saving(&log));
            *writer = system::without_signals(spawn).ok();
        }
        writer.is_some()
    }

    /// Symbolizing a call stack is slow, so the writer thread does it.
    pub fn print(&'static self, log: &Log, message: &Message) {
        if *log == Log::None {
            return;
        }
        self.backlog.add(log, message);
        let can_wait = !(message.breaks || self.is_inherited() || self.is_exiting.load(Ordering::Relaxed));
        if can_wait && self.start(&mut self.writer.lock(), log) { self.note_news() } else { self.backlog.print() }
    }

    pub fn remove_instance(&self, instance: &dyn LiveInstance) {
        if self.is_inherited() {
            return;
        }
        let mut writer = self.writer.lock();
        let is_last = {
            let mut instances = self.instances.lock();
            instances.retain(|other| !ptr::addr_eq(Arc::as_ptr(other), instance));
            instances.is_empty()
        };
        if is_last {
            self.stop(writer.take());
        }
        self.save(&instance.settings().log);
    }

    pub fn note_news(&self) {
        self.wake.lock().has_news = true;
        self.woken.notify_one();
    }

    pub fn save(&self, log: &Log) {
        if self.is_inherited() {
            return;
        }
        let is_left_out = |instance: &Arc<dyn LiveInstance>| self.reports.is_displaced(instance.creator());
        let finished = self.is_exiting.load(Ordering::Relaxed) || self.instances.lock().iter().all(is_left_out);
        let save = || {
            self.backlog.print();
            let errors = system::writing(|| self.reports.save(finished));
            stacks::forget_symbols();
            errors
        };
        let errors = guard::catch(save).unwrap_or_else(|bug| vec![bug]);
        self.has_failed_to_save.fetch_or(!errors.is_empty(), Ordering::Relaxed);
        errors.iter().for_each(|error| _ = self.complain(log, error));
    }

    /// Logs a problem of tilelint's own, unless it has been logged before. Returns whether it is new.
    pub fn complain(&self, log: &Log, complaint: &str) -> bool {
        let is_new = self.reports.of(Creator::Application).is_new_complaint(complaint);
        if is_new {
            output::diagnostics::complain(log, complaint);
        }
        is_new
    }

    fn stop(&self, writer: Option<JoinHandle<()>>) {
        self.wake.lock().must_stop = true;
        self.woken.notify_one();
        let _ = writer.map(JoinHandle::join);
    }

    fn keep_saving(&self, log: &Log) {
        let (requests, mut last_took) = (SaveRequests::of_this_app(), Duration::ZERO);
        loop {
            let mut wake = self.wake.lock();
            self.woken.wait_while_for(&mut wake, |wake| !wake.has_news && !wake.must_stop, SAVE_PERIOD);
            if wake.must_stop {
                return;
            }
            wake.has_news = false;
            drop(wake);
            let started = Instant::now();
            let request = requests.as_ref().filter(|requests| requests.is_pending());
            self.save(log);
            // A failure to write is reported only once, so after one no later save is known to have worked.
            request.filter(|_| !self.has_failed_to_save.load(Ordering::Relaxed)).inspect(|request| request.answer());
            // Symbolizing call stacks is slow only the first time, so use the quicker of the last two saves.
            let took = started.elapsed().min(std::mem::replace(&mut last_took, started.elapsed()));
            let pause = (took * REST_FOR_WORK).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
            self.woken.wait_while_for(&mut self.wake.lock(), |wake| !wake.must_stop, pause);
        }
    }

    fn exit(&self) {
        self.is_exiting.store(true, Ordering::Relaxed);
        if system::THREADS_OUTLIVE_MAIN {
            self.stop(self.writer.try_lock_for(SAVE_PERIOD).and_then(|mut writer| writer.take()));
        } else {
            system::note_that_other_threads_are_gone();
            self.backlog.take_back_unprinted();
        }
        let instances = self.instances.lock().clone();
        for instance in instances {
            instance.settle_at_exit();
            self.save(&instance.settings().log);
        }
    }
}

extern "C" fn on_exit() {
    let _ = guard::catch(|| Runtime::current().map(Runtime::exit));
}
