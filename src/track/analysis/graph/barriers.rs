//! The narrowest stage masks with which each barrier still does its job.
//!
//! Every hazard is given to one barrier that orders it by itself, preferably one that stalls nothing. Where there is no
//! such barrier, it is given to one chain of barriers, or else to all that may take part in ordering it. A barrier needs
//! the stages of its hazards and its links in those chains, and an image barrier also the stages of the image's uses on
//! its two sides, since it may change the layout. So any of the barriers can be narrowed, or all of them together.

use std::cmp::Reverse;

use ash::vk::{AccessFlags2 as AccessFlags, PipelineStageFlags2 as Stages};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::access::Key;
use super::chains::{self, Candidate};
use super::hazards::{Hazard, TwoFrames};
use super::spans::NodeAccess;
use super::{Access, Resource, ScopedPart, budget};
use crate::model::{BarrierScope, stages};

/// How many barriers are looked at for one hazard.
const MAX_CANDIDATES: usize = 64;
/// How many uses and barriers of an image are looked at on each side of a barrier.
const MAX_NEIGHBOURS: usize = 256;
/// How many nodes before a transition are taken for readers that are not known.
const MAX_READERS: usize = 8;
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

struct Part<'a> {
    scoped: &'a ScopedPart,
    /// The number of nodes before it, in both frames.
    position: usize,
    queue: u32,
    waits_for: Stages,
    holds_back: Stages,
    access_scopes: StagePair,
    needs: Option<NarrowestMasks>,
}

