mod commands;
mod descriptors;
mod device;
mod memory;
mod pipelines;

use crate::pair::Pair;

pub fn pairs() -> Vec<Pair> {
    [commands::pairs(), descriptors::pairs(), device::pairs(), memory::pairs(), pipelines::pairs()].concat()
}
