//! A function's blocks, in an order in which the blocks of each structured construct are contiguous.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use spirv::Op;

use crate::shader::module::{Id, Instruction, Module};

pub struct Block {
    pub label: Id,
    /// The indices of the block's instructions after its label.
    pub code: Range<usize>,
    /// For a loop header, its merge block and its continue target.
    pub heads_loop: Option<(Id, Id)>,
}

/// Where a branch leads, given the value of its condition if that is known.
pub fn targets(module: &Module, branch: &Instruction, known: Option<u32>) -> SmallVec<[Id; 2]> {
    match (branch.op, branch.operands, known) {
        (Some(Op::Branch), &[target], _) => smallvec![target],
        (Some(Op::BranchConditional), &[_, yes, no, ..], Some(value)) => smallvec![if value != 0 { yes } else { no }],
        (Some(Op::BranchConditional), &[_, yes, no, ..], None) => smallvec![yes, no],
        (Some(Op::Switch), &[_, default, ref cases @ ..], Some(value)) => {
            smallvec![cases.chunks_exact(2).find(|case| case[0] == value).map_or(default, |case| case[1])]
        }
        (Some(Op::Switch), &[selector, default, ref cases @ ..], None) => {
            let is_wide = module.type_of(selector).is_some_and(|of| of.operand(0) > 32);
            let labels = cases.chunks_exact(2 + usize::from(is_wide)).filter_map(|case| case.last());
            labels.copied().chain([default]).collect()
        }
        _ => SmallVec::new(),
    }
}

/// Reverse post-order, with merge blocks and continue targets visited first so that they come last.
pub fn in_order(module: &Module, body: Range<usize>) -> Vec<Block> {
    let starts: Vec<_> = body.clone().filter(|&index| module.instructions[index].op == Some(Op::Label)).collect();
    let label = |start: usize| module.instructions[start].result;
    let ends = starts.iter().skip(1).chain([&body.end]);
    let mut unvisited: FxHashMap<_, _> =
        starts.iter().zip(ends).map(|(&start, &end)| (label(start), start + 1..end)).collect();

    let mut visit = |label: Id| {
        let code = unvisited.remove(&label)?;
        let (mut successors, mut heads_loop) = (SmallVec::<[Id; 4]>::new(), None);
        for instruction in module.instructions[code.clone()].iter().rev() {
            successors.extend(targets(module, instruction, None));
            match (instruction.op, instruction.operands) {
                (Some(Op::SelectionMerge), &[merge, ..]) => successors.push(merge),
                (Some(Op::LoopMerge), &[merge, continue_target, ..]) => {
                    successors.extend([continue_target, merge]);
                    heads_loop = Some((merge, continue_target));
                }
                _ => {}
            }
        }
        Some((Block { label, code, heads_loop }, successors))
    };
    let mut path = Vec::from_iter(starts.first().and_then(|&start| visit(label(start))));
    let mut order = Vec::with_capacity(starts.len());
    while let Some((_, successors)) = path.last_mut() {
        match successors.pop() {
            Some(next) => path.extend(visit(next)),
            None => order.extend(path.pop().map(|(block, _)| block)),
        }
    }
    order.reverse();
    order
}
