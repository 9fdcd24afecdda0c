//! Commands and structs that are newer than `ash`'s headers.

use std::ffi::{CStr, c_void};
use std::ptr;

use ash::vk;

use crate::{Commands, Gpu, Image};

/// A struct whose members after `pNext` are `T`, which is one member or is `repr(C)`.
#[repr(C)]
pub struct Tagged<T> {
    header: vk::BaseOutStructure<'static>,
    pub members: T,
}

impl<T> Tagged<T> {
    pub fn new(structure_type: i32, members: T) -> Self {
        let s_type = vk::StructureType::from_raw(structure_type);
        Self { header: vk::BaseOutStructure { s_type, ..Default::default() }, members }
    }
}

unsafe impl<T> vk::ExtendsPresentInfoKHR for Tagged<T> {}

impl Gpu {
    /// # Safety
    /// `F` must be the command's type.
    pub unsafe fn command<F>(&self, name: &CStr) -> F {
        let found = unsafe { self.instance.raw.get_device_proc_addr(self.device.handle(), name.as_ptr()) };
        unsafe { std::mem::transmute_copy(&found.unwrap_or_else(|| panic!("the device lacks {name:?}"))) }
    }

    /// From the heap of `VK_QCOM_tile_memory_heap`.
    pub fn tile_memory(&self, size: u64) -> vk::DeviceMemory {
        let memory = unsafe { self.instance.raw.get_physical_device_memory_properties(self.physical) };
        let is_on_tile = |it: &vk::MemoryType| memory.memory_heaps[it.heap_index as usize].flags.as_raw() & 1 << 3 != 0;
        let index = memory.memory_types_as_slice().iter().position(is_on_tile).expect("there is no tile memory");
        self.allocate(vk::MemoryRequirements { size, alignment: 1, memory_type_bits: 1 << index }, Default::default())
    }

    /// Makes a descriptor of `VK_EXT_descriptor_heap` for all of an image.
    pub fn write_heap_descriptor(&self, image: Image, format: vk::Format, kind: vk::DescriptorType) {
        #[repr(C)]
        struct Two<A, B>(A, B);
        type Write =
            unsafe extern "system" fn(vk::Device, u32, *const c_void, *const Two<*mut u8, usize>) -> vk::Result;

        let view = vk::ImageViewCreateInfo::default().image(image.raw).view_type(vk::ImageViewType::TYPE_2D);
        let view = view.format(format).subresource_range(image.range);
        let picture = Tagged::new(1_000_135_001, Two(&view, vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL));
        let resource = Tagged::new(1_000_135_002, Two(kind, &picture));
        let mut bytes = [0; 64];
        let place = Two(bytes.as_mut_ptr(), bytes.len());
        let write: Write = unsafe { self.command(c"vkWriteResourceDescriptorsEXT") };
        unsafe { write(self.device.handle(), 1, ptr::from_ref(&resource).cast(), &place) }.result().unwrap();
    }
}

impl Commands<'_> {
    /// Records a command whose one argument is a struct.
    pub fn with_info<T>(&self, name: &CStr, info: &T) {
        unsafe { self.gpu.command::<unsafe extern "system" fn(vk::CommandBuffer, *const T)>(name)(self.raw, info) };
    }

    pub fn bind_tile_memory(&self, memory: vk::DeviceMemory) {
        self.with_info(c"vkCmdBindTileMemoryQCOM", &Tagged::new(1_000_547_003, memory));
    }
}
