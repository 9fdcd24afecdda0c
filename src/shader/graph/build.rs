//! The walk through the entry point and its calls, which makes the nodes.

use std::hash::BuildHasher;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use spirv::{Op, StorageClass as Class};

use super::blocks::{self, Block};
use super::control::Construct;
use super::{Graph, Node, Region, RegionKind, UNDEFINED, Value, Varies, is_atomic};
use crate::shader::arithmetic;
use crate::shader::module::{Id, Instruction, Module};

/// Inlining can make code grow exponentially, so the walk has a budget that is linear in the module's size.
const STEPS_AT_LEAST: usize = 100_000;
const STEPS_AN_INSTRUCTION: usize = 32;
const STEPS_AT_MOST: usize = 1 << 20;
/// The limit on how deeply calls and structured constructs nest, counted together.
const MAX_DEPTH: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuildError {
    /// The budget ran out after this many instructions.
    TooLong(usize),
    /// Calls recurse, or nest too deeply.
    TooDeep,
}

/// A call that is being inlined.
pub struct Frame {
    function: Id,
    pub blocks: Rc<[Block]>,
    pub next_block: usize,
    /// What is left of the current block.
    code: Range<usize>,
    pub label: Id,
    /// The branches that can be taken, each with the region that it leaves. A source of zero stands for any branch to
    /// that target.
    pub edges: FxHashMap<(Id, Id), usize>,
    /// The index of this call in the stack of constructs.
    pub depth: usize,
    /// A variable that holds the return value.
    pub returned: Value,
    /// The result id of the call.
    result: Id,
}

pub struct Builder<'a> {
    pub graph: Graph<'a>,
    pub frames: Vec<Frame>,
    pub constructs: Vec<Construct>,
    pub region: usize,
    /// For each local variable, what it was last given in each of a chain of regions, outermost first.
    pub held: FxHashMap<Value, SmallVec<[(usize, Value); 2]>>,
    /// The variables in `held` that outlive a call.
    pub globals: Vec<Value>,
    source: usize,
    /// The latest node for each hash of an opcode, a type, a literal and operands.
    shared: FxHashMap<u64, Value>,
    orders: FxHashMap<Id, Rc<[Block]>>,
    steps_left: usize,
}

