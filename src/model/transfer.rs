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

impl Transfer {
    pub fn command(&self) -> &'static str {
        let clears_color = self.destination.is_some_and(|it| it.range.aspects.contains(vk::ImageAspectFlags::COLOR));
        match (self.kind, self.source, self.destination) {
            (TransferKind::Clear, ..) if clears_color => "vkCmdClearColorImage",
            (TransferKind::Clear, ..) => "vkCmdClearDepthStencilImage",
            (TransferKind::Blit, ..) => "vkCmdBlitImage",
            (TransferKind::Resolve, ..) => "vkCmdResolveImage",
            (TransferKind::HostCopy, _, None) => "vkCopyImageToMemory",
            (TransferKind::HostCopy, None, _) => "vkCopyMemoryToImage",
            (TransferKind::HostCopy, ..) => "vkCopyImageToImage",
            (TransferKind::Copy, _, None) => "vkCmdCopyImageToBuffer",
            (TransferKind::Copy, None, _) => "vkCmdCopyBufferToImage",
            (TransferKind::Copy, ..) => "vkCmdCopyImage",
        }
    }

    pub fn enlarges(&self) -> bool {
        let pixels = |region: Option<Region>| region?.area.map(super::pixels);
        pixels(self.source).zip(pixels(self.destination)).is_some_and(|(from, to)| to > from)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
