//! The scenes: a folder for each family of rules.

pub mod exhibits;
mod images;
mod multipass;
mod passes;
mod shaders;
mod swapchain;

use crate::pair::Pair;

/// Enough for the rules that wait until something has recurred in ten frames.
const FRAMES: u32 = 14;

pub fn all() -> Vec<Pair> {
    [images::pairs(), multipass::pairs(), passes::pairs(), shaders::pairs(), swapchain::pairs()].concat()
}
