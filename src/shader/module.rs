//! The reader: splits a module into instructions, and finds what defines each id.

use std::fmt;
use std::ops::Range;

use ash::vk::ShaderStageFlags as Stage;
use rustc_hash::FxHashMap;
use spirv::{BuiltIn, Capability, Decoration, ExecutionModel as Model, Op, StorageClass};

use super::Variant;
use super::decorations::{DecorationTable, Decorations};

pub const MAX_BYTES: usize = 16 << 20;
pub const HEADER_WORDS: usize = 5;
/// Tools that renumber ids leave gaps, but not more than this beyond one id for each word.
const SPARE_IDS: usize = 1 << 16;

pub type Id = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParseError {
    NotSpirv,
    TooLarge,
    IdBound,
    WordCount,
    /// An id is out of range or defined twice, or a function is missing, nested or never ended.
    Structure,
    NoEntryPoint,
    DecorationGroups,
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::NotSpirv => "it does not start with a SPIR-V header",
            Self::TooLarge => return write!(f, "it is larger than the limit of {} MiB", MAX_BYTES >> 20),
            Self::IdBound => "its bound on ids is far larger than its code; spirv-opt --compact-ids mends that",
            Self::WordCount => "an instruction has a word count of zero, or runs past the end",
            Self::Structure => "an id is out of range or defined twice, or a function is missing or never ends",
            Self::NoEntryPoint => "the function of its entry point is missing",
            Self::DecorationGroups => "it has decoration groups; spirv-opt --flatten-decorations removes them",
        })
    }
}

#[derive(Clone, Copy)]
pub struct Instruction<'a> {
    /// The opcode, or `None` if it is newer than the `spirv` crate.
    pub op: Option<Op>,
    /// The result type and the result, or zero. Ids start at one.
    pub result_type: Id,
    pub result: Id,
    /// The storage class, if the result is a pointer.
    pub class: Option<StorageClass>,
    /// The words that follow the result type and the result id.
    pub operands: &'a [u32],
}

impl<'a> Instruction<'a> {
    /// The operand at an index, or zero if it is missing.
    #[inline(always)]
    pub fn operand(&self, index: usize) -> u32 {
        self.operands.get(index).copied().unwrap_or(0)
    }

    pub fn operands_from(&self, index: usize) -> &'a [u32] {
        self.operands.get(index..).unwrap_or_default()
    }
}

pub struct Module<'a> {
    pub instructions: Vec<Instruction<'a>>,
    pub digest: u32,
    pub entry_point: Id,
    /// The number of entry points in the module.
    pub entry_points: usize,
    /// The ids of the entry point's interface variables, sorted.
    interface: Vec<Id>,
    /// The instructions before the first function.
    pub globals: Range<usize>,
    capabilities: Vec<u32>,
    /// The id of the `GLSL.std.450` instruction set.
    glsl: Option<Id>,
    /// For each id, one more than the index of its instruction.
    definitions: Vec<u32>,
    decorations: DecorationTable,
    functions: FxHashMap<Id, Range<usize>>,
}

impl<'a> Module<'a> {
    pub fn read(words: &'a [u32], variant: &Variant) -> Result<Self, ParseError> {
        let Some(([spirv::MAGIC_NUMBER, _, _, bound, _], _)) = words.split_first_chunk::<HEADER_WORDS>() else {
            return Err(ParseError::NotSpirv);
        };
        if size_of_val(words) > MAX_BYTES {
            return Err(ParseError::TooLarge);
        }
        if *bound as usize > words.len() + SPARE_IDS {
            return Err(ParseError::IdBound);
        }
        let mut module = Self {
            instructions: Vec::with_capacity(words.len() / 4),
            digest: digest(words.iter().copied()),
            entry_point: 0,
            entry_points: 0,
            interface: Vec::new(),
            globals: 0..0,
            capabilities: Vec::new(),
            glsl: None,
            definitions: vec![0; *bound as usize],
            decorations: DecorationTable::new(*bound as usize),
            functions: FxHashMap::default(),
        };
        for instruction in instructions(words) {
            let (op, words) = instruction?;
            module.add(Op::from_u32(op), words)?;
        }
        module.find_functions()?;
        module.read_globals(variant)?;
        Ok(module)
    }

