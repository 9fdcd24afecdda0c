//! The order of compute pipelines among dispatches that nothing keeps in order.

use std::sync::Arc;

use crate::model::Program;

/// With more pipelines than this between two barriers, the earlier ones are forgotten.
const MAX_PROGRAMS: usize = 64;

#[derive(Default)]
pub struct DispatchOrder {
    /// The programs since the last barrier, event or other work. The latest is last.
    unordered: Vec<usize>,
    /// The dispatches of the frame that went back to one of those.
    pub returns: u64,
}

impl DispatchOrder {
    /// Returns false if it only repeats the dispatch before.
    pub(crate) fn run(&mut self, program: &Arc<Program>) -> bool {
        let program = Arc::as_ptr(program).addr();
        if self.unordered.last() == Some(&program) {
            return false;
        }
        if let Some(place) = self.unordered.iter().position(|&earlier| earlier == program) {
            self.unordered.remove(place);
            self.returns += 1;
        } else if self.unordered.len() == MAX_PROGRAMS {
            self.separate();
        }
        self.unordered.push(program);
        true
    }

    pub(crate) fn separate(&mut self) {
        self.unordered.clear();
    }
}
