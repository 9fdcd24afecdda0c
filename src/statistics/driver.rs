//! What the driver reports through `VK_EXT_device_memory_report`.
//!
//! Its callback comes on any thread, even inside a call that the layer makes. So this has a lock of its own, under which
//! nothing else is locked or called.

use std::collections::BTreeMap;

use ash::vk::{self, DeviceMemoryReportEventTypeEXT as Event};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::report::format::Count;

#[derive(Default)]
pub struct DriverMemory(Mutex<State>);

#[derive(Default)]
struct State {
    blocks: FxHashMap<u64, Block>,
    bytes: FxHashMap<vk::ObjectType, Count>,
}

struct Block {
    owner: vk::ObjectType,
    size: u64,
    /// Each import of a block has its id, and takes no further memory.
    references: u64,
}

impl DriverMemory {
    pub fn note(&self, event: Event, id: u64, owner: vk::ObjectType, size: u64) {
        let State { blocks, bytes } = &mut *self.0.lock();
        match (event, blocks.get_mut(&id)) {
            (Event::ALLOCATE | Event::IMPORT, Some(block)) => block.references += 1,
            (Event::ALLOCATE | Event::IMPORT, None) => {
                blocks.insert(id, Block { owner, size, references: 1 });
                bytes.entry(owner).or_default().add(size);
            }
            (Event::FREE | Event::UNIMPORT, Some(block)) if block.references > 1 => block.references -= 1,
            // The size in such an event is undefined.
            (Event::FREE | Event::UNIMPORT, Some(block)) => {
                bytes.entry(block.owner).or_default().remove(block.size);
                blocks.remove(&id);
            }
            _ => {}
        }
    }

    pub(super) fn to_report(&self) -> BTreeMap<String, Count> {
        self.0.lock().bytes.iter().map(|(owner, &bytes)| (format!("{owner:?}"), bytes)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_counts_once_until_its_last_reference_goes() {
        let driver = DriverMemory::default();
        let events = [Event::ALLOCATE, Event::IMPORT, Event::ALLOCATION_FAILED, Event::FREE, Event::UNIMPORT];
        let live = events.map(|event| {
            driver.note(event, 7, vk::ObjectType::IMAGE, 100);
            driver.to_report()["IMAGE"].live
        });
        assert_eq!(live, [100, 100, 100, 100, 0]);
    }
}
