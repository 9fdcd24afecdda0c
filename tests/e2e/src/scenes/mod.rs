//! The scenes: a folder for each family of rules.

mod cpu;
mod draws;
mod extensions;
mod frame_loop;
pub mod graph;
mod images;
mod multipass;
mod passes;
pub mod reference;
mod renderer;
mod shaders;
mod shading;
mod structures;
mod swapchain;
mod sync;

use crate::pair::Pair;

/// Makes the scenes render this many frames.
pub const FRAMES_VARIABLE: &str = "SCENE_FRAMES";

/// The default is enough for the rules that wait until something has recurred in ten frames.
fn frame_count() -> u32 {
    std::env::var(FRAMES_VARIABLE).map_or(14, |count| count.parse().unwrap())
}

pub fn all() -> Vec<Pair> {
    [
        cpu::pairs(),
        draws::pairs(),
        extensions::pairs(),
        graph::pairs(),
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
