//! An image as a grid of aspects, mip levels and layers.

use ash::vk::{self, ImageAspectFlags as Aspects};
use smallvec::SmallVec;

use super::WriteId;
use crate::model::{ImageInfo, Subresources, format};

#[derive(Clone, Default)]
pub(super) struct Cell {
    /// False only if all of it is certainly undefined.
    pub is_defined: bool,
    /// The writes that the cell still holds, oldest first.
    pub writes: SmallVec<[WriteId; 2]>,
}

/// The pixels of a cell that a read or a write covers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Area {
    Whole,
    Part(vk::Rect2D),
    /// Some slices of a 3D image, which all share one cell.
    Unknown,
}

impl Area {
    pub fn covers(self, other: Self) -> bool {
        match (self, other) {
            (Self::Whole, _) => true,
            (Self::Part(outer), Self::Part(inner)) => crate::model::covers(outer, inner),
            _ => false,
        }
    }

    pub fn meets(self, other: Self) -> bool {
        match (self, other) {
            (Self::Part(a), Self::Part(b)) => crate::model::meets(a, b),
            _ => true,
        }
    }
}

pub(super) struct Cells {
    aspects: Aspects,
    extent: vk::Extent3D,
    levels: u32,
    layers: u32,
    cells: Vec<Cell>,
    /// The serials of the last passes that had it as an attachment, and that read it in a shader.
    pub attached_in: u64,
    pub sampled_in: u64,
    /// The frame in which a pass last cleared its depth, and where.
    pub depth_cleared: Option<(u64, Subresources)>,
    /// The layouts that it has been in since a pass last stored it. `None` until one has.
    pub layouts: Option<SmallVec<[vk::ImageLayout; 4]>>,
}

impl Cells {
    pub fn new(info: &ImageInfo, is_defined: bool) -> Self {
        let aspects = format::aspects(info.format);
        let count = aspects.as_raw().count_ones() as usize * info.levels as usize * info.layers as usize;
        Self {
            aspects,
            extent: info.extent,
            levels: info.levels,
            layers: info.layers,
            cells: vec![Cell { is_defined, ..Cell::default() }; count],
            attached_in: 0,
            sampled_in: 0,
            depth_cleared: None,
            layouts: None,
        }
    }

    pub fn everything(&self) -> Subresources {
        Subresources { aspects: self.aspects, first_level: 0, levels: self.levels, first_layer: 0, layers: self.layers }
    }

    pub fn area(&self, level: u32, rect: Option<vk::Rect2D>) -> Area {
        match rect {
            None => Area::Whole,
            Some(_) if self.extent.depth > 1 => Area::Unknown,
            Some(rect) if crate::model::covers(rect, crate::model::level_extent(self.extent, level).into()) => {
                Area::Whole
            }
            Some(rect) => Area::Part(rect),
        }
    }

    pub fn visit(
        &mut self,
        range: Subresources,
        rect: Option<vk::Rect2D>,
        mut visit: impl FnMut(&mut Cell, Aspects, Area),
    ) {
        let own = [Aspects::COLOR, Aspects::DEPTH, Aspects::STENCIL]
            .into_iter()
            .filter(|&aspect| self.aspects.contains(aspect));
        for (plane, aspect) in own.enumerate().collect::<SmallVec<[_; 2]>>() {
            for level in range.level_range().take_while(|&level| level < self.levels && range.aspects.contains(aspect))
            {
                let area = self.area(level, rect);
                let row = (plane * self.levels as usize + level as usize) * self.layers as usize;
                for layer in range.layer_range().take_while(|&layer| layer < self.layers) {
                    visit(&mut self.cells[row + layer as usize], aspect, area);
                }
            }
        }
    }

    pub fn passes_through(&mut self, layouts: [vk::ImageLayout; 2]) {
        let Some(seen) = &mut self.layouts else { return };
        for layout in layouts {
            if !seen.contains(&layout) {
                seen.push(layout);
            }
        }
    }

    pub fn writes(&self) -> impl Iterator<Item = WriteId> {
        self.cells.iter().flat_map(|cell| cell.writes.iter().copied())
    }

    pub fn into_writes(self) -> impl Iterator<Item = WriteId> {
        self.cells.into_iter().flat_map(|cell| cell.writes)
    }
}