    fn add(&mut self, op: Option<Op>, words: &'a [u32]) -> Result<(), ParseError> {
        // An instruction whose first operand is a type has a result of that type. This works for unknown opcodes too.
        let is_type = |id| self.op_of(id).is_some_and(Op::is_type);
        let (result_type, result, operands) = match (op, words) {
            (Some(Op::TypeForwardPointer | Op::Capability | Op::MemoryModel | Op::EntryPoint), _) => (0, 0, words),
            (Some(Op::Label | Op::ExtInstImport), [result, rest @ ..]) => (0, *result, rest),
            (Some(op), [result, rest @ ..]) if op.is_type() => (0, *result, rest),
            (Some(op), _) if op.is_annotation() || op.is_debug() => (0, 0, words),
            (_, [result_type, result, rest @ ..]) if is_type(*result_type) => (*result_type, *result, rest),
            _ => (0, 0, words),
        };
        let is_pointer = |of: &&Instruction| matches!(of.op, Some(Op::TypePointer | Op::TypeUntypedPointerKHR));
        let class =
            self.definition(result_type).filter(is_pointer).and_then(|of| StorageClass::from_u32(of.operand(0)));
        self.instructions.push(Instruction { op, result_type, result, class, operands });
        if result != 0 {
            let place = self.definitions.get_mut(result as usize).filter(|place| **place == 0);
            *place.ok_or(ParseError::Structure)? = self.instructions.len() as u32;
        }
        Ok(())
    }

    fn find_functions(&mut self) -> Result<(), ParseError> {
        let mut open = None;
        for (index, instruction) in self.instructions.iter().enumerate() {
            match (instruction.op, open) {
                (Some(Op::Function), None) if instruction.result != 0 => open = Some((instruction.result, index)),
                (Some(Op::FunctionEnd), Some((function, start))) => {
                    if self.functions.is_empty() {
                        self.globals = 0..start;
                    }
                    self.functions.insert(function, start + 1..index);
                    open = None;
                }
                (Some(Op::Function | Op::FunctionEnd), _) => return Err(ParseError::Structure),
                _ => {}
            }
        }
        if open.is_some() { Err(ParseError::Structure) } else { Ok(()) }
    }

    fn read_globals(&mut self, variant: &Variant) -> Result<(), ParseError> {
        const RELAXED: u32 = Decoration::RelaxedPrecision as u32;
        let specialization: FxHashMap<_, _> = variant.specialization.iter().copied().collect();
        for instruction in &self.instructions[self.globals.clone()] {
            match (instruction.op, instruction.operands) {
                (Some(Op::Capability), &[capability]) => self.capabilities.push(capability),
                (Some(Op::ExtInstImport), name) if text(name).eq(*b"GLSL.std.450") => {
                    self.glsl = Some(instruction.result);
                }
                (Some(Op::EntryPoint), &[model, function, ref name @ ..]) => {
                    self.entry_points += 1;
                    if stage_of(model) == variant.stage && text(name).eq(variant.entry_point.iter().copied()) {
                        self.entry_point = function;
                        self.interface = name.get(variant.entry_point.len() / 4 + 1..).unwrap_or_default().into();
                        self.interface.sort_unstable();
                    }
                }
                (Some(Op::Decorate), &[target, decoration, value]) => {
                    let known = self.decorations.entry(target)?;
                    match Decoration::from_u32(decoration) {
                        Some(Decoration::DescriptorSet) => known.set = Some(value),
                        Some(Decoration::Binding) => known.binding = Some(value),
                        Some(Decoration::Location) => known.location = Some(value),
                        Some(Decoration::Component) => known.has_component = value != 0,
                        Some(Decoration::BuiltIn) => known.built_in = BuiltIn::from_u32(value),
                        Some(Decoration::SpecId) => known.specialized = specialization.get(&value).copied(),
                        _ => {}
                    }
                }
                (Some(Op::MemberDecorate), &[block, member, decoration, value])
                    if (decoration, value) == (Decoration::BuiltIn as u32, BuiltIn::Position as u32) =>
                {
                    self.decorations.entry(block)?.position_member = Some(member);
                }
                (Some(Op::MemberDecorate), &[block, member, decoration, value])
                    if (decoration, value) == (Decoration::BuiltIn as u32, BuiltIn::ClipDistance as u32) =>
                {
                    self.decorations.entry(block)?.clip_member = Some(member);
                }
                (Some(Op::Decorate), &[target, RELAXED]) | (Some(Op::MemberDecorate), &[target, _, RELAXED]) => {
                    self.decorations.relax(target)?;
                }
                (Some(Op::Decorate), &[target, decoration]) | (Some(Op::MemberDecorate), &[target, _, decoration]) => {
                    let known = self.decorations.entry(target)?;
                    match Decoration::from_u32(decoration) {
                        Some(Decoration::Centroid) => known.is_centroid = true,
                        Some(Decoration::Flat) => known.is_flat = true,
                        Some(Decoration::PerPrimitiveEXT) => known.is_per_primitive = true,
                        Some(Decoration::BufferBlock) => known.is_buffer_block = true,
                        _ => {}
                    }
                }
                (Some(Op::DecorationGroup), _) => return Err(ParseError::DecorationGroups),
                _ => {}
            }
        }
        if self.functions.contains_key(&self.entry_point) { Ok(()) } else { Err(ParseError::NoEntryPoint) }
    }

