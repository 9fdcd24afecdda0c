//! The narrowest stage masks with which each barrier still does its job.
//!
//! Every hazard is given to one barrier that orders it by itself, preferably one that stalls nothing. Where there is no
//! such barrier, it is given to one chain of barriers, or else to all that may take part in ordering it. A barrier needs
//! the stages of its hazards and its links in those chains, and an image barrier also the stages of the image's uses on
//! its two sides, since it may change the layout. So any of the barriers can be narrowed, or all of them together.

mod chains;
mod part;
mod transitions;

use std::cmp::Reverse;

use ash::vk::PipelineStageFlags2 as Stages;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::access::Key;
use super::hazards::{Hazard, TwoFrames};
use super::spans::NodeAccess;
use super::{Access, Resource, budget};
use crate::model::{BarrierScope, stages};
use part::Part;

/// How many barriers are looked at for one hazard.
const MAX_CANDIDATES: usize = 64;
/// How many accesses that no barrier is known to order are handed on through a later one.
const MAX_LOOSE: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct StagePair {
    pub source: Stages,
    pub destination: Stages,
}

/// What vertex work has to wait for is kept apart, since only that can stall a tile-based GPU's pipeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct NarrowestMasks {
    pub geometry: StagePair,
    pub other: StagePair,
}

impl StagePair {
    pub fn and(self, other: Self) -> Self {
        Self { source: self.source | other.source, destination: self.destination | other.destination }
    }

    /// Vertex work waits for fragment work.
    pub fn points_backward(self) -> bool {
        self.source.intersects(stages::FRAMEBUFFER) && self.destination.intersects(stages::GEOMETRY)
    }
}

impl NarrowestMasks {
    pub fn and(self, other: Self) -> Self {
        Self { geometry: self.geometry.and(other.geometry), other: self.other.and(other.other) }
    }

    pub fn together(self) -> StagePair {
        self.geometry.and(self.other)
    }

    fn add(&mut self, source: Stages, destination: Stages) {
        for (pair, group) in [(&mut self.geometry, stages::GEOMETRY), (&mut self.other, !stages::GEOMETRY)] {
            if destination.intersects(group) {
                *pair = pair.and(StagePair { source, destination: destination & group });
            }
        }
    }
}

struct Barriers<'a> {
    frames: TwoFrames<'a>,
    parts: Vec<Part<'a>>,
    /// The indices of the parts that are about each resource, and of those that are about all.
    by_key: FxHashMap<Key, Vec<usize>>,
    global: Vec<usize>,
    /// For each part, how many ranges of parts that may order something unexamined begin there, less those that end.
    unexamined: Vec<i32>,
    /// For an access, the earlier ones that are not known to be ordered against it. It cannot stand in for those.
    loose: FxHashMap<NodeAccess<'a>, Vec<NodeAccess<'a>>>,
    /// For an access, the writes that it follows.
    overwritten: FxHashMap<NodeAccess<'a>, Vec<NodeAccess<'a>>>,
}

/// The masks for each part of the two frames' barriers, in order. They are `None` where they cannot be known.
pub(super) fn narrowest_masks<'a>(frames: TwoFrames<'a>, hazards: &[Hazard<'a>]) -> Vec<Option<NarrowestMasks>> {
    let mut barriers = Barriers::new(frames);
    hazards.iter().for_each(|hazard| barriers.add_hazard(hazard));
    barriers.add_layout_transitions();
    barriers.forget_near_opaque_work();
    let mut open_ranges = 0;
    let parts = barriers.parts.into_iter().zip(barriers.unexamined);
    parts
        .map(|(part, change)| {
            open_ranges += change;
            part.needs.filter(|_| open_ranges == 0)
        })
        .collect()
}

fn remember<'a>(accesses: &mut Vec<NodeAccess<'a>>, access: NodeAccess<'a>) {
    accesses.extend(Some(access).filter(|it| accesses.len() < MAX_LOOSE && !accesses.contains(it)));
}

