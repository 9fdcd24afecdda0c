//! An image as a grid of aspects, mip levels and layers, and the rectangles of each that its writes still hold.

use ash::vk::{self, ImageAspectFlags as Aspects};
use smallvec::SmallVec;

use super::passes::DepthClear;
use super::{OwnershipTransfer, WriteId};
use crate::model::{self, ImageInfo, Subresources, format};
use crate::track::analysis::WorkIdentity;

#[derive(Clone, Default)]
pub(super) struct Cell {
    /// False only if all of it is certainly undefined.
    pub is_defined: bool,
    /// The rectangles that writes still hold, oldest first. Only those of a 3D image can overlap.
    pub pieces: SmallVec<[(vk::Rect2D, WriteId); 1]>,
}

/// The pixels of a cell that a read or a write covers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Area {
    pub rect: vk::Rect2D,
    pub is_whole: bool,
    /// It is only some slices of a 3D image, which all share one cell.
    pub is_sliced: bool,
}

impl Cell {
    pub fn writes_in(&self, area: Area) -> impl DoubleEndedIterator<Item = (vk::Rect2D, WriteId)> {
        self.pieces.iter().filter_map(move |&(rect, id)| Some((model::intersection(rect, area.rect)?, id)))
    }

    /// Takes `area` out of every piece. `changed` hears of each piece that is cut, with the number of its remains.
    pub fn erase(&mut self, area: Area, mut changed: impl FnMut(WriteId, u32)) {
        if area.is_sliced || self.writes_in(area).next().is_none() {
            return;
        }
        for (rect, id) in std::mem::take(&mut self.pieces) {
            let before = self.pieces.len();
            self.pieces.extend(model::difference(rect, area.rect).map(|rest| (rest, id)));
            if model::meets(rect, area.rect) {
                changed(id, (self.pieces.len() - before) as u32);
            }
        }
    }
}

/// A pass drew to these aspects and then discarded them with `STORE_OP_DONT_CARE`.
#[derive(Clone, Copy)]
pub(super) struct Discarded {
    pub attachment: WorkIdentity,
    pub range: Subresources,
    pub area: vk::Rect2D,
    pub tick: u64,
}

pub(super) struct Cells {
    aspects: Aspects,
    extent: vk::Extent3D,
    levels: u32,
    layers: u32,
    cells: Vec<Cell>,
    /// When it was last written, by a clock that all images share.
    pub written_at: u64,
    /// When it was last written so that nothing of what its aliases had written is left to read.
    pub replaced_at: u64,
    pub discarded: Option<Discarded>,
    /// The last clear of its depth by a pass.
    pub depth_clear: Option<DepthClear>,
    /// The layouts that it has been in since a pass last stored it. `None` until one has.
    pub layouts: Option<SmallVec<[vk::ImageLayout; 4]>>,
    /// The last transfer to another queue family, if nothing has read the image since.
    pub handed_over: Option<OwnershipTransfer>,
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
            written_at: 0,
            replaced_at: 0,
            discarded: None,
            depth_clear: None,
            layouts: None,
            handed_over: None,
        }
    }

    pub fn everything(&self) -> Subresources {
        Subresources { aspects: self.aspects, first_level: 0, levels: self.levels, first_layer: 0, layers: self.layers }
    }

    pub fn area(&self, level: u32, rect: Option<vk::Rect2D>) -> Area {
        let whole = model::level_extent(self.extent, level).into();
        let is_sliced = rect.is_some() && self.extent.depth > 1;
        let rect = rect.map_or(whole, |rect| model::intersection(rect, whole).unwrap_or_default());
        Area { rect, is_whole: rect == whole && !is_sliced, is_sliced }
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
        self.cells.iter().flat_map(|cell| cell.pieces.iter().map(|&(_, id)| id))
    }
}
