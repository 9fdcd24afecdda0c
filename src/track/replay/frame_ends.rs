//! What the tracker does when a frame begins or ends, and when the run ends.

use crate::track::analysis::{AccessKind, Analyses, DeviceState, Event, EventContext, RunLength};
use crate::track::frames::{FrameEnd, Work};
use crate::track::objects::{Image, Uses};
use std::time::Instant;

use ash::vk;

use super::Queues;
use crate::model::Presentation;

/// An image that is destroyed within this many frames of its first use was only ever temporary.
const SHORT_LIFE_FRAMES: u64 = 8;
const MAX_DESTROYED_EARLY: usize = 4096;

impl Queues {
    /// A batch with command buffers is about to be replayed.
    pub(super) fn begin_work(&mut self, state: &mut DeviceState, work: Work) {
        if state.frames.is_begun_by(work) {
            self.end_frame(state, FrameEnd::WorkFinished);
        }
        let was_judged = state.frames.is_judged();
        if state.frames.note_work(work) {
            self.restart_frames(state, was_judged);
        }
        self.submits += u64::from(state.frames.is_judged());
    }

    pub(super) fn enter_frame_loop(&mut self, state: &mut DeviceState) {
        let was_judged = state.frames.is_judged();
        if state.frames.enter_loop() {
            self.restart_frames(state, was_judged);
        }
    }

    fn restart_frames(&mut self, state: &mut DeviceState, was_judged: bool) {
        state.analyses.traffic.forget_frames();
        self.submits = if state.frames.is_judged() { self.submits } else { 0 };
        state.emit(Event::FramesRestarted, None);
        begin_judging(state, was_judged);
    }

    pub(super) fn end_frame(&mut self, state: &mut DeviceState, end: FrameEnd) {
        if state.frames.is_ended_by(end) {
            for image in std::mem::take(&mut self.destroyed_early) {
                end_short_life(state, image);
            }
            state.contents().release_orphans();
            self.review_frame(state, end);
        }
    }

    fn review_frame(&mut self, state: &mut DeviceState, end: FrameEnd) {
        let was_judged = state.frames.is_judged();
        state.emit_changed_images();
        state.analyses.blind_spots.extend(state.analyses.traffic.end_frame(state.frames));
        self.review_graph(state, end);
        state.contents().end_frame();
        state.objects.end_frame(state.frames);
        state.analyses.blind_spots.extend(state.analyses.screen_draws.end_frame().map(String::from));
        state.analyses.structures.end_frame(EventContext::new(state.frames, None), state.observer);
        state.analyses.draws.frame.fixed_offsets = state.analyses.offsets.fixed();
        state.analyses.draws.end_frame(state.frames, state.observer);
        state.analyses.blind_spots.extend(state.analyses.indices.end_frame(state.frames.tick).map(String::from));
        state.emit(Event::FrameEnded, None);
        state.frames.advance(end);
        begin_judging(state, was_judged);
    }

    fn review_graph(&mut self, state: &mut DeviceState, end: FrameEnd) {
        let Analyses { graph, contents, blind_spots, .. } = state.analyses;
        let has_finished = end == FrameEnd::WorkFinished;
        let is_judged =
            graph.end_frame(self.orders(), has_finished, (contents, state.objects), state.frames, state.observer);
        if !is_judged && !state.frames.is_loading() {
            let sentence = "A frame had more passes, dispatches, transfers and barriers than tilelint follows, so the \
                order of its work was not judged.";
            blind_spots.insert(sentence.into());
        }
    }

    pub fn present(
        &mut self,
        state: &mut DeviceState,
        waits: &[vk::Semaphore],
        presentations: impl Iterator<Item = Presentation>,
        now: Instant,
    ) {
        self.enter_frame_loop(state);
        state.analyses.compiles.note_present();
        state.frames.output = state.objects.swapchains.largest_extent();
        for &semaphore in waits {
            state.objects.swapchains.forget_semaphore(semaphore);
            state.analyses.host.forget_semaphore(semaphore);
        }
        for presentation in presentations {
            let presented = state.objects.swapchains.presented_image(presentation, &state.objects.images);
            if let Some((image, swapchain)) = presented {
                state.contents().export(image);
                state.add_to_picture(AccessKind::Present(swapchain), image, false, None);
            }
            let (images, presented) = (&state.objects.images, presented.map(|(image, _)| image));
            self.retain_acquire_waits(|wait| Some(wait.image) != presented && images.get(wait.image).is_some());
            if let Some(present) = state.objects.swapchains.present(presentation, now, images) {
                state.observer.observe(Event::Present(&present), EventContext::new(state.frames, None));
            }
        }
        self.end_frame(state, FrameEnd::Present);
    }

    /// The application has destroyed this image.
    pub fn end_image(&mut self, state: &mut DeviceState, image: Image) {
        match image.first_used() {
            Some(tick) if state.frames.tick < tick + SHORT_LIFE_FRAMES => {
                if state.frames.number_of(tick) == 1 && self.destroyed_early.len() < MAX_DESTROYED_EARLY {
                    self.destroyed_early.push(image);
                } else {
                    end_short_life(state, image);
                }
            }
            _ => state.emit(Event::Destroyed(&image.subject), None),
        }
    }

    /// The device is destroyed or the process exits, so no later frame will tell more.
    pub fn end_run(&mut self, state: &mut DeviceState, recurring_frames: u64) -> RunLength {
        if state.frames.is_ended_by(FrameEnd::WorkFinished) {
            self.review_frame(state, FrameEnd::WorkFinished);
        }
        if self.has_held_batches() {
            let sentence = "Work that was still waiting for a timeline semaphore at the end was not judged.";
            state.analyses.blind_spots.insert(sentence.into());
        }
        let length = match state.analyses.traffic.run_length(state.frames, recurring_frames) {
            RunLength::Short(_) if !state.frames.is_looping && state.objects.swapchains.were_ever_made => {
                RunLength::OnlyLoading
            }
            length => length,
        };
        if matches!(length, RunLength::Short(_)) {
            state.contents().release_last_writes();
        }
        state.contents().emit_pending();
        length
    }
}

/// Textures are looked at only when first used, which may have been before the frames that count.
fn begin_judging(state: &mut DeviceState, was_judged: bool) {
    if !was_judged && state.frames.is_judged() {
        state.objects.descriptors.forget_uses();
    }
}

fn end_short_life(state: &mut DeviceState, mut image: Image) {
    image.evidence.uses |= Uses::SHORT_LIVED;
    if image.swapchain.is_none() && !image.is_in_tile_memory() {
        state
            .observer
            .observe(Event::Image(&image), EventContext { counts: false, ..EventContext::new(state.frames, None) });
        state.emit(Event::ShortLivedImage(&image), None);
    }
    state.emit(Event::Destroyed(&image.subject), None);
}
