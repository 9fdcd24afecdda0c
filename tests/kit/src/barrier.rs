//! Barriers, written once with synchronization2's flags and recorded through either API.

use ash::vk;
pub use vk::{AccessFlags2 as Access, PipelineStageFlags2 as Stage};

use crate::{Commands, Image, Layout, SyncApi};

pub(crate) type Scope = (Stage, Access);

#[derive(Clone, Copy, Debug)]
pub struct Masks {
    pub src_stage: Stage,
    pub src_access: Access,
    pub dst_stage: Stage,
    pub dst_access: Access,
}

impl Masks {
    /// What a subpass needs to read an earlier one's colour output.
    pub const COLOR_TO_INPUT: Self = Self::new(
        (Stage::COLOR_ATTACHMENT_OUTPUT, Access::COLOR_ATTACHMENT_WRITE),
        (Stage::FRAGMENT_SHADER, Access::INPUT_ATTACHMENT_READ),
    );

    pub const fn new(source: (Stage, Access), destination: (Stage, Access)) -> Self {
        Self { src_stage: source.0, src_access: source.1, dst_stage: destination.0, dst_access: destination.1 }
    }

    /// Adds to the source masks.
    pub fn and_src(self, stage: Stage, access: Access) -> Self {
        Self { src_stage: self.src_stage | stage, src_access: self.src_access | access, ..self }
    }

    /// Adds to the destination masks.
    pub fn and_dst(self, stage: Stage, access: Access) -> Self {
        Self { dst_stage: self.dst_stage | stage, dst_access: self.dst_access | access, ..self }
    }

    pub(crate) fn memory_barrier2(self) -> vk::MemoryBarrier2<'static> {
        vk::MemoryBarrier2::default()
            .src_stage_mask(self.src_stage)
            .src_access_mask(self.src_access)
            .dst_stage_mask(self.dst_stage)
            .dst_access_mask(self.dst_access)
    }

    /// The original API has no empty stage mask: `TOP_OF_PIPE` and `BOTTOM_OF_PIPE` stand for it.
    pub(crate) fn original_stages(self) -> (vk::PipelineStageFlags, vk::PipelineStageFlags) {
        let or = |stage: Stage, none| original_stage(if stage.is_empty() { none } else { stage });
        (or(self.src_stage, Stage::TOP_OF_PIPE), or(self.dst_stage, Stage::BOTTOM_OF_PIPE))
    }

    pub(crate) fn original_access(self) -> (vk::AccessFlags, vk::AccessFlags) {
        let narrow = |access: Access| vk::AccessFlags::from_raw(low_bits(access.as_raw()));
        (narrow(self.src_access), narrow(self.dst_access))
    }
}

pub(crate) fn original_stage(stage: Stage) -> vk::PipelineStageFlags {
    vk::PipelineStageFlags::from_raw(low_bits(stage.as_raw()))
}

fn low_bits(flags: u64) -> u32 {
    flags.try_into().expect("this flag exists only in synchronization2")
}

pub(crate) fn attachment_scope(image: &Image) -> Scope {
    if image.desc.is_color() {
        (Stage::COLOR_ATTACHMENT_OUTPUT, Access::COLOR_ATTACHMENT_READ | Access::COLOR_ATTACHMENT_WRITE)
    } else {
        (
            Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS,
            Access::DEPTH_STENCIL_ATTACHMENT_READ | Access::DEPTH_STENCIL_ATTACHMENT_WRITE,
        )
    }
}

/// The work that scenes do on an image in this layout.
pub(crate) fn scope_of(image: &Image, layout: Layout) -> Scope {
    match layout {
        Layout::UNDEFINED | Layout::PRESENT_SRC_KHR => (Stage::NONE, Access::NONE),
        Layout::SHADER_READ_ONLY_OPTIMAL => (Stage::FRAGMENT_SHADER, Access::SHADER_READ),
        Layout::TRANSFER_SRC_OPTIMAL => (Stage::TRANSFER, Access::TRANSFER_READ),
        Layout::TRANSFER_DST_OPTIMAL => (Stage::TRANSFER, Access::TRANSFER_WRITE),
        Layout::GENERAL => (Stage::COMPUTE_SHADER, Access::SHADER_READ | Access::SHADER_WRITE),
        _ => attachment_scope(image),
    }
}

impl Commands<'_> {
    /// A global memory barrier.
    pub fn barrier(&self, masks: Masks, flags: vk::DependencyFlags) {
        let device = &self.gpu.device;
        if self.gpu.config.sync == SyncApi::Sync2 {
            let barriers = [masks.memory_barrier2()];
            let info = vk::DependencyInfo::default().dependency_flags(flags).memory_barriers(&barriers);
            unsafe { device.cmd_pipeline_barrier2(self.raw, &info) };
        } else {
            let (stages, access) = (masks.original_stages(), masks.original_access());
            let barrier = vk::MemoryBarrier::default().src_access_mask(access.0).dst_access_mask(access.1);
            unsafe { device.cmd_pipeline_barrier(self.raw, stages.0, stages.1, flags, &[barrier], &[], &[]) };
        }
    }

    /// A layout change, with the masks that the two layouts suggest.
    pub fn transition(&self, image: Image, from: Layout, to: Layout) {
        let destination = scope_of(&image, to);
        // Discarding still has to follow the last frame's use, or the wait for an acquired image.
        let source = if from == Layout::UNDEFINED { destination } else { scope_of(&image, from) };
        self.image_barrier(image, from, to, Masks::new(source, destination), vk::DependencyFlags::empty());
    }

    pub fn image_barrier(&self, image: Image, from: Layout, to: Layout, masks: Masks, flags: vk::DependencyFlags) {
        self.any_image_barrier(image, [from, to], [vk::QUEUE_FAMILY_IGNORED; 2], masks, flags);
    }

    /// Either half of a queue family ownership transfer, from the first family to the second.
    pub fn transfer_ownership(&self, image: Image, layouts: [Layout; 2], families: [u32; 2], masks: Masks) {
        self.any_image_barrier(image, layouts, families, masks, vk::DependencyFlags::empty());
    }

    fn any_image_barrier(
        &self,
        image: Image,
        [from, to]: [Layout; 2],
        families: [u32; 2],
        masks: Masks,
        flags: vk::DependencyFlags,
    ) {
        let device = &self.gpu.device;
        if self.gpu.config.sync == SyncApi::Sync2 {
            let barriers = [vk::ImageMemoryBarrier2::default()
                .src_stage_mask(masks.src_stage)
                .src_access_mask(masks.src_access)
                .dst_stage_mask(masks.dst_stage)
                .dst_access_mask(masks.dst_access)
                .old_layout(from)
                .new_layout(to)
                .src_queue_family_index(families[0])
                .dst_queue_family_index(families[1])
                .image(image.raw)
                .subresource_range(image.range)];
            let info = vk::DependencyInfo::default().dependency_flags(flags).image_memory_barriers(&barriers);
            unsafe { device.cmd_pipeline_barrier2(self.raw, &info) };
        } else {
            let (stages, access) = (masks.original_stages(), masks.original_access());
            let barrier = vk::ImageMemoryBarrier::default()
                .src_access_mask(access.0)
                .dst_access_mask(access.1)
                .old_layout(from)
                .new_layout(to)
                .src_queue_family_index(families[0])
                .dst_queue_family_index(families[1])
                .image(image.raw)
                .subresource_range(image.range);
            unsafe { device.cmd_pipeline_barrier(self.raw, stages.0, stages.1, flags, &[], &[], &[barrier]) };
        }
    }
}
