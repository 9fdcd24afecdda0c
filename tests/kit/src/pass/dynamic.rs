//! A pass spelt with dynamic rendering. Subpasses become remapped locations with local-read barriers between them.

use ash::{khr, vk};
use vk::RenderingFlags as Flags;

use super::desc::attachment_layout;
use super::{PassDesc, Subpass, tile_shading};
use crate::{Commands, Image, Layout, Tagged};

const CUSTOM_RESOLVE: Flags = Flags::from_raw(1 << 7);
const CUSTOM_RESOLVE_MODE: vk::ResolveModeFlags = vk::ResolveModeFlags::from_raw(1 << 5);

/// Where a description's attachments sit in `VkRenderingInfo`.
pub(crate) struct Slots {
    pub colors: Vec<u32>,
    depth: Option<u32>,
    pub color_formats: Vec<vk::Format>,
    pub depth_format: vk::Format,
    pub stencil_format: vk::Format,
}

/// How one subpass's shader outputs and inputs map to those slots.
pub(crate) struct Mapping {
    locations: Vec<u32>,
    color_inputs: Vec<u32>,
    depth_input: u32,
}

impl Slots {
    pub fn of(desc: &PassDesc) -> Self {
        let written = |index: &u32| desc.subpasses.iter().any(|it| it.colors.contains(index) && !it.resolves_in_shader);
        let colors: Vec<u32> = (0..desc.attachments.len() as u32).filter(written).collect();
        let depth = desc.subpasses.iter().find_map(|subpass| subpass.depth).map(|depth| depth.0);
        let format_of = |aspect| {
            let image = depth.map(|index| desc.image(index)).filter(|image| image.desc.aspects().contains(aspect));
            image.map_or(vk::Format::UNDEFINED, |image| image.view_format)
        };
        Self {
            color_formats: colors.iter().map(|&index| desc.image(index).view_format).collect(),
            depth_format: format_of(vk::ImageAspectFlags::DEPTH),
            stencil_format: format_of(vk::ImageAspectFlags::STENCIL),
            colors,
            depth,
        }
    }

    /// `None` where the pass needs no remapping, and so no extension.
    pub fn mapping(&self, desc: &PassDesc, subpass: &Subpass) -> Option<Mapping> {
        let place = |list: &[u32], index: u32| {
            list.iter().position(|&each| each == index).map_or(vk::ATTACHMENT_UNUSED, |place| place as u32)
        };
        (desc.subpasses.iter().filter(|it| !it.resolves_in_shader).count() > 1).then(|| Mapping {
            locations: self.colors.iter().map(|&index| place(&subpass.colors, index)).collect(),
            color_inputs: self.colors.iter().map(|&index| place(&subpass.inputs, index)).collect(),
            depth_input: self.depth.map_or(vk::ATTACHMENT_UNUSED, |index| place(&subpass.inputs, index)),
        })
    }
}

impl Mapping {
    pub fn locations(&self) -> vk::RenderingAttachmentLocationInfoKHR<'_> {
        vk::RenderingAttachmentLocationInfoKHR::default().color_attachment_locations(&self.locations)
    }

    pub fn inputs(&self) -> vk::RenderingInputAttachmentIndexInfoKHR<'_> {
        vk::RenderingInputAttachmentIndexInfoKHR::default()
            .color_attachment_input_indices(&self.color_inputs)
            .depth_input_attachment_index(&self.depth_input)
            .stencil_input_attachment_index(&self.depth_input)
    }

    fn set(&self, commands: &Commands) {
        let gpu = commands.gpu;
        let local_read = khr::dynamic_rendering_local_read::Device::new(&gpu.instance.raw, &gpu.device);
        unsafe {
            (local_read.fp().cmd_set_rendering_attachment_locations_khr)(commands.raw, &self.locations());
            (local_read.fp().cmd_set_rendering_input_attachment_indices_khr)(commands.raw, &self.inputs());
        }
    }
}

fn working_layout(desc: &PassDesc, index: u32) -> Layout {
    if let Some(layout) = desc.attachments[index as usize].working_layout {
        return layout;
    }
    if desc.subpasses.iter().any(|subpass| subpass.inputs.contains(&index)) {
        return Layout::RENDERING_LOCAL_READ_KHR;
    }
    let as_depth = desc.subpasses.iter().filter_map(|subpass| subpass.depth).find(|depth| depth.0 == index);
    as_depth.map_or(attachment_layout(&desc.image(index)), |depth| depth.1)
}

