//! A layout transition writes its image, so an image barrier has to be ordered against the uses on its two sides.

use ash::vk::PipelineStageFlags2 as Stages;
use rustc_hash::FxHashMap;

use super::{Barriers, by_stage, chains};
use crate::track::analysis::graph::access::Key;
use crate::track::analysis::graph::{Access, Resource, ScopedPart, budget};

/// How many uses and barriers of an image are looked at on each side of a barrier.
const MAX_NEIGHBOURS: usize = 256;
/// How many nodes before a transition are taken for readers that are not known.
const MAX_READERS: usize = 8;

/// A use of an image with the number of its node, or a barrier on it with the index of its part.
#[derive(Clone, Copy)]
enum Neighbour<'a> {
    Use(usize, &'a Access),
    Barrier(usize, &'a Resource),
}

impl Barriers<'_> {
    pub(super) fn add_layout_transitions(&mut self) {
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
}
