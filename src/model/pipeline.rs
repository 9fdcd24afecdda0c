//! What binding a pipeline or shader objects does.

use std::sync::Arc;
use std::sync::atomic::AtomicU8;

use ash::vk::{self, ShaderStageFlags as Stage};

use super::{Bounds, Field, ProgramBuffers, Slots, StateChange, VertexAttribute};
use crate::shader::{Facts, ImageUse, Interface, Profile, Reach, SimpleVertexShader, Traits};

/// No driver binds more.
pub const MAX_SETS: u32 = 32;

#[derive(Clone, Debug, Default)]
pub struct Pipeline {
    /// Its static state.
    pub state: StateChange,
    /// The first of each, if it is static.
    pub viewport: Option<Bounds>,
    pub scissor: Option<Bounds>,
    /// The vertex attributes, unless they are dynamic.
    pub attributes: Option<Arc<[VertexAttribute]>>,
    pub has_dynamic_strides: bool,
    /// Some of `state` is an assumption that it may write everything.
    pub is_uncertain: bool,
    pub shaders: Vec<Arc<Facts>>,
    pub program: Arc<Program>,
}

impl Pipeline {
    /// Stands for one whose creation was not seen.
    pub fn unknown() -> Self {
        let mut state = StateChange::default();
        Field::ANYTHING_MAY_HAPPEN.into_iter().for_each(|(field, value)| state.merge(StateChange::of(field, value)));
        let mut pipeline = Self { state, ..Self::default() };
        pipeline.add_shaders([Arc::new(Facts::unknown(Stage::ALL))]);
        pipeline
    }

    pub fn link(&mut self, library: &Self) {
        self.state.merge(library.state);
        self.viewport = self.viewport.or(library.viewport);
        self.scissor = self.scissor.or(library.scissor);
        self.attributes = self.attributes.take().or_else(|| library.attributes.clone());
        self.has_dynamic_strides |= library.has_dynamic_strides;
        self.is_uncertain |= library.is_uncertain;
        self.shaders.extend_from_slice(&library.shaders);
    }

    /// Follows `add_shaders`.
    pub fn made(mut self, creation: PipelineCreation) -> Self {
        Arc::get_mut(&mut self.program).into_iter().for_each(|program| program.creation = creation);
        self
    }

    /// Adds its own, once its libraries are linked.
    pub fn add_shaders(&mut self, shaders: impl IntoIterator<Item = Arc<Facts>>) {
        self.shaders.extend(shaders);
        self.program = Arc::new(Program::of(self.shaders.iter().map(|facts| &**facts)));
    }
}

/// How a program was made.
#[derive(Clone, Copy, Debug, Default)]
pub struct PipelineCreation {
    /// Its parts were compiled apart, and not optimized together.
    pub is_unlinked: bool,
    /// A hash of all that a graphics or compute pipeline was made from. `None` if some of that is not understood.
    pub pipeline_hash: Option<u64>,
    /// The levels of rays that the driver sizes a stack for. Zero if the application sets the size.
    pub recursion_depth: u32,
}

/// The facts of the shaders that run together. The default may do anything.
#[derive(Debug)]
pub struct Program {
    /// The image bindings that the shaders use, sorted and each once. `None` if any may be used.
    images: Option<Vec<ImageUse>>,
    /// One bit for each set number that holds one of those bindings, or a buffer that the shaders use.
    pub sets: u32,
    pub color_outputs: Slots,
    pub reads_tile_image: bool,
    pub has_side_effects: bool,
    pub buffers: ProgramBuffers,
    /// The pipeline stages of the shaders that access images.
    pub image_stages: vk::PipelineStageFlags2,
    /// The vertex shader, if it is simple enough to be run and no later stage can move its triangles.
    pub simple_vertex_shader: Option<Arc<SimpleVertexShader>>,
    /// The fragment shader gives every fragment the same colours.
    pub is_constant_color: bool,
    /// A draw that covers the viewport would stretch one texture over it, unchanged.
    pub is_blit: bool,
    pub stages: Stage,
    pub traits: Traits,
    pub interface: Interface,
    pub profiles: Vec<Arc<Profile>>,
    pub creation: PipelineCreation,
    /// The ways in which the tracker has seen it run.
    pub ran: AtomicU8,
}

