//! Runs a small shader once, on whichever of its inputs are known.
//!
//! What depends on an unknown is unknown. A run gives up at a branch on one, at an instruction with an effect that it
//! cannot follow, such as a discard, and when it has taken too long.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use spirv::{BuiltIn, Op, StorageClass};

use super::arithmetic;
use super::module::{Id, Instruction, Module};
use super::push_constants::BlockLayout;

const MAX_STEPS: usize = 4096;
const MAX_GLOBALS: usize = 4096;
const MAX_OPERANDS: usize = 64;
/// Values of more scalars than this are treated as unknown.
const MAX_WORDS: usize = 128;

/// The scalars of a value, in order.
type Words = SmallVec<[Option<u32>; 4]>;

/// The inputs of one vertex.
#[derive(Clone, Debug, Default, Hash)]
pub struct Vertex {
    pub index: u32,
    /// The location and the four components of each attribute that is known.
    pub attributes: SmallVec<[(u32, [u32; 4]); 2]>,
}

#[derive(Clone, Copy, Default)]
pub struct Inputs<'a> {
    pub vertex: Option<&'a Vertex>,
    /// The words of the push constants, from offset 0.
    pub constants: &'a [Option<u32>],
}

#[derive(Clone, Copy)]
struct PointerTarget {
    variable: Id,
    offset: usize,
}

pub struct Interpreter<'a> {
    module: &'a Module<'a>,
    /// The number of scalars in each type that the interpreter supports.
    sizes: FxHashMap<Id, usize>,
    values: FxHashMap<Id, Words>,
    /// A pointer that is missing here leads to something unknown.
    pointers: FxHashMap<Id, PointerTarget>,
    memory: FxHashMap<Id, Words>,
}

impl<'a> Interpreter<'a> {
    /// Runs the entry point, and returns the state that it leaves behind.
    pub fn run(module: &'a Module<'a>, inputs: Inputs) -> Option<Self> {
        let (sizes, values, pointers, memory) = Default::default();
        let mut interpreter = Self { module, sizes, values, pointers, memory };
        let declares = |global: &&Instruction| global.result != 0 && !module.is_remark(global);
        for (count, global) in module.instructions[module.globals.clone()].iter().filter(declares).enumerate() {
            if count == MAX_GLOBALS {
                return None;
            }
            interpreter.declare(global);
            if global.op == Some(Op::Variable) {
                interpreter.supply(global.result, inputs);
            }
        }
        interpreter.execute()?;
        Some(interpreter)
    }

    /// Fills a global variable with what is known of it.
    fn supply(&mut self, variable: Id, Inputs { vertex, constants }: Inputs) {
        let (module, decorations) = (self.module, self.module.decorations(variable));
        let (Some(words), Some(of)) = (self.memory.get_mut(&variable), module.pointee(variable)) else { return };
        match (module.storage_class(variable), vertex) {
            (Some(StorageClass::PushConstant), _) if !constants.is_empty() => {
                let given = BlockLayout::of(module).scalars(of.result, constants);
                if let Some(given) = given.filter(|given| given.len() == words.len()) {
                    *words = given.into();
                }
            }
            (Some(StorageClass::Input), Some(vertex)) if decorations.built_in == Some(BuiltIn::VertexIndex) => {
                *words = smallvec![Some(vertex.index)];
            }
            (Some(StorageClass::Input), Some(vertex)) if !decorations.has_component => {
                let attribute = vertex.attributes.iter().find(|(location, _)| Some(*location) == decorations.location);
                if let (Some((_, components)), Some(Op::TypeFloat | Op::TypeVector)) = (attribute, of.op) {
                    words.iter_mut().zip(components).for_each(|(word, &component)| *word = Some(component));
                }
            }
            _ => {}
        }
    }

    pub fn contents(&self, variable: Id) -> Option<&[Option<u32>]> {
        Some(self.memory.get(&variable)?)
    }

    pub fn position(&self) -> Option<[f32; 4]> {
        let module = self.module;
        let mut outputs = module.variables().filter(|&(_, class)| class == Some(StorageClass::Output));
        outputs.find_map(|(id, _)| {
            let block = module.pointee(id)?.result;
            let offset = match module.decorations(block).position_member {
                Some(member) => self.locate(block, [Some(member)].into_iter())?,
                None => (module.decorations(id).built_in? == BuiltIn::Position).then_some(0)?,
            };
            let &[x, y, z, w] = self.contents(id)?.get(offset..offset + 4)? else { return None };
            Some([x?, y?, z?, w?].map(f32::from_bits))
        })
    }

