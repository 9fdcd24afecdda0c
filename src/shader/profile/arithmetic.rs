//! How much a shader computes, in what precision, and how much of it need not be done for each invocation.

use std::cell::LazyCell;

use ash::vk::ShaderStageFlags as Stage;
use rustc_hash::FxHashSet;
use spirv::{Capability, Decoration, Op, StorageClass as Class};

use super::{Measure, ProfileContext};
use crate::shader::graph::{Graph, Node, RegionKind, Varies, is_comparison};
use crate::shader::symbols::SourceRef;

/// How far a search for the uniform behind a value goes.
const MAX_HOPS: usize = 8;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Arithmetic {
    pub operations: u64,
    /// With calls inlined, the shader is longer than the analysis can follow. Nothing else is known about it then.
    pub is_too_long: bool,
    /// Floating-point operations on uniforms and literals alone.
    pub on_uniforms: Measure,
    /// The most operations in the branches of any one test of a uniform.
    pub under_uniform: Measure,
    /// The 32-bit operations that lead to a fragment's colour, apart from texture coordinates.
    pub full_color: Measure,
    /// The 16-bit and relaxed-precision operations that lead to a fragment's colour.
    pub half_color: u64,
    /// Scalars that are converted back to the type or precision that they have just left.
    pub round_trips: Measure,
    pub no_contraction: Option<SourceRef>,
}

impl Arithmetic {
    pub(super) fn of(context: &ProfileContext) -> Self {
        let ProfileContext { graph, symbols, .. } = context;
        let costs: Vec<_> = graph.live().map(|(value, node)| (value, node, graph.cost(node))).collect();
        let floats = || costs.iter().filter(|(_, node, _)| node.is_arithmetic() && graph.float_bits(node).is_some());

        let uniform =
            floats().filter(|(_, node, _)| node.varies == Varies::UNIFORM).map(|&(_, node, cost)| (node, cost));
        let on_uniforms = measure(uniform, |node| {
            let next = |it: &&Node| it.operands.iter().map(|&it| &graph.nodes[it]).find(|it| it.is_dynamic());
            let load = std::iter::successors(Some(node), next).take(4 * MAX_HOPS).find(|it| it.op == Op::Load);
            load.map_or_else(
                || SourceRef { name: "a uniform".into(), ..symbols.line_only(node) },
                |it| symbols.member(graph.operand(it, 0), node),
            )
        });

        let (mut full_color, mut half_color) = Default::default();
        if context.stage == Stage::FRAGMENT {
            let is_color = |pointer| {
                graph.class(pointer) == Some(Class::Output)
                    && graph.module.decorations(graph.variable(pointer)).location.is_some()
            };
            let stores = context.accesses.iter().filter(|(user, pointer)| user.op == Op::Store && is_color(pointer));
            let colors = stores.map(|(store, _)| store.operand(1));
            let feeds =
                graph.dependencies(colors, |node| !node.samples() && !is_comparison(node.op) && node.op != Op::Load);
            let with_bits = |bits| {
                let each = floats().filter(|&&(value, node, _)| feeds[value] && node.is_varying());
                each.filter(move |it| graph.float_bits(it.1) == Some(bits)).map(|&(_, node, cost)| (node, cost))
            };
            full_color = measure(with_bits(32), |node| symbols.line_only(node));
            half_color = with_bits(16).map(|(_, cost)| cost).sum();
        }

        let has_halves = LazyCell::new(|| graph.module.has_capability(Capability::Float16));
        // Without that capability 16-bit floats can only be stored, so they have to be widened.
        let is_stored_half = |node: &Node| node.op == Op::FConvert && !*has_halves;
        let returning =
            graph.live().filter(|(_, it)| it.is_varying() && is_round_trip(graph, it) && !is_stored_half(it));
        let mut precise = floats().filter(|it| !it.1.varies.is_empty()).map(|it| it.1);
        Self {
            operations: costs.iter().map(|it| it.2).sum(),
            is_too_long: false,
            on_uniforms,
            under_uniform: under_uniform(context, costs.iter().map(|&(_, node, cost)| (node, cost))),
            full_color,
            half_color,
            round_trips: measure(returning.map(|(_, it)| (it, graph.lanes(it.of).into())), |it| symbols.line_only(it)),
            no_contraction: precise
                .find(|node| symbols.has(graph.instruction(node).result, Decoration::NoContraction))
                .map(|node| symbols.line_only(node)),
        }
    }
}

