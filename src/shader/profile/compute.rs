//! Workgroups, shared memory and atomics.

use std::cell::{LazyCell, OnceCell};
use std::collections::BTreeMap;

use ash::vk::ShaderStageFlags as Stage;
use rustc_hash::FxHashSet;
use spirv::{BuiltIn, Dim, ExecutionMode, Op, StorageClass as Class};

use super::{Measure, ProfileContext};
use crate::shader::graph::{Graph, Node, Region, RegionKind, Varies, is_atomic};
use crate::shader::module::Id;
use crate::shader::symbols::SourceRef;

/// How many moves and selections may lie between a load and the store of its copy.
const MAX_COPY_STEPS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Workgroup {
    pub size: [u32; 3],
    pub is_specializable: bool,
    /// The workgroup is a single invocation that never reads its id, so it does a serial job.
    pub is_serial: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Compute {
    pub workgroup: Option<Workgroup>,
    /// A 2D image that a workgroup of one row or column addresses by both axes of the global invocation id.
    pub image_by_id: Option<SourceRef>,
    /// A shared array that only ever holds what could be loaded again from buffers or images.
    pub shared_copy: Option<SourceRef>,
    /// An atomic that every invocation does on one address.
    pub contended: Option<SourceRef>,
    /// The operations that one invocation does alone, in a shader with a barrier.
    pub serial: Measure,
}

impl Workgroup {
    pub fn invocations(&self) -> u64 {
        self.size.iter().fold(1, |product, &side| u64::saturating_mul(product, side.into()))
    }

    fn of(context: &ProfileContext) -> Option<Self> {
        let (graph, module) = (context.graph, context.graph.module);
        let globals = || module.instructions[module.globals.clone()].iter();
        let of_ids = |ids: &[Id]| {
            let &[x, y, z] = ids else { return None };
            let [x, y, z] = [x, y, z].map(|id| graph.constant(graph.value(id)));
            Some(([x?, y?, z?], ids.iter().any(|&id| module.op_of(id) != Some(Op::Constant))))
        };
        let is_built_in = |id| module.decorations(id).built_in == Some(BuiltIn::WorkgroupSize);
        let (size, is_specializable) = match globals().find(|it| it.result_type != 0 && is_built_in(it.result)) {
            Some(constant) => of_ids(constant.operands)?,
            None => globals().filter(|it| it.operand(0) == module.entry_point).find_map(|it| {
                match (it.op?, ExecutionMode::from_u32(it.operand(1))?, it.operands_from(2)) {
                    (Op::ExecutionMode, ExecutionMode::LocalSize, &[x, y, z]) => Some(([x, y, z], false)),
                    (Op::ExecutionModeId, ExecutionMode::LocalSizeId, ids) => of_ids(ids),
                    _ => None,
                }
            })?,
        };
        let asks = context.accesses.iter().any(|(_, pointer)| graph.class(pointer) == Some(Class::Input));
        Some(Self { size, is_specializable, is_serial: size == [1; 3] && !asks })
    }
}

impl Compute {
    pub(super) fn of(context: &ProfileContext) -> Self {
        if context.stage != Stage::COMPUTE {
            return Self { contended: contended(context), ..Self::default() };
        }
        let workgroup = Workgroup::of(context);
        let shared_copy = shared_copy(context);
        // Where invocations combine their results, as in a sum of each row, the algorithm depends on the shape.
        let pools = || shared_copy.is_none() && !context.graph.variables(Class::Workgroup).is_empty();
        let is_line = workgroup.is_some_and(|it| it.size[..2].contains(&1));
        Self {
            workgroup,
            image_by_id: is_line.then(|| image_by_id(context)).flatten().filter(|_| !pools()),
            shared_copy,
            serial: workgroup.and_then(|it| serial(context, it)).unwrap_or_default(),
            contended: contended(context).filter(|_| !workgroup.is_some_and(|it| it.is_serial)),
        }
    }
}

/// A shader that makes its own tiles out of local ids does not use the global id's second axis.
fn image_by_id(context: &ProfileContext) -> Option<SourceRef> {
    let graph = context.graph;
    let is_access = |node: &Node| node.samples() || matches!(node.op, Op::ImageRead | Op::ImageWrite);
    let is_flat = |node: &Node| graph.dimensions(graph.operand(node, 0).of) == Some(Dim::Dim2D);
    let users = graph.live().map(|(_, node)| node).filter(|node| is_access(node) && is_flat(node));
    // One axis may be picked only after the whole id has been made signed.
    let picked_axis = |node: &Node| {
        let cast = Some(graph.operand(node, 0)).filter(|it| node.op == Op::CompositeExtract && it.op == Op::Bitcast)?;
        let (vector, lane) = (graph.operand(cast, 0), graph.constant(node.operand(1))?);
        let is_swizzle = vector.op == Op::CompositeConstruct;
        let load = if is_swizzle { graph.operand(vector, lane as usize) } else { vector };
        let axis = if is_swizzle { graph.constant(graph.operand(load, 0).operand(1)) } else { Some(lane) };
        axis.filter(|_| context.loads(load, BuiltIn::GlobalInvocationId))
    };
    let passes = |node: &Node| !is_access(node) && picked_axis(node).is_none();
    let needed = graph.dependencies(users.clone().map(|user| user.operand(1)), passes);
    let reads = |axis| {
        let mut loads = context.reads_of(BuiltIn::GlobalInvocationId).filter(|(user, _)| needed[user.operand(0)]);
        loads.any(|(_, pointer)| pointer.op == Op::Variable || graph.constant(pointer.operand(1)) == Some(axis))
            || graph.live().any(|(value, node)| needed[value] && picked_axis(node) == Some(axis))
    };
    let user = users.into_iter().find(|user| graph.operand(user, 1).is_varying()).filter(|_| reads(0) && reads(1))?;
    Some(context.symbols.variable(graph.image(user)?, user))
}

fn shared_copy(context: &ProfileContext) -> Option<SourceRef> {
    let graph = context.graph;
    let origins = OnceCell::new();
    // For each variable: a store of a copy, whether it is read, and whether anything else is done to it.
    let mut variables = BTreeMap::<_, (Option<_>, bool, bool)>::new();
    for &(user, pointer) in context.accesses.iter().filter(|(_, it)| graph.class(it) == Some(Class::Workgroup)) {
        let (copy, is_read, is_computed) = variables.entry(pointer.root).or_default();
        match user.op {
            _ if *is_computed => {}
            Op::Load => *is_read = true,
            // Front ends clear shared memory first.
            Op::Store if graph.operand(user, 1).varies.is_empty() => {}
            // One value at a constant index is a broadcast, which WGSL needs to make a branch uniform.
            Op::Store if !pointer.varies.is_empty() && is_copy(context, user, &origins) => {
                *copy = copy.or(Some((user, pointer)));
            }
            _ => *is_computed = true,
        }
    }
    let (user, pointer) =
        variables.into_values().find_map(|(copy, is_read, is_computed)| copy.filter(|_| is_read && !is_computed))?;
    Some(context.symbols.variable(pointer, user))
}

/// What decides whether another invocation could load the same value for itself.
struct Origins {
    /// For each node, whether it is made from what memory or other invocations hold.
    is_data: Vec<bool>,
    /// The sets and bindings that the shader writes.
    written: FxHashSet<(Option<u32>, Option<u32>)>,
}

impl Origins {
    fn of(context: &ProfileContext) -> Self {
        let graph = context.graph;
        let is_data = context.derived_from(|node| match node.op {
            Op::Load => {
                let pointer = graph.operand(node, 0);
                !graph.is_uniform(pointer)
                    && !matches!(graph.class(pointer), Some(Class::Input | Class::UniformConstant))
            }
            op => node.samples() || op == Op::ImageRead || is_atomic(op),
        });
        let written = graph.live().filter_map(|(_, node)| match node.op {
            Op::ImageWrite => graph.image(node),
            op => (matches!(op, Op::Store | Op::ImageTexelPointer) || is_atomic(op)).then(|| graph.operand(node, 0)),
        });
        Self { is_data, written: written.map(|pointer| binding(graph, pointer)).collect() }
    }
}

fn binding(graph: &Graph, pointer: &Node) -> (Option<u32>, Option<u32>) {
    let known = graph.module.decorations(graph.variable(pointer));
    (known.set, known.binding)
}

/// Whether a store only copies global memory. It does more if loaded data decides which element goes where, as in a
/// search or a sort, or if the original is overwritten.
fn is_copy(context: &ProfileContext, store: &Node, origins: &OnceCell<Origins>) -> bool {
    let graph = context.graph;
    let (mut waiting, mut sources) = (vec![store.operand(1)], Vec::new());
    let mut choices = vec![store.operand(0), graph.regions[store.region].control];
    for _ in 0..MAX_COPY_STEPS {
        let Some(node) = waiting.pop().map(|value| &graph.nodes[value]) else {
            let Origins { is_data, written } = origins.get_or_init(|| Origins::of(context));
            let is_kept = |source: Option<_>| source.is_some_and(|it| !written.contains(&binding(graph, it)));
            return sources.into_iter().all(is_kept) && !choices.into_iter().any(|choice| is_data[choice]);
        };
        match node.op {
            Op::Load if matches!(graph.class(graph.operand(node, 0)), Some(Class::Uniform | Class::StorageBuffer)) => {
                sources.push(Some(graph.operand(node, 0)));
                choices.push(node.operand(0));
            }
            Op::ImageFetch | Op::ImageRead => {
                sources.push(graph.image(node));
                choices.push(node.operand(1));
            }
            Op::Constant | Op::Undef => {}
            Op::CompositeExtract | Op::Bitcast => waiting.push(node.operand(0)),
            Op::Phi => {
                waiting.extend([node.operand(0), node.operand(1)]);
                choices.push(node.operand(2));
            }
            Op::Select => {
                waiting.extend([node.operand(1), node.operand(2)]);
                choices.push(node.operand(0));
            }
            Op::CompositeConstruct => waiting.extend(node.operands.iter().take(MAX_COPY_STEPS)),
            _ => return false,
        }
    }
    false
}

fn serial(context: &ProfileContext, workgroup: Workgroup) -> Option<Measure> {
    let graph = context.graph;
    graph.live().find(|(_, node)| node.op == Op::ControlBarrier).filter(|_| workgroup.invocations() > 1)?;
    let is_place = |node: &Node| {
        let node = if node.op == Op::Bitcast { graph.operand(node, 0) } else { node };
        let is_only_axis =
            workgroup.size[1..] == [1, 1] && graph.constant(graph.operand(node, 0).operand(1)) == Some(0);
        context.loads(node, BuiltIn::LocalInvocationIndex)
            || is_only_axis && context.loads(node, BuiltIn::LocalInvocationId)
    };
    let picks_one = |region: &Region| {
        let test = &graph.nodes[region.condition];
        let [a, b] = [0, 1].map(|place| graph.operand(test, place));
        matches!((test.op, region.side), (Op::IEqual, Some(true)) | (Op::INotEqual, Some(false)))
            && (is_place(a) && !b.is_varying() || is_place(b) && !a.is_varying())
    };
    // For each region, the outermost enclosing branch that only one invocation takes, or zero.
    let mut arms = vec![0; graph.regions.len()];
    for (index, region) in graph.regions.iter().enumerate().skip(1) {
        arms[index] = if arms[region.parent] == 0 && picks_one(region) { index } else { arms[region.parent] };
    }
    let mut sides = BTreeMap::<_, (u64, &Node)>::new();
    for (_, node) in graph.live().filter(|(_, node)| arms[node.region] != 0) {
        let (arm, in_loop) = (arms[node.region], graph.regions[node.region].in_loop);
        // A loop that searches may end in its first iteration.
        let is_counted = in_loop > arm && !graph.nodes[graph.regions[in_loop].condition].is_dynamic();
        let (amount, _) = sides.entry(arm).or_insert((0, node));
        *amount += graph.cost(node) * u64::from(if is_counted { graph.regions[in_loop].iterations } else { 1 });
    }
    let (_, first) = sides.values().max_by_key(|side| side.0)?;
    Some(Measure { amount: sides.values().map(|side| side.0).sum(), source_ref: context.symbols.line_only(first) })
}

fn contended(context: &ProfileContext) -> Option<SourceRef> {
    let graph = context.graph;
    // After a loop that invocations leave at different times, its counter differs between them, though it seems to vary
    // only with the iteration.
    let may_diverge = LazyCell::new(|| {
        graph.regions.iter().any(|it| it.kind == RegionKind::Loop && graph.nodes[it.condition].is_varying())
    });
    graph.live().filter(|(_, node)| is_atomic(node.op) && node.op != Op::AtomicStore).find_map(|(_, atomic)| {
        let (address, control) = (graph.operand(atomic, 0), &graph.nodes[graph.regions[atomic.region].control]);
        let pointer = if address.op == Op::ImageTexelPointer { graph.operand(address, 0) } else { address };
        let is_global =
            matches!(graph.class(pointer), Some(Class::Uniform | Class::StorageBuffer | Class::UniformConstant));
        let is_one_address = (address.varies - Varies::UNIFORM).is_empty();
        let is_guarded = || control.is_varying() || control.varies.contains(Varies::ITERATION) && *may_diverge;
        (is_global && is_one_address && !is_guarded()).then(|| context.symbols.member(pointer, atomic))
    })
}
