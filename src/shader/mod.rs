//! SPIR-V in, facts out, for one entry point and the code that it can reach.
//!
//! The input is not trusted. Time and memory are linear in its size, and nothing recurses on its depth. Whatever
//! cannot be established is given the value that keeps rules quiet.

mod arithmetic;
mod buffers;
mod coverage;
mod decorations;
mod evaluate;
mod facts;
mod file;
mod flow;
mod graph;
mod interface;
mod library;
mod module;
mod own_pixel;
mod profile;
mod push_constants;
mod sample_coordinates;
mod slots;
mod symbols;
#[cfg(test)]
pub(crate) mod tests;
mod traits;

use ash::vk::ShaderStageFlags as Stage;

pub use buffers::{BufferUse, BufferUses};
pub use coverage::{Coverage, MAX_COVERING_VERTICES, SimpleVertexShader};
pub use evaluate::Vertex;
pub use facts::{Facts, ImageUse, Reach};
pub use file::read as read_file;
pub use interface::Interface;
pub use library::{Library, ShaderModule};
pub use module::{MAX_BYTES, ParseError, digest, malformation};
pub use profile::{Buffer, Measure, Profile, Varying, Workgroup};
pub use slots::Slots;
pub use symbols::{Line, SourceRef};
pub use traits::Traits;

/// What a pipeline or a shader object picks from a module.
#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    pub stage: Stage,
    pub entry_point: Vec<u8>,
    /// Each constant's id and the first 32 bits of its value.
    pub specialization: Vec<(u32, u32)>,
}

pub fn reflect(words: &[u32], variant: &Variant) -> Result<Facts, ParseError> {
    Facts::of(&module::Module::read(words, variant)?, words, variant)
}