impl Default for Program {
    fn default() -> Self {
        Self::of([&Facts::unknown(Stage::ALL)])
    }
}

impl Program {
    pub fn of<'a>(shaders: impl IntoIterator<Item = &'a Facts, IntoIter: Clone>) -> Self {
        let shaders = shaders.into_iter();
        let each = || shaders.clone();
        let lists: Option<Vec<_>> = each().map(|facts| facts.images.as_deref()).collect();
        let mut images = lists.map(|lists| lists.concat());
        if let Some(images) = &mut images {
            images.sort_by_key(|used| (used.set, used.binding, std::cmp::Reverse(used.reach)));
            images.dedup_by(|narrower, kept| {
                let is_same = (narrower.set, narrower.binding) == (kept.set, kept.binding);
                if is_same && narrower.reach != kept.reach {
                    kept.reach = kept.reach.max(Reach::AnyPixel);
                }
                is_same
            });
        }
        let sets = |images: &Vec<ImageUse>| images.iter().fold(0, |sets, used| sets | 1u32.unbounded_shl(used.set));
        let buffers = ProgramBuffers::of(each());
        let is_blit = each().count() == 2 && each().all(|facts| facts.profile.emulation.blits);
        let stages = each().fold(Stage::empty(), |stages, facts| stages | facts.stage);
        let of = |stage| each().find(|facts| facts.stage == stage).map(|facts| facts.interface).unwrap_or_default();
        let mut interface = Interface { opaque_outputs: of(Stage::FRAGMENT).opaque_outputs, ..of(Stage::VERTEX) };
        if stages.intersects(Stage::TESSELLATION_EVALUATION | Stage::GEOMETRY) {
            // A later stage may make the position of anything.
            (interface.position_inputs, interface.varying_bytes) = (interface.inputs, 0);
        }
        Self {
            stages,
            traits: each().map(|facts| facts.traits).collect(),
            interface,
            profiles: each().map(|facts| Arc::clone(&facts.profile)).collect(),
            creation: PipelineCreation::default(),
            ran: AtomicU8::new(0),
            sets: images.as_ref().map_or(!0, sets) | buffers.sets,
            buffers,
            image_stages: each()
                .filter(|facts| facts.images.as_ref().is_none_or(|images| !images.is_empty()))
                .fold(vk::PipelineStageFlags2::NONE, |all, facts| all | super::stages::of_shaders(facts.stage)),
            images,
            color_outputs: each().map(|facts| facts.color_outputs).collect(),
            reads_tile_image: each().any(|facts| facts.reads_tile_image),
            has_side_effects: each().any(|facts| facts.has_side_effects),
            simple_vertex_shader: each()
                .find_map(|facts| facts.simple_vertex_shader.clone())
                .filter(|_| (Stage::VERTEX | Stage::FRAGMENT).contains(stages)),
            is_constant_color: each().any(|facts| facts.is_constant_color),
            is_blit,
        }
    }

    pub fn reach(&self, set: u32, binding: u32) -> Option<Reach> {
        let Some(images) = &self.images else { return Some(Reach::Anywhere) };
        Some(images[images.binary_search_by_key(&(set, binding), |used| (used.set, used.binding)).ok()?].reach)
    }

    /// The set, the binding and the input's location for each texture that is sampled only at an input.
    pub fn sampled_at_inputs(&self) -> impl Iterator<Item = (u32, u32, u8)> {
        self.images.iter().flatten().filter_map(|used| match used.reach {
            Reach::AtInput(location) => Some((used.set, used.binding, location)),
            _ => None,
        })
    }

    pub fn uses_binding_after(&self, set: u32, binding: u32) -> bool {
        self.images.as_ref().is_none_or(|images| images.iter().any(|used| used.set == set && used.binding > binding))
    }
}
