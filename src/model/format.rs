//! Sizes, aspects and short names of formats.

use ash::vk::{Format, ImageAspectFlags as Aspects};

/// Whether `format` is one of the run from `first` to `last`, in the order of the Vulkan enum.
pub fn is_among(format: Format, first: Format, last: Format) -> bool {
    (first..=last).contains(&format)
}

/// Bytes in one sample. `None` for block-compressed, multi-planar and unknown formats.
pub fn bytes(format: Format) -> Option<u32> {
    // Each entry ends a run of formats of one size.
    const RUNS: &[(Format, u32)] = &[
        (Format::R4G4_UNORM_PACK8, 1),
        (Format::A1R5G5B5_UNORM_PACK16, 2),
        (Format::R8_SRGB, 1),
        (Format::R8G8_SRGB, 2),
        (Format::B8G8R8_SRGB, 3),
        (Format::A2B10G10R10_SINT_PACK32, 4),
        (Format::R16_SFLOAT, 2),
        (Format::R16G16_SFLOAT, 4),
        (Format::R16G16B16_SFLOAT, 6),
        (Format::R16G16B16A16_SFLOAT, 8),
        (Format::R32_SFLOAT, 4),
        (Format::R32G32_SFLOAT, 8),
        (Format::R32G32B32_SFLOAT, 12),
        (Format::R32G32B32A32_SFLOAT, 16),
        (Format::R64_SFLOAT, 8),
        (Format::R64G64_SFLOAT, 16),
        (Format::R64G64B64_SFLOAT, 24),
        (Format::R64G64B64A64_SFLOAT, 32),
        (Format::E5B9G9R9_UFLOAT_PACK32, 4),
        (Format::D16_UNORM, 2),
        (Format::D32_SFLOAT, 4),
        (Format::S8_UINT, 1),
        (Format::D16_UNORM_S8_UINT, 3),
        (Format::D24_UNORM_S8_UINT, 4),
        (Format::D32_SFLOAT_S8_UINT, 5),
    ];
    match format {
        Format::A8_UNORM_KHR => Some(1),
        Format::A4R4G4B4_UNORM_PACK16 | Format::A4B4G4R4_UNORM_PACK16 | Format::A1B5G5R5_UNORM_PACK16_KHR => Some(2),
        _ if format <= Format::UNDEFINED => None,
        _ => RUNS.iter().find(|(last, _)| format <= *last).map(|&(_, bytes)| bytes),
    }
}

/// Low dynamic range, and not sRGB.
pub fn is_linear_astc(format: Format) -> bool {
    is_among(format, Format::ASTC_4X4_UNORM_BLOCK, Format::ASTC_12X12_UNORM_BLOCK)
        && (format.as_raw() - Format::ASTC_4X4_UNORM_BLOCK.as_raw()) % 2 == 0
}

/// The width and height of a block, for BC, ETC, EAC and ASTC.
pub fn block(format: Format) -> Option<(u32, u32)> {
    const ASTC: [(u32, u32); 14] = [
        (4, 4),
        (5, 4),
        (5, 5),
        (6, 5),
        (6, 6),
        (8, 5),
        (8, 6),
        (8, 8),
        (10, 5),
        (10, 6),
        (10, 8),
        (10, 10),
        (12, 10),
        (12, 12),
    ];
    let after = |first: Format| usize::try_from(format.as_raw().checked_sub(first.as_raw())?).ok();
    if is_among(format, Format::BC1_RGB_UNORM_BLOCK, Format::EAC_R11G11_SNORM_BLOCK) {
        return Some((4, 4));
    }
    let low_range = after(Format::ASTC_4X4_UNORM_BLOCK).and_then(|place| ASTC.get(place / 2));
    low_range.or_else(|| ASTC.get(after(Format::ASTC_4X4_SFLOAT_BLOCK)?)).copied()
}

pub fn aspects(format: Format) -> Aspects {
    match format {
        Format::D16_UNORM | Format::X8_D24_UNORM_PACK32 | Format::D32_SFLOAT => Aspects::DEPTH,
        Format::S8_UINT => Aspects::STENCIL,
        Format::D16_UNORM_S8_UINT | Format::D24_UNORM_S8_UINT | Format::D32_SFLOAT_S8_UINT => {
            Aspects::DEPTH | Aspects::STENCIL
        }
        _ => Aspects::COLOR,
    }
}

