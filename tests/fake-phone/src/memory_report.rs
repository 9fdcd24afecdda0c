//! `VK_EXT_device_memory_report`, for a driver that allocates a block for the device and one for each sampler.

use std::sync::Mutex;

use ash::vk::{self, DeviceMemoryReportEventTypeEXT as Event, Handle, ObjectType};

use crate::chain;
use crate::config::CONFIG;
use crate::loader::{down, hooks};

const BLOCK_SIZE: u64 = 4096;

/// The callback and its data. One device at a time is enough for the tests.
static LISTENER: Mutex<(vk::PFN_vkDeviceMemoryReportCallbackEXT, usize)> = Mutex::new((None, 0));

pub unsafe fn hook(name: &str) -> vk::PFN_vkVoidFunction {
    let hook = hooks! { name;
        "vkCreateSampler" => create_sampler,
        "vkDestroySampler" => destroy_sampler,
        "vkDestroyDevice" => destroy_device,
    };
    hook.filter(|_| CONFIG.extensions)
}

/// Reports only if the extension, its feature and a callback are all there.
pub unsafe fn listen(info: &vk::DeviceCreateInfo) {
    let is_named = (0..info.enabled_extension_count as usize).any(|index| {
        std::ffi::CStr::from_ptr(*info.pp_enabled_extension_names.add(index)) == ash::ext::device_memory_report::NAME
    });
    let features = chain::find::<vk::PhysicalDeviceDeviceMemoryReportFeaturesEXT>(info.p_next);
    let is_on = is_named && features.is_some_and(|features| features.device_memory_report == vk::TRUE);
    let listener = chain::find::<vk::DeviceDeviceMemoryReportCreateInfoEXT>(info.p_next).filter(|_| is_on);
    *LISTENER.lock().unwrap() = listener.map_or((None, 0), |it| (it.pfn_user_callback, it.p_user_data as usize));
    report(Event::ALLOCATE, ObjectType::DEVICE, 1);
}

/// Calls the callback from another thread, while the application's call waits.
fn report(event: Event, owner: ObjectType, id: u64) {
    let (Some(callback), data) = *LISTENER.lock().unwrap() else { return };
    let size = if event == Event::ALLOCATE { BLOCK_SIZE } else { u64::MAX };
    let call = move || {
        let event = vk::DeviceMemoryReportCallbackDataEXT {
            ty: event,
            object_type: owner,
            memory_object_id: id,
            size,
            ..Default::default()
        };
        unsafe { callback(&event, data as _) };
    };
    std::thread::spawn(call).join().unwrap();
}

unsafe extern "system" fn create_sampler(
    device: vk::Device,
    info: &vk::SamplerCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    sampler: &mut vk::Sampler,
) -> vk::Result {
    let result = down!(PFN_vkCreateSampler(device, info, allocator, sampler));
    report(Event::ALLOCATE, ObjectType::SAMPLER, sampler.as_raw());
    result
}

unsafe extern "system" fn destroy_sampler(
    device: vk::Device,
    sampler: vk::Sampler,
    allocator: *const vk::AllocationCallbacks,
) {
    report(Event::FREE, ObjectType::SAMPLER, sampler.as_raw());
    down!(PFN_vkDestroySampler(device, sampler, allocator));
}

unsafe extern "system" fn destroy_device(device: vk::Device, allocator: *const vk::AllocationCallbacks) {
    down!(PFN_vkDestroyDevice(device, allocator));
    report(Event::FREE, ObjectType::DEVICE, 1);
}
