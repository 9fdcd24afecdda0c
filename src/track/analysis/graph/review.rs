//! Analyses the graph of a frame that has ended, and tells the rules what it shows.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHasher;

use super::hazards::TwoFrames;
use super::joins::{self, Attempt, Blocker, Joins, MovedNodes};
use super::{Frame, FrameGraph, NarrowestMasks, QueueOrder, Resource, Route, Schedule, Work, barriers};
use crate::model::BarrierScope;
use crate::track::analysis::contents::{AttachmentHistory, Contents, JoinKind, Joined};
use crate::track::analysis::{Event, EventContext, Observer, PassRun};
use crate::track::frames::Frames;
use crate::track::objects::Objects;

/// Enough for a swapchain of four images together with three frames in flight.
const SHAPES_KEPT: usize = 16;

/// Two passes of a frame, of which the later loads what the earlier stored.
pub struct Join<'a> {
    pub earlier: &'a PassRun,
    pub later: &'a PassRun,
    /// The later pass only goes on drawing to the same attachments.
    pub is_split: bool,
    pub crosses_signal: bool,
    pub outcome: Result<Moves, Obstacle<'a>>,
    /// For each attachment that would stay on tile, its history in the pass that stores it and in the later pass.
    pub attachments: Vec<(&'a AttachmentHistory, &'a AttachmentHistory)>,
}

impl Join<'_> {
    /// Changes whenever a verdict on it might.
    pub fn version(&self) -> u64 {
        let mut hasher = FxHasher::default();
        self.attachments.iter().for_each(|(stored, loaded)| (stored.version(), loaded.version()).hash(&mut hasher));
        self.outcome
            .as_ref()
            .ok()
            .map(|moves| [&moves.in_front, &moves.behind, &moves.joined].map(Vec::len))
            .hash(&mut hasher);
        hasher.finish()
    }
}

/// The work between two passes, by where it has to go for them to be one.
#[derive(Clone, Debug, Default)]
pub struct Moves {
    pub in_front: Vec<Work>,
    pub behind: Vec<Work>,
    /// Passes that have to become part of the same pass.
    pub joined: Vec<Work>,
    /// The nodes of those three lists.
    #[cfg(test)]
    pub nodes: [Vec<usize>; 3],
}

