use tilelint_kit::{Access, Dependency, Gpu, Masks, PassDesc, Stage, TILE_SHADING, vk};

use super::{NAME, ROUND_TRIP, deferred, frame_count, render};
use crate::pair::{ADRENO, DYNAMIC2, LOCAL_READ, PASS_OBJECTS, PASS1, PASS2, Pair, Side};

const RULE: &str = "dependency-not-by-region";
const LOCAL: Masks = Masks::COLOR_TO_INPUT;

pub fn pairs() -> Vec<Pair> {
    let storage_write = LOCAL.and_src(Stage::FRAGMENT_SHADER, Access::SHADER_WRITE);
    vec![
        against("flag", Dependency::by_region(0, 1, LOCAL)),
        against("storage-write-exempt", Dependency::global(0, 1, storage_write)),
        Pair::new(RULE, "per-tile-barrier", per_tile_barrier)
            .apis(&[PASS1, PASS2, DYNAMIC2])
            .extension(LOCAL_READ)
            .fake_extension(TILE_SHADING)
            .judged_for(ADRENO)
            .warns(ADRENO)
            .saying("dependencyFlags")
            .about(NAME),
    ]
}

/// Dependency 0 is external and lacks the flag on both sides, which is no mistake.
fn against(reason: &'static str, twin: Dependency) -> Pair {
    let scene = move |gpu: &Gpu, side: Side| {
        let external = Dependency::global(vk::SUBPASS_EXTERNAL, 0, LOCAL);
        let dependencies = vec![external, side.pick(Dependency::global(0, 1, LOCAL), twin)];
        render(gpu, PassDesc { dependencies, ..deferred(gpu) });
    };
    Pair::new(RULE, reason, scene)
        .apis(PASS_OBJECTS)
        .saying("pDependencies[1].dependencyFlags")
        .about(NAME)
        .wastes(ROUND_TRIP)
}

fn per_tile_barrier(gpu: &Gpu, side: Side) {
    let desc = deferred(gpu).dependency(Dependency::by_region(1, 1, LOCAL));
    let pass = gpu.pass(PassDesc { tile_shading: true, ..desc });
    let jobs = gpu.plain_jobs(&pass);
    gpu.frames(frame_count(), |commands, _| {
        commands.pass(&pass, |subpass| match subpass {
            0 => commands.draw(&jobs[0]),
            _ => commands.per_tile(|| {
                commands.barrier(LOCAL, side.pick(vk::DependencyFlags::empty(), vk::DependencyFlags::BY_REGION));
                commands.draw(&jobs[1]);
            }),
        });
    });
}