/// Nothing may come between a suspended part and its resumption, so the transitions go round the whole.
pub(super) fn run(commands: &Commands, desc: &PassDesc, images: &[Image], part: Flags, mut record: impl FnMut(u32)) {
    let no_flags = vk::DependencyFlags::empty();
    let attachments = || (0..).zip(&desc.attachments).zip(images);
    for ((index, attachment), &image) in attachments().filter(|_| !part.contains(Flags::RESUMING)) {
        let (from, to) = (attachment.initial_layout(), working_layout(desc, index));
        commands.image_barrier(image, from, to, attachment.masks_before(), no_flags);
    }

    let slots = Slots::of(desc);
    begin(commands, desc, &slots, images, part);
    for (index, subpass) in (0..).zip(&desc.subpasses) {
        for dependency in desc.dependencies.iter().filter(|each| each.to == index && each.from < index) {
            commands.barrier(dependency.masks, dependency.flags);
        }
        if let Some(mapping) = slots.mapping(desc, subpass) {
            mapping.set(commands);
        }
        if subpass.resolves_in_shader {
            commands.with_info(c"vkCmdBeginCustomResolveEXT", &Tagged::new(1_000_628_001, ()));
        }
        record(index);
    }
    unsafe { commands.gpu.device.cmd_end_rendering(commands.raw) };

    for ((index, attachment), &image) in attachments().filter(|_| !part.contains(Flags::SUSPENDING)) {
        let (from, to) = (working_layout(desc, index), attachment.resting_layout);
        if from != to {
            commands.image_barrier(image, from, to, attachment.masks_after(), no_flags);
        }
    }
}

fn begin(commands: &Commands, desc: &PassDesc, slots: &Slots, images: &[Image], part: Flags) {
    let resolver = desc.subpasses.iter().find(|subpass| subpass.resolves_in_shader);
    let part = if resolver.is_some() { part | CUSTOM_RESOLVE } else { part };
    let mut multisampling = desc.subpasses[0].multisampling();
    let attachment_info = |index: u32| {
        let attachment = &desc.attachments[index as usize];
        let info = vk::RenderingAttachmentInfo::default()
            .image_view(images[index as usize].view)
            .image_layout(working_layout(desc, index))
            .load_op(attachment.load)
            .store_op(attachment.store)
            .clear_value(attachment.clear_value());
        let resolving = |mode, target: u32| {
            info.resolve_mode(mode)
                .resolve_image_view(images[target as usize].view)
                .resolve_image_layout(working_layout(desc, target))
        };
        let mut fixed = desc.subpasses.iter().flat_map(|subpass| subpass.colors.iter().zip(&subpass.resolves));
        let mut custom = resolver.iter().flat_map(|subpass| subpass.inputs.iter().zip(&subpass.colors));
        if let Some((_, &target)) = fixed.find(|resolve| *resolve.0 == index) {
            resolving(vk::ResolveModeFlags::AVERAGE, target)
        } else if let Some((_, &target)) = custom.find(|resolve| *resolve.0 == index) {
            resolving(CUSTOM_RESOLVE_MODE, target)
        } else if desc.is_external_format(index) {
            resolving(vk::ResolveModeFlags::EXTERNAL_FORMAT_DOWNSAMPLE_ANDROID, index).image_view(vk::ImageView::null())
        } else if multisampling.is_some() {
            let (is_color, info) = (attachment.image.desc.is_color(), info.resolve_image_layout(info.image_layout));
            info.resolve_mode(if is_color { vk::ResolveModeFlags::AVERAGE } else { vk::ResolveModeFlags::SAMPLE_ZERO })
        } else {
            info
        }
    };
    let colors: Vec<_> = slots.colors.iter().copied().map(attachment_info).collect();
    let depth = slots.depth.filter(|_| slots.depth_format != vk::Format::UNDEFINED).map(attachment_info);
    let stencil = slots.depth.filter(|_| slots.stencil_format != vk::Format::UNDEFINED).map(|index| {
        let attachment = &desc.attachments[index as usize];
        attachment_info(index).load_op(attachment.stencil_load).store_op(attachment.stencil_store)
    });

    let mut tile_shading = tile_shading::PassInfo::per_tile_execution();
    let mut shading_rate = desc.shading_rate.map(|(index, texel_size)| {
        vk::RenderingFragmentShadingRateAttachmentInfoKHR::default()
            .image_view(images[index as usize].view)
            .image_layout(working_layout(desc, index))
            .shading_rate_attachment_texel_size(texel_size)
    });
    let mut info = vk::RenderingInfo::default()
        .flags(part)
        .render_area(desc.area)
        .layer_count(desc.layers)
        .view_mask(desc.view_mask)
        .color_attachments(&colors);
    if let Some(depth) = &depth {
        info = info.depth_attachment(depth);
    }
    if let Some(stencil) = &stencil {
        info = info.stencil_attachment(stencil);
    }
    if desc.secondaries {
        info = info.flags(part | Flags::CONTENTS_SECONDARY_COMMAND_BUFFERS);
    }
    if let Some(shading_rate) = &mut shading_rate {
        info = info.push_next(shading_rate);
    }
    if let Some(multisampling) = &mut multisampling {
        info = info.push_next(multisampling);
    }
    if desc.tile_shading {
        info = info.push_next(&mut tile_shading);
    }
    unsafe { commands.gpu.device.cmd_begin_rendering(commands.raw, &info) };
}