    pub fn is_in_interface(&self, variable: Id) -> bool {
        self.interface.binary_search(&variable).is_ok()
    }

    pub fn id_bound(&self) -> usize {
        self.definitions.len()
    }

    #[inline(always)]
    pub fn index_of(&self, id: Id) -> Option<usize> {
        (*self.definitions.get(id as usize)? as usize).checked_sub(1)
    }

    #[inline(always)]
    pub fn definition(&self, id: Id) -> Option<&Instruction<'a>> {
        self.instructions.get(self.index_of(id)?)
    }

    #[inline(always)]
    pub fn op_of(&self, id: Id) -> Option<Op> {
        self.definition(id)?.op
    }

    #[inline(always)]
    pub fn type_of(&self, value: Id) -> Option<&Instruction<'a>> {
        self.definition(self.definition(value)?.result_type)
    }

    /// The indices of a function's instructions, parameters first.
    pub fn body(&self, function: Id) -> Option<Range<usize>> {
        self.functions.get(&function).cloned()
    }

    pub fn parameters(&self, function: Id) -> impl Iterator<Item = Id> {
        let body = &self.instructions[self.body(function).unwrap_or_default()];
        // Debug lines may stand between parameters. The limit keeps a flood of them from being walked for each call.
        let head = body.iter().take(1024).take_while(|instruction| instruction.op != Some(Op::Label));
        head.filter(|instruction| instruction.op == Some(Op::FunctionParameter)).map(|parameter| parameter.result)
    }

    #[inline(always)]
    pub fn decorations(&self, id: Id) -> &Decorations {
        self.decorations.get(id)
    }

    pub fn has_capability(&self, capability: Capability) -> bool {
        self.capabilities.contains(&(capability as u32))
    }

    pub fn has_mode(&self, mode: spirv::ExecutionMode) -> bool {
        (self.instructions[self.globals.clone()].iter())
            .any(|it| it.op == Some(Op::ExecutionMode) && it.operands.starts_with(&[self.entry_point, mode as u32]))
    }

    pub fn variables(&self) -> impl Iterator<Item = (Id, Option<StorageClass>)> {
        (self.instructions[self.globals.clone()].iter())
            .filter(|instruction| matches!(instruction.op, Some(Op::Variable | Op::UntypedVariableKHR)))
            .map(|variable| (variable.result, StorageClass::from_u32(variable.operand(0))))
    }

    /// The storage class of a value, or `None` if it is not a pointer.
    #[inline(always)]
    pub fn storage_class(&self, pointer: Id) -> Option<StorageClass> {
        self.definition(pointer)?.class
    }

    pub fn pointee(&self, pointer: Id) -> Option<&Instruction<'a>> {
        self.definition(self.type_of(pointer).filter(|of| of.op == Some(Op::TypePointer))?.operand(1))
    }

    /// The bits of a constant that is a boolean or a number of 32 bits, once specialized.
    pub fn constant(&self, id: Id) -> Option<u32> {
        let (constant, of) = (self.definition(id)?, self.type_of(id)?);
        let is_word = matches!(of.op, Some(Op::TypeInt | Op::TypeFloat)) && of.operand(0) == 32;
        let specialized = || self.decorations(id).specialized;
        match constant.op? {
            Op::Constant if is_word => Some(constant.operand(0)),
            Op::SpecConstant if is_word => specialized().or(Some(constant.operand(0))),
            Op::ConstantNull if is_word => Some(0),
            op @ (Op::ConstantTrue | Op::ConstantFalse) => Some((op == Op::ConstantTrue).into()),
            op @ (Op::SpecConstantTrue | Op::SpecConstantFalse) => {
                Some(specialized().map_or(op == Op::SpecConstantTrue, |given| given != 0).into())
            }
            _ => None,
        }
    }

    pub fn is_from_set(&self, instruction: &Instruction, prefix: &str) -> bool {
        let set = || self.definition(instruction.operand(0)).filter(|set| set.op == Some(Op::ExtInstImport));
        instruction.op == Some(Op::ExtInst)
            && set().is_some_and(|set| text(set.operands).take(prefix.len()).eq(prefix.bytes()))
    }

    /// Whether an instruction is debug information, which names values without using them.
    #[inline]
    pub fn is_remark(&self, instruction: &Instruction) -> bool {
        match instruction.op {
            Some(Op::Line | Op::NoLine | Op::Nop) => true,
            Some(Op::ExtInst) => !self.is_glsl(instruction) && self.is_from_set(instruction, "NonSemantic."),
            _ => false,
        }
    }

    fn is_glsl(&self, instruction: &Instruction) -> bool {
        instruction.op == Some(Op::ExtInst) && self.glsl == Some(instruction.operand(0))
    }

    pub fn glsl_function(&self, instruction: &Instruction) -> Option<spirv::GlslStd450Op> {
        spirv::GlslStd450Op::from_u32(instruction.operand(1)).filter(|_| self.is_glsl(instruction))
    }
}

