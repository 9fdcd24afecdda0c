//! Ray queries and traced rays.

use std::cell::LazyCell;

use ash::vk::ShaderStageFlags as Stage;
use rustc_hash::{FxHashMap, FxHashSet};
use spirv::{BuiltIn, Op, RayFlags, StorageClass as Class};

use super::{Measure, ProfileContext};
use crate::shader::graph::{Graph, Node, RegionKind, UNDEFINED, Varies};
use crate::shader::symbols::SourceRef;

/// More query objects than this are not named.
const MAX_OBJECTS: usize = 16;
/// How many values are looked at to see what the choice of a structure depends on.
const MAX_CHOICE_STEPS: usize = 64;
/// How many regions may lie between a query's initialization and a use that is known to follow it.
const MAX_NESTING: usize = 32;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rays {
    /// Each query object, where it is first initialized.
    pub queries: Vec<SourceRef>,
    /// The number of calls of `proceed`, and the place of the last one.
    pub traversals: Measure,
    pub conditional_traversal: Option<SourceRef>,
    /// A second call of `proceed` for one initialization.
    pub repeated_traversal: Option<SourceRef>,
    /// A loop around a traversal whose ray flags make it end in one step.
    pub needless_loop: Option<SourceRef>,
    pub dynamic_flags: Option<SourceRef>,
    /// A ray whose acceleration structure may differ between the invocations of a warp.
    pub dynamic_structure: Option<SourceRef>,
    /// A query that only asks whether anything was hit, yet looks for the closest.
    pub needless_search: Option<SourceRef>,
    /// A query whose flags ask for non-opaque candidates, and which never looks at them.
    pub ignores_candidates: Option<SourceRef>,
    /// A ray that looks for triangles, and whose constant flags do not skip AABBs.
    pub tests_boxes: Option<SourceRef>,
    /// The bytes of the largest payload.
    pub payload: Measure,
    /// The bytes of the largest callable data.
    pub callable_data: Measure,
    /// The bytes of the largest hit attributes.
    pub hit_attributes: Measure,
    /// The shader traces a ray through the ray tracing pipeline.
    pub traces: bool,
}

/// The uses of a ray query object from one initialization to the next.
struct Query<'a> {
    start: &'a Node,
    flags: Option<RayFlags>,
    asks_if_hit: bool,
    asks_more: bool,
    has_traversed: bool,
    /// The first call of `proceed` that is in a branch.
    conditional_traversal: Option<&'a Node>,
    /// The region of the loop around the traversal, or zero.
    own_loop: usize,
    /// The shader does something with the query other than to traverse and to ask about the committed hit.
    may_handle_candidates: bool,
}

