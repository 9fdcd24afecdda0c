//! A stand-in for the Khronos loader under Wine, whose own `vulkan-1.dll` loads no layers.
//!
//! It loads the one layer that `VK_INSTANCE_LAYERS` names, by its manifest in `VK_ADD_LAYER_PATH`, above Wine's Vulkan.
//! Wine gives every object the same dispatch key, so a program may have only one instance and one device at a time.

use std::ffi::{CStr, c_char, c_void};
use std::mem::transmute_copy;
use std::sync::{LazyLock, Mutex};
use std::{env, fs};

use ash::vk;

use super::chain;
use crate::SIZE;

#[link(name = "kernel32")]
unsafe extern "system" {
    fn LoadLibraryW(path: *const u16) -> *mut c_void;
    fn GetProcAddress(library: *mut c_void, name: *const c_char) -> *const c_void;
}

#[link(name = "user32")]
unsafe extern "system" {
    fn CreateWindowExA(
        extended_style: u32,
        class: *const c_char,
        title: *const c_char,
        style: u32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        parent: isize,
        menu: isize,
        module: isize,
        parameter: isize,
    ) -> vk::HWND;
}

static WINE: LazyLock<vk::PFN_vkGetInstanceProcAddr> =
    LazyLock::new(|| unsafe { transmute_copy(&export("vulkan-1.dll", c"vkGetInstanceProcAddr")) });
static LAYER: LazyLock<vk::PFN_vkGetInstanceProcAddr> =
    LazyLock::new(|| unsafe { chain::negotiate(export(&layer_library(), c"vkNegotiateLoaderLayerInterfaceVersion")) });
static INSTANCE: Mutex<vk::Instance> = Mutex::new(vk::Instance::null());

pub fn open() -> ash::Entry {
    unsafe { ash::Entry::from_static_fn(ash::StaticFn { get_instance_proc_addr }) }
}

fn export(library: &str, name: &CStr) -> *const c_void {
    let path: Vec<u16> = library.encode_utf16().chain([0]).collect();
    let module = unsafe { LoadLibraryW(path.as_ptr()) };
    assert!(!module.is_null(), "cannot load {library}: {}", std::io::Error::last_os_error());
    let function = unsafe { GetProcAddress(module, name.as_ptr()) };
    assert!(!function.is_null(), "{library} does not export {name:?}");
    function
}

fn layer_library() -> String {
    let [wanted, folders] = ["VK_INSTANCE_LAYERS", "VK_ADD_LAYER_PATH"].map(|name| env::var(name).expect(name));
    let files = env::split_paths(&folders).flat_map(|folder| fs::read_dir(folder).unwrap());
    let manifest = files
        .filter_map(|file| serde_json::from_slice::<serde_json::Value>(&fs::read(file.ok()?.path()).ok()?).ok())
        .find(|manifest| manifest["layer"]["name"] == *wanted)
        .unwrap_or_else(|| panic!("no manifest for {wanted} in {folders}"));
    manifest["layer"]["library_path"].as_str().unwrap().to_owned()
}

unsafe fn command<F>(get: vk::PFN_vkGetInstanceProcAddr, name: &CStr) -> F {
    let instance = *INSTANCE.lock().unwrap();
    unsafe { transmute_copy(&get(instance, name.as_ptr()).unwrap()) }
}

unsafe extern "system" fn get_instance_proc_addr(
    instance: vk::Instance,
    name: *const c_char,
) -> vk::PFN_vkVoidFunction {
    unsafe {
        match CStr::from_ptr(name).to_bytes() {
            b"vkCreateInstance" => transmute_copy(&(create_instance as *const ())),
            b"vkCreateDevice" => transmute_copy(&(create_device as *const ())),
            b"vkCreateHeadlessSurfaceEXT" => transmute_copy(&(create_surface as *const ())),
            _ if instance == vk::Instance::null() => WINE(instance, name),
            _ => LAYER(instance, name),
        }
    }
}

unsafe extern "system" fn create_instance(
    info: &vk::InstanceCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    instance: &mut vk::Instance,
) -> vk::Result {
    unsafe {
        let mut extensions =
            std::slice::from_raw_parts(info.pp_enabled_extension_names, info.enabled_extension_count as usize).to_vec();
        for name in extensions.iter_mut().filter(|name| CStr::from_ptr(**name) == vk::EXT_HEADLESS_SURFACE_NAME) {
            *name = vk::KHR_WIN32_SURFACE_NAME.as_ptr();
        }
        let create: vk::PFN_vkCreateInstance = command(*LAYER, c"vkCreateInstance");
        let info = info.enabled_extension_names(&extensions);
        let result = chain::create_instance(&info, *WINE, |info| create(info, allocator, instance));
        *INSTANCE.lock().unwrap() = *instance;
        result
    }
}

unsafe extern "system" fn create_device(
    physical: vk::PhysicalDevice,
    info: &vk::DeviceCreateInfo,
    allocator: *const vk::AllocationCallbacks,
    device: *mut vk::Device,
) -> vk::Result {
    unsafe {
        let create: vk::PFN_vkCreateDevice = command(*LAYER, c"vkCreateDevice");
        let below = (*WINE, command(*WINE, c"vkGetDeviceProcAddr"));
        chain::create_device(info, below, |info| create(physical, info, allocator, device))
    }
}

/// Wine has no headless surfaces, so a window of the scenes' usual size takes the place of one.
unsafe extern "system" fn create_surface(
    instance: vk::Instance,
    _: *const vk::HeadlessSurfaceCreateInfoEXT,
    allocator: *const vk::AllocationCallbacks,
    surface: *mut vk::SurfaceKHR,
) -> vk::Result {
    const POPUP: u32 = 0x8000_0000;
    unsafe {
        let window = CreateWindowExA(0, c"STATIC".as_ptr(), c"".as_ptr(), POPUP, 0, 0, SIZE, SIZE, 0, 0, 0, 0);
        let create: vk::PFN_vkCreateWin32SurfaceKHR = command(*LAYER, c"vkCreateWin32SurfaceKHR");
        create(instance, &vk::Win32SurfaceCreateInfoKHR::default().hwnd(window), allocator, surface)
    }
}
