//! The code that can run once specialization constants have their values.

use rustc_hash::{FxHashMap, FxHashSet};
use spirv::Op;

use super::arithmetic;
use super::module::{Id, Instruction, Module};

pub struct Live<'a> {
    pub module: &'a Module<'a>,
    /// Each with its function. Within a function they keep their order.
    pub instructions: Vec<(Id, &'a Instruction<'a>)>,
    /// The variable or parameter that each derived pointer leads into.
    roots: FxHashMap<Id, Id>,
    /// Scalars that are worked out from constants.
    folded: FxHashMap<Id, u32>,
    mentioned: FxHashSet<Id>,
}

impl<'a> Live<'a> {
    pub fn of(module: &'a Module<'a>) -> Self {
        let (instructions, roots, folded, mentioned) = Default::default();
        let mut live = Self { module, instructions, roots, folded, mentioned };
        for global in module.instructions[module.globals.clone()].iter().filter(|it| it.op == Some(Op::SpecConstantOp))
        {
            live.fold(global, Op::from_u32(global.operand(0)), global.operands_from(1));
        }
        let mut reached = FxHashSet::from_iter([module.entry_point]);
        let mut waiting = vec![module.entry_point];
        while let Some(function) = waiting.pop() {
            let body = &module.instructions[module.body(function).unwrap_or_default()];
            for instruction in live.prune(body).unwrap_or_else(|| body.iter().collect()) {
                if instruction.op == Some(Op::FunctionCall) && reached.insert(instruction.operand(0)) {
                    waiting.push(instruction.operand(0));
                }
                if !module.is_remark(instruction) {
                    live.add(function, instruction);
                }
            }
        }
        live
    }

    fn add(&mut self, function: Id, instruction: &'a Instruction<'a>) {
        if is_access(instruction) {
            self.roots.insert(instruction.result, self.root(instruction.operand(0)));
        }
        let is_variable = |id: &&Id| self.module.op_of(**id) == Some(Op::Variable);
        self.mentioned.extend(values(instruction).iter().filter(is_variable));
        self.instructions.push((function, instruction));
    }

