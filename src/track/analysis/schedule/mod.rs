//! The work and the barriers of one queue's frame, in order. They are judged when the frame ends, so that what comes
//! after a barrier is known as well as what came before.

mod dispatch_order;
mod narrowest_masks;
mod review;

use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, PipelineStageFlags2 as Stages};

use super::PassRun;
use crate::model::{BarrierPart, BarrierScope, stages};
use crate::track::objects::{ImageId, Labels};
use dispatch_order::DispatchOrder;
pub use narrowest_masks::NarrowestMasks;
pub use review::{BarrierRun, BarrierStall, PassOutputRead};

/// A longer frame is not judged.
const MAX_STEPS: usize = 8192;

#[derive(Default)]
pub struct Schedule {
    steps: Vec<Step>,
    parts: Vec<BarrierPart>,
    /// The accesses of all work. Those from index `closed` on belong to the work that is under way.
    touches: Vec<StageAccess>,
    closed: usize,
    /// The events that were set since the last work.
    fresh_events: Vec<vk::Event>,
    /// These number the current batch and the current command buffer.
    batch: u32,
    recording: u32,
    pub secondaries: u64,
    pub dispatch_order: DispatchOrder,
}

enum Step {
    Work(Work),
    Barrier(BarrierStep),
}

pub(crate) enum WorkKind {
    Pass(Arc<PassRun>),
    Dispatch,
    Transfer,
    /// Work whose pipeline stages are not followed.
    Other,
}

struct Work {
    kind: WorkKind,
    /// The work may write memory other than the images that it is known to access.
    writes_unseen: bool,
    touches: Range<usize>,
    batch: u32,
}

/// A barrier outside a pass, or a pass's external dependency.
struct BarrierStep {
    parts: Range<usize>,
    /// The pass and the index in its `pDependencies`.
    dependency: Option<(Arc<PassRun>, usize)>,
    labels: Arc<Labels>,
    recording: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct StageAccess {
    pub image: ImageId,
    pub stages: Stages,
    pub may_write: bool,
}

impl Schedule {
    pub(crate) fn begin_batch(&mut self) {
        self.batch = self.batch.wrapping_add(1);
    }

    pub(crate) fn begin_recording(&mut self) {
        self.recording = self.recording.wrapping_add(1);
        self.dispatch_order.separate();
        self.fresh_events.clear();
    }

    pub(crate) fn is_too_long(&self) -> bool {
        self.steps.len() >= MAX_STEPS
    }

    pub(crate) fn touch(&mut self, touch: StageAccess) {
        if self.touches.len() < 16 * MAX_STEPS {
            self.touches.push(touch);
        }
    }

    pub(crate) fn add_work(&mut self, kind: WorkKind, writes_unseen: bool) {
        let touches = std::mem::replace(&mut self.closed, self.touches.len())..self.touches.len();
        self.fresh_events.clear();
        if !matches!(kind, WorkKind::Dispatch) {
            self.dispatch_order.separate();
        }
        if self.steps.len() < MAX_STEPS {
            self.steps.push(Step::Work(Work { kind, writes_unseen, touches, batch: self.batch }));
        }
    }

    pub(crate) fn add_pass(&mut self, run: &Arc<PassRun>, has_other_work: bool) {
        self.add_dependencies(run, |source, _| source.is_none());
        for (index, target) in run.targets.iter().enumerate() {
            let (pass, attachment) = (&run.pass, &run.pass.attachments[index]);
            let is_input = pass.subpasses.iter().any(|subpass| subpass.read_as_input().any(|input| input == index));
            let uses = [
                (attachment.is_color() || pass.is_resolve_target(index), Stages::COLOR_ATTACHMENT_OUTPUT),
                (!attachment.is_color(), Stages::EARLY_FRAGMENT_TESTS | Stages::LATE_FRAGMENT_TESTS),
                (is_input || run.reads_locally, Stages::FRAGMENT_SHADER),
                // A shading rate or a density map is read before any fragment is made.
                (pass.first_use(index).is_none(), stages::GEOMETRY),
            ];
            let stages = uses.into_iter().filter(|used| used.0).fold(Stages::NONE, |all, used| all | used.1);
            self.touch(StageAccess { image: target.view.image, stages, may_write: attachment.is_stored() });
        }
        let writes_unseen = has_other_work || run.activity.iter().any(|activity| activity.has_side_effects);
        self.add_work(WorkKind::Pass(Arc::clone(run)), writes_unseen);
        self.add_dependencies(run, |_, destination| destination.is_none());
    }

    fn add_dependencies(&mut self, run: &Arc<PassRun>, is_wanted: fn(Option<usize>, Option<usize>) -> bool) {
        for (index, dependency) in run.pass.dependencies.iter().enumerate() {
            if is_wanted(dependency.source, dependency.destination) {
                let part =
                    BarrierPart { masks: dependency.masks, scope: BarrierScope::Memory, index: 0, shares_stages: true };
                self.add_barrier(&[part], Some((Arc::clone(run), index)), &run.labels);
            }
        }
    }

    pub(crate) fn add_barrier(
        &mut self,
        parts: &[BarrierPart],
        dependency: Option<(Arc<PassRun>, usize)>,
        labels: &Arc<Labels>,
    ) {
        self.dispatch_order.separate();
        if self.steps.len() < MAX_STEPS {
            let start = self.parts.len();
            self.parts.extend_from_slice(parts);
            let (parts, labels) = (start..self.parts.len(), Arc::clone(labels));
            self.steps.push(Step::Barrier(BarrierStep { parts, dependency, labels, recording: self.recording }));
        }
    }

    pub(crate) fn set_event(&mut self, event: vk::Event) {
        self.dispatch_order.separate();
        self.fresh_events.extend(Some(event).filter(|_| self.fresh_events.len() < 64));
    }

    pub(crate) fn were_just_set(&self, events: &[vk::Event]) -> bool {
        events.iter().all(|event| self.fresh_events.contains(event))
    }

    fn clear(&mut self) {
        self.steps.clear();
        self.parts.clear();
        self.touches.clear();
        (self.closed, self.secondaries, self.dispatch_order.returns) = (0, 0, 0);
    }

    fn works(&self) -> impl Iterator<Item = &Work> {
        self.steps.iter().filter_map(Step::work)
    }

    fn touches_of(&self, work: &Work) -> &[StageAccess] {
        &self.touches[work.touches.clone()]
    }

    /// The passes in order, each with the number of its batch.
    pub fn passes(&self) -> impl Iterator<Item = (&PassRun, u32)> {
        self.works().filter_map(|work| Some((work.pass()?, work.batch)))
    }

    pub fn runs_shaders(&self) -> bool {
        self.passes().any(|(run, _)| run.draws() > 0)
            || self.works().any(|work| matches!(work.kind, WorkKind::Dispatch))
    }

    /// How often a dispatch follows a pass, or a pass a dispatch.
    pub fn mode_switches(&self) -> u64 {
        let shaded = self.works().filter(|work| matches!(work.kind, WorkKind::Pass(_) | WorkKind::Dispatch));
        let mut last = None;
        shaded.map(|work| work.pass().is_some()).filter(|&mode| last.replace(mode) == Some(!mode)).count() as u64
    }
}

impl Step {
    fn work(&self) -> Option<&Work> {
        match self {
            Self::Work(work) => Some(work),
            Self::Barrier(_) => None,
        }
    }
}

impl Work {
    fn pass(&self) -> Option<&PassRun> {
        match &self.kind {
            WorkKind::Pass(run) => Some(run),
            _ => None,
        }
    }
}
