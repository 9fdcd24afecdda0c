//! Samplers, and what is sampled with them.

use std::sync::Arc;

use ash::vk::{self, Handle};
use rustc_hash::FxHashMap;

use super::{Event, Image, Observer, Shape, Subject, Tracker};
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
        self.samplers.insert(handle, Sampler { subject: Subject::new(handle.as_raw(), Shape::Sampler), info });
    }

    pub(super) fn get(&self, handle: vk::Sampler) -> Option<&Sampler> {
        self.samplers.get(&handle)
    }

    pub(super) fn count_mipmapped(&mut self, handle: vk::Sampler) {
        if let Some(is_trilinear) = self.get(handle).map(|sampler| sampler.info.is_trilinear()) {
            self.mipmapped += 1;
            self.trilinear += u64::from(is_trilinear);
        }
    }
}

impl Tracker {
    pub fn destroy_sampler(&mut self, handle: vk::Sampler, observer: &mut dyn Observer) {
        self.rewrites.forget();
        if let Some(sampler) = self.samplers.samplers.remove(&handle) {
            self.emit(Event::Destroyed(&sampler.subject), observer);
        }
    }

    /// Which images a shader pairs it with is not followed.
    pub fn write_sampler(&mut self, handle: vk::Sampler, observer: &mut dyn Observer) {
        self.samplers.separate =
            self.samplers.get(handle).map(|it| Arc::clone(&it.subject)).or(self.samplers.separate.take());
        if let sampler @ Some(_) = self.samplers.get(handle) {
            self.emit(Event::Sampling(&Sampling { image: None, sampler, samplers: &self.samplers }), observer);
        }
    }
}
