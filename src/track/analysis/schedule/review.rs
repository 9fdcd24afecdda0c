//! What a finished frame's schedule shows.

use std::sync::Arc;

use ash::vk::PipelineStageFlags2 as Stages;
use rustc_hash::FxHashMap;

use super::{Gate, MAX_STEPS, Narrowest, Schedule, Step, WorkKind};
use crate::model::{BarrierPart, BarrierScope, stages};
use crate::track::{Device, Event, Frames, Images, Moment, Observer, PassRun, Site, Subject};

/// Between two passes of a frame, a barrier or an external dependency makes vertex work wait for fragment work.
pub struct Blockage<'a> {
    pub site: Site,
    pub earlier: &'a PassRun,
    pub later: &'a PassRun,
    /// The pass and the index in its `pDependencies`.
    pub dependency: Option<(&'a PassRun, usize)>,
    /// The parts that do so, or the first if they share their masks. Each has what it needs, if that is known.
    pub parts: Vec<(&'a BarrierPart, Option<Narrowest>)>,
}

/// Vertex or compute work reads what a pass of the same frame stored.
pub struct Handover<'a> {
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
    pub site: Site,
    pub length: u64,
}

impl Blockage<'_> {
    pub fn field(&self, part: &BarrierPart, mask: &str) -> String {
        self.dependency
            .map_or_else(|| part.field(mask), |(run, index)| run.pass.dependencies[index].mask_field(index, mask))
    }
}

impl Schedule {
    pub(in crate::track) fn end_frame(
        &mut self,
        images: &Images,
        (frames, device): (&Frames, &Device),
        observer: &mut dyn Observer,
    ) {
        if (1..MAX_STEPS).contains(&self.steps.len()) {
            let mut tell = |event: Event, labels| observer.observe(event, Moment::new(frames, labels));
            tell(Event::Schedule(self, device), None);
            self.blockages(images, |blockage, gate| tell(Event::Blockage(blockage), Some(&gate.labels)));
            self.barrier_runs(|run, gate| tell(Event::BarrierRun(run), Some(&gate.labels)));
            self.handovers(images, |handover| {
                observer.observe(Event::Handover(handover), Moment::new(frames, Some(&handover.producer.labels)))
            });
        }
        self.clear();
    }

    fn blockages<'a>(&'a self, images: &Images, mut tell: impl FnMut(&Blockage, &'a Gate)) {
        let passes = self.steps.iter().enumerate().filter_map(|(place, step)| Some((place, step.work()?.pass()?)));
        let mut passes = passes.peekable();
        while let Some(((start, earlier), &(end, later))) = passes.next().zip(passes.peek()) {
            for place in start..end {
                let Step::Gate(gate) = &self.steps[place] else { continue };
                let parts = self.parts[gate.parts.clone()].iter().filter(|part| part.masks.points_backward());
                let mut parts: Vec<_> = parts.map(|part| (part, self.narrowest(place, part, images))).collect();
                let Some(&(first, _)) = parts.first() else { continue };
                if first.shares_stages {
                    parts =
                        vec![(first, parts.iter().try_fold(Narrowest::default(), |all, part| Some(all.and(part.1?))))];
                }
                let dependency = gate.dependency.as_ref().map(|(run, index)| (&**run, *index));
                let site = later.site.part((place - start, first.masks));
                tell(&Blockage { site, earlier, later, dependency, parts }, gate);
            }
        }
    }

    fn barrier_runs<'a>(&'a self, mut tell: impl FnMut(&BarrierRun, &'a Gate)) {
        let (mut run, mut images): (Vec<&Gate>, Vec<_>) = Default::default();
        for step in self.steps.iter().map(Some).chain([None]) {
            let gate = match step {
                Some(Step::Gate(gate)) if gate.dependency.is_none() => Some(gate),
                _ => None,
            };
            let parts = gate.map_or(&[][..], |gate| &self.parts[gate.parts.clone()]);
            let own = parts.iter().map_while(|part| match part.scope {
                BarrierScope::Image { image, .. } => Some(image),
                _ => None,
            });
            // A wider barrier may be a link in a chain of dependencies, which merging would break.
            let gate = gate.filter(|_| (1..=64).contains(&parts.len()) && own.clone().count() == parts.len());
            let joins = gate.zip(run.first()).is_some_and(|(gate, first)| {
                let [own_masks, masks] = [gate, *first].map(|gate| self.parts[gate.parts.start].shared_stages());
                gate.recording == first.recording && own_masks == masks && !own.clone().any(|it| images.contains(&it))
            });
            if !joins {
                if let [first, _, ..] = run[..] {
                    let site = Site::default().part((first.labels.stems(), self.parts[first.parts.start].masks));
                    tell(&BarrierRun { site, length: run.len() as u64 }, first);
                }
                run.clear();
                images.clear();
            }
            run.extend(gate);
            images.extend(own.filter(|_| gate.is_some()));
        }
    }

    fn handovers(&self, images: &Images, mut tell: impl FnMut(&Handover)) {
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
                tell(&Handover { producer, image, consumer: work.pass(), is_direct: stored_at + 1 == place, written });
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
