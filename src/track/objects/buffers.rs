//! Buffers, device memory and its mappings.

use std::sync::Arc;

use ash::vk::{self, Handle};
use rustc_hash::FxHashMap;

use super::watched::Watched;
use super::{BufferContents, MemoryRange, Subject, SubjectKind};
use crate::model::{BufferInfo, BufferWrite, MemoryInfo};

pub struct Buffer {
    pub subject: Arc<Subject>,
    pub info: BufferInfo,
    /// The memory that it is bound to, and the offset. A sparse buffer has none.
    pub memory: Option<(vk::DeviceMemory, u64)>,
    /// Another buffer or an image has been bound to some of the same memory.
    pub(crate) is_aliased: bool,
    pub(crate) written: BufferContents,
}

impl Buffer {
    pub(crate) fn placement(&self) -> Option<MemoryRange> {
        self.memory.map(|(memory, offset)| MemoryRange::new(memory, offset, self.info.size))
    }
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
    /// The source, if that was a buffer.
    pub source: Option<&'a Buffer>,
    /// To look up their memory.
    pub buffers: &'a Buffers,
}

/// The layer's way into host-visible memory. It is called under the tracker's lock, with ranges that are in bounds.
pub trait HostMemory: Send {
    fn read_mapped(&self, address: usize, into: &mut [u8]);
    /// Maps the range for the moment. Returns whether that worked.
    fn read_unmapped(&self, memory: vk::DeviceMemory, offset: u64, into: &mut [u8]) -> bool;
}

#[derive(Default)]
pub struct Buffers {
    pub host: Option<Box<dyn HostMemory>>,
    pub(crate) buffers: FxHashMap<vk::Buffer, Buffer>,
    pub(crate) watched: Watched<vk::Buffer>,
    memories: FxHashMap<vk::DeviceMemory, Memory>,
}

impl Buffers {
    pub(crate) fn create(&mut self, handle: vk::Buffer, info: BufferInfo, tick: u64) {
        let subject = Subject::new(handle.as_raw(), SubjectKind::Buffer { size: info.size });
        let written = BufferContents::default();
        self.buffers.insert(handle, Buffer { subject, info, memory: None, is_aliased: false, written });
        if info.is_gpu_writable() {
            self.watched.add(handle, tick);
        }
    }

    pub(crate) fn remove(&mut self, handle: vk::Buffer) -> Option<Buffer> {
        self.watched.remove(handle);
        self.buffers.remove(&handle)
    }

    /// Returns the memory that it then takes.
    pub(crate) fn bind(&mut self, handle: vk::Buffer, memory: vk::DeviceMemory, offset: u64) -> Option<MemoryRange> {
        let buffer = self.buffers.get_mut(&handle)?;
        buffer.memory = Some((memory, offset));
        buffer.placement()
    }

    pub(super) fn note_aliased(&mut self, handle: vk::Buffer) {
        self.buffers.entry(handle).and_modify(|buffer| buffer.is_aliased = true);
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

    /// Copies from the buffer's memory, if all of the range can be reached. Only memory that the application has mapped
    /// itself is read.
    pub(crate) fn read_memory(&self, buffer: &Buffer, start: u64, into: &mut [u8]) -> Option<()> {
        let (host, (handle, base)) = (self.host.as_ref()?, buffer.memory?);
        let memory = self.memory(handle).filter(|memory| memory.times_mapped > 0 && !memory.info.is_shared)?;
        let length = Some(into.len() as u64).filter(|&length| length > 0)?;
        let fits = |start: u64, size: u64| start.checked_add(length).is_some_and(|end| end <= size);
        let at = base.checked_add(start).filter(|&at| fits(start, buffer.info.size) && fits(at, memory.info.size))?;
        match memory.mapping {
            Mapping::Mapped { offset, size, address } => {
                let within = at.checked_sub(offset).filter(|&within| fits(within, size))?;
                host.read_mapped(address.checked_add(within.try_into().ok()?)?, into);
                Some(())
            }
            Mapping::Unmapped => host.read_unmapped(handle, at, into).then_some(()),
            Mapping::Changing => None,
        }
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
