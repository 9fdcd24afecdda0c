//! Reads host-visible memory for the tracker, which checks the bounds and holds its lock meanwhile.

use std::{mem, ptr};

use ash::vk;
use tilelint_core::track::HostMemory;

pub struct Reader {
    device: vk::Device,
    map: vk::PFN_vkMapMemory,
    unmap: vk::PFN_vkUnmapMemory,
}

impl Reader {
    pub unsafe fn load(device: vk::Device, get: vk::PFN_vkGetDeviceProcAddr) -> Option<Self> {
        // SAFETY: the device is alive, and each field has the type of the command that it is loaded from.
        unsafe {
            let map = mem::transmute_copy(&get(device, c"vkMapMemory".as_ptr())?);
            Some(Self { device, map, unmap: mem::transmute_copy(&get(device, c"vkUnmapMemory".as_ptr())?) })
        }
    }
}

impl HostMemory for Reader {
    fn read_mapped(&self, address: usize, into: &mut [u8]) {
        // SAFETY: the range lies in a mapping, whose unmap or free would first have to take the tracker's lock. Any
        // bytes are valid, so a write by the application meanwhile spoils no more than a count.
        unsafe { ptr::copy_nonoverlapping(ptr::with_exposed_provenance(address), into.as_mut_ptr(), into.len()) };
    }

    fn read_unmapped(&self, memory: vk::DeviceMemory, offset: u64, into: &mut [u8]) -> bool {
        let mut data = ptr::null_mut();
        // SAFETY: the range lies in host-visible memory that is not mapped, and the application's map or free would
        // first have to take the tracker's lock.
        unsafe {
            let result = (self.map)(self.device, memory, offset, into.len() as u64, Default::default(), &mut data);
            if result == vk::Result::SUCCESS {
                self.read_mapped(data.expose_provenance(), into);
                (self.unmap)(self.device, memory);
            }
            result == vk::Result::SUCCESS
        }
    }
}
