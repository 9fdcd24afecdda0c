//! The graph takes steps in proportion to the frame, and a frame that would take more is a blind spot.
//!
//! Every hazard and every move that is kept costs a step, so the steps bound the memory too.

use ash::vk::{
    self, AccessFlags2 as Access, AttachmentLoadOp as Load, AttachmentStoreOp as Store, ImageAspectFlags as Aspects,
    PipelineStageFlags2 as Stages,
};

use super::driver::Driver;
use super::program::*;
use crate::model::Masks;
use crate::track::analysis::graph::STEPS;
use crate::track::analysis::{Event, EventContext, Observer};

const ATLAS_SIDE: u32 = 128;

/// The work of a frame's pass with this index, out of so many.
type Layout = fn(usize, usize) -> Vec<Action>;

const LINEAR: [(&str, Layout); 7] = [
    ("one chain of splits", |_, _| vec![pass(0, None, Bindings::default())]),
    ("two chains that take turns", |index, _| vec![pass(index % 2, None, Bindings::default())]),
    ("each on an image of its own", |index, _| vec![pass(index + 1, None, sampling(index))]),
    ("two images that take turns", |index, _| vec![pass(index % 2, None, sampling(1 - index % 2))]),
    ("the tiles of an atlas", |index, _| vec![pass(0, Some(index), Bindings::default())]),
    ("a chain with an upload before each", |index, _| {
        let to = Words { buffer: 0, range: index as u64..index as u64 + 1 };
        let bindings = Bindings { buffer: Some(to.clone()), ..Bindings::default() };
        vec![Action::WriteBuffer { from: None, to }, pass(0, None, bindings)]
    }),
    ("one that all others sample", |index, _| {
        vec![pass(index, None, if index == 0 { Bindings::default() } else { sampling(0) })]
    }),
];

/// The answers themselves grow with the square of these.
const QUADRATIC: [(&str, Layout); 2] = [
    ("splits that all cross", |index, count| vec![pass(index % (count / 2), None, Bindings::default())]),
    ("an atlas that is sampled after each tile", |index, _| {
        vec![if index % 2 == 0 {
            pass(0, Some(index / 2), Bindings::default())
        } else {
            pass(index, None, sampling(0))
        }]
    }),
];

fn target(index: usize) -> Part {
    Part::top_of(IMAGES + index)
}

fn sampling(image: usize) -> Bindings {
    Bindings { sampled: Some(target(image)), ..Bindings::default() }
}

fn pass(image: usize, tile: Option<usize>, bindings: Bindings) -> Action {
    let area = tile.map_or(vk::Extent2D { width: ATLAS_SIDE, height: ATLAS_SIDE }.into(), |tile| vk::Rect2D {
        offset: vk::Offset2D { x: tile as i32 % 40 * 3, y: tile as i32 / 40 * 3 },
        extent: vk::Extent2D { width: 3, height: 3 },
    });
    let operations = vec![Operations { aspect: Aspects::COLOR, load: Load::LOAD, store: Store::STORE, clear_value: 0 }];
    let (tested, written) = (Aspects::empty(), Aspects::COLOR);
    Action::Pass(Pass {
        targets: vec![Target { part: target(image), operations, starts_undefined: false }],
        resolve: None,
        area,
        layers: 1,
        view_mask: 0,
        draws: vec![Draw { value: 0, shape: Shape::Partial, scissor: area, tested, written, bindings }],
        is_dynamic: true,
    })
}