/// The same access in each of its stages alone.
fn by_stage(&access: &Access) -> impl Iterator<Item = Access> + use<> {
    let bits = (0..u64::BITS).map(|bit| Stages::from_raw(1 << bit));
    bits.filter(move |&stage| access.stages.contains(stage)).map(move |stages| Access { stages, ..access })
}

impl<'a> Barriers<'a> {
    fn new(frames: TwoFrames<'a>) -> Self {
        let (parts, by_key, global, unexamined, loose, overwritten) = Default::default();
        let mut barriers = Self { frames, parts, by_key, global, unexamined, loose, overwritten };
        for (frame, first_node) in [(frames.previous, 0), (frames.current, frames.first_current())] {
            for barrier in &frame.barriers {
                for scoped in frame.parts_of(barrier) {
                    let mut part = Part {
                        scoped,
                        position: first_node + barrier.position,
                        queue: barrier.queue,
                        waits_for: stages::first_scope(scoped.part.masks.src_stages),
                        holds_back: stages::second_scope(scoped.part.masks.dst_stages),
                        access_scopes: StagePair {
                            source: stages::access_scope(scoped.part.masks.src_stages),
                            destination: stages::access_scope(scoped.part.masks.dst_stages),
                        },
                        needs: (!scoped.is_unknown).then(NarrowestMasks::default),
                    };
                    if barrier.dependency.is_some() {
                        // The pass's own layout transitions are chained to other barriers and to semaphores by these.
                        part.add(scoped.usual_stages, scoped.usual_stages);
                    }
                    match scoped.resource {
                        Some(resource) => barriers.by_key.entry(resource.key()).or_default(),
                        None => &mut barriers.global,
                    }
                    .push(barriers.parts.len());
                    barriers.parts.push(part);
                }
            }
        }
        barriers.unexamined = vec![0; barriers.parts.len() + 1];
        barriers
    }

    fn add_hazard(&mut self, &Hazard { earlier, later, through }: &Hazard<'a>) {
        if through.is_some_and(|read| !self.loose.contains_key(&read) && !self.loose.contains_key(&later)) {
            return;
        }
        let mut earliers: SmallVec<[NodeAccess; 2 * MAX_LOOSE]> = smallvec![earlier];
        if earlier.1.writes {
            earliers.extend(self.loose.get(&earlier).into_iter().flatten().copied());
            remember(self.overwritten.entry(later).or_default(), earlier);
        }
        let mut place = 0;
        while let Some(&first) = earliers.get(place) {
            let conflicts = (first.1.writes || later.1.writes) && first.1.resource.overlaps(&later.1.resource);
            if conflicts && !self.assign(first, later) {
                remember(self.loose.entry(later).or_default(), first);
                // A write may be smaller than it seems, and then what it seems to replace is the real hazard.
                if place == 0 && earlier.1.writes {
                    earliers.extend(self.overwritten.get(&earlier).into_iter().flatten().copied());
                }
            }
            place += 1;
        }
    }

