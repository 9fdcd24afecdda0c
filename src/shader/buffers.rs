//! The buffers that a shader accesses.

use spirv::{Capability, Dim, Op, StorageClass as Class};

use super::flow::{Flow, Marks};
use super::module::{Id, Instruction, Module};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BufferUse {
    pub set: u32,
    pub binding: u32,
    pub may_write: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct BufferUses {
    /// Its uniform and storage buffers.
    pub bindings: Vec<BufferUse>,
    /// It has such buffers that are at no known binding.
    pub has_unbound: bool,
    pub has_addresses: bool,
    pub has_texel_buffers: bool,
}

impl BufferUses {
    pub const ANY: Self =
        Self { bindings: Vec::new(), has_unbound: true, has_addresses: true, has_texel_buffers: true };

    pub(super) fn of(flow: &Flow) -> Self {
        let module = flow.module;
        let has_addresses = module.has_capability(Capability::PhysicalStorageBufferAddresses);
        let mut uses = Self { has_addresses, ..Self::default() };
        for (id, class) in module.variables().filter(|&(id, _)| !flow.marks(id).is_empty()) {
            let decorations = module.decorations(id);
            match (class, decorations.set.zip(decorations.binding)) {
                (Some(Class::Uniform | Class::StorageBuffer), Some((set, binding))) => {
                    let may_write =
                        flow.has_side_effects && flow.marks(id).intersects(Marks::STORED | Marks::CLOBBERED);
                    uses.bindings.push(BufferUse { set, binding, may_write });
                }
                (Some(Class::Uniform | Class::StorageBuffer), None) => uses.has_unbound = true,
                (Some(Class::UniformConstant), _) => uses.has_texel_buffers |= is_texel_buffer(module, id),
                (None, _) => return Self::ANY,
                _ => {}
            }
        }
        uses
    }
}

fn is_texel_buffer(module: &Module, variable: Id) -> bool {
    let inner = |of: &&Instruction| module.definition(of.operand(0));
    // The image's type may lie inside an array and a sampled image.
    let mut types = std::iter::successors(module.pointee(variable), inner).take(3);
    types.any(|of| of.op == Some(Op::TypeImage) && of.operand(1) == Dim::DimBuffer as u32)
}
