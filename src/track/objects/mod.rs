//! What exists on a device: images, buffers, memory, pipelines, descriptors and swapchains.
//!
//! Each object is kept by its handle for as long as it lives. Nothing here sends events or knows the order of work.

mod buffer_contents;
mod buffers;
mod descriptors;
mod images;
mod labels;
mod pipelines;
mod render_passes;
mod samplers;
mod subject;
mod swapchains;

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
    descriptors::Descriptor,
    images::ImageId,
    labels::{LabelScope, OpenLabels},
    pipelines::BoundShaders,
    render_passes::formats,
};

use crate::model::DeviceInfo;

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
}
