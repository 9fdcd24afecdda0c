//! Which passes of a frame can be one, and what has to move for that.
//!
//! Each piece of work between two passes has to go in front of the first or behind the second. It goes behind if it
//! depends on the first, and then the second must not depend on it. Joins are made one after another, each in the order
//! that the earlier ones have left, so they can all be made together. Each names all the work that the application has
//! between its two passes, so it can also be made alone.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::budget::Budget;
use super::hazards::{Hazard, TwoFrames};
use super::{Access, AccessType, Frame, Resource};

/// Passes with more work than this between them are not joined.
const MAX_DISTANCE: usize = 512;
/// The nodes and hazards that may be looked at, for each that the frame has and besides.
const STEPS: (usize, usize) = (32, 32 << 10);
const TOO_FAR: Blocker = Blocker::Other("too much work lies between them");

/// The result of trying to join two nodes.
#[derive(Debug)]
pub(super) struct Attempt {
    pub earlier: usize,
    pub later: usize,
    /// The later pass only goes on drawing to the same attachments, so the join has no drawback.
    pub is_split: bool,
    pub outcome: Result<MovedNodes, Blocker>,
}

#[derive(Debug, Default)]
pub(super) struct MovedNodes {
    pub in_front: Vec<usize>,
    pub behind: Vec<usize>,
    pub joined: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Blocker {
    /// This node needs the earlier pass, and the later one needs it.
    Node(usize),
    /// The index of a boundary between them.
    Boundary(usize),
    /// A clause that says why.
    Other(&'static str),
}

#[derive(Debug, Default)]
pub(super) struct Joins {
    pub attempts: Vec<Attempt>,
    /// For each node, the first node of the pass that it would be part of: after the splits are joined, and after all.
    pub after_splits: Vec<usize>,
    pub after_all: Vec<usize>,
    /// Some joins were not tried, since that would have taken too long.
    pub is_cut_off: bool,
}

struct Order<'a> {
    frame: &'a Frame,
    /// For each leader, the hazards of its group with other nodes of the frame.
    hazards: Vec<Vec<&'a Hazard<'a>>>,
    /// The number that the frame's first node has in those hazards.
    first: usize,
    /// For each node, the node that leads its group. A group is a node and all that have been joined to it.
    leader: Vec<usize>,
    members: Vec<SmallVec<[usize; 1]>>,
    /// For each leader, the latest member that has a depth attachment, or else the leader itself.
    with_depth: Vec<usize>,
    /// The leaders in their new order, with a gap for each join, and the place of each leader among them.
    sequence: Vec<Option<usize>>,
    place: Vec<usize>,
    /// For each leader, the last attempt in which it was found to depend on the earlier pass.
    marked_in: Vec<usize>,
    attempts: Vec<Attempt>,
    budget: Budget,
}

pub(super) fn find(frames: TwoFrames, hazards: &[Hazard]) -> Joins {
    let (frame, first) = (frames.current, frames.first_current());
    let count = frame.nodes.len();
    let mut order = Order {
        frame,
        hazards: vec![Vec::new(); count],
        first,
        leader: (0..count).collect(),
        members: (0..count).map(|node| [node].into()).collect(),
        with_depth: (0..count).collect(),
        sequence: (0..count).map(Some).collect(),
        place: (0..count).collect(),
        marked_in: vec![usize::MAX; count],
        attempts: Vec::new(),
        budget: Budget::new(STEPS, count + hazards.len()),
    };
    for hazard in hazards.iter().filter(|hazard| hazard.earlier.0 >= first && hazard.through.is_none()) {
        order.hazards[hazard.later.0 - first].push(hazard);
    }
    for (later, node) in frame.nodes.iter().enumerate() {
        if let Some(earlier) = node.links.continues {
            order.attempt(earlier, later, true);
        }
    }
    let after_splits = order.leader.clone();
    for (later, node) in frame.nodes.iter().enumerate().filter(|(_, node)| node.links.refusal.is_none()) {
        let mut producers: SmallVec<[usize; 2]> = node.links.links.iter().map(|link| link.producer).collect();
        producers.sort_unstable_by(|a, b| b.cmp(a));
        producers.dedup();
        for earlier in producers {
            if order.leader[earlier] != order.leader[later] {
                order.attempt(earlier, later, false);
            }
        }
    }
    Joins { attempts: order.attempts, after_splits, after_all: order.leader, is_cut_off: order.budget.is_spent() }
}

impl Order<'_> {
    fn attempt(&mut self, earlier: usize, later: usize, is_split: bool) {
        let outcome = self.check(earlier, later, is_split).and_then(|()| self.join(earlier, later, is_split));
        self.attempts.push(Attempt { earlier, later, is_split, outcome });
    }

