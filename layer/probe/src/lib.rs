//! Asks the Vulkan loader about a layer. It lives here because the command has no `unsafe` code of its own.

use ash::vk;

#[doc(hidden)]
pub struct Loader(ash::Entry);

impl Loader {
    pub fn open() -> Result<Self, String> {
        // SAFETY: the library is the system's Vulkan loader, which every Vulkan program loads.
        unsafe { ash::Entry::load() }.map(Self).map_err(|error| error.to_string())
    }

    pub fn lists(&self, layer: &str) -> bool {
        // SAFETY: the command takes no arguments.
        let layers = unsafe { self.0.enumerate_instance_layer_properties() }.unwrap_or_default();
        layers.iter().any(|listed| listed.layer_name_as_c_str().is_ok_and(|name| name.to_bytes() == layer.as_bytes()))
    }

    /// Creates an instance, with the layers that the environment switches on, and destroys it.
    pub fn try_instance(&self) -> Result<(), String> {
        let info = vk::InstanceCreateInfo::default();
        // SAFETY: the create info is valid, and nothing else has the instance.
        unsafe { self.0.create_instance(&info, None).map(|instance| instance.destroy_instance(None)) }
            .map_err(|result| format!("VK_{result:?}"))
    }
}
