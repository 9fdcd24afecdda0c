//! Subpasses that do not stay on tile, each against a twin that has nothing but the fix.

use tilelint_kit::{Dependency, Subpass};

use super::parts::*;
use crate::pair::{ADRENO, PASS_OBJECTS};
use crate::scenes::frame_count;

const LOCAL: Masks = Masks::COLOR_TO_INPUT;

pub fn pairs() -> Vec<Pair> {
    // The albedo goes to memory and comes back.
    let fixed = |rule, scene: fn(&Gpu, Side)| {
        Pair::new(rule, "fixed", scene).apis(PASS_OBJECTS).wastes(2 * IMAGE).fixed_by_twin()
    };
    vec![
        fixed("dependency-not-by-region", |gpu, side| {
            render(gpu, deferred(gpu, 1, side.pick(Dependency::global(0, 1, LOCAL), by_region(LOCAL))), None);
        }),
        fixed("multipass-subpass", |gpu, side| render(gpu, deferred(gpu, 1, by_region(masks_of(side))), None))
            .warns(ADRENO),
        fixed("multipass-barrier", |gpu, side| {
            let desc = deferred(gpu, 1, by_region(LOCAL)).dependency(Dependency::by_region(1, 1, masks_of(side)));
            render(gpu, desc, Some(masks_of(side)));
        })
        .warns(ADRENO),
        fixed("multipass-framebuffer", |gpu, side| {
            let (layers, view_mask) = side.pick((2, 0), (1, 0b11));
            render(gpu, PassDesc { layers, view_mask, ..deferred(gpu, 2, by_region(LOCAL)) }, None);
        })
        .warns(ADRENO)
        .wastes(4 * IMAGE),
    ]
}

fn masks_of(side: Side) -> Masks {
    LOCAL.and_dst(Stage::NONE, side.pick(Access::SHADER_READ, Access::NONE))
}

fn by_region(masks: Masks) -> Dependency {
    Dependency::by_region(0, 1, masks)
}

fn deferred(gpu: &Gpu, layers: u32, dependency: Dependency) -> PassDesc {
    let output = gpu.image(color("output").layers(layers));
    let albedo = gpu.image(transient(ImageDesc::color("albedo").usage(Usage::INPUT_ATTACHMENT)).layers(layers));
    PassDesc::new("deferred", &[Attachment::stored(output).resting_in(SOURCE), Attachment::scratch(albedo)])
        .subpass(Subpass::writing(&[1]))
        .subpass(Subpass::writing(&[0]).reading(&[1]))
        .dependency(dependency)
}

/// The barrier goes into the last subpass. Each frame's output is read back, so that its store is needed.
fn render(gpu: &Gpu, desc: PassDesc, barrier: Option<Masks>) {
    let (output, pass) = (desc.image(0), gpu.pass(desc));
    let capture =
        gpu.empty_buffer("capture", vk::BufferUsageFlags::TRANSFER_DST, u64::from(output.desc.layers) * IMAGE);
    let jobs = gpu.plain_jobs(&pass);
    gpu.frames(frame_count(), |commands, _| {
        commands.pass(&pass, |subpass| {
            if let Some(masks) = barrier.filter(|_| subpass == 1) {
                commands.barrier(masks, vk::DependencyFlags::BY_REGION);
            }
            commands.draw(&jobs[subpass as usize]);
        });
        commands.download(output, capture);
    });
}
