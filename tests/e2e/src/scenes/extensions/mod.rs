//! Scenes about extensions. Those that lavapipe lacks run on the null driver.

mod layouts;
mod merging;
mod resolves;
mod rotation;
mod single_sampled;
mod tile_memory;
mod unseen;

use tilelint_kit::Gpu;

use super::passes::stage::{self, IMAGE};
use crate::pair::{Api, DYNAMIC1, DYNAMIC2, IMAGELESS, PASS2, Pair, Side};

/// The APIs whose structs have a `pNext`.
const EXTENSIBLE: &[Api] = &[PASS2, IMAGELESS, DYNAMIC1, DYNAMIC2];

pub fn pairs() -> Vec<Pair> {
    [
        layouts::pairs(),
        merging::pairs(),
        resolves::pairs(),
        rotation::pairs(),
        single_sampled::pairs(),
        tile_memory::pairs(),
        unseen::pairs(),
    ]
    .concat()
}

/// In the hit, one whole store of "target" goes unread.
fn unread(reason: &'static str, scene: impl Fn(&Gpu, Side) + Send + Sync + 'static) -> Pair {
    stage::pair("store-never-read", reason, scene).about("target").wastes(IMAGE)
}
