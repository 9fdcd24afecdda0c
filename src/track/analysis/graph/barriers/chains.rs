//! Execution dependency chains: barriers that order two accesses only together.

use ash::vk::PipelineStageFlags2 as Stages;

use crate::track::analysis::graph::budget;

/// The stages by which two barriers can be chained, those that stall the least first.
const LINKS: [Stages; 10] = [
    Stages::COLOR_ATTACHMENT_OUTPUT,
    Stages::LATE_FRAGMENT_TESTS,
    Stages::FRAGMENT_SHADER,
    Stages::EARLY_FRAGMENT_TESTS,
    Stages::COMPUTE_SHADER,
    Stages::ALL_TRANSFER,
    Stages::PRE_RASTERIZATION_SHADERS,
    Stages::VERTEX_SHADER,
    Stages::VERTEX_INPUT,
    Stages::DRAW_INDIRECT,
];

/// A barrier that may be part of a chain.
pub(super) struct Candidate {
    pub index: usize,
    pub waits_for: Stages,
    pub holds_back: Stages,
    pub can_begin: bool,
    pub can_end: bool,
}

/// A stage that one barrier holds back and a later one waits for. It is empty if there is none.
fn link(holds_back: Stages, waits_for: Stages) -> Stages {
    LINKS.into_iter().find(|&stage| (holds_back & waits_for).contains(stage)).unwrap_or_default()
}

/// Finds one chain among barriers that come in order. Returns the index of each of its barriers, with the stages that
/// it has to name as source and as destination, of which the chain's `ends` are the first and the last.
pub(super) fn find(candidates: impl Iterator<Item = Candidate>, ends: [Stages; 2]) -> Vec<(usize, [Stages; 2])> {
    // Each has the place of the one before it, and the stage that links them.
    let mut reached: Vec<(Candidate, Option<usize>, Stages)> = Vec::new();
    let mut held_back = Stages::NONE;
    for candidate in candidates {
        budget::count(1);
        let mut links = reached.iter().map(|(earlier, ..)| link(earlier.holds_back, candidate.waits_for)).enumerate();
        let (mut before, mut source) = match candidate.can_begin {
            true => (None, ends[0]),
            false => match links.find(|(_, link)| !link.is_empty()) {
                Some((place, link)) => (Some(place), link),
                None => continue,
            },
        };
        if candidate.can_end {
            let mut chain = vec![(candidate.index, [source, ends[1]])];
            while let Some(place) = before {
                chain.push((reached[place].0.index, [reached[place].2, source]));
                (before, source) = (reached[place].1, reached[place].2);
            }
            return chain;
        }
        if !held_back.contains(candidate.holds_back) {
            held_back |= candidate.holds_back;
            reached.push((candidate, before, source));
        }
    }
    Vec::new()
}