/// Each pass has `barriers` before it, which are global or transitions of its attachment.
fn program(layout: Layout, passes: usize, barriers: usize, are_global: bool) -> Program {
    let (stages, mut program) = (Stages::ALL_COMMANDS, Program::default());
    let access = Access::MEMORY_READ | Access::MEMORY_WRITE;
    let masks = Masks { src_stages: stages, dst_stages: stages, src_access: access, dst_access: access };
    for action in (0..passes).flat_map(|index| layout(index, passes)) {
        if let Action::Pass(pass) = &action {
            let part = pass.targets[0].part;
            let scope = if are_global {
                Scope::Memory
            } else {
                Scope::Image { part, old: vk::ImageLayout::TRANSFER_SRC_OPTIMAL }
            };
            (0..barriers).for_each(|_| program.push(When::Always, Action::Barrier { scope: scope.clone(), masks }));
        }
        program.push(When::Always, action);
    }
    program
}

#[derive(Debug, Default)]
struct Cost {
    steps: usize,
    stalls: usize,
    is_blind: bool,
}

impl Observer for Cost {
    fn observe(&mut self, event: Event, _: EventContext) {
        self.stalls += usize::from(matches!(event, Event::BarrierStall(_)));
    }
}

/// The cost of `frames` frames that follow `skipped` others.
fn cost(program: &Program, passes: usize, skipped: usize, frames: usize) -> Cost {
    let (mut driver, mut cost) = (Driver::with_sizes(program, IMAGES + passes + 1, ATLAS_SIDE, 2048), Cost::default());
    driver.play(1 + skipped, &mut Cost::default());
    let before = STEPS.get();
    driver.play(frames, &mut cost);
    let is_blind = driver.tracker.analyses.blind_spots.iter().any(|it| it.contains("order of its work"));
    Cost { steps: STEPS.get() - before, is_blind, ..cost }
}

#[test]
fn ten_times_the_passes_and_barriers_take_about_ten_times_the_steps() {
    for (index, (name, layout)) in LINEAR.into_iter().enumerate() {
        let [small, large] = [100, 1000].map(|passes| cost(&program(layout, passes, 10, index % 2 == 1), passes, 0, 1));
        assert!(!large.is_blind && large.stalls == 9990, "{name}: {large:?}");
        assert!(large.steps < 13 * small.steps, "{name}: {small:?}, {large:?}");
        // The barriers' steps would hide the others.
        let [small, large] = [100, 1000].map(|passes| cost(&program(layout, passes, 0, true), passes, 0, 2));
        assert!(!large.is_blind && large.steps <= 20 * small.steps, "{name}, no barriers: {small:?}, {large:?}");
    }
}

#[test]
fn a_frame_that_would_take_more_is_a_blind_spot() {
    for (name, layout) in QUADRATIC {
        let [small, large] = [100, 1000].map(|passes| cost(&program(layout, passes, 1, true), passes, 0, 1));
        assert!(!small.is_blind && large.is_blind && large.steps < 600_000, "{name}: {small:?}, {large:?}");
    }
}

#[test]
fn a_frame_with_too_many_nodes_or_barriers_is_a_blind_spot() {
    let fill = Action::WriteBuffer { from: None, to: Words { buffer: 0, range: 0..1 } };
    let (pair, mut nodes) = ([fill, Action::Clear(target(0))], program(LINEAR[0].1, 2, 1, true));
    let actions = (0..8200).flat_map(|index| [pair[index % 2].clone(), Action::Dispatch(Bindings::default())]);
    let barrier = nodes.steps[0].action.clone();
    for (index, action) in actions.enumerate() {
        // Work in a row with no barrier between would share a node.
        if index % 8 == 0 {
            nodes.push(When::Always, barrier.clone());
        }
        nodes.push(When::Always, action);
    }
    for program in [nodes, program(LINEAR[0].1, 2, 32_769, true)] {
        let cost = cost(&program, 2, 0, 1);
        assert!(cost.is_blind && cost.steps + cost.stalls == 0, "{cost:?}");
    }
}

#[test]
fn a_frame_like_the_last_takes_no_steps() {
    let cost = cost(&program(LINEAR[0].1, 100, 10, true), 100, 2, 3);
    assert_eq!((cost.steps, cost.stalls), (0, 3 * 990));
}
