//! The bytes that types take in a buffer.

use rustc_hash::FxHashMap;
use spirv::{Decoration, Op};

use crate::shader::graph::Graph;
use crate::shader::module::Id;
use crate::shader::symbols::{Symbols, WHOLE};

/// The size in bytes of each type. A type that ends in a runtime array has no size.
pub struct Sizes(FxHashMap<Id, u64>);

impl Sizes {
    /// Types come before their users, so this needs no recursion.
    pub fn of(graph: &Graph, symbols: &Symbols) -> Self {
        let mut sizes = Self(FxHashMap::default());
        for of in &graph.module.instructions[graph.module.globals.clone()] {
            let size = match of.op {
                Some(Op::TypeBool) => Some(4),
                Some(Op::TypeInt | Op::TypeFloat) => Some(u64::from(of.operand(0) / 8)),
                Some(Op::TypePointer) => Some(8),
                Some(Op::TypeVector | Op::TypeMatrix | Op::TypeArray) => {
                    let stride = sizes.stride(graph, symbols, of.result);
                    stride.zip(graph.length(of.result)).and_then(|(stride, length)| stride.checked_mul(length.into()))
                }
                Some(Op::TypeStruct) => (0..).zip(of.operands).try_fold(0, |end: u64, (index, &member)| {
                    let offset = symbols.decoration(of.result, index, Decoration::Offset).map_or(end, u64::from);
                    Some(end.max(offset.checked_add(sizes.get(member)?)?))
                }),
                _ => None,
            };
            sizes.0.extend(size.filter(|&size| size <= u32::MAX.into()).map(|size| (of.result, size)));
        }
        sizes
    }

    pub fn get(&self, of: Id) -> Option<u64> {
        self.0.get(&of).copied()
    }

    /// The bytes from one element of an array, a matrix or a vector to the next.
    pub fn stride(&self, graph: &Graph, symbols: &Symbols, of: Id) -> Option<u64> {
        symbols.decoration(of, WHOLE, Decoration::ArrayStride).map(u64::from).or_else(|| self.get(graph.part(of, None)))
    }
}
