//! Passes with any draws, and the few other things that these scenes add to the stage.

pub use tilelint_kit::{
    Access, Attachment, Commands, DepthStencil, Gpu, Image, ImageDesc, Layout, Masks, PassDesc, PipelineDesc, Resource,
    SIZE, Stage, Usage, shaders, vk,
};
use tilelint_kit::{Buffer, Job, Pass, Subpass};

use crate::pair::OLDEST_AND_NEWEST;
pub use crate::pair::{EVERY_TARGET, Pair, Side};
pub use crate::scenes::passes::stage::*;

pub const ATTACHED: Layout = Layout::COLOR_ATTACHMENT_OPTIMAL;
/// By this frame a mistake has recurred often enough to be reported, so a twin that differs only here has to take it back.
pub const LATE_FRAME: u32 = 12;
pub const TRANSFER_WRITE: (Stage, Access) = (Stage::TRANSFER, Access::TRANSFER_WRITE);
pub const UNIFORM_READ: (Stage, Access) = (Stage::FRAGMENT_SHADER, Access::UNIFORM_READ);
pub const VERTEX_READ: (Stage, Access) = (Stage::VERTEX_INPUT, Access::VERTEX_ATTRIBUTE_READ);
/// The size of [`uniforms`] that a draw reads. As many bytes follow that it does not.
pub const BLOCK: u64 = 256;

/// A pair in both spellings. Other rules may warn too.
pub fn loose_pair(
    rule: &'static str,
    reason: &'static str,
    scene: impl Fn(&Gpu, Side) + Send + Sync + 'static,
) -> Pair {
    Pair::new(rule, reason, scene).apis(OLDEST_AND_NEWEST)
}

/// A pair in both spellings, in which no other rule of the family warns.
pub fn lone_pair(rule: &'static str, reason: &'static str, scene: impl Fn(&Gpu, Side) + Send + Sync + 'static) -> Pair {
    loose_pair(rule, reason, scene).alone()
}

#[derive(Clone)]
pub struct Draw {
    pub desc: PipelineDesc,
    pub resources: Vec<Resource>,
}

impl Draw {
    pub fn of(desc: PipelineDesc) -> Self {
        Self { desc, resources: Vec::new() }
    }

    /// Leaves a corner alone, as do `sampling` and `tinting`.
    pub fn shading() -> Self {
        Self::of(PipelineDesc::most(shaders::SHADE_FRAG))
    }

    /// Overwrites every pixel.
    pub fn covering() -> Self {
        Self::of(PipelineDesc::fullscreen(shaders::SHADE_FRAG))
    }

    /// Takes its positions from a vertex buffer as they are.
    pub fn from_buffer() -> Self {
        Self::covering().with(|desc| (desc.vertex, desc.positions) = (shaders::POSITION_VERT, true))
    }

    pub fn sampling(gpu: &Gpu, source: Image) -> Self {
        let shader = if source.range.layer_count > 1 { shaders::SAMPLE_LAYERS_FRAG } else { shaders::SAMPLE_FRAG };
        Self::of(PipelineDesc::most(shader)).reading(gpu.sampled(source))
    }

    /// Reads the first [`BLOCK`] of the buffer.
    pub fn tinting(uniforms: Buffer) -> Self {
        Self::of(PipelineDesc::most(shaders::TINT_FRAG)).reading(Resource::Uniform(Buffer { size: BLOCK, ..uniforms }))
    }

    pub fn reading(mut self, resource: Resource) -> Self {
        self.resources.push(resource);
        self
    }

    pub fn with_depth(self, depth_stencil: DepthStencil) -> Self {
        self.with(|desc| desc.depth_stencil = depth_stencil)
    }

    pub fn with(mut self, change: impl FnOnce(&mut PipelineDesc)) -> Self {
        change(&mut self.desc);
        self
    }
}

/// A pass of one subpass, with its draws.
pub struct Rendering {
    pub pass: Pass,
    pub jobs: Vec<Job>,
}

impl Rendering {
    pub fn new(gpu: &Gpu, name: &'static str, attachments: &[Attachment], draws: &[Draw]) -> Self {
        Self::of(gpu, PassDesc::single(name, attachments), draws)
    }

    pub fn of(gpu: &Gpu, desc: PassDesc, draws: &[Draw]) -> Self {
        let pass = gpu.pass(desc);
        Self { jobs: draws.iter().map(|draw| gpu.draw_job(&pass, 0, draw.desc, &draw.resources)).collect(), pass }
    }

    pub fn record(&self, commands: &Commands) {
        self.record_onto(commands, &[]);
    }

    pub fn record_onto(&self, commands: &Commands, replacements: &[(u32, Image)]) {
        commands.pass_onto(&self.pass, replacements, |_| self.jobs.iter().for_each(|job| commands.draw(job)));
    }
}

/// Frames of these passes alone.
pub fn show_all(gpu: &Gpu, results: &[Image], renderings: &[&Rendering]) {
    show(gpu, results, |commands, _| renderings.iter().for_each(|rendering| rendering.record(commands)));
}

pub fn transient(desc: ImageDesc) -> ImageDesc {
    desc.usage(Usage::TRANSIENT_ATTACHMENT)
}

/// A depth buffer that never leaves the tile.
pub fn scratch_depth(gpu: &Gpu) -> Attachment {
    Attachment::scratch(gpu.image(transient(ImageDesc::depth("depth"))))
}

/// An image that a pass has drawn to at start-up, so that loading it is neither undefined nor the load of a clear.
pub fn painted(gpu: &Gpu, desc: ImageDesc, layout: Layout) -> Image {
    let image = gpu.image(desc);
    let attachment = Attachment::stored(image).resting_in(layout);
    let start_up = DrawPass::new(gpu, "start-up", &[attachment]);
    gpu.once(|commands| start_up.record(commands));
    image
}

/// A pass that resolves the first attachment to the second.
pub fn resolving(name: &'static str, samples: Attachment, resolved: Attachment) -> PassDesc {
    PassDesc::new(name, &[samples, resolved]).subpass(Subpass::writing(&[0]).resolving_to(&[1]))
}

/// Like `shown`, for an attachment whose every pixel is written.
pub fn replaced(image: Image) -> Attachment {
    shown(image).overwritten()
}

pub fn uniforms(gpu: &Gpu) -> Buffer {
    let usage = vk::BufferUsageFlags::UNIFORM_BUFFER | vk::BufferUsageFlags::TRANSFER_DST;
    gpu.buffer("uniforms", usage, &[0u8; 2 * BLOCK as usize])
}

/// Room for one image on its way to or from the device.
pub fn staging(gpu: &Gpu) -> Buffer {
    let usage = vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST;
    gpu.buffer("staging", usage, &[0u32; PIXELS as usize])
}

pub fn order(commands: &Commands, earlier: (Stage, Access), later: (Stage, Access)) {
    commands.barrier(Masks::new(earlier, later), vk::DependencyFlags::empty());
}

/// Discards the image, has a transfer write it, and leaves it in `layout`.
pub fn rewrite(commands: &Commands, image: Image, layout: Layout, transfer: impl FnOnce()) {
    commands.transition(image, Layout::UNDEFINED, DESTINATION);
    transfer();
    commands.transition(image, DESTINATION, layout);
}

pub fn rect(x: u32, y: u32, width: u32, height: u32) -> vk::Rect2D {
    vk::Rect2D { offset: vk::Offset2D { x: x as i32, y: y as i32 }, extent: vk::Extent2D { width, height } }
}