impl Rays {
    pub(super) fn of(context: &ProfileContext) -> Self {
        let ProfileContext { graph, symbols, .. } = context;
        let (mut rays, mut queries, mut current) = (Self::default(), Vec::<Query>::new(), FxHashMap::default());
        let named = |user: &Node| Some(symbols.variable(graph.operand(user, 0), user));
        let mut last_traversal = None;
        // These are the objects with a use that may belong to an initialization other than the one before it. That
        // includes all objects from naga, which wraps each step in a check that WGSL cannot leave out.
        let mut ambiguous = FxHashSet::default();
        for (_, node) in graph.live() {
            let object = graph.operand(node, 0);
            let query = current.get(&object.root).and_then(|&place: &usize| queries.get_mut(place));
            if object.root != UNDEFINED
                && uses_query(graph, node)
                && !query.as_ref().is_some_and(|query| lies_within(graph, node.region, query.start.region))
            {
                ambiguous.insert(object.root);
            }
            match (node.op, query) {
                (Op::TraceRayKHR | Op::TraceRayMotionNV, _) => {
                    rays.traces = true;
                    rays.note_start(context, node, 0);
                }
                (Op::RayQueryInitializeKHR, _) => {
                    rays.note_start(context, node, 1);
                    if current.insert(object.root, queries.len()).is_none() && rays.queries.len() < MAX_OBJECTS {
                        rays.queries.extend(named(node));
                    }
                    let flags = graph.constant(node.operand(2)).map(RayFlags::from_bits_retain);
                    queries.push(Query {
                        start: node,
                        flags,
                        asks_if_hit: false,
                        asks_more: false,
                        has_traversed: false,
                        conditional_traversal: None,
                        own_loop: 0,
                        may_handle_candidates: false,
                    });
                }
                (Op::RayQueryProceedKHR, Some(query)) => {
                    (rays.traversals.amount, last_traversal) = (rays.traversals.amount + 1, Some(node));
                    if std::mem::replace(&mut query.has_traversed, true) && rays.repeated_traversal.is_none() {
                        rays.repeated_traversal = named(node);
                    }
                    let region = &graph.regions[node.region];
                    query.conditional_traversal = query.conditional_traversal.or(region.is_in_arm.then_some(node));
                    let has_own_loop = region.in_loop > graph.regions[query.start.region].in_loop
                        && graph.regions[region.in_loop].kind == RegionKind::Loop;
                    query.own_loop = if has_own_loop { region.in_loop } else { 0 };
                    if has_own_loop && query.flags.is_some_and(ends_in_one_step) && rays.needless_loop.is_none() {
                        rays.needless_loop = named(node);
                    }
                }
                (op, Some(query)) if object.is_pointer() && !node.is_pointer() => {
                    query.may_handle_candidates |= node.of == 0 || graph.constant(node.operand(1)) != Some(1);
                    match (op, graph.constant(node.operand(1))) {
                        (Op::RayQueryGetIntersectionTypeKHR, Some(1)) => query.asks_if_hit = true,
                        // A query about a candidate is only used to accept or reject that candidate.
                        (_, Some(0)) if node.of != 0 => {}
                        (Op::RayQueryConfirmIntersectionKHR, _) => {}
                        _ => query.asks_more = true,
                    }
                }
                _ => {}
            }
        }
        queries.retain(|query| !ambiguous.contains(&graph.operand(query.start, 0).root));
        rays.conditional_traversal = queries.iter().find_map(|query| query.conditional_traversal).and_then(named);
        // A loop that does more than to accept candidates may count them, and other flags would change the count.
        let busy_loops = LazyCell::new(|| {
            let only_steers = |op| matches!(op, Op::RayQueryProceedKHR | Op::RayQueryConfirmIntersectionKHR);
            let changes = |node: &Node| node.op == Op::LoopMerge && node.varies.contains(Varies::ITERATION);
            let work = graph.live().filter(|(_, it)| changes(it) || it.has_effect && !only_steers(it.op));
            work.map(|(_, node)| graph.regions[node.region].in_loop).collect::<FxHashSet<_>>()
        });
        queries.retain(|query| query.own_loop == 0 || !busy_loops.contains(&query.own_loop));
        let searches =
            |query: &&Query| query.flags.is_some_and(|it| !it.contains(RayFlags::TERMINATE_ON_FIRST_HIT_KHR));
        rays.needless_search =
            queries.iter().filter(searches).find(|it| it.asks_if_hit && !it.asks_more).and_then(|it| named(it.start));
        let opacity =
            RayFlags::OPAQUE_KHR | RayFlags::NO_OPAQUE_KHR | RayFlags::CULL_OPAQUE_KHR | RayFlags::CULL_NO_OPAQUE_KHR;
        let mut offered = queries.iter().filter(|it| it.flags.is_some_and(|flags| !flags.intersects(opacity)));
        rays.ignores_candidates = offered
            .find(|it| (it.asks_if_hit || it.asks_more) && !it.may_handle_candidates)
            .and_then(|it| named(it.start));
        rays.traversals.source_ref = last_traversal.and_then(named).unwrap_or_default();

        if !(Stage::ALL_GRAPHICS | Stage::COMPUTE).contains(context.stage) {
            rays.payload = largest(context, &[Class::RayPayloadKHR, Class::IncomingRayPayloadKHR]);
            rays.callable_data = largest(context, &[Class::CallableDataKHR, Class::IncomingCallableDataKHR]);
            rays.hit_attributes = largest(context, &[Class::HitAttributeKHR]);
        }
        rays
    }

