//! Joins the loader's call chains. Speed does not matter here, so a call looks its successor up by name.

use std::collections::BTreeMap;
use std::ffi::{CStr, c_char, c_void};
use std::mem::transmute;
use std::sync::RwLock;

use ash::vk::{self, Handle};

use crate::{
    cache, chain, compiler, extensions, identity, images, libraries, memory_report, merging, samples, sink, surface,
};

/// The instance's commands that hooks call. They have to be looked up as it is created: afterwards the loader
/// answers with the top of the chain.
const EARLY_COMMANDS: [&CStr; 14] = [
    c"vkEnumerateDeviceExtensionProperties",
    c"vkGetPhysicalDeviceFeatures2",
    c"vkGetPhysicalDeviceFormatProperties",
    c"vkGetPhysicalDeviceFormatProperties2",
    c"vkGetPhysicalDeviceImageFormatProperties",
    c"vkGetPhysicalDeviceImageFormatProperties2",
    c"vkGetPhysicalDeviceMemoryProperties",
    c"vkGetPhysicalDeviceMemoryProperties2",
    c"vkGetPhysicalDeviceProperties",
    c"vkGetPhysicalDeviceProperties2",
    c"vkGetPhysicalDeviceQueueFamilyProperties",
    c"vkGetPhysicalDeviceSurfaceCapabilities2KHR",
    c"vkGetPhysicalDeviceSurfaceCapabilitiesKHR",
    c"vkGetPhysicalDeviceSurfacePresentModesKHR",
];

#[derive(Clone, Copy)]
enum Successor {
    Instance(vk::Instance, vk::PFN_vkGetInstanceProcAddr, [vk::PFN_vkVoidFunction; EARLY_COMMANDS.len()]),
    Device(vk::Device, vk::PFN_vkGetDeviceProcAddr),
}

/// The next layer for each dispatch key. An entry is overwritten when its key is reused.
static SUCCESSORS: RwLock<BTreeMap<usize, Successor>> = RwLock::new(BTreeMap::new());

/// The loader's table pointer, which an instance or a device shares with its children.
unsafe fn dispatch_key(handle: impl Handle) -> usize {
    *(handle.as_raw() as *const usize)
}

pub unsafe fn successor(handle: impl Handle, name: *const c_char) -> vk::PFN_vkVoidFunction {
    let successor = SUCCESSORS.read().unwrap()[&dispatch_key(handle)];
    match successor {
        Successor::Instance(instance, look_up, early) => {
            let place = EARLY_COMMANDS.iter().position(|&command| command == CStr::from_ptr(name));
            place.map_or_else(|| look_up(instance, name), |place| early[place])
        }
        Successor::Device(device, look_up) => look_up(device, name),
    }
}

/// Calls the next layer: `down!(PFN_vkName(handle, arguments...))`. Core commands fall back to their `KHR` names.
macro_rules! down {
    ($command:ident($handle:expr $(, $argument:expr)*)) => {{
        let name = &concat!(stringify!($command), "\0")["PFN_".len()..];
        let alias = &concat!(stringify!($command), "KHR\0")["PFN_".len()..];
        let found = [name, alias].iter().find_map(|name| $crate::loader::successor($handle, name.as_ptr().cast()));
        std::mem::transmute::<unsafe extern "system" fn(), vk::$command>(found.unwrap())($handle $(, $argument)*)
    }};
}
pub(crate) use down;

/// Matches a command's name to its hook.
macro_rules! hooks {
    ($name:expr; $($pattern:pat => $hook:path,)*) => {
        match $name {
            $($pattern => Some(std::mem::transmute::<*const (), unsafe extern "system" fn()>($hook as *const ())),)*
            #[allow(unreachable_patterns)]
            _ => None,
        }
    };
}
pub(crate) use hooks;

#[repr(C)]
struct Negotiation {
    structure_type: u32,
    next: *mut c_void,
    version: u32,
    get_instance_proc_addr: Option<vk::PFN_vkGetInstanceProcAddr>,
    get_device_proc_addr: Option<vk::PFN_vkGetDeviceProcAddr>,
}

/// The start of both `VkLayerInstanceCreateInfo` and `VkLayerDeviceCreateInfo`.
#[repr(C)]
struct LoaderInfo {
    header: vk::BaseOutStructure<'static>,
    function: u32,
    link: *const LayerLink,
}