/// Each opcode after the header, with the words that follow it.
pub fn instructions(words: &[u32]) -> impl Iterator<Item = Result<(u32, &[u32]), ParseError>> {
    let mut rest = words.get(HEADER_WORDS..).unwrap_or_default();
    std::iter::from_fn(move || {
        let first = *rest.first()?;
        let whole;
        (whole, rest) = rest.split_at_checked((first >> 16) as usize).filter(|it| !it.0.is_empty()).unwrap_or_default();
        Some(whole.get(1..).map(|words| (first & 0xffff, words)).ok_or(ParseError::WordCount))
    })
}

/// Returns a defect that makes the code invalid beyond doubt, if it has one.
pub fn malformation(words: &[u32]) -> Option<ParseError> {
    match words.first_chunk::<HEADER_WORDS>() {
        Some([spirv::MAGIC_NUMBER, ..]) => instructions(words).find_map(Result::err),
        Some([first, ..]) if first.swap_bytes() == spirv::MAGIC_NUMBER => None,
        _ => Some(ParseError::NotSpirv),
    }
}

/// A hash of some words that is the same on every platform.
pub fn digest(words: impl Iterator<Item = u32>) -> u32 {
    words.fold(0, |digest, word| (digest.rotate_left(5) ^ word).wrapping_mul(0x9e37_79b9))
}

pub fn text(words: &[u32]) -> impl Iterator<Item = u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).take_while(|&byte| byte != 0)
}

pub fn stage_of(model: u32) -> Stage {
    match Model::from_u32(model) {
        Some(Model::Vertex) => Stage::VERTEX,
        Some(Model::TessellationControl) => Stage::TESSELLATION_CONTROL,
        Some(Model::TessellationEvaluation) => Stage::TESSELLATION_EVALUATION,
        Some(Model::Geometry) => Stage::GEOMETRY,
        Some(Model::Fragment) => Stage::FRAGMENT,
        Some(Model::GLCompute) => Stage::COMPUTE,
        Some(Model::TaskNV | Model::TaskEXT) => Stage::TASK_EXT,
        Some(Model::MeshNV | Model::MeshEXT) => Stage::MESH_EXT,
        Some(Model::RayGenerationKHR) => Stage::RAYGEN_KHR,
        Some(Model::IntersectionKHR) => Stage::INTERSECTION_KHR,
        Some(Model::AnyHitKHR) => Stage::ANY_HIT_KHR,
        Some(Model::ClosestHitKHR) => Stage::CLOSEST_HIT_KHR,
        Some(Model::MissKHR) => Stage::MISS_KHR,
        Some(Model::CallableKHR) => Stage::CALLABLE_KHR,
        _ => Stage::empty(),
    }
}
