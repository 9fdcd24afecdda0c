//! Where each value of the reachable code comes from, and what is done with it.
//!
//! One walk links each pointer and image to its sources and marks the ids that instructions act on. The marks then
//! flow back along the links to the variables. An instruction with no case of its own may do anything with its
//! operands.

use spirv::{Op, StorageClass as Class};

use super::module::{Id, Instruction, Module, ParseError};

bitflags::bitflags! {
    #[derive(Clone, Copy, Default, PartialEq)]
    pub struct Marks: u8 {
        const MENTIONED = 1;
        /// An image is read at the fragment's own pixel.
        const OWN_PIXEL = 1 << 1;
        /// An image is accessed in any other way.
        const ANYWHERE = 1 << 2;
        /// An `OpStore` has this pointer as its direct operand.
        const STORED = 1 << 3;
        /// What the pointer points to may be written through another pointer.
        const CLOBBERED = 1 << 4;
    }
}

const ESCAPED: Marks = Marks::ANYWHERE.union(Marks::CLOBBERED);

/// A list of ids for each id, in two flat tables.
pub struct IdLists {
    /// One more than the index of each id's last entry.
    last: Vec<u32>,
    entries: Vec<(Id, u32)>,
}

impl IdLists {
    fn new(bound: usize) -> Self {
        Self { last: vec![0; bound], entries: Vec::with_capacity(bound / 2) }
    }

    fn add(&mut self, from: Id, to: Id) {
        if let Some(last) = self.last.get_mut(from as usize) {
            self.entries.push((to, *last));
            *last = self.entries.len() as u32;
        }
    }

    pub fn of(&self, id: Id) -> impl Iterator<Item = Id> {
        let mut next = self.last.get(id as usize).copied().unwrap_or(0);
        std::iter::from_fn(move || {
            let to;
            (to, next) = self.entries[(next as usize).checked_sub(1)?];
            Some(to)
        })
    }
}

pub struct Flow<'a> {
    pub module: &'a Module<'a>,
    /// The values that each value is made from. For a parameter those are its arguments, and for a function they are
    /// the values that it returns.
    pub sources: IdLists,
    /// The values that are stored through a pointer.
    pub stored: IdLists,
    /// The instructions that read single texels. They have not been marked yet.
    pub fetches: Vec<&'a Instruction<'a>>,
    pub instruction_count: usize,
    pub has_side_effects: bool,
    pub reads_tile_image: bool,
    marks: Vec<Marks>,
    unspread: Vec<Id>,
}

impl<'a> Flow<'a> {
    pub fn of(module: &'a Module<'a>) -> Result<Self, ParseError> {
        let bound = module.id_bound();
        let mut flow = Self {
            module,
            sources: IdLists::new(bound),
            stored: IdLists::new(bound),
            fetches: Vec::new(),
            instruction_count: 0,
            has_side_effects: false,
            reads_tile_image: false,
            marks: vec![Marks::empty(); bound],
            unspread: Vec::with_capacity(bound),
        };
        let mut reached = rustc_hash::FxHashSet::from_iter([module.entry_point]);
        let mut waiting = vec![module.entry_point];
        while let Some(function) = waiting.pop() {
            let body = &module.instructions[module.body(function).ok_or(ParseError::Structure)?];
            flow.instruction_count += body.len();
            for instruction in body.iter().filter(|instruction| !module.is_remark(instruction)) {
                if instruction.op == Some(Op::FunctionCall) && reached.insert(instruction.operand(0)) {
                    waiting.push(instruction.operand(0));
                }
                // Some extensions name a function for the driver to call.
                let is_function = |id: &Id| module.op_of(*id) == Some(Op::Function);
                let others = flow.follow(function, instruction).iter().copied();
                waiting.extend(others.filter(is_function).filter(|&callback| reached.insert(callback)));
            }
        }
        flow.propagate();
        Ok(flow)
    }

