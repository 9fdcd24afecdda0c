//! Two passes with the same name and the same image, whose stores need different fixes.

use tilelint_kit::Config;

use super::parts::*;

pub const NAME: &str = "look-alikes";
/// What each of the two passes stores.
pub const SAMPLES: u64 = 4 * IMAGE;

/// A shader reads the first store, and nothing reads the second.
pub fn play() {
    let gpu = &Gpu::new(Config::default());
    let (samples, target) = (gpu.image(color("samples").samples(4)), gpu.image(color("target")));
    let scene = DrawPass::new(gpu, "scene", &[shown(samples)]);
    show_passes(gpu, &[target], &[&scene, &DrawPass::sampling(gpu, "resolve", samples, shown(target)), &scene]);
}
