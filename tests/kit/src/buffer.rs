use ash::vk;

use crate::Gpu;

#[derive(Clone, Copy, Debug)]
pub struct Buffer {
    pub raw: vk::Buffer,
    pub memory: vk::DeviceMemory,
    pub size: u64,
}

impl Gpu {
    /// A host-visible buffer that holds `contents`.
    pub fn buffer<T: Copy>(&self, name: &str, usage: vk::BufferUsageFlags, contents: &[T]) -> Buffer {
        let buffer = self.empty_buffer(name, usage, size_of_val(contents) as u64);
        self.write_buffer(buffer, contents);
        buffer
    }

    /// Replaces all that an idle buffer holds, through a mapping.
    pub fn write_buffer<T: Copy>(&self, buffer: Buffer, contents: &[T]) {
        assert_eq!(size_of_val(contents) as u64, buffer.size);
        unsafe {
            let mapped = self.device.map_memory(buffer.memory, 0, buffer.size, vk::MemoryMapFlags::empty()).unwrap();
            mapped.cast::<T>().copy_from_nonoverlapping(contents.as_ptr(), contents.len());
            self.device.unmap_memory(buffer.memory);
        }
    }

    /// A host-visible buffer that has never been mapped.
    pub fn empty_buffer(&self, name: &str, usage: vk::BufferUsageFlags, size: u64) -> Buffer {
        let info = vk::BufferCreateInfo::default().size(size).usage(usage);
        unsafe {
            let raw = self.own(self.device.create_buffer(&info, None), ash::Device::destroy_buffer);
            let mappable = vk::MemoryPropertyFlags::HOST_VISIBLE | vk::MemoryPropertyFlags::HOST_COHERENT;
            let memory = self.allocate(self.device.get_buffer_memory_requirements(raw), mappable);
            self.device.bind_buffer_memory(raw, memory, 0).unwrap();
            self.name(raw, name);
            Buffer { raw, memory, size }
        }
    }

    /// The first `size` bytes of host-visible memory.
    pub fn read_memory(&self, memory: vk::DeviceMemory, size: u64) -> Vec<u8> {
        unsafe {
            let mapped = self.device.map_memory(memory, 0, size, vk::MemoryMapFlags::empty()).unwrap();
            let bytes = std::slice::from_raw_parts(mapped.cast::<u8>(), size as usize).to_vec();
            self.device.unmap_memory(memory);
            bytes
        }
    }
}
