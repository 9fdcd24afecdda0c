//! Selections, loops and the ways out of them.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use spirv::Op;

use super::blocks::{self, Block};
use super::build::Builder;
use super::{Region, RegionKind, UNDEFINED, Value, Varies, is_comparison};
use crate::shader::arithmetic;
use crate::shader::module::{Id, Instruction};

/// The iterations of a longer loop are not counted.
const MAX_ITERATIONS: u32 = 1024;
/// How many values are looked at to find the bound among a loop's exits.
const MAX_EXIT_STEPS: usize = 32;

/// A call, a selection or a loop that the walk is in.
#[derive(Default)]
pub struct Construct {
    /// The merge block, or zero for a call.
    merge: Id,
    /// The region that the construct began in.
    outside: usize,
    /// The condition of a selection, if it is not constant.
    condition: Value,
    arms: FxHashSet<Id>,
    /// For an `if` with two different sides, the block that runs if the condition is true.
    then: Option<Id>,
    awaits_branch: bool,
    /// The conditions under which control leaves the construct for somewhere beyond its merge block.
    escape: Value,
    looping: Option<Box<Loop>>,
}

#[derive(Default)]
struct Loop {
    header: Id,
    continue_target: Id,
    region: usize,
    carried: Vec<(Value, LoopVariable)>,
    exits: Vec<Value>,
    repeats: bool,
    /// An iteration may skip to its end, as with `continue`.
    skips: bool,
}

/// Where the value that a loop carries to its next iteration is found at the end of an iteration.
enum LoopVariable {
    Variable(Value),
    Result(Id),
}

