//! All that differs between the two versions of the renderer. Both draw the same picture.

use tilelint_kit::vk::{AttachmentLoadOp, AttachmentStoreOp, DependencyFlags, ImageCreateFlags, PresentModeKHR};
use tilelint_kit::{Access, Stage, Usage};

pub struct Choices {
    pub present_mode: PresentModeKHR,
    pub acquire_wait: Stage,
    pub albedo_flags: ImageCreateFlags,
    /// Besides the use as an attachment, like `normal_usage`.
    pub g_buffer_usage: Usage,
    pub normal_usage: Usage,
    pub normal_load: AttachmentLoadOp,
    pub g_buffer_store: AttachmentStoreOp,
    pub lighting_access: Access,
    pub lighting_dependency: DependencyFlags,
}

/// Habits that cost nothing on a desktop GPU.
pub const TYPICAL: Choices = Choices {
    // Renders frames that nobody sees.
    present_mode: PresentModeKHR::MAILBOX,
    // Holds up the vertex work, which does not need the image.
    acquire_wait: Stage::TOP_OF_PIPE,
    // "Just in case" flags and usages cost framebuffer compression.
    albedo_flags: ImageCreateFlags::MUTABLE_FORMAT,
    g_buffer_usage: Usage::empty(),
    normal_usage: Usage::STORAGE,
    // The G-buffer goes through memory, though nothing needs it after the pass.
    normal_load: AttachmentLoadOp::LOAD,
    g_buffer_store: AttachmentStoreOp::STORE,
    // Tells the driver that lighting may read any pixel, so the subpasses cannot share a tile.
    lighting_access: Access::SHADER_READ,
    lighting_dependency: DependencyFlags::empty(),
};

pub const FIXED: Choices = Choices {
    present_mode: PresentModeKHR::FIFO,
    acquire_wait: Stage::COLOR_ATTACHMENT_OUTPUT,
    albedo_flags: ImageCreateFlags::empty(),
    g_buffer_usage: Usage::TRANSIENT_ATTACHMENT,
    normal_usage: Usage::empty(),
    normal_load: AttachmentLoadOp::CLEAR,
    g_buffer_store: AttachmentStoreOp::DONT_CARE,
    lighting_access: Access::INPUT_ATTACHMENT_READ,
    lighting_dependency: DependencyFlags::BY_REGION,
};
