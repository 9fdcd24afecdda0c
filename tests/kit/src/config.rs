use std::ffi::CStr;

use ash::vk;

/// This extension is newer than `ash`'s headers.
pub const TILE_SHADING: &CStr = c"VK_QCOM_tile_shading";
pub const TILE_MEMORY_HEAP: &CStr = c"VK_QCOM_tile_memory_heap";

/// The calls that a [`crate::PassDesc`] turns into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    RenderPass,
    RenderPass2,
    /// `vkCreateRenderPass2` with an imageless framebuffer.
    Imageless,
    /// Several subpasses need `VK_KHR_dynamic_rendering_local_read` among the device's extensions.
    Dynamic,
}

/// The calls that barriers, submits and transfers turn into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyncApi {
    Original,
    /// Also moves the masks of a `VkSubpassDependency2` into a chained `VkMemoryBarrier2`, and picks the `2` form of
    /// each copy, blit and resolve.
    Sync2,
}

#[derive(Clone, Debug)]
pub struct Config {
    pub application: &'static CStr,
    pub api_version: u32,
    pub layers: Vec<&'static CStr>,
    /// Instance extensions in addition to those for headless surfaces.
    pub instance_extensions: Vec<&'static CStr>,
    /// Device extensions in addition to `VK_KHR_swapchain`. The kit enables the features of those that it knows.
    pub device_extensions: Vec<&'static CStr>,
    /// Without `VK_EXT_debug_utils`, names and labels are dropped.
    pub debug_utils: bool,
    /// Picks the device. Unlike the device's name, the fake phone leaves this alone.
    pub driver: vk::DriverId,
    pub robust_buffer_access: bool,
    /// Descriptor arrays may be unsized and partly bound.
    pub bindless: bool,
    /// The device also has a queue of family 1, which only the null driver offers.
    pub second_queue_family: bool,
    pub spelling: Spelling,
    pub sync: SyncApi,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            application: c"scene",
            api_version: vk::API_VERSION_1_3,
            layers: Vec::new(),
            instance_extensions: Vec::new(),
            device_extensions: Vec::new(),
            debug_utils: true,
            driver: vk::DriverId::MESA_LLVMPIPE,
            robust_buffer_access: false,
            bindless: false,
            second_queue_family: false,
            spelling: Spelling::RenderPass,
            sync: SyncApi::Original,
        }
    }
}
