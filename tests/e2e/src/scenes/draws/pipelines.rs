//! How the pipelines of draws were created.

use tilelint_kit::Mode;

use super::*;
use crate::pair::OLDEST_AND_NEWEST;

pub fn pairs() -> Vec<Pair> {
    let unlinked = |reason, hit, twin| {
        let scene = move |gpu: &Gpu, side: Side| {
            let gpu = &gpu.with_routes(&[]);
            draw_each(gpu, &scene(gpu, &[RGBA8]), side.pick(hit, twin), 3, &[culprit()]);
        };
        pair("library-without-lto", reason, scene)
            .threshold("LIBRARY_WITHOUT_LTO_FRAMES", 10)
            .advises(ADRENO)
            .about("culprit")
    };
    let duplicate = |reason, descs| drawn::<2>("duplicate-pipeline", reason, 3, descs).advises(MALI).about("culprit");
    vec![
        unlinked("libraries", Route::Libraries, Route::OptimizedLibraries)
            .extension(khr::pipeline_library::NAME)
            .extension(ext::graphics_pipeline_library::NAME),
        unlinked("shader-objects", Route::Objects, Route::Static)
            .extension(ext::shader_object::NAME)
            .apis(&[DYNAMIC2])
            .saying("LINK_STAGE"),
        duplicate("blending", |side| [opaque(), side.pick(culprit(), translucent())]).apis(OLDEST_AND_NEWEST),
        duplicate("depth", |side| [opaque(), side.pick(culprit(), comparing(vk::CompareOp::LESS, true))]),
        duplicate("specialization", |side| {
            [opaque(), Desc { mode: side.pick(Mode::Plain, Mode::Discards), ..culprit() }]
        }),
        pair("duplicate-pipeline", "replaced", replaced).advises(MALI),
    ]
}

/// The twin draws with one in each frame, as while an old pipeline waits to be destroyed.
fn replaced(gpu: &Gpu, side: Side) {
    let (pass, materials) = set_up(gpu, [opaque(), culprit()]);
    gpu.frames(2 * frame_count(), |commands, frame| {
        let drawn = side.pick(&materials[..], &materials[frame as usize % 2..][..1]);
        commands.pass(&pass, |_| drawn.iter().for_each(|material| material.draw(commands, 3)));
    });
}
