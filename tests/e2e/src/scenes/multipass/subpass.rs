use tilelint_kit::{Access, Attachment, Dependency, Gpu, ImageDesc, Masks, PassDesc, Stage, Subpass, vk};

use super::{ALBEDO, NAME, OUTPUT, ROUND_TRIP, deferred, deferred_with, frame_count, intermediate, output, render};
use crate::pair::{ADRENO, EVERY_TARGET, IMAGELESS, MALI, PASS_OBJECTS, Pair, Side};

const LOCAL: Masks = Masks::COLOR_TO_INPUT;
const COLOR_WRITE: (Stage, Access) = (Stage::COLOR_ATTACHMENT_OUTPUT, Access::COLOR_ATTACHMENT_WRITE);

pub fn pairs() -> Vec<Pair> {
    let shader_read = LOCAL.and_dst(Stage::NONE, Access::SHADER_READ);
    let vertex_source = LOCAL.and_src(Stage::VERTEX_SHADER, Access::NONE);
    let vertex_destination = LOCAL.and_dst(Stage::VERTEX_SHADER, Access::NONE);
    vec![
        with_masks("shader-read", shader_read, LOCAL).saying("pDependencies[1].dstAccessMask").saying("SHADER_READ"),
        with_masks("sampled-read", LOCAL.and_dst(Stage::NONE, Access::SHADER_SAMPLED_READ), LOCAL)
            .apis(&[IMAGELESS])
            .saying("pDependencies[1].dstAccessMask"),
        with_masks("shader-write", LOCAL.and_src(Stage::FRAGMENT_SHADER, Access::SHADER_WRITE), LOCAL)
            .saying("pDependencies[1].srcAccessMask")
            .saying("SHADER_WRITE"),
        with_masks("source-stage", vertex_source, LOCAL.and_src(Stage::TOP_OF_PIPE, Access::NONE))
            .saying("pDependencies[1].srcStageMask")
            .saying("VERTEX_SHADER"),
        with_masks("destination-stage", vertex_destination, LOCAL.and_dst(Stage::BOTTOM_OF_PIPE, Access::NONE))
            .saying("pDependencies[1].dstStageMask")
            .saying("VERTEX_SHADER"),
        with_masks("no-input-read", Masks::new(COLOR_WRITE, COLOR_WRITE), LOCAL)
            .saying("pDependencies[1].dstAccessMask")
            .saying("INPUT_ATTACHMENT_READ"),
        with_masks("two-reasons", vertex_source.and_dst(Stage::NONE, Access::SHADER_READ), LOCAL)
            .saying("pDependencies[1].srcStageMask")
            .saying("pDependencies[1].dstAccessMask"),
        pair("only-when-used", used_or_only_created).warns(ADRENO).saying("pDependencies[0].dstAccessMask"),
        pair("shared-resolve-target", shared_resolve_target)
            .warns(ADRENO)
            .saying("pSubpasses[1].pResolveAttachments[0]"),
        pair("nine-attachments", many_attachments)
            .warns(MALI)
            .wastes(8 * ROUND_TRIP)
            .saying("colour and input attachments"),
        pair("depth-changes", depth_changes).warns(MALI).saying("pSubpasses[1].pDepthStencilAttachment"),
        pair("samples-change", samples_change).warns(MALI).saying("samples"),
        pair("no-input-attachments", no_input_attachments).advises(ADRENO).saying("pInputAttachments"),
        pair("no-shared-data", no_shared_data).advises(EVERY_TARGET).saying("an attachment of an earlier one"),
    ]
}

fn pair(reason: &'static str, scene: impl Fn(&Gpu, Side) + Send + Sync + 'static) -> Pair {
    Pair::new("multipass-subpass", reason, scene).apis(PASS_OBJECTS).about(NAME)
}

/// The masks go into dependency 1. Dependency 0 is external, and so free to name what it likes.
fn with_masks(reason: &'static str, hit: Masks, twin: Masks) -> Pair {
    let scene = move |gpu: &Gpu, side: Side| {
        let compute_to_vertex =
            Masks::new((Stage::COMPUTE_SHADER, Access::SHADER_WRITE), (Stage::VERTEX_SHADER, Access::SHADER_READ));
        let dependencies = vec![
            Dependency::global(vk::SUBPASS_EXTERNAL, 0, compute_to_vertex),
            Dependency::by_region(0, 1, side.pick(hit, twin)),
        ];
        render(gpu, PassDesc { dependencies, ..deferred(gpu) });
    };
    pair(reason, scene).warns(ADRENO).wastes(ROUND_TRIP)
}

fn used_or_only_created(gpu: &Gpu, side: Side) {
    let mut mistaken = deferred(gpu);
    mistaken.dependencies[0].masks.dst_access |= Access::SHADER_READ;
    let passes = [gpu.pass(mistaken), gpu.pass(deferred(gpu))];
    gpu.frames(frame_count(), |commands, _| commands.pass(&passes[side.pick(0, 1)], |_| {}));
}

fn shared_resolve_target(gpu: &Gpu, side: Side) {
    let mut desc = deferred_with(gpu, |image| image.samples(4), 1);
    desc.attachments.extend(["resolved", "also resolved"].map(|name| output(gpu, ImageDesc::color(name))));
    desc.subpasses[0].resolves = vec![2];
    desc.subpasses[1].resolves = vec![side.pick(2, 3)];
    desc.dependencies[0].masks = LOCAL.and_dst(COLOR_WRITE.0, COLOR_WRITE.1);
    render(gpu, desc);
}

fn many_attachments(gpu: &Gpu, side: Side) {
    render(gpu, deferred_with(gpu, |image| image, side.pick(8, 7)));
}

fn depth_changes(gpu: &Gpu, side: Side) {
    let mut desc = deferred(gpu);
    let mut add_depth = |name| {
        desc.attachments.push(Attachment::scratch(gpu.image(ImageDesc::depth(name))));
        desc.attachments.len() as u32 - 1
    };
    let first = add_depth("depth");
    let second = if side.is_hit() { add_depth("other depth") } else { first };
    desc.subpasses =
        vec![Subpass::writing(&[ALBEDO]).depth(first), Subpass::writing(&[OUTPUT]).reading(&[ALBEDO]).depth(second)];
    desc.dependencies[0].masks = LOCAL
        .and_src(Stage::LATE_FRAGMENT_TESTS, Access::DEPTH_STENCIL_ATTACHMENT_WRITE)
        .and_dst(Stage::EARLY_FRAGMENT_TESTS, Access::DEPTH_STENCIL_ATTACHMENT_READ);
    render(gpu, desc);
}

fn samples_change(gpu: &Gpu, side: Side) {
    let mut desc = deferred(gpu);
    desc.attachments[ALBEDO as usize] = intermediate(gpu, ImageDesc::color("albedo").samples(side.pick(4, 1)));
    render(gpu, desc);
}

/// Both subpasses draw to the output, so they share data even without an input attachment.
fn no_input_attachments(gpu: &Gpu, side: Side) {
    let mut desc = deferred(gpu);
    desc.subpasses =
        vec![Subpass::writing(&[OUTPUT, ALBEDO]), Subpass::writing(&[OUTPUT]).reading(side.pick(&[], &[ALBEDO]))];
    desc.dependencies[0].masks = LOCAL.and_dst(COLOR_WRITE.0, COLOR_WRITE.1);
    render(gpu, desc);
}

fn no_shared_data(gpu: &Gpu, side: Side) {
    let mut desc = deferred(gpu);
    if side.is_hit() {
        desc.subpasses[1].inputs.clear();
    }
    render(gpu, desc);
}
