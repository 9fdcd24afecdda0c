//! The reference model of barriers: whether those between two accesses order them, by the specification's chains.

use ash::vk::{AccessFlags2 as Flags, PipelineStageFlags2 as Stages};

use super::accesses::{self, Access};
use super::program::*;
use crate::model::Masks;

const GRAPHICS: [Stages; 5] = [
    Stages::VERTEX_SHADER,
    Stages::EARLY_FRAGMENT_TESTS,
    Stages::FRAGMENT_SHADER,
    Stages::LATE_FRAGMENT_TESTS,
    Stages::COLOR_ATTACHMENT_OUTPUT,
];

/// A step of a frame that repeats for ever. A layout transition is a write in no stage.
#[derive(Clone)]
pub struct Item {
    pub action: Action,
    pub accesses: Vec<Access>,
    /// A barrier's dependencies. A fix may make two of one.
    pub dependencies: Vec<Dependency>,
    /// What a barrier's access scopes are limited to.
    scope: Option<Access>,
}

#[derive(Clone, Copy)]
pub struct Dependency {
    /// The stages of the two synchronization scopes.
    first: Stages,
    second: Stages,
    /// The stages of the two access scopes, which take in no logically earlier or later ones.
    makes_available: Stages,
    makes_visible: Stages,
}

fn union(stages: &[Stages]) -> Stages {
    stages.iter().fold(Stages::NONE, |all, &stage| all | stage)
}

fn named(mask: Stages) -> Stages {
    let (graphics, others) = (union(&GRAPHICS), Stages::COMPUTE_SHADER | Stages::ALL_TRANSFER);
    match mask {
        _ if mask.contains(Stages::ALL_COMMANDS) => graphics | others,
        _ if mask.contains(Stages::ALL_GRAPHICS) => graphics | mask & others,
        _ => mask & (graphics | others),
    }
}

impl Dependency {
    pub fn of(Masks { src_stages, dst_stages, src_access, dst_access }: Masks) -> Self {
        let or_all = |mask: Stages, end| named(if mask.contains(end) { Stages::ALL_COMMANDS } else { mask });
        let (source, destination) =
            (or_all(src_stages, Stages::BOTTOM_OF_PIPE), or_all(dst_stages, Stages::TOP_OF_PIPE));
        let latest = GRAPHICS.iter().rposition(|&stage| source.contains(stage)).map_or(0, |it| it + 1);
        let earliest = GRAPHICS.iter().position(|&stage| destination.contains(stage)).unwrap_or(GRAPHICS.len());
        // Vertex input comes logically before all of these.
        let earliest = if dst_stages.contains(Stages::VERTEX_INPUT) { 0 } else { earliest };
        Self {
            first: source | union(&GRAPHICS[..latest]),
            second: destination | union(&GRAPHICS[earliest..]),
            makes_available: if src_access.contains(Flags::MEMORY_WRITE) { named(src_stages) } else { Stages::NONE },
            makes_visible: if dst_access.is_empty() { Stages::NONE } else { named(dst_stages) },
        }
    }
}

impl Item {
    pub fn new(action: Action) -> Self {
        let mut item = Self { accesses: accesses::of(&action), action, dependencies: Vec::new(), scope: None };
        if let Action::Barrier { scope, masks } = &item.action {
            item.dependencies.push(Dependency::of(*masks));
            item.scope = match scope {
                Scope::Memory => None,
                Scope::Buffer(words) => Some(Access::of_buffer(words, Stages::NONE, true)),
                Scope::Image { part, .. } => Some(Access::of_image(*part, None, Stages::NONE, true)),
            };
            let is_transition = matches!(scope, Scope::Image { old, .. } if *old != LAYOUT);
            item.accesses.extend(item.scope.clone().filter(|_| is_transition));
        }
        item
    }

    fn covers(&self, shared: &[usize]) -> bool {
        self.scope.as_ref().is_none_or(|scope| shared.iter().all(|place| scope.places.binary_search(place).is_ok()))
    }
}

/// Two accesses to the same memory, of which one writes. Each is the index of an item and of one of its accesses.
pub struct Hazard {
    pub earlier: (usize, usize),
    pub later: (usize, usize),
    shared: Vec<usize>,
}

/// Every hazard of one item with a whole frame before it, the nearest first.
pub fn hazards(items: &[Item], later: usize) -> Vec<Hazard> {
    let mut all = Vec::new();
    for earlier in (0..later).rev().chain((later..items.len()).rev()) {
        for (first, a) in items[earlier].accesses.iter().enumerate() {
            for (second, b) in items[later].accesses.iter().enumerate().filter(|(_, b)| a.writes || b.writes) {
                let hazard = Hazard { earlier: (earlier, first), later: (later, second), shared: a.shared_with(b) };
                all.extend(Some(hazard).filter(|it| !it.shared.is_empty()));
            }
        }
    }
    all
}

pub fn is_ordered(items: &[Item], hazard: &Hazard) -> bool {
    let Hazard { earlier: (from, first), later: (to, second), ref shared } = *hazard;
    let (earlier, later) = (&items[from].accesses[first], &items[to].accesses[second]);
    // The stages that wait for the earlier access, and those that wait for it to be available.
    let (mut waiting, mut available) = (Stages::NONE, Stages::NONE);
    for own in &items[from].dependencies {
        (waiting, available) = (waiting | own.second, available | own.second);
        if own.makes_visible.intersects(later.stage) {
            return true;
        }
    }
    let end = if to > from { to } else { to + items.len() };
    for index in from + 1..=end {
        let (item, before) = (&items[index % items.len()], (waiting, available));
        for dependency in &item.dependencies {
            let waits = dependency.first.intersects(before.0 | earlier.stage);
            let is_available = dependency.first.intersects(before.1)
                || dependency.makes_available.intersects(earlier.stage) && item.covers(shared);
            let is_enough = match (index == end, earlier.writes) {
                // Memory that is available is visible to a transition.
                (true, true) => is_available,
                (true, false) => waits,
                (false, true) => {
                    is_available && dependency.makes_visible.intersects(later.stage) && item.covers(shared)
                }
                (false, false) => waits && dependency.second.intersects(later.stage),
            };
            if is_enough {
                return true;
            }
            waiting |= if waits { dependency.second } else { Stages::NONE };
            available |= if is_available { dependency.second } else { Stages::NONE };
        }
    }
    false
}
