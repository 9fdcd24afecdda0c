//! Index data, and each way in which it can reach a draw.

use tilelint_kit::vk::BufferUsageFlags as Usage;
use tilelint_kit::{Buffer, Resource, shaders};

use super::*;

const BIFROST: &[&str] = &["mali-g52"];
const SPARSE: [u32; 3] = [0, 1, 100_000];
const DENSE: [u32; 3] = [0, 1, 2];

pub fn pairs() -> Vec<Pair> {
    let sparse = |reason, scene: fn(&Gpu, [u32; 3])| {
        pair("sparse-indices", reason, move |gpu, side| scene(gpu, side.pick(SPARSE, DENSE)))
            .warns(BIFROST)
            .saying("3 of the 100001")
            .about("indices")
    };
    let listed = |rule, reason, indices: fn(Side) -> Vec<u32>| {
        pair(rule, reason, move |gpu, side| draw(gpu, opaque(), filled(gpu, &indices(side)))).about("indices")
    };
    let restart = |reason, route| {
        pair("primitive-restart", reason, move |gpu, side| {
            let gpu = &gpu.with_routes(&[]);
            let (pass, indices) = (scene(gpu, &[RGBA8]), filled(gpu, &DENSE));
            let material = gpu.material(&pass, route, strips(side.is_hit()));
            frames(gpu, &pass, |commands| draw_range(commands, &material, indices, 0, 0..3, 1));
        })
        .advises(ADRENO)
    };
    vec![
        sparse("unmapped", |gpu, indices| draw(gpu, opaque(), filled(gpu, &indices))),
        sparse("rewritten-while-mapped", rewritten).needs_frames(14),
        sparse("staged", |gpu, indices| draw(gpu, opaque(), staged(gpu, &indices))).apis(&[PASS1, DYNAMIC2]),
        sparse("updated", |gpu, indices| {
            let buffer = never_mapped(gpu, 12);
            let bytes = indices.map(u32::to_ne_bytes).concat();
            gpu.once(|commands| unsafe { gpu.device.cmd_update_buffer(commands.raw, buffer.raw, 0, &bytes) });
            draw(gpu, opaque(), buffer);
        }),
        sparse("offset-and-first-index", |gpu, indices| {
            let (pass, [material]) = set_up(gpu, [opaque()]);
            let buffer = filled(gpu, &[[500_000, 7, 9], [600_000, 7, 9], indices, [700_000, 7, 9]].concat());
            frames(gpu, &pass, |commands| draw_range(commands, &material, buffer, 8, 4..7, 1));
        }),
        listed("sparse-indices", "one-in-ten", |side| (0..3000).map(|index| index * side.pick(10, 2)).collect())
            .warns(BIFROST),
        pair("sparse-indices", "restart-value", |gpu, side| {
            draw(gpu, strips(true), filled(gpu, &[0, 1, 2, side.pick(100_000, u32::MAX), 3, 4, 5]));
        })
        .judged_for(&["mali-g710"])
        .advises(&["mali-g710"]),
        pair("sparse-indices", "filled-since", |gpu, side| {
            let buffer = staged(gpu, &SPARSE);
            if !side.is_hit() {
                gpu.once(|commands| unsafe { gpu.device.cmd_fill_buffer(commands.raw, buffer.raw, 8, 4, 2) });
            }
            draw(gpu, opaque(), buffer);
        })
        .warns(BIFROST)
        .twin_is_blind_to("Indices that the GPU"),
        pair("sparse-indices", "written-by-shader", written_by_shader)
            .warns(BIFROST)
            .twin_is_blind_to("Indices that the GPU"),
        listed("index-type-too-wide", "fits", |side| quads(200, side.pick(0, 65_000))).saying("reaches only 799"),
        pair("index-type-too-wide", "whole-buffer", |gpu, side| {
            let (pass, [material]) = set_up(gpu, [opaque()]);
            let buffer = filled(gpu, &[quads(200, 0), quads(1, side.pick(0, 70_000))].concat());
            frames(gpu, &pass, |commands| {
                [0..1200, 1200..1206]
                    .into_iter()
                    .for_each(|range| draw_range(commands, &material, buffer, 0, range, 1));
            });
        }),
        listed("vertex-cache-thrash", "order", |side| {
            let triangle = |index: u32| [index, index + 1, index + 2];
            (0..600).flat_map(|index| triangle(index * side.pick(37, 1) % 600)).collect()
        })
        .saying("3.0 times"),
        listed("needless-indexing", "no-reuse", |side| side.pick((0..1200).collect(), quads(200, 0))).advises(MALI),
        pair("geometry-memory", "span", |gpu, side| {
            let (pass, [material]) = set_up(gpu, [opaque()]);
            let buffer = filled(gpu, &SPARSE);
            frames(gpu, &pass, |commands| draw_range(commands, &material, buffer, 0, 0..3, side.pick(110, 90)));
        })
        .warns(BIFROST)
        .saying("176 MB"),
        pair("degenerate-triangles", "joined", |gpu, side| {
            let joined = |first: u32| side.pick(vec![first + 3, first + 4], vec![u32::MAX]);
            let quads = (0..250).flat_map(|quad| (4 * quad..4 * quad + 4).chain(joined(4 * quad)));
            draw(gpu, strips(!side.is_hit()), filled(gpu, &Vec::from_iter(quads)));
        })
        .advises(MALI)
        .saying("499 of its 1500")
        .about("indices"),
        restart("static", Route::Static),
        restart("dynamic-state", Route::Dynamic).extension(ext::extended_dynamic_state3::NAME),
    ]
}

