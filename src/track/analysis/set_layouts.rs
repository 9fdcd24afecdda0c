//! Which stages use each binding of a descriptor set layout.
//!
//! Evidence belongs to a layout's definition, and comes from every shader that was ever built with it: a binding that
//! one pipeline needs has to stay, whether or not that pipeline has run.

use std::hash::BuildHasher;
use std::sync::Arc;

use ash::vk::{self, Handle, ShaderStageFlags as Stage};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::{Event, EventContext, Observer};
use crate::shader::Facts;
use crate::track::objects::{Subject, SubjectKind};

/// Layout definitions beyond this many are not judged.
const MAX_DEFINITIONS: usize = 4096;

/// The hash of each set's definition, or zero.
type Sets = SmallVec<[u64; 4]>;

pub struct SetLayout {
    /// The first that was made with this definition.
    pub subject: Arc<Subject>,
    /// The bindings, ordered by their numbers.
    pub bindings: Vec<BindingUse>,
    /// Goes up with each change to `bindings`.
    pub version: u64,
    has_run: bool,
}

pub struct BindingUse {
    pub binding: u32,
    pub allowed: Stage,
    pub used: Stage,
}

#[derive(Default)]
pub struct SetLayouts {
    definitions: FxHashMap<u64, SetLayout>,
    set_layouts: FxHashMap<vk::DescriptorSetLayout, u64>,
    pipeline_layouts: FxHashMap<vk::PipelineLayout, Sets>,
    /// The set layouts of each pipeline or shader object that has yet to run, by the id of its subject.
    waiting: FxHashMap<u64, Sets>,
}

impl SetLayouts {
    pub fn create_set_layout(&mut self, handle: vk::DescriptorSetLayout, given: &[vk::DescriptorSetLayoutBinding]) {
        let given = given.iter().filter(|it| it.descriptor_count > 0);
        let mut given: Vec<_> =
            given.map(|it| (it.binding, it.stage_flags, it.descriptor_type, it.descriptor_count)).collect();
        given.sort_unstable_by_key(|it| it.0);
        let definition = FxBuildHasher.hash_one(&given);
        self.set_layouts.insert(handle, definition);
        if self.definitions.len() < MAX_DEFINITIONS {
            self.definitions.entry(definition).or_insert_with(|| SetLayout {
                subject: Subject::new(handle.as_raw(), SubjectKind::SetLayout { bindings: given.len() }),
                bindings: given
                    .iter()
                    .map(|it| BindingUse { binding: it.0, allowed: it.1, used: Stage::empty() })
                    .collect(),
                version: 0,
                has_run: false,
            });
        }
    }

    pub fn destroy_set_layout(&mut self, handle: vk::DescriptorSetLayout) {
        self.set_layouts.remove(&handle);
    }

    pub fn create_pipeline_layout(&mut self, handle: vk::PipelineLayout, sets: &[vk::DescriptorSetLayout]) {
        self.pipeline_layouts.insert(handle, self.sets(sets));
    }

    pub fn destroy_pipeline_layout(&mut self, handle: vk::PipelineLayout) {
        self.pipeline_layouts.remove(&handle);
    }

    fn sets(&self, sets: &[vk::DescriptorSetLayout]) -> Sets {
        sets.iter().map(|set| self.set_layouts.get(set).copied().unwrap_or(0)).collect()
    }

    pub(crate) fn subject(&self, handle: vk::DescriptorSetLayout) -> Option<&Arc<Subject>> {
        let subject = &self.definitions.get(self.set_layouts.get(&handle)?)?.subject;
        (subject.handle == handle.as_raw()).then_some(subject)
    }

    /// A pipeline that is not known has no `user`, and its `shaders` may use every binding.
    pub(crate) fn add_pipeline(
        &mut self,
        layout: vk::PipelineLayout,
        (user, shaders): (Option<&Arc<Subject>>, &[Arc<Facts>]),
        context: EventContext,
        observer: &mut dyn Observer,
    ) {
        let Some(sets) = self.pipeline_layouts.get(&layout).cloned() else { return };
        for facts in shaders {
            self.add_uses(&sets, facts, context, observer);
        }
        self.waiting.extend(user.map(|user| (user.id, sets)));
    }

    pub(crate) fn add_shader_object(
        &mut self,
        sets: &[vk::DescriptorSetLayout],
        (user, facts): (Option<&Arc<Subject>>, &Facts),
        context: EventContext,
        observer: &mut dyn Observer,
    ) {
        let sets = self.sets(sets);
        self.add_uses(&sets, facts, context, observer);
        self.waiting.extend(user.map(|user| (user.id, sets)));
    }

    pub(crate) fn forget(&mut self, user: &Subject) {
        self.waiting.remove(&user.id);
    }

    pub(crate) fn run(&mut self, user: &Subject, context: EventContext, observer: &mut dyn Observer) {
        for definition in self.waiting.remove(&user.id).unwrap_or_default() {
            if let Some(layout) = self.definitions.get_mut(&definition) {
                layout.has_run = true;
                observer.observe(Event::SetLayout(layout), context);
            }
        }
    }

    fn add_uses(&mut self, sets: &Sets, facts: &Facts, context: EventContext, observer: &mut dyn Observer) {
        for (set, definition) in (0..).zip(sets) {
            let Some(layout) = self.definitions.get_mut(definition) else { continue };
            let before = layout.version;
            for entry in layout.bindings.iter_mut().filter(|entry| !entry.used.contains(facts.stage)) {
                if facts.bindings.as_ref().is_none_or(|used| used.binary_search(&(set, entry.binding)).is_ok()) {
                    (entry.used, layout.version) = (entry.used | facts.stage, layout.version + 1);
                }
            }
            if layout.has_run && layout.version != before {
                observer.observe(Event::SetLayout(layout), EventContext { counts: false, ..context });
            }
        }
    }
}
