//! Two passes that could be one: `split-pass` and `could-be-subpass`.

use tilelint_kit::{Attachment, Commands, Gpu, Image, PassDesc, PipelineDesc, Resource, ash, shaders, vk};

use super::stage::*;
use crate::pair::{EVERY_TARGET, OLDEST_AND_NEWEST, PASS1, Pair, Side};
use crate::scenes::frame_count;

const QUERIES: u32 = 8;

pub fn pairs() -> Vec<Pair> {
    let split = |reason, scene: fn(&Gpu, Side)| {
        pair("split-pass", reason, scene).saying("opaque").saying("overlay").wastes(2 * IMAGE)
    };
    let excused = |reason, scene| split(reason, scene).apis(OLDEST_AND_NEWEST);
    let subpass =
        |reason, scene: fn(&Gpu, Side)| pair("could-be-subpass", reason, scene).advises(EVERY_TARGET).about("albedo");
    vec![
        split("color", color_alone),
        split("color-and-depth", color_and_depth).wastes(4 * IMAGE),
        split("pass-between", pass_between),
        split("other-attachments", other_attachments),
        excused("dispatch-between", dispatch_between),
        excused("transfer-between", transfer_between),
        excused("query-between", query_between),
        excused("event-between", event_between),
        excused("semaphore-between", semaphore_between),
        excused("fence-between", fence_between),
        excused("occlusion-queries", occlusion_queries),
        excused("geometry-limit", geometry_limit).apis(&[PASS1]),
        subpass("own-pixel", |gpu, side| {
            lighting(gpu, side.pick(shaders::FETCH_OWN_PIXEL_FRAG, shaders::FETCH_NEIGHBOUR_FRAG), false);
        })
        .saying_by_spelling("subpass", "local")
        .wastes(2 * IMAGE),
        subpass("other-reader", |gpu, side| lighting(gpu, shaders::FETCH_OWN_PIXEL_FRAG, !side.is_hit())),
    ]
}

/// "opaque" stores the target, and "overlay" loads it.
struct Split {
    target: Image,
    opaque: DrawPass,
    overlay: DrawPass,
}

impl Split {
    fn new(gpu: &Gpu) -> Self {
        let target = gpu.image(color("target"));
        let opaque = DrawPass::new(gpu, "opaque", &[shown(target)]);
        Self { target, opaque, overlay: DrawPass::new(gpu, "overlay", &[shown(target).loaded()]) }
    }

    /// `work` comes between the passes in the hit. The twin has it before them, and has joined them.
    fn show_across(&self, gpu: &Gpu, side: Side, work: impl Fn(&Commands)) {
        show(gpu, &[self.target], |commands, _| {
            if side.is_hit() {
                self.opaque.record(commands);
                work(commands);
                self.overlay.record(commands);
            } else {
                work(commands);
                commands.pass(&self.opaque.pass, |_| (0..2).for_each(|_| commands.draw(&self.opaque.job)));
            }
        });
    }

    /// `work` comes between the passes in the twin, and before them in the hit.
    fn show_round(&self, gpu: &Gpu, side: Side, work: impl Fn(&Commands)) {
        show(gpu, &[self.target], |commands, _| {
            if side.is_hit() {
                work(commands);
            }
            self.opaque.record(commands);
            if !side.is_hit() {
                work(commands);
            }
            self.overlay.record(commands);
        });
    }
}

fn color_alone(gpu: &Gpu, side: Side) {
    let Split { target, opaque, overlay } = Split::new(gpu);
    show_split_or_merged(gpu, side, target, &opaque, &overlay);
}

fn color_and_depth(gpu: &Gpu, side: Side) {
    let (target, depth) = (gpu.image(color("target")), Attachment::scratch(gpu.image(depth("depth"))));
    let opaque = DrawPass::new(gpu, "opaque", &[shown(target), side.pick(Attachment::stored(depth.image), depth)]);
    let overlay = DrawPass::new(gpu, "overlay", &[shown(target).loaded(), depth.loaded()]);
    show_split_or_merged(gpu, side, target, &opaque, &overlay);
}

fn show_split_or_merged(gpu: &Gpu, side: Side, target: Image, opaque: &DrawPass, overlay: &DrawPass) {
    show(gpu, &[target], |commands, _| match side {
        Side::Hit => [opaque, overlay].iter().for_each(|draw_pass| draw_pass.record(commands)),
        Side::Twin => commands.pass(&opaque.pass, |_| (0..2).for_each(|_| commands.draw(&opaque.job))),
    });
}

/// In the twin the pass between samples the half-finished target, as refraction does.
fn pass_between(gpu: &Gpu, side: Side) {
    let Split { target, opaque, overlay } = Split::new(gpu);
    let [copy, other] = ["copy", "other"].map(|name| gpu.image(color(name)));
    prepare(gpu, other, SAMPLED);
    let between = DrawPass::sampling(gpu, "between", side.pick(other, target), shown(copy));
    show_passes(gpu, &[target, copy], &[&opaque, &between, &overlay]);
}

/// The twin's second pass has another attachment besides, so the two cannot simply be joined.
fn other_attachments(gpu: &Gpu, side: Side) {
    let [target, first, second] = ["target", "first", "second"].map(|name| gpu.image(color(name)));
    let count = side.pick(1, 2);
    let opaque = DrawPass::new(gpu, "opaque", &[shown(target), shown(first)][..count]);
    let overlay = DrawPass::new(gpu, "overlay", &[shown(target).loaded(), shown(second)][..count]);
    show_passes(gpu, &[target, first, second][..side.pick(1, 3)], &[&opaque, &overlay]);
}

