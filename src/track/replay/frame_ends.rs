//! What the tracker does when a frame begins or ends, and when the run ends.

use super::frames::{FrameEnd, Work};
use super::{Event, Image, Moment, Observer, RunLength, Tracker, Uses};

/// An image that is destroyed within this many frames of its first use was only ever temporary.
const SHORT_LIFE_FRAMES: u64 = 8;
const MAX_DESTROYED_EARLY: usize = 4096;

impl Tracker {
    /// A batch with command buffers is about to be replayed.
    pub(super) fn begin_work(&mut self, work: Work, observer: &mut dyn Observer) {
        if self.frames.is_begun_by(work) {
            self.end_frame(FrameEnd::WorkFinished, observer);
        }
        let was_judged = self.frames.is_judged();
        if self.frames.note_work(work) {
            self.restart_frames(was_judged, observer);
        }
        self.submits += u64::from(self.frames.is_judged());
    }

    pub(super) fn enter_frame_loop(&mut self, observer: &mut dyn Observer) {
        let was_judged = self.frames.is_judged();
        if self.frames.enter_loop() {
            self.restart_frames(was_judged, observer);
        }
    }

    fn restart_frames(&mut self, was_judged: bool, observer: &mut dyn Observer) {
        self.traffic.forget_frames();
        self.submits = if self.frames.is_judged() { self.submits } else { 0 };
        self.emit(Event::FramesRestarted, observer);
        self.begin_judging(was_judged);
    }

    pub(super) fn end_frame(&mut self, end: FrameEnd, observer: &mut dyn Observer) {
        if self.frames.is_ended_by(end) {
            for image in std::mem::take(&mut self.destroyed_early) {
                self.end_short_life(image, observer);
            }
            self.follow(observer).release_orphans();
            self.review_frame(end, observer);
        }
    }

    fn review_frame(&mut self, end: FrameEnd, observer: &mut dyn Observer) {
        let was_judged = self.frames.is_judged();
        self.flush(observer);
        self.follow(observer).end_frame();
        self.blind_spots.extend(self.traffic.end_frame(&self.frames));
        self.review_schedules(observer);
        self.rest_structures(observer);
        self.draws.frame.fixed_offsets = self.offsets.fixed();
        self.draws.end_frame(&self.frames, observer);
        self.blind_spots.extend(self.indices.end_frame(self.frames.tick).map(String::from));
        self.emit(Event::FrameEnded, observer);
        self.frames.advance(end);
        self.begin_judging(was_judged);
    }

    /// Textures are looked at only when first used, which may have been before the frames that count.
    fn begin_judging(&mut self, was_judged: bool) {
        if !was_judged && self.frames.is_judged() {
            self.descriptors.forget_uses();
        }
    }

    /// The application has destroyed this image.
    pub(super) fn end_image(&mut self, image: Image, observer: &mut dyn Observer) {
        match image.first_used() {
            Some(tick) if self.frames.tick < tick + SHORT_LIFE_FRAMES => {
                if self.frames.number_of(tick) == 1 && self.destroyed_early.len() < MAX_DESTROYED_EARLY {
                    self.destroyed_early.push(image);
                } else {
                    self.end_short_life(image, observer);
                }
            }
            _ => self.emit(Event::Destroyed(&image.subject), observer),
        }
    }

    fn end_short_life(&self, mut image: Image, observer: &mut dyn Observer) {
        image.evidence.uses |= Uses::SHORT_LIVED;
        if image.swapchain.is_none() && !image.is_in_tile_memory() {
            observer.observe(Event::Image(&image), Moment { counts: false, ..Moment::new(&self.frames, None) });
        }
        self.emit(Event::Destroyed(&image.subject), observer);
    }

    /// How the run so far compares with the `recurring_frames` that most rules wait for.
    pub fn run_length(&self, recurring_frames: u64) -> RunLength {
        let judged = self.frames.judged_before(self.frames.number);
        RunLength::new(&self.traffic.shapes(), judged, self.frames.is_looping, recurring_frames)
    }

    /// The device is destroyed or the process exits, so no later frame will tell more.
    pub fn end_run(&mut self, recurring_frames: u64, observer: &mut dyn Observer) -> RunLength {
        if self.frames.is_ended_by(FrameEnd::WorkFinished) {
            self.review_frame(FrameEnd::WorkFinished, observer);
        }
        if self.queues.has_held_batches() {
            let sentence = "Work that was still waiting for a timeline semaphore at the end was not judged.";
            self.blind_spots.insert(sentence.into());
        }
        let length = match self.run_length(recurring_frames) {
            RunLength::Short(_) if !self.frames.is_looping && self.swapchains.were_ever_made => RunLength::OnlyLoading,
            length => length,
        };
        if matches!(length, RunLength::Short(_)) {
            self.follow(observer).release_last_writes();
        }
        length
    }
}
