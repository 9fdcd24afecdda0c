//! Keeps each distinct shader and specialization from being analysed twice.

use std::hash::BuildHasher;
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Facts, MAX_BYTES, Variant, digest, reflect};

/// A module with more variants than this has the others analysed each time that they are used.
const MAX_VARIANTS: usize = 256;
/// The limit on the code that is kept in case it is used again. Beyond this, the library is emptied.
const MAX_KEPT_BYTES: usize = 4 << 20;

/// A module's SPIR-V. The facts about its shaders outlive it, in the pipelines that were built from it.
pub struct ShaderModule {
    /// A hash of the code that is wide enough to identify it. It is `None` if the code was not read.
    pub identity: Option<u64>,
    words: Box<[u32]>,
    reflected: Mutex<Vec<(Variant, Arc<Facts>)>>,
}

/// The modules of one device by their code, since many applications make a module anew for each pipeline.
#[derive(Default)]
pub struct Library(Mutex<(FxHashMap<u32, Arc<ShaderModule>>, usize)>);

impl ShaderModule {
    pub fn new(words: &[u32]) -> Self {
        let words: Box<[u32]> = if size_of_val(words) <= MAX_BYTES { words.into() } else { Box::default() };
        Self {
            identity: (!words.is_empty()).then(|| FxBuildHasher.hash_one(&words)),
            words,
            reflected: Mutex::default(),
        }
    }

    pub fn facts(&self, variant: Variant) -> Arc<Facts> {
        if let Some((_, facts)) = self.reflected.lock().iter().find(|(known, _)| *known == variant) {
            return Arc::clone(facts);
        }
        let facts = Arc::new(reflect(&self.words, &variant).unwrap_or_else(|_| Facts::unknown(variant.stage)));
        let mut reflected = self.reflected.lock();
        if reflected.len() < MAX_VARIANTS {
            reflected.push((variant, Arc::clone(&facts)));
        }
        facts
    }
}

impl Library {
    pub fn module(&self, words: &[u32]) -> Arc<ShaderModule> {
        let digest = digest(words.iter().copied());
        let (modules, bytes) = &mut *self.0.lock();
        if let Some(known) = modules.get(&digest).filter(|known| *known.words == *words) {
            return Arc::clone(known);
        }
        let module = Arc::new(ShaderModule::new(words));
        if *bytes + size_of_val(words) > MAX_KEPT_BYTES {
            (*modules, *bytes) = Default::default();
        }
        if size_of_val(words) <= MAX_KEPT_BYTES {
            *bytes += size_of_val(words);
            modules.insert(digest, Arc::clone(&module));
        }
        module
    }
}
