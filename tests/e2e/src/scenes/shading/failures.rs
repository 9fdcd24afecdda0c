//! Shaders and pipelines that the driver refuses.

use tilelint_kit::shaders::{VARYINGS_UNMATCHED_FRAG, VARYINGS_VERT};
use tilelint_kit::{Gpu, ash, vk};

use super::{layouts, pair, pass, stages};
use crate::pair::{Pair, Side};

pub fn pairs() -> Vec<Pair> {
    let refused = |pair: Pair, variable, twin| {
        pair.phone_for(Side::Hit, variable, "refused").phone_for(Side::Twin, variable, twin).fails()
    };
    let module = pair("shader-compile-failed", "refused", |gpu, _| make_module(gpu, 0)).saying("VK_ERROR_UNKNOWN");
    let link = |reason, shader| pair("shader-link-failed", reason, move |gpu, _| make_pipeline(gpu, shader));
    let [unmatched, matched] = VARYINGS_UNMATCHED_FRAG;
    vec![
        refused(module, "MODULE_RESULT", "no-memory"),
        // The last instruction but two has three words.
        pair("shader-compile-failed", "cut-off", |gpu, side| make_module(gpu, side.pick(3, 0)))
            .fails()
            .unvalidated()
            .saying("runs past the end"),
        refused(link("refused", matched), "PIPELINE_RESULT", "compile-required").saying("driver's log"),
        refused(link("interface", unmatched), "PIPELINE_RESULT", "no-memory")
            .unvalidated()
            .saying("the input \"tint\""),
    ]
}

fn make_module(gpu: &Gpu, words_lost: usize) {
    let code = ash::util::read_spv(&mut std::io::Cursor::new(VARYINGS_VERT)).unwrap();
    let info = vk::ShaderModuleCreateInfo::default().code(&code[..code.len() - words_lost]);
    if let Ok(module) = unsafe { gpu.device.create_shader_module(&info, None) } {
        gpu.own(Ok(module), ash::Device::destroy_shader_module);
    }
    gpu.once(|_| {});
}

fn make_pipeline(gpu: &Gpu, fragment: &'static [u8]) {
    let layout = layouts::set_layout(gpu, &[], vk::ShaderStageFlags::ALL);
    assert!(gpu.try_pipeline(&pass(gpu), 0, stages(VARYINGS_VERT, fragment), layout).is_err());
    gpu.once(|_| {});
}
