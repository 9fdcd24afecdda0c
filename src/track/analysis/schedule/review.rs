//! What a finished frame's schedule shows.

use std::sync::Arc;

use ash::vk::PipelineStageFlags2 as Stages;
use rustc_hash::FxHashMap;

use super::{BarrierStep, MAX_STEPS, NarrowestMasks, Schedule, Step, WorkKind};
use crate::model::{BarrierPart, BarrierScope, stages};
use crate::track::analysis::{Event, EventContext, Observer, PassRun, WorkIdentity};
use crate::track::frames::Frames;
use crate::track::objects::{Device, Images, Subject};

/// Between two passes of a frame, a barrier or an external dependency makes vertex work wait for fragment work.
pub struct BarrierStall<'a> {
    pub identity: WorkIdentity,
    pub earlier: &'a PassRun,
    pub later: &'a PassRun,
    /// The pass and the index in its `pDependencies`.
    pub dependency: Option<(&'a PassRun, usize)>,
    /// The parts that do so, or the first if they share their masks. Each has what it needs, if that is known.
    pub parts: Vec<(&'a BarrierPart, Option<NarrowestMasks>)>,
}

/// Vertex or compute work reads what a pass of the same frame stored.
pub struct PassOutputRead<'a> {
    pub producer: &'a PassRun,
    pub image: &'a Arc<Subject>,
    /// `None` is a dispatch.
    pub consumer: Option<&'a PassRun>,
    /// No other work lies between.
    pub is_direct: bool,
    /// The consumer may write this other image.
    pub written: Option<&'a Arc<Subject>>,
}

/// Barrier commands that follow one another, on different images, and that one command could stand for.
pub struct BarrierRun {
    pub identity: WorkIdentity,
    pub length: u64,
}

impl BarrierStall<'_> {
    pub fn field(&self, part: &BarrierPart, mask: &str) -> String {
        self.dependency
            .map_or_else(|| part.field(mask), |(run, index)| run.pass.dependencies[index].mask_field(index, mask))
    }
}

impl Schedule {
    pub(crate) fn end_frame(
        &mut self,
        images: &Images,
        (frames, device): (&Frames, &Device),
        observer: &mut dyn Observer,
    ) {
        if (1..MAX_STEPS).contains(&self.steps.len()) {
            let mut emit = |event: Event, labels| observer.observe(event, EventContext::new(frames, labels));
            emit(Event::Schedule(self, device), None);
            self.stalls(images, |stall, barrier| emit(Event::BarrierStall(stall), Some(&barrier.labels)));
            self.barrier_runs(|run, barrier| emit(Event::BarrierRun(run), Some(&barrier.labels)));
            self.pass_output_reads(images, |read| {
                observer.observe(Event::PassOutputRead(read), EventContext::new(frames, Some(&read.producer.labels)))
            });
        }
        self.clear();
    }

    fn stalls<'a>(&'a self, images: &Images, mut emit: impl FnMut(&BarrierStall, &'a BarrierStep)) {
        let passes = self.steps.iter().enumerate().filter_map(|(place, step)| Some((place, step.work()?.pass()?)));
        let mut passes = passes.peekable();
        while let Some(((start, earlier), &(end, later))) = passes.next().zip(passes.peek()) {
            for place in start..end {
                let Step::Barrier(barrier) = &self.steps[place] else { continue };
                let parts = self.parts[barrier.parts.clone()].iter().filter(|part| part.masks.points_backward());
                let mut parts: Vec<_> = parts.map(|part| (part, self.narrowest(place, part, images))).collect();
                let Some(&(first, _)) = parts.first() else { continue };
                if first.shares_stages {
                    parts = vec![(
                        first,
                        parts.iter().try_fold(NarrowestMasks::default(), |all, part| Some(all.and(part.1?))),
                    )];
                }
                let dependency = barrier.dependency.as_ref().map(|(run, index)| (&**run, *index));
                let identity = later.identity.part((place - start, first.masks));
                emit(&BarrierStall { identity, earlier, later, dependency, parts }, barrier);
            }
        }
    }

    fn barrier_runs<'a>(&'a self, mut emit: impl FnMut(&BarrierRun, &'a BarrierStep)) {
        let (mut run, mut images): (Vec<&BarrierStep>, Vec<_>) = Default::default();
        for step in self.steps.iter().map(Some).chain([None]) {
            let barrier = match step {
                Some(Step::Barrier(barrier)) if barrier.dependency.is_none() => Some(barrier),
                _ => None,
            };
            let parts = barrier.map_or(&[][..], |barrier| &self.parts[barrier.parts.clone()]);
            let own = parts.iter().map_while(|part| match part.scope {
                BarrierScope::Image { image, .. } => Some(image),
                _ => None,
            });
            // A wider barrier may be a link in a chain of dependencies, which merging would break.
            let barrier = barrier.filter(|_| (1..=64).contains(&parts.len()) && own.clone().count() == parts.len());
            let joins = barrier.zip(run.first()).is_some_and(|(barrier, first)| {
                let [own_masks, masks] =
                    [barrier, *first].map(|barrier| self.parts[barrier.parts.start].shared_stages());
                barrier.recording == first.recording
                    && own_masks == masks
                    && !own.clone().any(|it| images.contains(&it))
            });
            if !joins {
                if let [first, _, ..] = run[..] {
                    let identity =
                        WorkIdentity::default().part((first.labels.stems(), self.parts[first.parts.start].masks));
                    emit(&BarrierRun { identity, length: run.len() as u64 }, first);
                }
                run.clear();
                images.clear();
            }
            run.extend(barrier);
            images.extend(own.filter(|_| barrier.is_some()));
        }
    }

    fn pass_output_reads(&self, images: &Images, mut emit: impl FnMut(&PassOutputRead)) {
        let mut stored_by: FxHashMap<_, (usize, &PassRun)> = FxHashMap::default();
        let subject = |id| images.get(id).map(|image| &image.subject);
        for (place, work) in self.works().enumerate() {
            let touches = self.touches_of(work);
            let early = touches.iter().filter(|it| it.stages.intersects(stages::GEOMETRY | Stages::COMPUTE_SHADER));
            let latest =
                early.filter_map(|touch| Some((*stored_by.get(&touch.image)?, touch.image))).max_by_key(|it| it.0.0);
            if let Some(((stored_at, producer), id)) = latest
                && let Some(image) = subject(id)
            {
                let written = touches.iter().find(|it| it.may_write && it.image != id).and_then(|it| subject(it.image));
                emit(&PassOutputRead {
                    producer,
                    image,
                    consumer: work.pass(),
                    is_direct: stored_at + 1 == place,
                    written,
                });
            }
            for touch in touches.iter().filter(|touch| touch.may_write) {
                match &work.kind {
                    WorkKind::Pass(run) => stored_by.insert(touch.image, (place, &**run)),
                    _ => stored_by.remove(&touch.image),
                };
            }
        }
    }
}