impl<'a> Builder<'a> {
    pub fn run(module: &'a Module<'a>) -> Result<Graph<'a>, BuildError> {
        let size = module.instructions.len();
        let whole = Region {
            kind: RegionKind::Plain,
            parent: 0,
            condition: UNDEFINED,
            control: UNDEFINED,
            side: None,
            is_in_arm: false,
            iterations: 1,
            in_loop: 0,
            is_open: true,
        };
        let (nodes, values) = (Vec::with_capacity(size.min(STEPS_AT_MOST)), vec![UNDEFINED; module.id_bound()]);
        let mut builder = Self {
            graph: Graph {
                module,
                nodes,
                regions: vec![whole],
                live: Vec::new(),
                accesses: Vec::new(),
                variables: Vec::new(),
                values,
            },
            frames: Vec::new(),
            constructs: Vec::new(),
            region: 0,
            held: FxHashMap::default(),
            globals: Vec::new(),
            source: 0,
            shared: FxHashMap::with_capacity_and_hasher((size / 2).min(4096), Default::default()),
            orders: FxHashMap::default(),
            steps_left: (STEPS_AT_LEAST + STEPS_AN_INSTRUCTION * size).min(STEPS_AT_MOST),
        };
        builder.add(Op::Undef, 0, 0, &[]);
        for index in module.globals.clone().filter(|&index| module.instructions[index].result_type != 0) {
            builder.step(index)?;
        }
        builder.call(module.entry_point, &[], 0)?;
        let mut walked = 0;
        while let Some(frame) = builder.frames.last_mut() {
            if let Some(index) = frame.code.next() {
                walked += 1;
                builder.step(index)?;
            } else {
                builder.next_block();
            }
            if !builder.spend(1) {
                return Err(BuildError::TooLong(walked));
            }
            if builder.constructs.len() > MAX_DEPTH {
                return Err(BuildError::TooDeep);
            }
        }
        Ok(builder.graph)
    }

    /// Takes steps from the budget, and returns whether any are left. Once none are, the graph will be discarded.
    pub fn spend(&mut self, steps: usize) -> bool {
        self.steps_left = self.steps_left.saturating_sub(steps);
        self.steps_left > 0
    }

    fn call(&mut self, function: Id, arguments: &[Id], result: Id) -> Result<(), BuildError> {
        let module = self.graph.module;
        let body = module.body(function).filter(|_| self.frames.iter().all(|frame| frame.function != function));
        let body = body.ok_or(BuildError::TooDeep)?;
        let blocks =
            Rc::clone(self.orders.entry(function).or_insert_with(|| blocks::in_order(module, body.clone()).into()));
        self.spend(self.frames.len() / 8 + blocks.first().map_or(body.len(), |first| first.code.start - body.start));
        for (parameter, &argument) in module.parameters(function).zip(arguments) {
            self.define(parameter, self.graph.value(argument));
        }
        let edges = blocks.first().map(|first| ((0, first.label), self.region)).into_iter().collect();
        let (returned, depth) = (self.add(Op::Variable, 0, 0, &[]), self.constructs.len());
        self.frames.push(Frame {
            function,
            blocks,
            next_block: 0,
            code: 0..0,
            label: 0,
            edges,
            depth,
            returned,
            result,
        });
        self.begin_construct(0);
        Ok(())
    }

    fn next_block(&mut self) {
        let Some(frame) = self.frames.last_mut() else { return };
        let (blocks, depth) = (Rc::clone(&frame.blocks), frame.depth);
        let Some(block) = blocks.get(frame.next_block) else {
            let (returned, result) = (frame.returned, frame.result);
            self.end_constructs(depth);
            let value = self.current(returned);
            self.define(result, value);
            self.frames.pop();
            return;
        };
        let runs = frame.edges.contains_key(&(0, block.label));
        (frame.next_block, frame.label) = (frame.next_block + 1, block.label);
        frame.code = if runs { block.code.clone() } else { 0..0 };
        self.enter(block, runs);
    }

    pub fn define(&mut self, id: Id, value: Value) {
        if let Some(known) = self.graph.values.get_mut(id as usize).filter(|_| id != 0) {
            *known = value;
        }
    }

    fn step(&mut self, index: usize) -> Result<(), BuildError> {
        let module = self.graph.module;
        let instruction = &module.instructions[index];
        self.source = index;
        if !self.spend(instruction.operands.len() / 4) || module.is_remark(instruction) {
            return Ok(());
        }
        match instruction.op {
            Some(Op::FunctionCall) if !self.frames.is_empty() => {
                self.call(instruction.operand(0), instruction.operands_from(1), instruction.result)?;
            }
            Some(Op::SpecConstantOp) => {
                let op = Op::from_u32(instruction.operand(0));
                let value = self.evaluate(&Instruction { op, operands: instruction.operands_from(1), ..*instruction });
                self.define(instruction.result, value);
            }
            _ if self.follow_control_flow(instruction) => {}
            _ => {
                let value = self.evaluate(instruction);
                self.define(instruction.result, value);
            }
        }
        Ok(())
    }

    fn evaluate(&mut self, instruction: &Instruction) -> Value {
        use Op::*;
        let (module, of, op) = (self.graph.module, instruction.result_type, instruction.op.unwrap_or(Nop));
        let [first, second] = [0, 1].map(|index| self.graph.value(instruction.operand(index)));
        match op {
            Undef => UNDEFINED,
            Constant | SpecConstant | ConstantNull | ConstantTrue | ConstantFalse | SpecConstantTrue
            | SpecConstantFalse => match module.constant(instruction.result) {
                Some(bits) => self.share(Constant, of, bits, &[]),
                None => self.add(Undef, of, instruction.result, &[]),
            },
            Variable => self.declare(instruction),
            CopyObject | CopyLogical => first,
            AccessChain | InBoundsAccessChain => {
                self.values(instruction.operands_from(1)).iter().fold(first, |base, &index| self.chain(base, index))
            }
            Load => self.load(first, of),
            Store => self.store(first, second),
            CopyMemory => {
                let value = self.load(second, self.graph.nodes[second].of);
                self.store(first, value)
            }
            CompositeConstruct | ConstantComposite | SpecConstantComposite => {
                self.construct(of, &self.values(instruction.operands))
            }
            CompositeExtract => instruction.operands_from(1).iter().fold(first, |base, &index| self.part(base, index)),
            CompositeInsert => {
                let path: SmallVec<[_; 4]> = instruction.operands_from(2).iter().map(|&it| self.index(it)).collect();
                self.insert(second, of, &path, first)
            }
            VectorShuffle => {
                let split = module.type_of(instruction.operand(0)).map_or(0, |of| of.operand(1));
                let pick = |&lane: &u32| match lane.checked_sub(split) {
                    _ if lane == u32::MAX => UNDEFINED,
                    Some(lane) => self.part(second, lane),
                    None => self.part(first, lane),
                };
                let lanes: SmallVec<[_; 4]> = instruction.operands_from(2).iter().map(pick).collect();
                self.share(CompositeConstruct, of, 0, &lanes)
            }
            Phi => self.phi(instruction),
            ArrayLength => self.compute(op, of, 0, &[first]),
            ExtInst => {
                let function = module.glsl_function(instruction).map_or(0, |function| function as u32);
                self.compute(op, of, function, &self.values(instruction.operands_from(2)))
            }
            _ => {
                let mut operands = self.values(instruction.operands);
                let mask = index_of_mask(op).filter(|&place| place < operands.len()).map_or(0, |place| {
                    operands.remove(place);
                    instruction.operand(place)
                });
                self.compute(op, of, mask, &operands)
            }
        }
    }

    fn values(&self, ids: &[Id]) -> SmallVec<[Value; 4]> {
        ids.iter().map(|&id| self.graph.value(id)).collect()
    }

    fn compute(&mut self, op: Op, of: Id, literal: u32, operands: &[Value]) -> Value {
        if let Some(folded) = self.fold(op, of, operands) {
            return folded;
        }
        let is_pure = match op {
            Op::ExtInst => literal != 0,
            Op::SampledImage | Op::Image | Op::ImageTexelPointer | Op::ArrayLength => true,
            Op::ConvertUToAccelerationStructureKHR => true,
            _ => {
                (Op::VectorExtractDynamic..=Op::Transpose).contains(&op)
                    || (Op::ImageQuerySizeLod..=Op::FwidthCoarse).contains(&op)
            }
        };
        let is_local = |&it: &Value| self.graph.nodes[it].is_pointer() && self.is_local(it);
        let locals: SmallVec<[_; 2]> = operands.iter().copied().filter(is_local).collect();
        if is_pure && locals.is_empty() {
            return self.share(op, of, literal, operands);
        }
        // An instruction such as `modf` may read and write what its pointer operands point to.
        let mut operands = SmallVec::<[_; 4]>::from(operands);
        operands.extend(locals.iter().map(|&pointer| self.load(pointer, 0)));
        let value = self.add(op, of, literal, &operands);
        locals.into_iter().for_each(|pointer| _ = self.store(pointer, value));
        let node = &mut self.graph.nodes[value];
        node.varies.set(Varies::INVOCATION, !is_pure);
        node.has_effect =
            of == 0 || is_atomic(op) || matches!(op, Op::Nop | Op::RayQueryProceedKHR | Op::ReportIntersectionKHR);
        value
    }

    fn fold(&mut self, op: Op, of: Id, operands: &[Value]) -> Option<Value> {
        let known = |value| self.graph.constant(value);
        let bits = match *operands {
            [a] => arithmetic::unary(op, known(a)?)?,
            [a, b] => match (op, known(a), known(b)) {
                (_, Some(a), Some(b)) => arithmetic::binary(op, a, b)?,
                (Op::LogicalAnd, Some(bits), _) | (Op::LogicalAnd, _, Some(bits)) if bits == 0 => 0,
                (Op::LogicalOr, Some(bits), _) | (Op::LogicalOr, _, Some(bits)) if bits != 0 => 1,
                (Op::LogicalAnd | Op::LogicalOr, Some(_), _) => return Some(b),
                (Op::LogicalAnd | Op::LogicalOr, _, Some(_)) => return Some(a),
                _ => return None,
            },
            [condition, yes, no] if op == Op::Select => {
                // HLSL's front end repeats a scalar condition for each lane.
                let lanes = &self.graph.nodes[condition];
                let is_splat = lanes.op == Op::CompositeConstruct
                    && lanes.operands.len() <= 4
                    && lanes.operands.windows(2).all(|it| it[0] == it[1]);
                return Some(if known(if is_splat { lanes.operand(0) } else { condition })? != 0 { yes } else { no });
            }
            _ => return None,
        };
        let (scalar, lanes) = self.graph.scalars(of)?;
        (lanes == 1 && matches!(scalar.operand(0), 0 | 32)).then(|| self.share(Op::Constant, of, bits, &[]))
    }

    fn declare(&mut self, variable: &Instruction) -> Value {
        let of = self.graph.module.pointee(variable.result).map_or(0, |of| of.result);
        let value = self.add(Op::Variable, of, variable.result, &[]);
        self.graph.nodes[value].root = value;
        if self.is_local(value) && variable.operand(0) != Class::Function as u32 {
            self.globals.push(value);
        }
        if let Some(&initializer) = variable.operands.get(1).filter(|_| self.is_local(value)) {
            self.store(value, self.graph.value(initializer));
        }
        value
    }

    pub fn add(&mut self, op: Op, of: Id, literal: u32, operands: &[Value]) -> Value {
        self.spend(1 + operands.len() / 4);
        self.graph.nodes.push(Node {
            op,
            of,
            literal,
            operands: SmallVec::from_slice(operands),
            root: UNDEFINED,
            region: if op == Op::Constant { 0 } else { self.region },
            source: self.source,
            varies: Varies::empty(),
            has_effect: false,
        });
        self.graph.nodes.len() - 1
    }

    /// Returns a node for an operation. An equal node is reused if its code has certainly run by now.
    pub fn share(&mut self, op: Op, of: Id, literal: u32, operands: &[Value]) -> Value {
        if !self.spend(0) {
            return UNDEFINED;
        }
        let Graph { nodes, regions, .. } = &self.graph;
        let known = self.shared.entry(FxBuildHasher.hash_one((op, of, literal, operands))).or_insert(UNDEFINED);
        let node = &nodes[*known];
        let is_equal = || (node.op, node.of, node.literal) == (op, of, literal) && node.operands[..] == *operands;
        if *known != UNDEFINED && regions[node.region].is_open && is_equal() {
            return *known;
        }
        *known = nodes.len();
        self.add(op, of, literal, operands)
    }

    /// Returns the node for a constant index, which is the same whatever the index's integer type.
    pub fn index(&mut self, index: u32) -> Value {
        self.share(Op::Constant, 0, index, &[])
    }
}

/// The position of the image operands mask among an image instruction's operands.
fn index_of_mask(op: Op) -> Option<usize> {
    use Op::*;
    match op {
        ImageSampleImplicitLod
        | ImageSampleExplicitLod
        | ImageSampleProjImplicitLod
        | ImageSampleProjExplicitLod
        | ImageFetch
        | ImageRead
        | ImageSparseSampleImplicitLod
        | ImageSparseSampleExplicitLod
        | ImageSparseFetch
        | ImageSparseRead => Some(2),
        _ if (ImageSampleDrefImplicitLod..=ImageWrite).contains(&op) => Some(3),
        _ => (ImageSparseSampleDrefImplicitLod..=ImageSparseDrefGather).contains(&op).then_some(3),
    }
}
