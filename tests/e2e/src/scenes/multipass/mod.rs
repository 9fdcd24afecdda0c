mod barrier;
mod by_region;
mod depth_input;
mod framebuffer;
mod subpass;
mod tile_layout;

use tilelint_kit::{Attachment, Dependency, Gpu, ImageDesc, Masks, PassDesc, Subpass, Usage};

use super::frame_count;
use crate::pair::Pair;

pub fn pairs() -> Vec<Pair> {
    [
        barrier::pairs(),
        by_region::pairs(),
        depth_input::pairs(),
        framebuffer::pairs(),
        subpass::pairs(),
        tile_layout::pairs(),
    ]
    .concat()
}

/// The albedo goes to memory and comes back.
const ROUND_TRIP: u64 = 2 * super::passes::stage::IMAGE;

const NAME: &str = "deferred";
const OUTPUT: u32 = 0;
const ALBEDO: u32 = 1;

fn output(gpu: &Gpu, desc: ImageDesc) -> Attachment {
    Attachment::stored(gpu.image(desc))
}

fn intermediate(gpu: &Gpu, desc: ImageDesc) -> Attachment {
    Attachment::scratch(gpu.image(desc.usage(Usage::INPUT_ATTACHMENT)))
}

/// A pass that merges everywhere: one subpass fills the albedo, and the next lights the output from it.
fn deferred(gpu: &Gpu) -> PassDesc {
    deferred_with(gpu, |image| image, 1)
}

/// Like `deferred`, with `inputs` G-buffer images, and `shape` applied to every attachment.
fn deferred_with(gpu: &Gpu, shape: impl Fn(ImageDesc) -> ImageDesc, inputs: u32) -> PassDesc {
    let g_buffer: Vec<u32> = (ALBEDO..ALBEDO + inputs).collect();
    let mut attachments = vec![output(gpu, shape(ImageDesc::color("output")))];
    attachments.extend(g_buffer.iter().map(|_| intermediate(gpu, shape(ImageDesc::color("g-buffer")))));
    PassDesc::new(NAME, &attachments)
        .subpass(Subpass::writing(&g_buffer))
        .subpass(Subpass::writing(&[OUTPUT]).reading(&g_buffer))
        .dependency(Dependency::by_region(0, 1, Masks::COLOR_TO_INPUT))
}

/// Renders every frame with one draw in each subpass.
fn render(gpu: &Gpu, desc: PassDesc) {
    let pass = gpu.pass(desc);
    let jobs = gpu.plain_jobs(&pass);
    gpu.frames(frame_count(), |commands, _| commands.pass(&pass, |subpass| commands.draw(&jobs[subpass as usize])));
}
