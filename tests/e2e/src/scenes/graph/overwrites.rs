//! Loads and clears that an opaque draw overwrites.

use std::collections::HashSet;

use tilelint_kit::{DEPTH_STENCIL, WindowDesc};
use vk::BufferUsageFlags as BufferUsage;

use super::parts::*;
use crate::pair::{ADRENO, EVERY_API, PASS_OBJECTS};
use crate::scenes::frame_count;

type Change = fn(&mut PipelineDesc);

/// Each changes a draw that overwrites everything into one that does not.
const GAPS: [(&str, Change); 8] = [
    ("blending", |desc| desc.blend = desc.blend.blend_enable(true).dst_color_blend_factor(vk::BlendFactor::ONE)),
    ("write-mask", |desc| desc.blend.color_write_mask ^= vk::ColorComponentFlags::A),
    ("discard", |desc| desc.fragment = shaders::CUT_OUT_FRAG),
    ("scissor", |desc| desc.scissor = Some(rect(0, 0, SIZE - 1, SIZE))),
    ("viewport", |desc| desc.viewport = Some(rect(0, 1, SIZE, SIZE - 1))),
    ("culled", |desc| desc.cull = vk::CullModeFlags::BACK),
    ("depth-test", |desc| desc.depth_stencil = DepthStencil::TEST),
    ("corner", |desc| desc.vertex = shaders::MOST_VERT),
];

pub fn pairs() -> Vec<Pair> {
    let load = |reason, scene: fn(&Gpu, Side)| lone_pair("load-overwritten", reason, scene).wastes(IMAGE);
    let clear = |reason, scene: fn(&Gpu, Side)| lone_pair("clear-overwritten", reason, scene).advises(ADRENO).wastes(0);
    let mut pairs = vec![
        load("triangle", |gpu, side| paint(gpu, load_of(side), |_| {}))
            .apis(EVERY_API)
            .fixed_by_twin()
            .saying("LOAD_OP_DONT_CARE")
            .about("target"),
        load("swapchain", swapchain).fixed_by_twin().needs_frames(10),
        load("mapped-quad", |gpu, side| mapped_quad(gpu, load_of(side), 1.0)).fixed_by_twin(),
        load("narrow-quad", |gpu, side| mapped_quad(gpu, Load::LOAD, side.pick(1.0, 0.9))),
        load("uploaded-quad", |gpu, side| uploaded_quad(gpu, load_of(side), [2, 1, 3])).fixed_by_twin(),
        load("half-a-quad", |gpu, side| uploaded_quad(gpu, Load::LOAD, side.pick([2, 1, 3], [2, 1, 0]))),
        // Dynamic rendering gives a resolve target no load operation.
        load("resolve-target", resolve_target).apis(PASS_OBJECTS),
        load("quad-moved-by-host", |gpu, side| moved_quad(gpu, side, Mover::Host)).needs_frames(LATE_FRAME + 1),
        load("quad-moved-by-copy", |gpu, side| moved_quad(gpu, side, Mover::Copy)).needs_frames(LATE_FRAME + 1),
        load("quad-moved-by-fill", |gpu, side| moved_quad(gpu, side, Mover::Fill)).needs_frames(LATE_FRAME + 1),
        load("quad-moved-by-shader", |gpu, side| moved_quad(gpu, side, Mover::Shader)).needs_frames(LATE_FRAME + 1),
        load("depth", |gpu, side| depth_pass(gpu, load_of(side), vk::CompareOp::ALWAYS)).fixed_by_twin(),
        load("depth-compared", |gpu, side| {
            depth_pass(gpu, Load::LOAD, side.pick(vk::CompareOp::ALWAYS, vk::CompareOp::LESS))
        }),
        load("one-layer-of-two", layered),
        load("clipped-by-depth", clipped_by_depth),
        load("stencil-test", stencil_test),
        load("some-frames", |gpu, side| some_frames(gpu, side, Load::LOAD)).needs_frames(LATE_FRAME + 1),
        clear("triangle", |gpu, side| paint(gpu, side.pick(Load::CLEAR, Load::DONT_CARE), |_| {}))
            .saying("LOAD_OP_DONT_CARE")
            .about("target"),
        clear("narrow-quad", |gpu, side| mapped_quad(gpu, Load::CLEAR, side.pick(1.0, 0.9))),
        clear("some-frames", |gpu, side| some_frames(gpu, side, Load::CLEAR)).needs_frames(LATE_FRAME + 1),
    ];
    for (reason, gap) in GAPS {
        let scene = move |load| move |gpu: &Gpu, side: Side| paint(gpu, load, side.pick(|_| {}, gap));
        pairs.push(lone_pair("load-overwritten", reason, scene(Load::LOAD)).wastes(IMAGE));
        if ["blending", "discard", "depth-test"].contains(&reason) {
            pairs.push(lone_pair("clear-overwritten", reason, scene(Load::CLEAR)).advises(ADRENO));
        }
    }
    pairs
}

