//! The commands that begin a pass, and clears inside one.

use ash::vk::{self, Handle};
use tilelint_core::model::{AttachmentField, RenderingAttachment, Touched, Unseen};
use tilelint_core::track::record::{AttachmentClear, Command, Recording, RenderingInfo};

use super::{array, chained};

pub unsafe fn begin_render_pass(recording: &mut Recording, info: &vk::RenderPassBeginInfo) {
    // SAFETY: the chain and the array of views are valid.
    let views = unsafe {
        let imageless = chained::<vk::RenderPassAttachmentBeginInfo>(info.p_next);
        imageless.map_or(&[][..], |imageless| array(imageless.p_attachments, imageless.attachment_count))
    };
    // SAFETY: the chain is valid.
    if let Some(given) = unsafe { chained::<vk::RenderPassTransformBeginInfoQCOM>(info.p_next) } {
        recording.push(Command::Transform(given.transform));
    }
    recording.begin_render_pass(info.render_pass, info.framebuffer, info.render_area, views);
    // SAFETY: the same.
    unsafe { other_areas(recording, info.p_next, info.render_area) };
}

/// A view or a device of a group can have a render area of its own.
unsafe fn other_areas(recording: &mut Recording, p_next: *const std::ffi::c_void, area: vk::Rect2D) {
    // SAFETY: the chain and its arrays are valid.
    let (of_views, of_devices) = unsafe {
        (
            chained::<vk::MultiviewPerViewRenderAreasRenderPassBeginInfoQCOM>(p_next)
                .map(|it| array(it.p_per_view_render_areas, it.per_view_render_area_count)),
            chained::<vk::DeviceGroupRenderPassBeginInfo>(p_next)
                .map(|it| array(it.p_device_render_areas, it.device_render_area_count)),
        )
    };
    if of_views.into_iter().chain(of_devices).flatten().any(|&other| other != area) {
        recording.use_unseen([Unseen { what: "Render areas for each view or device", touched: Touched::Attachments }]);
    }
}

pub unsafe fn begin_rendering(recording: &mut Recording, info: &vk::RenderingInfo) {
    // SAFETY: the chain and the array are valid, and the other attachments are valid or null.
    let (colors, depth, stencil, rate, density, shades_per_tile) = unsafe {
        (
            array(info.p_color_attachments, info.color_attachment_count),
            info.p_depth_attachment.as_ref(),
            info.p_stencil_attachment.as_ref(),
            chained::<vk::RenderingFragmentShadingRateAttachmentInfoKHR>(info.p_next),
            chained::<vk::RenderingFragmentDensityMapAttachmentInfoEXT>(info.p_next),
            super::render_pass::shades_per_tile(info.p_next),
        )
    };
    let attachments = (colors.iter().zip(0..).map(|(given, index)| drawn_to(AttachmentField::Color(index), given)))
        .chain(depth.map(|given| drawn_to(AttachmentField::Depth, given)))
        .chain(stencil.map(|given| drawn_to(AttachmentField::Stencil, given)))
        .chain(rate.map(|rate| RenderingAttachment {
            texel_size: rate.shading_rate_attachment_texel_size,
            ..only_read(AttachmentField::ShadingRate, rate.image_view, rate.image_layout)
        }))
        .chain(density.map(|density| only_read(AttachmentField::DensityMap, density.image_view, density.image_layout)));
    let given = RenderingInfo {
        flags: info.flags,
        area: info.render_area,
        layers: info.layer_count,
        view_mask: info.view_mask,
        shades_per_tile,
        // SAFETY: the chain is valid.
        rasterization_samples: unsafe { super::render_pass::rasterization_samples(info.p_next) },
    };
    recording.begin_rendering(given, attachments.filter(|it| !it.view.is_null() || it.resolve.is_some()));
    // SAFETY: the same.
    unsafe { other_areas(recording, info.p_next, info.render_area) };
}

fn drawn_to(field: AttachmentField, given: &vk::RenderingAttachmentInfo) -> RenderingAttachment {
    // Without an image view the other members are ignored, unless the attachment resolves to an external format.
    let is_used =
        !given.image_view.is_null() || given.resolve_mode == vk::ResolveModeFlags::EXTERNAL_FORMAT_DOWNSAMPLE_ANDROID;
    let resolves = is_used && given.resolve_mode != vk::ResolveModeFlags::NONE && !given.resolve_image_view.is_null();
    RenderingAttachment {
        load: given.load_op,
        store: given.store_op,
        resolve: resolves.then_some((given.resolve_image_view, given.resolve_image_layout)),
        ..only_read(field, given.image_view, given.image_layout)
    }
}

fn only_read(field: AttachmentField, view: vk::ImageView, layout: vk::ImageLayout) -> RenderingAttachment {
    let (load, store) = (vk::AttachmentLoadOp::LOAD, vk::AttachmentStoreOp::NONE);
    RenderingAttachment { field, view, layout, load, store, resolve: None, texel_size: vk::Extent2D::default() }
}

pub fn clears(attachments: &[vk::ClearAttachment], rects: &[vk::ClearRect]) -> impl Iterator<Item = AttachmentClear> {
    attachments.iter().flat_map(|given| {
        rects.iter().map(|&rect| AttachmentClear {
            aspects: given.aspect_mask,
            color_index: given.color_attachment,
            rect,
        })
    })
}
