//! Acceleration structures.

use tilelint_kit::{Commands, Gpu, RAY_TRACING, Structure, vk};
use vk::{
    BuildAccelerationStructureFlagsKHR as Flags, BuildAccelerationStructureModeKHR as Mode,
    CopyAccelerationStructureModeKHR as Copy, GeometryFlagsKHR as Geometry,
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
    // lavapipe lacks the features for indirect builds and for those on the host, so they cannot be enabled.
    let faked = |rule, reason, scene| pair(rule, reason, scene).phone("EXTENSIONS", "1").unvalidated();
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
        pair(flags, "copied", copied).saying("PREFER_FAST_BUILD and ALLOW_UPDATE"),
        pair(flags, "copied-from", copied_from),
        faked("host-build", "triangle", on_host).advises(ADRENO),
        faked("host-build", "serialized", |gpu, side| serialize(gpu, side, true))
            .advises(ADRENO)
            .saying("is serialized"),
        faked("host-build", "deserialized", |gpu, side| serialize(gpu, side, false))
            .advises(ADRENO)
            .saying("is deserialized"),
        faked(rebuild, "indirect", rebuilt_indirectly),
        faked(flags, "indirect", moving_indirectly).saying("changes in the frame loop"),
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

/// Copies a structure as compaction does. The copy has the original's flags, and the original is not blamed for never
/// being updated.
fn copied(gpu: &Gpu, side: Side) {
    let flags = side.pick(ANIMATED, Flags::PREFER_FAST_TRACE);
    let (original, copy) = (gpu.unbuilt_structure("original", flags, gpu.triangle_geometry()), mesh(gpu, flags));
    gpu.once(|commands| {
        commands.build(Mode::BUILD, &[original]);
        commands.clone_structure(original, copy);
    });
    gpu.frames(101, |_, _| {});
}

/// The twin uses the usual pattern for a structure that moves.
fn copied_from(gpu: &Gpu, side: Side) {
    let (pattern, copy) = (rest(gpu, ANIMATED), mesh(gpu, ANIMATED));
    if !side.is_hit() {
        gpu.once(|commands| commands.clone_structure(pattern, copy));
    }
}

fn build_indirectly(commands: &Commands, mesh: Structure, counts: u64) {
    let (structures, infos) = (commands.gpu.structures(), [mesh.info(Mode::BUILD)]);
    unsafe { structures.cmd_build_acceleration_structures_indirect(commands.raw, &infos, &[counts], &[16], &[&[1]]) };
}

fn indirect_counts(gpu: &Gpu) -> u64 {
    let usage = vk::BufferUsageFlags::INDIRECT_BUFFER | vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS;
    gpu.address(gpu.buffer("", usage, &[1u32, 0, 0, 0]))
}

/// The twin's counts may change unseen.
fn rebuilt_indirectly(gpu: &Gpu, side: Side) {
    let (mesh, counts) = (mesh(gpu, ANIMATED), indirect_counts(gpu));
    each_frame(gpu, |commands, _| match side {
        Side::Hit => commands.build(Mode::BUILD, &[mesh]),
        Side::Twin => build_indirectly(commands, mesh, counts),
    });
}

fn moving_indirectly(gpu: &Gpu, side: Side) {
    let (mesh, counts) = (mesh(gpu, side.pick(Flags::PREFER_FAST_TRACE, ANIMATED)), indirect_counts(gpu));
    each_frame(gpu, |commands, _| build_indirectly(commands, mesh, counts));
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

/// The twin saves and loads on the GPU.
fn serialize(gpu: &Gpu, side: Side, saves: bool) {
    let (mesh, structures) = (built(gpu, Flags::PREFER_FAST_TRACE), gpu.structures());
    let usage = vk::BufferUsageFlags::STORAGE_BUFFER | vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS;
    let device_address = gpu.address(gpu.empty_buffer("", usage, 1 << 16)).next_multiple_of(256);
    let mut bytes = vec![0u128; 1 << 12];
    let on_host = vk::DeviceOrHostAddressKHR { host_address: bytes.as_mut_ptr().cast() };
    let place = side.pick(on_host, vk::DeviceOrHostAddressKHR { device_address });
    let save = vk::CopyAccelerationStructureToMemoryInfoKHR::default().mode(Copy::SERIALIZE).src(mesh.raw).dst(place);
    let place = vk::DeviceOrHostAddressConstKHR { device_address: unsafe { place.device_address } };
    let load = vk::CopyMemoryToAccelerationStructureInfoKHR::default().mode(Copy::DESERIALIZE).src(place).dst(mesh.raw);
    match side {
        Side::Hit if saves => {
            unsafe { structures.copy_acceleration_structure_to_memory(Default::default(), &save) }.unwrap()
        }
        Side::Hit => unsafe { structures.copy_memory_to_acceleration_structure(Default::default(), &load) }.unwrap(),
        Side::Twin => {
            gpu.once(|commands| unsafe { structures.cmd_copy_acceleration_structure_to_memory(commands.raw, &save) });
            gpu.once(|commands| unsafe { structures.cmd_copy_memory_to_acceleration_structure(commands.raw, &load) });
        }
    }
}
