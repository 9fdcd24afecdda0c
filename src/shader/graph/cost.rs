//! An estimate, on the low side, of the scalar machine instructions that a node becomes.

use spirv::{GlslStd450Op as Glsl, Op};

use super::{Graph, Node, is_atomic};

impl Node {
    pub fn is_arithmetic(&self) -> bool {
        self.op == Op::ExtInst || (Op::IAdd..=Op::Dot).contains(&self.op)
    }

    pub fn is_conversion(&self) -> bool {
        (Op::ConvertFToU..=Op::FConvert).contains(&self.op)
    }
}

impl Graph<'_> {
    pub fn cost(&self, node: &Node) -> u64 {
        if node.varies.is_empty() {
            return 0;
        }
        let lanes_of = |index| self.lanes(self.operand(node, index).of);
        let is_product = |index| matches!(self.operand(node, index).op, Op::FMul | Op::VectorTimesScalar);
        let lanes = self.lanes(node.of);
        u64::from(match node.op {
            // The addition is fused with the multiplication.
            Op::FAdd | Op::FSub if is_product(0) || is_product(1) => 0,
            Op::Dot | Op::MatrixTimesVector => lanes_of(0),
            Op::VectorTimesMatrix => lanes_of(1),
            Op::MatrixTimesMatrix => lanes_of(0) * self.length(node.of).unwrap_or(1).min(4),
            Op::ExtInst => match Glsl::from_u32(node.literal) {
                Some(Glsl::FAbs) => 0,
                Some(Glsl::Length | Glsl::Determinant) => lanes_of(0) + 1,
                Some(Glsl::Normalize | Glsl::Distance | Glsl::Reflect) => 2 * lanes_of(0) + 1,
                Some(Glsl::FMix | Glsl::Cross) => 2 * lanes,
                Some(Glsl::Pow | Glsl::SmoothStep | Glsl::Refract) => 3 * lanes,
                Some(Glsl::MatrixInverse) => 5 * lanes,
                _ => lanes,
            },
            op if node.is_arithmetic() || node.is_conversion() || (Op::Any..=Op::FwidthCoarse).contains(&op) => lanes,
            op => (node.samples() || node.has_effect || is_atomic(op) || op == Op::ImageRead).into(),
        })
    }
}
