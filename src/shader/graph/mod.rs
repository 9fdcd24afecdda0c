//! A shader as its compiler will see it: one graph of values.
//!
//! Calls are inlined, constants folded, branches that cannot be taken dropped, local variables replaced by what they
//! hold, and equal expressions shared. So it is much the same whichever front end or optimizer wrote the module.

mod blocks;
mod build;
mod control;
mod cost;
mod memory;
mod types;

use smallvec::SmallVec;
use spirv::{BuiltIn, Op, StorageClass as Class};

use super::module::{Id, Instruction, Module};
pub use build::BuildError;

/// The index of a node.
pub type Value = usize;
pub const UNDEFINED: Value = 0;

bitflags::bitflags! {
    /// What a value varies with. A constant has none of these flags.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Varies: u8 {
        /// The iterations of a loop. If no other flag is set, unrolling the loop makes the value constant.
        const ITERATION = 1;
        const UNIFORM = 1 << 1;
        const INVOCATION = 1 << 2;
    }
}

/// Opcodes keep their meaning, with these exceptions:
///
/// | Opcode | Node |
/// | --- | --- |
/// | `Constant` | A scalar whose bits are `literal`. `Undef` is any other constant. |
/// | `Variable` | `literal` is its id. |
/// | `AccessChain`, `CompositeExtract` | One step: the base and an index. |
/// | `Phi` | One of two values, and the condition that picks it. |
/// | `LoopMerge` | A value that a loop carries: the first, the next, and the loop's bound. |
/// | `Branch` | Several conditions together. |
/// | `ExtInst` | `literal` is the GLSL function, or zero. For an image instruction it is the mask of operands. |
/// | `Nop` | An instruction that is not known. |
pub struct Node {
    pub op: Op,
    /// The id of the node's type. For a variable or an access chain, it is the type that is pointed to.
    pub of: Id,
    pub literal: u32,
    pub operands: SmallVec<[Value; 3]>,
    /// The variable that a pointer leads into.
    pub root: Value,
    pub region: usize,
    /// The index of the instruction that the node came from.
    pub source: usize,
    pub varies: Varies,
    pub has_effect: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RegionKind {
    Plain,
    /// One side of an `if`, or a case of a `switch`.
    Arm,
    /// What follows a `return`, `break`, `continue` or `discard` that may have been taken.
    Rest,
    Loop,
}

/// Code that runs under one condition. A region comes after its parent; the first is the whole shader.
pub struct Region {
    pub kind: RegionKind,
    pub parent: usize,
    pub condition: Value,
    /// The region's condition together with those of all its ancestors.
    pub control: Value,
    /// For one side of an `if`, the value that the condition has there.
    pub side: Option<bool>,
    /// Whether this region or one of its ancestors is a [`RegionKind::Arm`].
    pub is_in_arm: bool,
    /// For a loop, the number of iterations if that is known. Otherwise it is 1.
    pub iterations: u32,
    /// The nearest loop's region, or zero.
    pub in_loop: usize,
    is_open: bool,
}

pub struct Graph<'a> {
    pub module: &'a Module<'a>,
    pub nodes: Vec<Node>,
    pub regions: Vec<Region>,
    /// The nodes that some effect depends on, in order.
    live: Vec<Value>,
    /// The live nodes that access a variable through a pointer, each with that pointer.
    accesses: Vec<(Value, Value)>,
    /// The ids of the variables that live nodes access, sorted.
    variables: Vec<Id>,
    /// The node for each id. Once the graph is built, only the entries of globals are valid.
    values: Vec<Value>,
}

impl Node {
    #[inline(always)]
    pub fn operand(&self, index: usize) -> Value {
        self.operands.get(index).copied().unwrap_or(UNDEFINED)
    }

    pub fn is_pointer(&self) -> bool {
        matches!(self.op, Op::Variable | Op::AccessChain)
    }

