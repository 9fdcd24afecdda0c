mod acquire_wait;
mod creation;
mod presenting;

use tilelint_kit::{Attachment, Commands, Gpu, Image, Job, Pass, PassDesc, Presented, Window, WindowDesc};

use super::frame_count;
use crate::pair::Pair;

pub fn pairs() -> Vec<Pair> {
    [acquire_wait::pairs(), creation::pairs(), presenting::pairs()].concat()
}

const NAME: &str = "window";

/// One pass with one draw onto a swapchain's image.
struct DrawPass {
    pass: Pass,
    job: Job,
}

impl DrawPass {
    fn new(gpu: &Gpu, target: Attachment) -> Self {
        let pass = gpu.pass(PassDesc::single("paint", &[target]));
        Self { job: gpu.plain_jobs(&pass)[0], pass }
    }

    fn of(gpu: &Gpu, window: &Window) -> Self {
        Self::new(gpu, Attachment::presented(window.images[0]))
    }

    fn record(&self, commands: &Commands, image: Image) {
        commands.pass_onto(&self.pass, &[(0, image)], |_| commands.draw(&self.job));
    }

    fn present(&self, window: &mut Window) -> Presented {
        window.frame(|commands, image| self.record(commands, image))
    }
}

fn present(gpu: &Gpu, desc: WindowDesc) {
    let mut window = gpu.window(desc);
    let draw_pass = DrawPass::of(gpu, &window);
    for _ in 0..frame_count() {
        draw_pass.present(&mut window);
    }
}
