//! The beginning and end of passes, and clears inside them.

use std::sync::Arc;

use ash::vk::{self, ImageAspectFlags as Aspects, PipelineStageFlags2 as Stages};

use super::Replay;
use crate::model::{self, Slots, stages};
use crate::track::passes::ShaderRead;
use crate::track::recording::{AttachmentClear, PassBegin, Recording};
use crate::track::run::Target;
use crate::track::{Event, Image, Images, Moment, PassRun, Repeat, Toucher, Tracker, Uses, View};

impl Replay<'_> {
    pub(super) fn begin_pass(&mut self, begin: &PassBegin, recording: &Recording, tile_memory: vk::DeviceMemory) {
        let labels = self.labels();
        let Tracker { passes, images, traffic, buffers, .. } = &*self.tracker;
        let reserved_bytes = buffers.memory(tile_memory).map_or(0, |memory| memory.info.size);
        let transform = self.transform.take().unwrap_or(vk::SurfaceTransformFlagsKHR::IDENTITY);
        let run = match *begin {
            PassBegin::Object { render_pass, framebuffer, area, views } => {
                passes.begin((render_pass, framebuffer), views.of(&recording.views), area, images, labels)
            }
            PassBegin::Dynamic { info, attachments } => {
                let suspends = info.flags.contains(vk::RenderingFlags::SUSPENDING);
                if info.flags.contains(vk::RenderingFlags::RESUMING) {
                    return self.pass.iter_mut().for_each(|run| run.suspends = suspends);
                }
                PassRun::of_rendering(
                    info,
                    attachments.of(&recording.attachments),
                    images,
                    labels,
                    traffic.passes() + 1,
                )
                .map(|run| PassRun { suspends, ..run })
            }
        };
        let run = run.map(|run| PassRun { reserved_bytes, ..run.transformed(transform) });
        match &run {
            Some(run) => self.use_attachments(run),
            None => self.tracker.lose_track(),
        }
        self.note_work(stages::GEOMETRY | stages::FRAMEBUFFER);
        self.tracker.draws.begin_pass();
        let contents = &mut self.tracker.contents;
        contents.serial += 1;
        self.pass =
            run.map(|run| PassRun { site: contents.ordinals.next(run.likeness()), serial: contents.serial, ..run });
    }

    fn use_attachments(&mut self, run: &PassRun) {
        let pass = &run.pass;
        for (index, (attachment, target)) in pass.attachments.iter().zip(&run.targets).enumerate() {
            let sets_rate =
                pass.subpasses.iter().any(|subpass| subpass.shading_rate.is_some_and(|(at, _)| at == index));
            let uses = match pass.first_use(index) {
                _ if sets_rate => Uses::SHADING_RATE,
                _ if pass.density_map == Some(index) => Uses::DENSITY_MAP,
                Some(_) if attachment.is_loaded() || attachment.is_stored() => Uses::ATTACHMENT | Uses::LEFT_TILE,
                Some(_) => Uses::ATTACHMENT,
                None => continue,
            };
            if attachment.format == vk::Format::UNDEFINED {
                let sentence = "External formats: their size is not known, so their loads and stores are not counted.";
                self.tracker.blind_spots.insert(sentence.into());
            }
            if uses.intersects(Uses::SHADING_RATE | Uses::DENSITY_MAP) {
                self.reads.push(ShaderRead { view: target.view, at_own_pixel: false, may_write: false });
            }
            let is_input = pass.subpasses.iter().any(|subpass| subpass.read_as_input().any(|input| input == index));
            let stage = if is_input { stages::FRAMEBUFFER } else { Stages::COLOR_ATTACHMENT_OUTPUT };
            self.use_image(target.view.image, if is_input { uses | Uses::NAMED_AS_INPUT } else { uses }, stage);
        }
    }

    pub(super) fn end_pass(&mut self) {
        if let Some(run) = self.pass.take_if(|run| !run.suspends).map(Arc::new) {
            self.observer.observe(Event::Pass(&run), Moment::new(&self.tracker.frames, Some(&run.labels)));
            if let Some(source) = blit_source(&run, &self.reads, &self.tracker.images) {
                self.observer
                    .observe(Event::DrawnBlit(&run, source), Moment::new(&self.tracker.frames, Some(&run.labels)));
            }
            self.tracker.run_styles(&run, self.observer);
            self.tracker.draws.end_pass(&run, &self.tracker.frames, self.observer);
            self.tracker.follow(self.observer).run_pass(&run, &self.reads);
            let twin = self.tracker.recent_passes.add(&run, &self.reads, self.tracker.frames.tick);
            let is_seen = |target: &Target| {
                let image = self.tracker.images.get(target.view.image);
                image.is_none_or(|image| !image.evidence.uses.intersects(Uses::HIDDEN | Uses::UNKNOWN))
            };
            let is_independent =
                |earlier: &&PassRun| self.reads.len() < super::MAX_READS_IN_PASS && earlier.targets.iter().all(is_seen);
            if let Some(earlier) = twin.as_deref().filter(is_independent) {
                let moment = Moment::new(&self.tracker.frames, Some(&run.labels));
                self.observer.observe(Event::Repeat(&Repeat { earlier, later: &run }), moment);
            }
            if let Some(query) = std::mem::take(&mut self.queries).of(&run) {
                self.observer.observe(Event::Query(query), Moment::new(&self.tracker.frames, Some(&run.labels)));
            }
            self.queue.schedule.add_pass(&run, std::mem::take(&mut self.pass_has_other_work));
            for read in self.reads.drain(..) {
                self.tracker.add_to_picture(Toucher::Pass, read.view.image, read.may_write, None);
            }
            self.tracker.traffic.add_pass(run);
        }
    }

    pub(super) fn clear(&mut self, clear: &AttachmentClear) {
        let Some(run) = &mut self.pass else { return };
        let (draws, current) = (run.draws(), run.activity.len() - 1);
        let (area, is_resolving) = (run.given_area(), run.is_resolving());
        let (slots, activity) = (Slots::of_aspects(clear.aspects, clear.color_index), &mut run.activity[current]);
        activity.written |= slots;
        activity.touched |= slots;
        if slots.contains(Slots::DEPTH) {
            self.tracker.draws.clear_depth();
        }

        let all_layers =
            run.pass.is_multiview() || clear.rect.base_array_layer == 0 && clear.rect.layer_count >= run.layers;
        if self.is_conditional || is_resolving || !all_layers || !model::covers(clear.rect.rect, area) {
            return;
        }
        let Some(subpass) = run.pass.subpasses.get(current) else { return };
        let cleared = match clear.aspects {
            Aspects::COLOR => subpass.colors.get(clear.color_index as usize).copied().flatten(),
            _ => subpass.depth_stencil,
        };
        let Some(cleared) = cleared else { return };
        if activity.draws == 0 && run.pass.first_use(cleared.attachment) == Some(current) {
            run.targets[cleared.attachment].cleared_first |= clear.aspects & cleared.aspects;
        } else if draws > 0 && (clear.aspects & cleared.aspects).contains(Aspects::DEPTH) {
            run.depth_cleared_after.get_or_insert(draws);
        }
    }
}

/// The image that a pass only stretches over its one attachment, if a blit could do the same.
fn blit_source<'a>(run: &PassRun, reads: &[ShaderRead], images: &'a Images) -> Option<&'a Image> {
    let ([activity], [target], [read]) = (&run.activity[..], &run.targets[..], reads) else { return None };
    // A blit goes by the image's own format and channels.
    let plain = |view: View| {
        let image = images.get(view.image).filter(|it| !it.evidence.uses.contains(Uses::SWIZZLED_VIEW))?;
        let is_flat = view.range.aspects == Aspects::COLOR && view.range.levels == 1 && image.info.samples == 1;
        (is_flat && image.info.format == view.format).then_some(image)
    };
    let is_alone = activity.blits_first
        && activity.draws == 1
        && run.layer_count() == 1
        && run.samples() == 1
        && !run.is_transformed();
    is_alone.then(|| plain(target.view).and(plain(read.view)))?
}
