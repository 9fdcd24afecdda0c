//! The commands that begin a pass, and clears inside one.

use ash::vk::{self, Handle};
use tilelint_core::model::{AttachmentField, RenderingAttachment};
use tilelint_core::track::recording::{AttachmentClear, Recording, RenderingInfo};

use super::{array, chained};

pub unsafe fn begin_render_pass(recording: &mut Recording, info: &vk::RenderPassBeginInfo) {
    // SAFETY: the chain and the array of views are valid.
    let views = unsafe {
        let imageless = chained::<vk::RenderPassAttachmentBeginInfo>(info.p_next);
        imageless.map_or(&[][..], |imageless| array(imageless.p_attachments, imageless.attachment_count))
    };
    recording.begin_render_pass(info.render_pass, info.framebuffer, info.render_area, views);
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
    let info = RenderingInfo {
        flags: info.flags,
        area: info.render_area,
        layers: info.layer_count,
        view_mask: info.view_mask,
        shades_per_tile,
    };
    recording.begin_rendering(info, attachments.filter(|attachment| !attachment.view.is_null()));
}

fn drawn_to(field: AttachmentField, given: &vk::RenderingAttachmentInfo) -> RenderingAttachment {
    let resolves = given.resolve_mode != vk::ResolveModeFlags::NONE && !given.resolve_image_view.is_null();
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
