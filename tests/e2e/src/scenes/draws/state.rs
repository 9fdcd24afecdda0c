//! Blend, stencil and cull state that is slow wherever the draw stands.

use tilelint_kit::vk::BlendFactor as Factor;
use tilelint_kit::{Mode, PipelineDesc, Resource, shaders};

use super::*;

const HALF: vk::Format = vk::Format::R16G16B16A16_SFLOAT;

pub fn pairs() -> Vec<Pair> {
    let float = |reason, formats: [vk::Format; 2], ops: [vk::BlendOp; 2]| {
        pair("float-blend", reason, move |gpu, side| {
            let desc =
                Desc { blends: [translucent().blends[0].color_blend_op(side.pick(ops[0], ops[1])); 2], ..culprit() };
            draw_each(gpu, &scene(gpu, &[side.pick(formats[0], formats[1])]), Route::Static, 3, &[desc]);
        })
    };
    let on_valhall = |pair: Pair| pair.judged_for(&["mali-g710"]).advises(&["mali-g710"]);
    let slow_z = |reason, descs| drawn::<1>("fast-z-missed", reason, 3, descs).advises(ADRENO).about("culprit");
    let single = vec![
        drawn("noop-blend", "one-and-zero", 3, |side| {
            [blending(Factor::ONE, side.pick(Factor::ZERO, Factor::ONE)), opaque()]
        })
        .warns(EVERY_TARGET)
        .silencing("lrz-write-lost"),
        drawn("noop-alpha-to-coverage", "specialized", 3, |side| {
            [Desc { alpha_to_coverage: true, mode: side.pick(Mode::OpaqueAlpha, Mode::Plain), ..culprit() }]
        })
        .about("culprit"),
        pair("noop-blend", "drawn-with", |gpu, side| {
            let (pass, [idle, plain]) = set_up(gpu, [blending(Factor::ONE, Factor::ZERO), opaque()]);
            gpu.once(|commands| commands.pass(&pass, |_| idle.draw(commands, 3)));
            frames(gpu, &pass, |commands| {
                idle.draw(commands, side.pick(3, 0));
                plain.draw(commands, 3);
            });
        })
        .warns(EVERY_TARGET),
        drawn("noop-blend", "folded", 3, |side| {
            ["rock", "tree", "wall"]
                .map(|name| Desc { name, ..side.pick(blending(Factor::ONE, Factor::ZERO), opaque()) })
        })
        .warns(EVERY_TARGET)
        .saying("The same holds for pipeline \"tree\", pipeline \"wall\""),
        float("before-valhall", [HALF, RGBA8], [vk::BlendOp::ADD; 2]).advises(&["mali-g52"]),
        on_valhall(float("wide", [vk::Format::R32G32B32A32_SFLOAT, HALF], [vk::BlendOp::ADD; 2])),
        on_valhall(float("maximum", [HALF; 2], [vk::BlendOp::MAX, vk::BlendOp::ADD])),
        on_valhall(pair("float-blend", "multisampled", |gpu, side| {
            let target = gpu.image(ImageDesc::color("target").format(HALF).samples(side.pick(4, 1)));
            let pass = gpu.pass(PassDesc::single("scene", &[Attachment::scratch(target)]));
            draw_each(gpu, &pass, Route::Static, 3, &[translucent()]);
        })),
        // The twin's pipeline has one colour attachment, which the extension lets it use in a pass with two.
        pair("float-blend", "no-blend-state", |gpu, side| {
            let pass = scene(gpu, &[RGBA8, HALF]);
            let material = gpu.material(side.pick(&pass, &scene(gpu, &[RGBA8])), Route::Static, translucent());
            frames(gpu, &pass, |commands| material.draw(commands, 3));
        })
        .apis(&[DYNAMIC2])
        .extension(ext::dynamic_rendering_unused_attachments::NAME)
        .unvalidated()
        .advises(&["mali-g52"]),
        drawn("no-backface-culling", "lines", 1500, |side| {
            use vk::ShaderStageFlags as Stage;
            const VERTEX: (Stage, &[u8]) = (Stage::VERTEX, shaders::SPECK_VERT);
            let triangles = &[VERTEX, (Stage::GEOMETRY, shaders::NOTHING_GEOM)];
            let lines = &[VERTEX, (Stage::GEOMETRY, shaders::LINES_GEOM)];
            [Desc { geometry: side.pick(triangles, lines), cull: vk::CullModeFlags::NONE, ..culprit() }]
        }),
        slow_z("colours", |side| {
            [Desc { fragment: shaders::SURFACE_FRAG, mode: side.pick(Mode::Plain, Mode::Discards), ..depth_only() }]
        }),
        slow_z("write-mask", |side| [side.pick(Desc { fragment: shaders::EMPTY_FRAG, ..culprit() }, depth_only())]),
        pair("fast-z-missed", "indirect", indirect).advises(ADRENO).saying("early_fragment_tests"),
    ];
    let opaque_alpha = |side: Side| [Desc { mode: side.pick(Mode::OpaqueAlpha, Mode::Plain), ..translucent() }];
    let unculled =
        |side: Side| [Desc { cull: side.pick(vk::CullModeFlags::NONE, vk::CullModeFlags::BACK), ..culprit() }];
    [
        single,
        by_every_route("noop-blend", 3, opaque_alpha, |pair| {
            pair.warns(EVERY_TARGET).saying("always 1").about("culprit")
        }),
        by_every_route("needless-stencil-write", 3, replacing, |pair| pair.advises(MALI).about("culprit")),
        by_every_route("no-backface-culling", 1500, unculled, |pair| pair.saying("500 triangles")),
    ]
    .concat()
}

/// The twin writes bits that it has not compared.
fn replacing(side: Side) -> [Desc; 1] {
    let stencil = vk::StencilOpState::default()
        .compare_op(vk::CompareOp::EQUAL)
        .pass_op(vk::StencilOp::REPLACE)
        .compare_mask(side.pick(0xff, 0x0f))
        .write_mask(0xff);
    [Desc { depth_stencil: DepthStencil { stencil: Some(stencil), ..DepthStencil::TEST }, ..culprit() }]
}

fn indirect(gpu: &Gpu, side: Side) {
    let (pass, arguments) = (scene(gpu, &[]), gpu.triangle_arguments());
    let positions = gpu.buffer("positions", vk::BufferUsageFlags::STORAGE_BUFFER, &[[0f32; 4]; 3]);
    let desc = PipelineDesc::fullscreen(side.pick(shaders::EMPTY_FRAG, shaders::EMPTY_EARLY_FRAG));
    let desc = PipelineDesc { vertex: shaders::PULLED_VERT, depth_stencil: DepthStencil::WRITE, ..desc };
    let job = gpu.draw_job(&pass, 0, desc, &[Resource::StorageBuffer(positions)]);
    frames(gpu, &pass, |commands| commands.draw_indirect(&job, arguments));
}
