//! Both versions of render pass objects, and framebuffers.

use ash::vk::{self, ImageAspectFlags as Aspects};
use tilelint_core::model::{
    Attachment, AttachmentField, AttachmentRef, Dependency, Framebuffer, Masks, Operations, Pass, Subpass, format,
    stages,
};

use super::{array, barrier, chained, newer};

/// The members that both versions of a struct share have the same names.
macro_rules! attachment {
    ($index:expr, $given:expr) => {{
        let (initial_layout, final_layout) = ($given.initial_layout, $given.final_layout);
        Attachment {
            field: AttachmentField::Listed($index as u32),
            format: $given.format,
            samples: $given.samples.as_raw(),
            main: Operations { load: $given.load_op, store: $given.store_op, initial_layout, final_layout },
            stencil: Operations {
                load: $given.stencil_load_op,
                store: $given.stencil_store_op,
                initial_layout,
                final_layout,
            },
        }
    }};
}

macro_rules! subpass {
    ($given:expr, $reference:expr) => {{
        let list = |first, count| array(first, count).iter().map($reference).collect();
        Subpass {
            inputs: list($given.p_input_attachments, $given.input_attachment_count),
            colors: list($given.p_color_attachments, $given.color_attachment_count),
            resolves: list($given.p_resolve_attachments, $given.color_attachment_count),
            depth_stencil: $given.p_depth_stencil_attachment.as_ref().and_then($reference),
            // `VK_EXT_custom_resolve` has the same bit under another name.
            resolves_in_shader: $given.flags.contains(vk::SubpassDescriptionFlags::SHADER_RESOLVE_QCOM),
            ..Subpass::default()
        }
    }};
}

macro_rules! dependency {
    ($given:expr) => {{
        let subpass = |index| (index != vk::SUBPASS_EXTERNAL).then_some(index as usize);
        Dependency {
            source: subpass($given.src_subpass),
            destination: subpass($given.dst_subpass),
            masks: Masks {
                src_stages: stages::widen($given.src_stage_mask),
                dst_stages: stages::widen($given.dst_stage_mask),
                src_access: stages::widen_access($given.src_access_mask),
                dst_access: stages::widen_access($given.dst_access_mask),
            },
            flags: $given.dependency_flags,
            chained: false,
        }
    }};
}

/// Returns `None` for `VK_ATTACHMENT_UNUSED`, and for any other index that is out of range.
fn reference(attachments: &[Attachment], index: u32, layout: vk::ImageLayout) -> Option<AttachmentRef> {
    let aspects = format::aspects(attachments.get(index as usize)?.format);
    Some(AttachmentRef { attachment: index as usize, layout, stencil_layout: layout, aspects })
}

pub unsafe fn rasterization_samples(p_next: *const std::ffi::c_void) -> Option<u32> {
    // SAFETY: the chain is valid.
    let given = unsafe { chained::<vk::MultisampledRenderToSingleSampledInfoEXT>(p_next) }?;
    (given.multisampled_render_to_single_sampled_enable != 0).then_some(given.rasterization_samples.as_raw())
}

pub unsafe fn shades_per_tile(p_next: *const std::ffi::c_void) -> bool {
    const ENABLE: u32 = 1;
    // SAFETY: the chain is valid.
    unsafe { chained::<newer::RenderPassTileShadingCreateInfoQCOM>(p_next) }
        .is_some_and(|shading| shading.flags & ENABLE != 0)
}

unsafe fn density_map(p_next: *const std::ffi::c_void, attachments: &[Attachment]) -> Option<usize> {
    // SAFETY: the chain is valid.
    let given =
        unsafe { chained::<vk::RenderPassFragmentDensityMapCreateInfoEXT>(p_next) }?.fragment_density_map_attachment;
    Some(reference(attachments, given.attachment, given.layout)?.attachment)
}

pub unsafe fn version_1(info: &vk::RenderPassCreateInfo) -> Pass {
    // SAFETY: the chain and all arrays are valid, and optional pointers are valid or null.
    unsafe {
        let given = array(info.p_attachments, info.attachment_count).iter().enumerate();
        let attachments: Vec<_> = given.map(|(index, given)| attachment!(index, given)).collect();
        let refer = |given: &vk::AttachmentReference| reference(&attachments, given.attachment, given.layout);
        let mut subpasses: Vec<_> =
            array(info.p_subpasses, info.subpass_count).iter().map(|given| subpass!(given, refer)).collect();

        if let Some(multiview) = chained::<vk::RenderPassMultiviewCreateInfo>(info.p_next) {
            let masks = array(multiview.p_view_masks, multiview.subpass_count);
            subpasses.iter_mut().zip(masks).for_each(|(subpass, &mask)| subpass.view_mask = mask);
        }
        let aspects = chained::<vk::RenderPassInputAttachmentAspectCreateInfo>(info.p_next);
        for given in
            aspects.map_or(&[][..], |aspects| array(aspects.p_aspect_references, aspects.aspect_reference_count))
        {
            let inputs = subpasses.get_mut(given.subpass as usize).map(|subpass| &mut subpass.inputs);
            if let Some(Some(input)) = inputs.and_then(|inputs| inputs.get_mut(given.input_attachment_index as usize)) {
                input.aspects = given.aspect_mask;
            }
        }
        let dependencies =
            array(info.p_dependencies, info.dependency_count).iter().map(|given| dependency!(given)).collect();
        Pass {
            density_map: density_map(info.p_next, &attachments),
            shades_per_tile: shades_per_tile(info.p_next),
            attachments,
            subpasses,
            dependencies,
        }
    }
}

