//! A set of GPUs.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use super::{GPUS, Gpu};

/// A set of GPUs, with one bit for each row of [`GPUS`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Targets(u64);

impl Targets {
    pub const NONE: Self = Self(0);

    pub fn all() -> Self {
        Self((1 << GPUS.len()) - 1)
    }

    /// What is judged when no target is set and the real GPU is neither an Adreno nor a Mali.
    pub fn fallback() -> Self {
        let names = ["adreno-650", "adreno-750", "mali-g52", "mali-g710", "mali-g925"];
        Self::all().filter(|gpu| names.contains(&gpu.name))
    }

    pub fn only(gpu: &Gpu) -> Self {
        Self::all().filter(|other| other.name == gpu.name)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = &'static Gpu> {
        self.rows().map(|row| &GPUS[row])
    }

    pub fn filter(self, mut keep: impl FnMut(&'static Gpu) -> bool) -> Self {
        Self(self.rows().filter(|&row| keep(&GPUS[row])).fold(0, |bits, row| bits | 1 << row))
    }

    pub fn adreno(self) -> Self {
        self.filter(|gpu| gpu.adreno().is_some())
    }

    pub fn mali(self) -> Self {
        self.filter(|gpu| gpu.mali().is_some())
    }

    pub fn names(self) -> Vec<String> {
        self.iter().map(|gpu| gpu.name.to_owned()).collect()
    }

    fn rows(self) -> impl Iterator<Item = usize> {
        (0..GPUS.len()).filter(move |row| self.0 >> row & 1 == 1)
    }
}

impl BitOr for Targets {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Targets {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for Targets {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Targets {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl fmt::Display for Targets {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.names().join(", "))
    }
}
