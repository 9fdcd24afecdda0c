//! Images and swapchains.

use std::ffi::c_void;

use ash::vk;
use tilelint_core::model::{ImageInfo, Presentation, SamplerInfo, SurfaceState, SwapchainInfo, ViewInfo};

use super::{array, chained, links, newer};

const FIXED_RATE: vk::ImageCompressionFlagsEXT = vk::ImageCompressionFlagsEXT::from_raw(
    vk::ImageCompressionFlagsEXT::FIXED_RATE_DEFAULT.as_raw()
        | vk::ImageCompressionFlagsEXT::FIXED_RATE_EXPLICIT.as_raw(),
);
const LINEAR_MODIFIER: u64 = 0;
/// An image with any of these in its chain can be reached from outside the device.
const SHARING: [vk::StructureType; 6] = [
    vk::StructureType::EXTERNAL_MEMORY_IMAGE_CREATE_INFO_NV,
    vk::StructureType::IMAGE_SWAPCHAIN_CREATE_INFO_KHR,
    vk::StructureType::BUFFER_COLLECTION_IMAGE_CREATE_INFO_FUCHSIA,
    vk::StructureType::EXPORT_METAL_OBJECT_CREATE_INFO_EXT,
    vk::StructureType::IMPORT_METAL_TEXTURE_INFO_EXT,
    vk::StructureType::IMPORT_METAL_IO_SURFACE_INFO_EXT,
];

pub unsafe fn image(info: &vk::ImageCreateInfo) -> ImageInfo {
    // SAFETY: the chain is valid.
    let (stencil, external, is_shared, common) = unsafe {
        (
            chained::<vk::ImageStencilUsageCreateInfo>(info.p_next),
            chained::<vk::ExternalMemoryImageCreateInfo>(info.p_next),
            links(info.p_next).any(|link| SHARING.contains(&(*link).s_type)),
            from_chain(info.p_next),
        )
    };
    ImageInfo {
        image_type: info.image_type,
        format: info.format,
        extent: info.extent,
        levels: info.mip_levels,
        layers: info.array_layers,
        samples: info.samples.as_raw(),
        tiling: info.tiling,
        usage: info.usage | stencil.map_or_else(Default::default, |stencil| stencil.stencil_usage),
        flags: info.flags,
        external: external.is_some_and(|external| !external.handle_types.is_empty()) || is_shared,
        ..common
    }
}

/// The parts that images and swapchains take from the same structs.
unsafe fn from_chain(p_next: *const c_void) -> ImageInfo {
    // SAFETY: the chain and the list of formats are valid.
    unsafe {
        let list = chained::<vk::ImageFormatListCreateInfo>(p_next);
        let control = chained::<vk::ImageCompressionControlEXT>(p_next);
        ImageInfo {
            format_list: list.map_or(&[][..], |list| array(list.p_view_formats, list.view_format_count)).into(),
            compression_disabled: control
                .is_some_and(|control| control.flags.contains(vk::ImageCompressionFlagsEXT::DISABLED)),
            has_fixed_rate: control.is_some_and(|control| control.flags.intersects(FIXED_RATE)),
            row_pitch: chained::<vk::ImageDrmFormatModifierExplicitCreateInfoEXT>(p_next)
                .filter(|layout| layout.drm_format_modifier == LINEAR_MODIFIER)
                .and_then(|layout| array(layout.p_plane_layouts, layout.drm_format_modifier_plane_count).first())
                .map(|plane| plane.row_pitch),
            ..ImageInfo::default()
        }
    }
}

pub unsafe fn view(info: &vk::ImageViewCreateInfo) -> ViewInfo {
    // SAFETY: the chain is valid.
    let decoding = unsafe { chained::<vk::ImageViewASTCDecodeModeEXT>(info.p_next) };
    let decodes_narrowly = decoding.is_some_and(|it| it.decode_mode != vk::Format::R16G16B16A16_SFLOAT);
    ViewInfo {
        image: info.image,
        format: info.format,
        range: info.subresource_range.into(),
        swizzle: info.components.into(),
        decodes_narrowly,
    }
}