pub unsafe fn version_2(info: &vk::RenderPassCreateInfo2) -> Pass {
    // SAFETY: all chains and arrays are valid.
    unsafe {
        let attachment = |(index, given): (usize, &vk::AttachmentDescription2)| {
            let mut attachment = attachment!(index, given);
            if let Some(layouts) = chained::<vk::AttachmentDescriptionStencilLayout>(given.p_next) {
                attachment.stencil.initial_layout = layouts.stencil_initial_layout;
                attachment.stencil.final_layout = layouts.stencil_final_layout;
            }
            attachment
        };
        let dependency = |given: &vk::SubpassDependency2| match chained::<vk::MemoryBarrier2>(given.p_next) {
            Some(masks) => Dependency { masks: barrier::memory_masks(masks), chained: true, ..dependency!(given) },
            None => dependency!(given),
        };
        let attachments: Vec<_> =
            array(info.p_attachments, info.attachment_count).iter().enumerate().map(attachment).collect();
        Pass {
            subpasses: array(info.p_subpasses, info.subpass_count)
                .iter()
                .map(|given| subpass_2(given, &attachments))
                .collect(),
            dependencies: array(info.p_dependencies, info.dependency_count).iter().map(dependency).collect(),
            density_map: density_map(info.p_next, &attachments),
            shades_per_tile: shades_per_tile(info.p_next),
            attachments,
        }
    }
}

unsafe fn subpass_2(given: &vk::SubpassDescription2, attachments: &[Attachment]) -> Subpass {
    // SAFETY: all chains and arrays are valid, and optional pointers are valid or null.
    unsafe {
        let refer = |given: &vk::AttachmentReference2| {
            let reference = reference(attachments, given.attachment, given.layout)?;
            let stencil = chained::<vk::AttachmentReferenceStencilLayout>(given.p_next);
            Some(AttachmentRef {
                stencil_layout: stencil.map_or(given.layout, |stencil| stencil.stencil_layout),
                ..reference
            })
        };
        let mut subpass = Subpass { view_mask: given.view_mask, ..subpass!(given, refer) };
        subpass.rasterization_samples = rasterization_samples(given.p_next);
        if let ([color @ None], [target @ Some(_)]) = (&mut subpass.colors[..], &mut subpass.resolves[..])
            && target.is_some_and(|target| attachments[target.attachment].format == vk::Format::UNDEFINED)
        {
            (*color, subpass.has_null_color) = (target.take(), true);
        }
        for (input, given) in
            subpass.inputs.iter_mut().zip(array(given.p_input_attachments, given.input_attachment_count))
        {
            input
                .iter_mut()
                .filter(|_| !given.aspect_mask.is_empty())
                .for_each(|input| input.aspects = given.aspect_mask);
        }
        subpass.depth_stencil_resolve =
            chained::<vk::SubpassDescriptionDepthStencilResolve>(given.p_next).and_then(|resolve| {
                let mut target = refer(resolve.p_depth_stencil_resolve_attachment.as_ref()?)?;
                for (aspect, mode) in
                    [(Aspects::DEPTH, resolve.depth_resolve_mode), (Aspects::STENCIL, resolve.stencil_resolve_mode)]
                {
                    if mode == vk::ResolveModeFlags::NONE {
                        target.aspects &= !aspect;
                    }
                }
                Some(target)
            });
        subpass.shading_rate = chained::<vk::FragmentShadingRateAttachmentInfoKHR>(given.p_next).and_then(|rate| {
            Some((
                refer(rate.p_fragment_shading_rate_attachment.as_ref()?)?.attachment,
                rate.shading_rate_attachment_texel_size,
            ))
        });
        subpass
    }
}

pub unsafe fn framebuffer(info: &vk::FramebufferCreateInfo) -> Framebuffer {
    let count = if info.flags.contains(vk::FramebufferCreateFlags::IMAGELESS) { 0 } else { info.attachment_count };
    // SAFETY: the array is valid unless the framebuffer is imageless.
    Framebuffer { views: unsafe { array(info.p_attachments, count) }.to_vec(), layers: info.layers }
}
