//! Pointers, variables and composites. A part that is read is traced to what was put there.

use smallvec::SmallVec;
use spirv::{Op, StorageClass as Class};

use super::build::Builder;
use super::{UNDEFINED, Value, Varies};
use crate::shader::module::Id;

/// The parts of a larger composite are not told apart.
const MAX_PARTS: u32 = 64;
/// Where control flow merges two values, the members of structs that nest deeper than this are not told apart.
const MAX_MERGED_DEPTH: u32 = 3;
/// A longer access chain is taken to lead anywhere.
const MAX_STEPS: u32 = 32;

impl Builder<'_> {
    /// Whether only this invocation's own stores change what a pointer leads to.
    pub fn is_local(&self, pointer: Value) -> bool {
        let (graph, pointer) = (&self.graph, &self.graph.nodes[pointer]);
        matches!(graph.class(pointer), Some(Class::Function | Class::Private | Class::Output))
            && graph.module.op_of(graph.innermost(graph.nodes[pointer.root].of)) != Some(Op::TypeRayQueryKHR)
    }

    fn is_fixed(&self, pointer: Value) -> bool {
        let pointer = &self.graph.nodes[pointer];
        matches!(self.graph.class(pointer), Some(Class::Input | Class::UniformConstant))
            || self.graph.is_uniform(pointer)
    }

    /// Adds one index to an access chain. The node's `literal` is the number of indices so far.
    pub fn chain(&mut self, base: Value, index: Value) -> Value {
        let (known, from) = (self.graph.constant(index), &self.graph.nodes[base]);
        let (of, root) = (self.graph.part(from.of, known), from.root);
        let steps = if from.op == Op::AccessChain { from.literal + 1 } else { 1 };
        let index = known.map_or(index, |index| self.index(index));
        if steps > MAX_STEPS {
            return self.share(Op::PtrAccessChain, 0, 0, &[base, index]);
        }
        let value = self.share(Op::AccessChain, of, steps, &[base, index]);
        if value != UNDEFINED {
            self.graph.nodes[value].root = root;
        }
        value
    }

    fn path(&self, pointer: Value) -> SmallVec<[Value; 4]> {
        self.graph.steps(&self.graph.nodes[pointer]).iter().map(|step| step.operand(1)).collect()
    }

    pub fn load(&mut self, pointer: Value, of: Id) -> Value {
        if self.is_local(pointer) {
            let whole = self.current(self.graph.nodes[pointer].root);
            return self.path(pointer).iter().fold(whole, |base, &index| self.extract(base, index));
        }
        self.load_shared(pointer, of)
    }

    fn load_shared(&mut self, pointer: Value, of: Id) -> Value {
        let is_fixed = self.is_fixed(pointer);
        let is_uniform = is_fixed && self.graph.class(&self.graph.nodes[pointer]) != Some(Class::Input);
        let value =
            if is_fixed { self.share(Op::Load, of, 1, &[pointer]) } else { self.add(Op::Load, of, 0, &[pointer]) };
        if value != UNDEFINED {
            self.graph.nodes[value].varies = if is_uniform { Varies::UNIFORM } else { Varies::INVOCATION };
        }
        value
    }

    pub fn store(&mut self, pointer: Value, value: Value) -> Value {
        if self.is_local(pointer) {
            let (variable, path) = (self.graph.nodes[pointer].root, self.path(pointer));
            let whole = if path.is_empty() { UNDEFINED } else { self.current(variable) };
            let whole = self.insert(whole, self.graph.nodes[variable].of, &path, value);
            self.assign(variable, whole);
            if self.graph.class(&self.graph.nodes[pointer]) != Some(Class::Output) {
                return UNDEFINED;
            }
        }
        let store = self.add(Op::Store, 0, 0, &[pointer, value]);
        self.graph.nodes[store].has_effect = true;
        UNDEFINED
    }

    pub fn assign(&mut self, variable: Value, value: Value) {
        self.current(variable);
        self.hold(variable, self.region, value);
    }

    fn hold(&mut self, variable: Value, region: usize, value: Value) {
        let held = self.held.entry(variable).or_default();
        match held.last_mut().filter(|(own, _)| *own == region) {
            Some(last) => last.1 = value,
            None => held.push((region, value)),
        }
    }

    /// The value that a local variable holds now. A value that was stored in a region that has ended is merged with the
    /// one from before that region.
    pub fn current(&mut self, variable: Value) -> Value {
        loop {
            let Some(held) = self.held.get_mut(&variable) else { return UNDEFINED };
            let Some(&(region, value)) = held.last() else { return UNDEFINED };
            let region = &self.graph.regions[region];
            if region.is_open {
                return value;
            }
            held.pop();
            let (earlier, parent, condition) =
                (held.last().map_or(UNDEFINED, |it| it.1), region.parent, region.condition);
            if !self.spend(1) {
                return UNDEFINED;
            }
            let merged = self.merge(value, earlier, condition, 0);
            self.hold(variable, parent, merged);
        }
    }

    pub fn merge(&mut self, a: Value, b: Value, condition: Value, depth: u32) -> Value {
        if a == b || a == UNDEFINED || b == UNDEFINED || !self.spend(1) {
            return a.max(b);
        }
        let of = self.graph.nodes[a].of;
        let is_struct = depth < MAX_MERGED_DEPTH && self.graph.module.op_of(of) == Some(Op::TypeStruct);
        let Some(length) = self.graph.length(of).filter(|&length| is_struct && length <= MAX_PARTS) else {
            return self.add(Op::Phi, of, 0, &[a, b, condition]);
        };
        let mut parts = SmallVec::<[_; 8]>::new();
        for index in 0..length {
            let (a, b) = (self.part(a, index), self.part(b, index));
            parts.push(self.merge(a, b, condition, depth + 1));
        }
        self.share(Op::CompositeConstruct, of, 0, &parts)
    }

    /// Constructs a composite. The operands of a vector are flattened to scalars.
    pub fn construct(&mut self, of: Id, given: &[Value]) -> Value {
        if self.graph.module.op_of(of) != Some(Op::TypeVector) || self.graph.length(of) == Some(given.len() as u32) {
            return self.share(Op::CompositeConstruct, of, 0, given);
        }
        let mut lanes = SmallVec::<[_; 4]>::new();
        for &value in given.iter().take(16) {
            match self.graph.lanes(self.graph.nodes[value].of) {
                1 => lanes.push(value),
                count => lanes.extend((0..count).map(|lane| self.part(value, lane))),
            }
        }
        // An undefined operand has no known width, so the positions of the other operands are unknown.
        let is_whole = self.graph.length(of) == Some(lanes.len() as u32);
        self.share(if is_whole { Op::CompositeConstruct } else { Op::CompositeInsert }, of, 0, &lanes)
    }

    pub fn part(&mut self, base: Value, index: u32) -> Value {
        let node = &self.graph.nodes[base];
        if node.op == Op::CompositeConstruct {
            return node.operand(index as usize);
        }
        let index = self.index(index);
        self.extract(base, index)
    }

    fn extract(&mut self, base: Value, index: Value) -> Value {
        let (known, node) = (self.graph.constant(index), &self.graph.nodes[base]);
        let of = self.graph.part(node.of, known);
        match (node.op, known) {
            _ if base == UNDEFINED => UNDEFINED,
            (Op::CompositeConstruct, Some(index)) => node.operand(index as usize),
            // Only the part is read, however much the source code copied.
            (Op::Load, _) if node.literal == 1 => {
                let pointer = self.chain(node.operand(0), index);
                self.load_shared(pointer, of)
            }
            _ => self.share(Op::CompositeExtract, of, 0, &[base, index]),
        }
    }

    pub fn insert(&mut self, whole: Value, of: Id, path: &[Value], value: Value) -> Value {
        let mut levels = SmallVec::<[_; 4]>::new();
        let (mut base, mut of) = (whole, of);
        for (place, &index) in path.iter().enumerate() {
            levels.push((base, of, index));
            if place + 1 < path.len() {
                (base, of) = (self.extract(base, index), self.graph.part(of, self.graph.constant(index)));
            }
        }
        levels.into_iter().rev().fold(value, |value, (base, of, index)| {
            let length = self.graph.length(of).filter(|&length| length <= MAX_PARTS);
            let Some((length, known)) =
                length.zip(self.graph.constant(index)).filter(|it| self.spend(it.0 as usize / 4))
            else {
                return self.share(Op::CompositeInsert, of, 0, &[base, value, index]);
            };
            let parts: SmallVec<[_; 8]> =
                (0..length).map(|place| if place == known { value } else { self.part(base, place) }).collect();
            self.share(Op::CompositeConstruct, of, 0, &parts)
        })
    }
}