    /// Types come before their users, so sizes need no recursion.
    fn declare(&mut self, global: &Instruction) {
        let size = |id: &Id| self.sizes.get(id).copied();
        let repeated = |count: Option<u32>| size(&global.operand(0))?.checked_mul(count? as usize);
        let size = match global.op {
            _ if global.operands.len() > MAX_OPERANDS => None,
            Some(Op::TypeBool) => Some(1),
            Some(Op::TypeInt | Op::TypeFloat) => (global.operand(0) == 32).then_some(1),
            Some(Op::TypeVector | Op::TypeMatrix) => repeated(Some(global.operand(1))),
            Some(Op::TypeArray) => repeated(self.module.constant(global.operand(1))),
            Some(Op::TypeStruct) => global.operands.iter().map(size).sum(),
            Some(Op::Variable) => return self.allocate(global),
            _ => return self.assign(global.result, self.compute(global)),
        };
        self.sizes.extend(size.filter(|size| (1..=MAX_WORDS).contains(size)).map(|size| (global.result, size)));
    }

    fn allocate(&mut self, variable: &Instruction) {
        let id = variable.result;
        if let Some(&size) = self.module.pointee(id).and_then(|of| self.sizes.get(&of.result)) {
            let initial = self.values.get(&variable.operand(1)).cloned();
            self.memory.insert(id, initial.unwrap_or_else(|| smallvec![None; size]));
            self.pointers.insert(id, PointerTarget { variable: id, offset: 0 });
        }
    }

    fn assign(&mut self, id: Id, value: Option<Words>) {
        let size = self.module.definition(id).and_then(|definition| self.sizes.get(&definition.result_type));
        match value.filter(|value| Some(&value.len()) == size) {
            Some(value) => self.values.insert(id, value),
            None => self.values.remove(&id),
        };
    }

    fn point(&mut self, id: Id, place: Option<PointerTarget>) {
        match place {
            Some(place) => self.pointers.insert(id, place),
            None => self.pointers.remove(&id),
        };
    }

    fn execute(&mut self) -> Option<()> {
        let module = self.module;
        let mut next = module.body(module.entry_point)?.start;
        let (mut block, mut previous_block) = (0, 0);
        let mut callers = Vec::new();
        // The phis of a block take their values all at once.
        let mut phis = Vec::new();
        for _ in 0..MAX_STEPS {
            let instruction = module.instructions.get(next).filter(|it| it.operands.len() <= MAX_OPERANDS)?;
            let (result, first) = (instruction.result, instruction.operand(0));
            next += 1;
            if module.is_remark(instruction) {
                continue;
            }
            if instruction.op != Some(Op::Phi) {
                phis.drain(..).for_each(|(id, value)| self.assign(id, value));
            }
            match instruction.op? {
                Op::FunctionParameter | Op::SelectionMerge | Op::LoopMerge => {}
                Op::Label => previous_block = std::mem::replace(&mut block, result),
                Op::Phi => {
                    let pair = instruction.operands.chunks_exact(2).find(|pair| pair[1] == previous_block)?;
                    phis.push((result, self.values.get(&pair[0]).cloned()));
                }
                Op::Branch => next = module.index_of(first)?,
                Op::BranchConditional => {
                    next = module.index_of(instruction.operand(if self.scalar(first)? != 0 { 1 } else { 2 }))?;
                }
                Op::Switch => {
                    let selector = self.scalar(first)?;
                    let case = instruction.operands_from(2).chunks_exact(2).find(|case| case[0] == selector);
                    next = module.index_of(case.map_or(instruction.operand(1), |case| case[1]))?;
                }
                Op::FunctionCall => {
                    for (parameter, argument) in module.parameters(first).zip(instruction.operands_from(1)) {
                        self.assign(parameter, self.values.get(argument).cloned());
                        self.point(parameter, self.pointers.get(argument).copied());
                    }
                    callers.push((next, block, result));
                    next = module.body(first)?.start;
                }
                Op::Return | Op::ReturnValue => {
                    let Some((resume, caller_block, call)) = callers.pop() else { return Some(()) };
                    (next, block) = (resume, caller_block);
                    self.assign(call, self.values.get(&first).cloned());
                }
                Op::Variable => self.allocate(instruction),
                Op::AccessChain | Op::InBoundsAccessChain => self.point(result, self.access(instruction)),
                Op::Store => self.store(first, instruction.operand(1))?,
                Op::Load => self.assign(result, self.load(first, instruction.result_type)),
                _ if result == 0 || self.may_write_through_operand(instruction) => return None,
                _ => self.assign(result, self.compute(instruction)),
            }
        }
        None
    }

    fn may_write_through_operand(&self, instruction: &Instruction) -> bool {
        let ids = match instruction.op {
            Some(Op::CompositeExtract | Op::CompositeInsert | Op::VectorShuffle) => &[],
            Some(Op::ExtInst) => instruction.operands_from(2),
            _ => instruction.operands,
        };
        ids.iter().any(|&id| self.module.storage_class(id).is_some())
    }

    fn scalar(&self, id: Id) -> Option<u32> {
        *self.values.get(&id)?.first()?
    }

    /// The offset of a part within a value of type `outer`.
    fn locate(&self, mut outer: Id, indices: impl Iterator<Item = Option<u32>>) -> Option<usize> {
        let mut offset = 0;
        for index in indices {
            let (index, of, size) = (index? as usize, self.module.definition(outer)?, *self.sizes.get(&outer)?);
            let start = if of.op == Some(Op::TypeStruct) {
                outer = *of.operands.get(index)?;
                of.operands[..index].iter().map(|member| self.sizes.get(member)).sum::<Option<usize>>()?
            } else {
                outer = of.operand(0);
                self.sizes.get(&outer)?.checked_mul(index)?
            };
            offset += (start < size).then_some(start)?;
        }
        Some(offset)
    }

