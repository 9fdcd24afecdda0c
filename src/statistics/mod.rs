//! Counts of a device's objects and memory. No rule reads them, so they stay outside the tracker and its lock.

mod driver;
mod memory;
pub mod unknown_structs;

use std::sync::Arc;

use ash::vk;
use rustc_hash::FxHashMap;

pub use driver::DriverMemory;
pub use memory::{Memory, Resource};

use crate::report::format::{Count, Report};

/// The name of a handle type, such as `VkImage`.
pub type Kind = &'static str;

#[derive(Default)]
pub struct Statistics {
    pub memory: Memory,
    driver: Option<Arc<DriverMemory>>,
    notes: Vec<String>,
    objects: FxHashMap<Kind, Count>,
    /// How many objects each pool holds, by their kind and the pool's handle.
    children: FxHashMap<(Kind, u64), u64>,
}

impl Statistics {
    /// The error is a note on why the driver does not report.
    pub fn new(memory: &vk::PhysicalDeviceMemoryProperties, driver: Result<Option<Arc<DriverMemory>>, String>) -> Self {
        let (driver, notes) = driver.map_or_else(|note| (None, vec![note]), |driver| (driver, Vec::new()));
        Self { memory: Memory::new(memory), driver, notes, ..Self::default() }
    }

    pub fn create(&mut self, kind: Kind, count: u64) {
        self.objects.entry(kind).or_default().add(count);
    }

    pub fn destroy(&mut self, kind: Kind, count: u64) {
        self.objects.entry(kind).and_modify(|known| known.remove(count));
    }

    pub fn allocate(&mut self, kind: Kind, pool: u64, count: u64) {
        *self.children.entry((kind, pool)).or_default() += count;
        self.create(kind, count);
    }

    pub fn free(&mut self, kind: Kind, pool: u64, count: u64) {
        self.children.entry((kind, pool)).and_modify(|children| *children = children.saturating_sub(count));
        self.destroy(kind, count);
    }

    pub fn free_all(&mut self, kind: Kind, pool: u64) {
        let count = self.children.remove(&(kind, pool)).unwrap_or(0);
        self.destroy(kind, count);
    }

    pub fn add_to(&self, report: &mut Report) {
        report.objects = self.objects.iter().map(|(&kind, &count)| (kind.into(), count)).collect();
        report.memory = self.memory.to_report();
        report.memory.driver = self.driver.as_ref().map(|driver| driver.to_report());
        report.notes.extend_from_slice(&self.notes);
    }
}