    /// Returns whether the barriers that it is given to are known to order it, and to make memory visible to `later`.
    fn assign(&mut self, (from, earlier): NodeAccess, (to, later): NodeAccess) -> bool {
        let queue = self.frames.node(to).queue;
        let [start, end] = [from, to].map(|node| self.parts.partition_point(|part| part.position <= node));
        let own = self.by_key.get(&later.resource.key()).map_or(&[][..], Vec::as_slice);
        let (mut candidates, mut has_all) = (Vec::new(), true);
        for indices in [own, &self.global] {
            let [first, last] = [start, end].map(|bound| indices.partition_point(|&index| index < bound));
            let first_few = first..last.min(first + MAX_CANDIDATES / 2);
            let last_few = first_few.end.max(last.saturating_sub(MAX_CANDIDATES / 2))..last;
            has_all &= first_few.end == last_few.start;
            candidates.extend(first_few.chain(last_few).map(|at| indices[at]));
        }
        // A barrier on any resource can make a write wait for a read, or be a link in a chain of dependencies.
        let nearest = start.max(end.saturating_sub(MAX_CANDIDATES))..end;
        candidates.extend(nearest.clone());
        budget::count(candidates.len());
        candidates.retain(|&index| self.parts[index].queue == queue);

        candidates.sort_unstable();
        candidates.dedup();
        // A write may read too, as a load does, so even after a read it is better off with a memory dependency.
        if self.order(&candidates, earlier, later, Some(&earlier.resource)) {
            return true;
        }
        let written = earlier.writes.then_some(&earlier.resource);
        if !earlier.writes && self.order(&candidates, earlier, later, None) {
            return false;
        }
        // Each stage may have barriers of its own, and some of the stages may not access it at all.
        if earlier.stages.as_raw().count_ones() + later.stages.as_raw().count_ones() > 2 {
            for (first, second) in by_stage(earlier).flat_map(|first| by_stage(later).map(move |it| (first, it))) {
                self.order(&candidates, &first, &second, written);
            }
        }
        // The same goes for each part of the memory.
        let scopes = candidates.iter().filter_map(|&index| self.parts[index].scoped.resource);
        let mut scopes: Vec<_> =
            scopes.filter(|it| it.overlaps(&earlier.resource) && it.overlaps(&later.resource)).collect();
        scopes.dedup();
        for resource in scopes.into_iter().take(MAX_LOOSE) {
            let [first, second] = [earlier, later].map(|&it| Access { resource, ..it });
            self.order(&candidates, &first, &second, written.and(Some(&resource)));
        }
        let mut is_ordered = false;
        for index in candidates {
            let part = &mut self.parts[index];
            is_ordered |= part.orders_execution(earlier, later);
            if part.waits_for.intersects(earlier.stages) || part.holds_back.intersects(later.stages) {
                part.add(earlier.stages, later.stages);
            }
        }
        if !has_all || !is_ordered {
            self.unexamined[start] += 1;
            self.unexamined[nearest.start] -= 1;
        }
        false
    }

    /// Gives a hazard to one barrier or one chain that orders it and makes `written` visible, if there is any.
    fn order(&mut self, candidates: &[usize], earlier: &Access, later: &Access, written: Option<&Resource>) -> bool {
        let members = candidates.iter().map(|&index| {
            let part = &self.parts[index];
            part.candidate(index, part.follows(earlier, &later.resource), part.precedes(later, written))
        });
        let sufficient = members.clone().filter(|it| it.can_begin && it.can_end).map(|it| it.index);
        let is_own = |index: usize| self.parts[index].scoped.resource.is_some_and(|it| it.overlaps(&later.resource));
        let ends = [earlier.stages, later.stages];
        let chain = match sufficient.min_by_key(|&it| (self.parts[it].cost(), !is_own(it), Reverse(it))) {
            Some(best) => vec![(best, ends)],
            None => chains::find(members, ends),
        };
        chain.iter().for_each(|&(index, [source, destination])| self.parts[index].add(source, destination));
        !chain.is_empty()
    }

    /// A barrier on memory may be there for opaque work, unless one that waits for everything lies between the two.
    fn forget_near_opaque_work(&mut self) {
        let is_full =
            |part: &Part| matches!(part.scoped.part.scope, BarrierScope::Memory) && part.scoped.part.masks.drains();
        let opaque: Vec<_> =
            self.frames.nodes().enumerate().filter(|(_, (node, _))| node.is_opaque).map(|it| it.0).collect();
        let count_before = |position: usize| opaque.partition_point(|&node| node < position);
        let full: Vec<_> = self.parts.iter().filter(|part| is_full(part)).map(|part| part.position).collect();
        for part in self.parts.iter_mut().filter(|part| part.scoped.resource.is_none_or(|it| it.image().is_none())) {
            let start = full[..full.partition_point(|&it| it < part.position)].last().copied().unwrap_or(0);
            let end = full.get(full.partition_point(|&it| it <= part.position)).copied().unwrap_or(usize::MAX);
            if count_before(end) > count_before(start) {
                part.needs = None;
            }
        }
    }
}
