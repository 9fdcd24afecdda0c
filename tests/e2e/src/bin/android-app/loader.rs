//! Android's way of loading a layer: six exports, no manifest, no negotiation. Below it is the desktop's Vulkan, which
//! here calls its device an Adreno.

use std::ffi::{CStr, c_char, c_void};
use std::mem::{transmute, transmute_copy};
use std::ptr::{null, null_mut};
use std::sync::{LazyLock, OnceLock};

use tilelint_kit::{chain, vk};

use crate::has;

static BELOW: LazyLock<ash::Entry> = LazyLock::new(|| unsafe { ash::Entry::load() }.unwrap());
/// The commands of this instance serve every instance.
static INSTANCE_BELOW: OnceLock<ash::Instance> = OnceLock::new();

unsafe fn export<F>(library: *mut c_void, name: &CStr) -> F {
    let function = unsafe { libc::dlsym(library, name.as_ptr()) };
    assert!(!function.is_null(), "the layer does not export {name:?}");
    unsafe { transmute_copy(&function) }
}

fn list<T: Default + Clone>(enumerate: impl Fn(&mut u32, *mut T) -> vk::Result) -> Vec<T> {
    let mut count = 0;
    assert_eq!(enumerate(&mut count, null_mut()), vk::Result::SUCCESS);
    let mut items = vec![T::default(); count as usize];
    assert!(count == 0 || enumerate(&mut 0, items.as_mut_ptr()) == vk::Result::INCOMPLETE);
    assert_eq!(enumerate(&mut count, items.as_mut_ptr()), vk::Result::SUCCESS);
    items
}

/// Opens the library to list what it has, closes it, and opens it again to use it.
pub unsafe fn load(path: &CStr) -> ash::Entry {
    super::bionic::keep();
    let open = || {
        unsafe { libc::dlopen(path.as_ptr(), libc::RTLD_NOW | libc::RTLD_LOCAL).as_mut() }
            .expect("cannot open the layer")
    };
    unsafe {
        let (library, no_device) = (open(), vk::PhysicalDevice::null());
        let instance_layers: vk::PFN_vkEnumerateInstanceLayerProperties =
            export(library, c"vkEnumerateInstanceLayerProperties");
        let device_layers: vk::PFN_vkEnumerateDeviceLayerProperties =
            export(library, c"vkEnumerateDeviceLayerProperties");
        let layers = list(|count, items| instance_layers(count, items));
        assert_eq!(format!("{layers:?}"), format!("{:?}", list(|count, items| device_layers(no_device, count, items))));
        let [layer] = layers[..] else { panic!("{layers:?}") };
        assert_eq!(layer.layer_name_as_c_str().unwrap(), c"VK_LAYER_TILELINT_advisor");

        let name = layer.layer_name.as_ptr();
        let of_instance: vk::PFN_vkEnumerateInstanceExtensionProperties =
            export(library, c"vkEnumerateInstanceExtensionProperties");
        let of_device: vk::PFN_vkEnumerateDeviceExtensionProperties =
            export(library, c"vkEnumerateDeviceExtensionProperties");
        let offered = list(|count, items| of_instance(name, count, items));
        let offered: Vec<_> = offered.iter().map(|extension| extension.extension_name_as_c_str().unwrap()).collect();
        assert_eq!(offered, [vk::EXT_LAYER_SETTINGS_NAME, vk::EXT_DEBUG_UTILS_NAME]);
        assert!(list(|count, items| of_device(no_device, name, count, items)).is_empty());
        libc::dlclose(library);

        let library = open();
        let _: vk::PFN_vkGetDeviceProcAddr = export(library, c"vkGetDeviceProcAddr");
        ash::Entry::from_static_fn(ash::StaticFn { get_instance_proc_addr: export(library, c"vkGetInstanceProcAddr") })
    }
}

