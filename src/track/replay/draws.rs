//! Draws and dispatches, and the state that they run with.

use std::hash::BuildHasher;
use std::sync::Arc;

use ash::vk::{self, Handle, PipelineStageFlags2 as Stages};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::Replay;
use super::bindings::Bindings;
use super::full_screen::SmallDraw;
use crate::model::{
    BindPoint, Bounds, BufferRange, DrawState, Field, Pipeline, Program, ShaderAccess, Slots, StateChange,
    VertexAttribute, stages,
};
use crate::shader::Traits;
use crate::track::analysis::{
    DeviceState, DrawConfig, DrawConfigKey, DrawFlags, Event, EventContext, IndexRange, IndexedDraw, ProgramRun, Route,
    RunModes, Work,
};
use crate::track::objects::Pipelines;
use crate::track::record::{Command, DrawKind, Recording};

const VERTEX_BINDINGS: usize = 32;
/// The bit of [`Bound::new_inputs`] for the index buffer.
const INDICES: u64 = 1 << VERTEX_BINDINGS;

/// The state of one command buffer. It is inherited only by `VK_NV_command_buffer_inheritance`.
#[derive(Default)]
pub struct Bound {
    pub bindings: [Bindings; BindPoint::COUNT],
    pub indices: BoundIndices,
    pub tile_memory: vk::DeviceMemory,
    /// The buffer and the offset of each vertex binding.
    pub(super) vertices: [(vk::Buffer, u32); VERTEX_BINDINGS],
    /// These two have a bit for each vertex binding and for the indices: if it is bound, and if no draw of the open
    /// pass has used it yet.
    inputs: u64,
    new_inputs: u64,
    /// The words of the vertex shader's push constants that are known.
    pub constants: Vec<Option<u32>>,
    pub(super) fixed: Fixed,
    /// The pipelines of the compute and ray tracing bind points. Each is null while shader objects are bound.
    pipelines: [vk::Pipeline; BindPoint::COUNT],
}

#[derive(Clone, Copy, Default)]
pub struct BoundIndices {
    pub(super) buffer: vk::Buffer,
    pub(super) offset: u32,
    pub(super) index_bytes: u8,
    pub size: u64,
}

/// The fixed-function state for graphics.
#[derive(Clone, Default)]
pub(super) struct Fixed {
    pub state: DrawState,
    pub viewport: Bounds,
    pub scissor: Bounds,
    /// The graphics pipeline, which is null while shader objects are bound.
    pipeline: vk::Pipeline,
    flags: DrawFlags,
    /// The vertex attributes that `vkCmdSetVertexInputEXT` has set.
    attributes: SmallVec<[VertexAttribute; 8]>,
    strides: [u32; 32],
}

impl Bound {
    #[inline(always)]
    pub fn bind_indices(&mut self, buffer: vk::Buffer, offset: u32, index_bytes: u8) {
        self.indices = BoundIndices { buffer, offset, index_bytes, size: vk::WHOLE_SIZE };
        self.new_inputs |= INDICES;
    }

    #[inline(always)]
    pub fn bind_vertices(&mut self, binding: u8, buffer: vk::Buffer, offset: u32) {
        let binding = usize::from(binding) % VERTEX_BINDINGS;
        self.vertices[binding] = (buffer, offset);
        self.new_inputs |= 1 << binding;
    }

    pub fn revisit_inputs(&mut self) {
        self.new_inputs |= self.inputs;
    }

    pub fn push_constants(&mut self, offset: u16, values: &[u8]) {
        let (first, words) = (usize::from(offset) / 4, values.as_chunks().0);
        if self.constants.len() < first + words.len() {
            self.constants.resize(first + words.len(), None);
        }
        for (known, &word) in self.constants[first..].iter_mut().zip(words) {
            *known = Some(u32::from_ne_bytes(word));
        }
    }
}

impl Fixed {
    /// The vertex attributes of the next draw. `pipeline` is the one that is bound, unless shader objects are.
    pub fn attributes(&self, pipeline: Option<&Pipeline>) -> SmallVec<[VertexAttribute; 8]> {
        let given = pipeline.and_then(|pipeline| pipeline.attributes.as_deref());
        let is_dynamic = given.is_none() || pipeline.is_some_and(|pipeline| pipeline.has_dynamic_strides);
        let stride = |it: &VertexAttribute| self.strides.get(it.binding as usize).copied().filter(|_| is_dynamic);
        let each = given.unwrap_or(&self.attributes).iter();
        each.map(|it| VertexAttribute { stride: stride(it).unwrap_or(it.stride), ..*it }).collect()
    }

