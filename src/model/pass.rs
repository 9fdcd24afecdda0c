//! One pass for both versions of render pass objects and for dynamic rendering.

use std::fmt;

use ash::vk;

use super::{Masks, format};

#[derive(Clone, Debug, Default, PartialEq, Hash)]
pub struct Pass {
    pub attachments: Vec<Attachment>,
    pub subpasses: Vec<Subpass>,
    pub dependencies: Vec<Dependency>,
    pub density_map: Option<usize>,
    /// It switches on `VK_QCOM_tile_shading`.
    pub shades_per_tile: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub struct Attachment {
    pub field: AttachmentField,
    pub format: vk::Format,
    pub samples: u32,
    /// The operations on the colour or the depth aspect.
    pub main: Operations,
    pub stencil: Operations,
}

/// What happens to one aspect of an attachment as the pass begins and ends.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub struct Operations {
    pub load: vk::AttachmentLoadOp,
    pub store: vk::AttachmentStoreOp,
    pub initial_layout: vk::ImageLayout,
    pub final_layout: vk::ImageLayout,
}

/// Where the application described an attachment, for messages.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum AttachmentField {
    Listed(u32),
    Color(u32),
    Depth,
    Stencil,
    ShadingRate,
    DensityMap,
}

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub struct AttachmentRef {
    pub attachment: usize,
    pub layout: vk::ImageLayout,
    pub stencil_layout: vk::ImageLayout,
    /// Those that can be read as an input, or that are resolved. All of them for other references.
    pub aspects: vk::ImageAspectFlags,
}

/// Unused entries of the arrays stay, as `None`, so that indices match the application's.
#[derive(Clone, Debug, Default, PartialEq, Hash)]
pub struct Subpass {
    pub inputs: Vec<Option<AttachmentRef>>,
    pub colors: Vec<Option<AttachmentRef>>,
    pub resolves: Vec<Option<AttachmentRef>>,
    pub depth_stencil: Option<AttachmentRef>,
    pub depth_stencil_resolve: Option<AttachmentRef>,
    pub shading_rate: Option<(usize, vk::Extent2D)>,
    pub view_mask: u32,
    /// It renders single-sampled attachments with so many samples, by `VK_EXT_multisampled_render_to_single_sampled`.
    pub rasterization_samples: Option<u32>,
    /// The subpass's shaders resolve its input attachments, so what its draws write are resolve targets.
    pub resolves_in_shader: bool,
    /// It has no colour attachment of its own. Its resolve target, of an external format, stands in `colors`.
    pub has_null_color: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub struct Dependency {
    /// `None` is `VK_SUBPASS_EXTERNAL`.
    pub source: Option<usize>,
    pub destination: Option<usize>,
    pub masks: Masks,
    pub flags: vk::DependencyFlags,
    /// The masks come from a chained `VkMemoryBarrier2`.
    pub chained: bool,
}

#[derive(Clone, Debug)]
pub struct Framebuffer {
    /// The attachments' views, of which an imageless framebuffer has none.
    pub views: Vec<vk::ImageView>,
    pub layers: u32,
}

/// One attachment of dynamic rendering, as recorded. Its format is known only once the view is looked up.
#[derive(Clone, Copy, Debug)]
pub struct RenderingAttachment {
    pub field: AttachmentField,
    pub view: vk::ImageView,
    pub layout: vk::ImageLayout,
    pub load: vk::AttachmentLoadOp,
    pub store: vk::AttachmentStoreOp,
    pub resolve: Option<(vk::ImageView, vk::ImageLayout)>,
    /// The texel size of a shading rate attachment.
    pub texel_size: vk::Extent2D,
}

impl Pass {
    /// Dependencies between two different subpasses: the index in `pDependencies`, the source and the destination.
    pub fn inner_dependencies(&self) -> impl Iterator<Item = (usize, usize, usize, &Dependency)> {
        self.dependencies.iter().enumerate().filter_map(|(index, dependency)| {
            let (source, destination) = (dependency.source?, dependency.destination?);
            let exists = source.max(destination) < self.subpasses.len();
            (exists && source != destination).then_some((index, source, destination, dependency))
        })
    }

