use tilelint_kit::{Access, Commands, Dependency, Gpu, ImageDesc, Masks, PassDesc, Stage, vk};

use super::{NAME, ROUND_TRIP, deferred, frame_count, output};
use crate::pair::{ADRENO, DYNAMIC2, IMAGELESS, LOCAL_READ, PASS_OBJECTS, PASS1, Pair, Side};

const LOCAL: Masks = Masks::COLOR_TO_INPUT;

pub fn pairs() -> Vec<Pair> {
    let reading = |access| LOCAL.and_dst(Stage::NONE, access);
    let writing = |access| LOCAL.and_src(Stage::FRAGMENT_SHADER, access);
    let sync2 = &[IMAGELESS, DYNAMIC2];
    vec![
        with_masks("shader-read", reading(Access::SHADER_READ))
            .saying("pMemoryBarriers[0].dstAccessMask")
            .saying("SHADER_READ"),
        with_masks("shader-write", writing(Access::SHADER_WRITE))
            .saying("pMemoryBarriers[0].srcAccessMask")
            .saying("SHADER_WRITE"),
        with_masks("sampled-read", reading(Access::SHADER_SAMPLED_READ))
            .apis(sync2)
            .saying("pMemoryBarriers[0].dstAccessMask"),
        with_masks("storage-read", reading(Access::SHADER_STORAGE_READ))
            .apis(sync2)
            .saying("pMemoryBarriers[0].dstAccessMask"),
        with_masks("storage-write", writing(Access::SHADER_STORAGE_WRITE))
            .apis(sync2)
            .saying("pMemoryBarriers[0].srcAccessMask"),
        // With no subpasses to go by, both attachments are taken to leave the tile at the barrier.
        with_masks("local-read-cost", reading(Access::SHADER_READ)).apis(&[DYNAMIC2]).wastes(2 * ROUND_TRIP),
        // Dynamic rendering allows no such stage inside a pass.
        with_masks("vertex-stage", Masks { src_stage: Stage::VERTEX_SHADER, src_access: Access::NONE, ..LOCAL })
            .apis(PASS_OBJECTS)
            .saying_by_sync("srcStageMask", "pMemoryBarriers[0].srcStageMask")
            .saying("VERTEX_SHADER"),
        pair("in-secondary", in_secondary)
            .apis(&[PASS1, IMAGELESS])
            .wastes(ROUND_TRIP)
            .saying("pMemoryBarriers[0].dstAccessMask"),
        pair("several-subpasses", with_or_without_subpasses)
            .apis(PASS_OBJECTS)
            .saying("pMemoryBarriers[0].dstAccessMask"),
    ]
}

fn pair(reason: &'static str, scene: impl Fn(&Gpu, Side) + Send + Sync + 'static) -> Pair {
    Pair::new("multipass-barrier", reason, scene).extension(LOCAL_READ).warns(ADRENO).about(NAME)
}

fn with_masks(reason: &'static str, mistaken: Masks) -> Pair {
    pair(reason, move |gpu, side| barrier_in_last_subpass(gpu, deferred(gpu), side.pick(mistaken, LOCAL)))
}

fn barrier_in_last_subpass(gpu: &Gpu, desc: PassDesc, masks: Masks) {
    let last = desc.subpasses.len() as u32 - 1;
    let pass = gpu.pass(desc.dependency(Dependency::by_region(last, last, masks)));
    let jobs = gpu.plain_jobs(&pass);
    gpu.frames(frame_count(), |commands, _| {
        commands.pass(&pass, |subpass| {
            if subpass == last {
                commands.barrier(masks, vk::DependencyFlags::BY_REGION);
            }
            commands.draw(&jobs[subpass as usize]);
        });
    });
}

fn with_or_without_subpasses(gpu: &Gpu, side: Side) {
    let desc =
        if side.is_hit() { deferred(gpu) } else { PassDesc::single(NAME, &[output(gpu, ImageDesc::color("output"))]) };
    barrier_in_last_subpass(gpu, desc, LOCAL.and_dst(Stage::NONE, Access::SHADER_READ));
}

fn in_secondary(gpu: &Gpu, side: Side) {
    let masks = LOCAL.and_dst(Stage::NONE, side.pick(Access::SHADER_READ, Access::NONE));
    let pass = gpu.pass(PassDesc { secondaries: true, ..deferred(gpu).dependency(Dependency::by_region(1, 1, masks)) });
    let jobs = gpu.plain_jobs(&pass);
    let light = |commands: &Commands| {
        commands.barrier(masks, vk::DependencyFlags::BY_REGION);
        commands.draw(&jobs[1]);
    };
    let secondaries =
        [gpu.secondary(Some((&pass, 0)), |commands| commands.draw(&jobs[0])), gpu.secondary(Some((&pass, 1)), light)];
    gpu.frames(frame_count(), |commands, _| {
        commands.pass(&pass, |subpass| commands.execute(secondaries[subpass as usize]))
    });
}