/// A use of an image with the number of its node, or a barrier on it with the index of its part.
#[derive(Clone, Copy)]
enum Neighbour<'a> {
    Use(usize, &'a Access),
    Barrier(usize, &'a Resource),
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

impl Part<'_> {
    fn orders_execution(&self, earlier: &Access, later: &Access) -> bool {
        self.waits_for.contains(earlier.stages) && self.holds_back.contains(later.stages)
    }

    /// Whether it waits for an access, and makes what that wrote to `other` available.
    fn follows(&self, earlier: &Access, other: &Resource) -> bool {
        let masks = self.scoped.part.masks;
        if !earlier.writes {
            return self.waits_for.contains(earlier.stages);
        }
        masks.src_access.intersects(earlier.flags & stages::WRITES | AccessFlags::MEMORY_WRITE)
            && self.access_scopes.source.contains(earlier.stages)
            && self.covers_either(&earlier.resource, other)
    }

    /// Whether it holds an access back, and makes what was `written` visible to it.
    fn precedes(&self, later: &Access, written: Option<&Resource>) -> bool {
        let Some(written) = written else { return self.holds_back.contains(later.stages) };
        let any = if later.writes { AccessFlags::MEMORY_WRITE } else { AccessFlags::MEMORY_READ };
        self.scoped.part.masks.dst_access.intersects(later.flags | any)
            && self.access_scopes.destination.contains(later.stages)
            && self.covers_either(written, &later.resource)
    }

    fn covers_either(&self, a: &Resource, b: &Resource) -> bool {
        let is_global = matches!(self.scoped.part.scope, BarrierScope::Memory);
        self.scoped.resource.map_or(is_global, |scope| scope.covers(a) || scope.covers(b))
    }

    fn candidate(&self, index: usize, can_begin: bool, can_end: bool) -> Candidate {
        Candidate { index, waits_for: self.waits_for, holds_back: self.holds_back, can_begin, can_end }
    }

    /// A hazard goes to the barrier that has the least of this, which leaves the costly ones free to be narrowed.
    fn cost(&self) -> (bool, bool) {
        let masks = self.scoped.part.masks;
        (masks.points_backward(), (masks.src_stages | masks.dst_stages).intersects(stages::TRANSFER))
    }

    fn add(&mut self, source: Stages, destination: Stages) {
        if let Some(needs) = &mut self.needs {
            needs.add(source, destination);
        }
    }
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

    fn add_layout_transitions(&mut self) {
        let mut by_key: FxHashMap<Key, Vec<Neighbour>> = FxHashMap::default();
        let mut parts = self.parts.iter().enumerate().peekable();
        for (number, accesses) in self.frames.nodes().map(|(_, accesses)| accesses).chain([&[][..]]).enumerate() {
            while let Some((index, part)) = parts.next_if(|(_, part)| part.position <= number) {
                if let Some(resource @ Resource::Image { .. }) = &part.scoped.resource {
                    by_key.entry(resource.key()).or_default().push(Neighbour::Barrier(index, resource));
                }
            }
            for access in accesses {
                by_key.entry(access.resource.key()).or_default().push(Neighbour::Use(number, access));
            }
        }
        for neighbours in by_key.values() {
            for (place, &neighbour) in neighbours.iter().enumerate() {
                let Neighbour::Barrier(index, image) = neighbour else { continue };
                let (before, after) = (neighbours[..place].iter().rev(), neighbours[place + 1..].iter());
                let source = self.stages_beside(index, image, before, true);
                let destination = self.stages_beside(index, image, after, false);
                match source.zip(destination) {
                    Some((source, destination)) => self.parts[index].add(source, destination),
                    None => self.parts[index].needs = None,
                }
            }
        }
    }

    /// The stages of an image's uses on one side of a barrier, up to the next barrier or write that takes over from it.
    fn stages_beside<'n>(
        &mut self,
        index: usize,
        image: &Resource,
        neighbours: impl Iterator<Item = &'n Neighbour<'n>>,
        is_before: bool,
    ) -> Option<Stages> {
        let (mut uses, mut chained) = (Stages::NONE, Stages::NONE);
        let (mut last_node, mut nearer) = (None, None::<(usize, &Access)>);
        let mut is_taken_over = false;
        let is_transition = self.parts[index].scoped.is_transition();
        for (distance, &neighbour) in neighbours.enumerate() {
            budget::count(1);
            match neighbour {
                _ if distance == MAX_NEIGHBOURS => return None,
                Neighbour::Use(node, _) if last_node.is_some_and(|last| last != node) => break,
                Neighbour::Use(_, access) if !access.resource.overlaps(image) => {}
                Neighbour::Use(node, access) => {
                    // A write of all of it is ordered against the uses on both its sides by hazards of their own.
                    let is_firm = !self.loose.contains_key(&(node, access));
                    let takes_over = is_firm && access.writes && access.resource.covers(image);
                    if takes_over && !is_before && !uses.is_empty() && last_node.is_none() {
                        break;
                    }
                    // A use that has a hazard with a nearer one is ordered through that.
                    let is_behind = nearer.is_some_and(|(other, it)| {
                        other != node
                            && if is_before { !self.loose.contains_key(&(other, it)) } else { is_firm }
                            && (it.writes || access.writes)
                            && it.resource.covers(&access.resource)
                    });
                    if is_transition && !is_taken_over && !is_behind {
                        for one in by_stage(access) {
                            chained |= self.chain_transition(index, image, Neighbour::Use(node, &one), is_before);
                        }
                        nearer = Some((node, access));
                    }
                    uses |= access.stages;
                    last_node = last_node.or(takes_over.then_some(node));
                }
                Neighbour::Barrier(_, resource) if !resource.overlaps(image) => {}
                Neighbour::Barrier(other, _) if is_transition && !self.parts[other].scoped.is_transition() => {}
                Neighbour::Barrier(_, resource) => {
                    // Two transitions with no use between them are ordered only through a chain.
                    if is_transition && !is_taken_over && nearer.is_none_or(|(_, it)| !it.resource.overlaps(resource)) {
                        chained |= self.chain_transition(index, image, neighbour, is_before);
                    }
                    if resource.covers(image) && !uses.is_empty() {
                        break;
                    }
                    is_taken_over |= resource.covers(image);
                }
            }
        }
        let ScopedPart { usual_stages, is_unknown, .. } = *self.parts[index].scoped;
        if is_transition && is_unknown {
            // Its readers are not in the graph, and may rely on other barriers. The nearest chain orders them all.
            let position = self.parts[index].position;
            let nodes =
                if is_before { position.saturating_sub(MAX_READERS)..position } else { usize::MAX - 1..usize::MAX };
            for reader in by_stage(&Access::new(*image, usual_stages, false)) {
                let chain = |node| self.chain_transition(index, image, Neighbour::Use(node, &reader), is_before);
                nodes.clone().rev().map(chain).find(|link| !link.is_empty());
            }
        }
        // With no use on this side, that use lies in another frame, where any of the image's may be the one.
        Some(chained | if uses.is_empty() { usual_stages } else { uses })
    }

    /// Keeps the chain that orders a layout transition against a neighbour, and returns the transition's link in it.
    fn chain_transition(&mut self, index: usize, image: &Resource, neighbour: Neighbour, is_before: bool) -> Stages {
        let own = &self.parts[index];
        let (bound, far_end) = match neighbour {
            Neighbour::Use(_, access) if is_before && own.follows(access, image) => return Stages::NONE,
            Neighbour::Use(_, access) if !is_before && own.precedes(access, Some(image)) => return Stages::NONE,
            Neighbour::Use(node, access) => (self.parts.partition_point(|it| it.position <= node), access.stages),
            Neighbour::Barrier(other, _) => (other + usize::from(!is_before), Stages::NONE),
        };
        let range = match is_before {
            true => bound.max(index.saturating_sub(MAX_NEIGHBOURS))..index + 1,
            false => index..bound.min(index + MAX_NEIGHBOURS),
        };
        let members = range.filter(|&at| self.parts[at].queue == own.queue).map(|at| {
            let part = &self.parts[at];
            let is_far_end = match neighbour {
                Neighbour::Use(_, access) if is_before => part.follows(access, image),
                Neighbour::Use(_, access) => part.precedes(access, Some(image)),
                Neighbour::Barrier(other, _) => at == other,
            };
            if is_before {
                part.candidate(at, is_far_end, at == index)
            } else {
                part.candidate(at, at == index, is_far_end)
            }
        });
        let ends = if is_before { [far_end, Stages::NONE] } else { [Stages::NONE, far_end] };
        let mut link = Stages::NONE;
        for (at, [source, destination]) in chains::find(members, ends) {
            match at == index {
                true => link = source | destination,
                // A transition at the far end finds the same chain, and its own link, from its side.
                false if source.is_empty() || destination.is_empty() => {}
                false => self.parts[at].add(source, destination),
            }
        }
        link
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
