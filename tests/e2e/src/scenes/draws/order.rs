//! The order of draws: LRZ, early Z and the fragment prepass.

use tilelint_kit::vk::{ColorComponentFlags as Channels, CompareOp as Compare};
use tilelint_kit::{Dependency, Masks, Mode, PipelineDesc, Subpass, Usage, shaders};

use super::*;

const RGB: Channels = Channels::from_raw(0b111);

pub fn pairs() -> Vec<Pair> {
    let lost = |pair: Pair| pair.warns(ADRENO).about("culprit").alone();
    let late = |reason, descs| drawn::<2>("late-z", reason, 3, descs).about("culprit");
    let ended = |pair: Pair| pair.advises(&["mali-g925"]).about("culprit");
    let flipped = |side: Side| [opaque(), comparing(Compare::GREATER, side.is_hit()), opaque(), opaque()];
    let unblended_last = |side: Side| {
        let glass = Desc { depth_stencil: DepthStencil::TEST, ..translucent() };
        side.pick([glass, opaque()], [opaque(), glass])
    };
    let single = vec![
        drawn("depth-direction-change", "last", 3, |side| {
            [opaque(), comparing(side.pick(Compare::GREATER, Compare::LESS), true)]
        })
        .advises(ADRENO),
        lost(pair("depth-direction-change", "uncleared", uncleared)),
        lost(pair("depth-direction-change", "next-pass", |gpu, side| {
            two_passes(gpu, [opaque(), comparing(Compare::GREATER, true)], side.is_hit(), 3);
        })),
        lost(drawn("depth-compare-always", "first", 3, |side| first_or_last(side, comparing(Compare::ALWAYS, true))))
            .saying("1 later draw."),
        lost(pair("depth-compare-always", "every-kind-pays", every_kind_pays))
            .extension(ext::multi_draw::NAME)
            .extension(ext::mesh_shader::NAME)
            .saying("4 later draws"),
        lost(drawn("lrz-write-lost", "blending", 3, |side| first_or_last(side, translucent())))
            .saying("blending")
            .silencing("opaque-after-blended"),
        lost(drawn("lrz-write-lost", "logic-op", 3, |side| {
            [Desc { logic_op: Some(side.pick(vk::LogicOp::XOR, vk::LogicOp::COPY)), ..culprit() }, opaque()]
        })),
        lost(pair("lrz-write-lost", "channel-of-format", |gpu, side| {
            let pass = scene(gpu, &[side.pick(RGBA8, vk::Format::B10G11R11_UFLOAT_PACK32)]);
            draw_each(gpu, &pass, Route::Static, 3, &[masked([RGB; 2]), opaque()]);
        })),
        lost(pair("lrz-write-lost", "some-attachments", some_attachments)).saying("only some"),
        drawn("lrz-write-lost", "stencil", 3, |side| {
            let stencil = Some(vk::StencilOpState::default().compare_op(Compare::EQUAL));
            first_or_last(side, Desc { depth_stencil: DepthStencil { stencil, ..DepthStencil::WRITE }, ..culprit() })
        })
        .advises(ADRENO)
        .saying("stencil"),
        pair("lrz-write-lost", "subpass-input", subpass_input).advises(ADRENO).saying("earlier one's attachment"),
        pair("lrz-secondaries", "tested", secondaries).judged_for(&["adreno-640", "adreno-650"]).warns(&["adreno-640"]),
        late("depth-output", |side| first_or_last(side, Desc { mode: Mode::WritesDepth, ..culprit() }))
            .saying("sets depth"),
        late("alpha-to-coverage", |side| first_or_last(side, Desc { alpha_to_coverage: true, ..culprit() })),
        drawn("opaque-after-blended", "order", 3, unblended_last).about("culprit").saying("ahead of 1 opaque draw"),
        ended(drawn("fragment-prepass-ended", "transparent", 3, |side| first_or_last(side, translucent()))),
        ended(pair("fragment-prepass-ended", "fewer-attachments", some_attachments)).saying("fewer"),
        ended(drawn("fragment-prepass-ended", "coverage", 3, |side| {
            first_or_last(side, Desc { mode: Mode::ReadsCoverage, ..culprit() })
        })),
        ended(drawn("fragment-prepass-ended", "depth-after-transparent", 3, |side| {
            let glass = Desc { name: "glass", depth_stencil: DepthStencil::TEST, ..translucent() };
            side.pick([glass, depth_only(), opaque()], [depth_only(), glass, opaque()])
        })),
        drawn("depth-prepass", "one-pass", 1200, |side| {
            [side.pick(depth_only(), opaque()), comparing(Compare::EQUAL, false)]
        })
        .advises(MALI),
        pair("depth-prepass", "two-passes", |gpu, side| two_passes(gpu, [depth_only(), opaque()], side.is_hit(), 1200))
            .advises(MALI),
    ];
    [
        single,
        by_every_route("depth-direction-change", 3, flipped, |pair| {
            pair.warns(ADRENO).about("culprit").saying("Draw 2 of").saying("2 later draws")
        }),
        by_every_route(
            "lrz-write-lost",
            3,
            |side| [side.pick(masked([RGB; 2]), depth_only()), opaque()],
            |pair| pair.warns(ADRENO).about("culprit").saying("channels masked"),
        ),
        by_every_route(
            "late-z",
            3,
            |side| [Desc { mode: side.pick(Mode::Discards, Mode::Plain), ..culprit() }, opaque()],
            |pair| pair.about("culprit").saying("discards"),
        ),
    ]
    .concat()
}

