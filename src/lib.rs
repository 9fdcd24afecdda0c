//! The engine behind the tilelint layer and command: hook → model → tracker → rule → finding → output.
//!
//! Its items are visible only so that those two crates can reach them. It has no stable Rust interface.

#![forbid(unsafe_code)]

#[cfg(test)]
mod import_cycles;
#[cfg(test)]
mod mutations;

#[doc(hidden)]
pub mod engine;
#[doc(hidden)]
pub mod findings;
#[doc(hidden)]
pub mod gpu;
#[doc(hidden)]
pub mod model;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod rules;
#[doc(hidden)]
pub mod settings;
#[doc(hidden)]
pub mod shader;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod statistics;
#[doc(hidden)]
pub mod text;
#[doc(hidden)]
pub mod track;

/// The name by which applications and the loader know the layer.
pub const LAYER_NAME: &str = "VK_LAYER_TILELINT_advisor";
#[doc(hidden)]
pub const LAYER_DESCRIPTION: &str = "Finds what will be slow on tile-based phone GPUs";