pub unsafe fn create_instance(entry: &ash::Entry, info: vk::InstanceCreateInfo) -> ash::Instance {
    chain::create_instance(&info, look_up_below, |info| unsafe { entry.create_instance(info, None) }).unwrap()
}

pub unsafe fn create_device(instance: &ash::Instance, info: vk::DeviceCreateInfo) -> ash::Device {
    chain::create_device(&info, (look_up_below, look_up_on_device_below), |info| unsafe {
        instance.create_device(instance.enumerate_physical_devices().unwrap()[0], info, None).unwrap()
    })
}

/// What a driver without `VK_EXT_debug_utils` returns for a command of that extension. Returns `None` in any other
/// case.
fn lacking(name: &CStr) -> Option<vk::PFN_vkVoidFunction> {
    extern "system" fn not_to_be_called() {
        panic!("a command of an extension that the driver lacks was called");
    }
    let answer = has("stray-debug-utils").then_some(not_to_be_called as _);
    (lacks_debug_utils() && name.to_str().unwrap().contains("DebugUtils")).then_some(answer)
}

fn lacks_debug_utils() -> bool {
    has("no-debug-utils") || has("stray-debug-utils")
}

unsafe extern "system" fn look_up_below(instance: vk::Instance, name: *const c_char) -> vk::PFN_vkVoidFunction {
    unsafe {
        let own = match CStr::from_ptr(name).to_bytes() {
            b"vkCreateInstance" => create_instance_below as *const (),
            b"vkCreateDevice" => create_device_below as _,
            b"vkGetPhysicalDeviceProperties" => get_properties_below as _,
            // A layer in between would not answer for the driver.
            b"vkEnumerateInstanceExtensionProperties" if has("no-debug-utils") => return None,
            b"vkEnumerateInstanceExtensionProperties" if lacks_debug_utils() => list_no_extensions as _,
            _ => return lacking(CStr::from_ptr(name)).unwrap_or_else(|| BELOW.get_instance_proc_addr(instance, name)),
        };
        transmute::<*const (), vk::PFN_vkVoidFunction>(own)
    }
}

unsafe extern "system" fn look_up_on_device_below(device: vk::Device, name: *const c_char) -> vk::PFN_vkVoidFunction {
    let below = INSTANCE_BELOW.get().unwrap();
    unsafe { lacking(CStr::from_ptr(name)).unwrap_or_else(|| below.get_device_proc_addr(device, name)) }
}

extern "system" fn list_no_extensions(_: *const c_char, count: &mut u32, _: *mut c_void) -> vk::Result {
    *count = 0;
    vk::Result::SUCCESS
}

/// Like Android's loader, this filters out the extensions that the driver lacks.
unsafe extern "system" fn create_instance_below(
    info: &vk::InstanceCreateInfo,
    _: *const c_void,
    out: &mut vk::Instance,
) -> vk::Result {
    let enabled_extension_count = if lacks_debug_utils() { 0 } else { info.enabled_extension_count };
    let info = vk::InstanceCreateInfo { p_next: null(), enabled_extension_count, ..*info };
    let instance = unsafe { BELOW.create_instance(&info, None) }.unwrap();
    *out = instance.handle();
    INSTANCE_BELOW.get_or_init(|| instance);
    vk::Result::SUCCESS
}

unsafe extern "system" fn create_device_below(
    physical: vk::PhysicalDevice,
    info: &vk::DeviceCreateInfo,
    _: *const c_void,
    out: &mut vk::Device,
) -> vk::Result {
    let create = INSTANCE_BELOW.get().unwrap().fp_v1_0().create_device;
    unsafe { create(physical, &vk::DeviceCreateInfo { p_next: null(), ..*info }, null(), out) }
}

unsafe extern "system" fn get_properties_below(physical: vk::PhysicalDevice, out: &mut vk::PhysicalDeviceProperties) {
    let properties = unsafe { INSTANCE_BELOW.get().unwrap().get_physical_device_properties(physical) };
    *out = properties.device_name(c"Adreno (TM) 740").unwrap();
}
