//! Turns the uses of images and buffers, and barriers on them, into the graph's terms.

use std::sync::Arc;

use ash::vk::{self, AccessFlags2 as AccessFlags, PipelineStageFlags2 as Stages};

use super::{Access, AccessType, FrameGraph, QueueOrder, Resource, Route, ScopedPart};
use crate::model::{self, BarrierPart, BarrierScope, BufferRange, ShaderAccess, Subresources, format};
use crate::track::analysis::PassRun;
use crate::track::objects::{Buffer, Buffers, Image, ImageId, Images, Labels, MemoryRange, Objects, Uses};

const DEPTH_TESTS: Stages =
    Stages::from_raw(Stages::EARLY_FRAGMENT_TESTS.as_raw() | Stages::LATE_FRAGMENT_TESTS.as_raw());

impl Resource {
    pub(crate) fn of_image(id: ImageId, image: &Image, range: Subresources, area: Option<vk::Rect2D>) -> Self {
        let whole = model::level_extent(image.info.extent, range.first_level).into();
        let area = area.filter(|&area| !model::covers(area, whole));
        let aliased = image.placement.filter(|_| image.evidence.uses.contains(Uses::SHARES_MEMORY));
        Self::Image { id, range: image.info.clamp(range), area, aliased }
    }

    fn of_buffer(range: BufferRange, buffer: &Buffer) -> Self {
        // An offset that did not fit its command stands for any.
        let start = if range.offset == u64::from(u32::MAX) { 0 } else { range.offset };
        let end = start.saturating_add(range.size).min(buffer.info.size);
        let memory = buffer.memory.filter(|_| buffer.is_aliased);
        let aliased = memory
            .map(|(memory, base)| MemoryRange::new(memory, base.saturating_add(start), end.saturating_sub(start)));
        Self::Buffer { handle: range.buffer, start, end, aliased }
    }
}

impl FrameGraph {
    /// `access` is to a part of `image`.
    pub fn use_image(&mut self, image: &Image, access: Access) {
        self.access(access);
        if !image.is_watched() || image.evidence.uses.intersects(Uses::HIDDEN | Uses::UNKNOWN) {
            self.access(Access { resource: Resource::OneOf(Route::UnwatchedImage), kind: AccessType::Other, ..access });
        }
    }

    pub fn use_buffer(&mut self, range: BufferRange, how: ShaderAccess, buffers: &mut Buffers, tick: u64) {
        let is_unwatched_write = how.may_write && !buffers.watched.note_write(range.buffer, tick);
        let Some(buffer) = buffers.get(range.buffer).filter(|it| it.info.is_gpu_writable() || it.is_aliased) else {
            return;
        };
        let access = Access::new(Resource::of_buffer(range, buffer), how.stages, how.may_write);
        self.access(access);
        let has_unseen_readers = is_unwatched_write || how.may_write && buffer.is_aliased;
        for route in Route::to_buffer(buffer.info.usage).chain(has_unseen_readers.then_some(Route::UnwatchedBuffer)) {
            self.access(Access { resource: Resource::OneOf(route), ..access });
        }
    }

    /// The work that is under way may access anything that this route leads to.
    pub fn use_route(&mut self, route: Route, how: ShaderAccess) {
        let access = Access::new(Resource::AnyOf(route), how.stages, how.may_write);
        self.access(access);
        if how.may_write && route != Route::UnwatchedImage {
            self.access(Access { resource: Resource::OneOf(Route::UnwatchedBuffer), ..access });
        }
    }

    pub fn use_attachments(&mut self, run: &PassRun, images: &Images) {
        for (index, (attachment, target)) in run.pass.attachments.iter().zip(&run.targets).enumerate() {
            let Some(image) = images.get(target.view.image).filter(|_| run.pass.first_use(index).is_some()) else {
                continue;
            };
            let discards = attachment.aspects_where(|it| it.initial_layout == vk::ImageLayout::UNDEFINED);
            let writes = !(discards | run.replaced(index) | run.effect_on(index).1).is_empty();
            let range = Subresources { aspects: format::aspects(attachment.format), ..target.view.range };
            let resource = Resource::of_image(target.view.image, image, range, discards.is_empty().then_some(run.area));
            let access = Access::new(resource, attachment_stages(run, index), writes);
            self.use_image(image, Access { kind: AccessType::Attachment, ..access });
        }
    }

