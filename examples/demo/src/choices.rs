//! All that differs between the two versions of the renderer. Both draw the same picture.

use tilelint_kit::vk::{AttachmentStoreOp, DependencyFlags, ImageCreateFlags, PresentModeKHR};
use tilelint_kit::{Access, Layout, Stage, Usage};

pub struct Choices {
    pub present_mode: PresentModeKHR,
    pub acquire_wait: Stage,
    /// The initial layout of the swapchain image in the pass.
    pub screen_layout: Layout,
    pub albedo_flags: ImageCreateFlags,
    /// The usage of the G-buffer images in addition to their use as attachments.
    pub g_buffer_usage: Usage,
    pub normal_usage: Usage,
    pub g_buffer_store: AttachmentStoreOp,
    pub clears_depth_by_command: bool,
    pub lighting_access: Access,
    pub lighting_dependency: DependencyFlags,
    pub hud_has_own_pass: bool,
}

/// Common choices that cost next to nothing on a desktop GPU.
pub const TYPICAL: Choices = Choices {
    // Renders frames that nobody sees.
    present_mode: PresentModeKHR::MAILBOX,
    // Holds up the vertex work, which does not need the image.
    acquire_wait: Stage::TOP_OF_PIPE,
    // Makes Mali forget which tiles have not changed.
    screen_layout: Layout::UNDEFINED,
    // "Just in case" flags and usages cost framebuffer compression.
    albedo_flags: ImageCreateFlags::MUTABLE_FORMAT,
    g_buffer_usage: Usage::empty(),
    normal_usage: Usage::STORAGE,
    // The G-buffer goes to memory, though nothing needs it after the pass.
    g_buffer_store: AttachmentStoreOp::STORE,
    // Writes the far plane to memory, for the pass to read back.
    clears_depth_by_command: true,
    // Tells the driver that lighting may read any pixel, so the subpasses cannot share a tile.
    lighting_access: Access::SHADER_READ,
    lighting_dependency: DependencyFlags::empty(),
    // The whole screen goes out and comes back, to gain one small triangle.
    hud_has_own_pass: true,
};

pub const FIXED: Choices = Choices {
    present_mode: PresentModeKHR::FIFO,
    acquire_wait: Stage::COLOR_ATTACHMENT_OUTPUT,
    screen_layout: Layout::PRESENT_SRC_KHR,
    albedo_flags: ImageCreateFlags::empty(),
    g_buffer_usage: Usage::TRANSIENT_ATTACHMENT,
    normal_usage: Usage::empty(),
    g_buffer_store: AttachmentStoreOp::DONT_CARE,
    clears_depth_by_command: false,
    lighting_access: Access::INPUT_ATTACHMENT_READ,
    lighting_dependency: DependencyFlags::BY_REGION,
    hud_has_own_pass: false,
};