impl Builder<'_> {
    pub fn begin_construct(&mut self, merge: Id) {
        self.constructs.push(Construct { merge, outside: self.region, ..Construct::default() });
    }

    pub fn end_constructs(&mut self, depth: usize) {
        while let Some(construct) = (self.constructs.len() > depth).then(|| self.constructs.pop()).flatten() {
            self.close_regions(construct.outside);
            construct.looping.into_iter().for_each(|looping| self.end_loop(&looping));
            if construct.escape != UNDEFINED {
                self.open_region(RegionKind::Rest, construct.escape);
            }
        }
    }

    fn open_region(&mut self, kind: RegionKind, condition: Value) {
        let (parent, index) = (self.region, self.graph.regions.len());
        let control = self.join(self.graph.regions[parent].control, condition);
        let outer = &self.graph.regions[parent];
        let is_in_arm = outer.is_in_arm || kind == RegionKind::Arm;
        let in_loop = if kind == RegionKind::Loop { index } else { outer.in_loop };
        self.graph.regions.push(Region {
            kind,
            parent,
            condition,
            control,
            side: None,
            is_in_arm,
            iterations: 1,
            in_loop,
            is_open: true,
        });
        self.region = index;
    }

    fn close_regions(&mut self, down_to: usize) {
        while self.region > down_to {
            let region = &mut self.graph.regions[self.region];
            (region.is_open, self.region) = (false, region.parent);
        }
    }

    fn join(&mut self, a: Value, b: Value) -> Value {
        if a == b || a.min(b) == UNDEFINED { a.max(b) } else { self.add(Op::Branch, 0, 0, &[a, b]) }
    }

    /// The stack index of the construct, within the current call, whose merge block or continue target is `label`.
    fn construct_of(&mut self, label: Id) -> Option<usize> {
        let first = self.frames.last()?.depth + 1;
        self.spend(self.constructs.len() / 16);
        let is_its =
            |it: &Construct| it.merge == label || it.looping.as_ref().is_some_and(|it| it.continue_target == label);
        Some(first + self.constructs.get(first..)?.iter().rposition(is_its)?)
    }

    pub fn enter(&mut self, block: &Block, runs: bool) {
        if let Some(place) = self.construct_of(block.label) {
            let is_merge = self.constructs[place].merge == block.label;
            self.end_constructs(if is_merge { place } else { place + 1 });
            // A path that left by `break` does not get here, so without a `continue` there is no other path to merge.
            if let Some(looping) = self.constructs.get(place).and_then(|it| it.looping.as_ref()).filter(|it| it.skips) {
                self.close_regions(looping.region);
            }
        } else if let Some(top) = self.constructs.last().filter(|top| top.arms.contains(&block.label)) {
            let (condition, side) = (top.condition, top.then.map(|then| then == block.label));
            self.close_regions(top.outside);
            self.open_region(RegionKind::Arm, condition);
            self.graph.regions[self.region].side = side;
        }
        if let Some((merge, continue_target)) = block.heads_loop.filter(|_| runs) {
            self.begin_loop(block.label, merge, continue_target);
        }
    }

    fn begin_loop(&mut self, header: Id, merge: Id, continue_target: Id) {
        let written = self.written_before(merge);
        self.begin_construct(merge);
        let exits = self.add(Op::Branch, 0, 0, &[]);
        self.open_region(RegionKind::Loop, exits);
        let mut looping = Loop { header, continue_target, region: self.region, ..Loop::default() };
        for variable in written {
            let first = self.current(variable);
            let carried = self.add(Op::LoopMerge, self.graph.nodes[variable].of, 0, &[first]);
            self.assign(variable, carried);
            looping.carried.push((carried, LoopVariable::Variable(variable)));
        }
        if let Some(top) = self.constructs.last_mut() {
            top.looping = Some(Box::new(looping));
        }
    }

    /// The local variables that may be written from the current block up to a label.
    fn written_before(&mut self, end: Id) -> Vec<Value> {
        let (module, Some(frame)) = (self.graph.module, self.frames.last()) else { return Vec::new() };
        let blocks = frame.blocks[frame.next_block - 1..].iter().take_while(|block| block.label != end);
        let (mut written, mut has_call, mut steps) = (Vec::new(), false, 0);
        for instruction in blocks.flat_map(|block| &module.instructions[block.code.clone()]) {
            has_call |= instruction.op == Some(Op::FunctionCall);
            let pointers = match instruction.op {
                Some(Op::Store | Op::CopyMemory) => instruction.operands.get(..1).unwrap_or_default(),
                Some(Op::FunctionCall) => instruction.operands_from(1),
                Some(Op::ExtInst) if !module.is_remark(instruction) => instruction.operands_from(2),
                _ => &[],
            };
            steps += 1 + pointers.len();
            for &pointer in pointers {
                let base = |&id: &Id| {
                    let is_step =
                        matches!(module.op_of(id)?, Op::AccessChain | Op::InBoundsAccessChain | Op::CopyObject);
                    Some(module.definition(id).filter(|_| is_step)?.operand(0))
                };
                let root = std::iter::successors(Some(pointer), base).take(32).last().unwrap_or(pointer);
                written.push(self.graph.nodes[self.graph.value(root)].root);
            }
        }
        written.extend(self.globals.iter().filter(|_| has_call));
        self.spend(steps / 4 + written.len() / 4);
        written.sort_unstable();
        written.dedup();
        written.retain(|&variable| self.is_local(variable));
        written
    }

    fn repeat(&mut self, place: usize) {
        let Some(mut looping) = self.constructs[place].looping.take() else { return };
        if !std::mem::replace(&mut looping.repeats, true) {
            for (carried, loop_variable) in &looping.carried {
                let next = match *loop_variable {
                    LoopVariable::Variable(variable) => self.current(variable),
                    LoopVariable::Result(id) => self.graph.value(id),
                };
                self.graph.nodes[*carried].operands.extend((next != *carried).then_some(next));
            }
        }
        self.constructs[place].looping = Some(looping);
    }

    fn end_loop(&mut self, looping: &Loop) {
        let all_exits = self.graph.regions[looping.region].condition;
        self.graph.nodes[all_exits].operands.extend(looping.exits.iter().copied());
        let (test, iterations) = self.bound(looping);
        for &(carried, _) in &looping.carried {
            let node = &mut self.graph.nodes[carried];
            if node.operands.len() > 1 {
                node.operands.push(test.unwrap_or(all_exits));
                node.varies = Varies::ITERATION;
            }
        }
        let region = &mut self.graph.regions[looping.region];
        (region.iterations, region.kind) =
            (iterations, if looping.repeats { RegionKind::Loop } else { RegionKind::Plain });
    }

    /// Returns the comparison of the loop counter that ends a loop, and the number of iterations, or 1 if that is
    /// unknown. If there are several, as in `i < n && i < 4`, one with a constant lets the compiler unroll the loop.
    fn bound(&mut self, looping: &Loop) -> (Option<Value>, u32) {
        let mut waiting: SmallVec<[_; 8]> = looping.exits.iter().take(MAX_EXIT_STEPS).rev().copied().collect();
        let mut first = None;
        for _ in 0..MAX_EXIT_STEPS {
            let Some(test) = waiting.pop() else { break };
            let node = &self.graph.nodes[test];
            if matches!(node.op, Op::LogicalNot | Op::LogicalAnd | Op::LogicalOr | Op::Phi | Op::Select) {
                waiting.extend(node.operands.iter().take(3).rev().copied());
            } else if let Some((side, counter)) = self.counter_of(test, looping.region) {
                if let Some(iterations) = self.count_iterations(test, side, counter) {
                    return (Some(test), iterations);
                }
                first = first.or(Some(test));
            }
        }
        (first, 1)
    }

    /// If `test` compares a loop-carried value, before or after its increment, returns which operand that is, and the
    /// value.
    fn counter_of(&self, test: Value, region: usize) -> Option<(usize, Value)> {
        let nodes = &self.graph.nodes;
        let is_carried = |it: Value| nodes[it].op == Op::LoopMerge && nodes[it].region == region;
        let sides = nodes[test].operands.iter().take(if is_comparison(nodes[test].op) { 2 } else { 0 });
        sides.enumerate().find_map(|(side, &compared)| {
            let counter = if is_carried(compared) { compared } else { nodes[compared].operand(0) };
            let is_it = counter == compared || nodes[counter].operand(1) == compared;
            (is_carried(counter) && is_it).then_some((side, counter))
        })
    }

    fn count_iterations(&mut self, test: Value, side: usize, counter: Value) -> Option<u32> {
        let (graph, test) = (&self.graph, &self.graph.nodes[test]);
        let (carried, bound) = (&graph.nodes[counter], graph.constant(test.operand(1 - side))?);
        let next = Some(graph.operand(carried, 1)).filter(|next| next.operand(0) == counter)?;
        let (first, step) = (graph.constant(carried.operand(0))?, graph.constant(next.operand(1))?);
        let outcome = |value| {
            if side == 0 {
                arithmetic::binary(test.op, value, bound)
            } else {
                arithmetic::binary(test.op, bound, value)
            }
        };
        let values = std::iter::successors(Some(first), |&value| arithmetic::binary(next.op, value, step));
        let iterations = values.take(MAX_ITERATIONS as usize + 1).position(|value| outcome(value) != outcome(first));
        self.spend(MAX_ITERATIONS as usize / 32);
        Some(iterations? as u32)
    }

    pub fn phi(&mut self, phi: &Instruction) -> Value {
        let Some(frame) = self.frames.last() else { return UNDEFINED };
        let (label, pairs) = (frame.label, phi.operands.chunks_exact(2));
        let region_of = |pair: &[Id]| frame.edges.get(&(pair[1], label)).copied();
        let later = pairs.clone().find(|pair| region_of(pair).is_none()).map(|pair| pair[0]);
        let given: SmallVec<[_; 4]> = pairs.filter_map(|it| Some((self.graph.value(it[0]), region_of(it)?))).collect();
        let mut condition = UNDEFINED;
        for &(_, region) in &given {
            let region = &self.graph.regions[region];
            condition = self.join(condition, if region.is_open { UNDEFINED } else { region.condition });
        }
        let first = given.iter().fold(UNDEFINED, |merged, &(value, _)| self.merge(merged, value, condition, 0));
        let is_in_header =
            self.constructs.last().and_then(|it| it.looping.as_ref()).is_some_and(|it| it.header == label);
        let Some(later) = later.filter(|_| is_in_header) else { return first };
        let carried = self.add(Op::LoopMerge, phi.result_type, 0, &[first]);
        if let Some(looping) = self.constructs.last_mut().and_then(|top| top.looping.as_mut()) {
            looping.carried.push((carried, LoopVariable::Result(later)));
        }
        carried
    }

    /// Follows `instruction` if it is a control flow instruction, and returns whether it is.
    pub fn follow_control_flow(&mut self, instruction: &Instruction) -> bool {
        let (Some(frame), Some(op)) = (self.frames.last(), instruction.op) else { return false };
        let (depth, returned, condition) = (frame.depth, frame.returned, self.graph.regions[self.region].condition);
        match op {
            Op::LoopMerge | Op::Unreachable => {}
            Op::SelectionMerge => {
                let merge = instruction.operand(0);
                self.constructs.push(Construct {
                    merge,
                    outside: self.region,
                    awaits_branch: true,
                    ..Construct::default()
                });
            }
            Op::Branch | Op::BranchConditional | Op::Switch => self.branch(instruction),
            Op::Return | Op::ReturnValue => {
                self.assign(returned, self.graph.value(instruction.operand(0)));
                self.escape(depth, true, condition);
            }
            Op::Kill | Op::TerminateInvocation | Op::IgnoreIntersectionKHR | Op::TerminateRayKHR => {
                let end = self.add(op, 0, 0, &[]);
                self.graph.nodes[end].has_effect = true;
                self.escape(0, true, condition);
            }
            _ => return false,
        }
        true
    }

    fn branch(&mut self, branch: &Instruction) {
        let tested = if branch.op == Some(Op::Branch) { UNDEFINED } else { self.graph.value(branch.operand(0)) };
        let targets = blocks::targets(self.graph.module, branch, self.graph.constant(tested));
        let splits = targets.len() > 1;
        let condition = if splits { tested } else { self.graph.regions[self.region].condition };
        let selection = self.constructs.last_mut().filter(|top| top.awaits_branch);
        let selects = selection.is_some();
        if let Some(top) = selection {
            (top.awaits_branch, top.condition) = (false, tested);
            top.arms.extend(targets.iter().filter(|_| splits));
            top.then = (branch.op == Some(Op::BranchConditional) && top.arms.len() == 2).then(|| branch.operand(1));
        }
        for target in targets {
            if let Some(frame) = self.frames.last_mut() {
                frame.edges.extend([(0, target), (frame.label, target)].map(|edge| (edge, self.region)));
            }
            let is_header = |it: &Construct| it.looping.as_ref().is_some_and(|it| it.header == target);
            if let Some(place) = self.constructs.iter().rposition(is_header) {
                self.repeat(place);
            } else if let Some(place) = self.construct_of(target) {
                let (ends_it, is_nested) = (self.constructs[place].merge == target, place + 1 < self.constructs.len());
                if let Some(looping) = &mut self.constructs[place].looping {
                    looping.skips |= !ends_it && (splits || is_nested);
                }
                self.escape(place, ends_it, condition);
            }
        }
        if splits && !selects {
            self.open_region(RegionKind::Rest, condition);
        }
    }

    /// Notes that control goes to the end of the construct at index `place`, or to its next iteration.
    fn escape(&mut self, place: usize, ends_it: bool, condition: Value) {
        for index in place..self.constructs.len() {
            if index > place {
                self.constructs[index].escape = self.join(self.constructs[index].escape, condition);
            }
            if let Some(looping) = self.constructs[index].looping.as_mut().filter(|_| index > place || ends_it) {
                looping.exits.push(condition);
            }
        }
    }
}
