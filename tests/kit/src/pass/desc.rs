use ash::vk;
use vk::{AttachmentLoadOp as Load, AttachmentStoreOp as Store};

use crate::barrier::{attachment_scope, scope_of};
use crate::{Access, Image, Layout, Masks, Stage};

#[derive(Clone, Copy, Debug)]
pub struct Attachment {
    pub image: Image,
    pub load: Load,
    pub store: Store,
    pub stencil_load: Load,
    pub stencil_store: Store,
    /// The layout after the pass, and before it too if the attachment is loaded.
    pub resting_layout: Layout,
    /// The layout before the pass, if not the usual one.
    pub entry_layout: Option<Layout>,
    /// The layout within the pass, if not the one that suits its use.
    pub working_layout: Option<Layout>,
}

impl Attachment {
    /// Cleared, and discarded at the end.
    pub fn scratch(image: Image) -> Self {
        let has_stencil = image.desc.aspects().contains(vk::ImageAspectFlags::STENCIL);
        Self {
            image,
            load: Load::CLEAR,
            store: Store::DONT_CARE,
            stencil_load: if has_stencil { Load::CLEAR } else { Load::DONT_CARE },
            stencil_store: Store::DONT_CARE,
            resting_layout: attachment_layout(&image),
            entry_layout: None,
            working_layout: None,
        }
    }

    /// Cleared and stored.
    pub fn stored(image: Image) -> Self {
        Self { store: Store::STORE, ..Self::scratch(image) }
    }

    /// Cleared, stored and left ready to present.
    pub fn presented(image: Image) -> Self {
        Self::stored(image).resting_in(Layout::PRESENT_SRC_KHR)
    }

    /// Loaded rather than cleared. The image has to be in its resting layout by then.
    pub fn loaded(self) -> Self {
        Self { load: Load::LOAD, ..self }
    }

    /// Neither loaded nor cleared, since a draw covers it.
    pub fn overwritten(self) -> Self {
        Self { load: Load::DONT_CARE, ..self }
    }

    pub fn resting_in(self, resting_layout: Layout) -> Self {
        Self { resting_layout, ..self }
    }

    pub fn entering_in(self, layout: Layout) -> Self {
        Self { entry_layout: Some(layout), ..self }
    }

    pub fn working_in(self, layout: Layout) -> Self {
        Self { working_layout: Some(layout), ..self }
    }

    /// The operations for colour or depth.
    pub fn ops(self, load: Load, store: Store) -> Self {
        Self { load, store, ..self }
    }

    pub fn stencil_ops(self, stencil_load: Load, stencil_store: Store) -> Self {
        Self { stencil_load, stencil_store, ..self }
    }

    pub(super) fn initial_layout(&self) -> Layout {
        let is_loaded = self.load == Load::LOAD || self.stencil_load == Load::LOAD;
        self.entry_layout.unwrap_or(if is_loaded { self.resting_layout } else { Layout::UNDEFINED })
    }

    pub(super) fn clear_value(&self) -> vk::ClearValue {
        if self.image.desc.is_color() {
            vk::ClearValue::default()
        } else {
            vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth: 1.0, stencil: 0 } }
        }
    }

    /// Orders the pass after the last frame's use of the image.
    pub(super) fn masks_before(&self) -> Masks {
        let scope = attachment_scope(&self.image);
        let last_use = scope_of(&self.image, self.entry_layout.unwrap_or(self.resting_layout));
        Masks::new(scope, scope).and_src(last_use.0, last_use.1 & Access::TRANSFER_WRITE)
    }

    /// Orders the use that the resting layout is for after the pass.
    pub(super) fn masks_after(&self) -> Masks {
        Masks::new(attachment_scope(&self.image), scope_of(&self.image, self.resting_layout))
    }
}

pub(super) fn attachment_layout(image: &Image) -> Layout {
    if image.desc.is_color() { Layout::COLOR_ATTACHMENT_OPTIMAL } else { Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL }
}

