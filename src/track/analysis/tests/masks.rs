//! Barriers that are narrowed as the graph says still order every hazard.

use std::collections::BTreeMap;

use ash::vk::{self, AccessFlags2 as Flags, PipelineStageFlags2 as Stages};

use super::driver::{Driver, step_of};
use super::for_each_seed;
use super::ordering::{self, Dependency, Item};
use super::program::*;
use super::random::Dice;
use crate::model::{Masks, stages};
use crate::track::analysis::{Event, EventContext, Observer, StagePair};

const TESTS: Stages = Stages::from_raw(Stages::EARLY_FRAGMENT_TESTS.as_raw() | Stages::LATE_FRAGMENT_TESTS.as_raw());
const STAGES: [Stages; 6] = [
    Stages::VERTEX_SHADER,
    TESTS,
    Stages::FRAGMENT_SHADER,
    Stages::COLOR_ATTACHMENT_OUTPUT,
    Stages::COMPUTE_SHADER,
    Stages::ALL_TRANSFER,
];
const ANY_ACCESS: Flags = Flags::from_raw(Flags::MEMORY_READ.as_raw() | Flags::MEMORY_WRITE.as_raw());

/// For each barrier that a rule would report, the stage masks of its fix.
#[derive(Default)]
struct Narrowed(BTreeMap<usize, Vec<StagePair>>);

impl Observer for Narrowed {
    fn observe(&mut self, event: Event, context: EventContext) {
        let (Event::BarrierStall(stall), Some(labels)) = (event, context.labels) else { return };
        self.0.remove(&step_of(labels));
        let (part, Some(needs)) = stall.parts[0] else { return };
        let all = needs.together();
        let is_needed = match part.masks.points_backward() {
            true => needs.geometry.points_backward(),
            false => (all.source | all.destination).intersects(stages::TRANSFER),
        };
        let pairs = if all.points_backward() { vec![needs.geometry, needs.other] } else { vec![all] };
        self.0.extend((!is_needed).then_some((step_of(labels), pairs)));
    }
}

fn barrier(scope: Scope, [src_stages, dst_stages]: [Stages; 2], [src_access, dst_access]: [Flags; 2]) -> Item {
    Item::new(Action::Barrier { scope, masks: Masks { src_stages, dst_stages, src_access, dst_access } })
}

/// `stages` and perhaps more.
fn widened(dice: &mut Dice, stages: Stages) -> Stages {
    let (own, other) = (if stages.intersects(TESTS) { stages | TESTS } else { stages }, dice.pick(&STAGES));
    dice.pick(&[own, own, own | other, own | other, own | Stages::ALL_GRAPHICS, Stages::ALL_COMMANDS])
}

/// A barrier that may or may not order anything.
fn stray_barrier(dice: &mut Dice, near: &Item) -> Item {
    let mut scope = near.accesses.first().filter(|_| dice.one_in(2)).map_or(Scope::Memory, |it| it.scope.clone());
    let mut stages = [(); 2].map(|()| dice.pick(&STAGES)).map(|stage| widened(dice, stage));
    match &mut scope {
        Scope::Image { old, .. } => *old = vk::ImageLayout::TRANSFER_SRC_OPTIMAL,
        _ if dice.one_in(4) => stages = [Stages::BOTTOM_OF_PIPE, Stages::TOP_OF_PIPE],
        _ => {}
    }
    let reads = Flags::SHADER_READ | Flags::TRANSFER_READ | Flags::COLOR_ATTACHMENT_READ;
    let source = dice.pick(&[ANY_ACCESS, ANY_ACCESS, ANY_ACCESS, reads, Flags::NONE]);
    barrier(scope, stages, [source, dice.pick(&[ANY_ACCESS, ANY_ACCESS, Flags::NONE])])
}

