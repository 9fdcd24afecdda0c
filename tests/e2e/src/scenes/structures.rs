//! Acceleration structures.

use tilelint_kit::{Gpu, RAY_TRACING, Structure, vk};
use vk::{
    BuildAccelerationStructureFlagsKHR as Flags, BuildAccelerationStructureModeKHR as Mode,
    GeometryFlagsKHR as Geometry,
};

use super::frame_loop::{self, each_frame};
use crate::pair::{Pair, Side};

/// The default targets that trace rays.
pub const ADRENO: &[&str] = &["adreno-750"];
pub const MALI: &[&str] = &["mali-g925"];
pub const BOTH: &[&str] = &["adreno-750", "mali-g925"];

const ANIMATED: Flags = Flags::from_raw(Flags::PREFER_FAST_BUILD.as_raw() | Flags::ALLOW_UPDATE.as_raw());

pub fn pairs() -> Vec<Pair> {
    let pair = |rule, reason, scene: fn(&Gpu, Side)| {
        let pair = frame_loop::pair(rule, reason, scene).advises(BOTH).about("mesh");
        RAY_TRACING.into_iter().fold(pair, Pair::extension)
    };
    let (flags, rebuild) = ("acceleration-structure-flags", "acceleration-structure-rebuild");
    vec![
        pair(flags, "static", |gpu, side| _ = rest(gpu, side.pick(ANIMATED, Flags::PREFER_FAST_TRACE)))
            .saying("PREFER_FAST_BUILD and ALLOW_UPDATE"),
        pair(flags, "moves-late", moves_late),
        pair(flags, "moving", moving).saying("changes in the frame loop"),
        pair(rebuild, "refit", refit),
        pair(rebuild, "counts", counts),
        pair("non-opaque-geometry", "unmarked", unmarked).advises(MALI).saying("No geometry"),
        pair("non-opaque-geometry", "no-duplicates", no_duplicates).advises(MALI).saying("NO_DUPLICATE"),
        pair("aabb-geometry", "box", boxes).advises(MALI),
        pair("unbatched-builds", "one-frame", |gpu, side| batches(gpu, side.pick(1, 4), 8)),
        pair("unbatched-builds", "start-up", |gpu, side| batches(gpu, side.pick(1, 4), side.pick(1, 4))),
        // lavapipe lacks the feature, so it cannot be enabled.
        pair("host-build", "triangle", on_host).advises(ADRENO).phone("EXTENSIONS", "1").unvalidated(),
    ]
}

fn mesh(gpu: &Gpu, flags: Flags) -> Structure {
    gpu.unbuilt_structure("mesh", flags, gpu.triangle_geometry())
}

fn built(gpu: &Gpu, flags: Flags) -> Structure {
    let mesh = mesh(gpu, flags);
    gpu.once(|commands| commands.build(Mode::BUILD, &[mesh]));
    mesh
}

fn rest(gpu: &Gpu, flags: Flags) -> Structure {
    let mesh = built(gpu, flags);
    gpu.frames(101, |_, _| {});
    mesh
}

fn moves_late(gpu: &Gpu, side: Side) {
    let mesh = rest(gpu, ANIMATED);
    if !side.is_hit() {
        gpu.once(|commands| commands.build(Mode::UPDATE, &[mesh]));
    }
}

fn moving(gpu: &Gpu, side: Side) {
    let mesh = built(gpu, side.pick(Flags::PREFER_FAST_TRACE | Flags::ALLOW_UPDATE, ANIMATED));
    each_frame(gpu, |commands, _| commands.build(Mode::UPDATE, &[mesh]));
}

/// The twin rebuilds now and then, and its top level in every frame.
fn refit(gpu: &Gpu, side: Side) {
    let mesh = built(gpu, ANIMATED);
    let world = gpu.unbuilt_structure("world", Flags::PREFER_FAST_BUILD, gpu.instance_geometry(mesh.raw));
    each_frame(gpu, |commands, frame| {
        commands.build(if side.is_hit() || frame % 8 == 0 { Mode::BUILD } else { Mode::UPDATE }, &[mesh]);
        commands.build(Mode::BUILD, &[world]);
    });
}

/// No update could change the number of primitives.
fn counts(gpu: &Gpu, side: Side) {
    let mut mesh = mesh(gpu, ANIMATED);
    each_frame(gpu, |commands, frame| {
        mesh.primitives = side.pick(1, frame % 2);
        commands.build(Mode::BUILD, &[mesh]);
    });
}

/// The twin has foliage first, and then a wall.
fn unmarked(gpu: &Gpu, side: Side) {
    for flags in [Geometry::empty(), side.pick(Geometry::empty(), Geometry::OPAQUE)] {
        gpu.structure("mesh", gpu.triangle_geometry().flags(flags));
    }
}

fn no_duplicates(gpu: &Gpu, side: Side) {
    let flags = Geometry::NO_DUPLICATE_ANY_HIT_INVOCATION | side.pick(Geometry::empty(), Geometry::OPAQUE);
    gpu.structure("mesh", gpu.triangle_geometry().flags(flags));
}

fn boxes(gpu: &Gpu, side: Side) {
    gpu.structure("mesh", side.pick(gpu.box_geometry(), gpu.triangle_geometry()));
}

fn batches(gpu: &Gpu, in_command: usize, in_submit: usize) {
    for meshes in [(); 8].map(|_| mesh(gpu, Flags::PREFER_FAST_TRACE)).chunks(in_submit) {
        gpu.once(|commands| meshes.chunks(in_command).for_each(|batch| commands.build(Mode::BUILD, batch)));
    }
}

fn on_host(gpu: &Gpu, side: Side) {
    let mesh = mesh(gpu, Flags::PREFER_FAST_TRACE);
    gpu.once(|commands| match side {
        Side::Hit => unsafe {
            let infos = [mesh.info(Mode::BUILD)];
            gpu.structures().build_acceleration_structures(Default::default(), &infos, &[&mesh.ranges()]).unwrap();
        },
        Side::Twin => commands.build(Mode::BUILD, &[mesh]),
    });
}
