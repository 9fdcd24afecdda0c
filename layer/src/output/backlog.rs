//! Findings that wait to be printed until their call stacks have been named.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tilelint_core::engine::Message;
use tilelint_core::report::format::Finding;
use tilelint_core::report::text;
use tilelint_core::settings::Log;
use tilelint_core::source::Stack;

use super::log;

/// Exit must not hang on a thread that never runs again.
const PATIENCE: Duration = Duration::from_secs(5);

struct Entry {
    log: Log,
    finding: Finding,
    source: Option<Arc<Stack>>,
}

#[derive(Default)]
pub struct Backlog {
    entries: Mutex<VecDeque<Entry>>,
    /// Held while printing, which keeps the order.
    turn: Mutex<()>,
}

impl Backlog {
    pub fn add(&self, log: &Log, message: &Message) {
        let entry = Entry { log: log.clone(), finding: message.finding.clone(), source: message.source.clone() };
        self.entries.lock().push_back(entry);
    }

    pub fn print(&self) {
        let _turn = self.turn.try_lock_for(PATIENCE);
        let next = || self.entries.try_lock_for(PATIENCE)?.pop_front();
        while let Some(Entry { log, mut finding, source }) = next() {
            finding.source = source.map_or(Vec::new(), |stack| stack.frames().into());
            log::write(&log, finding.level, &text::finding(&finding));
        }
    }
}