/// Random work, with barriers added until it has no race. The graph promises nothing about a frame that has one.
fn synchronized(dice: &mut Dice) -> Vec<Item> {
    let mut items = Vec::new();
    for step in dice.program(false).frame(1).filter(|it| !matches!(it.action, Action::Barrier { .. })) {
        let item = Item::new(step.action.clone());
        items.extend(dice.one_in(2).then(|| stray_barrier(dice, &item)));
        items.push(item);
    }
    let mut later = 0;
    while later < items.len() {
        let mut hazards = ordering::hazards(&items, later).into_iter();
        let Some(race) = hazards.find(|hazard| !ordering::is_ordered(&items, hazard)) else {
            later += 1;
            continue;
        };
        let [first, second] = [race.earlier, race.later].map(|(item, access)| &items[item].accesses[access]);
        let masks_of = |(item, _): (usize, usize)| match items[item].action {
            Action::Barrier { masks, .. } => masks,
            _ => Masks::default(),
        };
        let source = widened(dice, first.stage | masks_of(race.earlier).dst_stages);
        let destination = widened(dice, second.stage | masks_of(race.later).src_stages);
        let scope = dice.pick(&[Scope::Memory, second.scope.clone()]);
        let added = if dice.one_in(6) {
            let link = dice.pick(&STAGES);
            let available = barrier(scope.clone(), [source, link], [ANY_ACCESS, Flags::NONE]);
            vec![available, barrier(scope, [link, destination], [Flags::NONE, ANY_ACCESS])]
        } else {
            vec![barrier(scope, [source, destination], [ANY_ACCESS; 2])]
        };
        items.splice(later..later, added);
    }
    items
}

/// Returns how many barriers were narrowed to some stages, and how many to none.
fn check(program: &Program) -> Result<[u64; 2], String> {
    let items: Vec<_> = program.steps.iter().map(|step| Item::new(step.action.clone())).collect();
    let hazards: Vec<_> = (0..items.len()).flat_map(|later| ordering::hazards(&items, later)).collect();
    if !hazards.iter().all(|hazard| ordering::is_ordered(&items, hazard)) {
        return Ok([0; 2]);
    }
    let mut narrowed = Narrowed::default();
    Driver::new(program).play(4, &mut narrowed);
    let fixes: Vec<_> = narrowed.0.into_iter().collect();
    for chosen in fixes.chunks(1).chain([&fixes[..]]) {
        let mut items = items.clone();
        for (step, pairs) in chosen {
            let Action::Barrier { masks, .. } = items[*step].action else { panic!("step {step} is no barrier") };
            let of =
                |it: &StagePair| Dependency::of(Masks { src_stages: it.source, dst_stages: it.destination, ..masks });
            items[*step].dependencies = pairs.iter().map(of).collect();
        }
        if let Some(race) = hazards.iter().find(|hazard| !ordering::is_ordered(&items, hazard)) {
            let [earlier, later] =
                [race.earlier, race.later].map(|(item, access)| (item, items[item].accesses[access].stage));
            return Err(format!("with {chosen:?}, {later:?} does not wait for {earlier:?}"));
        }
    }
    let idle = fixes.iter().filter(|(_, pairs)| pairs[..] == [StagePair::default()]).count();
    Ok([fixes.len() - idle, idle].map(|count| count as u64))
}

#[test]
fn narrowed_barriers_order_all_that_they_did() {
    let (mut narrowed, mut idle) = (0, 0);
    let seeds = for_each_seed(300, |seed| {
        let mut program = Program::default();
        synchronized(&mut Dice::new(seed)).into_iter().for_each(|item| program.push(When::Always, item.action));
        let counts = check(&program).map_err(|_| program.shrunk(|smaller| check(smaller).map(drop)))?;
        (narrowed, idle) = (narrowed + counts[0], idle + counts[1]);
        Ok(())
    });
    assert!(narrowed > seeds / 4 && idle > seeds / 20, "only {narrowed} barriers were narrowed and {idle} were idle");
    println!("{narrowed} narrowed, {idle} idle");
}
