//! Kinds of memory and of images that lavapipe lacks.

use std::collections::BTreeSet;
use std::sync::Mutex;

use ash::vk;

use crate::config::CONFIG;
use crate::loader::{down, hooks};
use crate::{chain, samples};

/// lavapipe has one memory type; the lazy one follows it and is served from it.
const LAZY_TYPE: u32 = 1;

static TRANSIENT_IMAGES: Mutex<BTreeSet<vk::Image>> = Mutex::new(BTreeSet::new());

pub unsafe fn hook(name: &str) -> vk::PFN_vkVoidFunction {
    let lazy_memory = hooks! { name;
        "vkGetImageMemoryRequirements" => get_requirements,
        "vkGetImageMemoryRequirements2" | "vkGetImageMemoryRequirements2KHR" => get_requirements2,
        "vkAllocateMemory" => allocate_memory,
    };
    let creation = hooks! { name;
        "vkGetPhysicalDeviceMemoryProperties" => get_memory_properties,
        "vkGetPhysicalDeviceMemoryProperties2" | "vkGetPhysicalDeviceMemoryProperties2KHR" => get_memory_properties2,
        "vkCreateImage" => create_image,
        "vkCreateImageView" => create_view,
    };
    // lavapipe takes no notice of the usage bits themselves, but validation wants the format to allow them.
    let usages = hooks! { name;
        "vkGetPhysicalDeviceFormatProperties" => get_format_properties,
        "vkGetPhysicalDeviceFormatProperties2" | "vkGetPhysicalDeviceFormatProperties2KHR" => get_format_properties2,
    };
    lazy_memory.filter(|_| CONFIG.lazy_memory).or(usages.filter(|_| CONFIG.extensions)).or(creation)
}

fn change_types(memory: &mut vk::PhysicalDeviceMemoryProperties) {
    if CONFIG.uncached {
        memory.memory_types[0].property_flags &= !vk::MemoryPropertyFlags::HOST_CACHED;
    }
    if CONFIG.tile_memory {
        let flags = vk::MemoryHeapFlags::DEVICE_LOCAL | vk::MemoryHeapFlags::from_raw(1 << 3);
        memory.memory_heaps[1] = vk::MemoryHeap { size: 8 << 20, flags };
        memory.memory_types[1] =
            vk::MemoryType { property_flags: vk::MemoryPropertyFlags::DEVICE_LOCAL, heap_index: 1 };
        (memory.memory_heap_count, memory.memory_type_count) = (2, 2);
    }
    if !CONFIG.lazy_memory {
        return;
    }
    assert_eq!(memory.memory_type_count, LAZY_TYPE);
    let property_flags = vk::MemoryPropertyFlags::DEVICE_LOCAL | vk::MemoryPropertyFlags::LAZILY_ALLOCATED;
    memory.memory_types[LAZY_TYPE as usize] = vk::MemoryType { property_flags, heap_index: 0 };
    memory.memory_type_count += 1;
}

unsafe extern "system" fn get_memory_properties(
    physical: vk::PhysicalDevice,
    out: &mut vk::PhysicalDeviceMemoryProperties,
) {
    down!(PFN_vkGetPhysicalDeviceMemoryProperties(physical, out));
    change_types(out);
}

unsafe extern "system" fn get_memory_properties2(
    physical: vk::PhysicalDevice,
    out: &mut vk::PhysicalDeviceMemoryProperties2,
) {
    down!(PFN_vkGetPhysicalDeviceMemoryProperties2(physical, out));
    change_types(&mut out.memory_properties);
}

unsafe extern "system" fn create_image(
    device: vk::Device,
    info: &vk::ImageCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    image: *mut vk::Image,
) -> vk::Result {
    let mut real = info.samples(samples::real_count(info.samples)).format(real_format(info.format));
    if info.tiling == vk::ImageTiling::DRM_FORMAT_MODIFIER_EXT {
        (real.tiling, real.p_next) = (vk::ImageTiling::LINEAR, std::ptr::null());
    }
    let result = down!(PFN_vkCreateImage(device, &real, allocator, image));
    if result == vk::Result::SUCCESS {
        let mut transient = TRANSIENT_IMAGES.lock().unwrap();
        if info.usage.contains(vk::ImageUsageFlags::TRANSIENT_ATTACHMENT) {
            transient.insert(*image);
        } else {
            transient.remove(&*image);
        }
    }
    result
}

fn real_format(format: vk::Format) -> vk::Format {
    match format {
        vk::Format::ASTC_4X4_UNORM_BLOCK if CONFIG.formats => vk::Format::BC3_UNORM_BLOCK,
        vk::Format::R8G8B8_UNORM if CONFIG.formats => vk::Format::R8G8B8A8_UNORM,
        other => other,
    }
}

unsafe extern "system" fn create_view(
    device: vk::Device,
    info: &vk::ImageViewCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    view: *mut vk::ImageView,
) -> vk::Result {
    down!(PFN_vkCreateImageView(device, &info.format(real_format(info.format)), allocator, view))
}

fn allow_lazy_type(image: vk::Image, needs: &mut vk::MemoryRequirements) {
    needs.memory_type_bits |= u32::from(TRANSIENT_IMAGES.lock().unwrap().contains(&image)) << LAZY_TYPE;
}

unsafe extern "system" fn get_requirements(device: vk::Device, image: vk::Image, out: &mut vk::MemoryRequirements) {
    down!(PFN_vkGetImageMemoryRequirements(device, image, out));
    allow_lazy_type(image, out);
}

unsafe extern "system" fn get_requirements2(
    device: vk::Device,
    info: &vk::ImageMemoryRequirementsInfo2,
    out: &mut vk::MemoryRequirements2,
) {
    down!(PFN_vkGetImageMemoryRequirements2(device, info, out));
    allow_lazy_type(info.image, &mut out.memory_requirements);
}

unsafe extern "system" fn allocate_memory(
    device: vk::Device,
    info: &vk::MemoryAllocateInfo,
    allocator: *const vk::AllocationCallbacks,
    memory: *mut vk::DeviceMemory,
) -> vk::Result {
    down!(PFN_vkAllocateMemory(device, &info.memory_type_index(0), allocator, memory))
}

fn fake_features(format: vk::Format) -> vk::FormatFeatureFlags {
    match format {
        vk::Format::R8_UINT | vk::Format::R8G8_UINT => vk::FormatFeatureFlags::FRAGMENT_SHADING_RATE_ATTACHMENT_KHR,
        vk::Format::R8G8_UNORM => vk::FormatFeatureFlags::FRAGMENT_DENSITY_MAP_EXT,
        _ => vk::FormatFeatureFlags::empty(),
    }
}

unsafe extern "system" fn get_format_properties(
    physical: vk::PhysicalDevice,
    format: vk::Format,
    out: &mut vk::FormatProperties,
) {
    down!(PFN_vkGetPhysicalDeviceFormatProperties(physical, format, out));
    out.optimal_tiling_features |= fake_features(format);
}

unsafe extern "system" fn get_format_properties2(
    physical: vk::PhysicalDevice,
    format: vk::Format,
    out: &mut vk::FormatProperties2,
) {
    down!(PFN_vkGetPhysicalDeviceFormatProperties2(physical, format, out));
    out.format_properties.optimal_tiling_features |= fake_features(format);
    if let Some(wide) = chain::find::<vk::FormatProperties3>(out.p_next) {
        wide.optimal_tiling_features |= vk::FormatFeatureFlags2::from_raw(fake_features(format).as_raw().into());
    }
}
