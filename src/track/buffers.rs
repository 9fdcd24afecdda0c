//! Buffers, device memory and its mappings.

use std::sync::Arc;

use ash::vk::{self, Handle};
use rustc_hash::FxHashMap;

use super::{Event, Observer, Shape, Subject, Tracker};
use crate::model::{BufferInfo, BufferWrite, MemoryInfo};

pub struct Buffer {
    pub subject: Arc<Subject>,
    pub info: BufferInfo,
    /// With the offset. A sparse buffer has none.
    pub memory: Option<(vk::DeviceMemory, u64)>,
}

pub struct Memory {
    pub info: MemoryInfo,
    pub mapping: Mapping,
    /// How often the application has mapped it.
    pub times_mapped: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mapping {
    Unmapped,
    /// The application is inside a call that maps or unmaps it.
    Changing,
    Mapped {
        offset: u64,
        size: u64,
        address: usize,
    },
}

/// A transfer wrote to a buffer.
pub struct BufferWritten<'a> {
    pub write: &'a BufferWrite,
    pub destination: &'a Buffer,
    /// If it was a buffer.
    pub source: Option<&'a Buffer>,
    /// To look up their memory.
    pub buffers: &'a Buffers,
}

#[derive(Default)]
pub struct Buffers {
    buffers: FxHashMap<vk::Buffer, Buffer>,
    memories: FxHashMap<vk::DeviceMemory, Memory>,
}

impl Tracker {
    pub fn destroy_buffer(&mut self, handle: vk::Buffer, observer: &mut dyn Observer) {
        self.rewrites.forget();
        if let Some(buffer) = self.buffers.buffers.remove(&handle) {
            self.emit(Event::Destroyed(&buffer.subject), observer);
        }
    }
}

impl Buffers {
    pub fn create(&mut self, handle: vk::Buffer, info: BufferInfo) {
        let subject = Subject::new(handle.as_raw(), Shape::Buffer { size: info.size });
        self.buffers.insert(handle, Buffer { subject, info, memory: None });
    }

    pub fn bind(&mut self, handle: vk::Buffer, memory: vk::DeviceMemory, offset: u64) {
        self.buffers.entry(handle).and_modify(|buffer| buffer.memory = Some((memory, offset)));
    }

    pub fn get(&self, handle: vk::Buffer) -> Option<&Buffer> {
        self.buffers.get(&handle)
    }

    pub fn memory(&self, handle: vk::DeviceMemory) -> Option<&Memory> {
        self.memories.get(&handle)
    }

    pub fn memory_of(&self, buffer: &Buffer) -> Option<&Memory> {
        self.memory(buffer.memory?.0)
    }

    pub fn allocate(&mut self, handle: vk::DeviceMemory, info: MemoryInfo) {
        self.memories.insert(handle, Memory { info, mapping: Mapping::Unmapped, times_mapped: 0 });
    }

    pub fn free(&mut self, handle: vk::DeviceMemory) {
        self.memories.remove(&handle);
    }

    /// A mapping's size may be `WHOLE_SIZE`. Returns the one that it replaces.
    pub fn set_mapping(&mut self, handle: vk::DeviceMemory, mut mapping: Mapping) -> Option<Mapping> {
        let memory = self.memories.get_mut(&handle)?;
        if let Mapping::Mapped { offset, size, .. } = &mut mapping {
            *size = memory.info.size.saturating_sub(*offset).min(*size);
            memory.times_mapped += 1;
        }
        Some(std::mem::replace(&mut memory.mapping, mapping))
    }
}
