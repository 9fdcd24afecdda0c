//! The uses that shaders and transfers make of images.

use std::sync::Arc;

use ash::vk::{Handle, PipelineStageFlags2 as Stages};

use super::{MAX_READS_IN_PASS, Replay};
use crate::model::{DescriptorKind, Transfer, TransferKind, format, stages};
use crate::shader::Reach;
use crate::track::analysis::{Access, AccessKind, AccessType, Event, EventContext, Resource, ShaderRead, Work};
use crate::track::objects::{Descriptor, ImageId, Sampling, Uses, View};

impl Replay<'_> {
    /// Takes the regions of one command.
    pub(super) fn transfer_images(&mut self, transfers: &[Transfer]) {
        transfers.iter().for_each(|transfer| self.transfer(transfer));
        if let Some(first) = transfers.first() {
            let destination = first.destination.and_then(|it| self.state.objects.images.subject(it.image)).cloned();
            self.add_work(Work::Transfer { command: first.command(), destination });
        }
    }

    pub(super) fn transfer(&mut self, transfer: &Transfer) {
        self.state.analyses.recent_passes.forget();
        self.state.analyses.draws.forget_depth();
        let is_on_host = transfer.kind == TransferKind::HostCopy;
        for (region, may_write) in [(transfer.source, false), (transfer.destination, true)] {
            let Some((region, id)) = region.and_then(|it| Some((it, self.state.objects.images.id(it.image)?))) else {
                continue;
            };
            let written = if may_write { self.written_by(transfer, id) } else { Uses::empty() };
            self.use_image(id, if is_on_host { Uses::HOST_COPY } else { Uses::TRANSFER } | written, stages::TRANSFER);
            if let Some(image) = self.state.objects.images.get(id).filter(|_| !is_on_host) {
                let area = region.area.filter(|_| !self.has_blocks(transfer));
                let access =
                    Access::new(Resource::of_image(id, image, region.range, area), Stages::ALL_TRANSFER, may_write);
                self.state.analyses.graph.use_image(image, access);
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

    /// Whether it involves a compressed format, whose regions are not in the texels of both its images.
    fn has_blocks(&self, transfer: &Transfer) -> bool {
        let images = &self.state.objects.images;
        let sides = [transfer.source, transfer.destination].into_iter().flatten();
        sides.filter_map(|side| images.get(images.id(side.image)?)).any(|it| format::block(it.info.format).is_some())
    }

    fn written_by(&mut self, transfer: &Transfer, image: ImageId) -> Uses {
        let written = self.state.objects.images.get(image);
        let known = written.map_or(Uses::empty(), |image| image.evidence.uses);
        let is_old = written.and_then(|image| image.first_used()).is_some_and(|tick| tick < self.state.frames.tick);
        let mut uses = Uses::empty();
        uses.set(Uses::UPLOADED, transfer.source.is_none() && transfer.kind != TransferKind::Clear);
        uses.set(Uses::TOP_LEVEL_WRITTEN, transfer.destination.is_some_and(|region| region.range.first_level == 0));
        uses.set(Uses::REWRITTEN, known.contains(Uses::SAMPLED));
        if (uses - known).contains(Uses::UPLOADED) {
            self.state.frames.note_loading();
        }
        // An upload that comes before all the frame's passes orders none of them, whichever read the texture. Its
        // readers then matter only if it is repeated while none has been seen, since it may be unused.
        let is_upload = transfer.source.is_none() && transfer.kind != TransferKind::Clear;
        if !is_upload || self.state.analyses.graph.has_passes() || is_old && !known.contains(Uses::SAMPLED) {
            self.state.objects.images.watch(image, self.state.frames.tick);
        }
        uses
    }

    /// `stages` are those of the draw or the dispatch, and `uses` what its state adds to the evidence.
    pub(super) fn use_descriptor(
        &mut self,
        (descriptor, reach, is_first_visit): (Descriptor, Reach, bool),
        stages: Stages,
        uses: Uses,
    ) {
        let Descriptor { view, kind, .. } = descriptor;
        let (own_stages, shader) = match reach {
            _ if !stages.intersects(stages::FRAMEBUFFER) => (stages, Uses::IN_COMPUTE),
            Reach::Anywhere => (Stages::VERTEX_SHADER | Stages::FRAGMENT_SHADER, Uses::IN_GEOMETRY),
            _ => (Stages::FRAGMENT_SHADER, Uses::empty()),
        };
        self.use_image(view.image, Uses::from(kind) | shader | uses, stages);
        let is_texture = self.state.objects.images.get(view.image).is_none_or(|image| !image.is_followed());
        if kind == DescriptorKind::Sampled && (is_first_visit || !is_texture) {
            self.sample(descriptor, is_texture);
        }
        if kind == DescriptorKind::Input {
            return self.note_local_read();
        }
        let is_at_input = matches!(reach, Reach::AtInput(_)) && !is_texture;
        let (at_own_pixel, may_write) = (is_at_input || reach == Reach::OwnPixel, kind == DescriptorKind::Storage);
        let read = ShaderRead { view, stages: own_stages, at_own_pixel, is_at_input, may_write };
        let has_contents = self.state.analyses.contents.follows(view.image, &self.state.objects.images);
        if self.pass.is_some() && has_contents && self.reads.len() < MAX_READS_IN_PASS {
            if !self.reads.iter().any(|known| ShaderRead { at_own_pixel, ..*known } == read) {
                self.reads.push(read);
                self.state.analyses.draws.is_current &= !is_at_input;
            }
            return;
        }
        self.add_shader_access(ShaderRead { at_own_pixel: false, ..read });
        if has_contents {
            self.state.contents().read_in_shader(view, may_write);
            if self.pass.is_none() {
                self.state.add_read_to_picture(AccessKind::Dispatch, view, may_write, false);
            }
        }
    }

    pub(super) fn add_shader_access(&mut self, read: ShaderRead) {
        let View { image: id, range, .. } = read.view;
        let Some(image) = self.state.objects.images.get(id).filter(|image| image.is_watched()) else { return };
        let kind = if read.at_own_pixel && !read.may_write { AccessType::OwnPixel } else { AccessType::Other };
        let access = Access::new(Resource::of_image(id, image, range, None), read.stages, read.may_write);
        self.state.analyses.graph.use_image(image, Access { kind, ..access });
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
