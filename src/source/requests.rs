//! When recording takes call stacks. They cost microseconds each, so it does so only in short windows.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::Commands;

/// Enough for an application that records a frame or two ahead.
pub const WINDOW_FRAMES: u64 = 4;
const STACKS_IN_WINDOW: u32 = 4096;
/// After these, an application that keeps making new findings gets one window in `PAUSE_FRAMES`.
const PROMPT_WINDOWS: u32 = 16;
const PAUSE_FRAMES: u64 = 600;

/// What recording threads read, without a lock.
#[derive(Default)]
pub struct Wanted {
    commands: AtomicU32,
    taken: AtomicU32,
}

impl Wanted {
    #[inline]
    pub fn claim(&self, command: Commands) -> bool {
        self.commands.load(Relaxed) & command.bits() != 0 && self.has_room()
    }

    #[cold]
    fn has_room(&self) -> bool {
        self.taken.load(Relaxed) < STACKS_IN_WINDOW && self.taken.fetch_add(1, Relaxed) < STACKS_IN_WINDOW
    }
}

#[derive(Default)]
pub struct Requests {
    asked: Commands,
    open: Commands,
    opened_at: u64,
    windows: u32,
}

impl Requests {
    pub fn ask(&mut self, commands: Commands) {
        self.asked |= commands;
    }

    pub fn publish(&mut self, tick: u64, wanted: &Wanted) {
        let (was_open, age) = (self.open, tick - self.opened_at);
        if age >= WINDOW_FRAMES {
            self.open = Commands::empty();
        }
        if !self.asked.is_empty() && (age == 0 || self.windows < PROMPT_WINDOWS || age >= PAUSE_FRAMES) {
            self.open |= std::mem::take(&mut self.asked);
            if age > 0 {
                (self.opened_at, self.windows) = (tick, self.windows.saturating_add(1));
                wanted.taken.store(0, Relaxed);
            }
        }
        if self.open != was_open {
            wanted.commands.store(self.open.bits(), Relaxed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The frames in which a pass's stack would be taken.
    fn traced(asks: impl Fn(u64) -> bool) -> Vec<u64> {
        let (mut requests, wanted) = (Requests::default(), Wanted::default());
        let is_traced = |&tick: &u64| {
            requests.ask(if asks(tick) { Commands::PASSES } else { Commands::empty() });
            requests.publish(tick, &wanted);
            assert!(!wanted.claim(Commands::BARRIERS));
            wanted.claim(Commands::PASSES)
        };
        (1..=1000).filter(is_traced).collect()
    }

    #[test]
    fn stacks_are_taken_only_for_a_few_frames_after_a_request() {
        assert_eq!(traced(|_| false), [0; 0]);
        assert_eq!(traced(|tick| tick == 7), [7, 8, 9, 10]);
    }

    #[test]
    fn endless_requests_do_not_keep_the_window_open() {
        assert_eq!(traced(|_| true), Vec::from_iter((1..=19).chain(616..=619)));
    }
}
