//! The GPUs that tilelint judges for, and models of how they use memory.

mod bins;
mod compression;
mod names;
mod profiles;
mod targets;

pub use bins::TileLayout;
pub use compression::Obstacle;
pub use names::{Choice, detect, parse_target};
pub use profiles::{Adreno, Architecture, GPUS, Gpu, Mali, MaliGeneration};
pub use targets::Targets;
