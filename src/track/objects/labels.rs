//! The debug labels that are open on a queue.

use std::sync::Arc;

use super::stem;
use crate::source;

/// Labels deeper than this are counted and not kept, so that an application that never ends them costs nothing.
const MAX_DEPTH: usize = 32;

/// The labels at one moment, outermost first.
#[derive(Debug, Default)]
pub struct Labels {
    pub queue: Vec<String>,
    pub commands: Vec<String>,
    /// The call stack at which the current command was recorded, if it was taken.
    pub recorded_at: Option<Arc<source::Stack>>,
}

impl Labels {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &String> {
        self.queue.iter().chain(&self.commands)
    }

    /// The labels without their numbers, so that they are the same in every frame even if they count frames.
    pub fn stems(&self) -> String {
        self.iter().map(|label| stem(label)).collect::<Vec<_>>().join(">")
    }
}

#[derive(Clone, Copy)]
pub enum LabelScope {
    Queue,
    Commands,
}

#[derive(Default)]
pub struct OpenLabels {
    stacks: [Stack; 2],
    recorded_at: Option<Arc<source::Stack>>,
    snapshot: Option<Arc<Labels>>,
}

#[derive(Default)]
struct Stack {
    text: Vec<u8>,
    starts: Vec<usize>,
    too_deep: usize,
}

impl OpenLabels {
    pub fn begin(&mut self, scope: LabelScope, label: &[u8]) {
        let stack = &mut self.stacks[scope as usize];
        if stack.starts.len() == MAX_DEPTH {
            stack.too_deep += 1;
            return;
        }
        stack.starts.push(stack.text.len());
        stack.text.extend_from_slice(label);
        self.snapshot = None;
    }

    pub fn end(&mut self, scope: LabelScope) {
        let stack = &mut self.stacks[scope as usize];
        if stack.too_deep > 0 {
            stack.too_deep -= 1;
        } else if let Some(start) = stack.starts.pop() {
            stack.text.truncate(start);
            self.snapshot = None;
        }
    }

    pub fn set_source(&mut self, recorded_at: Option<&Arc<source::Stack>>) {
        (self.recorded_at, self.snapshot) = (recorded_at.cloned(), None);
    }

    /// The snapshot is made on demand, so that a label round each draw allocates nothing.
    pub fn current(&mut self) -> &Arc<Labels> {
        let [queue, commands] = &self.stacks;
        self.snapshot.get_or_insert_with(|| {
            Arc::new(Labels {
                queue: queue.strings(),
                commands: commands.strings(),
                recorded_at: self.recorded_at.clone(),
            })
        })
    }
}

impl Stack {
    fn strings(&self) -> Vec<String> {
        let ends = self.starts.iter().copied().skip(1).chain([self.text.len()]);
        self.starts
            .iter()
            .zip(ends)
            .map(|(&start, end)| String::from_utf8_lossy(&self.text[start..end]).into())
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unbalanced_labels_stay_bounded() {
        let mut open = OpenLabels::default();
        open.end(LabelScope::Commands);
        open.begin(LabelScope::Commands, b"Frame \xff");
        (0..1000).for_each(|_| open.begin(LabelScope::Commands, b"deep"));
        assert_eq!(open.current().commands.len(), MAX_DEPTH);
        (0..1000).for_each(|_| open.end(LabelScope::Commands));
        assert_eq!(open.current().commands, ["Frame \u{fffd}"]);
    }
}
