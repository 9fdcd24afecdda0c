//! Copies, blits, resolves and clears of images.

use ash::vk;
use tilelint_core::model::{self, Region, Subresources, Transfer, TransferKind};

use super::chained;

/// An image as a command names it.
pub type Side = (vk::Image, vk::ImageLayout);

/// One element of a command's regions.
pub trait Regions {
    fn source(&self) -> Option<Part>;
    fn destination(&self) -> Option<Part>;
}

type Part = (Subresources, Option<vk::Rect2D>);

pub fn transfers(
    kind: TransferKind,
    source: Option<Side>,
    destination: Option<Side>,
    regions: &[impl Regions],
) -> impl Iterator<Item = Transfer> {
    let region = |side: Option<Side>, part: Option<Part>| {
        side.zip(part).map(|((image, layout), (range, area))| Region { image, range, layout, area })
    };
    regions.iter().map(move |given| Transfer {
        kind,
        source: region(source, given.source()),
        destination: region(destination, given.destination()),
    })
}

fn boxed(layers: vk::ImageSubresourceLayers, offset: vk::Offset3D, extent: vk::Extent3D) -> Option<Part> {
    let (offset, extent) =
        (vk::Offset2D { x: offset.x, y: offset.y }, vk::Extent2D { width: extent.width, height: extent.height });
    Some((layers.into(), Some(vk::Rect2D { offset, extent })))
}

/// The region of a rotated copy. Blits need no such handling, since their corners are in each image's own coordinates.
fn rotated(given: &vk::BufferImageCopy2) -> Option<Part> {
    let (range, area) = boxed(given.image_subresource, given.image_offset, given.image_extent)?;
    // SAFETY: regions come only from the application's commands, so the chain is valid.
    let rotation = unsafe { chained::<vk::CopyCommandTransformInfoQCOM>(given.p_next) };
    Some((range, area.map(|area| rotation.map_or(area, |it| model::rotated(area, it.transform)))))
}

/// A blit's corners come in either order.
fn between(layers: vk::ImageSubresourceLayers, [a, b]: [vk::Offset3D; 2]) -> Option<Part> {
    let offset = vk::Offset3D { x: a.x.min(b.x), y: a.y.min(b.y), z: 0 };
    boxed(layers, offset, vk::Extent3D { width: a.x.abs_diff(b.x), height: a.y.abs_diff(b.y), depth: 1 })
}

macro_rules! regions {
    ($($kind:ty),+ => |$it:ident| $source:expr, $destination:expr) => {$(
        impl Regions for $kind {
            fn source(&self) -> Option<Part> {
                let $it = self;
                $source
            }
            fn destination(&self) -> Option<Part> {
                let $it = self;
                $destination
            }
        }
    )+};
}

regions!(vk::ImageCopy, vk::ImageCopy2<'_>, vk::ImageResolve, vk::ImageResolve2<'_> => |it|
    boxed(it.src_subresource, it.src_offset, it.extent), boxed(it.dst_subresource, it.dst_offset, it.extent));
regions!(vk::ImageBlit, vk::ImageBlit2<'_> => |it|
    between(it.src_subresource, it.src_offsets), between(it.dst_subresource, it.dst_offsets));
// These regions refer to one image, and the command decides whether it is the source or the destination.
regions!(vk::BufferImageCopy, vk::MemoryToImageCopyEXT<'_>, vk::ImageToMemoryCopyEXT<'_> => |it|
    boxed(it.image_subresource, it.image_offset, it.image_extent),
    boxed(it.image_subresource, it.image_offset, it.image_extent));
regions!(vk::BufferImageCopy2<'_> => |it| rotated(it), rotated(it));
regions!(vk::ImageSubresourceRange => |_range| None, Some(((*_range).into(), None)));