#[repr(C)]
struct LayerLink {
    next: *const LayerLink,
    get_instance_proc_addr: vk::PFN_vkGetInstanceProcAddr,
    /// This is present only in a device's chain.
    get_device_proc_addr: Option<vk::PFN_vkGetDeviceProcAddr>,
}

#[unsafe(no_mangle)]
unsafe extern "system" fn vkNegotiateLoaderLayerInterfaceVersion(negotiation: &mut Negotiation) -> vk::Result {
    negotiation.version = 2;
    negotiation.get_instance_proc_addr = Some(get_instance_proc_addr);
    negotiation.get_device_proc_addr = Some(get_device_proc_addr);
    vk::Result::SUCCESS
}

/// Takes this layer's link off the chain.
unsafe fn take_link<'a>(first: *const c_void, kind: vk::StructureType) -> &'a LayerLink {
    const LINK_INFO: u32 = 0;
    let infos = chain::links(first).filter(|&link| (*link).s_type == kind);
    let info = infos.map(|link| &mut *link.cast::<LoaderInfo>()).find(|info| info.function == LINK_INFO).unwrap();
    let link = &*info.link;
    info.link = link.next;
    link
}

unsafe extern "system" fn create_instance(
    info: &vk::InstanceCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    instance: *mut vk::Instance,
) -> vk::Result {
    let look_up = take_link(info.p_next, vk::StructureType::LOADER_INSTANCE_CREATE_INFO).get_instance_proc_addr;
    let create = look_up(vk::Instance::null(), c"vkCreateInstance".as_ptr()).unwrap();
    let result = transmute::<unsafe extern "system" fn(), vk::PFN_vkCreateInstance>(create)(info, allocator, instance);
    if result == vk::Result::SUCCESS {
        let early = EARLY_COMMANDS.map(|name| look_up(*instance, name.as_ptr()));
        SUCCESSORS.write().unwrap().insert(dispatch_key(*instance), Successor::Instance(*instance, look_up, early));
    }
    result
}

unsafe extern "system" fn create_device(
    physical: vk::PhysicalDevice,
    info: &vk::DeviceCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    device: *mut vk::Device,
) -> vk::Result {
    let look_up = take_link(info.p_next, vk::StructureType::LOADER_DEVICE_CREATE_INFO).get_device_proc_addr.unwrap();
    memory_report::listen(info);
    // The loader itself keeps extension names from a driver that lacks them.
    let result =
        extensions::without_fake_features(info, |info| down!(PFN_vkCreateDevice(physical, info, allocator, device)));
    if result == vk::Result::SUCCESS {
        SUCCESSORS.write().unwrap().insert(dispatch_key(*device), Successor::Device(*device, look_up));
    }
    result
}

/// A hook stands in only for a command that the next layer has, unless it belongs to a fake extension.
unsafe fn resolve(handle: impl Handle, name: *const c_char) -> vk::PFN_vkVoidFunction {
    let text = CStr::from_ptr(name).to_str().ok()?;
    extensions::command(text).or_else(|| {
        let next = successor(handle, name)?;
        let families = [
            sink::hook,
            cache::hook,
            compiler::hook,
            extensions::hook,
            identity::hook,
            images::hook,
            libraries::hook,
            memory_report::hook,
            merging::hook,
            samples::hook,
            surface::hook,
        ];
        families.iter().find_map(|hook| hook(text)).or(Some(next))
    })
}

unsafe extern "system" fn get_instance_proc_addr(
    instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    let own = hooks! { CStr::from_ptr(name).to_bytes();
        b"vkGetInstanceProcAddr" => get_instance_proc_addr,
        b"vkGetDeviceProcAddr" => get_device_proc_addr,
        b"vkCreateInstance" => create_instance,
        b"vkCreateDevice" => create_device,
    };
    if own.is_some() || instance.is_null() { own } else { resolve(instance, name) }
}

unsafe extern "system" fn get_device_proc_addr(device: vk::Device, name: *const c_char) -> vk::PFN_vkVoidFunction {
    let own = hooks! { CStr::from_ptr(name).to_bytes();
        b"vkGetDeviceProcAddr" => get_device_proc_addr,
    };
    own.or_else(|| resolve(device, name))
}
