//! Reads the scalars of a push constant block out of the bytes that the application pushed.

use rustc_hash::FxHashMap;
use spirv::{Decoration, Op};

use super::module::{Id, Module};

const MAX_DEPTH: u32 = 8;
const MAX_SCALARS: usize = 128;

/// The offsets and strides of a module's types, in bytes.
pub struct BlockLayout<'a> {
    module: &'a Module<'a>,
    members: FxHashMap<(Id, u32), Member>,
    array_strides: FxHashMap<Id, u32>,
}

#[derive(Clone, Copy, Default)]
struct Member {
    offset: u32,
    matrix_stride: u32,
    is_row_major: bool,
}

impl<'a> BlockLayout<'a> {
    pub fn of(module: &'a Module<'a>) -> Self {
        let mut layout = Self { module, members: FxHashMap::default(), array_strides: FxHashMap::default() };
        for instruction in &module.instructions[module.globals.clone()] {
            match (instruction.op, instruction.operands) {
                (Some(Op::MemberDecorate), &[block, member, decoration, ..]) => {
                    let member = layout.members.entry((block, member)).or_default();
                    match Decoration::from_u32(decoration) {
                        Some(Decoration::Offset) => member.offset = instruction.operand(3),
                        Some(Decoration::MatrixStride) => member.matrix_stride = instruction.operand(3),
                        Some(Decoration::RowMajor) => member.is_row_major = true,
                        _ => {}
                    }
                }
                (Some(Op::Decorate), &[array, decoration, stride]) if decoration == Decoration::ArrayStride as u32 => {
                    layout.array_strides.insert(array, stride);
                }
                _ => {}
            }
        }
        layout
    }

    /// The scalars of `block` in order, with matrices by column. `None` unless it is a small block of 32-bit numbers.
    pub fn scalars(&self, block: Id, words: &[Option<u32>]) -> Option<Vec<Option<u32>>> {
        let mut offsets = Vec::new();
        self.add_offsets(block, Member::default(), MAX_DEPTH, &mut offsets)?;
        Some(offsets.into_iter().map(|offset| *words.get(offset as usize / 4)?).collect())
    }

    fn add_offsets(&self, id: Id, at: Member, depth_left: u32, offsets: &mut Vec<u32>) -> Option<()> {
        let (of, depth_left) = (self.module.definition(id)?, depth_left.checked_sub(1)?);
        let moved = |index: u32, stride: u32| at.offset.checked_add(index.checked_mul(stride)?);
        let before = offsets.len();
        match of.op? {
            Op::TypeInt | Op::TypeFloat if of.operand(0) == 32 => offsets.push(at.offset),
            Op::TypeVector => {
                for index in 0..of.operand(1).min(4) {
                    offsets.push(moved(index, 4)?);
                }
            }
            Op::TypeMatrix => {
                let rows = self.module.definition(of.operand(0))?.operand(1);
                for (column, row) in (0..of.operand(1).min(4)).flat_map(|it| (0..rows.min(4)).map(move |row| (it, row)))
                {
                    let (major, minor) = if at.is_row_major { (row, column) } else { (column, row) };
                    offsets.push(moved(major, at.matrix_stride)?.checked_add(4 * minor)?);
                }
            }
            Op::TypeArray => {
                for index in 0..self.module.constant(of.operand(1))? {
                    let element = Member { offset: moved(index, *self.array_strides.get(&id)?)?, ..at };
                    self.add_offsets(of.operand(0), element, depth_left, offsets)?;
                }
            }
            Op::TypeStruct => {
                for (index, &member_type) in (0..).zip(of.operands) {
                    let member = *self.members.get(&(id, index))?;
                    let member = Member { offset: moved(1, member.offset)?, ..member };
                    self.add_offsets(member_type, member, depth_left, offsets)?;
                }
            }
            _ => return None,
        }
        // Every step has to add a scalar, which together with their limit bounds the time.
        (before + 1..=MAX_SCALARS).contains(&offsets.len()).then_some(())
    }
}