pub enum Obstacle<'a> {
    /// It needs the earlier pass, and the later one needs it.
    Work(&'a Work),
    /// It completes "… lies between them".
    Boundary(&'static str),
    /// A clause that says why.
    Other(&'static str),
    /// The frame writes a buffer or a texture whose readers are not known, so it proves nothing either way.
    Uncertain,
}

#[derive(Default)]
struct Results {
    joins: Joins,
    /// For each part of the barriers of the previous frame, and then of this one.
    needs: Vec<Option<NarrowestMasks>>,
}

/// The results for recent pairs of frames, the latest used first. They are `None` where a pair was too large.
#[derive(Default)]
pub(super) struct Shapes(VecDeque<(ShapePair, Option<Arc<Results>>)>);

type ShapePair = (u64, u64);

impl Shapes {
    fn results(&mut self, frames: TwoFrames) -> Option<Arc<Results>> {
        let shape = (frames.previous.shape, frames.current.shape);
        let known = self.0.iter().position(|(known, _)| *known == shape).and_then(|place| self.0.remove(place));
        let results = known.map_or_else(|| analyse(frames).map(Arc::new), |(_, results)| results);
        self.0.push_front((shape, results.clone()));
        self.0.truncate(SHAPES_KEPT);
        results
    }
}

fn analyse(frames: TwoFrames) -> Option<Results> {
    let hazards = frames.hazards()?;
    let has_stalls = frames.previous.may_have_stalls() || frames.current.may_have_stalls();
    let needs = if has_stalls { barriers::narrowest_masks(frames, &hazards) } else { Vec::new() };
    Some(Results { joins: joins::find(frames, &hazards), needs })
}

impl FrameGraph {
    /// `has_finished` if the host has waited for the frame, so that the next one cannot overlap it. Returns false if
    /// the frame was too large to be judged.
    pub fn end_frame<'q>(
        &mut self,
        queues: impl Iterator<Item = &'q mut QueueOrder>,
        has_finished: bool,
        (contents, objects): (&mut Contents, &Objects),
        frames: &Frames,
        observer: &mut dyn Observer,
    ) -> bool {
        let is_whole = !self.frame.is_cut_off;
        for queue in queues {
            let schedule = Schedule { frame: &self.frame, queue };
            if is_whole && schedule.nodes().next().is_some() {
                observer.observe(Event::Schedule(&schedule, &objects.device), EventContext::new(frames, None));
                self.frame.pass_output_reads(queue.index, &objects.images, |read| {
                    observer
                        .observe(Event::PassOutputRead(read), EventContext::new(frames, Some(&read.producer.labels)));
                });
            }
            queue.end_frame();
        }
        let is_judged = is_whole && self.review_order(contents, frames, observer);
        std::mem::swap(&mut self.frame, &mut self.previous);
        self.frame.clear();
        if has_finished || !is_whole {
            self.previous.clear();
        }
        self.open.clear();
        (self.first_open, self.run_length, self.has_passes) = (0, 0, false);
        is_judged
    }

    fn review_order(&mut self, contents: &mut Contents, frames: &Frames, observer: &mut dyn Observer) -> bool {
        let Self { frame, previous, shapes, needs, .. } = self;
        frame.barrier_runs(|run, barrier| {
            observer.observe(Event::BarrierRun(run), EventContext::new(frames, Some(&barrier.labels)));
        });
        let has_links = frame.nodes.iter().any(|node| !node.links.links.is_empty() || node.links.continues.is_some());
        if !has_links && !frame.may_have_stalls() && !previous.may_have_stalls() {
            // A later frame that is analysed together with this one still needs a key for it.
            frame.shape = frames.tick;
            frame.review_joins(&Joins::default(), contents, frames, observer);
            return true;
        }
        frame.shape = frame.hash_shape();
        let Some(results) = shapes.results(TwoFrames { previous, current: frame }) else { return false };
        frame.review_joins(&results.joins, contents, frames, observer);
        if let Some((of_previous, of_current)) = results.needs.split_at_checked(previous.parts.len())
            && of_current.len() == frame.parts.len()
        {
            // Only now is it known what the previous frame's barriers do for the work of this one.
            previous.stalls(of_previous, needs, |_, _| {});
            frame.stalls(of_current, needs, |stall, barrier| {
                observer.observe(Event::BarrierStall(stall), EventContext::new(frames, Some(&barrier.labels)));
            });
        }
        !results.joins.is_cut_off
    }
}

impl Frame {
    fn hash_shape(&self) -> u64 {
        let mut hasher = FxHasher::default();
        for node in &self.nodes {
            (&node.accesses, &node.links, node.is_opaque, node.queue, node.segment, node.signals).hash(&mut hasher);
        }
        self.accesses.hash(&mut hasher);
        for barrier in &self.barriers {
            (barrier.position, &barrier.parts, barrier.queue, barrier.dependency.is_some()).hash(&mut hasher);
        }
        for scoped in &self.parts {
            let kind = (matches!(scoped.part.scope, BarrierScope::Memory), scoped.is_transition());
            (scoped.part.masks, kind, scoped.resource, scoped.usual_stages, scoped.is_unknown).hash(&mut hasher);
        }
        hasher.finish()
    }

    fn review_joins(&self, joins: &Joins, contents: &mut Contents, frames: &Frames, observer: &mut dyn Observer) {
        let is_uncertain = !joins.attempts.is_empty() && self.writes_unwatched();
        let passes = self.nodes.iter().filter_map(|node| node.work.pass());
        contents.note_joins(passes, &self.joined(joins), is_uncertain, frames, observer);
        for attempt in &joins.attempts {
            if let Some(join) = self.join(attempt, joins, is_uncertain, contents) {
                observer.observe(Event::Join(&join), EventContext::new(frames, Some(&join.later.labels)));
            }
        }
    }

    fn writes_unwatched(&self) -> bool {
        let is_unwatched =
            |resource| matches!(resource, Resource::OneOf(Route::UnwatchedBuffer | Route::UnwatchedImage));
        self.accesses.iter().any(|access| access.writes && is_unwatched(access.resource))
    }

    /// Every link that would stay on tile.
    fn joined(&self, joins: &Joins) -> Vec<Joined<'_>> {
        let mut joined = Vec::new();
        for (index, node) in self.nodes.iter().enumerate().take(joins.after_all.len()) {
            for link in node.links.links.iter().filter(|it| joins.after_all[it.producer] == joins.after_all[index]) {
                let (Some(earlier), Some(later)) = (self.nodes[link.producer].work.pass(), node.work.pass()) else {
                    continue;
                };
                let is_split = joins.after_splits[link.producer] == joins.after_splits[index];
                let kind = match link.loaded {
                    Some(loaded) => JoinKind::Loaded { loaded, is_split },
                    None => JoinKind::OwnPixel(self.moves_towards(index, joins)),
                };
                joined.push(Joined { earlier, stored: link.stored, later, kind });
            }
        }
        joined
    }

    /// What has to move for the trade-offs that join a pass to earlier ones.
    fn moves_towards(&self, later: usize, joins: &Joins) -> Moves {
        let mut moves = Moves::default();
        let first = joins.attempts.partition_point(|it| it.is_split || it.later < later);
        for attempt in joins.attempts[first..].iter().take_while(|it| it.later == later) {
            if let Ok(moved) = &attempt.outcome {
                // Each attempt reaches further back than the last, so it names all that those before it did.
                moves = self.moves(moved);
            }
        }
        moves
    }

    fn moves(&self, moved: &MovedNodes) -> Moves {
        let nodes = [&moved.in_front, &moved.behind, &moved.joined];
        let [in_front, behind, joined] = nodes.map(|it| it.iter().map(|&node| self.nodes[node].work.clone()).collect());
        Moves {
            in_front,
            behind,
            joined,
            #[cfg(test)]
            nodes: nodes.map(Vec::clone),
        }
    }

    /// `None` for an attempt that is only about a shader's reads.
    fn join<'a>(
        &'a self,
        attempt: &Attempt,
        joins: &Joins,
        is_uncertain: bool,
        contents: &'a Contents,
    ) -> Option<Join<'a>> {
        let (first, second) = (&self.nodes[attempt.earlier], &self.nodes[attempt.later]);
        let (earlier, later) = (first.work.pass()?, second.work.pass()?);
        let links = &second.links.links;
        if !attempt.is_split && links.iter().all(|link| link.loaded.is_none() || link.producer != attempt.earlier) {
            return None;
        }
        let mut attachments = Vec::new();
        for link in links.iter().filter(|it| joins.after_splits[it.producer] == joins.after_splits[attempt.earlier]) {
            let producer = self.nodes[link.producer].work.pass()?;
            let loader = link.loaded.and_then(|loaded| contents.history(later, loaded));
            attachments.extend(contents.history(producer, link.stored).zip(loader));
        }
        let outcome = match attempt.outcome {
            Ok(ref moved) => Ok(self.moves(moved)),
            Err(Blocker::Node(_)) if is_uncertain => Err(Obstacle::Uncertain),
            Err(Blocker::Node(node)) => Err(Obstacle::Work(&self.nodes[node].work)),
            Err(Blocker::Boundary(index)) => Err(Obstacle::Boundary(self.boundaries[index])),
            Err(Blocker::Other(reason)) => Err(Obstacle::Other(reason)),
        };
        let crosses_signal = first.signals != second.signals;
        Some(Join { earlier, later, is_split: attempt.is_split, crosses_signal, outcome, attachments })
    }
}
