//! Ray queries and traced rays.

use rustc_hash::FxHashMap;
use spirv::{Op, RayFlags, StorageClass as Class};

use super::{Measure, Study};
use crate::shader::graph::{Node, RegionKind};
use crate::shader::symbols::Spot;

/// More query objects than this are not named.
const MAX_OBJECTS: usize = 16;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rays {
    /// Each query object, where it is first initialized.
    pub queries: Vec<Spot>,
    /// The calls of `proceed`, and the last.
    pub traversals: Measure,
    pub conditional_traversal: Option<Spot>,
    /// A loop round a traversal that its flags end in one step.
    pub needless_loop: Option<Spot>,
    pub dynamic_flags: Option<Spot>,
    pub dynamic_structure: Option<Spot>,
    /// A query that only asks whether anything was hit, yet looks for the closest.
    pub needless_search: Option<Spot>,
    /// A ray for triangles whose constant flags do not skip boxes.
    pub tests_boxes: Option<Spot>,
    /// The bytes of the largest payload.
    pub payload: Measure,
}

/// From one initialization of a query to the next.
struct Query<'a> {
    start: &'a Node,
    flags: Option<RayFlags>,
    asks_if_hit: bool,
    asks_more: bool,
}

impl Rays {
    pub(super) fn of(study: &Study) -> Self {
        let Study { graph, symbols, .. } = study;
        let (mut rays, mut queries, mut current) = (Self::default(), Vec::<Query>::new(), FxHashMap::default());
        let named = |user: &Node| Some(symbols.variable(graph.operand(user, 0), user));
        let mut last_traversal = None;
        for (_, node) in graph.live() {
            let object = graph.operand(node, 0);
            let query = current.get(&object.root).and_then(|&place: &usize| queries.get_mut(place));
            match (node.op, query) {
                (Op::TraceRayKHR, _) => rays.note_start(study, node, 0),
                (Op::RayQueryInitializeKHR, _) => {
                    rays.note_start(study, node, 1);
                    if current.insert(object.root, queries.len()).is_none() && rays.queries.len() < MAX_OBJECTS {
                        rays.queries.extend(named(node));
                    }
                    let flags = graph.constant(node.operand(2)).map(RayFlags::from_bits_retain);
                    queries.push(Query { start: node, flags, asks_if_hit: false, asks_more: false });
                }
                (Op::RayQueryProceedKHR, Some(query)) => {
                    (rays.traversals.amount, last_traversal) = (rays.traversals.amount + 1, Some(node));
                    let region = &graph.regions[node.region];
                    if region.is_in_arm && rays.conditional_traversal.is_none() {
                        rays.conditional_traversal = named(node);
                    }
                    let has_own_loop = region.in_loop > graph.regions[query.start.region].in_loop
                        && graph.regions[region.in_loop].kind == RegionKind::Loop;
                    if has_own_loop && query.flags.is_some_and(ends_in_one_step) && rays.needless_loop.is_none() {
                        rays.needless_loop = named(node);
                    }
                }
                (op, Some(query)) if object.is_pointer() && !node.is_pointer() => {
                    match (op, graph.constant(node.operand(1))) {
                        (Op::RayQueryGetIntersectionTypeKHR, Some(1)) => query.asks_if_hit = true,
                        // What is asked about a candidate serves to accept or refuse it.
                        (_, Some(0)) if node.of != 0 => {}
                        (Op::RayQueryConfirmIntersectionKHR, _) => {}
                        _ => query.asks_more = true,
                    }
                }
                _ => {}
            }
        }
        let searches =
            |query: &&Query| query.flags.is_some_and(|it| !it.contains(RayFlags::TERMINATE_ON_FIRST_HIT_KHR));
        rays.needless_search =
            queries.iter().filter(searches).find(|it| it.asks_if_hit && !it.asks_more).and_then(|it| named(it.start));
        rays.traversals.spot = last_traversal.and_then(named).unwrap_or_default();

        let payloads = study.accesses.iter().filter(|(_, pointer)| {
            matches!(graph.class(pointer), Some(Class::RayPayloadKHR | Class::IncomingRayPayloadKHR))
        });
        let sized = payloads.filter_map(|&(user, it)| Some((study.sizes.get(graph.nodes[it.root].of)?, user, it)));
        if let Some((amount, user, pointer)) = sized.max_by_key(|it| it.0) {
            rays.payload = Measure { amount, spot: symbols.variable(pointer, user) };
        }
        rays
    }

    /// The structure is the operand at `first`, and the flags follow it.
    fn note_start(&mut self, study: &Study, start: &Node, first: usize) {
        let (graph, structure) = (study.graph, study.graph.operand(start, first));
        if self.dynamic_flags.is_none() && graph.operand(start, first + 1).is_dynamic() {
            self.dynamic_flags = Some(study.symbols.place(start));
        }
        let flags = graph.constant(start.operand(first + 1)).map(RayFlags::from_bits_retain);
        let skips = RayFlags::SKIP_AAB_BS_KHR | RayFlags::SKIP_TRIANGLES_KHR;
        if self.tests_boxes.is_none() && flags.is_some_and(|flags| !flags.intersects(skips)) {
            self.tests_boxes = Some(study.symbols.place(start));
        }
        let is_indexed = structure.op == Op::Load && graph.operand(structure, 0).is_dynamic();
        if self.dynamic_structure.is_none() && (is_indexed || structure.is_varying()) {
            self.dynamic_structure = Some(study.symbols.place(start));
        }
    }
}

fn ends_in_one_step(flags: RayFlags) -> bool {
    flags.intersects(RayFlags::OPAQUE_KHR | RayFlags::CULL_NO_OPAQUE_KHR) && flags.contains(RayFlags::SKIP_AAB_BS_KHR)
}
