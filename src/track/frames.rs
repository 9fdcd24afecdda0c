//! Where frames end, and how they are numbered.

use std::ops::RangeInclusive;

use ash::vk;

/// A device that could present and has not done so after this many waits is taken never to.
const LONGEST_START_UP: u64 = 300;

/// After this many waits for transfers alone, they are no longer taken for the readbacks of the frame before them.
const MOST_WAITS_IN_FRAME: u32 = 16;

/// A frame ends at a present or a boundary mark. Until one of those is seen, frames are inferred from waits: a frame
/// is over once the host learns that its work has finished, and transfers that follow belong to it until the next
/// pass or dispatch is submitted.
#[derive(Debug)]
pub struct Frames {
    /// Goes up with every frame, and never restarts.
    pub tick: u64,
    /// The current frame as users know it: from 1, and from 1 again at the first pass or dispatch, and at the first
    /// present or mark.
    pub number: u64,
    /// A present or a mark has been seen.
    pub is_looping: bool,
    /// The size of the largest image that a swapchain which is alive presents.
    pub output: Option<vk::Extent2D>,
    can_present: bool,
    judged: RangeInclusive<u64>,
    /// The last tick that belongs to a level load or a resize.
    loading_until: u64,
    work: Work,
    has_rendered: bool,
    /// How often the host has learnt in this frame that new work has finished.
    waits: u32,
    has_work_in_flight: bool,
    ended_by_mark: bool,
}

/// What a batch or a frame gives the GPU to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Work {
    None,
    /// Command buffers with neither passes nor dispatches, such as uploads and readbacks.
    Transfers,
    Rendering,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrameEnd {
    Present,
    Mark,
    /// Inferred from the host's waits.
    WorkFinished,
}

impl Frames {
    pub fn new(judged: RangeInclusive<u64>, can_present: bool) -> Self {
        Self {
            tick: 1,
            number: 1,
            is_looping: false,
            output: None,
            can_present,
            judged,
            loading_until: 0,
            work: Work::None,
            has_rendered: false,
            waits: 0,
            has_work_in_flight: false,
            ended_by_mark: false,
        }
    }

    /// For how much longer what looks like frames may yet turn out to be the waits of a start-up.
    pub fn start_up_left(&self) -> u64 {
        if self.can_present && !self.is_looping { LONGEST_START_UP.saturating_sub(self.number) } else { 0 }
    }

    /// The application presents, and has neither filled a new texture nor made a swapchain in the last few frames.
    pub fn is_steady(&self) -> bool {
        self.is_looping && !self.is_loading()
    }

    /// Nothing has been rendered yet, or only the first two frames.
    pub(crate) fn is_at_start(&self) -> bool {
        !self.has_rendered || self.number <= 2
    }

    pub(crate) fn is_loading(&self) -> bool {
        self.tick <= self.loading_until
    }

    pub(crate) fn note_loading(&mut self) {
        self.loading_until = self.tick + 2;
    }

    pub fn completed(&self) -> u64 {
        self.number - 1 + u64::from(self.waits > 0)
    }

    /// How many of the judged frames come before the frame with this number.
    pub fn judged_before(&self, number: u64) -> u64 {
        number.min(self.judged.end().saturating_add(1)).saturating_sub(*self.judged.start())
    }

    /// Whether the `frames` setting takes in the current frame.
    pub fn is_judged(&self) -> bool {
        self.judges(self.number)
    }

    pub(crate) fn judges(&self, number: u64) -> bool {
        self.judged.contains(&number)
    }

    /// All that came before the numbering restarted is part of frame 1.
    pub(crate) fn number_of(&self, tick: u64) -> u64 {
        self.number.saturating_sub(self.tick - tick).max(1)
    }

    /// Whether a batch with this work is the first of a new frame.
    pub(crate) fn is_begun_by(&self, work: Work) -> bool {
        work == Work::Rendering && self.waits > 0
    }

    /// Returns whether this is the first rendering, which makes the uploads before it part of frame 1.
    pub(crate) fn note_work(&mut self, work: Work) -> bool {
        self.work = self.work.max(work);
        self.has_work_in_flight = true;
        let is_first = work == Work::Rendering && !std::mem::replace(&mut self.has_rendered, true) && !self.is_looping;
        if is_first {
            self.number = 1;
        }
        is_first
    }

    /// The host has learnt that work has finished. Returns whether the frame ends at once.
    pub(crate) fn note_wait(&mut self) -> bool {
        if self.is_looping || !std::mem::take(&mut self.has_work_in_flight) {
            return false;
        }
        self.waits += 1;
        self.work < Work::Rendering || self.waits > MOST_WAITS_IN_FRAME
    }

    /// Returns whether this is the first time, which makes all that came before part of frame 1.
    pub(crate) fn enter_loop(&mut self) -> bool {
        let is_first = !std::mem::replace(&mut self.is_looping, true);
        if is_first {
            (self.number, self.waits) = (1, 0);
        }
        is_first
    }

    pub(crate) fn is_ended_by(&self, end: FrameEnd) -> bool {
        match end {
            FrameEnd::WorkFinished => !self.is_looping && self.work > Work::None,
            // A present straight after a mark shows the frame that the mark ended.
            FrameEnd::Present => self.work > Work::None || !self.ended_by_mark,
            FrameEnd::Mark => true,
        }
    }

    pub(crate) fn advance(&mut self, end: FrameEnd) {
        self.tick += 1;
        self.number += 1;
        (self.work, self.waits, self.has_work_in_flight) = (Work::None, 0, false);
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
pub struct PerFrameCount {
    tick: u64,
    /// The count so far in the current frame.
    pub now: u64,
    before: u64,
}

impl PerFrameCount {
    pub(crate) fn add(&mut self, frames: &Frames, count: u64) -> Self {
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
