//! Two eyes, drawn one after the other.

use tilelint_kit::{Gpu, Job, PassDesc};

use crate::pair::{ADRENO, OLDEST_AND_NEWEST, Pair};
use crate::scenes::passes::stage::*;

#[derive(Clone, Copy)]
struct Eyes {
    vertices: [u32; 2],
    are_layers: bool,
    right_samples_left: bool,
}

const STEREO: Eyes = Eyes { vertices: [36; 2], are_layers: false, right_samples_left: false };

pub fn pairs() -> Vec<Pair> {
    let candidate = |reason, hit, twin| {
        pair("multiview-candidate", reason, move |gpu, side| render(gpu, side.pick(hit, twin)))
            .apis(OLDEST_AND_NEWEST)
            .advises(ADRENO)
            .saying("viewMask")
    };
    let layers = Eyes { are_layers: true, ..STEREO };
    vec![
        candidate("same-draws", STEREO, Eyes { vertices: [36, 33], ..STEREO }),
        candidate("geometry", layers, Eyes { vertices: [3; 2], ..layers }),
        candidate("independent", STEREO, Eyes { right_samples_left: true, ..STEREO }),
    ]
}

fn render(gpu: &Gpu, eyes: Eyes) {
    let targets = if eyes.are_layers {
        let both = gpu.image(color("eyes").layers(2));
        [0, 1].map(|layer| gpu.slice(both, 0, layer))
    } else {
        ["left", "right"].map(|name| gpu.image(color(name)))
    };
    let texture = gpu.image(color("texture"));
    prepare(gpu, texture, SAMPLED);
    let pass = gpu.pass(PassDesc::single("eye", &[shown(targets[0])]));
    let left = sampling(gpu, &pass, texture);
    let source = gpu.sampled(if eyes.right_samples_left { targets[0] } else { texture });
    let right = Job { set: Some(gpu.descriptor_sets(&left.pipeline, &[source], 1)[0]), ..left };
    show(gpu, &targets, |commands, _| {
        for (eye, job) in [left, right].iter().enumerate() {
            commands.pass_onto(&pass, &[(0, targets[eye])], |_| commands.draw_vertices(job, eyes.vertices[eye]));
        }
    });
}
