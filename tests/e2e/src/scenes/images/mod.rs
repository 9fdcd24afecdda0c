mod compression_disabled;
mod mutable_format;
mod targets;
mod textures;

use tilelint_kit::{Attachment, Gpu, Image, PassDesc};

use super::frame_count;
use crate::pair::Pair;

pub fn pairs() -> Vec<Pair> {
    [compression_disabled::pairs(), mutable_format::pairs(), targets::pairs(), textures::pairs()].concat()
}

const NAME: &str = "target";

fn render_to(gpu: &Gpu, image: Image) {
    render(gpu, Attachment::stored(image));
}

fn render(gpu: &Gpu, attachment: Attachment) {
    let pass = gpu.pass(PassDesc::single("paint", &[attachment]));
    let job = gpu.plain_jobs(&pass)[0];
    gpu.frames(frame_count(), |commands, _| commands.pass(&pass, |_| commands.draw(&job)));
}