pub fn sampler(info: &vk::SamplerCreateInfo) -> SamplerInfo {
    SamplerInfo {
        is_filtered: info.mag_filter != vk::Filter::NEAREST || info.min_filter != vk::Filter::NEAREST,
        mipmap_mode: info.mipmap_mode,
        address_modes: [info.address_mode_u, info.address_mode_v, info.address_mode_w],
        lod_bias: info.mip_lod_bias,
        min_lod: info.min_lod,
        max_lod: info.max_lod,
        anisotropy: if info.anisotropy_enable == 0 { 1.0 } else { info.max_anisotropy },
        border_color: info.border_color,
        is_unnormalized: info.unnormalized_coordinates != 0,
    }
}

pub unsafe fn swapchain(
    info: &vk::SwapchainCreateInfoKHR,
    surface: Option<vk::SurfaceCapabilitiesKHR>,
) -> SwapchainInfo {
    let is_mutable = info.flags.contains(vk::SwapchainCreateFlagsKHR::MUTABLE_FORMAT);
    let image = ImageInfo {
        image_type: vk::ImageType::TYPE_2D,
        format: info.image_format,
        extent: info.image_extent.into(),
        levels: 1,
        layers: info.image_array_layers,
        samples: 1,
        tiling: vk::ImageTiling::OPTIMAL,
        usage: info.image_usage,
        flags: if is_mutable { vk::ImageCreateFlags::MUTABLE_FORMAT } else { vk::ImageCreateFlags::empty() },
        // SAFETY: the chain is valid.
        ..unsafe { from_chain(info.p_next) }
    };
    SwapchainInfo {
        surface: info.surface,
        min_image_count: info.min_image_count,
        image,
        color_space: info.image_color_space,
        pre_transform: info.pre_transform,
        composite_alpha: info.composite_alpha,
        present_mode: info.present_mode,
        clipped: info.clipped != 0,
        surface_state: surface.map(|surface| SurfaceState {
            min_image_count: surface.min_image_count,
            transform: surface.current_transform,
            extent: surface.current_extent,
        }),
    }
}

/// `result` is what the present returned.
pub unsafe fn presentations(info: &vk::PresentInfoKHR, result: vk::Result) -> impl Iterator<Item = Presentation> {
    let count = info.swapchain_count;
    // SAFETY: the chain is valid, and each array has an element for each swapchain or is null.
    let (swapchains, indices, results, modes, times, timings) = unsafe {
        let modes = chained::<vk::SwapchainPresentModeInfoEXT>(info.p_next);
        let times = chained::<vk::PresentTimesInfoGOOGLE>(info.p_next);
        let timings = chained::<newer::PresentTimingsInfoEXT>(info.p_next);
        (
            array(info.p_swapchains, count),
            array(info.p_image_indices, count),
            array(info.p_results.cast_const(), count),
            modes.map_or(&[][..], |modes| array(modes.p_present_modes, modes.swapchain_count)),
            times.map_or(&[][..], |times| array(times.p_times, times.swapchain_count)),
            timings.map_or(&[][..], |timings| array(timings.p_timing_infos, timings.swapchain_count)),
        )
    };
    // With several swapchains and no results of their own, it is not known which one was suboptimal.
    let shared = if count > 1 && result == vk::Result::SUBOPTIMAL_KHR { vk::Result::SUCCESS } else { result };
    swapchains.iter().zip(indices).enumerate().map(move |(place, (&swapchain, &image_index))| Presentation {
        swapchain,
        image_index,
        result: results.get(place).copied().filter(|_| count > 1).unwrap_or(shared),
        mode: modes.get(place).copied(),
        is_timed: times.get(place).is_some_and(|time| time.desired_present_time != 0)
            || timings.get(place).is_some_and(|timing| timing.target_time != 0),
    })
}
