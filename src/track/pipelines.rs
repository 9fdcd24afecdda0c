//! Pipelines and shader objects.

use std::sync::Arc;

use ash::vk::{self, Handle};
use rustc_hash::FxHashMap;

use crate::model::{Pipeline, Program};
use crate::shader::Facts;

/// The shader objects of one bind point, by the number of each stage's bit. Those of later bits are not followed.
pub type BoundShaders = [vk::ShaderEXT; 8];

/// More combinations than this are worked out again.
const MAX_PROGRAMS: usize = 4096;

pub struct Pipelines {
    pipelines: FxHashMap<vk::Pipeline, Pipeline>,
    shaders: FxHashMap<vk::ShaderEXT, Facts>,
    programs: FxHashMap<BoundShaders, Arc<Program>>,
    unknown: Pipeline,
}

impl Default for Pipelines {
    fn default() -> Self {
        let (pipelines, shaders, programs) = Default::default();
        Self { pipelines, shaders, programs, unknown: Pipeline::unknown() }
    }
}

impl Pipelines {
    pub fn insert(&mut self, handle: vk::Pipeline, pipeline: Pipeline) {
        self.pipelines.insert(handle, pipeline);
    }

    pub fn remove(&mut self, handle: vk::Pipeline) {
        self.pipelines.remove(&handle);
    }

    pub fn get(&self, handle: vk::Pipeline) -> &Pipeline {
        self.pipelines.get(&handle).unwrap_or(&self.unknown)
    }

    pub fn insert_shader(&mut self, handle: vk::ShaderEXT, facts: Facts) {
        self.shaders.insert(handle, facts);
    }

    pub fn remove_shader(&mut self, handle: vk::ShaderEXT) {
        self.shaders.remove(&handle);
        if !self.programs.is_empty() {
            self.programs = FxHashMap::default();
        }
    }

    pub(super) fn program_of(&mut self, bound: &BoundShaders) -> &Arc<Program> {
        if self.programs.len() >= MAX_PROGRAMS {
            self.programs.clear();
        }
        self.programs.entry(*bound).or_insert_with(|| {
            let present = bound.iter().filter(|handle| !handle.is_null());
            let shaders: Option<Vec<_>> = present.map(|handle| self.shaders.get(handle)).collect();
            // With none, the shaders were bound in a way that was not seen.
            Arc::new(shaders.filter(|shaders| !shaders.is_empty()).map(Program::of).unwrap_or_default())
        })
    }
}