fn dispatch_between(gpu: &Gpu, side: Side) {
    let buffer = gpu.buffer("particles", vk::BufferUsageFlags::STORAGE_BUFFER, &[0u32; 4]);
    let job = gpu.compute_job(shaders::WRITE_BUFFER_COMP, &[Resource::StorageBuffer(buffer)]);
    Split::new(gpu).show_across(gpu, side, |commands| commands.dispatch(&job, 1, 1));
}

fn transfer_between(gpu: &Gpu, side: Side) {
    let from = gpu.buffer("staging", vk::BufferUsageFlags::TRANSFER_SRC, &[0u32; 4]);
    let to = gpu.buffer("uniforms", vk::BufferUsageFlags::TRANSFER_DST, &[0u32; 4]);
    Split::new(gpu).show_across(gpu, side, |commands| commands.copy_buffer(from, to));
}

fn occlusion_pool(gpu: &Gpu) -> vk::QueryPool {
    let info = vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::OCCLUSION).query_count(QUERIES);
    gpu.own(unsafe { gpu.device.create_query_pool(&info, None) }, ash::Device::destroy_query_pool)
}

fn query_between(gpu: &Gpu, side: Side) {
    let pool = occlusion_pool(gpu);
    let reset = |commands: &Commands| unsafe { gpu.device.cmd_reset_query_pool(commands.raw, pool, 0, QUERIES) };
    Split::new(gpu).show_round(gpu, side, reset);
}

fn event_between(gpu: &Gpu, side: Side) {
    let event = gpu.own(unsafe { gpu.device.create_event(&Default::default(), None) }, ash::Device::destroy_event);
    let stage = vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT;
    Split::new(gpu).show_round(gpu, side, |commands| unsafe { gpu.device.cmd_set_event(commands.raw, event, stage) });
}

/// Each pass has a submit of its own on both sides.
fn semaphore_between(gpu: &Gpu, side: Side) {
    let (split, semaphore) = (Split::new(gpu), gpu.semaphore());
    let semaphores = &[semaphore][..side.pick(0, 1)];
    let stages = &[vk::PipelineStageFlags::ALL_GRAPHICS][..semaphores.len()];
    let buffers = [&split.opaque, &split.overlay].map(|draw_pass| gpu.primary(|commands| draw_pass.record(commands)));
    let mut screen = Screen::new(gpu, &[split.target]);
    for _ in 0..frame_count() {
        let submits = [
            vk::SubmitInfo::default().command_buffers(&buffers[..1]).signal_semaphores(semaphores),
            vk::SubmitInfo::default()
                .command_buffers(&buffers[1..])
                .wait_semaphores(semaphores)
                .wait_dst_stage_mask(stages),
        ];
        unsafe { gpu.device.queue_submit(*gpu.queue.lock().unwrap(), &submits, vk::Fence::null()) }.unwrap();
        screen.frame(|_| {});
        gpu.wait_idle();
    }
}

fn fence_between(gpu: &Gpu, side: Side) {
    let Split { target, opaque, overlay } = Split::new(gpu);
    let (mut screen, mut recorder) = (Screen::new(gpu, &[target]), gpu.recorder());
    for _ in 0..frame_count() {
        if !side.is_hit() {
            recorder.record(|commands| opaque.record(commands));
            recorder.submit();
            recorder.wait();
        }
        screen.frame(|commands| {
            if side.is_hit() {
                opaque.record(commands);
            }
            overlay.record(commands);
        });
    }
}

/// Qualcomm advises a pass of their own for a batch of queries.
fn occlusion_queries(gpu: &Gpu, side: Side) {
    let (Split { target, opaque, overlay }, pool) = (Split::new(gpu), occlusion_pool(gpu));
    show(gpu, &[target], |commands, _| {
        unsafe { gpu.device.cmd_reset_query_pool(commands.raw, pool, 0, QUERIES) };
        opaque.record(commands);
        commands.pass(&overlay.pass, |_| {
            for query in 0..QUERIES {
                if !side.is_hit() {
                    unsafe { gpu.device.cmd_begin_query(commands.raw, pool, query, vk::QueryControlFlags::empty()) };
                }
                commands.draw(&overlay.job);
                if !side.is_hit() {
                    unsafe { gpu.device.cmd_end_query(commands.raw, pool, query) };
                }
            }
        });
    });
}

/// The twin's passes together have enough vertices to come near Mali's limit for one. All but three coincide.
fn geometry_limit(gpu: &Gpu, side: Side) {
    let Split { target, opaque, overlay } = Split::new(gpu);
    show(gpu, &[target], |commands, _| {
        for draw_pass in [&opaque, &overlay] {
            commands.pass(&draw_pass.pass, |_| {
                commands.bind(&draw_pass.job);
                unsafe { gpu.device.cmd_draw(commands.raw, side.pick(9_000, 900_000), 1, 0, 0) };
            });
        }
    });
}

fn lighting(gpu: &Gpu, shader: &'static [u8], is_albedo_shown: bool) {
    let [target, albedo] = ["target", "albedo"].map(|name| gpu.image(color(name)));
    let geometry = DrawPass::new(gpu, "geometry", &[shown(albedo)]);
    let pass = gpu.pass(PassDesc::single("lighting", &[shown(target)]));
    let job = gpu.draw_job(&pass, 0, PipelineDesc::fullscreen(shader), &[gpu.sampled(albedo)]);
    show_passes(gpu, &[target, albedo][..1 + usize::from(is_albedo_shown)], &[&geometry, &DrawPass { pass, job }]);
}
