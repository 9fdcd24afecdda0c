//! Resolves by shaders, and to external formats.

use std::ffi::CStr;

use tilelint_kit::ash::{android, qcom};
use tilelint_kit::{
    Attachment, Dependency, DepthStencil, Gpu, ImageDesc, Layout, Masks, PassDesc, PipelineDesc, Subpass, Usage,
    shaders, vk,
};

use super::stage::*;
use super::{EXTENSIBLE, unread};
use crate::pair::{LOCAL_READ, MALI, PASS_OBJECTS, Pair, Side};

const CUSTOM_RESOLVE: &CStr = c"VK_EXT_custom_resolve";

pub fn pairs() -> Vec<Pair> {
    let custom = |pair: Pair| pair.null_driver_extension(CUSTOM_RESOLVE).extension(LOCAL_READ);
    let sound =
        Resolve { is_declared: true, store: Store::DONT_CARE, is_shown: true, size: (64, 64), blends: [false; 2] };
    vec![
        pair("multipass-subpass", "shader-resolve", move |gpu, side| {
            Resolve { is_declared: !side.is_hit(), ..sound }.play(gpu)
        })
        .apis(PASS_OBJECTS)
        .null_driver_extension(qcom::render_pass_shader_resolve::NAME)
        .warns(MALI)
        .saying("from 4 to 1"),
        custom(pair("msaa-stored", "custom-resolve", move |gpu, side| {
            Resolve { store: side.pick(Store::STORE, Store::DONT_CARE), size: (1920, 1080), ..sound }.play(gpu);
        }))
        .wastes(16 * 1920 * 1080),
        custom(unread("custom-resolve", move |gpu, side| Resolve { is_shown: !side.is_hit(), ..sound }.play(gpu)))
            .saying("do not resolve"),
        // What a resolve blends into has one sample.
        custom(pair("float-blend", "custom-resolve", move |gpu, side| {
            Resolve { blends: [side.is_hit(), !side.is_hit()], ..sound }.play(gpu);
        }))
        .advises(MALI),
        pair("split-pass", "external-format", external_formats)
            .apis(EXTENSIBLE)
            .null_driver_extension(android::external_format_resolve::NAME)
            .twin_is_blind_to("External formats"),
    ]
}

/// One subpass fills four samples, and the next resolves them by drawing.
#[derive(Clone, Copy)]
struct Resolve {
    /// The pass says that the second subpass resolves.
    is_declared: bool,
    /// The store operation of the multisampled attachment.
    store: Store,
    is_shown: bool,
    size: (u32, u32),
    /// Whether each subpass blends. If one does, the images have a float format.
    blends: [bool; 2],
}

impl Resolve {
    fn play(self, gpu: &Gpu) {
        let format = if self.blends == [false; 2] { tilelint_kit::RGBA8 } else { vk::Format::B10G11R11_UFLOAT_PACK32 };
        let image = |desc: ImageDesc| gpu.image(desc.format(format).size(self.size.0, self.size.1));
        let (samples, target) =
            (image(color("samples").samples(4).usage(Usage::INPUT_ATTACHMENT)), image(color("target")));
        let attachments = [
            Attachment::scratch(samples).ops(Load::CLEAR, self.store),
            shown(target).ops(Load::DONT_CARE, Store::STORE),
        ];
        let pass = gpu.pass(
            PassDesc::new("scene", &attachments)
                .subpass(Subpass::writing(&[0]))
                .subpass(Subpass { resolves_in_shader: self.is_declared, ..Subpass::writing(&[1]).reading(&[0]) })
                .dependency(Dependency::by_region(0, 1, Masks::COLOR_TO_INPUT)),
        );
        let jobs = [(0, shaders::SHADE_FRAG), (1, shaders::INPUT_MULTISAMPLED_FRAG)].map(|(subpass, shader)| {
            let desc = PipelineDesc::fullscreen(shader);
            let adding =
                desc.blend.src_color_blend_factor(vk::BlendFactor::ONE).dst_color_blend_factor(vk::BlendFactor::ONE);
            let blend = adding.blend_enable(self.blends[subpass as usize]);
            gpu.draw_job(&pass, subpass, PipelineDesc { blend, ..desc }, &pass.inputs(subpass))
        });
        show(gpu, &[target][..self.is_shown.into()], |commands, _| {
            commands.pass(&pass, |subpass| commands.draw(&jobs[subpass as usize]));
        });
    }
}

/// Two passes share depth. In the twin each has its own picture, behind a null colour attachment.
fn external_formats(gpu: &Gpu, side: Side) {
    let depth = gpu.image(depth("depth"));
    let draw_pass = |name, depth: Attachment| {
        let desc = ImageDesc { external: true, ..ImageDesc::color(name).format(vk::Format::UNDEFINED) };
        let picture = Attachment::stored(gpu.image(desc)).resting_in(Layout::GENERAL);
        DrawPass::of(gpu, PassDesc::single(name, side.pick(&[depth][..], &[picture, depth])), DepthStencil::WRITE)
    };
    let (first, second) = (draw_pass("first", shown(depth)), draw_pass("second", shown(depth).loaded()));
    show_passes(gpu, &[depth], &[&first, &second]);
}
