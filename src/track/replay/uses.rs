//! The uses that shaders and transfers make of images.

use std::sync::Arc;

use ash::vk::{Handle, PipelineStageFlags2 as Stages};

use super::{MAX_READS_IN_PASS, Replay};
use crate::model::{DescriptorKind, Transfer, TransferKind, stages};
use crate::shader::Reach;
use crate::track::analysis::{AccessKind, Event, EventContext, ShaderRead, StageAccess};
use crate::track::objects::{Descriptor, ImageId, Sampling, Uses};

impl Replay<'_> {
    pub(super) fn transfer(&mut self, transfer: &Transfer) {
        self.state.analyses.recent_passes.forget();
        self.state.analyses.draws.forget_depth();
        let uses = if transfer.kind == TransferKind::HostCopy { Uses::HOST_COPY } else { Uses::TRANSFER };
        for (region, may_write) in [(transfer.source, false), (transfer.destination, true)] {
            if let Some(image) = region.and_then(|region| self.state.objects.images.id(region.image)) {
                let written = if may_write { self.written_by(transfer, image) } else { Uses::empty() };
                self.use_image(image, uses | written, stages::TRANSFER);
                self.queue.schedule.touch(StageAccess { image, stages: Stages::ALL_TRANSFER, may_write });
            }
        }
        let traffic_items = self.state.contents().transfer(transfer, self.queue.labels.current());
        for (region, is_written) in [(transfer.source, false), (transfer.destination, true)] {
            let image = region.and_then(|region| self.state.objects.images.id(region.image));
            if let Some(image) = image.filter(|_| transfer.kind != TransferKind::HostCopy) {
                self.state.add_to_picture(
                    AccessKind::Transfer(transfer.kind),
                    image,
                    is_written,
                    traffic_items[usize::from(is_written)],
                );
            }
        }
        traffic_items
            .into_iter()
            .flatten()
            .for_each(|traffic_item| self.state.analyses.traffic.add_transfer(traffic_item));
    }

    fn written_by(&mut self, transfer: &Transfer, image: ImageId) -> Uses {
        let known = self.state.objects.images.get(image).map_or(Uses::empty(), |image| image.evidence.uses);
        let mut uses = Uses::empty();
        uses.set(Uses::UPLOADED, transfer.source.is_none() && transfer.kind != TransferKind::Clear);
        uses.set(Uses::TOP_LEVEL_WRITTEN, transfer.destination.is_some_and(|region| region.range.first_level == 0));
        uses.set(Uses::REWRITTEN, known.contains(Uses::SAMPLED));
        if (uses - known).contains(Uses::UPLOADED) {
            self.state.frames.note_loading();
        }
        uses
    }

    /// `stages` are those of the draw or the dispatch, and `uses` what its state adds to the evidence.
    pub(super) fn use_descriptor(&mut self, descriptor: Descriptor, reach: Reach, stages: Stages, uses: Uses) {
        let Descriptor { view, kind, .. } = descriptor;
        let (own_stages, shader) = match reach {
            _ if !stages.intersects(stages::FRAMEBUFFER) => (stages, Uses::IN_COMPUTE),
            Reach::Anywhere => (Stages::VERTEX_SHADER | Stages::FRAGMENT_SHADER, Uses::IN_GEOMETRY),
            Reach::OwnPixel | Reach::AnyPixel => (Stages::FRAGMENT_SHADER, Uses::empty()),
        };
        self.use_image(view.image, Uses::from(kind) | shader | uses, stages);
        let read =
            ShaderRead { view, at_own_pixel: reach == Reach::OwnPixel, may_write: kind == DescriptorKind::Storage };
        let is_texture = self.state.objects.images.get(view.image).is_none_or(|image| !image.is_followed());
        if !is_texture {
            self.queue.schedule.touch(StageAccess { image: view.image, stages: own_stages, may_write: read.may_write });
        }
        if kind == DescriptorKind::Sampled {
            self.sample(descriptor, is_texture);
        }
        if kind == DescriptorKind::Input {
            self.note_local_read();
        } else if self.pass.is_some() && self.reads.len() < MAX_READS_IN_PASS {
            if self.state.analyses.contents.follows(view.image, &self.state.objects.images)
                && !self.reads.contains(&read)
            {
                self.reads.push(read);
            }
        } else {
            self.state.analyses.contents.separate();
            self.state.contents().read_in_shader(view, read.may_write);
            if self.pass.is_none() && self.state.analyses.contents.follows(view.image, &self.state.objects.images) {
                self.state.add_to_picture(AccessKind::Dispatch, view.image, read.may_write, None);
            }
        }
    }

    fn sample(&mut self, Descriptor { view, sampler: handle, .. }: Descriptor, is_texture: bool) {
        if is_texture && view.range.levels > 1 {
            self.state.objects.samplers.count_mipmapped(handle);
        }
        let (samplers, image) = (&self.state.objects.samplers, self.state.objects.images.get(view.image));
        let sampler = samplers.get(handle);
        if image.is_some() && (sampler.is_some() || handle.is_null()) {
            let context = EventContext::new(self.state.frames, Some(self.queue.labels.current()));
            self.state.observer.observe(Event::Sampling(&Sampling { image, sampler, samplers }), context);
        }
    }

    pub(super) fn use_image(&mut self, image: ImageId, uses: Uses, stages: Stages) {
        let (images, frames) = (&mut self.state.objects.images, &*self.state.frames);
        images.note_use(image, uses, frames.tick, || Arc::clone(self.queue.labels.current()));
        if let Some(place) = self.queue.acquire_waits.iter().position(|wait| wait.image == image) {
            let mut wait = self.queue.acquire_waits.swap_remove(place);
            wait.first_use = stages;
            // An earlier use may have gone unseen.
            if images.get(image).is_some_and(|image| !image.evidence.uses.intersects(Uses::HIDDEN | Uses::UNKNOWN)) {
                self.state
                    .observer
                    .observe(Event::AcquireWait(&wait), EventContext::new(frames, Some(self.queue.labels.current())));
            }
        }
    }
}
