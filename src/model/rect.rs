//! Rectangles of pixels.

use std::ops::Range;

use ash::vk::{self, SurfaceTransformFlagsKHR as Transform};

fn sides(rect: vk::Rect2D) -> [Range<i64>; 2] {
    let side = |start: i32, length: u32| i64::from(start)..i64::from(start) + i64::from(length);
    [side(rect.offset.x, rect.extent.width), side(rect.offset.y, rect.extent.height)]
}

pub fn covers(outer: vk::Rect2D, inner: vk::Rect2D) -> bool {
    sides(outer)
        .into_iter()
        .zip(sides(inner))
        .all(|(outer, inner)| outer.start <= inner.start && inner.end <= outer.end)
}

pub fn meets(a: vk::Rect2D, b: vk::Rect2D) -> bool {
    sides(a).into_iter().zip(sides(b)).all(|(a, b)| a.start < b.end && b.start < a.end)
}

pub fn level_extent(extent: vk::Extent3D, level: u32) -> vk::Extent2D {
    let shrink = |side: u32| side.checked_shr(level).unwrap_or(0).max(1);
    vk::Extent2D { width: shrink(extent.width), height: shrink(extent.height) }
}

/// Turns a rectangle about its offset, as a rotated copy does.
pub fn rotated(vk::Rect2D { offset, extent }: vk::Rect2D, transform: Transform) -> vk::Rect2D {
    let vk::Extent2D { width, height } = extent;
    let (back_x, back_y) = match transform {
        Transform::ROTATE_90 => (height, 0),
        Transform::ROTATE_180 => (width, height),
        Transform::ROTATE_270 => (0, width),
        _ => (0, 0),
    };
    let is_sideways = transform.intersects(Transform::ROTATE_90 | Transform::ROTATE_270);
    vk::Rect2D {
        offset: vk::Offset2D {
            x: offset.x.saturating_sub_unsigned(back_x),
            y: offset.y.saturating_sub_unsigned(back_y),
        },
        extent: if is_sideways { vk::Extent2D { width: height, height: width } } else { extent },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_from_the_matching_corner_covers_the_image() {
        let rect =
            |x, y, width, height| vk::Rect2D { offset: vk::Offset2D { x, y }, extent: vk::Extent2D { width, height } };
        for (transform, given) in [
            (Transform::IDENTITY, rect(0, 0, 64, 32)),
            (Transform::ROTATE_90, rect(64, 0, 32, 64)),
            (Transform::ROTATE_180, rect(64, 32, 64, 32)),
            (Transform::ROTATE_270, rect(0, 32, 32, 64)),
        ] {
            assert_eq!(rotated(given, transform), rect(0, 0, 64, 32), "{transform:?}");
        }
    }
}
