use ash::vk;

use super::ImageInfo;

#[derive(Clone, Debug, PartialEq)]
pub struct SwapchainInfo {
    pub surface: vk::SurfaceKHR,
    pub min_image_count: u32,
    pub image: ImageInfo,
    pub color_space: vk::ColorSpaceKHR,
    pub pre_transform: vk::SurfaceTransformFlagsKHR,
    pub composite_alpha: vk::CompositeAlphaFlagsKHR,
    pub present_mode: vk::PresentModeKHR,
    pub clipped: bool,
    /// The surface when the swapchain was created, if it could be queried.
    pub surface_state: Option<SurfaceState>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SurfaceState {
    pub min_image_count: u32,
    pub transform: vk::SurfaceTransformFlagsKHR,
    pub extent: vk::Extent2D,
}

/// One swapchain's part in a present.
#[derive(Clone, Copy, Debug)]
pub struct Presentation {
    pub swapchain: vk::SwapchainKHR,
    pub image_index: u32,
    pub result: vk::Result,
    /// The mode that it switches to, with `VK_EXT_swapchain_maintenance1`.
    pub mode: Option<vk::PresentModeKHR>,
    /// The application named the time at which to show it.
    pub is_timed: bool,
}
