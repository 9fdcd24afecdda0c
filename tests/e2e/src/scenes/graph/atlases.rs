//! Images that passes fill piece by piece: the quarters of a shadow atlas, and the faces of a cube.

use super::parts::*;

const HALF: u32 = SIZE / 2;

#[derive(Clone, Copy, PartialEq)]
enum Clearing {
    Command,
    EmptyPass,
    EachPiece,
}

pub fn pairs() -> Vec<Pair> {
    // The clear's own store, and a quarter of a load in each of four passes.
    let atlas = |reason, clearing| {
        lone_pair("clear-before-pass", reason, move |gpu, side| cascades(gpu, side.pick(clearing, Clearing::EachPiece)))
            .wastes(2 * IMAGE)
            .fixed_by_twin()
            .saying("in each pass that loads a part")
            .about("atlas")
    };
    let recleared =
        |reason, scene: fn(&Gpu, Side)| loose_pair("depth-recleared", reason, scene).advises(&["adreno-750"]);
    vec![
        atlas("atlas-by-command", Clearing::Command),
        atlas("atlas-by-empty-pass", Clearing::EmptyPass),
        // Three stores and their three loads. The clear and the first load are another rule's.
        loose_pair("split-pass", "cascades-in-whole-areas", whole_areas)
            .wastes(6 * IMAGE)
            .also_fixing("clear-before-pass"),
        recleared("disjoint-areas", disjoint_areas),
        recleared("cube-faces", cube_faces),
    ]
}

fn quarter(index: u32) -> vk::Rect2D {
    rect(index % 2 * HALF, index / 2 * HALF, HALF, HALF)
}

fn casting(viewport: vk::Rect2D) -> Draw {
    Draw::of(PipelineDesc { viewport: Some(viewport), ..PipelineDesc::most(shaders::DEPTH_ONLY_FRAG) })
        .with_depth(DepthStencil::WRITE)
}

fn cascade(gpu: &Gpu, atlas: Attachment, area: vk::Rect2D) -> Rendering {
    Rendering::of(gpu, PassDesc { area, ..PassDesc::single("cascade", &[atlas]) }, &[casting(area)])
}

fn cascades(gpu: &Gpu, clearing: Clearing) {
    let atlas = painted(gpu, depth("atlas"), SAMPLED);
    let empty = Rendering::new(gpu, "clear", &[shown(atlas)], &[]);
    let load = if clearing == Clearing::EachPiece { Load::CLEAR } else { Load::LOAD };
    let piece = shown(atlas).ops(load, Store::STORE).entering_in(SAMPLED);
    let cascades = [0, 1, 2, 3].map(|index| cascade(gpu, piece, quarter(index)));
    show(gpu, &[atlas], |commands, _| {
        match clearing {
            Clearing::Command => rewrite(commands, atlas, SAMPLED, || commands.clear_image(atlas)),
            Clearing::EmptyPass => empty.record(commands),
            Clearing::EachPiece => {}
        }
        cascades.iter().for_each(|cascade| cascade.record(commands));
    });
}

/// Each cascade has a pass of its own over the whole atlas, and only its viewport keeps it to its quarter.
fn whole_areas(gpu: &Gpu, side: Side) {
    let (atlas, draws) = (gpu.image(depth("atlas")), [0, 1, 2, 3].map(|index| casting(quarter(index))));
    let mut passes = vec![Rendering::new(gpu, "clear", &[shown(atlas)], side.pick(&[], &draws[..]))];
    if side.is_hit() {
        passes.extend(draws.map(|draw| Rendering::new(gpu, "cascade", &[shown(atlas).loaded()], &[draw])));
    }
    show_all(gpu, &[atlas], &Vec::from_iter(&passes));
}

fn disjoint_areas(gpu: &Gpu, side: Side) {
    let atlas = painted(gpu, depth("atlas"), SAMPLED);
    let piece = shown(atlas).entering_in(SAMPLED);
    let second = rect(side.pick(HALF - 1, HALF), 0, HALF, HALF);
    show_all(gpu, &[atlas], &[&cascade(gpu, piece, quarter(0)), &cascade(gpu, piece, second)]);
}

/// One depth buffer serves six pictures, which in the twin are the faces of a cube.
fn cube_faces(gpu: &Gpu, side: Side) {
    let cube = gpu.image(color("cube").layers(6).flags(vk::ImageCreateFlags::CUBE_COMPATIBLE));
    let face = |index| if side.is_hit() { gpu.image(color("view")) } else { gpu.slice(cube, 0, index) };
    let faces = Vec::from_iter((0..6).map(face));
    let probe = DrawPass::new(gpu, "face", &[shown(faces[0]), scratch_depth(gpu)]);
    show(gpu, &faces, |commands, _| faces.iter().for_each(|&face| probe.record_onto(commands, face)));
}
