//! Findings that wait to be printed until their call stacks have been symbolized.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tilelint_core::engine::Message;
use tilelint_core::report::format::Finding;
use tilelint_core::settings::Log;
use tilelint_core::source::Stack;

use super::log;
use crate::system;

/// The longest wait for a lock, so that exit does not hang on a thread that never runs again.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Clone)]
struct Entry {
    log: Log,
    finding: Finding,
    source: Option<Arc<Stack>>,
}

#[derive(Default)]
pub struct Backlog {
    entries: Mutex<VecDeque<Entry>>,
    /// The finding whose call stack is being symbolized, which is the slow step.
    current: Mutex<Option<Entry>>,
    /// This lock is held while printing, which keeps the findings in order.
    turn: Mutex<()>,
}

impl Backlog {
    pub fn add(&self, log: &Log, message: &Message) {
        let entry = Entry { log: log.clone(), finding: message.finding.clone(), source: message.source.clone() };
        if !system::other_threads_are_gone() || !self.entries.is_locked() {
            self.entries.lock().push_back(entry);
        }
    }

    pub fn print(&self) {
        let patience = system::patience(PATIENCE);
        let _turn = self.turn.try_lock_for(patience);
        let next = || self.entries.try_lock_for(patience)?.pop_front();
        let set_current = |entry| _ = self.current.try_lock().map(|mut current| *current = entry);
        while let Some(entry) = next() {
            set_current(Some(entry.clone()));
            let Entry { log, mut finding, source } = entry;
            finding.source = source.map_or(Vec::new(), |stack| stack.frames().into());
            set_current(None);
            log::write(&log, finding.level, &tilelint_core::findings::printed(&finding));
        }
    }

    /// Puts back the finding that a thread was printing when it was ended.
    pub fn take_back_unprinted(&self) {
        if let (Some(mut current), Some(mut entries)) = (self.current.try_lock(), self.entries.try_lock()) {
            current.take().into_iter().for_each(|entry| entries.push_front(entry));
        }
    }
}
