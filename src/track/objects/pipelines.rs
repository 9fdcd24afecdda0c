//! Pipelines and shader objects.

use std::sync::Arc;

use ash::vk::{self, Handle};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Event, Observer, Shape, Subject, Tracker};
use crate::model::{Pipeline, Program};
use crate::shader::{self, Facts};

/// The shader objects of one bind point, by the number of each stage's bit. Those of later bits are not followed.
pub type BoundShaders = [vk::ShaderEXT; 8];

/// More combinations than this are worked out again.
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

impl Tracker {
    pub fn create_pipeline(&mut self, handle: vk::Pipeline, pipeline: Pipeline) {
        pipeline.shaders.iter().for_each(|facts| self.note_shader(facts));
        self.pipelines.insert(handle, pipeline);
    }

    pub fn destroy_pipeline(&mut self, handle: vk::Pipeline, observer: &mut dyn Observer) {
        if let Some((subject, _)) = self.pipelines.pipelines.remove(&handle) {
            self.layouts.forget(&subject);
            self.emit(Event::Destroyed(&subject), observer);
        }
    }

    pub fn create_shader(&mut self, handle: vk::ShaderEXT, facts: Facts) {
        self.note_shader(&facts);
        let subject = Subject::new(handle.as_raw(), Shape::Shader { stage: facts.stage, digest: facts.digest });
        self.pipelines.shaders.insert(handle, (subject, facts));
    }

    pub fn destroy_shader(&mut self, handle: vk::ShaderEXT, observer: &mut dyn Observer) {
        if let Some(subject) = self.pipelines.remove_shader(handle) {
            self.layouts.forget(&subject);
            self.emit(Event::Destroyed(&subject), observer);
        }
    }

    fn note_shader(&mut self, facts: &Facts) {
        if facts.images.is_none() {
            let sentence =
                "Shaders without readable SPIR-V: each is taken to use every image and attachment that is bound.";
            self.blind_spots.insert(sentence.into());
        } else if facts.traits.contains(shader::Traits::UNKNOWN) {
            let sentence = "Shaders too long or too deeply nested to follow: they and their draws are not judged.";
            self.blind_spots.insert(sentence.into());
        }
    }
}

impl Pipelines {
    pub(super) fn insert(&mut self, handle: vk::Pipeline, pipeline: Pipeline) {
        let digest = shader::digest(pipeline.shaders.iter().map(|facts| facts.digest));
        self.pipelines.insert(handle, (Subject::new(handle.as_raw(), Shape::Pipeline { digest }), pipeline));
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

    /// That of a pipeline, or else those of shader objects.
    pub(super) fn subjects(&self, pipeline: vk::Pipeline, shaders: &[vk::ShaderEXT]) -> SmallVec<[Arc<Subject>; 2]> {
        let objects = shaders.iter().filter(|it| !it.is_null()).filter_map(|&it| self.shader_subject(it));
        self.subject(pipeline).into_iter().chain(objects).cloned().collect()
    }

    fn remove_shader(&mut self, handle: vk::ShaderEXT) -> Option<Arc<Subject>> {
        if !self.programs.is_empty() {
            self.programs = FxHashMap::default();
        }
        self.unlinked.remove(&handle);
        Some(self.shaders.remove(&handle)?.0)
    }

    pub(super) fn program_of(&mut self, bound: &BoundShaders) -> &Arc<Program> {
        if self.programs.len() >= MAX_PROGRAMS {
            self.programs.clear();
        }
        self.programs.entry(*bound).or_insert_with(|| {
            let present = bound.iter().filter(|handle| !handle.is_null());
            let is_unlinked = present.clone().filter(|handle| self.unlinked.contains(handle)).count() > 1;
            let shaders: Option<Vec<_>> = present.map(|handle| Some(&self.shaders.get(handle)?.1)).collect();
            // With none, the shaders were bound in a way that was not seen.
            let mut program = shaders.filter(|shaders| !shaders.is_empty()).map(Program::of).unwrap_or_default();
            program.making.is_unlinked = is_unlinked;
            Arc::new(program)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shader::Reach;

    #[test]
    fn what_is_unknown_may_use_everything_and_is_a_blind_spot() {
        let mut tracker = Tracker::new(1..=1, &[]);
        let (unknown, shader) = (Facts::unknown(vk::ShaderStageFlags::VERTEX), Handle::from_raw(1));
        let bound = [shader; 8];
        for program in [[vk::ShaderEXT::null(); 8], bound].map(|bound| tracker.pipelines.program_of(&bound).clone()) {
            assert_eq!(program.reach(3, 5), Some(Reach::Anywhere));
        }
        assert_eq!(tracker.pipelines.get(Handle::from_raw(1)).program.reach(3, 5), Some(Reach::Anywhere));

        tracker.pipelines.remove_shader(shader);
        tracker
            .create_shader(shader, Facts { images: Some(Vec::new()), traits: Default::default(), ..unknown.clone() });
        assert_eq!((tracker.pipelines.program_of(&bound).reach(3, 5), tracker.blind_spots.len()), (None, 0));
        tracker.create_shader(Handle::from_raw(2), unknown);
        assert_eq!(tracker.blind_spots.len(), 1);
    }
}
