//! Images, passes and a frame loop in which nothing is wasted, until a scene adds its mistake.

use tilelint_kit::{
    Attachment, Commands, DEPTH_STENCIL, DepthStencil, Gpu, Image, ImageDesc, Job, Layout, Pass, PassDesc,
    PipelineDesc, SIZE, Usage, Window, WindowDesc, shaders, vk,
};
pub use vk::{AttachmentLoadOp as Load, AttachmentStoreOp as Store, ImageAspectFlags as Aspect};

use crate::pair::{Pair, Side};
use crate::scenes::frame_count;

pub const PIXELS: u64 = SIZE as u64 * SIZE as u64;
/// One load or store of a whole image of 32 bits a pixel.
pub const IMAGE: u64 = 4 * PIXELS;

pub const SAMPLED: Layout = Layout::SHADER_READ_ONLY_OPTIMAL;
pub const SOURCE: Layout = Layout::TRANSFER_SRC_OPTIMAL;
pub const DESTINATION: Layout = Layout::TRANSFER_DST_OPTIMAL;

/// Its aspects lie apart in memory, unlike those of [`DEPTH_STENCIL`].
pub const D32_S8: vk::Format = vk::Format::D32_SFLOAT_S8_UINT;

pub const LEFT_HALF: vk::Rect2D =
    vk::Rect2D { offset: vk::Offset2D { x: 0, y: 0 }, extent: vk::Extent2D { width: SIZE / 2, height: SIZE } };
pub const RIGHT_HALF: vk::Rect2D = vk::Rect2D { offset: vk::Offset2D { x: SIZE as i32 / 2, y: 0 }, ..LEFT_HALF };

pub const NO_DEPTH: DepthStencil = DepthStencil { compare: None, write: false, stencil: None };

/// A pair in which one mistake has to give one warning.
pub fn pair(rule: &'static str, reason: &'static str, scene: impl Fn(&Gpu, Side) + Send + Sync + 'static) -> Pair {
    Pair::new(rule, reason, scene).alone()
}

/// Only what a scene really does with an image should matter, so the usage allows anything.
fn for_any_use(desc: ImageDesc) -> ImageDesc {
    desc.usage(Usage::SAMPLED | Usage::TRANSFER_SRC | Usage::TRANSFER_DST)
}

pub fn color(name: &'static str) -> ImageDesc {
    for_any_use(ImageDesc::color(name))
}

pub fn depth(name: &'static str) -> ImageDesc {
    for_any_use(ImageDesc::depth(name))
}

pub fn packed(name: &'static str) -> ImageDesc {
    depth(name).format(DEPTH_STENCIL)
}

/// Cleared, stored and left ready to be sampled.
pub fn shown(image: Image) -> Attachment {
    Attachment::stored(image).resting_in(SAMPLED)
}

/// Writes depth, and tests and writes stencil.
pub fn with_stencil() -> DepthStencil {
    let stencil = vk::StencilOpState::default()
        .compare_op(vk::CompareOp::EQUAL)
        .compare_mask(0xff)
        .pass_op(vk::StencilOp::INCREMENT_AND_CLAMP)
        .write_mask(0xff);
    DepthStencil { stencil: Some(stencil), ..DepthStencil::WRITE }
}

/// Gives an image contents at start-up, and leaves it in `layout`.
pub fn prepare(gpu: &Gpu, image: Image, layout: Layout) {
    gpu.once(|commands| {
        clear(commands, image);
        commands.transition(image, DESTINATION, layout);
    });
}

/// Clears by command, and leaves the image in [`DESTINATION`].
pub fn clear(commands: &Commands, image: Image) {
    commands.transition(image, Layout::UNDEFINED, DESTINATION);
    commands.clear_image(image);
}

/// A pass of one subpass, with one draw.
pub struct DrawPass {
    pub pass: Pass,
    pub job: Job,
}

impl DrawPass {
    /// A pass whose draw writes colour and depth.
    pub fn new(gpu: &Gpu, name: &'static str, attachments: &[Attachment]) -> Self {
        Self::of(gpu, PassDesc::single(name, attachments), DepthStencil::WRITE)
    }

    pub fn of(gpu: &Gpu, desc: PassDesc, depth_stencil: DepthStencil) -> Self {
        let pass = gpu.pass(desc);
        Self { job: shading(gpu, &pass, depth_stencil), pass }
    }

