//! The narrowest stage masks with which each barrier still does its job.
//!
//! Every hazard is given to one barrier that orders it by itself, preferably one that stalls nothing. Where there is no
//! such barrier, it is given to all that may take part in ordering it. A barrier needs the stages of its hazards, and
//! an image barrier also those of the image's uses on its two sides, since it may change the layout. So any of the
//! barriers can be narrowed, or all of them together.

use std::cmp::Reverse;

use ash::vk::{AccessFlags2 as AccessFlags, PipelineStageFlags2 as Stages};
use rustc_hash::FxHashMap;

use super::access::Key;
use super::hazards::{Hazard, TwoFrames};
use super::{Access, Resource, ScopedPart};
use crate::model::{BarrierScope, stages};

/// How many barriers are looked at for one hazard.
const MAX_CANDIDATES: usize = 64;
/// How many uses and barriers of an image are looked at on each side of a barrier.
const MAX_NEIGHBOURS: usize = 256;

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
}

/// The masks for each part of the two frames' barriers, in order. They are `None` where they cannot be known.
pub(super) fn narrowest_masks(frames: TwoFrames, hazards: &[Hazard]) -> Vec<Option<NarrowestMasks>> {
    let mut barriers = Barriers::new(frames);
    hazards.iter().for_each(|hazard| barriers.assign(hazard));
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

impl Part<'_> {
    fn orders_execution(&self, earlier: &Access, later: &Access) -> bool {
        self.waits_for.contains(earlier.stages) && self.holds_back.contains(later.stages)
    }

    /// Whether it is enough by itself.
    fn orders(&self, earlier: &Access, later: &Access) -> bool {
        let masks = self.scoped.part.masks;
        let is_in_scope = match self.scoped.resource {
            Some(scope) => scope.covers(&earlier.resource) || scope.covers(&later.resource),
            None => matches!(self.scoped.part.scope, BarrierScope::Memory),
        };
        let any = if later.writes { AccessFlags::MEMORY_WRITE } else { AccessFlags::MEMORY_READ };
        let orders_memory = is_in_scope
            && masks.src_access.intersects(earlier.flags | AccessFlags::MEMORY_WRITE)
            && masks.dst_access.intersects(later.flags | any);
        self.orders_execution(earlier, later) && (orders_memory || !earlier.writes)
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
        let (parts, by_key, global, unexamined) = Default::default();
        let mut barriers = Self { frames, parts, by_key, global, unexamined };
        for (frame, first_node) in [(frames.previous, 0), (frames.current, frames.first_current())] {
            for barrier in &frame.barriers {
                for scoped in frame.parts_of(barrier) {
                    let mut part = Part {
                        scoped,
                        position: first_node + barrier.position,
                        queue: barrier.queue,
                        waits_for: stages::first_scope(scoped.part.masks.src_stages),
                        holds_back: stages::second_scope(scoped.part.masks.dst_stages),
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

    fn assign(&mut self, &Hazard { earlier: (from, earlier), later: (to, later) }: &Hazard) {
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
        candidates.retain(|&index| self.parts[index].queue == queue);

        let sufficient = candidates.iter().copied().filter(|&index| self.parts[index].orders(earlier, later));
        let is_own = |index: usize| self.parts[index].scoped.resource.is_some_and(|it| it.overlaps(&later.resource));
        if let Some(best) = sufficient.min_by_key(|&it| (self.parts[it].cost(), !is_own(it), Reverse(it))) {
            return self.parts[best].add(earlier.stages, later.stages);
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
                let source = self.stages_beside(index, image, neighbours[..place].iter().rev(), true);
                let destination = self.stages_beside(index, image, neighbours[place + 1..].iter(), false);
                match source.zip(destination) {
                    Some((source, destination)) => self.parts[index].add(source, destination),
                    None => self.parts[index].needs = None,
                }
            }
        }
    }

    /// The stages of an image's uses on one side of a barrier, up to the next barrier or write that takes over from it.
    fn stages_beside<'n>(
        &self,
        index: usize,
        image: &Resource,
        neighbours: impl Iterator<Item = &'n Neighbour<'n>>,
        is_before: bool,
    ) -> Option<Stages> {
        let (mut uses, mut chained) = (Stages::NONE, Stages::NONE);
        let mut last_node = None;
        for (distance, &neighbour) in neighbours.enumerate() {
            match neighbour {
                _ if distance == MAX_NEIGHBOURS => return None,
                Neighbour::Use(node, _) if last_node.is_some_and(|last| last != node) => break,
                Neighbour::Use(_, access) if !access.resource.overlaps(image) => {}
                Neighbour::Use(node, access) => {
                    // A write of all of it is ordered against the uses on both its sides by hazards of their own.
                    let takes_over = access.writes && access.resource.covers(image);
                    if takes_over && !is_before && !uses.is_empty() && last_node.is_none() {
                        break;
                    }
                    uses |= access.stages;
                    last_node = last_node.or(takes_over.then_some(node));
                }
                Neighbour::Barrier(_, resource) if !resource.overlaps(image) => {}
                Neighbour::Barrier(_, resource) if !uses.is_empty() && resource.covers(image) => break,
                // Two transitions with no use between them are ordered only through the stages that both name.
                Neighbour::Barrier(other, _) if uses.is_empty() => {
                    let masks = self.parts[other].scoped.part.masks;
                    let named = if is_before { masks.dst_stages } else { masks.src_stages };
                    chained |= named & (stages::FRAMEBUFFER | stages::TRANSFER | Stages::COMPUTE_SHADER);
                }
                Neighbour::Barrier(..) => {}
            }
        }
        // With no use on this side, that use lies in another frame, where any of the image's may be the one.
        Some(chained | if uses.is_empty() { self.parts[index].scoped.usual_stages } else { uses })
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
