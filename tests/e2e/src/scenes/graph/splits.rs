//! Passes that are split by other work, which may or may not be free to move.

use std::ops::Range;

use vk::BufferUsageFlags as BufferUsage;

use super::parts::*;

pub fn pairs() -> Vec<Pair> {
    let split = |reason, scene: fn(&Gpu, Side)| lone_pair("split-pass", reason, scene).wastes(2 * IMAGE);
    let moving = |reason, scene, what| split(reason, scene).fixed_by_twin().saying(what);
    vec![
        moving("detour", detour, "reflection").saying("in front of"),
        moving("reader-of-depth", reader_of_depth, "occlusion").saying("behind"),
        moving("unrelated-fill", unrelated_fill, "move the vkCmdFillBuffer").saying("in front of"),
        moving("upload-for-second", upload_for_second, "move the vkCmdCopyBufferToImage").saying("in front of"),
        moving("unrelated-dispatch", unrelated_dispatch, "move the dispatch in front of"),
        split("tied-by-image", tied_by_image),
        split("tied-by-buffer-range", tied_by_buffer_range).saying("behind"),
        split("tied-by-aliased-memory", tied_by_aliased_memory),
        split("uniforms-rewritten", |gpu, side| uniforms_rewritten(gpu, |_| Some(written_block(side)))),
        split("uniforms-rewritten-later", |gpu, side| {
            uniforms_rewritten(gpu, |frame| (!side.is_hit() && frame >= LATE_FRAME).then_some(0..BLOCK));
        })
        .needs_frames(LATE_FRAME + 1),
        split("vertices-rewritten", vertices_rewritten),
        split("texture-rewritten", texture_rewritten),
        // How much geometry an indirect draw has is not known, and one pass has a limit on Bifrost.
        split("occlusion-culling", occlusion_culling).warns(&["adreno-650", "adreno-750", "mali-g710", "mali-g925"]),
    ]
}

/// Two draws to one target, in a pass each or in the same one.
struct Halves {
    target: Image,
    first: Rendering,
    second: Option<Rendering>,
}

impl Halves {
    /// Only the first draw has `depth`.
    fn new(gpu: &Gpu, is_split: bool, depth: Option<Attachment>, [first, second]: [Draw; 2]) -> Self {
        let target = gpu.image(color("target"));
        let first = if depth.is_some() { first.with_depth(DepthStencil::WRITE) } else { first };
        let opaque =
            |color, draws: &[Draw]| Rendering::new(gpu, "opaque", &[&[color], depth.as_slice()].concat(), draws);
        if !is_split {
            return Self { target, first: opaque(shown(target), &[first, second]), second: None };
        }
        let second = Rendering::new(gpu, "overlay", &[shown(target).loaded().entering_in(ATTACHED)], &[second]);
        Self { target, first: opaque(Attachment::stored(target), &[first]), second: Some(second) }
    }

    /// `work` runs between the two passes, or after the only one.
    fn record(&self, commands: &Commands, work: impl FnOnce()) {
        self.first.record(commands);
        work();
        self.second.iter().for_each(|second| second.record(commands));
    }

    /// `work` runs between the two passes, or before the only one.
    fn show(&self, gpu: &Gpu, work: impl Fn(&Commands)) {
        show(gpu, &[self.target], |commands, _| {
            if self.second.is_some() {
                return self.record(commands, || work(commands));
            }
            work(commands);
            self.first.record(commands);
        });
    }
}

fn detour(gpu: &Gpu, side: Side) {
    let mirror = gpu.image(color("mirror"));
    let reflection = DrawPass::new(gpu, "reflection", &[shown(mirror)]);
    let halves = Halves::new(gpu, side.is_hit(), None, [Draw::shading(), Draw::sampling(gpu, mirror)]);
    halves.show(gpu, |commands| reflection.record(commands));
}

/// A pass between the halves samples the first one's depth, and the second half may sample its result.
fn with_occlusion(gpu: &Gpu, is_split: bool, is_sampled_by_second: bool) {
    let (depth, shade) = (gpu.image(depth("depth")), gpu.image(color("shade")));
    let occlusion = DrawPass::sampling(gpu, "occlusion", depth, shown(shade));
    let second = if is_sampled_by_second { Draw::sampling(gpu, shade) } else { Draw::shading() };
    let halves = Halves::new(gpu, is_split, Some(shown(depth)), [Draw::shading(), second]);
    show(gpu, &[halves.target, shade], |commands, _| halves.record(commands, || occlusion.record(commands)));
}

fn reader_of_depth(gpu: &Gpu, side: Side) {
    with_occlusion(gpu, side.is_hit(), false);
}

fn tied_by_image(gpu: &Gpu, side: Side) {
    with_occlusion(gpu, true, !side.is_hit());
}

fn unrelated_fill(gpu: &Gpu, side: Side) {
    let counters = gpu.empty_buffer("counters", BufferUsage::TRANSFER_DST, BLOCK);
    Halves::new(gpu, side.is_hit(), None, [Draw::shading(), Draw::shading()]).show(gpu, |commands| {
        commands.fill_buffer(counters, 0..BLOCK);
        order(commands, TRANSFER_WRITE, TRANSFER_WRITE);
    });
}

fn upload_for_second(gpu: &Gpu, side: Side) {
    let (glyphs, staging) = (gpu.texture("glyphs"), staging(gpu));
    Halves::new(gpu, side.is_hit(), None, [Draw::shading(), Draw::sampling(gpu, glyphs)])
        .show(gpu, |commands| rewrite(commands, glyphs, SAMPLED, || commands.upload(staging, glyphs)));
}