fn load_of(side: Side) -> Load {
    side.pick(Load::LOAD, Load::DONT_CARE)
}

fn target(gpu: &Gpu, load: Load) -> Attachment {
    shown(painted(gpu, color("target"), SAMPLED)).ops(load, Store::STORE)
}

fn paint(gpu: &Gpu, load: Load, change: Change) {
    let target = target(gpu, load);
    // The triangle is clockwise, so culling front faces leaves it.
    let cover = Draw::covering().with(|desc| desc.cull = vk::CullModeFlags::FRONT).with(change);
    let object = Draw::shading().with_depth(DepthStencil::WRITE);
    show_all(gpu, &[target.image], &[&Rendering::new(gpu, "paint", &[target, scratch_depth(gpu)], &[object, cover])]);
}

fn swapchain(gpu: &Gpu, side: Side) {
    let mut window = gpu.window(WindowDesc::default());
    let onto = |name, load| {
        let target = Attachment::presented(window.images[0]).ops(load, Store::STORE);
        Rendering::new(gpu, name, &[target], &[Draw::covering()])
    };
    // An image cannot be loaded from the present layout until it has been presented.
    let (first, later, mut presented) =
        (onto("first use", Load::DONT_CARE), onto("paint", load_of(side)), HashSet::new());
    for _ in 0..frame_count() + window.images.len() as u32 {
        window.frame(|commands, image| {
            if presented.insert(image.raw) { &first } else { &later }.record_onto(commands, &[(0, image)]);
        });
    }
}

fn corners(right: f32) -> [[f32; 3]; 4] {
    [[-1.0, -1.0, 0.5], [right, -1.0, 0.5], [-1.0, 1.0, 0.5], [right, 1.0, 0.5]]
}

fn show_quad(gpu: &Gpu, load: Load, before: impl Fn(&Commands, u32), draw: impl Fn(&Commands)) {
    let target = target(gpu, load);
    let quad = Draw::from_buffer();
    let paint = Rendering::new(gpu, "paint", &[target], &[quad]);
    show(gpu, &[target.image], |commands, frame| {
        before(commands, frame);
        commands.pass(&paint.pass, |_| {
            commands.bind(&paint.jobs[0]);
            draw(commands);
        });
    });
}

fn triangles(right: f32) -> [[f32; 3]; 6] {
    [0, 1, 2, 2, 1, 3].map(|corner| corners(right)[corner])
}

fn mapped_quad(gpu: &Gpu, load: Load, right: f32) {
    let vertices = gpu.buffer("quad", BufferUsage::VERTEX_BUFFER, &triangles(right));
    show_quad(gpu, load, |_, _| {}, |commands| commands.draw_from(vertices));
}

fn uploaded_quad(gpu: &Gpu, load: Load, second_triangle: [u16; 3]) {
    let staged_vertices = gpu.buffer("staged vertices", BufferUsage::TRANSFER_SRC, &corners(1.0));
    let staged_indices = gpu.buffer("staged indices", BufferUsage::TRANSFER_SRC, &[[0, 1, 2], second_triangle]);
    let vertices =
        gpu.empty_buffer("quad", BufferUsage::VERTEX_BUFFER | BufferUsage::TRANSFER_DST, staged_vertices.size);
    let indices =
        gpu.empty_buffer("indices", BufferUsage::INDEX_BUFFER | BufferUsage::TRANSFER_DST, staged_indices.size);
    gpu.once(|commands| {
        commands.copy_buffer(staged_vertices, vertices);
        commands.copy_buffer(staged_indices, indices);
        order(commands, TRANSFER_WRITE, (Stage::VERTEX_INPUT, Access::VERTEX_ATTRIBUTE_READ | Access::INDEX_READ));
    });
    show_quad(gpu, load, |_, _| {}, |commands| commands.draw_mesh(vertices, indices));
}

#[derive(Clone, Copy)]
enum Mover {
    Host,
    Copy,
    Fill,
    Shader,
}

