//! When an image keeps its lossless compression: UBWC on Adreno, AFBC on Mali.
//!
//! Both vendors compress an image in small blocks as it is written, and keep metadata that says how large each block
//! came out. That saves bandwidth on every store, load and texture fetch, though no memory. The application never sees
//! it: the driver decides once, when the image is created, from its format, tiling, usage and flags.
//!
//! The driver has to leave compression off if anything may access the image that cannot handle the blocks: the host,
//! another image in the same memory, a storage image write on most GPUs, or a view whose format would read the bits in
//! another way. A usage or a flag is enough for that, even if the application never makes use of it.

use ash::vk::{self, Format, ImageCreateFlags as Flags, ImageUsageFlags as Usage};

use super::{Adreno, Architecture, Gpu, Mali, MaliGeneration};
use crate::model::{ImageInfo, format};

/// Something about an image's creation that can cost it compression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    MutableFormat,
    LinearTiling,
    Storage,
    HostTransfer,
    Alias,
    Sparse,
    ShadingRate,
    DensityMap,
    SwitchedOff,
}

impl Obstacle {
    /// The obstacles that `image` was created with.
    pub fn all_of(image: &ImageInfo) -> impl Iterator<Item = Self> + use<> {
        [
            (Self::MutableFormat, image.flags.contains(Flags::MUTABLE_FORMAT)),
            (Self::LinearTiling, image.tiling == vk::ImageTiling::LINEAR),
            (Self::Storage, image.usage.contains(Usage::STORAGE)),
            (Self::HostTransfer, image.usage.contains(Usage::HOST_TRANSFER_EXT)),
            (Self::Alias, image.flags.contains(Flags::ALIAS)),
            (Self::Sparse, image.flags.contains(Flags::SPARSE_BINDING)),
            (Self::ShadingRate, image.usage.contains(Usage::FRAGMENT_SHADING_RATE_ATTACHMENT_KHR)),
            (Self::DensityMap, image.usage.contains(Usage::FRAGMENT_DENSITY_MAP_EXT)),
            (Self::SwitchedOff, image.compression_disabled),
        ]
        .into_iter()
        .filter_map(|(obstacle, present)| present.then_some(obstacle))
    }
}

impl Gpu {
    /// Whether an image of this format, size and shape is known to be compressed when nothing stands in the way.
    pub fn could_compress(&self, image: &ImageInfo) -> bool {
        // The layout of a shared image is agreed with its other user, not chosen by the driver.
        let driver_chooses =
            !image.external && matches!(image.tiling, vk::ImageTiling::OPTIMAL | vk::ImageTiling::LINEAR);
        let plain = image.samples == 1 && image.image_type == vk::ImageType::TYPE_2D;
        driver_chooses && plain && image.extent.width >= 16 && self.compresses_format(image.format)
    }

    /// Arm does not say which images its first GPU with AFBC leaves out.
    pub fn compresses_only_in_part(&self) -> bool {
        self.mali().is_some_and(|mali| mali.model == 71)
    }

    pub fn compresses_format(&self, format: Format) -> bool {
        match &self.architecture {
            Architecture::Adreno(_) => ubwc_has(format),
            Architecture::Mali(mali) => afbc_has(mali, format),
        }
    }

    /// Whether `obstacle` costs `image` its compression. `exercised`: the ability behind it is really used.
    pub fn loses_compression(&self, obstacle: Obstacle, image: &ImageInfo, exercised: bool) -> bool {
        match (&self.architecture, obstacle) {
            (_, Obstacle::MutableFormat) => !self.keeps_compression_with_list(&image.format_list),
            (Architecture::Adreno(adreno), Obstacle::Storage) => adreno.model < 700 || exercised,
            (Architecture::Mali(_), Obstacle::Sparse | Obstacle::DensityMap) => false,
            _ => true,
        }
    }

    /// Whether a mutable image with this format list stays compressed. An empty list counts as no list.
    pub fn keeps_compression_with_list(&self, list: &[Format]) -> bool {
        match &self.architecture {
            Architecture::Adreno(adreno) => ubwc_survives(adreno, list),
            Architecture::Mali(mali) => mali.generation > MaliGeneration::Bifrost,
        }
    }
}

