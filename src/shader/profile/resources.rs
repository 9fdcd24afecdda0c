//! The buffers that a shader uses, and how many descriptors of each kind.

use std::collections::BTreeMap;
use std::ops::Range;

use ash::vk::ShaderStageFlags as Stage;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use spirv::{BuiltIn, Decoration, Op, StorageClass as Class};

use super::ProfileContext;
use crate::shader::flow::{Flow, Marks};
use crate::shader::graph::Node;
use crate::shader::module::Id;
use crate::shader::symbols::SourceRef;

/// More buffers than this are counted and not described.
const MAX_DESCRIBED: usize = 256;
/// Once this many byte ranges are recorded, a loop over an array adds only the array's first element.
const MAX_RANGES: usize = 1 << 16;
/// How many values are looked at to see what an index is made from.
const MAX_INDEX_STEPS: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub struct Buffer {
    pub source_ref: SourceRef,
    /// For uniforms, the bytes that are read. For a storage buffer, its size if that is fixed.
    pub bytes: Option<u64>,
    /// The storage buffer is decorated `NonWritable`.
    pub is_marked_read_only: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Resources {
    /// What is read of each uniform block. An array with a dynamic index counts whole.
    pub uniform_blocks: Vec<Buffer>,
    /// What is read at constant offsets, from uniform blocks and from push constants.
    pub fixed_uniforms: Vec<Buffer>,
    /// The first uniform array whose index is not constant even after loops are unrolled.
    pub dynamic_index: Option<SourceRef>,
    /// The first array of uniform buffers whose index is not constant even after loops are unrolled.
    pub picked_block: Option<SourceRef>,
    /// The storage buffers that no variant of the module writes.
    pub unwritten_storage: Vec<Buffer>,
    pub uniform_buffers: u64,
    pub textures_and_storage_buffers: u64,
}

#[derive(Default)]
struct Reads {
    fixed: Vec<Range<u64>>,
    dynamic: Vec<Range<u64>>,
}

impl Resources {
    pub(super) fn of(context: &ProfileContext, flow: &Flow) -> Self {
        let (graph, mut resources) = (context.graph, Self::default());
        let (mut buffers, mut descriptors, mut ranges) = (BTreeMap::new(), FxHashSet::default(), 0);
        for &(user, pointer) in &context.accesses {
            let class = graph.class(pointer);
            if !matches!(
                class,
                Some(Class::Uniform | Class::PushConstant | Class::StorageBuffer | Class::UniformConstant)
            ) {
                continue;
            }
            let (steps, known) = (graph.steps(pointer), graph.module.decorations(graph.variable(pointer)));
            let picks = steps.iter().take_while(|step| graph.is_array(graph.operand(step, 0).of)).count();
            // For an array of descriptors with a dynamic index, only one element is known to be used.
            let element = steps[..picks].first().and_then(|step| graph.constant(step.operand(1))).unwrap_or(0);
            if known.binding.is_some() && descriptors.insert((known.set, known.binding, element)) {
                resources.count(context, pointer);
            }
            // Asking for a length reads nothing.
            if class == Some(Class::UniformConstant) || user.op == Op::ArrayLength {
                continue;
            }
            let (_, _, reads) = buffers.entry((pointer.root, element)).or_insert((user, pointer, Reads::default()));
            if graph.is_uniform(pointer) {
                if resources.picked_block.is_none()
                    && steps[..picks].iter().any(|step| is_needlessly_dynamic(context, step))
                {
                    resources.picked_block = Some(context.symbols.variable(pointer, user));
                }
                let dynamic = reads.add(context, user, pointer, &steps[picks..], &mut ranges);
                if let Some(step) =
                    dynamic.filter(|it| resources.dynamic_index.is_none() && is_needlessly_dynamic(context, it))
                {
                    resources.dynamic_index = Some(context.symbols.member(graph.operand(step, 0), user));
                }
            }
        }
        let may_write = written_bindings(flow);
        for (user, pointer, mut reads) in buffers.into_values().take(MAX_DESCRIBED) {
            let (id, source_ref) = (graph.variable(pointer), context.symbols.variable(pointer, user));
            let (block, known) = (graph.innermost(graph.nodes[pointer.root].of), graph.module.decorations(id));
            let buffer = |bytes| Buffer {
                source_ref: source_ref.clone(),
                bytes,
                is_marked_read_only: is_read_only(context, id, block),
            };
            if graph.is_uniform(pointer) {
                resources.fixed_uniforms.push(buffer(Some(covered(&mut reads.fixed))));
                reads.dynamic.append(&mut reads.fixed);
                resources.uniform_blocks.extend(known.binding.map(|_| buffer(Some(covered(&mut reads.dynamic)))));
            } else if !may_write.contains(&(known.set, known.binding)) && !is_coherent(context, id, block) {
                // Another entry point of the module may write the buffer.
                let buffer = buffer(context.sizes.get(block).filter(|_| !graph.is_array(graph.nodes[pointer.root].of)));
                if buffer.is_marked_read_only || graph.module.entry_points == 1 {
                    resources.unwritten_storage.push(buffer);
                }
            }
        }
        resources
    }

    fn count(&mut self, context: &ProfileContext, pointer: &Node) {
        let graph = context.graph;
        let Some(of) = graph.module.definition(graph.innermost(graph.nodes[pointer.root].of)) else { return };
        match of.op {
            Some(Op::TypeStruct) if graph.is_uniform(pointer) => self.uniform_buffers += 1,
            Some(Op::TypeStruct | Op::TypeSampledImage) => self.textures_and_storage_buffers += 1,
            Some(Op::TypeImage) if of.operand(5) == 1 => self.textures_and_storage_buffers += 1,
            _ => {}
        }
    }
}

impl Reads {
    /// Records a read through `pointer`, to which `steps` lead from the block. Returns the first step that indexes an
    /// array dynamically.
    fn add<'a>(
        &mut self,
        context: &ProfileContext<'a>,
        user: &Node,
        pointer: &Node,
        steps: &[&'a Node],
        ranges: &mut usize,
    ) -> Option<&'a Node> {
        let ProfileContext { graph, symbols, sizes, .. } = context;
        let (mut start, mut size, mut repeats) = (0u64, sizes.get(pointer.of), None);
        for step in steps {
            let (base, index) = (graph.operand(step, 0), graph.operand(step, 1));
            let stride = sizes.stride(graph, symbols, base.of).unwrap_or(0);
            match graph.constant(step.operand(1)) {
                Some(index) => {
                    let offset = symbols.decoration(base.of, index, Decoration::Offset).map(u64::from);
                    start += offset.unwrap_or((stride * u64::from(index)).min(u32::MAX.into()));
                }
                None if !graph.is_array(base.of) => {
                    size = sizes.get(base.of);
                    break;
                }
                None if index.is_dynamic() => {
                    self.dynamic.push(start..start + sizes.get(base.of).unwrap_or(0));
                    return Some(step);
                }
                None => {
                    let region =
                        if index.op == Op::LoopMerge { index.region } else { graph.regions[user.region].in_loop };
                    let iterations = if index.op == Op::LoopMerge || index.is_arithmetic() {
                        graph.regions[region].iterations
                    } else {
                        1
                    };
                    repeats = repeats.or(Some((stride, iterations.min(graph.length(base.of).unwrap_or(1)))));
                }
            }
        }
        let (stride, count) = repeats.filter(|_| *ranges < MAX_RANGES).unwrap_or((0, 1));
        *ranges += count as usize;
        let starts = (0..u64::from(count)).map(|iteration| start + iteration * stride);
        self.fixed.extend(starts.map(|start| start..start + size.unwrap_or(0)));
        None
    }
}

