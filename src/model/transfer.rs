//! Copies, blits, resolves and clears of images, one for each region.

use ash::vk;

use super::Subresources;

#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    pub kind: TransferKind,
    /// `None` where that side is a buffer, host memory or a clear value.
    pub source: Option<Region>,
    pub destination: Option<Region>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TransferKind {
    Copy,
    Blit,
    Resolve,
    Clear,
    HostCopy,
}

#[derive(Clone, Copy, Debug)]
pub struct Region {
    pub image: vk::Image,
    pub range: Subresources,
    pub layout: vk::ImageLayout,
    /// `None` is all of each level.
    pub area: Option<vk::Rect2D>,
}
