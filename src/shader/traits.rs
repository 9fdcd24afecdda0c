//! What a shader does that changes how the hardware runs it.

use ash::vk::ShaderStageFlags as Stage;
use spirv::{BuiltIn, Capability, Dim, ExecutionMode, Op, StorageClass as Class};

use super::graph::{Graph, Node, is_atomic};
use super::module::{Id, Instruction, Module};

bitflags::bitflags! {
    /// Only code that can run counts. All but the first four and the last are a fragment shader's.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Traits: u16 {
        /// The shader's code could not be read.
        const UNKNOWN = 1;
        const USES_STORAGE_BUFFER = 1 << 1;
        const WRITES_CLIP_DISTANCE = 1 << 2;
        const WRITES_PER_PRIMITIVE = 1 << 3;
        const DISCARDS = 1 << 4;
        /// The shader writes depth or the stencil reference.
        const WRITES_DEPTH = 1 << 5;
        const WRITES_SAMPLE_MASK = 1 << 6;
        const WRITES_MEMORY = 1 << 7;
        const TESTS_EARLY = 1 << 8;
        /// The shader reads its coverage, through the sample mask or a centroid input.
        const READS_COVERAGE = 1 << 9;
        const READS_INPUT_ATTACHMENT = 1 << 10;
        /// An output may depend on what an atomic returned.
        const SHOWS_ATOMIC = 1 << 11;
        /// A geometry, tessellation or mesh shader puts out lines or points, whatever the draw's topology.
        const EMITS_LINES_OR_POINTS = 1 << 12;
        /// The shader may send primitives to another viewport than the first.
        const SELECTS_VIEWPORT = 1 << 13;
    }
}

impl Traits {
    pub(super) fn of(graph: &Graph, stage: Stage) -> Self {
        let module = graph.module;
        let is_buffer_block = |id| element(module, id).is_some_and(|of| module.decorations(of.result).is_buffer_block);
        let mut traits = if stage == Stage::FRAGMENT { Self::of_fragment(graph) } else { Self::empty() };
        traits.set(
            Self::USES_STORAGE_BUFFER,
            !graph.variables(Class::StorageBuffer).is_empty()
                || graph.variables(Class::Uniform).into_iter().any(is_buffer_block),
        );
        traits.set(Self::WRITES_CLIP_DISTANCE, graph.accesses().any(|(_, pointer)| is_clip_output(graph, pointer)));
        let is_per_primitive = |id: Id| {
            let own = module.decorations(id);
            let of_block = element(module, id).is_some_and(|of| module.decorations(of.result).is_per_primitive);
            own.location.is_some() && (own.is_per_primitive || of_block)
        };
        traits.set(Self::WRITES_PER_PRIMITIVE, graph.variables(Class::Output).into_iter().any(is_per_primitive));
        let viewports =
            [Capability::MultiViewport, Capability::ShaderViewportIndex, Capability::ShaderViewportIndexLayerEXT];
        traits.set(Self::SELECTS_VIEWPORT, viewports.into_iter().any(|capability| module.has_capability(capability)));
        let lines_or_points = [
            ExecutionMode::OutputPoints,
            ExecutionMode::OutputLineStrip,
            ExecutionMode::OutputLinesEXT,
            ExecutionMode::Isolines,
            ExecutionMode::PointMode,
        ];
        traits.set(Self::EMITS_LINES_OR_POINTS, lines_or_points.into_iter().any(|mode| module.has_mode(mode)));
        traits
    }

    fn of_fragment(graph: &Graph) -> Self {
        let module = graph.module;
        let has = |class, built_in| {
            graph.variables(class).into_iter().any(|id| module.decorations(id).built_in == Some(built_in))
        };
        let is_memory = |pointer| {
            use Class::*;
            matches!(module.storage_class(pointer), Some(Uniform | StorageBuffer | PhysicalStorageBuffer | Image))
        };
        let mut traits = Self::empty();
        for (_, node) in graph.live() {
            let instruction = graph.instruction(node);
            traits |= match node.op {
                Op::Kill | Op::TerminateInvocation | Op::DemoteToHelperInvocation => Self::DISCARDS,
                Op::ImageWrite => Self::WRITES_MEMORY,
                op if (op == Op::Store || is_atomic(op)) && is_memory(instruction.operand(0)) => Self::WRITES_MEMORY,
                _ => Self::empty(),
            };
        }
        traits.set(
            Self::WRITES_DEPTH,
            has(Class::Output, BuiltIn::FragDepth) || has(Class::Output, BuiltIn::FragStencilRefEXT),
        );
        traits.set(Self::WRITES_SAMPLE_MASK, has(Class::Output, BuiltIn::SampleMask));
        traits.set(Self::TESTS_EARLY, module.has_mode(ExecutionMode::EarlyFragmentTests));
        let is_centroid = |id| module.decorations(id).is_centroid;
        traits.set(
            Self::READS_COVERAGE,
            has(Class::Input, BuiltIn::SampleMask) || graph.variables(Class::Input).into_iter().any(is_centroid),
        );
        let is_input = |of: &Instruction| of.op == Some(Op::TypeImage) && of.operand(1) == Dim::DimSubpassData as u32;
        let mut images = graph.variables(Class::UniformConstant).into_iter().filter_map(|id| element(module, id));
        traits.set(Self::READS_INPUT_ATTACHMENT, images.any(is_input));
        if traits.contains(Self::WRITES_MEMORY) {
            let shown = graph.output_dependencies(|_| true);
            traits.set(Self::SHOWS_ATOMIC, graph.live().any(|(value, node)| shown[value] && is_atomic(node.op)));
        }
        traits
    }
}

/// The type of a variable, or of its elements if it is an array.
fn element<'a>(module: &'a Module, variable: Id) -> Option<&'a Instruction<'a>> {
    let of = module.pointee(variable)?;
    if matches!(of.op, Some(Op::TypeArray | Op::TypeRuntimeArray)) {
        module.definition(of.operand(0))
    } else {
        Some(of)
    }
}

fn is_clip_output(graph: &Graph, pointer: &Node) -> bool {
    let (module, whole) = (graph.module, graph.nodes[pointer.root].of);
    let picks_member = |member| {
        let steps = graph.steps(pointer);
        steps
            .get(usize::from(graph.is_array(whole)))
            .is_some_and(|step| graph.constant(step.operand(1)) == Some(member))
    };
    graph.class(pointer) == Some(Class::Output)
        && (module.decorations(graph.variable(pointer)).built_in == Some(BuiltIn::ClipDistance)
            || module.decorations(graph.innermost(whole)).clip_member.is_some_and(picks_member))
}
