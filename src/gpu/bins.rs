//! How an Adreno cuts a pass into bins that fit its tile memory.
//!
//! An Adreno renders into a fast memory on the chip, called GMEM or tile memory, which is far smaller than a render
//! target. So it cuts the render area into rectangles, the bins, and a binning pass runs the position part of every
//! vertex shader to learn which triangles reach which bin. It then takes one bin at a time: it loads the attachments
//! that the pass loads, draws the bin's triangles, and stores what the pass stores.
//!
//! All colour and depth attachments share tile memory in proportion to their bytes per pixel times their samples. Wider
//! formats, more attachments and more samples therefore mean smaller bins, and more of them. Each bin costs its set-up,
//! and shades again the vertices of every triangle that reaches it. This model picks the aligned bin size that fits and
//! gives the fewest bins, as Mesa's open driver does.

use ash::vk;

use super::Adreno;
use crate::model::{Attachment, format};

/// Each attachment takes tile memory in whole blocks.
const BLOCK_BYTES: u64 = 8 * 1024;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TileLayout {
    /// The bytes a pixel, samples included, of each buffer that a pass keeps on tile.
    buffers: Vec<u32>,
    /// The tile memory that the application has bound for itself, which the bins lose.
    reserved_bytes: u64,
}

impl TileLayout {
    /// `None` if the size of a format is not known.
    pub fn of(on_tile: impl Iterator<Item = Attachment>, reserved_bytes: u64) -> Option<Self> {
        let mut buffers = Vec::new();
        for attachment in on_tile {
            match attachment.format {
                // Its stencil is a buffer of its own.
                vk::Format::D32_SFLOAT_S8_UINT => buffers.extend([4 * attachment.samples, attachment.samples]),
                other => buffers.push(format::bytes(other)? * attachment.samples),
            }
        }
        Some(Self { buffers, reserved_bytes })
    }

    pub fn bytes_per_pixel(&self) -> u32 {
        self.buffers.iter().sum()
    }

    fn fits(&self, gpu: &Adreno, (width, height): (u32, u32), reserved_bytes: u64) -> bool {
        let pixels = u64::from(width) * u64::from(height);
        let blocks: u64 = self.buffers.iter().map(|&bytes| (pixels * u64::from(bytes)).div_ceil(BLOCK_BYTES)).sum();
        (blocks * BLOCK_BYTES).saturating_add(reserved_bytes) <= u64::from(gpu.tile_memory_kib) * 1024
    }

    /// With all of tile memory, since a GPU that is too small for the reservation would not have offered it.
    pub fn fits_smallest_bin(&self, gpu: &Adreno) -> bool {
        self.fits(gpu, gpu.bin_alignment, 0)
    }

    /// The fewest bins that cover `extent`. `None` if not even the smallest bin fits.
    pub fn bins(&self, gpu: &Adreno, extent: vk::Extent2D) -> Option<u64> {
        let multiples = |step: u32, most: u32| (1..=most / step).map(move |count| count * step);
        multiples(gpu.bin_alignment.0, gpu.largest_bin.0)
            .filter_map(|width| {
                let heights = multiples(gpu.bin_alignment.1, gpu.largest_bin.1);
                let height =
                    heights.take_while(|&height| self.fits(gpu, (width, height), self.reserved_bytes)).last()?;
                Some(u64::from(extent.width.div_ceil(width)) * u64::from(extent.height.div_ceil(height)))
            })
            .min()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::GPUS;

    fn bins(gpu: &str, buffers: &[u32]) -> Option<u64> {
        let gpu = GPUS.iter().find(|row| row.name == gpu).unwrap().adreno().unwrap();
        TileLayout { buffers: buffers.to_vec(), reserved_bytes: 0 }
            .bins(gpu, vk::Extent2D { width: 1920, height: 1080 })
    }

    #[test]
    fn counts_match_those_of_the_open_driver() {
        for (buffers, on_618, on_740) in
            [(&[4; 2][..], 34, 6), (&[8; 2], 68, 12), (&[16; 2], 135, 24), (&[4; 5], 85, 14)]
        {
            assert_eq!(bins("adreno-618", buffers), Some(on_618), "{buffers:?}");
            assert_eq!(bins("adreno-740", buffers), Some(on_740), "{buffers:?}");
        }
    }

    #[test]
    fn no_bin_holds_more_than_tile_memory() {
        assert_eq!(bins("adreno-610", &[64; 4]), Some(60 * 68));
        assert_eq!(bins("adreno-610", &[64; 5]), None);
    }
}