/// Whether a step has a dynamic index, other than the two that nothing can replace: the view, and a vertex's own
/// attribute, as in skinning.
fn is_needlessly_dynamic(context: &ProfileContext, step: &Node) -> bool {
    let graph = context.graph;
    let mut waiting = SmallVec::<[_; 8]>::from_elem(graph.operand(step, 1), 1);
    let mut has_other_source = false;
    for _ in 0..MAX_INDEX_STEPS {
        let Some(node) = waiting.pop() else { break };
        let is_attribute = || {
            let known = graph.module.decorations(graph.variable(graph.operand(node, 0)));
            context.stage == Stage::VERTEX && known.location.is_some()
        };
        match node.op {
            _ if !node.is_dynamic() || context.loads(node, BuiltIn::ViewIndex) => {}
            Op::Load if is_attribute() => return false,
            Op::Load => has_other_source = true,
            _ => {
                let operands = node.operands.iter().take(4).map(|&it| &graph.nodes[it]);
                has_other_source |= !operands.clone().any(Node::is_dynamic);
                waiting.extend(operands.filter(|it| it.is_dynamic()));
            }
        }
    }
    has_other_source || !waiting.is_empty()
}

/// The bytes in the union of some ranges.
fn covered(ranges: &mut [Range<u64>]) -> u64 {
    ranges.sort_unstable_by_key(|range| range.start);
    let add =
        |(sum, end): (u64, u64), it: &Range<u64>| (sum + it.end.saturating_sub(it.start.max(end)), end.max(it.end));
    ranges.iter().fold((0, 0), add).0
}

/// The bindings that the shader may write. Code that specialization removes counts, since a `readonly` qualifier has to
/// be valid for it too. So do other variables with the same binding.
fn written_bindings(flow: &Flow) -> FxHashSet<(Option<u32>, Option<u32>)> {
    let written =
        flow.module.variables().filter(|&(id, _)| flow.marks(id).intersects(Marks::STORED | Marks::CLOBBERED));
    written.map(|(id, _)| flow.module.decorations(id)).map(|known| (known.set, known.binding)).collect()
}

/// Whether a buffer is coherent or volatile. Something else then writes it while the shader runs, so reads of it may
/// not be cached.
fn is_coherent(context: &ProfileContext, variable: Id, block: Id) -> bool {
    [Decoration::Coherent, Decoration::Volatile].into_iter().any(|kind| {
        let mut members = 0..context.graph.length(block).unwrap_or(1).min(256);
        context.symbols.has(variable, kind) || members.any(|it| context.symbols.decoration(block, it, kind).is_some())
    })
}

fn is_read_only(context: &ProfileContext, variable: Id, block: Id) -> bool {
    let is_marked = |member| context.symbols.decoration(block, member, Decoration::NonWritable).is_some();
    context.symbols.has(variable, Decoration::NonWritable)
        || (0..context.graph.length(block).unwrap_or(1).min(256)).all(is_marked)
}
