//! Draws and dispatches, and the state that they run with.

use ash::vk::{self, PipelineStageFlags2 as Stages};

use super::Replay;
use super::bindings::Bindings;
use crate::model::{BindPoint, DrawState, stages};

/// The state of one command buffer. None of it is inherited.
#[derive(Default)]
pub struct Bound {
    pub state: DrawState,
    pub bindings: [Bindings; BindPoint::COUNT],
}

impl Replay<'_> {
    pub(super) fn bind_pipeline(&mut self, handle: vk::Pipeline, bound: &mut Bound) {
        if let Some(pipeline) = self.tracker.pipelines.get(&handle) {
            bound.state.apply(pipeline.state);
        }
    }

    #[inline]
    pub(super) fn draw(&mut self, bound: &mut Bound) {
        self.use_descriptors(&mut bound.bindings[BindPoint::Graphics as usize], stages::GEOMETRY | stages::FRAMEBUFFER);
        if let Some(activity) = self.activity() {
            activity.draws += 1;
            activity.direct_draws += 1;
            activity.written |= bound.state.written();
            activity.touched |= bound.state.touched();
        }
    }

    pub(super) fn dispatch(&mut self, point: BindPoint, bound: &mut Bound) {
        let stage = if point == BindPoint::Compute { Stages::COMPUTE_SHADER } else { Stages::RAY_TRACING_SHADER_KHR };
        self.use_descriptors(&mut bound.bindings[point as usize], stage);
        self.note_work(stage);
    }
}