fn quads(count: u32, first_vertex: u32) -> Vec<u32> {
    (0..count).flat_map(|quad| [0, 1, 2, 2, 1, 3].map(|corner| first_vertex + 4 * quad + corner)).collect()
}

fn strips(restarts: bool) -> Desc {
    Desc { topology: vk::PrimitiveTopology::TRIANGLE_STRIP, restarts, ..culprit() }
}

fn filled(gpu: &Gpu, indices: &[u32]) -> Buffer {
    gpu.buffer("indices", Usage::INDEX_BUFFER, indices)
}

fn never_mapped(gpu: &Gpu, size: u64) -> Buffer {
    gpu.empty_buffer("indices", Usage::INDEX_BUFFER | Usage::TRANSFER_DST, size)
}

/// The staging buffer is wiped before anything is drawn.
fn staged(gpu: &Gpu, indices: &[u32]) -> Buffer {
    let staging = gpu.buffer("staging", Usage::TRANSFER_SRC | Usage::TRANSFER_DST, indices);
    let buffer = never_mapped(gpu, staging.size);
    gpu.once(|commands| commands.copy_buffer(staging, buffer));
    gpu.once(|commands| unsafe { gpu.device.cmd_fill_buffer(commands.raw, staging.raw, 0, staging.size, 0) });
    buffer
}

fn draw_range(
    commands: &Commands,
    material: &Material,
    indices: Buffer,
    offset: u64,
    range: std::ops::Range<u32>,
    instances: u32,
) {
    material.bind(commands);
    unsafe {
        commands.gpu.device.cmd_bind_index_buffer(commands.raw, indices.raw, offset, vk::IndexType::UINT32);
        commands.gpu.device.cmd_draw_indexed(commands.raw, range.len() as u32, instances, range.start, 0, 0);
    }
}

fn draw(gpu: &Gpu, desc: Desc, indices: Buffer) {
    let (pass, [material]) = set_up(gpu, [desc]);
    frames(gpu, &pass, |commands| draw_range(commands, &material, indices, 0, 0..indices.size as u32 / 4, 1));
}

/// The first frame has the other side's indices.
fn rewritten(gpu: &Gpu, indices: [u32; 3]) {
    let (pass, [material]) = set_up(gpu, [opaque()]);
    let buffer = filled(gpu, &[DENSE, if indices == SPARSE { DENSE } else { SPARSE }].concat());
    let mapped = unsafe { gpu.device.map_memory(buffer.memory, 12, vk::WHOLE_SIZE, Default::default()) }.unwrap();
    gpu.frames(frame_count(), |commands, frame| {
        if frame == 1 {
            unsafe { mapped.cast::<[u32; 3]>().write(indices) };
        }
        commands.pass(&pass, |_| draw_range(commands, &material, buffer, 0, 3..6, 1));
    });
}

fn written_by_shader(gpu: &Gpu, side: Side) {
    let buffer = gpu.buffer("indices", Usage::INDEX_BUFFER | Usage::STORAGE_BUFFER, &[[0; 3], [0; 3], SPARSE].concat());
    let job = gpu.compute_job(shaders::WRITE_BUFFER_COMP, &[Resource::StorageBuffer(buffer)]);
    if !side.is_hit() {
        gpu.once(|commands| commands.dispatch(&job, 1, 1));
    }
    let (pass, [material]) = set_up(gpu, [opaque()]);
    frames(gpu, &pass, |commands| draw_range(commands, &material, buffer, 0, 6..9, 1));
}