    pub fn is_varying(&self) -> bool {
        self.varies.contains(Varies::INVOCATION)
    }

    /// Whether the value is not constant even after loops are unrolled.
    pub fn is_dynamic(&self) -> bool {
        self.varies.intersects(Varies::UNIFORM | Varies::INVOCATION)
    }

    /// Whether the node samples, gathers or fetches from a texture.
    pub fn samples(&self) -> bool {
        (Op::ImageSampleImplicitLod..=Op::ImageDrefGather).contains(&self.op)
            || (Op::ImageSparseSampleImplicitLod..=Op::ImageSparseDrefGather).contains(&self.op)
    }
}

impl<'a> Graph<'a> {
    pub fn of(module: &'a Module<'a>) -> Result<Self, BuildError> {
        let mut graph = build::Builder::run(module)?;
        graph.propagate_variation();
        let effects = (0..graph.nodes.len()).filter(|&value| graph.nodes[value].has_effect);
        let live = graph.dependencies(effects, |_| true);
        graph.live = (1..live.len()).filter(|&value| live[value]).collect();
        let users = graph.live().filter(|(_, node)| !node.is_pointer());
        let uses = users.flat_map(|(user, node)| node.operands.iter().map(move |&operand| (user, operand)));
        graph.accesses = uses.filter(|&(_, operand)| graph.nodes[operand].root != UNDEFINED).collect();
        let mut is_accessed = vec![false; graph.nodes.len()];
        graph.accesses().for_each(|(_, pointer)| is_accessed[pointer.root] = true);
        graph.variables = graph.nodes.iter().zip(is_accessed).filter(|it| it.1).map(|it| it.0.literal).collect();
        graph.variables.sort_unstable();
        graph.variables.dedup();
        Ok(graph)
    }

    /// Propagates [`Varies`] to the users of each node. A node is visited again only when it gains a flag, so the work
    /// is linear.
    fn propagate_variation(&mut self) {
        let mut last_user = vec![0; self.nodes.len()];
        let mut users = Vec::with_capacity(3 * self.nodes.len());
        users.push((0, 0));
        for (user, node) in self.nodes.iter().enumerate() {
            for &operand in &node.operands {
                users.push((user, std::mem::replace(&mut last_user[operand], users.len())));
            }
        }
        let mut waiting: Vec<_> = (0..self.nodes.len()).filter(|&it| !self.nodes[it].varies.is_empty()).collect();
        while let Some(value) = waiting.pop() {
            let (varies, mut next) = (self.nodes[value].varies, last_user[value]);
            while next != 0 {
                let user;
                (user, next) = users[next];
                if !self.nodes[user].varies.contains(varies) {
                    self.nodes[user].varies |= varies;
                    waiting.push(user);
                }
            }
        }
    }

    /// For each node, whether one of `values` has a data or control dependency on it. The search continues only through
    /// nodes for which `passes` is true.
    pub fn dependencies(&self, values: impl IntoIterator<Item = Value>, passes: impl Fn(&Node) -> bool) -> Vec<bool> {
        let mut found = vec![false; self.nodes.len()];
        let mut waiting = Vec::with_capacity(self.nodes.len());
        waiting.extend(values);
        while let Some(value) = waiting.pop() {
            let node = &self.nodes[value];
            if !std::mem::replace(&mut found[value], true) && passes(node) {
                waiting
                    .extend(node.operands.iter().chain([&self.regions[node.region].control]).filter(|&&it| !found[it]));
            }
        }
        found
    }

    /// For each node, whether the position of a vertex depends on it.
    pub fn position_dependencies(&self) -> Vec<bool> {
        let is_position = |pointer: &Node| {
            let member = self.module.decorations(self.nodes[pointer.root].of).position_member;
            let picks = |step: &&Node| self.constant(step.operand(1)) == member;
            self.module.decorations(self.variable(pointer)).built_in == Some(BuiltIn::Position)
                || member.is_some() && self.steps(pointer).first().is_none_or(picks)
        };
        self.output_dependencies(is_position)
    }

