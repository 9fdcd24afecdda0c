//! The null driver's memory. A mapping is a heap block of just its size, so valgrind sees any read that strays from
//! it or comes too late.

use std::collections::BTreeMap;
use std::sync::Mutex;

use ash::vk;

use super::{Unread, objects};
use crate::loader::hooks;

/// Images take no real memory.
const IMAGE_BYTES: u64 = 1 << 20;

/// Memory, or a buffer.
#[derive(Default)]
struct Block {
    size: u64,
    /// Empty until it is mapped.
    contents: Vec<u8>,
    /// The offset and the bytes of the current mapping.
    mapping: Option<(usize, Box<[u8]>)>,
}

static OBJECTS: Mutex<BTreeMap<u64, Box<Block>>> = Mutex::new(BTreeMap::new());

pub unsafe fn command(name: &str) -> vk::PFN_vkVoidFunction {
    hooks! { name;
        "vkAllocateMemory" => allocate,
        "vkCreateBuffer" => create_buffer,
        "vkFreeMemory" | "vkDestroyBuffer" => destroy,
        "vkGetBufferMemoryRequirements" => get_buffer_needs,
        "vkGetImageMemoryRequirements" => get_image_needs,
        "vkGetImageSubresourceLayout" => get_layout,
        "vkMapMemory" => map,
        "vkUnmapMemory" => unmap,
    }
}

unsafe fn add(size: u64, out: *mut u64) -> vk::Result {
    *out = objects::fresh();
    OBJECTS.lock().unwrap().insert(*out, Box::new(Block { size, ..Block::default() }));
    vk::Result::SUCCESS
}

unsafe extern "system" fn allocate(_: Unread, info: &vk::MemoryAllocateInfo, _: Unread, out: *mut u64) -> vk::Result {
    add(info.allocation_size, out)
}

unsafe extern "system" fn create_buffer(
    _: Unread,
    info: &vk::BufferCreateInfo,
    _: Unread,
    out: *mut u64,
) -> vk::Result {
    add(info.size, out)
}

extern "system" fn destroy(device: Unread, handle: u64) {
    OBJECTS.lock().unwrap().remove(&handle);
    objects::destroy(device, handle);
}

extern "system" fn get_buffer_needs(_: Unread, buffer: u64, out: &mut vk::MemoryRequirements) {
    *out = vk::MemoryRequirements { size: OBJECTS.lock().unwrap()[&buffer].size, alignment: 4, memory_type_bits: 1 };
}

extern "system" fn get_image_needs(_: Unread, _: vk::Image, out: &mut vk::MemoryRequirements) {
    *out = vk::MemoryRequirements { size: IMAGE_BYTES, alignment: 4, memory_type_bits: 1 };
}

extern "system" fn get_layout(_: Unread, _: vk::Image, _: Unread, out: &mut vk::SubresourceLayout) {
    *out = vk::SubresourceLayout::default().size(IMAGE_BYTES).row_pitch(256);
}

/// A range that is out of bounds, or memory that is already mapped, ends the process.
unsafe extern "system" fn map(_: Unread, handle: u64, offset: u64, size: u64, _: u32, out: *mut *mut u8) -> vk::Result {
    let mut objects = OBJECTS.lock().unwrap();
    let memory = objects.get_mut(&handle).unwrap();
    assert!(memory.mapping.is_none(), "the memory is already mapped");
    if memory.contents.is_empty() {
        memory.contents = vec![0; memory.size as usize];
    }
    let end = if size == vk::WHOLE_SIZE { memory.size } else { offset + size };
    let mapping = (offset as usize, memory.contents[offset as usize..end as usize].into());
    *out = memory.mapping.insert(mapping).1.as_mut_ptr();
    vk::Result::SUCCESS
}

extern "system" fn unmap(_: Unread, handle: u64) {
    let mut objects = OBJECTS.lock().unwrap();
    let memory = objects.get_mut(&handle).unwrap();
    let (offset, mapped) = memory.mapping.take().unwrap();
    memory.contents[offset..][..mapped.len()].copy_from_slice(&mapped);
}
