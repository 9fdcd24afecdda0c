//! A pass spelt with render pass and framebuffer objects.

use ash::vk;

use super::{Dependency, Feedback, Pass, PassDesc, Subpass, tile_shading};
use crate::{Commands, Gpu, Image, Spelling, SyncApi};

/// What one subpass description points to.
struct References<T> {
    colors: Vec<T>,
    inputs: Vec<T>,
    resolves: Vec<T>,
    depth: Option<T>,
    preserved: Vec<u32>,
    flags: vk::SubpassDescriptionFlags,
}

fn references<T>(desc: &PassDesc, reference: impl Fn(u32, vk::ImageLayout) -> T) -> Vec<References<T>> {
    let of_subpass = |(position, subpass): (usize, &Subpass)| {
        let one = |&index: &u32| reference(index, desc.layout_in(subpass, index));
        let (colors, resolves) = match subpass.colors[..] {
            [only] if desc.is_external_format(only) => {
                (vec![reference(vk::ATTACHMENT_UNUSED, Default::default())], &subpass.colors)
            }
            _ => (subpass.colors.iter().map(one).collect(), &subpass.resolves),
        };
        let resolve = subpass.resolves_in_shader.then_some(vk::SubpassDescriptionFlags::SHADER_RESOLVE_QCOM);
        References {
            colors,
            flags: resolve.unwrap_or_default(),
            inputs: subpass.inputs.iter().map(one).collect(),
            resolves: resolves.iter().map(one).collect(),
            depth: subpass.depth.map(|depth| one(&depth.0)),
            preserved: desc.preserved_by(position),
        }
    };
    desc.subpasses.iter().enumerate().map(of_subpass).collect()
}

// The two versions' structs have the same setters but share no trait, hence macros.

macro_rules! attachments {
    ($description:ty, $desc:expr) => {
        Vec::from_iter($desc.attachments.iter().map(|attachment| {
            <$description>::default()
                .format(attachment.image.view_format)
                .samples(attachment.image.desc.samples)
                .load_op(attachment.load)
                .store_op(attachment.store)
                .stencil_load_op(attachment.stencil_load)
                .stencil_store_op(attachment.stencil_store)
                .initial_layout(attachment.initial_layout())
                .final_layout(attachment.resting_layout)
        }))
    };
}

macro_rules! subpasses {
    ($blank:expr, $references:expr) => {
        Vec::from_iter($references.iter().map(|references| {
            let mut subpass = $blank
                .flags(references.flags)
                .color_attachments(&references.colors)
                .input_attachments(&references.inputs)
                .preserve_attachments(&references.preserved);
            if !references.resolves.is_empty() {
                subpass = subpass.resolve_attachments(&references.resolves);
            }
            references.depth.as_ref().map_or(subpass, |depth| subpass.depth_stencil_attachment(depth))
        }))
    };
}

macro_rules! dependency {
    ($description:ty, $dependency:expr) => {{
        let Dependency { from, to, masks, flags } = $dependency;
        let (stages, access) = (masks.original_stages(), masks.original_access());
        <$description>::default()
            .src_subpass(from)
            .dst_subpass(to)
            .src_stage_mask(stages.0)
            .dst_stage_mask(stages.1)
            .src_access_mask(access.0)
            .dst_access_mask(access.1)
            .dependency_flags(flags)
    }};
}

pub(super) fn create(gpu: &Gpu, desc: &PassDesc) -> vk::RenderPass {
    let attachments = attachments!(vk::AttachmentDescription, desc);
    let references = references(desc, |attachment, layout| vk::AttachmentReference { attachment, layout });
    let subpasses = subpasses!(vk::SubpassDescription::default(), references);
    let dependencies: Vec<_> =
        desc.all_dependencies().into_iter().map(|each| dependency!(vk::SubpassDependency, each)).collect();
    let view_masks = vec![desc.view_mask; subpasses.len()];
    let mut multiview = vk::RenderPassMultiviewCreateInfo::default().view_masks(&view_masks);
    let mut tile_shading = tile_shading::PassInfo::per_tile_execution();
    let mut info = vk::RenderPassCreateInfo::default()
        .flags(desc.flags())
        .attachments(&attachments)
        .subpasses(&subpasses)
        .dependencies(&dependencies);
    if desc.view_mask != 0 {
        info = info.push_next(&mut multiview);
    }
    if desc.tile_shading {
        info = info.push_next(&mut tile_shading);
    }
    gpu.own(unsafe { gpu.device.create_render_pass(&info, None) }, ash::Device::destroy_render_pass)
}

