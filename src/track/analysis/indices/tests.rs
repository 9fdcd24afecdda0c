use std::sync::Arc;

use ash::vk::Handle;
use parking_lot::Mutex;

use super::*;
use crate::model::{BufferInfo, MemoryInfo};
use crate::track::objects::HostMemory;

/// Memory whose addresses are its offsets, and the number of reads. A read out of bounds panics.
#[derive(Clone)]
struct Fake(Arc<Mutex<(Vec<u8>, u32)>>);

impl HostMemory for Fake {
    fn read_mapped(&self, address: usize, into: &mut [u8]) {
        let (bytes, reads) = &mut *self.0.lock();
        into.copy_from_slice(&bytes[address..][..into.len()]);
        *reads += 1;
    }

    fn read_unmapped(&self, _: vk::DeviceMemory, offset: u64, into: &mut [u8]) -> bool {
        self.read_mapped(offset as usize, into);
        true
    }
}

struct Device {
    fake: Fake,
    buffers: Buffers,
    indices: Indices,
    tick: u64,
}

impl Device {
    /// Buffer 1 is bytes 16 to 80 of memory that counts from 0 to 99. Buffer 2 is out of the host's reach.
    fn new(mapped: std::ops::Range<u64>) -> Self {
        let fake = Fake(Arc::new(Mutex::new(((0..100).collect(), 0))));
        let (mut buffers, memory) = (Buffers::default(), Handle::from_raw(1));
        buffers.host = Some(Box::new(fake.clone()));
        buffers.allocate(memory, MemoryInfo { size: 100, ..Default::default() });
        for handle in [1, 2] {
            buffers.create(
                Handle::from_raw(handle),
                BufferInfo { size: 64, usage: vk::BufferUsageFlags::INDEX_BUFFER },
                0,
            );
        }
        buffers.bind(Handle::from_raw(1), memory, 16);
        let (offset, size) = (mapped.start, mapped.end - mapped.start);
        buffers.set_mapping(memory, Mapping::Mapped { offset, size, address: offset as usize });
        Self { fake, buffers, indices: Indices::default(), tick: 1 }
    }

    /// Draws for one frame.
    fn highest(&mut self, buffer: u64, offset: u64, count: u32) -> Option<u32> {
        let range = IndexRange { buffer: Handle::from_raw(buffer), offset, count, index_bytes: 1, restarts: false };
        let facts = self.indices.draw(range, &self.buffers, self.tick, |_, _, _| ());
        self.indices.end_frame(self.tick).for_each(drop);
        self.tick += 1;
        Some(facts?.highest)
    }

    fn write(&mut self, source: BufferSource, offset: u64, size: u64) {
        let write = BufferWrite { source, destination: Handle::from_raw(2), offset, size };
        self.indices.write(&write, &[200; 8], &mut self.buffers, self.tick);
    }
}

#[test]
fn nothing_is_read_outside_the_mapping_or_the_buffer_or_during_an_unmap() {
    let mut device = Device::new(20..60);
    assert_eq!([(4, 40), (3, 4), (4, 41)].map(|(at, count)| device.highest(1, at, count)), [Some(59), None, None]);
    let mut device = Device::new(0..vk::WHOLE_SIZE);
    let ranges = [(0, 64), (1, 64), (u64::MAX, 2), (0, u32::MAX)];
    assert_eq!(ranges.map(|(at, count)| device.highest(1, at, count)), [Some(79), None, None, None]);
    device.buffers.set_mapping(Handle::from_raw(1), Mapping::Changing);
    assert_eq!(device.highest(1, 0, 8), None);
    device.buffers.free(Handle::from_raw(1));
    assert_eq!(device.highest(1, 0, 9), None);
}

#[test]
fn a_mapped_range_is_read_ever_more_seldom_and_a_change_is_still_seen() {
    let mut device = Device::new(0..100);
    (0..100).for_each(|_| assert_eq!(device.highest(1, 0, 4), Some(19)));
    assert_eq!(device.fake.0.lock().1, 7);
    device.fake.0.lock().0[16] = 99;
    assert_eq!((0..30).map(|_| device.highest(1, 0, 4)).last(), Some(Some(99)));
}

#[test]
fn transfers_are_followed_and_what_they_leave_unknown_is_not_judged() {
    let mut device = Device::new(0..100);
    device.write(BufferSource::Buffer(Handle::from_raw(1), 4), 0, 8);
    device.write(BufferSource::Buffer(Handle::from_raw(1), 40), 8, 8);
    device.fake.0.lock().0.fill(0);
    assert_eq!([8, 12, 17].map(|count| device.highest(2, 0, count)), [Some(27), Some(59), None]);
    device.write(BufferSource::Inline(0), 4, 2);
    assert_eq!(device.highest(2, 0, 8), Some(200));
    device.write(BufferSource::Fill, 4, vk::WHOLE_SIZE);
    assert_eq!((device.highest(2, 0, 8), device.indices.kept_bytes), (None, 0));
}

#[test]
fn reads_stop_at_the_budget_and_resume() {
    let mut device = Device::new(0..100);
    device.indices.scanned.0 = SCAN_BUDGET.1;
    assert_eq!([(); 2].map(|()| device.highest(1, 0, 4)), [None, Some(19)]);
}

#[test]
fn restart_values_count_only_while_restart_is_on() {
    let bytes = [5u16, 6, 7, !0, 7, 9].map(u16::to_le_bytes).concat();
    let facts = IndexFacts { count: 5, restarts: 1, repeats: 0, highest: 9, span: 5, distinct: 4, shaded: 4 };
    assert_eq!(IndexFacts::of(&bytes, 2, true), facts);
    let facts = IndexFacts { count: 6, restarts: 0, repeats: 0, highest: 65535, span: 65531, distinct: 5, shaded: 5 };
    assert_eq!(IndexFacts::of(&bytes, 2, false), facts);
}
