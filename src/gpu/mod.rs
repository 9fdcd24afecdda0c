//! The GPUs that tilelint judges for, and models of how they use memory.

mod profiles;
mod targets;

pub use profiles::{Adreno, Architecture, GPUS, Gpu, Mali, MaliGeneration};
pub use targets::Targets;
