//! Everything that some variables' contents may depend on.

use rustc_hash::{FxHashMap, FxHashSet};
use spirv::Op;

use super::live::{Live, is_access, values};
use super::module::Id;

/// It errs towards more: a variable is one value, a function's callers are not told apart, and every branch counts.
pub fn behind(live: &Live, variables: impl Iterator<Item = Id>) -> FxHashSet<Id> {
    let module = live.module;
    let mut waiting: Vec<_> = variables.collect();
    let mut sources: FxHashMap<Id, Vec<Id>> = FxHashMap::default();
    let mut link = |from: Id, to: &[Id]| sources.entry(from).or_default().extend(to);
    for &(function, instruction) in &live.instructions {
        let operands = values(instruction);
        match instruction.op {
            Some(Op::BranchConditional | Op::Switch) => waiting.extend(operands),
            Some(Op::Store | Op::CopyMemory) => link(live.root(instruction.operand(0)), operands),
            Some(Op::ReturnValue) => link(function, operands),
            Some(Op::FunctionCall) => {
                link(instruction.result, &[instruction.operand(0)]);
                for (parameter, &argument) in
                    module.parameters(instruction.operand(0)).zip(instruction.operands_from(1))
                {
                    link(parameter, &[argument]);
                    if module.storage_class(argument).is_some() {
                        link(live.root(argument), &[parameter]);
                    }
                }
            }
            _ if instruction.result == 0 => {}
            op => {
                link(instruction.result, operands);
                // Such as `modf`, which writes through a pointer.
                if op != Some(Op::Load) && !is_access(instruction) {
                    let pointers = operands.iter().filter(|&&id| module.storage_class(id).is_some());
                    pointers.for_each(|&pointer| link(live.root(pointer), &[instruction.result]));
                }
            }
        }
    }
    let mut found = FxHashSet::default();
    while let Some(id) = waiting.pop() {
        if found.insert(id) {
            waiting.extend(sources.get(&id).into_iter().flatten());
        }
    }
    found
}
