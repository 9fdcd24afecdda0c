//! The beginning and end of passes, and clears inside them.

use std::sync::Arc;

use ash::vk::{self, ImageAspectFlags as Aspects, PipelineStageFlags2 as Stages};

use super::Replay;
use crate::model::{self, ShaderAccess, Slots, stages};
use crate::track::analysis::{
    AccessKind, Analyses, Event, EventContext, PassRun, ProgramRun, RepeatedPass, Route, ShaderRead, Target, Work,
};
use crate::track::objects::{Image, Images, Uses, View};
use crate::track::record::{AttachmentClear, PassBegin, Recording};

const QUERIES: &str = "the start or end of a pass with occlusion queries";

impl Replay<'_> {
    pub(super) fn begin_pass(&mut self, begin: &PassBegin, recording: &Recording, tile_memory: vk::DeviceMemory) {
        let labels = self.labels();
        let objects = &*self.state.objects;
        let reserved_bytes = objects.buffers.memory(tile_memory).map_or(0, |memory| memory.info.size);
        let transform = self.transform.take().unwrap_or(vk::SurfaceTransformFlagsKHR::IDENTITY);
        let run = match *begin {
            PassBegin::Object { render_pass, framebuffer, area, views } => {
                PassRun::of_render_pass((render_pass, framebuffer), views.of(&recording.views), area, objects, labels)
            }
            PassBegin::Dynamic { info, attachments } => {
                let suspends = info.flags.contains(vk::RenderingFlags::SUSPENDING);
                if info.flags.contains(vk::RenderingFlags::RESUMING) {
                    return self.pass.iter_mut().for_each(|run| run.suspends = suspends);
                }
                PassRun::of_rendering(
                    info,
                    attachments.of(&recording.attachments),
                    &objects.images,
                    labels,
                    self.state.analyses.traffic.passes() + 1,
                )
                .map(|run| PassRun { suspends, ..run })
            }
        };
        let run = run.map(|run| PassRun { reserved_bytes, ..run.transformed(transform) });
        match &run {
            Some(run) => self.use_attachments(run),
            None => {
                self.state.lose_track();
                self.add_work(Work::Opaque);
            }
        }
        self.note_work(stages::GEOMETRY | stages::FRAMEBUFFER);
        self.state.analyses.draws.begin_pass();
        let ordinals = &mut self.state.analyses.contents.ordinals;
        self.pass = run.map(|run| PassRun { identity: ordinals.next(run.similarity()), ..run });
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
                self.state.analyses.blind_spots.insert(sentence.into());
            }
            if uses.intersects(Uses::SHADING_RATE | Uses::DENSITY_MAP) {
                // These are read before any fragment is made.
                let (view, stages) = (target.view, Stages::VERTEX_SHADER);
                self.reads.push(ShaderRead { view, stages, at_own_pixel: false, is_at_input: false, may_write: false });
            }
            let is_input = pass.subpasses.iter().any(|subpass| subpass.read_as_input().any(|input| input == index));
            let stage = if is_input { stages::FRAMEBUFFER } else { Stages::COLOR_ATTACHMENT_OUTPUT };
            self.use_image(target.view.image, if is_input { uses | Uses::NAMED_AS_INPUT } else { uses }, stage);
        }
    }

    pub(super) fn end_pass(&mut self) {
        let Some(run) = self.pass.take_if(|run| !run.suspends) else { return };
        let run = Arc::new(PassRun { node: self.state.analyses.graph.next_node(), ..run });
        self.state.emit(Event::Pass(&run), Some(&run.labels));
        if let Some(source) = blit_source(&run, &self.reads, &self.state.objects.images) {
            self.state
                .observer
                .observe(Event::DrawnBlit(&run, source), EventContext::new(self.state.frames, Some(&run.labels)));
        }
        self.announce_programs(&run);
        self.state.analyses.draws.end_pass(&run, self.state.frames, self.state.observer);
        let links = self.state.contents().run_pass(&run, &mut self.reads);
        self.find_repeated_pass(&run);
        let queries = std::mem::take(&mut self.queries).of(&run);
        if let Some(query) = queries {
            // Qualcomm advises a pass of their own for a batch of queries.
            self.add_boundary(QUERIES);
            self.state.emit(Event::Query(query), Some(&run.labels));
        }
        let reads = std::mem::take(&mut self.reads);
        for (index, &read) in reads.iter().enumerate() {
            self.add_shader_access(read);
            let is_repeat = reads[..index].iter().any(|earlier| earlier.view == read.view);
            self.state.add_read_to_picture(AccessKind::Pass, read.view, read.may_write, is_repeat);
        }
        if run.activity.iter().any(|activity| activity.direct_draws < activity.draws) {
            self.use_route(Route::IndirectArguments, ShaderAccess { stages: Stages::DRAW_INDIRECT, may_write: false });
        }
        self.add_routes();
        let graph = &mut self.state.analyses.graph;
        graph.use_attachments(&run, &self.state.objects.images);
        graph.add_pass(&run, links, std::mem::take(&mut self.pass_is_opaque), &mut self.queue.order);
        if queries.is_some() {
            self.add_boundary(QUERIES);
        }
        self.state.analyses.traffic.add_pass(Arc::clone(&run));
    }

    fn announce_programs(&mut self, run: &PassRun) {
        let Analyses { draws, compiles, layouts, .. } = self.state.analyses;
        for config in draws.configs() {
            let context = EventContext::new(self.state.frames, Some(&config.labels));
            compiles.find_duplicate(&config.program, config.subjects.first(), context, self.state.observer);
            if let Some(program_run) = ProgramRun::of_draws(config, run, self.state.frames) {
                program_run.announce(layouts, context, self.state.observer);
            }
        }
    }

    fn find_repeated_pass(&mut self, run: &Arc<PassRun>) {
        let Some(earlier) = self.state.analyses.recent_passes.add(run, &self.reads, self.state.frames.tick) else {
            return;
        };
        let is_seen = |target: &Target| {
            let image = self.state.objects.images.get(target.view.image);
            image.is_none_or(|image| !image.evidence.uses.intersects(Uses::HIDDEN | Uses::UNKNOWN))
        };
        // A read that was not recorded could make the later pass depend on the earlier one.
        if self.reads.len() < super::MAX_READS_IN_PASS && earlier.targets.iter().all(is_seen) {
            self.state.emit(Event::RepeatedPass(&RepeatedPass { earlier: &earlier, later: run }), Some(&run.labels));
        }
    }

    pub(super) fn clear(&mut self, clear: &AttachmentClear) {
        let Some(run) = &mut self.pass else { return };
        let (draws, current) = (run.draws(), run.activity.len() - 1);
        let (area, is_resolving) = (run.given_area(), run.is_resolving());
        let (slots, activity) = (Slots::of_aspects(clear.aspects, clear.color_index), &mut run.activity[current]);
        activity.written |= slots;
        activity.touched |= slots;
        activity.draw_within(model::intersection(clear.rect.rect, area));
        if slots.contains(Slots::DEPTH) {
            self.state.analyses.draws.clear_depth();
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