/// The parts of a sample that move to and from memory on their own: their aspects and their bytes.
pub fn planes(format: Format) -> Option<impl Iterator<Item = (Aspects, u32)> + use<>> {
    let all = bytes(format)?;
    let planes = match format {
        Format::D16_UNORM_S8_UINT | Format::D32_SFLOAT_S8_UINT => {
            [Some((Aspects::DEPTH, all - 1)), Some((Aspects::STENCIL, 1))]
        }
        _ => [Some((aspects(format), all)), None],
    };
    Some(planes.into_iter().flatten())
}

/// The channels of a colour format, as the bits of a write mask. An unknown format has none.
pub fn channels(format: Format) -> u32 {
    // Each entry ends a run of formats with so many channels.
    const RUNS: &[(Format, u32)] = &[
        (Format::UNDEFINED, 0),
        (Format::R4G4_UNORM_PACK8, 2),
        (Format::B4G4R4A4_UNORM_PACK16, 4),
        (Format::B5G6R5_UNORM_PACK16, 3),
        (Format::A1R5G5B5_UNORM_PACK16, 4),
        (Format::R8_SRGB, 1),
        (Format::R8G8_SRGB, 2),
        (Format::B8G8R8_SRGB, 3),
        (Format::A2B10G10R10_SINT_PACK32, 4),
        (Format::R16_SFLOAT, 1),
        (Format::R16G16_SFLOAT, 2),
        (Format::R16G16B16_SFLOAT, 3),
        (Format::R16G16B16A16_SFLOAT, 4),
        (Format::R32_SFLOAT, 1),
        (Format::R32G32_SFLOAT, 2),
        (Format::R32G32B32_SFLOAT, 3),
        (Format::R32G32B32A32_SFLOAT, 4),
        (Format::R64G64B64A64_SFLOAT, 0),
        (Format::E5B9G9R9_UFLOAT_PACK32, 3),
    ];
    match format {
        Format::A8_UNORM_KHR => 0b1000,
        Format::A4R4G4B4_UNORM_PACK16 | Format::A4B4G4R4_UNORM_PACK16 | Format::A1B5G5R5_UNORM_PACK16_KHR => 0b1111,
        _ => RUNS.iter().find(|(last, _)| format <= *last).map_or(0, |&(_, count)| (1 << count) - 1),
    }
}

/// The bits of the widest channel of a floating-point colour format.
pub fn float_bits(format: Format) -> Option<u32> {
    match format {
        Format::B10G11R11_UFLOAT_PACK32 => Some(11),
        Format::R16_SFLOAT | Format::R16G16_SFLOAT | Format::R16G16B16_SFLOAT | Format::R16G16B16A16_SFLOAT => Some(16),
        Format::R32_SFLOAT | Format::R32G32_SFLOAT | Format::R32G32B32_SFLOAT | Format::R32G32B32A32_SFLOAT => Some(32),
        _ => None,
    }
}

pub fn is_color(format: Format) -> bool {
    aspects(format) == Aspects::COLOR
}

/// `A8B8G8R8_*_PACK32` is another name for `R8G8B8A8_*` on every GPU that tilelint knows.
pub fn unpacked(format: Format) -> Format {
    if !is_among(format, Format::A8B8G8R8_UNORM_PACK32, Format::A8B8G8R8_SRGB_PACK32) {
        return format;
    }
    Format::from_raw(format.as_raw() - Format::A8B8G8R8_UNORM_PACK32.as_raw() + Format::R8G8B8A8_UNORM.as_raw())
}

/// The UNORM format with the same bits as an sRGB one. Any other format is its own.
pub fn without_srgb(format: Format) -> Format {
    match format {
        Format::R8_SRGB => Format::R8_UNORM,
        Format::R8G8_SRGB => Format::R8G8_UNORM,
        Format::R8G8B8_SRGB => Format::R8G8B8_UNORM,
        Format::B8G8R8_SRGB => Format::B8G8R8_UNORM,
        Format::R8G8B8A8_SRGB => Format::R8G8B8A8_UNORM,
        Format::B8G8R8A8_SRGB => Format::B8G8R8A8_UNORM,
        other => other,
    }
}

