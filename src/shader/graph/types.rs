//! The types of values.

use spirv::{Dim, Op};

use super::{Graph, Node};
use crate::shader::module::{Id, Instruction};

/// Deeper arrays of arrays are not followed.
const MAX_NESTING: usize = 8;

impl<'a> Graph<'a> {
    /// The number of parts of a composite type. It is `None` for other types, and for an array of unknown length.
    pub fn length(&self, of: Id) -> Option<u32> {
        let of = self.module.definition(of)?;
        match of.op? {
            Op::TypeStruct => Some(of.operands.len() as u32),
            Op::TypeVector | Op::TypeMatrix => Some(of.operand(1)),
            Op::TypeArray => self.constant(self.value(of.operand(1))),
            _ => None,
        }
    }

    /// The type of one part, or zero.
    pub fn part(&self, of: Id, index: Option<u32>) -> Id {
        self.module.definition(of).map_or(0, |of| match of.op {
            Some(Op::TypeStruct) => index.map_or(0, |index| of.operand(index as usize)),
            Some(Op::TypeVector | Op::TypeMatrix | Op::TypeArray | Op::TypeRuntimeArray) => of.operand(0),
            _ => 0,
        })
    }

    pub fn is_array(&self, of: Id) -> bool {
        matches!(self.module.op_of(of), Some(Op::TypeArray | Op::TypeRuntimeArray))
    }

    /// The element type of an array or of nested arrays. Any other type is returned as it is.
    pub fn innermost(&self, of: Id) -> Id {
        let element = |&of: &Id| self.is_array(of).then(|| self.part(of, None));
        std::iter::successors(Some(of), element).take(MAX_NESTING + 1).last().unwrap_or(of)
    }

    /// The scalar type of a scalar, a vector or a matrix, and how many it has.
    pub fn scalars(&self, of: Id) -> Option<(&'a Instruction<'a>, u32)> {
        let (mut of, mut count) = (self.module.definition(of)?, 1);
        if of.op == Some(Op::TypeMatrix) {
            (of, count) = (self.module.definition(of.operand(0))?, of.operand(1).min(16));
        }
        if of.op == Some(Op::TypeVector) {
            (of, count) = (self.module.definition(of.operand(0))?, count * of.operand(1).min(16));
        }
        matches!(of.op?, Op::TypeFloat | Op::TypeInt | Op::TypeBool).then_some((of, count))
    }

    pub fn lanes(&self, of: Id) -> u32 {
        self.scalars(of).map_or(1, |(_, count)| count)
    }

    /// The bits of a floating-point value. Relaxed precision counts as 16.
    pub fn float_bits(&self, node: &Node) -> Option<u32> {
        let (scalar, _) = self.scalars(node.of).filter(|(scalar, _)| scalar.op == Some(Op::TypeFloat))?;
        Some(if self.module.decorations(self.instruction(node).result).is_relaxed { 16 } else { scalar.operand(0) })
    }

    /// The dimensionality of an image type or a sampled image type.
    pub fn dimensions(&self, of: Id) -> Option<Dim> {
        let mut of = self.module.definition(of)?;
        if of.op == Some(Op::TypeSampledImage) {
            of = self.module.definition(of.operand(0))?;
        }
        Dim::from_u32(of.operand(1)).filter(|_| of.op == Some(Op::TypeImage))
    }
}