fn ubwc_survives(adreno: &Adreno, list: &[Format]) -> bool {
    let layout = |&format: &Format| {
        let format = format::without_srgb(format::unpacked(format));
        if adreno.model >= 740 { format::without_uint(format) } else { format }
    };
    list.first().is_some_and(|first| list.iter().all(|format| layout(format) == layout(first)))
}

/// Qualcomm publishes no table after that of the 6xx series, so later ones are taken to compress the same formats.
fn ubwc_has(format: Format) -> bool {
    use Format as F;
    [
        (F::R4G4B4A4_UNORM_PACK16, F::B5G5R5A1_UNORM_PACK16),
        (F::R8G8_UNORM, F::R8G8_SINT),
        (F::R8G8B8A8_UNORM, F::A8B8G8R8_SRGB_PACK32),
        (F::A2B10G10R10_UNORM_PACK32, F::A2B10G10R10_UNORM_PACK32),
        (F::A2B10G10R10_UINT_PACK32, F::A2B10G10R10_UINT_PACK32),
        (F::R16_UNORM, F::R16G16_SFLOAT),
        (F::R16G16B16A16_UNORM, F::R32G32_SFLOAT),
        (F::R32G32B32A32_UINT, F::R32G32B32A32_SFLOAT),
        (F::B10G11R11_UFLOAT_PACK32, F::D32_SFLOAT),
        (F::D24_UNORM_S8_UINT, F::D32_SFLOAT_S8_UINT),
    ]
    .into_iter()
    .any(|(first, last)| format::is_among(format, first, last))
}

fn afbc_has(mali: &Mali, format: Format) -> bool {
    use Format as F;
    if mali.generation > MaliGeneration::Bifrost {
        let is_rgba16 = format::is_among(format, F::R16G16B16A16_UNORM, F::R16G16B16A16_SFLOAT);
        return format::bytes(format).is_some_and(|bytes| bytes <= 4) || is_rgba16 && mali.model >= 310;
    }
    format::is_among(format, F::R4G4B4A4_UNORM_PACK16, F::R5G6B5_UNORM_PACK16)
        || format::is_among(format, F::R5G5B5A1_UNORM_PACK16, F::R8_UNORM)
        || matches!(
            format,
            F::R8G8_UNORM
                | F::R8G8B8_UNORM
                | F::B8G8R8_UNORM
                | F::A2B10G10R10_UNORM_PACK32
                | F::A2R10G10B10_UNORM_PACK32
                | F::D16_UNORM
                | F::D24_UNORM_S8_UINT
                | F::D32_SFLOAT
        )
        || matches!(format::without_srgb(format::unpacked(format)), F::R8G8B8A8_UNORM | F::B8G8R8A8_UNORM)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::Targets;

    fn among_defaults(test: impl Fn(&Gpu) -> bool) -> String {
        Targets::fallback().filter(test).to_string()
    }

    #[test]
    fn a_format_list_helps_only_where_it_is_known_to() {
        let keep = |list: &[Format]| among_defaults(|gpu| gpu.keeps_compression_with_list(list));
        assert_eq!(keep(&[]), "mali-g710, mali-g925");
        assert_eq!(
            keep(&[Format::R8G8B8A8_SRGB, Format::R8G8B8A8_UNORM]),
            "adreno-650, adreno-750, mali-g710, mali-g925"
        );
        // The pair as Zink spells it.
        assert_eq!(keep(&[Format::R8G8B8A8_UNORM, Format::A8B8G8R8_SRGB_PACK32]), keep(&[Format::R8G8B8A8_UNORM]));
        assert_eq!(keep(&[Format::R8G8B8A8_UNORM, Format::R8G8B8A8_UINT]), "adreno-750, mali-g710, mali-g925");
        assert_eq!(keep(&[Format::R8G8B8A8_UNORM, Format::R32_UINT]), "mali-g710, mali-g925");
    }

    #[test]
    fn formats_compress_by_generation() {
        let compress = |format| among_defaults(|gpu| gpu.compresses_format(format));
        assert_eq!(compress(Format::R8_UNORM), "mali-g52, mali-g710, mali-g925");
        assert_eq!(compress(Format::R16G16B16A16_SFLOAT), "adreno-650, adreno-750, mali-g710, mali-g925");
        assert_eq!(compress(Format::R32G32B32A32_SFLOAT), "adreno-650, adreno-750");
        assert_eq!(compress(Format::ASTC_4X4_UNORM_BLOCK), "");
    }
}
