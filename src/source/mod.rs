//! Where in the application's code a finding comes from.
//!
//! An object's call stack is taken when it is created. A command's is taken only for a few frames after a finding has
//! pointed at its kind of command, and never for draws or binds. Addresses become names when text is made.

mod requests;
mod trim;

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::report::format::SourceFrame;
pub use requests::{Requests, WINDOW_FRAMES, Wanted};

/// Call stacks as the platform gives them.
#[derive(Debug)]
pub struct Unwinder {
    /// The calling thread's return addresses, innermost first.
    pub capture: fn() -> Box<[usize]>,
    /// It may read debug information from files.
    pub resolve: fn(&[usize]) -> Vec<SourceFrame>,
}

#[derive(Debug)]
pub struct Stack {
    unwinder: &'static Unwinder,
    addresses: Box<[usize]>,
    frames: OnceLock<Vec<SourceFrame>>,
}

bitflags::bitflags! {
    /// The kinds of recorded commands whose stacks can be taken.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Commands: u32 {
        const PASSES = 1;
        /// Events too.
        const BARRIERS = 1 << 1;
        const TRANSFERS = 1 << 2;
        const QUERIES = 1 << 3;
        const BUILDS = 1 << 4;
    }
}

/// Which stack belongs to a finding. Where there is none, that of its first object's creation stands in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Creation,
    /// The call that the application is making now.
    Call,
    Recorded(Commands),
}

impl Stack {
    pub fn here(unwinder: &'static Unwinder) -> Self {
        Self { unwinder, addresses: (unwinder.capture)(), frames: OnceLock::new() }
    }

    /// The application's own frames. Slow the first time, so not for a thread that renders.
    pub fn frames(&self) -> &[SourceFrame] {
        // Not `get_or_init`, which would wait for good on a thread that exit has ended.
        if self.frames.get().is_none() {
            let _ = self.frames.set(trim::to_application((self.unwinder.resolve)(&self.addresses)));
        }
        self.frames.get().map_or(&[], Vec::as_slice)
    }
}

/// Lets the many objects that one line of code creates share one stack.
#[derive(Default)]
pub struct Stacks(FxHashMap<Box<[usize]>, Arc<Stack>>);

impl Stacks {
    const MOST: usize = 1024;

    pub fn share(&mut self, stack: Stack) -> Arc<Stack> {
        if let Some(known) = self.0.get(&stack.addresses) {
            return Arc::clone(known);
        }
        if self.0.len() == Self::MOST {
            self.0.clear();
        }
        Arc::clone(self.0.entry(stack.addresses.clone()).or_insert(Arc::new(stack)))
    }
}
