//! Finds selects for which two results are computed so that one can be picked.

use spirv::{GlslStd450Op as Glsl, Op};

use super::{Measure, ProfileContext};
use crate::shader::graph::{Graph, Node};

/// The sides of selects are numbered from 1. This number stands for work that is needed whichever side is picked.
const SHARED: usize = 0;

/// Finds the select whose cheaper side is the most expensive, and returns the operations that only that side needs.
pub(super) fn costliest(context: &ProfileContext) -> Measure {
    let graph = context.graph;
    if !graph.live().any(|(_, node)| first_side(graph, node).is_some()) {
        return Measure::default();
    }
    let (live, mut owners) = (Vec::from_iter(graph.live()), vec![None; graph.nodes.len()]);
    // A loop-carried value is used before it is defined, so the backward walk would reach it too late.
    let carried = live.iter().flat_map(|&(value, node)| node.operands.iter().copied().filter(move |&it| it >= value));
    carried.chain(graph.regions.iter().map(|region| region.control)).for_each(|it| owners[it] = Some(SHARED));

    // For each side: its operations, and the loop in which it is picked.
    let (mut costs, mut loops, mut choices) = (vec![0], vec![0], Vec::new());
    for &(value, node) in live.iter().rev() {
        let in_loop = graph.regions[node.region].in_loop;
        // A value that is computed before a loop would be computed again in each iteration if it moved into a branch.
        let owner =
            owners[value].filter(|&side| can_move_into_branch(node) && in_loop >= loops[side]).unwrap_or(SHARED);
        costs[owner] += if node.is_varying() { graph.cost(node) } else { 0 };
        let sides = first_side(graph, node).map(|place| (place, costs.len()));
        if let Some((_, side)) = sides {
            choices.push((side, node));
            costs.extend([0, 0]);
            loops.extend([in_loop; 2]);
        }
        for (place, &operand) in node.operands.iter().enumerate() {
            let side = sides.filter(|&(first, _)| (first..first + 2).contains(&place));
            let user = side.map_or(owner, |(first, side)| side + place - first);
            owners[operand] = Some(if owners[operand].is_none_or(|known| known == user) { user } else { SHARED });
        }
    }
    let cheaper = choices.into_iter().map(|(side, node)| (costs[side].min(costs[side + 1]), node));
    let most = cheaper.max_by_key(|it| it.0).filter(|it| it.0 > 0);
    most.map(|(amount, node)| Measure { amount, source_ref: context.symbols.line_only(node) }).unwrap_or_default()
}

/// Derivatives and subgroup operations need their neighbours to run too.
fn can_move_into_branch(node: &Node) -> bool {
    use Op::*;
    let is_pure = node.is_arithmetic() || (VectorExtractDynamic..=Transpose).contains(&node.op);
    !node.has_effect
        && (is_pure
            || (ConvertFToU..DPdx).contains(&node.op)
            || matches!(node.op, Load | AccessChain | Phi | LoopMerge | ImageFetch | ImageSampleExplicitLod))
}

/// If a node selects the whole of one of two operands, returns the index of the first of them.
fn first_side(graph: &Graph, node: &Node) -> Option<usize> {
    let is_function = |node: &Node, function| node.op == Op::ExtInst && node.literal == function as u32;
    let scalar = |place| {
        let given = graph.operand(node, place);
        let is_splat = given.op == Op::CompositeConstruct && given.operands.windows(2).all(|it| it[0] == it[1]);
        Some(if is_splat { graph.operand(given, 0) } else { given }).filter(|it| graph.lanes(it.of) == 1)
    };
    if node.op == Op::Select {
        return scalar(0).filter(|condition| condition.is_dynamic()).map(|_| 1);
    }
    let weight = is_function(node, Glsl::FMix).then(|| scalar(2))??;
    let is_end = |place| graph.constant(weight.operand(place)).is_some_and(|it| it == 0 || it == 1f32.to_bits());
    let is_switch = is_function(weight, Glsl::Step) || weight.op == Op::Select && is_end(1) && is_end(2);
    (is_switch && weight.is_dynamic()).then_some(0)
}