    pub fn is_multiview(&self) -> bool {
        self.subpasses.iter().any(|subpass| subpass.view_mask != 0)
    }

    /// The attachments that take tile memory: all that are drawn to or read as inputs, and no mere resolve target.
    /// Each comes with its index, and with the samples that it has there.
    pub fn on_tile(&self) -> impl Iterator<Item = (usize, Attachment)> {
        self.attachments.iter().enumerate().filter_map(|(index, attachment)| {
            let holds =
                |subpass: &&Subpass| subpass.on_tile().any(|used| used == index) && !subpass.shader_resolves_to(index);
            let samples = self.subpasses.iter().filter(holds).map(|subpass| subpass.samples_of(attachment)).max()?;
            Some((index, Attachment { samples, ..*attachment }))
        })
    }

    pub fn renders_multisampled_to_single_sampled(&self) -> bool {
        self.subpasses.iter().any(|subpass| subpass.rasterization_samples.is_some())
    }

    /// The aspects that are read from memory as the pass begins. Those that a resolve replaces are not.
    pub fn loaded(&self, attachment: usize) -> vk::ImageAspectFlags {
        let first = self.first_use(attachment).filter(|&first| !self.subpasses[first].shader_resolves_to(attachment));
        let Some(first) = first else { return vk::ImageAspectFlags::empty() };
        let replaced = self.subpasses[first].resolutions().filter(|(_, target)| target.attachment == attachment);
        let loaded = self.attachments[attachment].with_load(vk::AttachmentLoadOp::LOAD);
        replaced.fold(loaded, |loaded, (_, target)| loaded & !target.aspects)
    }

    /// The operations of an attachment that no subpass uses are ignored.
    pub fn stored(&self, attachment: usize) -> vk::ImageAspectFlags {
        let is_used = self.first_use(attachment).is_some();
        self.attachments[attachment].aspects_where(|it| is_used && it.store == vk::AttachmentStoreOp::STORE)
    }

    pub fn is_resolve_target(&self, attachment: usize) -> bool {
        self.subpasses.iter().any(|subpass| subpass.resolves_to(attachment) || subpass.shader_resolves_to(attachment))
    }

    /// The first subpass that uses an attachment in any way.
    pub fn first_use(&self, attachment: usize) -> Option<usize> {
        self.subpasses.iter().position(|subpass| subpass.uses(attachment))
    }
}

impl Subpass {
    /// Colour and depth-stencil attachments.
    pub fn drawn_to(&self) -> impl Iterator<Item = usize> {
        self.colors.iter().chain([&self.depth_stencil]).flatten().map(|reference| reference.attachment)
    }

    pub fn read_as_input(&self) -> impl Iterator<Item = usize> {
        self.inputs.iter().flatten().map(|reference| reference.attachment)
    }

    pub fn on_tile(&self) -> impl Iterator<Item = usize> {
        self.drawn_to().chain(self.read_as_input())
    }

    /// Each multisampled attachment with the target that it is resolved to.
    pub fn resolutions(&self) -> impl Iterator<Item = (AttachmentRef, AttachmentRef)> {
        let depth = [(&self.depth_stencil, &self.depth_stencil_resolve)];
        self.colors.iter().zip(&self.resolves).chain(depth).filter_map(|(source, target)| source.zip(*target))
    }

    pub fn resolves_to(&self, attachment: usize) -> bool {
        self.resolutions().any(|(_, target)| target.attachment == attachment)
    }

    fn shader_resolves_to(&self, attachment: usize) -> bool {
        self.resolves_in_shader
            && self.drawn_to().any(|it| it == attachment)
            && self.read_as_input().all(|it| it != attachment)
    }

