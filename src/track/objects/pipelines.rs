//! Pipelines and shader objects.

use std::sync::Arc;

use ash::vk::{self, Handle};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Subject, SubjectKind};
use crate::model::{Pipeline, Program};
use crate::shader::{self, Facts};

/// The shader objects of one bind point, by the number of each stage's bit. Those of later bits are not followed.
pub type BoundShaders = [vk::ShaderEXT; 8];

/// With more combinations of shader objects than this, the cache of their programs is emptied.
const MAX_PROGRAMS: usize = 4096;

pub struct Pipelines {
    pipelines: FxHashMap<vk::Pipeline, (Arc<Subject>, Pipeline)>,
    shaders: FxHashMap<vk::ShaderEXT, (Arc<Subject>, Facts)>,
    programs: FxHashMap<BoundShaders, Arc<Program>>,
    /// The shader objects that were made without `LINK_STAGE`.
    pub unlinked: FxHashSet<vk::ShaderEXT>,
    unknown: Pipeline,
}

impl Default for Pipelines {
    fn default() -> Self {
        let (pipelines, shaders, programs, unlinked) = Default::default();
        Self { pipelines, shaders, programs, unlinked, unknown: Pipeline::unknown() }
    }
}

impl Pipelines {
    pub(crate) fn insert(&mut self, handle: vk::Pipeline, pipeline: Pipeline) {
        let digest = shader::digest(pipeline.shaders.iter().map(|facts| facts.digest));
        self.pipelines.insert(handle, (Subject::new(handle.as_raw(), SubjectKind::Pipeline { digest }), pipeline));
    }

    pub fn get(&self, handle: vk::Pipeline) -> &Pipeline {
        self.pipelines.get(&handle).map_or(&self.unknown, |(_, pipeline)| pipeline)
    }

    pub fn subject(&self, handle: vk::Pipeline) -> Option<&Arc<Subject>> {
        Some(&self.pipelines.get(&handle)?.0)
    }

    pub fn shader_subject(&self, handle: vk::ShaderEXT) -> Option<&Arc<Subject>> {
        Some(&self.shaders.get(&handle)?.0)
    }

    /// The subject of a pipeline, or else the subjects of the shader objects.
    pub(crate) fn subjects(&self, pipeline: vk::Pipeline, shaders: &[vk::ShaderEXT]) -> SmallVec<[Arc<Subject>; 2]> {
        let objects = shaders.iter().filter(|it| !it.is_null()).filter_map(|&it| self.shader_subject(it));
        self.subject(pipeline).into_iter().chain(objects).cloned().collect()
    }

    pub(crate) fn remove(&mut self, handle: vk::Pipeline) -> Option<Arc<Subject>> {
        Some(self.pipelines.remove(&handle)?.0)
    }

    pub(crate) fn insert_shader(&mut self, handle: vk::ShaderEXT, facts: Facts) {
        let subject = Subject::new(handle.as_raw(), SubjectKind::Shader { stage: facts.stage, digest: facts.digest });
        self.shaders.insert(handle, (subject, facts));
    }

    pub(crate) fn remove_shader(&mut self, handle: vk::ShaderEXT) -> Option<Arc<Subject>> {
        if !self.programs.is_empty() {
            self.programs = FxHashMap::default();
        }
        self.unlinked.remove(&handle);
        Some(self.shaders.remove(&handle)?.0)
    }

    pub(crate) fn program_of(&mut self, bound: &BoundShaders) -> &Arc<Program> {
        if self.programs.len() >= MAX_PROGRAMS {
            self.programs.clear();
        }
        self.programs.entry(*bound).or_insert_with(|| {
            let present = bound.iter().filter(|handle| !handle.is_null());
            let is_unlinked = present.clone().filter(|handle| self.unlinked.contains(handle)).count() > 1;
            let shaders: Option<Vec<_>> = present.map(|handle| Some(&self.shaders.get(handle)?.1)).collect();
            // With none, the shaders were bound in a way that was not seen.
            let mut program = shaders.filter(|shaders| !shaders.is_empty()).map(Program::of).unwrap_or_default();
            program.creation.is_unlinked = is_unlinked;
            Arc::new(program)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shader::Reach;

    #[test]
    fn shaders_that_are_not_known_may_use_everything() {
        let mut pipelines = Pipelines::default();
        let (unknown, shader) = (Facts::unknown(vk::ShaderStageFlags::VERTEX), Handle::from_raw(1));
        let bound = [shader; 8];
        for program in [[vk::ShaderEXT::null(); 8], bound].map(|bound| pipelines.program_of(&bound).clone()) {
            assert_eq!(program.reach(3, 5), Some(Reach::Anywhere));
        }
        assert_eq!(pipelines.get(Handle::from_raw(1)).program.reach(3, 5), Some(Reach::Anywhere));

        pipelines.remove_shader(shader);
        pipelines.insert_shader(shader, Facts { images: Some(Vec::new()), traits: Default::default(), ..unknown });
        assert_eq!(pipelines.program_of(&bound).reach(3, 5), None);
    }
}
