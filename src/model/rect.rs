//! Rectangles of pixels.

use std::ops::Range;

use ash::vk;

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
