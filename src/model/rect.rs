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

fn of_sides([x, y]: [Range<i64>; 2]) -> vk::Rect2D {
    let length = |side: &Range<i64>| (side.end - side.start).clamp(0, u32::MAX.into()) as u32;
    let offset = vk::Offset2D { x: x.start as i32, y: y.start as i32 };
    vk::Rect2D { offset, extent: vk::Extent2D { width: length(&x), height: length(&y) } }
}

pub fn pixels(rect: vk::Rect2D) -> u64 {
    u64::from(rect.extent.width) * u64::from(rect.extent.height)
}

/// `None` if the two share no pixel.
pub fn intersection(a: vk::Rect2D, b: vk::Rect2D) -> Option<vk::Rect2D> {
    let (a, b) = (sides(a), sides(b));
    let shared = of_sides([0, 1].map(|axis| a[axis].start.max(b[axis].start)..a[axis].end.min(b[axis].end)));
    (pixels(shared) > 0).then_some(shared)
}

/// The smallest rectangle that holds both.
pub fn bounding_box(a: vk::Rect2D, b: vk::Rect2D) -> vk::Rect2D {
    let (a, b) = (sides(a), sides(b));
    of_sides([0, 1].map(|axis| a[axis].start.min(b[axis].start)..a[axis].end.max(b[axis].end)))
}

/// What is left of `whole` outside `hole`, as up to four rectangles that do not overlap.
pub fn difference(whole: vk::Rect2D, hole: vk::Rect2D) -> impl Iterator<Item = vk::Rect2D> {
    let pieces = match intersection(whole, hole).map(sides) {
        None => [whole, vk::Rect2D::default(), vk::Rect2D::default(), vk::Rect2D::default()],
        Some([hole_x, hole_y]) => {
            let [x, y] = sides(whole);
            let (above, below) = ([x.clone(), y.start..hole_y.start], [x.clone(), hole_y.end..y.end]);
            [above, below, [x.start..hole_x.start, hole_y.clone()], [hole_x.end..x.end, hole_y]].map(of_sides)
        }
    };
    pieces.into_iter().filter(|&piece| pixels(piece) > 0)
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