    /// A pass whose draw samples `source`.
    pub fn sampling(gpu: &Gpu, name: &'static str, source: Image, target: Attachment) -> Self {
        let pass = gpu.pass(PassDesc::single(name, &[target]));
        Self { job: sampling(gpu, &pass, source), pass }
    }

    pub fn record(&self, commands: &Commands) {
        commands.pass(&self.pass, |_| commands.draw(&self.job));
    }

    /// Records the pass with `image` in place of the first attachment.
    pub fn record_onto(&self, commands: &Commands, image: Image) {
        commands.pass_onto(&self.pass, &[(0, image)], |_| commands.draw(&self.job));
    }
}

pub fn shading(gpu: &Gpu, pass: &Pass, depth_stencil: DepthStencil) -> Job {
    let depth_stencil = if pass.desc.subpasses[0].depth.is_some() { depth_stencil } else { NO_DEPTH };
    gpu.draw_job(pass, 0, PipelineDesc { depth_stencil, ..PipelineDesc::most(shaders::SHADE_FRAG) }, &[])
}

pub fn sampling(gpu: &Gpu, pass: &Pass, source: Image) -> Job {
    let is_multisampled = source.desc.samples != vk::SampleCountFlags::TYPE_1;
    let shader = if is_multisampled { shaders::SAMPLE_MULTISAMPLED_FRAG } else { shaders::SAMPLE_FRAG };
    let has_both_aspects = source.range.aspect_mask == Aspect::DEPTH | Aspect::STENCIL;
    let source = if has_both_aspects { gpu.aspect(source, Aspect::DEPTH) } else { source };
    gpu.draw_job(pass, 0, PipelineDesc::most(shader), &[gpu.sampled(source)])
}

/// A window, and the last pass of each frame, which samples the frame's results into it.
pub struct Screen<'a> {
    pub window: Window<'a>,
    backdrop: DrawPass,
    readers: Vec<Job>,
}

impl<'a> Screen<'a> {
    pub fn new(gpu: &'a Gpu, results: &[Image]) -> Self {
        let window = gpu.window(WindowDesc::default());
        let backdrop = DrawPass::new(gpu, "compose", &[Attachment::presented(window.images[0])]);
        let readers = results.iter().map(|&image| sampling(gpu, &backdrop.pass, image)).collect();
        Self { window, backdrop, readers }
    }

    pub fn frame(&mut self, record: impl FnOnce(&Commands)) {
        self.frame_showing(|_| true, record);
    }

    /// Samples only the results whose index `is_shown`.
    pub fn frame_showing(&mut self, is_shown: impl Fn(usize) -> bool, record: impl FnOnce(&Commands)) {
        self.window.frame(|commands, image| {
            record(commands);
            commands.pass_onto(&self.backdrop.pass, &[(0, image)], |_| {
                commands.draw(&self.backdrop.job);
                let readers = self.readers.iter().enumerate();
                readers.filter(|reader| is_shown(reader.0)).for_each(|reader| commands.draw(reader.1));
            });
        });
    }
}

/// Presents the usual number of frames. `record` gets the frame's number, and leaves `results` in [`SAMPLED`].
pub fn show(gpu: &Gpu, results: &[Image], mut record: impl FnMut(&Commands, u32)) {
    let mut screen = Screen::new(gpu, results);
    for frame in 0..frame_count() {
        screen.frame(|commands| record(commands, frame));
    }
}

/// Frames of these passes alone.
pub fn show_passes(gpu: &Gpu, results: &[Image], draw_passes: &[&DrawPass]) {
    show(gpu, results, |commands, _| draw_passes.iter().for_each(|draw_pass| draw_pass.record(commands)));
}

/// Frames of one pass, "scene", whose first attachment is shown and whose second is `second`.
pub fn show_scene_with(gpu: &Gpu, second: Attachment, depth_stencil: DepthStencil, also_shown: &[Image]) {
    let target = gpu.image(color("target"));
    let scene = DrawPass::of(gpu, PassDesc::single("scene", &[shown(target), second]), depth_stencil);
    show_passes(gpu, &[&[target], also_shown].concat(), &[&scene]);
}
