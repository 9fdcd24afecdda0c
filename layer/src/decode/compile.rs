//! What creating a pipeline asks of the driver's compiler.

use std::ffi::c_void;

use ash::vk::{self, PipelineCreateFlags as Flags, PipelineCreationFeedbackFlags as Feedback};
use tilelint_core::track::Compile;

use super::pipeline::{self, BINARY_INFO};
use super::{chained, links};

pub struct Request {
    flags: Flags,
    has_shaders: bool,
    has_libraries: bool,
    has_binaries: bool,
    /// The driver's pipeline creation feedback, if the application requested it.
    was_cache_hit: Option<bool>,
}

impl Request {
    /// Call this after the pipeline has been created, so that the driver has written its feedback.
    pub unsafe fn new(p_next: *const c_void, flags: Flags, has_shaders: bool, has_libraries: bool) -> Self {
        // SAFETY: the chain is valid, and the driver has written the feedback.
        unsafe {
            let feedback = chained::<vk::PipelineCreationFeedbackCreateInfo>(p_next)
                .and_then(|info| Some(info.p_pipeline_creation_feedback.as_ref()?.flags))
                .filter(|flags| flags.contains(Feedback::VALID));
            // The flags that matter here have the same bits in both forms.
            let flags_2 = chained::<vk::PipelineCreateFlags2CreateInfoKHR>(p_next);
            Self {
                flags: flags_2.map_or(flags, |given| Flags::from_raw(given.flags.as_raw() as u32)),
                has_shaders,
                has_libraries,
                has_binaries: links(p_next).any(|link| (*link).s_type == BINARY_INFO),
                was_cache_hit: feedback.map(|flags| flags.contains(Feedback::APPLICATION_PIPELINE_CACHE_HIT)),
            }
        }
    }

    pub unsafe fn graphics(info: &vk::GraphicsPipelineCreateInfo) -> Self {
        // SAFETY: the create info is valid.
        unsafe {
            let has_libraries = !pipeline::libraries(chained(info.p_next)).is_empty();
            Self::new(info.p_next, info.flags, pipeline::graphics_stages(info).next().is_some(), has_libraries)
        }
    }

    pub fn is_whole(&self) -> bool {
        !self.has_libraries && !self.flags.contains(Flags::LIBRARY_KHR)
    }

    pub fn is_unlinked(&self) -> bool {
        self.has_libraries && !self.flags.contains(Flags::LINK_TIME_OPTIMIZATION_EXT)
    }

    pub fn add_to(&self, pipeline: vk::Pipeline, compile: &mut Compile) {
        let has_work = self.has_shaders || self.has_libraries && !self.is_unlinked();
        if has_work && !self.has_binaries && !self.flags.contains(Flags::FAIL_ON_PIPELINE_COMPILE_REQUIRED) {
            compile.pipelines.push((pipeline, self.was_cache_hit));
        }
    }
}
