//! Runs real Vulkan programs under the layer, through the real loader. `docs/testing.md` is the guide.

pub mod artifacts;
pub mod clock;
#[cfg(unix)]
pub mod forks;
mod layers;
pub mod pair;
pub mod phone;
pub mod released;
mod run;
pub mod scenes;

pub use layers::Layer;
pub use run::{Outcome, Run};
