//! What a shader does that changes how the hardware runs it.

use ash::vk::ShaderStageFlags as Stage;
use spirv::{BuiltIn, Dim, ExecutionMode, Op, StorageClass as Class};

use super::live::{Live, is_access, is_atomic};
use super::module::{Id, Instruction, Module};
use super::slice;

bitflags::bitflags! {
    /// Only code that can run counts. All but the first four are a fragment shader's.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Traits: u16 {
        /// Its code could not be read.
        const UNKNOWN = 1;
        const USES_STORAGE_BUFFER = 1 << 1;
        const WRITES_CLIP_DISTANCE = 1 << 2;
        const WRITES_PER_PRIMITIVE = 1 << 3;
        const DISCARDS = 1 << 4;
        /// Or the stencil reference.
        const WRITES_DEPTH = 1 << 5;
        const WRITES_SAMPLE_MASK = 1 << 6;
        const WRITES_MEMORY = 1 << 7;
        const TESTS_EARLY = 1 << 8;
        /// Through the sample mask or a centroid input.
        const READS_COVERAGE = 1 << 9;
        const READS_INPUT_ATTACHMENT = 1 << 10;
        /// An output may depend on what an atomic returned.
        const SHOWS_ATOMIC = 1 << 11;
    }
}

impl Traits {
    pub(super) fn of(live: &Live, stage: Stage) -> Self {
        let module = live.module;
        let is_buffer_block = |id| element(module, id).is_some_and(|of| module.decorations(of.result).is_buffer_block);
        let mut traits = if stage == Stage::FRAGMENT { Self::of_fragment(live) } else { Self::empty() };
        traits.set(
            Self::USES_STORAGE_BUFFER,
            live.variables(Class::StorageBuffer).next().is_some()
                || live.variables(Class::Uniform).any(is_buffer_block),
        );
        traits.set(Self::WRITES_CLIP_DISTANCE, live.each().any(|it| names_clip_output(live, it)));
        let is_per_primitive = |id: Id| {
            let own = module.decorations(id);
            let of_block = element(module, id).is_some_and(|of| module.decorations(of.result).is_per_primitive);
            own.location.is_some() && (own.is_per_primitive || of_block)
        };
        traits.set(Self::WRITES_PER_PRIMITIVE, live.variables(Class::Output).any(is_per_primitive));
        traits
    }

    fn of_fragment(live: &Live) -> Self {
        let module = live.module;
        let has = |class, built_in| live.variables(class).any(|id| module.decorations(id).built_in == Some(built_in));
        let is_memory = |pointer| {
            use Class::*;
            matches!(module.storage_class(pointer), Some(Uniform | StorageBuffer | PhysicalStorageBuffer | Image))
        };
        let mut traits = Self::empty();
        for instruction in live.each() {
            traits |= match instruction.op {
                Some(Op::Kill | Op::TerminateInvocation | Op::DemoteToHelperInvocation) => Self::DISCARDS,
                Some(Op::ImageWrite) => Self::WRITES_MEMORY,
                Some(op) if (op == Op::Store || is_atomic(op)) && is_memory(instruction.operand(0)) => {
                    Self::WRITES_MEMORY
                }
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
            has(Class::Input, BuiltIn::SampleMask) || live.variables(Class::Input).any(is_centroid),
        );
        let is_input = |of: &Instruction| of.op == Some(Op::TypeImage) && of.operand(1) == Dim::DimSubpassData as u32;
        let mut images = live.variables(Class::UniformConstant).filter_map(|id| element(module, id));
        traits.set(Self::READS_INPUT_ATTACHMENT, images.any(is_input));
        if traits.contains(Self::WRITES_MEMORY) {
            let shown = slice::behind(live, live.variables(Class::Output));
            traits.set(Self::SHOWS_ATOMIC, shown.into_iter().any(|id| module.op_of(id).is_some_and(is_atomic)));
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

fn names_clip_output(live: &Live, instruction: &Instruction) -> bool {
    let (module, base) = (live.module, instruction.operand(0));
    let is_chain = is_access(instruction);
    if !(is_chain || instruction.op == Some(Op::Store)) || module.storage_class(base) != Some(Class::Output) {
        return false;
    }
    let Some((whole, block)) = module.pointee(base).zip(element(module, base)) else { return false };
    let member = instruction.operand(if whole.result == block.result { 1 } else { 2 });
    module.decorations(base).built_in == Some(BuiltIn::ClipDistance)
        || is_chain && module.decorations(block.result).clip_member.is_some_and(|it| live.value(member) == Some(it))
}