    fn access(&self, chain: &Instruction) -> Option<PointerTarget> {
        let base = *self.pointers.get(&chain.operand(0))?;
        let indices = chain.operands_from(1).iter().map(|&index| self.scalar(index));
        Some(PointerTarget {
            offset: base.offset + self.locate(self.module.pointee(chain.operand(0))?.result, indices)?,
            ..base
        })
    }

    fn load(&self, pointer: Id, of: Id) -> Option<Words> {
        let PointerTarget { variable, offset } = *self.pointers.get(&pointer)?;
        Some(self.memory.get(&variable)?.get(offset..offset + self.sizes.get(&of)?)?.into())
    }

    fn store(&mut self, pointer: Id, value: Id) -> Option<()> {
        let PointerTarget { variable, offset } = *self.pointers.get(&pointer)?;
        let size = self.sizes.get(&self.module.pointee(pointer)?.result)?;
        for (index, word) in self.memory.get_mut(&variable)?.get_mut(offset..offset + size)?.iter_mut().enumerate() {
            *word = self.values.get(&value).and_then(|value| *value.get(index)?);
        }
        Some(())
    }

    /// A value that is wholly unknown still has its size.
    fn words(&self, id: Id) -> Option<Words> {
        let unknown = || Some(smallvec![None; *self.sizes.get(&self.module.definition(id)?.result_type)?]);
        self.values.get(&id).cloned().or_else(unknown)
    }

    /// Multiplies each component of `vector` by the scalar of `factors` that `pick` chooses for it, and adds them up.
    fn sum_of_products(&self, factors: Id, vector: Id, pick: impl Fn(usize) -> usize) -> Option<u32> {
        let (factors, mut sum) = (self.values.get(&factors)?, 0.0);
        for (at, component) in self.values.get(&vector)?.iter().enumerate() {
            sum += f32::from_bits((*factors.get(pick(at))?)?) * f32::from_bits((*component)?);
        }
        Some(f32::to_bits(sum))
    }

    fn compute(&self, instruction: &Instruction) -> Option<Words> {
        let size = *self.sizes.get(&instruction.result_type)?;
        let (first, second) = (instruction.operand(0), instruction.operand(1));
        let part = |whole: Id, from: usize| {
            let indices = instruction.operands_from(from).iter().copied().map(Some);
            self.locate(self.module.definition(whole)?.result_type, indices)
        };
        // A scalar operand is used for every component of a vector.
        let lane = |id: Id, lane: usize| self.values.get(&id).and_then(|words| *words.get(lane).or(words.first())?);
        let each = |value: &dyn Fn(usize) -> Option<u32>| (0..size).map(value).collect();
        Some(match instruction.op? {
            Op::ConstantNull => smallvec![Some(0); size],
            Op::ConstantComposite | Op::SpecConstantComposite | Op::CompositeConstruct => {
                let parts: Option<Vec<_>> = instruction.operands.iter().map(|&id| self.words(id)).collect();
                parts?.into_iter().flatten().collect()
            }
            op if op.is_constant() => smallvec![self.module.constant(instruction.result)],
            Op::CopyObject | Op::CopyLogical => self.words(first)?,
            Op::CompositeExtract => self.words(first)?.get(part(first, 1)?..)?.get(..size)?.into(),
            Op::CompositeInsert => {
                let (inserted, mut whole) = (self.words(first)?, self.words(second)?);
                whole.get_mut(part(second, 2)?..)?.get_mut(..inserted.len())?.copy_from_slice(&inserted);
                whole
            }
            Op::VectorShuffle => {
                let both: Words = self.words(first)?.into_iter().chain(self.words(second)?).collect();
                instruction.operands_from(2).iter().map(|&picked| *both.get(picked as usize)?).collect()
            }
            Op::MatrixTimesVector => each(&|row| self.sum_of_products(first, second, |column| column * size + row)),
            Op::VectorTimesMatrix => {
                let rows = self.values.get(&first)?.len();
                each(&|column| self.sum_of_products(second, first, |row| column * rows + row))
            }
            Op::Dot => each(&|_| self.sum_of_products(first, second, |at| at)),
            Op::Select => each(&|at| lane(instruction.operand(if lane(first, at)? != 0 { 1 } else { 2 }), at)),
            Op::ExtInst => each(&|at| {
                let arguments: Option<Vec<_>> = instruction.operands_from(2).iter().map(|&id| lane(id, at)).collect();
                arithmetic::glsl(self.module.glsl_function(instruction)?, &arguments?)
            }),
            op if instruction.operands.len() == 1 => each(&|at| arithmetic::unary(op, lane(first, at)?)),
            op => each(&|at| arithmetic::binary(op, lane(first, at)?, lane(second, at)?)),
        })
    }
}
