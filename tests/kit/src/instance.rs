use std::ffi::{CStr, c_char};
use std::sync::Arc;

use ash::{ext, khr, vk};

use crate::Config;

/// Shared by its devices, and destroyed after the last of them.
pub struct Instance {
    pub entry: ash::Entry,
    pub raw: ash::Instance,
}

impl Instance {
    /// `chain` is added to `VkInstanceCreateInfo::pNext`.
    pub fn new(config: &Config, chain: &mut [&mut dyn vk::ExtendsInstanceCreateInfo]) -> Arc<Self> {
        let entry = crate::loader::open();
        let mut extensions =
            vec![khr::surface::NAME, ext::headless_surface::NAME, khr::get_physical_device_properties2::NAME];
        extensions.extend(config.debug_utils.then_some(ext::debug_utils::NAME));
        extensions.extend(&config.instance_extensions);
        let (extensions, layers) = (pointers(&extensions), pointers(&config.layers));
        let application =
            vk::ApplicationInfo::default().application_name(config.application).api_version(config.api_version);
        let mut info = vk::InstanceCreateInfo::default()
            .application_info(&application)
            .enabled_extension_names(&extensions)
            .enabled_layer_names(&layers);
        for next in chain {
            info = info.push_next(*next);
        }
        let raw = unsafe { entry.create_instance(&info, None) }.expect("no Vulkan instance; see scripts/setup");
        Arc::new(Self { entry, raw })
    }

    pub(crate) fn device_of(&self, driver: vk::DriverId) -> vk::PhysicalDevice {
        let queries = khr::get_physical_device_properties2::Instance::new(&self.entry, &self.raw);
        let has_driver = |&device: &vk::PhysicalDevice| {
            let mut found = vk::PhysicalDeviceDriverProperties::default();
            let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut found);
            unsafe { queries.get_physical_device_properties2(device, &mut properties) };
            found.driver_id == driver
        };
        let devices = unsafe { self.raw.enumerate_physical_devices() }.unwrap_or_default();
        devices.into_iter().find(has_driver).unwrap_or_else(|| panic!("no {driver:?} device; see scripts/setup"))
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        unsafe { self.raw.destroy_instance(None) };
    }
}

pub(crate) fn pointers(names: &[&CStr]) -> Vec<*const c_char> {
    names.iter().map(|name| name.as_ptr()).collect()
}
