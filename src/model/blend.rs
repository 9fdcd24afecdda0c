//! What a blend equation amounts to.

use ash::vk::{self, BlendFactor as Factor, BlendOp as Op};

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Equation: u32 {
        /// The result is the source.
        const PLAIN = 1;
        /// The result is the source, provided that the source's alpha is 1.
        const PLAIN_IF_OPAQUE = 1 << 1;
        const MIN_OR_MAX = 1 << 2;
        const ADVANCED = 1 << 3;
    }
}

impl From<vk::ColorBlendEquationEXT> for Equation {
    fn from(given: vk::ColorBlendEquationEXT) -> Self {
        let color = Self::of(given.src_color_blend_factor, given.dst_color_blend_factor, given.color_blend_op);
        let alpha = Self::of(given.src_alpha_blend_factor, given.dst_alpha_blend_factor, given.alpha_blend_op);
        color & alpha | (color | alpha) & (Self::MIN_OR_MAX | Self::ADVANCED)
    }
}

impl Equation {
    fn of(source: Factor, destination: Factor, op: Op) -> Self {
        match (op, source, destination) {
            (Op::ADD | Op::SUBTRACT, Factor::ONE, Factor::ZERO) => Self::PLAIN | Self::PLAIN_IF_OPAQUE,
            (Op::ADD | Op::SUBTRACT, Factor::ONE | Factor::SRC_ALPHA, Factor::ZERO | Factor::ONE_MINUS_SRC_ALPHA) => {
                Self::PLAIN_IF_OPAQUE
            }
            (Op::ADD | Op::SUBTRACT | Op::REVERSE_SUBTRACT, ..) => Self::empty(),
            (Op::MIN | Op::MAX, ..) => Self::MIN_OR_MAX,
            _ => Self::ADVANCED,
        }
    }
}
