//! The scenes: a folder for each family of rules.

mod cpu;
mod draws;
pub mod exhibits;
mod frame_loop;
mod images;
mod multipass;
mod passes;
mod renderer;
mod shaders;
mod shading;
mod structures;
mod swapchain;
mod sync;

use crate::pair::Pair;

/// Enough for the rules that wait until something has recurred in ten frames.
const FRAMES: u32 = 14;

pub fn all() -> Vec<Pair> {
    [
        cpu::pairs(),
        draws::pairs(),
        sync::pairs(),
        images::pairs(),
        multipass::pairs(),
        passes::pairs(),
        shaders::pairs(),
        shading::pairs(),
        structures::pairs(),
        swapchain::pairs(),
    ]
    .concat()
}