fn unrelated_dispatch(gpu: &Gpu, side: Side) {
    let particles = gpu.empty_buffer("particles", BufferUsage::STORAGE_BUFFER, BLOCK);
    let simulate = gpu.compute_job(shaders::WRITE_BUFFER_COMP, &[Resource::StorageBuffer(particles)]);
    let write = (Stage::COMPUTE_SHADER, Access::SHADER_WRITE);
    Halves::new(gpu, side.is_hit(), None, [Draw::shading(), Draw::shading()]).show(gpu, |commands| {
        commands.dispatch(&simulate, 1, 1);
        order(commands, write, write);
    });
}

/// The block of the uniforms that draws read in the twin, and the one after it in the hit.
fn written_block(side: Side) -> Range<u64> {
    side.pick(BLOCK..2 * BLOCK, 0..BLOCK)
}

fn tied_by_buffer_range(gpu: &Gpu, side: Side) {
    let (depth, staging, uniforms) = (gpu.image(depth("depth")), staging(gpu), uniforms(gpu));
    let stored = Attachment::stored(depth).resting_in(SOURCE);
    Halves::new(gpu, true, Some(stored), [Draw::shading(), Draw::tinting(uniforms)]).show(gpu, |commands| {
        commands.download(depth, staging);
        order(commands, TRANSFER_WRITE, (Stage::TRANSFER, Access::TRANSFER_READ));
        commands.copy_to_range(staging, uniforms, written_block(side));
        order(commands, TRANSFER_WRITE, UNIFORM_READ);
    });
}

fn uniforms_rewritten(gpu: &Gpu, written: impl Fn(u32) -> Option<Range<u64>>) {
    let uniforms = uniforms(gpu);
    let halves = Halves::new(gpu, true, None, [Draw::tinting(uniforms), Draw::tinting(uniforms)]);
    show(gpu, &[halves.target], |commands, frame| {
        halves.record(commands, || {
            if let Some(bytes) = written(frame) {
                order(commands, UNIFORM_READ, TRANSFER_WRITE);
                commands.fill_buffer(uniforms, bytes);
                order(commands, TRANSFER_WRITE, UNIFORM_READ);
            }
        });
    });
}

fn vertices_rewritten(gpu: &Gpu, side: Side) {
    let usage = BufferUsage::VERTEX_BUFFER | BufferUsage::TRANSFER_DST;
    let [mesh, other] = ["mesh", "other mesh"].map(|name| gpu.buffer(name, usage, &[0f32; 9]));
    let halves = Halves::new(gpu, true, None, [Draw::from_buffer(), Draw::from_buffer()]);
    let draw = |commands: &Commands, half: &Rendering| {
        commands.pass(&half.pass, |_| {
            commands.bind(&half.jobs[0]);
            commands.draw_from(mesh);
        });
    };
    show(gpu, &[halves.target], |commands, _| {
        draw(commands, &halves.first);
        order(commands, VERTEX_READ, TRANSFER_WRITE);
        commands.fill_buffer(side.pick(other, mesh), 0..mesh.size);
        order(commands, TRANSFER_WRITE, VERTEX_READ);
        halves.second.iter().for_each(|second| draw(commands, second));
    });
}

fn texture_rewritten(gpu: &Gpu, side: Side) {
    let (glyphs, staging) = (gpu.texture("glyphs"), staging(gpu));
    let first = side.pick(Draw::shading(), Draw::sampling(gpu, glyphs));
    Halves::new(gpu, true, None, [first, Draw::sampling(gpu, glyphs)])
        .show(gpu, |commands| rewrite(commands, glyphs, SAMPLED, || commands.upload(staging, glyphs)));
}

/// A dispatch writes the arguments of the second half's draw, in the twin from the first half's depth.
fn occlusion_culling(gpu: &Gpu, side: Side) {
    let depth = gpu.image(depth("depth"));
    let arguments =
        gpu.buffer("arguments", BufferUsage::INDIRECT_BUFFER | BufferUsage::STORAGE_BUFFER, &[3u32, 1, 0, 0]);
    let occluders = side.pick(gpu.texture("occluders"), depth);
    let cull = gpu.compute_job(shaders::CULL_COMP, &[gpu.sampled(occluders), Resource::StorageBuffer(arguments)]);
    let halves = Halves::new(gpu, true, Some(shown(depth)), [Draw::shading(), Draw::shading()]);
    show(gpu, &[halves.target, depth], |commands, _| {
        halves.first.record(commands);
        order(commands, (Stage::FRAGMENT_SHADER, Access::NONE), (Stage::COMPUTE_SHADER, Access::SHADER_READ));
        commands.dispatch(&cull, 1, 1);
        order(
            commands,
            (Stage::COMPUTE_SHADER, Access::SHADER_WRITE),
            (Stage::DRAW_INDIRECT, Access::INDIRECT_COMMAND_READ),
        );
        if let Some(second) = &halves.second {
            commands.pass(&second.pass, |_| commands.draw_indirect(&second.jobs[0], arguments));
        }
    });
}

/// In the twin, the pass between the halves overwrites the memory that the first one samples.
fn tied_by_aliased_memory(gpu: &Gpu, side: Side) {
    let sky = gpu.image(color("sky"));
    let mirror = if side.is_hit() { gpu.image(color("mirror")) } else { gpu.image_in(sky.memory, color("mirror")) };
    let (clouds, reflection) =
        (DrawPass::new(gpu, "clouds", &[shown(sky)]), DrawPass::new(gpu, "reflection", &[shown(mirror)]));
    let halves = Halves::new(gpu, true, None, [Draw::sampling(gpu, sky), Draw::sampling(gpu, mirror)]);
    show(gpu, &[halves.target], |commands, _| {
        clouds.record(commands);
        halves.record(commands, || reflection.record(commands));
    });
}
