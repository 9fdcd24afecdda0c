//! Samplers, and what is sampled with them.

use std::sync::Arc;

use ash::vk::{self, Handle};
use rustc_hash::FxHashMap;

use super::{Image, Subject, SubjectKind};
use crate::model::SamplerInfo;

pub struct Sampler {
    pub subject: Arc<Subject>,
    pub info: SamplerInfo,
}

/// A shader reached a sampled image, or a sampler was written to a descriptor of its own.
pub struct Sampling<'a> {
    pub image: Option<&'a Image>,
    /// `None` for an image in a descriptor of its own.
    pub sampler: Option<&'a Sampler>,
    pub samplers: &'a Samplers,
}

#[derive(Default)]
pub struct Samplers {
    samplers: FxHashMap<vk::Sampler, Sampler>,
    /// The last that was written to a descriptor of its own.
    pub separate: Option<Arc<Subject>>,
    /// The descriptors of mipmapped textures that shaders have reached, and those of them that blend two levels.
    pub mipmapped: u64,
    pub trilinear: u64,
}

impl Samplers {
    pub fn create(&mut self, handle: vk::Sampler, info: SamplerInfo) {
        self.samplers.insert(handle, Sampler { subject: Subject::new(handle.as_raw(), SubjectKind::Sampler), info });
    }

    pub(crate) fn get(&self, handle: vk::Sampler) -> Option<&Sampler> {
        self.samplers.get(&handle)
    }

    pub(crate) fn remove(&mut self, handle: vk::Sampler) -> Option<Arc<Subject>> {
        Some(self.samplers.remove(&handle)?.subject)
    }

    /// The sampler was written to a descriptor of its own, without an image.
    pub(crate) fn note_separate(&mut self, handle: vk::Sampler) {
        if let Some(sampler) = self.samplers.get(&handle) {
            self.separate = Some(Arc::clone(&sampler.subject));
        }
    }

    pub(crate) fn count_mipmapped(&mut self, handle: vk::Sampler) {
        if let Some(is_trilinear) = self.get(handle).map(|sampler| sampler.info.is_trilinear()) {
            self.mipmapped += 1;
            self.trilinear += u64::from(is_trilinear);
        }
    }
}
