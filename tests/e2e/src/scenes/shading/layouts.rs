//! Descriptor set layouts that say more than their shaders need.

use tilelint_kit::shaders::*;
use tilelint_kit::{Gpu, ash, vk};
use vk::ShaderStageFlags as Stage;

use super::{draw, pair, pass, resources, stages};
use crate::pair::{MALI, Pair};

pub fn pairs() -> Vec<Pair> {
    let sparse = |reason, hit: &'static [u32], twin: &'static [u32]| {
        let scene =
            move |gpu: &Gpu, side: crate::pair::Side| render(gpu, side.pick(hit, twin), Stage::VERTEX, SHADE_FRAG);
        pair("sparse-descriptor-layout", reason, scene).advises(MALI).about("layout")
    };
    let open = |pair: Pair| pair.advises(&["adreno-750"]).saying("binding 0").saying("On Mali").about("layout");
    vec![
        sparse("holes", &[0, 4], &[0, 3]).saying("skips 3"),
        sparse("unused", &[0, 1, 2, 3, 4], &[0, 1, 2, 3]).saying("no shader uses: 1, 2, 3 and 4"),
        open(pair("stage-flags-all", "vertex", |gpu, side| {
            render(gpu, &[0], side.pick(Stage::ALL, Stage::VERTEX), SHADE_FRAG)
        })),
        open(pair("stage-flags-all", "later-user", |gpu, side| {
            render(gpu, &[0], Stage::ALL, side.pick(SHADE_FRAG, UNIFORM_SIZE_FRAG[1]));
        })),
    ]
}

/// A descriptor set layout of uniform buffers with these binding numbers.
pub fn set_layout(gpu: &Gpu, numbers: &[u32], stages: Stage) -> vk::DescriptorSetLayout {
    let binding = vk::DescriptorSetLayoutBinding::default().descriptor_type(vk::DescriptorType::UNIFORM_BUFFER);
    let bindings: Vec<_> =
        numbers.iter().map(|&it| binding.binding(it).descriptor_count(1).stage_flags(stages)).collect();
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    gpu.own(unsafe { gpu.device.create_descriptor_set_layout(&info, None) }, ash::Device::destroy_descriptor_set_layout)
}

/// A vertex shader reads binding 0. Afterwards a pipeline that never draws is made, with a like layout.
fn render(gpu: &Gpu, numbers: &[u32], flags: Stage, later_fragment: &'static [u8]) {
    let (pass, layout) = (pass(gpu), set_layout(gpu, numbers, flags));
    gpu.name(layout, "layout");
    let pipeline = gpu.try_pipeline(&pass, 0, stages(UNIFORM_MATH_VERT[1], SHADE_FRAG), layout).unwrap();
    let uniforms = resources(gpu)[0];
    let set = gpu.empty_sets(&pipeline, &vec![uniforms; numbers.len()], 1)[0];
    gpu.write_descriptor(set, 0, uniforms);
    draw(gpu, &pass, &[tilelint_kit::Job { pipeline, set: Some(set) }]);
    gpu.try_pipeline(&pass, 0, stages(FULLSCREEN_VERT, later_fragment), set_layout(gpu, numbers, flags)).unwrap();
}
