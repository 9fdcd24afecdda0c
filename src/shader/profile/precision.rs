//! Finds 16-bit code that does not get the speed of 16-bit arithmetic.

use ash::vk::ShaderStageFlags as Stage;
use rustc_hash::FxHashSet;
use spirv::{Op, StorageClass as Class};

use super::{Measure, ProfileContext};
use crate::shader::graph::Node;
use crate::shader::symbols::SourceRef;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Precision {
    /// A texture that a fragment shader samples in 32 bits, and only uses in 16.
    pub wide_sample: Option<SourceRef>,
    /// Operations on scalars of an explicit 16-bit float type.
    pub scalar_halves: Measure,
    /// Operations on vectors of an explicit 16-bit float type.
    pub vector_halves: u64,
}

impl Precision {
    pub(super) fn of(context: &ProfileContext) -> Self {
        let graph = context.graph;
        let mut precision = Self { wide_sample: wide_sample(context), ..Self::default() };
        if !graph.module.has_capability(spirv::Capability::Float16) {
            return precision;
        }
        for (_, node) in graph.live().filter(|(_, node)| node.is_arithmetic() && node.is_varying()) {
            match graph.scalars(node.of).filter(|(of, _)| of.op == Some(Op::TypeFloat) && of.operand(0) == 16) {
                Some((_, 1)) if graph.lanes(graph.operand(node, 0).of) == 1 => {
                    if precision.scalar_halves.amount == 0 {
                        precision.scalar_halves.source_ref = context.symbols.line_only(node);
                    }
                    precision.scalar_halves.amount += graph.cost(node);
                }
                Some(_) => precision.vector_halves += graph.cost(node),
                None => {}
            }
        }
        precision
    }
}

fn wide_sample(context: &ProfileContext) -> Option<SourceRef> {
    let graph = context.graph;
    let is_relaxed = |pointer| graph.module.decorations(graph.variable(pointer)).is_relaxed;
    let is_wide = |node: &Node| node.samples() && graph.lanes(node.of) == 4 && graph.float_bits(node) == Some(32);
    let is_narrow = |node: &Node| match (node.op, graph.operand(node, 0)) {
        (Op::Store, pointer) => is_relaxed(pointer) && graph.class(pointer) == Some(Class::Output),
        // A conversion to `float16_t` does not count: WGSL, for one, has no other way to sample in 16 bits.
        _ => node.is_arithmetic() && graph.module.decorations(graph.instruction(node).result).is_relaxed,
    };
    let samples = graph.live().filter(|(_, node)| node.samples());
    (context.stage == Stage::FRAGMENT && samples.clone().any(|(_, node)| is_wide(node))).then_some(())?;
    graph.live().find(|(_, node)| is_narrow(node))?;
    let only_moves = |node: &Node| {
        matches!(node.op, Op::CompositeExtract | Op::CompositeConstruct | Op::Phi | Op::LoopMerge | Op::Select)
    };
    let wide_users = graph.live().filter(|(_, node)| !only_moves(node) && !is_narrow(node));
    let needed = graph.dependencies(wide_users.flat_map(|(_, node)| node.operands.iter().copied()), only_moves);
    // One declaration sets the precision of every sample of a texture, and of every texture in an array.
    let variable = |sample| graph.image(sample).map(|pointer| pointer.root);
    let wide: FxHashSet<_> = samples.clone().filter(|&(value, _)| needed[value]).map(|(_, it)| variable(it)).collect();
    let mut narrow = samples.filter(|(_, it)| is_wide(it) && !wide.contains(&variable(it)) && !wide.contains(&None));
    narrow.find_map(|(_, sample)| {
        Some(context.symbols.variable(graph.image(sample).filter(|&it| !is_relaxed(it))?, sample))
    })
}
