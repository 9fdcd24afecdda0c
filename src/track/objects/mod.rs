//! What exists on a device: images, buffers, memory, pipelines, descriptors and swapchains.
//!
//! Each object is kept by its handle for as long as it lives. Nothing here sends events or knows the order of work.

mod buffer_contents;
mod buffers;
mod descriptors;
mod images;
mod labels;
mod pipelines;
mod placements;
mod render_passes;
mod samplers;
mod subject;
mod swapchains;
mod watched;

use std::sync::Arc;

use ash::vk::{self, Handle};
use rustc_hash::FxHashSet;

pub use buffers::{Buffer, BufferWritten, Buffers, HostMemory, Mapping, Memory};
pub use descriptors::Descriptors;
pub use images::{Evidence, Image, Images, Uses, View};
pub use labels::Labels;
pub use pipelines::Pipelines;
pub use render_passes::Passes;
pub use samplers::{Sampler, Samplers, Sampling};
pub use subject::{Subject, SubjectKind, stem};
pub use swapchains::{AcquireWait, Present, SurfaceHistory, Swapchains};
pub(super) use {
    buffer_contents::BufferContents,
    descriptors::{Descriptor, Held, Reached, Use},
    images::ImageId,
    labels::{LabelScope, OpenLabels},
    pipelines::BoundShaders,
    placements::{MemoryRange, Placed},
    render_passes::formats,
};

use crate::model::{DescriptorLocation, DeviceInfo, Written};
use crate::track::frames::Frames;
use placements::Placements;

pub struct Device {
    pub subject: Arc<Subject>,
    pub info: DeviceInfo,
}

impl Device {
    pub fn new(handle: vk::Device, info: DeviceInfo) -> Self {
        Self { subject: Subject::new(handle.as_raw(), SubjectKind::Device), info }
    }
}

impl Default for Device {
    fn default() -> Self {
        Self::new(vk::Device::null(), DeviceInfo::default())
    }
}

#[derive(Default)]
pub struct Objects {
    pub device: Device,
    pub images: Images,
    pub buffers: Buffers,
    pub descriptors: Descriptors,
    pub passes: Passes,
    pub pipelines: Pipelines,
    pub samplers: Samplers,
    pub swapchains: Swapchains,
    pub occlusion_pools: FxHashSet<vk::QueryPool>,
    pub(super) placements: Placements,
}

impl Objects {
    pub(super) fn subject(&self, object_type: vk::ObjectType, handle: u64) -> Option<&Arc<Subject>> {
        match object_type {
            vk::ObjectType::DEVICE => Some(&self.device.subject),
            vk::ObjectType::SAMPLER => self.samplers.get(Handle::from_raw(handle)).map(|sampler| &sampler.subject),
            vk::ObjectType::IMAGE => self.images.subject(Handle::from_raw(handle)),
            vk::ObjectType::BUFFER => self.buffers.get(Handle::from_raw(handle)).map(|buffer| &buffer.subject),
            vk::ObjectType::PIPELINE => self.pipelines.subject(Handle::from_raw(handle)),
            vk::ObjectType::SHADER_EXT => self.pipelines.shader_subject(Handle::from_raw(handle)),
            vk::ObjectType::RENDER_PASS => self.passes.render_pass_subject(Handle::from_raw(handle)),
            vk::ObjectType::FRAMEBUFFER => self.passes.framebuffer_subject(Handle::from_raw(handle)),
            vk::ObjectType::SWAPCHAIN_KHR => self.swapchains.subject(Handle::from_raw(handle)),
            _ => None,
        }
    }

    pub fn bind_image(&mut self, image: vk::Image, memory: vk::DeviceMemory, offset: u64) {
        let info = self.buffers.memory(memory).map(|memory| memory.info);
        if info.is_some_and(|info| info.is_tile_memory) {
            return self.images.place_in_tile_memory(image);
        }
        self.images.bind_memory(image, memory, offset);
        if info.is_some_and(|info| !info.properties.contains(vk::MemoryPropertyFlags::HOST_CACHED)) {
            self.images.miss_host_cache(image);
        }
    }

    /// The image has been bound to `size` bytes of memory.
    pub fn place_image(&mut self, image: vk::Image, memory: vk::DeviceMemory, offset: u64, size: u64) {
        let range = MemoryRange::new(memory, offset, size);
        if let Some(id) = self.images.place(image, range) {
            self.note_aliases(Placed::Image(id), range);
        }
    }

    pub fn bind_buffer(&mut self, handle: vk::Buffer, memory: vk::DeviceMemory, offset: u64) {
        if let Some(range) = self.buffers.bind(handle, memory, offset) {
            self.note_aliases(Placed::Buffer(handle), range);
        }
    }

    fn note_aliases(&mut self, new: Placed, range: MemoryRange) {
        for old in self.placements.insert(new, range) {
            for pair in [(new, old), (old, new)] {
                match pair {
                    (Placed::Image(image), Placed::Image(alias)) => self.images.add_alias(image, Some(alias)),
                    (Placed::Image(image), Placed::Buffer(_)) => self.images.add_alias(image, None),
                    (Placed::Buffer(buffer), _) => self.buffers.note_aliased(buffer),
                }
            }
        }
    }

    /// Descriptors of types that hold neither an image nor a buffer are written as `None`.
    pub fn write_descriptors(
        &mut self,
        set: vk::DescriptorSet,
        start: DescriptorLocation,
        written: impl Iterator<Item = Option<Written>>,
    ) {
        self.descriptors.write(set, start, written, &mut self.images, &self.buffers);
    }

    pub(super) fn end_frame(&mut self, frames: &Frames) {
        let (images, (_, buffers)) = (self.images.review_watched(frames), self.buffers.watched.end_frame(frames));
        if !images.is_empty() || !buffers.is_empty() {
            self.descriptors.visit_again(|held| match held {
                Held::Image { descriptor, .. } => images.contains(&descriptor.view.image),
                Held::Buffer(range) => buffers.contains(&range.buffer),
            });
        }
    }
}