/// The UNORM format with the same bits as a UINT one. Any other format is its own.
pub fn without_uint(format: Format) -> Format {
    match format {
        Format::R8_UINT => Format::R8_UNORM,
        Format::R8G8_UINT => Format::R8G8_UNORM,
        Format::R8G8B8A8_UINT => Format::R8G8B8A8_UNORM,
        Format::B8G8R8A8_UINT => Format::B8G8R8A8_UNORM,
        Format::A2B10G10R10_UINT_PACK32 => Format::A2B10G10R10_UNORM_PACK32,
        Format::R16_UINT => Format::R16_UNORM,
        Format::R16G16_UINT => Format::R16G16_UNORM,
        Format::R16G16B16A16_UINT => Format::R16G16B16A16_UNORM,
        other => other,
    }
}

/// The name that people use, such as `RGBA8` or `D24S8`, where there is one.
pub fn short_name(format: Format) -> String {
    let name = match format {
        Format::R8_UNORM => "R8",
        Format::R8G8_UNORM => "RG8",
        Format::R8G8B8A8_UNORM => "RGBA8",
        Format::R8G8B8A8_SRGB => "RGBA8_SRGB",
        Format::B8G8R8A8_UNORM => "BGRA8",
        Format::B8G8R8A8_SRGB => "BGRA8_SRGB",
        Format::A2B10G10R10_UNORM_PACK32 => "RGB10A2",
        Format::B10G11R11_UFLOAT_PACK32 => "RG11B10F",
        Format::R16_SFLOAT => "R16F",
        Format::R16G16_SFLOAT => "RG16F",
        Format::R16G16B16A16_UNORM => "RGBA16",
        Format::R16G16B16A16_SFLOAT => "RGBA16F",
        Format::R32_SFLOAT => "R32F",
        Format::R32G32_SFLOAT => "RG32F",
        Format::R32G32B32A32_SFLOAT => "RGBA32F",
        Format::D16_UNORM => "D16",
        Format::X8_D24_UNORM_PACK32 => "D24",
        Format::D32_SFLOAT => "D32",
        Format::S8_UINT => "S8",
        Format::D16_UNORM_S8_UINT => "D16S8",
        Format::D24_UNORM_S8_UINT => "D24S8",
        Format::D32_SFLOAT_S8_UINT => "D32S8",
        _ => return format!("{format:?}"),
    };
    name.to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_agree_with_the_bits_in_each_name() {
        for raw in Format::R4G4_UNORM_PACK8.as_raw()..=Format::D32_SFLOAT_S8_UINT.as_raw() {
            let format = Format::from_raw(raw);
            let name = format!("{format:?}");
            let channels = name.split("_PACK").next().unwrap();
            let bits: u32 = channels.split(|c: char| !c.is_ascii_digit()).filter_map(|n| n.parse::<u32>().ok()).sum();
            assert_eq!(bytes(format), Some(bits / 8), "{name}");
            if is_color(format) && !name.starts_with("R64") {
                let named =
                    (0..).zip("RGBA".chars()).filter(|&(_, letter)| name.split('_').next().unwrap().contains(letter));
                assert_eq!(super::channels(format), named.map(|(bit, _)| 1 << bit).sum::<u32>(), "{name}");
            }
        }
    }

    #[test]
    fn blocks_agree_with_their_names() {
        let high_range = Format::ASTC_4X4_SFLOAT_BLOCK.as_raw()..=Format::ASTC_12X12_SFLOAT_BLOCK.as_raw();
        for format in (0..200).chain(high_range).map(Format::from_raw) {
            let (name, size) =
                (format!("{format:?}"), block(format).map(|(width, height)| format!("{width}X{height}")));
            let named = name.strip_prefix("ASTC_").and_then(|rest| rest.split('_').next());
            assert_eq!(size.as_deref(), named.or(name.ends_with("_BLOCK").then_some("4X4")), "{name}");
        }
    }

    #[test]
    fn compressed_and_unknown_formats_have_no_size() {
        for format in [Format::UNDEFINED, Format::BC1_RGB_UNORM_BLOCK, Format::from_raw(-3), Format::from_raw(i32::MAX)]
        {
            assert_eq!(bytes(format), None);
        }
    }
}
