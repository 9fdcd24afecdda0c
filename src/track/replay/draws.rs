//! Draws and dispatches, and the state that they run with.

use ash::vk::{self, PipelineStageFlags2 as Stages};

use super::Replay;
use super::bindings::Bindings;
use crate::model::{BindPoint, Bounds, DrawState, Slots, stages};
use crate::track::recording::DrawKind;
use crate::track::schedule::WorkKind;

/// The state of one command buffer. None of it is inherited.
#[derive(Default)]
pub struct Bound {
    pub state: DrawState,
    pub viewport: Bounds,
    pub scissor: Bounds,
    pub bindings: [Bindings; BindPoint::COUNT],
}

impl Replay<'_> {
    pub(super) fn bind_pipeline(&mut self, point: BindPoint, handle: vk::Pipeline, bound: &mut Bound) {
        let pipeline = self.tracker.pipelines.get(handle);
        bound.bindings[point as usize].bind_program(&pipeline.program);
        if point == BindPoint::Graphics {
            bound.state.apply(pipeline.state);
            bound.viewport = pipeline.viewport.unwrap_or(bound.viewport);
            bound.scissor = pipeline.scissor.unwrap_or(bound.scissor);
        }
    }

    #[inline]
    pub(super) fn draw(&mut self, kind: DrawKind, arguments: [u32; 3], bound: &mut Bound) {
        let Bound { state, viewport, scissor, bindings } = bound;
        let program = self.run_shaders(
            &mut bindings[BindPoint::Graphics as usize],
            stages::GEOMETRY | stages::FRAMEBUFFER,
            Some(state),
        );
        let Some(run) = &mut self.pass else { return };
        let Some(activity) = run.activity.last_mut() else { return };
        let [vertices, instances, first] = arguments;

        if activity.draws == 0
            && (kind, instances, first) == (DrawKind::Plain, 1, 0)
            && program.fills.includes(state.topology(), vertices)
            && (viewport.covers(run.area) && scissor.covers(run.area))
            && !(self.is_conditional || activity.is_remapped)
        {
            activity.filled_first = state.replaced(program.color_outputs);
        }
        activity.draws += 1;
        if kind.is_counted() {
            activity.direct_draws += 1;
            activity.vertices = activity.vertices.saturating_add(u64::from(vertices) * u64::from(instances));
        }
        activity.direct_per_tile_draws += u64::from(run.in_per_tile_block && kind != DrawKind::Indirect);
        activity.sign(std::ptr::from_ref(program).addr(), arguments);
        activity.has_side_effects |= program.has_side_effects;
        let written = state.written(program.color_outputs);
        activity.written |= written;
        activity.touched |= written | state.tested();
        if activity.is_remapped || program.reads_tile_image {
            activity.written |= Slots::COLORS;
            activity.touched = Slots::all();
        }
    }

    pub(super) fn dispatch(&mut self, point: BindPoint, bound: &mut Bound) {
        let stage = if point == BindPoint::Compute { Stages::COMPUTE_SHADER } else { Stages::RAY_TRACING_SHADER_KHR };
        self.run_shaders(&mut bound.bindings[point as usize], stage, None);
        self.note_work(stage);
        self.add_work(if point == BindPoint::Compute { WorkKind::Dispatch } else { WorkKind::Other });
        self.tracker.recent_passes.forget();
        // Inside a pass it runs per tile, and can reach the attachments.
        if let Some(activity) = self.activity() {
            (activity.written, activity.touched) = (activity.written | Slots::COLORS, Slots::all());
            activity.has_side_effects = true;
        }
    }
}