    /// Looks for what rules a join out before any work is moved.
    fn check(&mut self, earlier: usize, later: usize, is_split: bool) -> Result<(), Blocker> {
        let (first, second) = (&self.frame.nodes[earlier], &self.frame.nodes[later]);
        if let Some(refusal) = second.links.refusal {
            return Err(Blocker::Other(refusal));
        }
        if first.queue != second.queue {
            return Err(Blocker::Other("they run on different queues"));
        }
        if first.segment != second.segment {
            return Err(Blocker::Boundary(first.segment));
        }
        if is_split && first.signals != second.signals {
            return Err(Blocker::Other("a semaphore or a fence lies between them"));
        }
        // A pass without depth can continue one with depth and be continued by another, but a subpass has only one.
        let depths = self.frame.nodes[self.with_depth[self.leader[earlier]]].links.depth.zip(second.links.depth);
        if is_split && depths.is_some_and(|((held, _), (own, starts_afresh))| held != own || starts_afresh) {
            return Err(Blocker::Other("the earlier pass continues one whose depth the later cannot share"));
        }
        let (first, second) = (self.frame.accesses_of(first), self.frame.accesses_of(second));
        self.budget.spend(first.len() + second.len()).ok_or(TOO_FAR)?;
        if samples_attachment(first, second) || samples_attachment(second, first) {
            return Err(Blocker::Other("one of them samples an attachment of the other"));
        }
        Ok(())
    }

    fn join(&mut self, earlier: usize, later: usize, is_split: bool) -> Result<MovedNodes, Blocker> {
        let (head, tail) = (self.leader[earlier], self.leader[later]);
        let (start, end) = (self.place[head], self.place[tail]);
        if end <= start || (end - start).max(later - earlier) > MAX_DISTANCE {
            return Err(TOO_FAR);
        }
        self.budget.spend(end - start + later - earlier).ok_or(TOO_FAR)?;
        let attempt = self.attempts.len();
        let (mut in_front, mut behind) = (Vec::new(), Vec::new());
        self.marked_in[head] = attempt;
        for group in self.sequence[start + 1..end].iter().flatten().copied() {
            self.budget.spend(self.hazards[group].len()).ok_or(TOO_FAR)?;
            if self.dependencies(group).any(|(on, _)| self.marked_in[on] == attempt) {
                self.marked_in[group] = attempt;
                behind.push(group);
            } else {
                in_front.push(group);
            }
        }
        self.budget.spend(self.hazards[tail].len() + self.members[tail].len()).ok_or(TOO_FAR)?;
        for (on, hazard) in self.dependencies(tail).filter(|&(on, _)| self.marked_in[on] == attempt) {
            if on != head {
                return Err(Blocker::Node(on));
            }
            if !stays_on_tile(hazard, is_split) {
                return Err(Blocker::Other("the later pass depends on the earlier one by more than their attachments"));
            }
        }

        let groups = [in_front, vec![head], behind].concat();
        let first_place = end + 1 - groups.len();
        self.sequence[start..first_place].fill(None);
        for (place, group) in (first_place..).zip(groups) {
            (self.sequence[place], self.place[group]) = (Some(group), place);
        }
        let joined = std::mem::take(&mut self.members[tail]);
        joined.iter().for_each(|&member| self.leader[member] = head);
        self.members[head].extend(joined);
        let outside = std::mem::take(&mut self.hazards[tail]).into_iter();
        self.hazards[head].extend(outside.filter(|hazard| self.leader[hazard.earlier.0 - self.first] != head));
        if self.frame.nodes[later].links.depth.is_some() {
            self.with_depth[head] = later;
        }

        Ok(self.moved_between(earlier, later))
    }

    /// Where the work between two nodes has gone, now that they are joined.
    fn moved_between(&self, earlier: usize, later: usize) -> MovedNodes {
        let (mut moved, place) = (MovedNodes::default(), |node: usize| self.place[self.leader[node]]);
        // Work on another queue runs beside the two passes, and can stay where it is.
        for node in (earlier + 1..later).filter(|&node| self.frame.nodes[node].queue == self.frame.nodes[later].queue) {
            match place(node).cmp(&place(later)) {
                Ordering::Less => moved.in_front.push(node),
                Ordering::Equal => moved.joined.push(node),
                Ordering::Greater => moved.behind.push(node),
            }
        }
        moved
    }

    /// The groups that a group has to wait for, each with a reason.
    fn dependencies(&self, group: usize) -> impl Iterator<Item = (usize, &Hazard<'_>)> {
        self.hazards[group].iter().map(|&hazard| (self.leader[hazard.earlier.0 - self.first], hazard))
    }
}

/// Whether a hazard between two passes would be one within a single pixel of one pass.
fn stays_on_tile(hazard: &Hazard, is_split: bool) -> bool {
    let (earlier, later) = (hazard.earlier.1, hazard.later.1);
    let (Resource::Image { id, range, .. }, Resource::Image { id: other, range: other_range, .. }) =
        (earlier.resource, later.resource)
    else {
        return false;
    };
    match (earlier.kind, later.kind) {
        (AccessType::Attachment, AccessType::Attachment) => (id, range) == (other, other_range),
        (AccessType::Attachment, AccessType::OwnPixel) => id == other && !is_split,
        _ => false,
    }
}

/// One pass could not do both, even if neither writes the image.
fn samples_attachment(sampling: &[Access], attaching: &[Access]) -> bool {
    attaching.iter().filter(|it| it.kind == AccessType::Attachment).any(|attachment| {
        let mut samples = sampling.iter().filter(|it| it.kind == AccessType::Other && it.resource.image().is_some());
        samples.any(|sample| sample.resource.overlaps(&attachment.resource))
    })
}
