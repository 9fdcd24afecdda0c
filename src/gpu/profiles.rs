//! One row for each GPU. `docs/targets.md` says where the figures come from.

#[derive(Debug)]
pub struct Gpu {
    pub name: &'static str,
    pub architecture: Architecture,
}

#[derive(Debug)]
pub enum Architecture {
    Adreno(Adreno),
    Mali(Mali),
}

#[derive(Debug)]
pub struct Adreno {
    pub model: u32,
    pub tile_memory_kib: u32,
    /// Width and height, like `largest_bin`.
    pub bin_alignment: (u32, u32),
    pub largest_bin: (u32, u32),
}

#[derive(Debug)]
pub struct Mali {
    /// The number after the G. From 310 on, its last two digits give the year's line-up.
    pub model: u32,
    pub generation: MaliGeneration,
    /// Colour bits a pixel that fit before tiles shrink.
    pub tile_bits: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MaliGeneration {
    Bifrost,
    Valhall,
    Fifth,
}

use MaliGeneration::{Bifrost, Fifth, Valhall};

pub static GPUS: &[Gpu] = &[
    adreno("adreno-610", 610, 132, (32, 16), (1024, 1008)),
    adreno("adreno-618", 618, 512, (32, 32), (1024, 1008)),
    adreno("adreno-630", 630, 1024, (32, 16), (1024, 1008)),
    adreno("adreno-640", 640, 1024, (32, 16), (1024, 1008)),
    adreno("adreno-650", 650, 1152, (96, 16), (1024, 1008)),
    adreno("adreno-660", 660, 1536, (96, 16), (1024, 1008)),
    adreno("adreno-730", 730, 2048, (64, 32), (1728, 1728)),
    adreno("adreno-740", 740, 3072, (96, 32), (1728, 1728)),
    adreno("adreno-750", 750, 2784, (96, 32), (1728, 1728)),
    mali("mali-g71", 71, Bifrost, 128),
    mali("mali-g52", 52, Bifrost, 256),
    mali("mali-g72", 72, Bifrost, 256),
    mali("mali-g76", 76, Bifrost, 256),
    mali("mali-g57", 57, Valhall, 256),
    mali("mali-g77", 77, Valhall, 256),
    mali("mali-g78", 78, Valhall, 256),
    mali("mali-g610", 610, Valhall, 512),
    mali("mali-g710", 710, Valhall, 512),
    mali("mali-g715", 715, Valhall, 512),
    mali("mali-g720", 720, Fifth, 512),
    mali("mali-g725", 725, Fifth, 256),
    mali("mali-g925", 925, Fifth, 256),
];

const fn adreno(
    name: &'static str,
    model: u32,
    tile_memory_kib: u32,
    bin_alignment: (u32, u32),
    largest_bin: (u32, u32),
) -> Gpu {
    Gpu { name, architecture: Architecture::Adreno(Adreno { model, tile_memory_kib, bin_alignment, largest_bin }) }
}

const fn mali(name: &'static str, model: u32, generation: MaliGeneration, tile_bits: u32) -> Gpu {
    Gpu { name, architecture: Architecture::Mali(Mali { model, generation, tile_bits }) }
}

impl Mali {
    /// Before the fifth generation, 2× multisampling runs as 4×.
    pub fn samples_on_tile(&self, samples: u32) -> u32 {
        if samples == 2 && self.generation < Fifth { 4 } else { samples }
    }
}

impl Gpu {
    pub fn adreno(&self) -> Option<&Adreno> {
        match &self.architecture {
            Architecture::Adreno(adreno) => Some(adreno),
            Architecture::Mali(_) => None,
        }
    }

    pub fn mali(&self) -> Option<&Mali> {
        match &self.architecture {
            Architecture::Mali(mali) => Some(mali),
            Architecture::Adreno(_) => None,
        }
    }
}
