//! Accesses to one image, buffer or allocation, kept so that those near a given one are found without a look at all.

use std::collections::BTreeMap;

use super::{Access, Resource};

/// An access, with the number of its node.
pub(super) type NodeAccess<'a> = (usize, &'a Access);

/// The number of bits in the length of a span, its start, and a number that tells equal spans apart.
pub(super) type Place = (u32, u128, usize);

#[derive(Default)]
pub(super) struct Spans<'a> {
    accesses: BTreeMap<Place, NodeAccess<'a>>,
    /// One bit for each number of bits that a length has had.
    lengths: u128,
    inserted: usize,
}

impl<'a> Spans<'a> {
    pub fn insert(&mut self, access: NodeAccess<'a>) {
        let (first, last) = span(&access.1.resource);
        let bits = u128::BITS - last.saturating_sub(first).leading_zeros();
        self.lengths |= 1 << bits;
        self.inserted += 1;
        self.accesses.insert((bits, first, self.inserted), access);
    }

    pub fn remove(&mut self, place: &Place) {
        self.accesses.remove(place);
    }

    /// All that overlap `resource`, and some that do not.
    pub fn near(&self, resource: &Resource) -> Vec<(Place, NodeAccess<'a>)> {
        let ((first, last), mut lengths, mut near) = (span(resource), self.lengths, Vec::new());
        while lengths != 0 {
            let bits = lengths.trailing_zeros();
            lengths &= lengths - 1;
            let starts = (bits, first.saturating_sub((1 << bits) - 1), 0)..=(bits, last.max(first), usize::MAX);
            near.extend(self.accesses.range(starts).map(|(&place, &access)| (place, access)));
        }
        near
    }
}

/// The first and the last of its bytes, or of its texels by level, layer and Z-order. They have fewer than 127 bits.
fn span(resource: &Resource) -> (u128, u128) {
    let bytes = |start: u64, end: u64| (start.into(), end.saturating_sub(1).into());
    match *resource {
        Resource::Image { aliased: Some(range), .. } | Resource::Buffer { aliased: Some(range), .. } => {
            bytes(range.start, range.end)
        }
        Resource::Buffer { start, end, .. } => bytes(start, end),
        Resource::Image { range, area, .. } => {
            let last = |first: u32, count: u32| first.saturating_add(count.saturating_sub(1));
            let (from, to) = area.map_or((0, u64::MAX), |area| {
                let [x, y] = [area.offset.x, area.offset.y].map(|it| it.max(0) as u32);
                (z_order(x, y), z_order(last(x, area.extent.width), last(y, area.extent.height)))
            });
            let texel = |level: u32, layer: u32, pixel: u64| {
                u128::from(level.min(63)) << 96 | u128::from(layer) << 64 | u128::from(pixel)
            };
            let (level, layer) = (range.first_level, range.first_layer);
            (texel(level, layer, from), texel(last(level, range.levels), last(layer, range.layers), to))
        }
        Resource::OneOf(_) | Resource::AnyOf(_) => (0, 0),
    }
}

/// It grows with either coordinate, so every pixel of a rectangle lies between two of its corners.
fn z_order(x: u32, y: u32) -> u64 {
    (0..u32::BITS).fold(0, |order, bit| order | u64::from(x >> bit & 1 | (y >> bit & 1) << 1) << (2 * bit))
}