/// Holds indices into the pass's attachments.
#[derive(Clone, Debug, Default)]
pub struct Subpass {
    pub colors: Vec<u32>,
    pub inputs: Vec<u32>,
    /// Empty, or one for each colour attachment.
    pub resolves: Vec<u32>,
    pub depth: Option<(u32, Layout)>,
    /// Renders single-sampled attachments with this sample count. `vkCreateRenderPass` cannot express it.
    pub rasterization_samples: Option<vk::SampleCountFlags>,
    /// Its draws resolve each input to the colour attachment in the same place.
    pub resolves_in_shader: bool,
}

impl Subpass {
    pub fn writing(colors: &[u32]) -> Self {
        Self { colors: colors.to_vec(), ..Self::default() }
    }

    pub fn reading(self, inputs: &[u32]) -> Self {
        Self { inputs: inputs.to_vec(), ..self }
    }

    pub fn resolving_to(self, resolves: &[u32]) -> Self {
        Self { resolves: resolves.to_vec(), ..self }
    }

    pub fn rasterizing(self, samples: u32) -> Self {
        Self { rasterization_samples: (samples > 1).then(|| vk::SampleCountFlags::from_raw(samples)), ..self }
    }

    pub fn depth(self, index: u32) -> Self {
        self.depth_in(index, Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL)
    }

    pub fn depth_in(self, index: u32, layout: Layout) -> Self {
        Self { depth: Some((index, layout)), ..self }
    }

    pub(super) fn multisampling(&self) -> Option<vk::MultisampledRenderToSingleSampledInfoEXT<'static>> {
        let info =
            vk::MultisampledRenderToSingleSampledInfoEXT::default().multisampled_render_to_single_sampled_enable(true);
        self.rasterization_samples.map(|samples| info.rasterization_samples(samples))
    }

    pub(crate) fn outputs(&self) -> impl Iterator<Item = u32> {
        self.colors.iter().copied().chain(self.depth.map(|depth| depth.0))
    }

    fn uses(&self, index: u32) -> bool {
        self.outputs().any(|output| output == index) || self.inputs.contains(&index) || self.resolves.contains(&index)
    }
}

/// With dynamic rendering, one between two subpasses becomes a barrier and the others are dropped.
#[derive(Clone, Copy, Debug)]
pub struct Dependency {
    pub from: u32,
    pub to: u32,
    pub masks: Masks,
    pub flags: vk::DependencyFlags,
}

impl Dependency {
    pub fn by_region(from: u32, to: u32, masks: Masks) -> Self {
        Self { from, to, masks, flags: vk::DependencyFlags::BY_REGION }
    }

    pub fn global(from: u32, to: u32, masks: Masks) -> Self {
        Self { from, to, masks, flags: vk::DependencyFlags::empty() }
    }
}

/// What a render pass asks of `VK_EXT_subpass_merge_feedback`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feedback {
    OfPass,
    OfSubpasses,
    /// Asks for feedback on each subpass, and disallows merging.
    Disallowing,
}

#[derive(Clone, Debug)]
pub struct PassDesc {
    pub name: &'static str,
    pub attachments: Vec<Attachment>,
    pub subpasses: Vec<Subpass>,
    /// These keep their indices: the kit's external dependencies follow them.
    pub dependencies: Vec<Dependency>,
    pub area: vk::Rect2D,
    pub layers: u32,
    /// Multiview, in every subpass, unless 0.
    pub view_mask: u32,
    /// The subpasses hold only secondary command buffers.
    pub secondaries: bool,
    /// Allows [`crate::Commands::per_tile`].
    pub tile_shading: bool,
    /// The index of the shading-rate attachment, and its texel size. `vkCreateRenderPass` cannot spell it.
    pub shading_rate: Option<(u32, vk::Extent2D)>,
    /// The render pass transform. `area` is in untransformed coordinates. Dynamic rendering cannot express it.
    pub transform: Option<vk::SurfaceTransformFlagsKHR>,
    /// Only `vkCreateRenderPass2` can spell it.
    pub feedback: Option<Feedback>,
}

