//! Android's way of loading a layer: six exports, no manifest, no negotiation. Below it is the desktop's Vulkan, which
//! here calls its device an Adreno.

use std::ffi::{CStr, c_char, c_void};
use std::mem::{transmute, transmute_copy};
use std::ptr::{null, null_mut};
use std::sync::{LazyLock, OnceLock};

use tilelint_kit::vk;

static BELOW: LazyLock<ash::Entry> = LazyLock::new(|| unsafe { ash::Entry::load() }.unwrap());
static INSTANCE_BELOW: OnceLock<ash::Instance> = OnceLock::new();

#[repr(C)]
struct LayerCreateInfo<Link> {
    s_type: vk::StructureType,
    p_next: *const c_void,
    function: u32,
    link: *const Link,
}

/// Shorter than the desktop loader's.
#[repr(C)]
struct InstanceLink(*const c_void, vk::PFN_vkGetInstanceProcAddr);
#[repr(C)]
struct DeviceLink(*const c_void, vk::PFN_vkGetInstanceProcAddr, vk::PFN_vkGetDeviceProcAddr);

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
        assert_eq!(
            list(|count, items| of_instance(name, count, items))[0].extension_name_as_c_str().unwrap(),
            vk::EXT_LAYER_SETTINGS_NAME
        );
        assert!(list(|count, items| of_device(no_device, name, count, items)).is_empty());
        libc::dlclose(library);

        let library = open();
        let _: vk::PFN_vkGetDeviceProcAddr = export(library, c"vkGetDeviceProcAddr");
        ash::Entry::from_static_fn(ash::StaticFn { get_instance_proc_addr: export(library, c"vkGetInstanceProcAddr") })
    }
}

fn chain<Link>(s_type: vk::StructureType, link: &Link) -> LayerCreateInfo<Link> {
    LayerCreateInfo { s_type, p_next: null(), function: 0, link }
}

pub unsafe fn create_instance(entry: &ash::Entry, mut info: vk::InstanceCreateInfo) -> ash::Instance {
    let link = InstanceLink(null(), look_up_below);
    let mut chain = chain(vk::StructureType::LOADER_INSTANCE_CREATE_INFO, &link);
    info.p_next = (&raw mut chain).cast();
    let instance = unsafe { entry.create_instance(&info, None) }.unwrap();
    assert!(chain.link.is_null(), "the layer did not advance the chain");
    instance
}

pub unsafe fn create_device(instance: &ash::Instance, mut info: vk::DeviceCreateInfo) -> ash::Device {
    let link = DeviceLink(null(), look_up_below, INSTANCE_BELOW.get().unwrap().fp_v1_0().get_device_proc_addr);
    let mut chain = chain(vk::StructureType::LOADER_DEVICE_CREATE_INFO, &link);
    info.p_next = (&raw mut chain).cast();
    unsafe { instance.create_device(instance.enumerate_physical_devices().unwrap()[0], &info, None) }.unwrap()
}

unsafe extern "system" fn look_up_below(instance: vk::Instance, name: *const c_char) -> vk::PFN_vkVoidFunction {
    unsafe {
        let own = match CStr::from_ptr(name).to_bytes() {
            b"vkCreateInstance" => create_instance_below as *const (),
            b"vkCreateDevice" => create_device_below as _,
            b"vkGetPhysicalDeviceProperties" => get_properties_below as _,
            _ => return BELOW.get_instance_proc_addr(instance, name),
        };
        transmute::<*const (), vk::PFN_vkVoidFunction>(own)
    }
}

unsafe extern "system" fn create_instance_below(
    info: &vk::InstanceCreateInfo,
    _: *const c_void,
    out: &mut vk::Instance,
) -> vk::Result {
    let instance = unsafe { BELOW.create_instance(&vk::InstanceCreateInfo { p_next: null(), ..*info }, None) }.unwrap();
    *out = INSTANCE_BELOW.get_or_init(|| instance).handle();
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
