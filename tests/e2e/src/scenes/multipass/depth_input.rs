use tilelint_kit::{
    Access, Commands, DEPTH_STENCIL, DepthStencil, Gpu, ImageDesc, Job, Layout, Masks, Pass, PipelineDesc, Stage,
    Subpass, shaders, vk,
};

use super::{ALBEDO, NAME, OUTPUT, deferred, frame_count, intermediate};
use crate::pair::{MALI, PASS_OBJECTS, PASS1, Pair, Side};

const DEPTH: u32 = 2;

pub fn pairs() -> Vec<Pair> {
    let pair = |reason, scene: fn(&Gpu, Side)| {
        Pair::new("depth-input-not-read-only", reason, scene).apis(&[PASS1]).warns(MALI).saying("READ_ONLY").about(NAME)
    };
    vec![
        pair("layout", layout).apis(PASS_OBJECTS).saying("pSubpasses[1]"),
        pair("static-depth-write", |gpu, side| late_write(gpu, side, DepthStencil::WRITE, false)),
        pair("dynamic-depth-write", |gpu, side| late_write(gpu, side, DepthStencil::WRITE, true)),
        pair("static-stencil-write", |gpu, side| late_write(gpu, side, stencil(0xff), false)),
        pair("dynamic-stencil-write", |gpu, side| late_write(gpu, side, stencil(0xff), true)),
        pair("unified-layouts", |gpu, _| layout(gpu, Side::Hit))
            .extension_for(Side::Twin, c"VK_KHR_unified_image_layouts")
            .null_driver(),
        pair("clear", late_clear),
        pair("only-with-a-draw", with_or_without_draw),
    ]
}

fn stencil(write_mask: u32) -> DepthStencil {
    let replace = vk::StencilOpState::default().compare_op(vk::CompareOp::ALWAYS).pass_op(vk::StencilOp::REPLACE);
    DepthStencil { stencil: Some(replace.write_mask(write_mask)), ..DepthStencil::TEST }
}

/// The second subpass has depth as an input attachment and as its depth attachment, in `layout`.
///
/// Its draws read only the albedo, which keeps them valid when they write depth or stencil.
fn depth_reading_pass(gpu: &Gpu, layout: Layout) -> Pass {
    let mut desc = deferred(gpu);
    desc.attachments.push(intermediate(gpu, ImageDesc::depth("depth").format(DEPTH_STENCIL)));
    desc.subpasses = vec![
        Subpass::writing(&[ALBEDO]).depth(DEPTH),
        Subpass::writing(&[OUTPUT]).reading(&[ALBEDO, DEPTH]).depth_in(DEPTH, layout),
    ];
    desc.dependencies[0].masks = Masks::COLOR_TO_INPUT
        .and_src(Stage::LATE_FRAGMENT_TESTS, Access::DEPTH_STENCIL_ATTACHMENT_WRITE)
        .and_dst(Stage::EARLY_FRAGMENT_TESTS, Access::DEPTH_STENCIL_ATTACHMENT_READ);
    gpu.pass(desc)
}

fn lighting(gpu: &Gpu, pass: &Pass, depth_stencil: DepthStencil, dynamic_state: bool) -> Job {
    let desc = PipelineDesc { depth_stencil, dynamic_state, ..PipelineDesc::fullscreen(shaders::INPUT_FRAG) };
    gpu.draw_job(pass, 1, desc, &pass.inputs(1)[..1])
}

/// `light` records the second subpass, and is told whether this is the last frame.
fn render(gpu: &Gpu, pass: &Pass, light: impl Fn(&Commands, bool)) {
    let desc = PipelineDesc { depth_stencil: DepthStencil::WRITE, ..PipelineDesc::fullscreen(shaders::FILL_FRAG) };
    let geometry = gpu.draw_job(pass, 0, desc, &[]);
    gpu.frames(frame_count(), |commands, frame| {
        commands.pass(pass, |subpass| {
            if subpass == 0 { commands.draw(&geometry) } else { light(commands, frame == frame_count() - 1) }
        });
    });
}

fn layout(gpu: &Gpu, side: Side) {
    let pass = depth_reading_pass(gpu, side.pick(Layout::GENERAL, Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL));
    let job = lighting(gpu, &pass, DepthStencil::TEST, false);
    render(gpu, &pass, |commands, _| commands.draw(&job));
}

/// Only the twin's last frame writes, which has to withdraw the finding. The others replace under an empty mask.
fn late_write(gpu: &Gpu, side: Side, writing: DepthStencil, dynamic_state: bool) {
    let pass = depth_reading_pass(gpu, Layout::GENERAL);
    let [reader, writer] = [stencil(0), writing].map(|state| lighting(gpu, &pass, state, dynamic_state));
    render(gpu, &pass, |commands, last| commands.draw(if last && !side.is_hit() { &writer } else { &reader }));
}

fn late_clear(gpu: &Gpu, side: Side) {
    let pass = depth_reading_pass(gpu, Layout::GENERAL);
    let job = lighting(gpu, &pass, DepthStencil::TEST, false);
    render(gpu, &pass, |commands, last| {
        if last {
            commands.clear_in_pass(&pass, side.pick(vk::ImageAspectFlags::COLOR, vk::ImageAspectFlags::STENCIL));
        }
        commands.draw(&job);
    });
}

fn with_or_without_draw(gpu: &Gpu, side: Side) {
    let pass = depth_reading_pass(gpu, Layout::GENERAL);
    let job = lighting(gpu, &pass, DepthStencil::TEST, false);
    render(gpu, &pass, |commands, _| if side.is_hit() { commands.draw(&job) } else { commands.bind(&job) });
}
