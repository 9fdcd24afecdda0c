//! Where frames end, and how they are numbered.

use std::ops::RangeInclusive;

/// A device that could present and has not done so after this many waits is taken never to.
const LONGEST_START_UP: u64 = 300;

/// A frame ends at a present or a boundary mark. Until one of those is seen, it ends when the host learns that
/// submitted work has finished.
#[derive(Debug)]
pub struct Frames {
    /// Goes up with every frame, and never restarts.
    pub tick: u64,
    /// The current frame as users know it: from 1, and from 1 again at the first present or mark.
    pub number: u64,
    /// A present or a mark has been seen.
    pub is_looping: bool,
    can_present: bool,
    judged: RangeInclusive<u64>,
    /// The last tick that belongs to a level load or a resize.
    loading_until: u64,
    has_work: bool,
    ended_by_mark: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrameEnd {
    Present,
    Mark,
    WorkFinished,
}

impl Frames {
    pub fn new(judged: RangeInclusive<u64>, can_present: bool) -> Self {
        Self {
            tick: 1,
            number: 1,
            is_looping: false,
            can_present,
            judged,
            loading_until: 0,
            has_work: false,
            ended_by_mark: false,
        }
    }

    /// For how much longer what looks like frames may yet turn out to be the waits of a start-up.
    pub fn start_up_left(&self) -> u64 {
        if self.can_present && !self.is_looping { LONGEST_START_UP.saturating_sub(self.number) } else { 0 }
    }

    /// The application presents, and has neither filled a new texture nor made a swapchain in the last few frames.
    pub fn is_steady(&self) -> bool {
        self.is_looping && self.tick > self.loading_until
    }

    pub(super) fn note_loading(&mut self) {
        self.loading_until = self.tick + 2;
    }

    pub fn completed(&self) -> u64 {
        self.number - 1
    }

    /// Whether the `frames` setting takes in the current frame.
    pub fn is_judged(&self) -> bool {
        self.judges(self.number)
    }

    pub(super) fn judges(&self, number: u64) -> bool {
        self.judged.contains(&number)
    }

    /// All that came before the numbering restarted is part of frame 1.
    pub(super) fn number_of(&self, tick: u64) -> u64 {
        self.number.saturating_sub(self.tick - tick).max(1)
    }

    pub(super) fn note_work(&mut self) {
        self.has_work = true;
    }

    /// Returns whether this is the first time, which makes all that came before part of frame 1.
    pub(super) fn enter_loop(&mut self) -> bool {
        let is_first = !std::mem::replace(&mut self.is_looping, true);
        if is_first {
            self.number = 1;
        }
        is_first
    }

    pub(super) fn is_ended_by(&self, end: FrameEnd) -> bool {
        match end {
            FrameEnd::WorkFinished => !self.is_looping && self.has_work,
            // A present straight after a mark shows the frame that the mark ended.
            FrameEnd::Present => self.has_work || !self.ended_by_mark,
            FrameEnd::Mark => true,
        }
    }

    pub(super) fn advance(&mut self, end: FrameEnd) {
        self.tick += 1;
        self.number += 1;
        self.has_work = false;
        self.ended_by_mark = end == FrameEnd::Mark;
    }
}

/// In which of the last 64 frames something happened.
#[derive(Clone, Copy, Debug, Default)]
pub struct RecentFrames {
    latest: u64,
    /// Bit `n` is the frame `n` before `latest`.
    bits: u64,
}

impl RecentFrames {
    pub const WINDOW: u64 = 64;

    /// Returns whether the frame was not yet marked.
    pub fn mark(&mut self, tick: u64) -> bool {
        let before = self.seen_from(tick);
        *self = Self { latest: tick.max(self.latest), bits: before | 1 };
        before & 1 == 0
    }

    pub fn count(&self, tick: u64) -> u64 {
        self.seen_from(tick).count_ones().into()
    }

    pub fn ticks(self) -> impl Iterator<Item = u64> {
        (0..Self::WINDOW).filter(move |age| self.bits >> age & 1 == 1).map(move |age| self.latest - age)
    }

    fn seen_from(&self, tick: u64) -> u64 {
        match tick.saturating_sub(self.latest) {
            age @ ..Self::WINDOW => self.bits << age,
            _ => 0,
        }
    }
}

/// How often something happens in a frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    tick: u64,
    /// So far in the current frame.
    pub now: u64,
    before: u64,
}

impl Tally {
    pub(super) fn add(&mut self, frames: &Frames, count: u64) -> Self {
        if self.tick != frames.tick {
            *self = Self { tick: frames.tick, now: 0, before: self.now };
        }
        self.now = self.now.saturating_add(count);
        *self
    }

    /// The best figure for a whole frame while one is under way.
    pub fn a_frame(self) -> u64 {
        self.now.max(self.before)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recent_frames_are_forgotten_after_the_window() {
        let mut recent = RecentFrames::default();
        assert_eq!([3, 3, 5].map(|tick| recent.mark(tick)), [true, false, true]);
        assert_eq!(recent.ticks().collect::<Vec<_>>(), [5, 3]);
        assert_eq!([66, 67, 68, 69, 5000].map(|tick| recent.count(tick)), [2, 1, 1, 0, 0]);
    }
}