/// The twin's quad stops covering the target late in the run.
fn moved_quad(gpu: &Gpu, side: Side, mover: Mover) {
    let usage = BufferUsage::VERTEX_BUFFER | BufferUsage::TRANSFER_DST | BufferUsage::STORAGE_BUFFER;
    let vertices = gpu.buffer("quad", usage, &triangles(1.0));
    let narrow = gpu.buffer("narrow quad", BufferUsage::TRANSFER_SRC, &triangles(0.9));
    let deform = gpu.compute_job(shaders::WRITE_BUFFER_COMP, &[Resource::StorageBuffer(vertices)]);
    let before = |commands: &Commands, frame| {
        if side.is_hit() || frame != LATE_FRAME {
            return;
        }
        gpu.wait_idle();
        match mover {
            Mover::Host => gpu.write_buffer(vertices, &triangles(0.9)),
            Mover::Copy => commands.copy_buffer(narrow, vertices),
            Mover::Fill => commands.fill_buffer(vertices, 0..12),
            Mover::Shader => commands.dispatch(&deform, 1, 1),
        }
        let written = (Stage::TRANSFER | Stage::COMPUTE_SHADER, Access::TRANSFER_WRITE | Access::SHADER_WRITE);
        order(commands, written, VERTEX_READ);
    };
    show_quad(gpu, Load::LOAD, before, |commands| commands.draw_from(vertices));
}

/// A resolve replaces its target, so that the target's load operation moves nothing.
fn resolve_target(gpu: &Gpu, side: Side) {
    let samples = Attachment::scratch(gpu.image(transient(ImageDesc::color("samples").samples(4))));
    let target = target(gpu, Load::LOAD);
    let desc = side.pick(PassDesc::single("paint", &[target]), resolving("paint", samples, target));
    show_all(gpu, &[target.image], &[&Rendering::of(gpu, desc, &[Draw::covering()])]);
}

fn depth_pass(gpu: &Gpu, load: Load, compare: vk::CompareOp) {
    let image = painted(gpu, depth("depth"), SAMPLED);
    let cover = Draw::of(PipelineDesc::fullscreen(shaders::DEPTH_ONLY_FRAG))
        .with_depth(DepthStencil { compare: Some(compare), ..DepthStencil::WRITE });
    show_all(gpu, &[image], &[&Rendering::new(gpu, "paint", &[shown(image).ops(load, Store::STORE)], &[cover])]);
}

/// A draw that does not set `Layer` reaches only the first.
fn layered(gpu: &Gpu, side: Side) {
    let layers = side.pick(1, 2);
    let target = gpu.image(color("target").layers(layers));
    gpu.fill_texture(target);
    let desc = PassDesc { layers, ..PassDesc::single("paint", &[shown(target).loaded()]) };
    show_all(gpu, &[gpu.slice(target, 0, layers - 1)], &[&Rendering::of(gpu, desc, &[Draw::covering()])]);
}

fn clipped_by_depth(gpu: &Gpu, side: Side) {
    let mut positions = triangles(1.0);
    positions[0][2] = side.pick(0.5, 1.5);
    let vertices = gpu.buffer("quad", BufferUsage::VERTEX_BUFFER, &positions);
    show_quad(gpu, Load::LOAD, |_, _| {}, |commands| commands.draw_from(vertices));
}

fn stencil_test(gpu: &Gpu, side: Side) {
    let (target, mask) =
        (target(gpu, Load::LOAD), gpu.image(transient(ImageDesc::depth("mask").format(DEPTH_STENCIL))));
    let masked = DepthStencil { stencil: side.pick(None, with_stencil().stencil), ..NO_DEPTH };
    let draws = [Draw::shading().with_depth(with_stencil()), Draw::covering().with_depth(masked)];
    show_all(gpu, &[target.image], &[&Rendering::new(gpu, "paint", &[target, Attachment::scratch(mask)], &draws)]);
}

fn some_frames(gpu: &Gpu, side: Side, load: Load) {
    let target = target(gpu, load);
    let paint = Rendering::new(gpu, "paint", &[target], &[Draw::covering(), Draw::shading()]);
    show(gpu, &[target.image], |commands, frame| {
        let leaves_corner = !side.is_hit() && frame == LATE_FRAME;
        commands.pass(&paint.pass, |_| commands.draw(&paint.jobs[usize::from(leaves_corner)]));
    });
}