impl PassDesc {
    /// A pass that has no subpass yet.
    pub fn new(name: &'static str, attachments: &[Attachment]) -> Self {
        Self {
            name,
            attachments: attachments.to_vec(),
            subpasses: Vec::new(),
            dependencies: Vec::new(),
            area: attachments[0].image.extent().into(),
            layers: 1,
            view_mask: 0,
            secondaries: false,
            tile_shading: false,
            shading_rate: None,
            transform: None,
            feedback: None,
        }
    }

    /// One subpass that renders to every attachment.
    pub fn single(name: &'static str, attachments: &[Attachment]) -> Self {
        let (colors, depths): (Vec<u32>, Vec<u32>) =
            (0..attachments.len() as u32).partition(|&index| attachments[index as usize].image.desc.is_color());
        Self::new(name, attachments).subpass(depths.into_iter().fold(Subpass::writing(&colors), Subpass::depth))
    }

    pub fn subpass(mut self, subpass: Subpass) -> Self {
        self.subpasses.push(subpass);
        self
    }

    pub fn dependency(mut self, dependency: Dependency) -> Self {
        self.dependencies.push(dependency);
        self
    }

    pub fn image(&self, index: u32) -> Image {
        self.attachments[index as usize].image
    }

    /// A colour attachment of an external format is spelt as the resolve target of a null one.
    pub(super) fn is_external_format(&self, index: u32) -> bool {
        self.image(index).view_format == vk::Format::UNDEFINED
    }

    pub(super) fn flags(&self) -> vk::RenderPassCreateFlags {
        self.transform.map_or_else(Default::default, |_| vk::RenderPassCreateFlags::TRANSFORM_QCOM)
    }

    /// The layout in which a subpass of a render pass object has an attachment.
    pub(crate) fn layout_in(&self, subpass: &Subpass, index: u32) -> Layout {
        if let Some(layout) = self.attachments[index as usize].working_layout {
            return layout;
        }
        match (subpass.depth, subpass.inputs.contains(&index), subpass.colors.contains(&index)) {
            (Some((depth, layout)), ..) if depth == index => layout,
            (_, true, true) => Layout::GENERAL,
            (_, true, false) if self.image(index).desc.is_color() => Layout::SHADER_READ_ONLY_OPTIMAL,
            (_, true, false) => Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL,
            (_, false, _) => Layout::COLOR_ATTACHMENT_OPTIMAL,
        }
    }

    /// The attachments that a subpass has to carry from an earlier one to a later one.
    pub(super) fn preserved_by(&self, subpass: usize) -> Vec<u32> {
        let used_in = |subpasses: &[Subpass], index| subpasses.iter().any(|subpass| subpass.uses(index));
        (0..self.attachments.len() as u32)
            .filter(|&index| !self.subpasses[subpass].uses(index))
            .filter(|&index| used_in(&self.subpasses[..subpass], index) && used_in(&self.subpasses[subpass..], index))
            .collect()
    }

    pub(super) fn all_dependencies(&self) -> Vec<Dependency> {
        let mut all = self.dependencies.clone();
        for (index, attachment) in (0..).zip(&self.attachments) {
            let users: Vec<u32> =
                (0..).zip(&self.subpasses).filter(|user| user.1.uses(index)).map(|user| user.0).collect();
            let (Some(&first), Some(&last)) = (users.first(), users.last()) else { continue };
            all.push(Dependency::global(vk::SUBPASS_EXTERNAL, first, attachment.masks_before()));
            let after = attachment.masks_after();
            if after.dst_stage != after.src_stage && after.dst_stage != Stage::NONE {
                all.push(Dependency::global(last, vk::SUBPASS_EXTERNAL, after));
            }
        }
        all
    }
}