fn first_or_last(side: Side, desc: Desc) -> [Desc; 2] {
    side.pick([desc, opaque()], [opaque(), desc])
}

fn uncleared(gpu: &Gpu, side: Side) {
    let (pass, [less, greater]) = set_up(gpu, [opaque(), comparing(Compare::GREATER, true)]);
    frames(gpu, &pass, |commands| {
        less.draw(commands, 3);
        commands.clear_in_pass(&pass, side.pick(vk::ImageAspectFlags::STENCIL, vk::ImageAspectFlags::DEPTH));
        (0..2).for_each(|_| greater.draw(commands, 3));
    });
}

/// Each material draws twice in a pass of its own, onto the same depth.
fn two_passes(gpu: &Gpu, descs: [Desc; 2], loads: bool, vertices: u32) {
    let color = Attachment::scratch(gpu.image(ImageDesc::color("target")));
    let depth = Attachment::stored(gpu.image(ImageDesc::depth("depth")));
    let passes = [depth, if loads { depth.loaded() } else { depth }]
        .map(|depth| gpu.pass(PassDesc::single("scene", &[color, depth])));
    let materials = [0, 1].map(|index| gpu.material(&passes[index], Route::Static, descs[index]));
    gpu.frames(frame_count(), |commands, _| {
        for (pass, material) in passes.iter().zip(&materials) {
            commands.pass(pass, |_| (0..2).for_each(|_| material.draw(commands, vertices)));
        }
    });
}

fn every_kind_pays(gpu: &Gpu, side: Side) {
    let mesh = Desc { geometry: &[(vk::ShaderStageFlags::MESH_EXT, shaders::SPECK_MESH)], ..opaque() };
    let (pass, [first, plain, mesh]) = set_up(gpu, [comparing(Compare::NOT_EQUAL, side.is_hit()), opaque(), mesh]);
    let (instance, device, arguments) = (&gpu.instance.raw, &gpu.device, gpu.triangle_arguments());
    let draws = [vk::MultiDrawInfoEXT { first_vertex: 0, vertex_count: 3 }; 2];
    frames(gpu, &pass, |commands| unsafe {
        first.draw(commands, 3);
        plain.draw(commands, 0);
        device.cmd_draw_indirect(commands.raw, arguments.raw, 0, 1, 0);
        (ext::multi_draw::Device::new(instance, device).fp().cmd_draw_multi_ext)(
            commands.raw,
            2,
            draws.as_ptr(),
            1,
            0,
            8,
        );
        mesh.bind(commands);
        ext::mesh_shader::Device::new(instance, device).cmd_draw_mesh_tasks(commands.raw, 1, 1, 1);
    });
}

fn some_attachments(gpu: &Gpu, side: Side) {
    let partial = masked([side.pick(Channels::RGBA, Channels::empty()), Channels::empty()]);
    draw_each(gpu, &scene(gpu, &[RGBA8; 2]), Route::Static, 3, &[opaque(), partial, opaque()]);
}

fn subpass_input(gpu: &Gpu, side: Side) {
    let color = || ImageDesc::color("target").usage(Usage::INPUT_ATTACHMENT);
    let attachments = [color(), color(), ImageDesc::depth("depth")].map(|desc| Attachment::scratch(gpu.image(desc)));
    let pass = gpu.pass(
        PassDesc::new("scene", &attachments)
            .subpass(Subpass::writing(&[0]).depth(2))
            .subpass(Subpass::writing(&[1]).reading(&[0]).depth(2))
            .dependency(Dependency::by_region(0, 1, Masks::COLOR_TO_INPUT)),
    );
    let reading = |depth_stencil| {
        let desc = PipelineDesc { depth_stencil, ..PipelineDesc::fullscreen(shaders::INPUT_FRAG) };
        gpu.draw_job(&pass, 1, desc, &pass.inputs(1))
    };
    let first = gpu.material(&pass, Route::Static, opaque());
    let later = [(); 2].map(|()| reading(side.pick(DepthStencil::WRITE, DepthStencil::TEST)));
    gpu.frames(frame_count(), |commands, _| {
        commands.pass(&pass, |subpass| match subpass {
            0 => first.draw(commands, 3),
            _ => later.iter().for_each(|job| commands.draw(job)),
        });
    });
}

fn secondaries(gpu: &Gpu, side: Side) {
    let pass = gpu.pass(PassDesc { secondaries: true, ..scene_desc(gpu, &[RGBA8]) });
    let desc = Desc { depth_stencil: side.pick(DepthStencil::WRITE, DepthStencil::default()), ..opaque() };
    let material = gpu.material(&pass, Route::Static, desc);
    let secondary = gpu.secondary(Some((&pass, 0)), |commands| material.draw(commands, 3));
    frames(gpu, &pass, |commands| commands.execute(secondary));
}
