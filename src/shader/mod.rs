//! SPIR-V in, facts out, for one entry point and the code that it can reach.
//!
//! The input is not trusted. Time and memory are linear in its size, and nothing recurses on its depth. Whatever
//! cannot be established is given the value that keeps rules quiet.

mod arithmetic;
mod coverage;
mod evaluate;
mod facts;
mod flow;
mod interface;
mod live;
mod module;
mod own_pixel;
mod slice;
#[cfg(test)]
mod tests;
mod traits;

use std::sync::Arc;

use ash::vk::ShaderStageFlags as Stage;
use parking_lot::Mutex;

pub use coverage::Coverage;
pub use facts::{Facts, ImageUse, Reach};
pub use interface::Interface;
pub use module::{MAX_BYTES, Refusal, digest};
pub use traits::Traits;

/// A module with more variants than this has the others analysed each time that they are used.
const MAX_REMEMBERED: usize = 16;

/// What a pipeline or a shader object picks from a module.
#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    pub stage: Stage,
    pub entry_point: Vec<u8>,
    /// Each constant's id and the first 32 bits of its value.
    pub specialization: Vec<(u32, u32)>,
}

pub fn reflect(words: &[u32], variant: &Variant) -> Result<Facts, Refusal> {
    Facts::of(&module::Module::read(words, variant)?, variant.stage)
}

/// A `VkShaderModule`. Its facts outlive it, in the pipelines that were built from it.
pub struct ShaderModule {
    words: Box<[u32]>,
    reflected: Mutex<Vec<(Variant, Arc<Facts>)>>,
}

impl ShaderModule {
    pub fn new(words: &[u32]) -> Self {
        let words = if size_of_val(words) <= MAX_BYTES { words.into() } else { Box::default() };
        Self { words, reflected: Mutex::default() }
    }

    pub fn facts(&self, variant: Variant) -> Arc<Facts> {
        if let Some((_, facts)) = self.reflected.lock().iter().find(|(known, _)| *known == variant) {
            return Arc::clone(facts);
        }
        let facts = Arc::new(reflect(&self.words, &variant).unwrap_or_else(|_| Facts::unknown(variant.stage)));
        let mut reflected = self.reflected.lock();
        if reflected.len() < MAX_REMEMBERED {
            reflected.push((variant, Arc::clone(&facts)));
        }
        facts
    }
}