    /// For each node, whether a store to one of the wanted outputs depends on it.
    pub fn output_dependencies(&self, is_wanted: impl Fn(&Node) -> bool) -> Vec<bool> {
        let is_output = |pointer| self.class(pointer) == Some(Class::Output) && is_wanted(pointer);
        let stores = self.live().filter(|(_, node)| node.op == Op::Store && is_output(self.operand(node, 0)));
        self.dependencies(stores.map(|(value, _)| value), |_| true)
    }

    pub fn live(&self) -> impl Iterator<Item = (Value, &Node)> + Clone {
        self.live.iter().map(|&value| (value, &self.nodes[value]))
    }

    #[inline(always)]
    pub fn operand(&self, node: &Node, index: usize) -> &Node {
        &self.nodes[node.operand(index)]
    }

    pub fn constant(&self, value: Value) -> Option<u32> {
        Some(&self.nodes[value]).filter(|node| node.op == Op::Constant).map(|node| node.literal)
    }

    /// The node of a global id.
    pub fn value(&self, id: Id) -> Value {
        self.values.get(id as usize).copied().unwrap_or(UNDEFINED)
    }

    pub fn instruction(&self, node: &Node) -> &'a Instruction<'a> {
        &self.module.instructions[node.source]
    }

    /// The id of the variable that a pointer leads into, or zero.
    #[inline(always)]
    pub fn variable(&self, pointer: &Node) -> Id {
        self.nodes[pointer.root].literal
    }

    #[inline(always)]
    pub fn class(&self, pointer: &Node) -> Option<Class> {
        self.module.storage_class(self.variable(pointer))
    }

    /// Whether a pointer leads into a uniform block or push constants.
    pub fn is_uniform(&self, pointer: &Node) -> bool {
        let is_storage = || self.module.decorations(self.innermost(self.nodes[pointer.root].of)).is_buffer_block;
        matches!(self.class(pointer), Some(Class::Uniform | Class::PushConstant)) && !is_storage()
    }

    /// The access chains from a variable to a pointer.
    pub fn steps<'g>(&'g self, pointer: &'g Node) -> SmallVec<[&'g Node; 4]> {
        let each = std::iter::successors(Some(pointer), |step| Some(self.operand(step, 0)));
        let mut steps: SmallVec<_> = each.take_while(|step| step.op == Op::AccessChain).collect();
        steps.reverse();
        steps
    }

    /// Each live node that goes through a pointer into a variable, with that pointer.
    pub fn accesses(&self) -> impl Iterator<Item = (&Node, &Node)> {
        self.accesses.iter().map(|&(user, pointer)| (&self.nodes[user], &self.nodes[pointer]))
    }

    /// The variables of a class that live nodes use.
    pub fn variables(&self, class: Class) -> Vec<Id> {
        self.variables.iter().copied().filter(|&id| self.module.storage_class(id) == Some(class)).collect()
    }

    /// The pointer that the image of an image instruction was loaded through.
    pub fn image(&self, user: &Node) -> Option<&Node> {
        let each = std::iter::successors(Some(self.operand(user, 0)), |node| Some(self.operand(node, 0)));
        let pointer = each.take(6).find(|node| !matches!(node.op, Op::SampledImage | Op::Image | Op::Load))?;
        (pointer.is_pointer() && pointer.root != UNDEFINED).then_some(pointer)
    }
}

pub fn is_atomic(op: Op) -> bool {
    (Op::AtomicStore..=Op::AtomicXor).contains(&op)
        || matches!(op, Op::AtomicFAddEXT | Op::AtomicFMinEXT | Op::AtomicFMaxEXT)
}

pub fn is_comparison(op: Op) -> bool {
    (Op::IEqual..=Op::FUnordGreaterThanEqual).contains(&op)
}