    /// The sample count that an attachment has while the subpass runs.
    pub fn samples_of(&self, attachment: &Attachment) -> u32 {
        self.rasterization_samples.unwrap_or(attachment.samples)
    }

    pub fn uses(&self, attachment: usize) -> bool {
        self.on_tile().any(|used| used == attachment) || self.resolves_to(attachment)
    }
}

impl Attachment {
    pub fn is_color(&self) -> bool {
        format::is_color(self.format)
    }

    /// The aspects that its format has, each with its operations.
    pub fn aspects(&self) -> impl Iterator<Item = (vk::ImageAspectFlags, &Operations)> {
        use vk::ImageAspectFlags as Aspects;
        let own = format::aspects(self.format);
        [(Aspects::COLOR, &self.main), (Aspects::DEPTH, &self.main), (Aspects::STENCIL, &self.stencil)]
            .into_iter()
            .filter(move |(aspect, _)| own.contains(*aspect))
    }

    pub fn aspects_where(&self, test: impl Fn(&Operations) -> bool) -> vk::ImageAspectFlags {
        let matching = self.aspects().filter(|(_, operations)| test(operations));
        matching.fold(vk::ImageAspectFlags::empty(), |all, (aspect, _)| all | aspect)
    }

    pub fn with_load(&self, load: vk::AttachmentLoadOp) -> vk::ImageAspectFlags {
        self.aspects_where(|operations| operations.load == load)
    }

    /// The paths to the `loadOp` or `storeOp` of some aspects, as the application wrote them.
    pub fn operation_fields(&self, aspects: vk::ImageAspectFlags, operation: &str) -> Vec<String> {
        let field = |(aspect, _)| match (self.field, aspect == vk::ImageAspectFlags::STENCIL) {
            (AttachmentField::Listed(_), true) => {
                format!("{}.stencil{}{}", self.field, operation[..1].to_uppercase(), &operation[1..])
            }
            (AttachmentField::Depth | AttachmentField::Stencil, true) => format!("pStencilAttachment->{operation}"),
            (AttachmentField::Depth, false) => format!("pDepthAttachment->{operation}"),
            (field, _) => format!("{field}.{operation}"),
        };
        self.aspects().filter(|(aspect, _)| aspects.contains(*aspect)).map(field).collect()
    }

    pub fn is_loaded(&self) -> bool {
        self.aspects().any(|(_, operations)| operations.load == vk::AttachmentLoadOp::LOAD)
    }

    pub fn is_stored(&self) -> bool {
        self.aspects().any(|(_, operations)| operations.store == vk::AttachmentStoreOp::STORE)
    }
}

impl Operations {
    /// The aspect is left alone.
    pub const NONE: Self = Self {
        load: vk::AttachmentLoadOp::NONE_KHR,
        store: vk::AttachmentStoreOp::NONE,
        initial_layout: vk::ImageLayout::GENERAL,
        final_layout: vk::ImageLayout::GENERAL,
    };
}

impl Dependency {
    /// The path to one of its masks, as the application wrote it.
    pub fn mask_field(&self, index: usize, mask: &str) -> String {
        let place = if self.chained { " (in its VkMemoryBarrier2)" } else { "" };
        format!("pDependencies[{index}].{mask}{place}")
    }
}

impl fmt::Display for AttachmentField {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Listed(index) => write!(f, "pAttachments[{index}]"),
            Self::Color(index) => write!(f, "pColorAttachments[{index}]"),
            Self::Depth => f.write_str("pDepthAttachment"),
            Self::Stencil => f.write_str("pStencilAttachment"),
            Self::ShadingRate => f.write_str("VkRenderingFragmentShadingRateAttachmentInfoKHR"),
            Self::DensityMap => f.write_str("VkRenderingFragmentDensityMapAttachmentInfoEXT"),
        }
    }
}