    /// `None` if the blocks are in an order that one walk cannot settle.
    fn prune(&mut self, body: &'a [Instruction<'a>]) -> Option<Vec<&'a Instruction<'a>>> {
        let (mut entered, mut skipped, mut walked) = (FxHashSet::default(), FxHashSet::default(), FxHashSet::default());
        let mut edges = FxHashSet::default();
        let (mut kept, mut block, mut runs) = (Vec::new(), 0, true);
        for instruction in body {
            if instruction.op == Some(Op::Label) {
                walked.insert(block);
                runs = block == 0 || entered.contains(&instruction.result);
                block = instruction.result;
                skipped.extend((!runs).then_some(block));
            }
            if !runs {
                continue;
            }
            kept.push(instruction);
            if instruction.op == Some(Op::Phi) {
                let may_come = |pair: &&[Id]| !walked.contains(&pair[1]) || edges.contains(&(pair[1], block));
                let mut given = instruction.operands.chunks_exact(2).filter(may_come).map(|pair| self.value(pair[0]));
                let value = given.next().flatten().filter(|&first| given.all(|other| other == Some(first)));
                self.folded.extend(value.map(|value| (instruction.result, value)));
            } else {
                self.fold(instruction, instruction.op, instruction.operands);
            }
            for target in self.targets(instruction) {
                if skipped.contains(&target) {
                    body.iter().for_each(|instruction| _ = self.folded.remove(&instruction.result));
                    return None;
                }
                entered.insert(target);
                edges.insert((block, target));
            }
        }
        Some(kept)
    }

    fn targets(&self, branch: &Instruction) -> Vec<Id> {
        match (branch.op, branch.operands) {
            (Some(Op::Branch), &[target]) => vec![target],
            (Some(Op::BranchConditional), &[condition, yes, no, ..]) => match self.value(condition) {
                Some(value) => vec![if value != 0 { yes } else { no }],
                None => vec![yes, no],
            },
            (Some(Op::Switch), &[selector, default, ref cases @ ..]) => match self.value(selector) {
                Some(value) => vec![cases.chunks_exact(2).find(|case| case[0] == value).map_or(default, |it| it[1])],
                None => {
                    let is_wide = self.module.type_of(selector).is_some_and(|of| of.operand(0) > 32);
                    let labels = cases.chunks_exact(2 + usize::from(is_wide)).filter_map(|case| case.last());
                    labels.copied().chain([default]).collect()
                }
            },
            _ => Vec::new(),
        }
    }

    fn fold(&mut self, instruction: &Instruction, op: Option<Op>, operands: &[Id]) {
        let is_scalar = self.module.definition(instruction.result_type).is_some_and(|of| match of.op {
            Some(Op::TypeInt | Op::TypeFloat) => of.operand(0) == 32,
            op => op == Some(Op::TypeBool),
        });
        let Some(op) = op.filter(|_| is_scalar) else { return };
        let value = match *operands {
            [a] => self.value(a).and_then(|a| arithmetic::unary(op, a)),
            [a, b] => match (op, self.value(a), self.value(b)) {
                (_, Some(a), Some(b)) => arithmetic::binary(op, a, b),
                (Op::LogicalAnd, a, b) => a.or(b).filter(|&known| known == 0),
                (Op::LogicalOr, a, b) => a.or(b).filter(|&known| known != 0),
                _ => None,
            },
            [condition, yes, no] if op == Op::Select => {
                self.value(condition).and_then(|value| self.value(if value != 0 { yes } else { no }))
            }
            _ => None,
        };
        self.folded.extend(value.map(|value| (instruction.result, value)));
    }

    /// The bits of a scalar that is the same in every invocation.
    pub fn value(&self, id: Id) -> Option<u32> {
        self.module.constant(id).or_else(|| self.folded.get(&id).copied())
    }

    pub fn root(&self, pointer: Id) -> Id {
        self.roots.get(&pointer).copied().unwrap_or(pointer)
    }

    /// The global variables of a class that the code names.
    pub fn variables(&self, class: spirv::StorageClass) -> impl Iterator<Item = Id> {
        let is_used = move |&(id, of): &(Id, _)| of == Some(class) && self.mentioned.contains(&id);
        self.module.variables().filter(is_used).map(|(id, _)| id)
    }

    pub fn each(&self) -> impl Iterator<Item = &'a Instruction<'a>> {
        self.instructions.iter().map(|&(_, instruction)| instruction)
    }
}

pub fn is_access(instruction: &Instruction) -> bool {
    matches!(instruction.op, Some(Op::AccessChain | Op::InBoundsAccessChain | Op::PtrAccessChain | Op::CopyObject))
}

pub fn is_atomic(op: Op) -> bool {
    (Op::AtomicStore..=Op::AtomicXor).contains(&op)
        || matches!(op, Op::AtomicFAddEXT | Op::AtomicFMinEXT | Op::AtomicFMaxEXT)
}

/// The operands that are ids. Those of rare instructions may include literals.
pub fn values<'a>(instruction: &Instruction<'a>) -> &'a [Id] {
    let first = |count: usize| &instruction.operands[..count.min(instruction.operands.len())];
    match instruction.op {
        Some(Op::SelectionMerge | Op::LoopMerge) => &[],
        Some(Op::Load | Op::CompositeExtract | Op::BranchConditional | Op::Switch) => first(1),
        Some(Op::Store | Op::CopyMemory | Op::CompositeInsert | Op::VectorShuffle) => first(2),
        Some(Op::Variable) => instruction.operands_from(1),
        Some(Op::ExtInst) => instruction.operands_from(2),
        _ => instruction.operands,
    }
}