    pub fn pipeline<'a>(&self, pipelines: &'a Pipelines) -> Option<&'a Pipeline> {
        (!self.pipeline.is_null()).then(|| pipelines.get(self.pipeline))
    }

    /// The part of `area` that a draw can reach.
    fn reach(&self, program: &Program, area: vk::Rect2D) -> Option<vk::Rect2D> {
        if program.traits.intersects(Traits::UNKNOWN | Traits::SELECTS_VIEWPORT) {
            return Some(area);
        }
        // Wide points and lines reach beyond the viewport.
        let plain = vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT;
        let is_triangles = self.state.triangles(3, 1) > 0 && !self.state.has(Field::UNFILLED);
        let area = if is_triangles && plain.contains(program.stages) { self.viewport.clip(area)? } else { area };
        self.scissor.clip(area)
    }

    /// Returns whether it differs from the last.
    fn set_stride(&mut self, binding: u32, stride: u32) -> bool {
        self.strides.get_mut(binding as usize).is_some_and(|known| std::mem::replace(known, stride) != stride)
    }
}

impl Replay<'_> {
    #[inline(always)]
    pub(super) fn bind_set(&mut self, point: BindPoint, index: u32, set: vk::DescriptorSet, bound: &mut Bound) {
        let bindings = &mut bound.bindings[point as usize];
        if bindings.sets.get(index as usize) != Some(&set) {
            self.state.analyses.draws.tiny_in_a_row = 0;
        }
        bindings.bind(index, set);
    }

    pub(super) fn change_state(&mut self, command: Command, recording: &Recording, bound: &mut Bound) {
        let Bound { bindings, fixed, pipelines, .. } = bound;
        let mut changes_config = true;
        match command {
            Command::BindPipeline(point, handle) => self.bind_pipeline(point, handle, bound),
            Command::BindShader(point, stage, shader) => {
                bindings[point as usize].bind_shader(stage, shader);
                pipelines[point as usize] = vk::Pipeline::null();
                fixed.pipeline = if point == BindPoint::Graphics { vk::Pipeline::null() } else { fixed.pipeline };
            }
            Command::SetState(field, value) => {
                let before = fixed.state;
                fixed.state.apply(StateChange::of(field, value));
                changes_config = fixed.state != before;
            }
            Command::SetViewport(bounds) | Command::SetScissor(bounds) => {
                let own =
                    if matches!(command, Command::SetViewport(_)) { &mut fixed.viewport } else { &mut fixed.scissor };
                changes_config = std::mem::replace(own, bounds) != bounds;
                if changes_config {
                    self.state.analyses.draws.tiny_in_a_row = 0;
                }
            }
            Command::SetVertexInput(attributes) => {
                let attributes = attributes.of(&recording.vertex_attributes);
                fixed.attributes = attributes.into();
                attributes.iter().for_each(|it| _ = fixed.set_stride(it.binding, it.stride));
            }
            Command::SetStride(binding, stride) => changes_config = fixed.set_stride(binding, stride),
            Command::TransformFeedback(begins) => {
                fixed.flags.set(DrawFlags::TRANSFORM_FEEDBACK, begins);
                self.state.analyses.indices.shaders_have_written = true;
            }
            Command::RemapAttachments => self.activity().into_iter().for_each(|activity| activity.is_remapped = true),
            _ => {}
        }
        self.state.analyses.draws.is_current &= !changes_config;
    }

    /// Runs `work` with a pipeline that is not known, and puts back what was bound.
    pub(super) fn with_any_pipeline(
        &mut self,
        point: BindPoint,
        bound: &mut Bound,
        work: impl FnOnce(&mut Self, &mut Bound),
    ) {
        let (fixed, pipelines) = (bound.fixed.clone(), bound.pipelines);
        let shaders = bound.bindings[point as usize].replace_shaders(Default::default());
        self.bind_pipeline(point, vk::Pipeline::null(), bound);
        self.state.analyses.draws.is_current = false;
        work(self, bound);
        self.state.analyses.draws.is_current = false;
        bound.bindings[point as usize].replace_shaders(shaders);
        (bound.fixed, bound.pipelines) = (fixed, pipelines);
    }

    fn bind_pipeline(
        &self,
        point: BindPoint,
        handle: vk::Pipeline,
        Bound { bindings, fixed, pipelines, .. }: &mut Bound,
    ) {
        let pipeline = self.state.objects.pipelines.get(handle);
        bindings[point as usize].bind_program(&pipeline.program);
        if point == BindPoint::Graphics {
            fixed.pipeline = handle;
            fixed.state.apply(pipeline.state);
            fixed.viewport = pipeline.viewport.unwrap_or(fixed.viewport);
            fixed.scissor = pipeline.scissor.unwrap_or(fixed.scissor);
        } else {
            pipelines[point as usize] = handle;
        }
    }

    #[inline(always)]
    pub(super) fn draw(&mut self, kind: DrawKind, vertex_offset: i16, arguments: [u32; 3], bound: &mut Bound) {
        let bindings = &mut bound.bindings[BindPoint::Graphics as usize];
        let program =
            Arc::as_ptr(self.run_shaders(bindings, stages::GEOMETRY | stages::FRAMEBUFFER, Some(&bound.fixed.state)))
                .addr();
        let [vertices, instances, _] = arguments;
        let is_empty = vertices == 0 || instances == 0;
        if !self.state.analyses.draws.is_current {
            self.take_up_state(SmallDraw { kind, vertex_offset, arguments }, is_empty, bound);
        }
        if bound.new_inputs != 0 && !self.state.objects.buffers.watched.is_empty() {
            self.use_inputs(bound);
        }
        let Some(run) = &mut self.pass else { return };
        let Some(activity) = run.activity.last_mut() else { return };
        activity.draws += 1;
        if kind.is_counted() {
            activity.direct_draws += 1;
            activity.vertices = activity.vertices.saturating_add(u64::from(vertices) * u64::from(instances));
        }
        activity.direct_per_tile_draws += u64::from(run.in_per_tile_block && !kind.is_indirect());
        activity.sign(program, arguments);
        if !is_empty {
            let indices = if kind.is_indexed() { bound.indices } else { BoundIndices::default() };
            let pack = |high: u32, low: u32| u64::from(high) << 32 | u64::from(low);
            let geometry =
                FxBuildHasher.hash_one((indices.buffer, pack(indices.offset, vertices), pack(instances, arguments[2])));
            let span = match kind {
                DrawKind::Indexed | DrawKind::MultipleIndexed => self.use_indices(arguments, bound).unwrap_or(0),
                _ => vertices.into(),
            };
            self.state.analyses.draws.add(kind, arguments, geometry as u32, span);
        }
    }

    /// Returns the number of vertices that they span.
    #[inline(always)]
    fn use_indices(&mut self, [count, _, first]: [u32; 3], bound: &Bound) -> Option<u64> {
        let (BoundIndices { buffer, offset, index_bytes, size }, state) = (bound.indices, &bound.fixed.state);
        let start = u64::from(first) * u64::from(index_bytes);
        if start + u64::from(count) * u64::from(index_bytes) > size {
            return None;
        }
        let restarts = state.has(Field::PRIMITIVE_RESTART);
        let range = IndexRange { buffer, offset: u64::from(offset) + start, count, index_bytes, restarts };
        let DeviceState { frames, objects, analyses, observer } = &mut self.state;
        let facts = analyses.indices.draw(range, &objects.buffers, frames.tick, |buffer, facts, has_changed| {
            let draw = IndexedDraw { buffer, range, facts, topology: state.topology(), has_changed };
            let context = EventContext::new(frames, self.pass.as_ref().map(|run| &run.labels));
            observer.observe(Event::Indices(&draw), context);
        });
        Some(facts?.span)
    }

    /// Adds the vertex and index buffers that are watched to the open pass's accesses.
    #[inline(never)]
    fn use_inputs(&mut self, bound: &mut Bound) {
        let mut inputs = std::mem::take(&mut bound.new_inputs);
        bound.inputs |= inputs;
        while inputs != 0 {
            let indices = (bound.indices.buffer, bound.indices.offset);
            let (buffer, offset) = bound.vertices.get(inputs.trailing_zeros() as usize).copied().unwrap_or(indices);
            inputs &= inputs - 1;
            if self.state.objects.buffers.watched.contains(buffer) {
                self.use_buffer(BufferRange::from(buffer, offset.into()), Stages::VERTEX_INPUT, false);
            }
        }
    }

    /// The work of the first draw after a change of state.
    #[inline(never)]
    fn take_up_state(&mut self, draw: SmallDraw, is_empty: bool, bound: &mut Bound) {
        const STAGES: Stages = Stages::from_raw(stages::GEOMETRY.as_raw() | stages::FRAMEBUFFER.as_raw());
        let bindings = &mut bound.bindings[BindPoint::Graphics as usize];
        let (shaders, bound_sets, state) = (bindings.shaders, bindings.bound, bound.fixed.state);
        let program = Arc::clone(self.run_shaders(bindings, STAGES, Some(&state)));
        self.state.analyses.indices.shaders_have_written |= program.has_side_effects;
        self.use_routes_of(&program, bound_sets, STAGES);
        self.use_route(Route::UnwatchedBuffer, ShaderAccess { stages: Stages::VERTEX_INPUT, may_write: false });
        let must_check_next_draw = !is_empty && self.check_coverage(draw, &program, bound);
        let Some(run) = &mut self.pass else { return };
        let area = run.given_area();
        let Some(activity) = run.activity.last_mut() else { return };
        activity.draw_within(bound.fixed.reach(&program, area));
        activity.has_side_effects |= program.has_side_effects;
        activity.reads_tile |= program.reads_tile_image;
        let written = state.written(program.color_outputs);
        activity.written |= written;
        activity.touched |= written | state.tested();
        if activity.is_remapped || program.reads_tile_image {
            activity.written |= Slots::COLORS;
            activity.touched = Slots::all();
        }
        let subpass = run.activity.len() - 1;
        if !is_empty {
            self.choose_config(&program, &shaders, subpass, &bound.fixed);
            self.state.analyses.draws.is_current &= !must_check_next_draw;
        }
    }

    fn choose_config(&mut self, program: &Arc<Program>, shaders: &[vk::ShaderEXT], subpass: usize, fixed: &Fixed) {
        let (pipelines, draws) = (&self.state.objects.pipelines, &mut self.state.analyses.draws);
        let pipeline = fixed.pipeline(pipelines);
        let has_vertices = program.stages.contains(vk::ShaderStageFlags::VERTEX);
        let given = pipeline.and_then(|pipeline| pipeline.attributes.as_deref());
        let is_dynamic = given.is_none() || pipeline.is_some_and(|pipeline| pipeline.has_dynamic_strides);
        let attributes = || if has_vertices { fixed.attributes(pipeline) } else { SmallVec::new() };
        let mut flags = fixed.flags;
        flags.set(DrawFlags::SECONDARY, self.nesting > 0);
        flags.set(DrawFlags::CONDITIONAL, self.is_conditional);
        flags.set(DrawFlags::DYNAMIC_VERTEX_INPUT, has_vertices && pipeline.is_some() && given.is_none());
        let is_resolving = self.pass.as_ref().is_some_and(|run| run.is_resolving());
        flags.set(DrawFlags::UNCERTAIN, is_resolving || pipeline.is_some_and(|pipeline| pipeline.is_uncertain));
        let key = DrawConfigKey {
            program: Arc::as_ptr(program).addr(),
            state: fixed.state,
            flags,
            subpass,
            attributes: if is_dynamic { FxBuildHasher.hash_one(attributes()) } else { 0 },
        };
        draws.choose(key, || DrawConfig {
            subjects: pipelines.subjects(fixed.pipeline, shaders),
            state: fixed.state,
            program: Arc::clone(program),
            attributes: attributes(),
            flags,
            subpass,
            labels: Arc::clone(self.queue.labels.current()),
            totals: Default::default(),
            effects: Default::default(),
            colors: Slots::empty(),
            blended: Slots::empty(),
            blended_idly: Slots::empty(),
        });
    }

    pub(super) fn dispatch(&mut self, point: BindPoint, bound: &mut Bound) {
        let stage = if point == BindPoint::Compute { Stages::COMPUTE_SHADER } else { Stages::RAY_TRACING_SHADER_KHR };
        if self.pass.is_none() && !self.state.analyses.graph.would_join_dispatch(&self.queue.order) {
            self.revisit_descriptors(bound);
        }
        let bound_sets = bound.bindings[point as usize].bound;
        let program = self.run_shaders(&mut bound.bindings[point as usize], stage, None);
        self.use_routes_of(program, bound_sets, stage);
        self.state.analyses.indices.shaders_have_written |= program.has_side_effects;
        if point == BindPoint::Compute && self.pass.is_none() && self.queue.order.dispatch_order.run(program) {
            let pipeline = self.state.objects.pipelines.subject(bound.pipelines[point as usize]);
            let context = EventContext::new(self.state.frames, Some(self.queue.labels.current()));
            self.state.analyses.compiles.find_duplicate(program, pipeline, context, self.state.observer);
        }
        if RunModes::AT_ALL.is_new_for(program, self.state.frames) {
            let (program, place) = (Arc::clone(program), point as usize);
            let subjects =
                self.state.objects.pipelines.subjects(bound.pipelines[place], &bound.bindings[place].shaders);
            let context = EventContext::new(self.state.frames, Some(self.queue.labels.current()));
            let program_run =
                ProgramRun { program: &program, subjects: &subjects, ran: RunModes::AT_ALL, vertex_buffers: 0 };
            program_run.announce(&mut self.state.analyses.layouts, context, self.state.observer);
        }
        self.note_work(stage);
        self.add_work(if point == BindPoint::Compute { Work::Dispatch } else { Work::Opaque });
        self.state.analyses.recent_passes.forget();
        // Inside a pass it runs per tile, and can reach the attachments.
        if let Some(activity) = self.activity() {
            (activity.written, activity.touched) = (activity.written | Slots::COLORS, Slots::all());
            (activity.has_side_effects, activity.reads_tile) = (true, true);
        }
    }
}