    /// Returns the operands that may be functions though the instruction is no call.
    fn follow(&mut self, function: Id, instruction: &'a Instruction<'a>) -> &'a [Id] {
        use Op::*;
        let (result, first) = (instruction.result, instruction.operand(0));
        let Some(op) = instruction.op else {
            self.has_side_effects = true;
            self.escape(instruction.operands);
            return instruction.operands;
        };
        match op {
            Load | AccessChain | InBoundsAccessChain | PtrAccessChain | CopyObject | SampledImage | Image => {
                self.link(result, first);
            }
            Phi => instruction.operands.iter().step_by(2).for_each(|&value| self.link(result, value)),
            Select => instruction.operands_from(1).iter().for_each(|&value| self.link(result, value)),
            ReturnValue => self.link(function, first),
            FunctionCall => {
                self.link(result, first);
                let mut parameters = self.module.parameters(first);
                for &argument in instruction.operands_from(1) {
                    match parameters.next() {
                        Some(parameter) => self.link(parameter, argument),
                        None => self.escape(&[argument]),
                    }
                }
            }
            Store => {
                self.stored.add(first, instruction.operand(1));
                self.mark(first, Marks::STORED);
                self.mark(instruction.operand(1), ESCAPED);
                self.has_side_effects |= self.module.storage_class(first).is_none_or(outlives_shader);
            }
            ImageFetch | ImageRead => self.fetches.push(instruction),
            ImageWrite => {
                self.mark(first, ESCAPED);
                self.has_side_effects = true;
            }
            ColorAttachmentReadEXT | DepthAttachmentReadEXT | StencilAttachmentReadEXT => self.reads_tile_image = true,
            // These instructions do not read the image's contents.
            ImageQuerySize | ImageQuerySizeLod | ImageQueryLevels | ImageQuerySamples => {}
            ArrayLength => self.mark(first, Marks::MENTIONED),
            // These instructions have literal operands, which must not be mistaken for ids.
            SelectionMerge | LoopMerge | Switch | BranchConditional | VectorShuffle => {}
            CompositeExtract => self.escape(&[first]),
            CompositeInsert => self.escape(&[first, instruction.operand(1)]),
            Variable => self.escape(instruction.operands_from(1)),
            ExtInst => self.escape(instruction.operands_from(2)),
            _ if (ImageSampleImplicitLod..=ImageDrefGather).contains(&op) => self.escape(&[first]),
            CooperativeMatrixPerElementOpNV | CooperativeMatrixReduceNV | CooperativeMatrixLoadTensorNV => {
                self.escape(instruction.operands);
                return instruction.operands;
            }
            _ => self.escape(instruction.operands),
        }
        &[]
    }

    fn link(&mut self, value: Id, source: Id) {
        self.sources.add(value, source);
        self.mark(source, Marks::MENTIONED);
    }

    fn escape(&mut self, operands: &[Id]) {
        for &operand in operands {
            self.mark(operand, ESCAPED);
            self.has_side_effects |= self.module.storage_class(operand).is_some_and(outlives_shader);
        }
    }

    pub fn marks(&self, id: Id) -> Marks {
        self.marks.get(id as usize).copied().unwrap_or_default()
    }

    pub fn mark(&mut self, id: Id, marks: Marks) {
        if let Some(known) = self.marks.get_mut(id as usize).filter(|known| !known.contains(marks)) {
            *known |= marks;
            self.unspread.push(id);
        }
    }

    /// Propagates the marks back to the variables. An id is visited again only when it gains a mark, so cycles end and
    /// the work is linear.
    pub fn propagate(&mut self) {
        let mut sources = Vec::new();
        while let Some(id) = self.unspread.pop() {
            if self.sources.of(id).next().is_none() {
                continue;
            }
            let marks = self.marks(id);
            let mut passed = marks & (Marks::OWN_PIXEL | Marks::ANYWHERE);
            // What is done to a loaded value does not reach the memory that it came from.
            if marks.intersects(Marks::STORED | Marks::CLOBBERED) && self.module.op_of(id) != Some(Op::Load) {
                passed |= Marks::CLOBBERED;
            }
            sources.extend(self.sources.of(id));
            sources.drain(..).for_each(|source| self.mark(source, passed));
        }
    }
}

fn outlives_shader(class: Class) -> bool {
    matches!(class, Class::Uniform | Class::StorageBuffer | Class::PhysicalStorageBuffer | Class::Image)
}