    /// Notes the start of a ray. Its acceleration structure is the operand at index `first`, and its flags are next.
    fn note_start(&mut self, context: &ProfileContext, start: &Node, first: usize) {
        let (graph, structure) = (context.graph, context.graph.operand(start, first));
        if self.dynamic_flags.is_none() && graph.operand(start, first + 1).is_dynamic() {
            self.dynamic_flags = Some(context.symbols.line_only(start));
        }
        let flags = graph.constant(start.operand(first + 1)).map(RayFlags::from_bits_retain);
        let skips = RayFlags::SKIP_AAB_BS_KHR | RayFlags::SKIP_TRIANGLES_KHR;
        if self.tests_boxes.is_none() && flags.is_some_and(|flags| !flags.intersects(skips)) {
            self.tests_boxes = Some(context.symbols.line_only(start));
        }
        if self.dynamic_structure.is_none() && diverges(context, structure) {
            self.dynamic_structure = Some(context.symbols.line_only(start));
        }
    }
}

fn uses_query(graph: &Graph, node: &Node) -> bool {
    !matches!(node.op, Op::Load | Op::Store | Op::AccessChain | Op::RayQueryInitializeKHR)
        && graph.module.op_of(graph.operand(node, 0).of) == Some(Op::TypeRayQueryKHR)
}

fn lies_within(graph: &Graph, region: usize, outer: usize) -> bool {
    let around = std::iter::successors(Some(region), |&it| Some(graph.regions[it].parent).filter(|_| it > outer));
    around.take(MAX_NESTING).any(|it| it == outer)
}

fn largest(context: &ProfileContext, classes: &[Class]) -> Measure {
    let graph = context.graph;
    let used = context.accesses.iter().filter(|(_, it)| graph.class(it).is_some_and(|class| classes.contains(&class)));
    let sized = used.filter_map(|&(user, it)| Some((context.sizes.get(graph.nodes[it.root].of)?, user, it)));
    let largest = sized.max_by_key(|it| it.0);
    largest
        .map(|(amount, user, it)| Measure { amount, source_ref: context.symbols.variable(it, user) })
        .unwrap_or_default()
}

/// Whether a value depends on an input that differs within a warp. What a buffer holds at one address does not.
fn diverges(context: &ProfileContext, value: &Node) -> bool {
    let (graph, mut waiting) = (context.graph, vec![value]);
    let shared =
        [BuiltIn::WorkgroupId, BuiltIn::NumWorkgroups, BuiltIn::LaunchSizeKHR, BuiltIn::DrawIndex, BuiltIn::ViewIndex];
    for _ in 0..MAX_CHOICE_STEPS {
        let Some(node) = waiting.pop() else { break };
        if node.op == Op::Load && graph.class(graph.operand(node, 0)) == Some(Class::Input) {
            if !shared.into_iter().any(|built_in| context.loads(node, built_in)) {
                return true;
            }
        } else if !(Op::GroupNonUniformElect..=Op::GroupNonUniformQuadSwap).contains(&node.op) {
            waiting.extend(node.operands.iter().take(4).map(|&it| &graph.nodes[it]).filter(|it| it.is_varying()));
        }
    }
    false
}

fn ends_in_one_step(flags: RayFlags) -> bool {
    flags.intersects(RayFlags::OPAQUE_KHR | RayFlags::CULL_NO_OPAQUE_KHR) && flags.contains(RayFlags::SKIP_AAB_BS_KHR)
}
