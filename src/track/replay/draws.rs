//! Draws and dispatches, and the state that they run with.

use std::hash::BuildHasher;
use std::sync::Arc;

use ash::vk::{self, Handle, PipelineStageFlags2 as Stages};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::Replay;
use super::bindings::Bindings;
use crate::model::{BindPoint, Bounds, DrawState, Field, Program, Slots, StateChange, VertexAttribute, stages};
use crate::track::analysis::{
    DeviceState, DrawConfig, DrawConfigKey, DrawFlags, Event, EventContext, IndexRange, IndexedDraw, ProgramRun,
    RunModes, WorkKind,
};
use crate::track::record::{Command, DrawKind, Recording};

/// The state of one command buffer. It is inherited only by `VK_NV_command_buffer_inheritance`.
#[derive(Default)]
pub struct Bound {
    pub bindings: [Bindings; BindPoint::COUNT],
    pub indices: BoundIndices,
    pub tile_memory: vk::DeviceMemory,
    fixed: Fixed,
    /// The pipelines of the compute and ray tracing bind points. Each is null while shader objects are bound.
    pipelines: [vk::Pipeline; BindPoint::COUNT],
}

#[derive(Clone, Copy, Default)]
pub struct BoundIndices {
    buffer: vk::Buffer,
    offset: u32,
    index_bytes: u8,
    pub size: u64,
}

/// The fixed-function state for graphics.
#[derive(Clone, Default)]
struct Fixed {
    state: DrawState,
    viewport: Bounds,
    scissor: Bounds,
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
    }
}

impl Fixed {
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
                if std::mem::replace(own, bounds) != bounds {
                    self.state.analyses.draws.tiny_in_a_row = 0;
                }
                changes_config = false;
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
    pub(super) fn draw(&mut self, kind: DrawKind, arguments: [u32; 3], bound: &mut Bound) {
        let bindings = &mut bound.bindings[BindPoint::Graphics as usize];
        let program =
            Arc::as_ptr(self.run_shaders(bindings, stages::GEOMETRY | stages::FRAMEBUFFER, Some(&bound.fixed.state)))
                .addr();
        let [vertices, instances, _] = arguments;
        let is_empty = vertices == 0 || instances == 0;
        if !self.state.analyses.draws.is_current {
            self.take_up_state(kind, arguments, is_empty, bound);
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

    /// The work of the first draw after a change of state.
    #[inline(never)]
    fn take_up_state(&mut self, kind: DrawKind, arguments: [u32; 3], is_empty: bool, bound: &mut Bound) {
        let Bound { bindings, fixed, .. } = bound;
        let bindings = &mut bindings[BindPoint::Graphics as usize];
        let shaders = bindings.shaders;
        let program = self.run_shaders(bindings, stages::GEOMETRY | stages::FRAMEBUFFER, Some(&fixed.state));
        self.state.analyses.indices.shaders_have_written |= program.has_side_effects;
        let Some(run) = &mut self.pass else { return };
        let (area, is_resolving) = (run.given_area(), run.is_resolving());
        let Some(activity) = run.activity.last_mut() else { return };
        let ([vertices, instances, first], state) = (arguments, fixed.state);

        if activity.draws == 0
            && (kind, instances, first) == (DrawKind::Plain, 1, 0)
            && (program.fills | program.blits).includes(state.topology(), vertices)
            && (fixed.viewport.covers(area) && fixed.scissor.covers(area))
            && !(self.is_conditional || activity.is_remapped || is_resolving)
        {
            let replaced = state.replaced(program.color_outputs);
            if program.blits.is_empty() {
                activity.filled_first = replaced;
            } else {
                activity.blits_first = !replaced.is_empty();
            }
        }
        activity.has_side_effects |= program.has_side_effects;
        let written = state.written(program.color_outputs);
        activity.written |= written;
        activity.touched |= written | state.tested();
        if activity.is_remapped || program.reads_tile_image {
            activity.written |= Slots::COLORS;
            activity.touched = Slots::all();
        }
        let subpass = run.activity.len() - 1;
        if !is_empty {
            self.choose_config(program, &shaders, subpass, fixed);
        }
    }

    fn choose_config(&mut self, program: &Arc<Program>, shaders: &[vk::ShaderEXT], subpass: usize, fixed: &Fixed) {
        let (pipelines, draws) = (&self.state.objects.pipelines, &mut self.state.analyses.draws);
        let pipeline = (!fixed.pipeline.is_null()).then(|| pipelines.get(fixed.pipeline));
        let has_vertices = program.stages.contains(vk::ShaderStageFlags::VERTEX);
        let given = pipeline.and_then(|pipeline| pipeline.attributes.as_deref());
        let is_dynamic = given.is_none() || pipeline.is_some_and(|pipeline| pipeline.has_dynamic_strides);
        let attributes = || -> SmallVec<[VertexAttribute; 8]> {
            let stride = |it: &VertexAttribute| fixed.strides.get(it.binding as usize).copied().filter(|_| is_dynamic);
            let each = given.unwrap_or(&fixed.attributes).iter().filter(|_| has_vertices);
            each.map(|it| VertexAttribute { stride: stride(it).unwrap_or(it.stride), ..*it }).collect()
        };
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
        let program = self.run_shaders(&mut bound.bindings[point as usize], stage, None);
        self.state.analyses.indices.shaders_have_written |= program.has_side_effects;
        if point == BindPoint::Compute && self.pass.is_none() && self.queue.schedule.dispatch_order.run(program) {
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
        self.add_work(if point == BindPoint::Compute { WorkKind::Dispatch } else { WorkKind::Other });
        self.state.analyses.recent_passes.forget();
        // Inside a pass it runs per tile, and can reach the attachments.
        if let Some(activity) = self.activity() {
            (activity.written, activity.touched) = (activity.written | Slots::COLORS, Slots::all());
            activity.has_side_effects = true;
        }
    }
}