fn measure<'a>(
    shares: impl Iterator<Item = (&'a Node, u64)>,
    source_ref: impl FnOnce(&'a Node) -> SourceRef,
) -> Measure {
    let (mut amount, mut largest) = (0, None);
    for (node, share) in shares {
        amount += share;
        largest = largest.filter(|&(_, most)| most >= share).or(Some((node, share)));
    }
    Measure { amount, source_ref: largest.map(|(node, _)| source_ref(node)).unwrap_or_default() }
}

fn under_uniform<'a>(context: &ProfileContext, costs: impl Iterator<Item = (&'a Node, u64)>) -> Measure {
    let graph = context.graph;
    let mut inside = vec![0; graph.regions.len()];
    costs.for_each(|(node, cost)| inside[node.region] += cost);
    let mut switched = std::collections::BTreeMap::new();
    for (index, region) in graph.regions.iter().enumerate().skip(1).rev() {
        inside[region.parent] += inside[index];
        if region.kind == RegionKind::Arm && graph.nodes[region.condition].varies == Varies::UNIFORM {
            *switched.entry(region.condition).or_insert(0) += inside[index];
        }
    }
    // A float that is also used in arithmetic, such as the strength of an effect, takes too many values to specialize.
    let quantities = LazyCell::new(|| {
        let users = graph.live().filter(|(_, it)| it.is_arithmetic() || it.op == Op::CompositeConstruct);
        let operands = users.flat_map(|(_, user)| &user.operands).map(|&it| &graph.nodes[it]);
        operands.filter(|it| it.op == Op::Load).map(|load| load.operand(0)).collect::<FxHashSet<_>>()
    });
    let tests = switched.into_iter().filter_map(|(test, amount)| {
        let test = &graph.nodes[test];
        let load = tested_uniform(graph, test)?;
        let is_quantity = graph.float_bits(load).is_some() && quantities.contains(&load.operand(0));
        (!is_quantity).then_some((amount, test, graph.operand(load, 0)))
    });
    let largest = tests.rev().max_by_key(|it| it.0);
    largest
        .map(|(amount, test, it)| Measure { amount, source_ref: context.symbols.member(it, test) })
        .unwrap_or_default()
}

/// If a condition only compares one uniform, or some of its bits, with constants, returns the load of that uniform.
fn tested_uniform<'a>(graph: &'a Graph, test: &'a Node) -> Option<&'a Node> {
    let next = |node: &&'a Node| {
        let mut unknown = node.operands.iter().map(|&it| &graph.nodes[it]).filter(|it| !it.varies.is_empty());
        let is_logic = (Op::LogicalEqual..=Op::LogicalNot).contains(&node.op);
        let is_test = is_comparison(node.op) || matches!(node.op, Op::BitwiseAnd | Op::Bitcast);
        unknown.next().filter(|_| is_logic || is_test && unknown.next().is_none())
    };
    let load = std::iter::successors(Some(test), next).take(MAX_HOPS).find(|node| node.op == Op::Load)?;
    let pointer = graph.operand(load, 0);
    (pointer.varies.is_empty() && graph.is_uniform(pointer)).then_some(load)
}

#[derive(Clone, Copy, PartialEq)]
enum Domain {
    Integer,
    Float(u32),
}

/// Whether a value was converted to another type or precision and back, for one operation that did not need that.
fn is_round_trip(graph: &Graph, node: &Node) -> bool {
    let domain = |node: &Node| graph.float_bits(node).map_or(Domain::Integer, Domain::Float);
    let operands = |node: &Node| {
        let first: smallvec::SmallVec<[_; 3]> = node.operands.iter().take(3).map(|&it| &graph.nodes[it]).collect();
        first.into_iter().filter(|it| it.is_varying())
    };
    if node.is_conversion() {
        let left = |it: &Node| it.is_conversion() && domain(graph.operand(it, 0)) == domain(node);
        let could_stay = |step: &Node| match (domain(node), domain(step)) {
            (Domain::Integer, _) => has_integer_equivalent(graph, step),
            // A float that is converted to an integer and back is being rounded on purpose.
            (_, Domain::Integer) => false,
            _ => true,
        };
        return operands(node).any(|it| it.is_arithmetic() && operands(it).any(left) && could_stay(it));
    }
    // Relaxed precision converts without an instruction.
    let is_in = |node: &Node, bits| node.is_arithmetic() && domain(node) == Domain::Float(bits);
    is_in(node, 16) && operands(node).any(|it| is_in(it, 32) && operands(it).any(|earlier| is_in(earlier, 16)))
}

/// Whether an operation on floats only adds, subtracts or multiplies whole numbers.
fn has_integer_equivalent(graph: &Graph, step: &Node) -> bool {
    let is_whole = |node: &Node| match node.op {
        Op::Constant => f32::from_bits(node.literal).fract() == 0.0,
        op => matches!(op, Op::ConvertSToF | Op::ConvertUToF),
    };
    matches!(step.op, Op::FAdd | Op::FSub | Op::FMul | Op::VectorTimesScalar)
        && [0, 1].map(|place| graph.operand(step, place)).into_iter().all(|operand| match operand.op {
            Op::CompositeConstruct => operand.operands.iter().take(4).all(|&lane| is_whole(&graph.nodes[lane])),
            _ => is_whole(operand),
        })
}