    pub fn add_barrier(
        &mut self,
        parts: &[BarrierPart],
        objects: &Objects,
        labels: &Arc<Labels>,
        queue: &mut QueueOrder,
    ) {
        self.push_barrier(parts.iter().map(|part| scoped(*part, objects)), None, labels, queue);
    }

    pub(super) fn add_dependencies(
        &mut self,
        run: &Arc<PassRun>,
        queue: &mut QueueOrder,
        is_wanted: fn(Option<usize>, Option<usize>) -> bool,
    ) {
        for (index, dependency) in run.pass.dependencies.iter().enumerate() {
            if is_wanted(dependency.source, dependency.destination) {
                let masks = dependency.masks;
                let part = BarrierPart { masks, scope: BarrierScope::Memory, index: 0, shares_stages: true };
                let stages = (0..run.targets.len()).fold(Stages::NONE, |all, it| all | attachment_stages(run, it));
                let part = ScopedPart { part, resource: None, usual_stages: stages, is_unknown: concerns_host(&part) };
                self.push_barrier([part].into_iter(), Some((Arc::clone(run), index)), &run.labels, queue);
            }
        }
    }
}

fn attachment_stages(run: &PassRun, index: usize) -> Stages {
    let (pass, attachment) = (&run.pass, &run.pass.attachments[index]);
    let is_input = pass.subpasses.iter().any(|subpass| subpass.read_as_input().any(|input| input == index));
    let uses = [
        (attachment.is_color() || pass.is_resolve_target(index), Stages::COLOR_ATTACHMENT_OUTPUT),
        (!attachment.is_color(), DEPTH_TESTS),
        (is_input || run.reads_locally, Stages::FRAGMENT_SHADER),
    ];
    uses.into_iter().filter(|&(is_used, _)| is_used).fold(Stages::NONE, |all, (_, stages)| all | stages)
}

fn scoped(part: BarrierPart, objects: &Objects) -> ScopedPart {
    let unscoped = ScopedPart { part, resource: None, usual_stages: Stages::NONE, is_unknown: concerns_host(&part) };
    let known = match part.scope {
        BarrierScope::Execution | BarrierScope::Memory => return unscoped,
        BarrierScope::Buffer(range) => {
            objects.buffers.get(range.buffer).map(|it| (Resource::of_buffer(range, it), Stages::NONE, false))
        }
        BarrierScope::Image { image, range, .. } => objects.images.id(image).and_then(|id| {
            let image = objects.images.get(id)?;
            Some((Resource::of_image(id, image, range, None), usual_stages(image), image.hides_reads().is_some()))
        }),
    };
    match known {
        Some((resource, usual_stages, is_hidden)) => {
            ScopedPart { part, resource: Some(resource), usual_stages, is_unknown: unscoped.is_unknown || is_hidden }
        }
        None => {
            ScopedPart { part: BarrierPart { scope: BarrierScope::Execution, ..part }, is_unknown: true, ..unscoped }
        }
    }
}

fn concerns_host(part: &BarrierPart) -> bool {
    (part.masks.src_stages | part.masks.dst_stages).contains(Stages::HOST)
        || part.masks.dst_access.intersects(AccessFlags::HOST_READ | AccessFlags::HOST_WRITE)
}

fn usual_stages(image: &Image) -> Stages {
    // A swapchain image's first barrier has to wait for the stage at which its acquire is waited for.
    let uses = image.evidence.uses | if image.is_presentable() { Uses::ATTACHMENT } else { Uses::empty() };
    let drawn = if format::is_color(image.info.format) { Stages::COLOR_ATTACHMENT_OUTPUT } else { DEPTH_TESTS };
    let by_use = [
        (Uses::ATTACHMENT, drawn),
        (Uses::SAMPLED | Uses::STORAGE | Uses::INPUT, Stages::FRAGMENT_SHADER),
        (Uses::IN_GEOMETRY | Uses::SHADING_RATE | Uses::DENSITY_MAP, Stages::VERTEX_SHADER),
        (Uses::IN_COMPUTE, Stages::COMPUTE_SHADER),
        (Uses::TRANSFER, Stages::ALL_TRANSFER),
    ];
    by_use.into_iter().filter(|(used, _)| uses.intersects(*used)).fold(Stages::NONE, |all, (_, stages)| all | stages)
}