pub(super) fn create2(gpu: &Gpu, desc: &PassDesc) -> vk::RenderPass {
    let attachments = attachments!(vk::AttachmentDescription2, desc);
    let references = references(desc, |index, layout| {
        let aspects = desc.attachments.get(index as usize).map(|it| it.image.range.aspect_mask).unwrap_or_default();
        vk::AttachmentReference2::default().attachment(index).layout(layout).aspect_mask(aspects)
    });
    let mut subpasses = subpasses!(vk::SubpassDescription2::default().view_mask(desc.view_mask), references);
    let (rates, mut shading_rate);
    if let Some((index, texel_size)) = desc.shading_rate {
        rates = vk::AttachmentReference2::default().attachment(index).layout(desc.layout_in(&desc.subpasses[0], index));
        shading_rate = vk::FragmentShadingRateAttachmentInfoKHR::default()
            .fragment_shading_rate_attachment(&rates)
            .shading_rate_attachment_texel_size(texel_size);
        subpasses[0] = subpasses[0].push_next(&mut shading_rate);
    }
    let mut samples: Vec<_> = desc.subpasses.iter().map(Subpass::multisampling).collect();
    let mut answers = vec![vk::RenderPassSubpassFeedbackInfoEXT::default(); subpasses.len()];
    let mut questions = Vec::from_iter(
        answers.iter_mut().map(|it| vk::RenderPassSubpassFeedbackCreateInfoEXT::default().subpass_feedback(it)),
    );
    for ((subpass, samples), question) in subpasses.iter_mut().zip(&mut samples).zip(&mut questions) {
        if let Some(samples) = samples {
            *subpass = subpass.push_next(samples);
        }
        if matches!(desc.feedback, Some(Feedback::OfSubpasses | Feedback::Disallowing)) {
            *subpass = subpass.push_next(question);
        }
    }
    let mut answer = vk::RenderPassCreationFeedbackInfoEXT::default();
    let mut question = vk::RenderPassCreationFeedbackCreateInfoEXT::default().render_pass_feedback(&mut answer);
    let mut control = vk::RenderPassCreationControlEXT::default().disallow_merging(true);
    let all = desc.all_dependencies();
    let mut barriers: Vec<_> = all.iter().map(|dependency| dependency.masks.memory_barrier2()).collect();
    let dependencies = Vec::from_iter(all.iter().zip(&mut barriers).map(|(&each, barrier)| {
        match gpu.config.sync {
            SyncApi::Original => dependency!(vk::SubpassDependency2, each),
            SyncApi::Sync2 => vk::SubpassDependency2::default()
                .src_subpass(each.from)
                .dst_subpass(each.to)
                .dependency_flags(each.flags)
                .push_next(barrier),
        }
    }));
    let mut tile_shading = tile_shading::PassInfo::per_tile_execution();
    let mut info = vk::RenderPassCreateInfo2::default()
        .flags(desc.flags())
        .attachments(&attachments)
        .subpasses(&subpasses)
        .dependencies(&dependencies);
    if desc.tile_shading {
        info = info.push_next(&mut tile_shading);
    }
    let info = match desc.feedback {
        Some(Feedback::OfPass) => info.push_next(&mut question),
        Some(Feedback::Disallowing) => info.push_next(&mut control),
        _ => info,
    };
    gpu.own(unsafe { gpu.device.create_render_pass2(&info, None) }, ash::Device::destroy_render_pass)
}

fn create_framebuffer(gpu: &Gpu, pass: &Pass, images: &[Image]) -> vk::Framebuffer {
    let views: Vec<_> = images.iter().map(|image| image.view).collect();
    let shapes = Vec::from_iter(images.iter().map(|image| {
        let listed = image.desc.view_formats;
        vk::FramebufferAttachmentImageInfo::default()
            .flags(image.desc.flags)
            .usage(image.desc.usage)
            .width(image.extent().width)
            .height(image.extent().height)
            .layer_count(image.range.layer_count)
            .view_formats(if listed.is_empty() { std::slice::from_ref(&image.view_format) } else { listed })
    }));
    let mut imageless = vk::FramebufferAttachmentsCreateInfo::default().attachment_image_infos(&shapes);
    let extent = images[0].extent();
    let info = vk::FramebufferCreateInfo::default()
        .render_pass(pass.raw)
        .width(extent.width)
        .height(extent.height)
        .layers(pass.desc.layers);
    let info = if pass.spelling == Spelling::Imageless {
        info.flags(vk::FramebufferCreateFlags::IMAGELESS).attachment_count(views.len() as u32).push_next(&mut imageless)
    } else {
        info.attachments(&views)
    };
    unsafe { gpu.device.create_framebuffer(&info, None) }.unwrap()
}

pub(super) fn run(commands: &Commands, pass: &Pass, images: &[Image], mut record: impl FnMut(u32)) {
    let (device, raw) = (&commands.gpu.device, commands.raw);
    let imageless = pass.spelling == Spelling::Imageless;
    let key = if imageless { Vec::new() } else { images.iter().map(|image| image.serial).collect() };
    let framebuffer =
        *pass.framebuffers.lock().unwrap().entry(key).or_insert_with(|| create_framebuffer(commands.gpu, pass, images));

    let views: Vec<_> = images.iter().map(|image| image.view).collect();
    let mut late_views = vk::RenderPassAttachmentBeginInfo::default().attachments(&views);
    let clear_values: Vec<_> = pass.desc.attachments.iter().map(|attachment| attachment.clear_value()).collect();
    let mut info = vk::RenderPassBeginInfo::default()
        .render_pass(pass.raw)
        .framebuffer(framebuffer)
        .render_area(pass.desc.area)
        .clear_values(&clear_values);
    if imageless {
        info = info.push_next(&mut late_views);
    }
    let mut transform = pass.desc.transform.map(|it| vk::RenderPassTransformBeginInfoQCOM::default().transform(it));
    if let Some(transform) = &mut transform {
        info = info.push_next(transform);
    }

    let contents = if pass.desc.secondaries {
        vk::SubpassContents::SECONDARY_COMMAND_BUFFERS
    } else {
        vk::SubpassContents::INLINE
    };
    let (begin, end) = (vk::SubpassBeginInfo::default().contents(contents), vk::SubpassEndInfo::default());
    let original = pass.spelling == Spelling::RenderPass;
    unsafe {
        for subpass in 0..pass.desc.subpasses.len() as u32 {
            match (subpass, original) {
                (0, true) => device.cmd_begin_render_pass(raw, &info, contents),
                (0, false) => device.cmd_begin_render_pass2(raw, &info, &begin),
                (_, true) => device.cmd_next_subpass(raw, contents),
                (_, false) => device.cmd_next_subpass2(raw, &begin, &end),
            }
            record(subpass);
        }
        if original { device.cmd_end_render_pass(raw) } else { device.cmd_end_render_pass2(raw, &end) }
    }
}
