//! An allocator for the instance, one for the device and one for their objects.

use std::ffi::c_void;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use serde_json::json;
use tilelint_kit::{Config, Instance, RGBA8, ash, shaders, vk};

use crate::raw;

#[derive(Default)]
struct Counts {
    made: AtomicI64,
    live: AtomicI64,
}

unsafe extern "system" fn allocate(
    counts: *mut c_void,
    size: usize,
    alignment: usize,
    _: vk::SystemAllocationScope,
) -> *mut c_void {
    let Counts { made, live } = unsafe { &*counts.cast() };
    [made, live].iter().for_each(|count| _ = count.fetch_add(1, Relaxed));
    unsafe { libc::memalign(alignment, size) }
}

unsafe extern "system" fn reallocate(
    counts: *mut c_void,
    old: *mut c_void,
    size: usize,
    alignment: usize,
    scope: vk::SystemAllocationScope,
) -> *mut c_void {
    unsafe { if old.is_null() { allocate(counts, size, alignment, scope) } else { libc::realloc(old, size) } }
}

unsafe extern "system" fn free(counts: *mut c_void, block: *mut c_void) {
    unsafe {
        (*counts.cast::<Counts>()).live.fetch_sub((!block.is_null()).into(), Relaxed);
        libc::free(block);
    }
}

unsafe extern "system" fn listen(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    _: *const vk::DebugUtilsMessengerCallbackDataEXT,
    _: *mut c_void,
) -> vk::Bool32 {
    vk::FALSE
}

/// Prints how many blocks each allocator gave, and how many it did not get back. The instance has no application info.
pub fn run() {
    let counts: [Counts; 3] = Default::default();
    let callbacks = counts.each_ref().map(|counts| vk::AllocationCallbacks {
        p_user_data: std::ptr::from_ref(counts).cast_mut().cast(),
        pfn_allocation: Some(allocate),
        pfn_reallocation: Some(reallocate),
        pfn_free: Some(free),
        ..Default::default()
    });
    let [of_instance, of_device, of_objects] = callbacks.each_ref().map(Some);
    let entry = Instance::new(&Config::default(), &mut []).entry.clone();
    unsafe {
        let extensions = [ash::ext::debug_utils::NAME.as_ptr()];
        let info = vk::InstanceCreateInfo::default().enabled_extension_names(&extensions);
        let instance = entry.create_instance(&info, of_instance).unwrap();
        let utils = ash::ext::debug_utils::Instance::new(&entry, &instance);
        let info = vk::DebugUtilsMessengerCreateInfoEXT::default().pfn_user_callback(Some(listen));
        let info = info.message_severity(vk::DebugUtilsMessageSeverityFlagsEXT::ERROR);
        let info = info.message_type(vk::DebugUtilsMessageTypeFlagsEXT::GENERAL);
        let messenger = utils.create_debug_utils_messenger(&info, of_objects).unwrap();
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        let info = vk::DeviceCreateInfo::default().queue_create_infos(&queues);
        let device =
            instance.create_device(instance.enumerate_physical_devices().unwrap()[0], &info, of_device).unwrap();
        create_and_destroy(&device, of_objects);
        device.destroy_device(of_device);
        utils.destroy_debug_utils_messenger(messenger, of_objects);
        instance.destroy_instance(of_instance);
    }
    let [instance, device, objects] =
        counts.map(|it| json!({"made": it.made.into_inner(), "live": it.live.into_inner()}));
    println!("{}", json!({"instance": instance, "device": device, "objects": objects}));
}

/// Creates and destroys one object for each kind of hook.
unsafe fn create_and_destroy(device: &ash::Device, allocator: Option<&vk::AllocationCallbacks>) {
    macro_rules! each {
        ($($create:ident $destroy:ident $info:expr;)+) => {
            $(unsafe { device.$destroy(device.$create(&$info, allocator).unwrap(), allocator) };)+
        };
    }
    let image = vk::ImageCreateInfo { format: RGBA8, mip_levels: 1, array_layers: 1, ..Default::default() };
    let image = image.extent(vk::Extent2D { width: 1, height: 1 }.into()).samples(vk::SampleCountFlags::TYPE_1);
    let code = raw::words(shaders::FILL_FRAG);
    each! {
        create_image destroy_image image.usage(vk::ImageUsageFlags::SAMPLED);
        create_buffer destroy_buffer vk::BufferCreateInfo::default().size(4).usage(vk::BufferUsageFlags::INDEX_BUFFER);
        allocate_memory free_memory vk::MemoryAllocateInfo::default().allocation_size(4);
        create_shader_module destroy_shader_module vk::ShaderModuleCreateInfo::default().code(&code);
        create_command_pool destroy_command_pool Default::default();
        create_pipeline_cache destroy_pipeline_cache Default::default();
        create_event destroy_event Default::default();
    }
}
