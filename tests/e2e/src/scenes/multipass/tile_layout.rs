//! What a merged pass keeps in Mali's tile buffer: how much, and in which order.

use tilelint_kit::{Attachment, Dependency, Gpu, ImageDesc, Masks, PassDesc, Subpass, vk};

use super::{ALBEDO, NAME, OUTPUT, deferred, deferred_with, intermediate, output, render};
use crate::pair::{DYNAMIC2, LOCAL_READ, MALI, OLDEST_AND_NEWEST, PASS1, Pair, Side};

/// The default targets that hold 256 bits a pixel. The G710 holds 512.
const SMALL_TILES: &[&str] = &["mali-g52", "mali-g925"];

pub fn pairs() -> Vec<Pair> {
    let pair = |rule, reason, scene: fn(&Gpu, Side)| Pair::new(rule, reason, scene).extension(LOCAL_READ).about(NAME);
    let budget = |reason, scene| pair("tile-budget-exceeded", reason, scene).advises(SMALL_TILES);
    let order = |reason, scene| {
        pair("output-not-first-attachment", reason, scene).advises(MALI).saying("Attachments[1] to index 0")
    };
    vec![
        budget("formats", wide_formats).saying("320"),
        budget("samples", multisampled).saying("384"),
        budget("only-with-subpasses", wide_with_or_without_subpasses).apis(OLDEST_AND_NEWEST).saying("320"),
        budget("only-when-merged", wide_merged_or_not).apis(&[PASS1]).saying("320"),
        order("stored", output_order),
        order("resolved", resolved_output_order),
        order("only-with-one-output", one_or_two_outputs).apis(&[PASS1, DYNAMIC2]),
    ]
}

/// `count` attachments of 64 bits.
fn wide(gpu: &Gpu, count: u32) -> PassDesc {
    deferred_with(gpu, |image| image.format(vk::Format::R16G16B16A16_SFLOAT), count - 1)
}

fn wide_formats(gpu: &Gpu, side: Side) {
    render(gpu, wide(gpu, side.pick(5, 4)));
}

fn multisampled(gpu: &Gpu, side: Side) {
    render(gpu, deferred_with(gpu, |image| image.samples(4), side.pick(2, 1)));
}

fn wide_with_or_without_subpasses(gpu: &Gpu, side: Side) {
    let desc = wide(gpu, 5);
    render(gpu, if side.is_hit() { desc } else { PassDesc::single(NAME, &desc.attachments) });
}

/// The twin changes its depth attachment, so Mali does not merge it.
fn wide_merged_or_not(gpu: &Gpu, side: Side) {
    let mut desc = wide(gpu, 5);
    desc.attachments
        .extend(["depth", "other depth"].map(|name| Attachment::scratch(gpu.image(ImageDesc::depth(name)))));
    desc.subpasses = vec![desc.subpasses[0].clone().depth(5), desc.subpasses[1].clone().depth(side.pick(5, 6))];
    render(gpu, desc);
}

/// Exchanges the places of the output and the albedo.
fn output_second(mut desc: PassDesc) -> PassDesc {
    desc.attachments.swap(OUTPUT as usize, ALBEDO as usize);
    desc.subpasses = vec![Subpass::writing(&[0]), Subpass::writing(&[1]).reading(&[0])];
    desc
}

fn output_order(gpu: &Gpu, side: Side) {
    let desc = deferred(gpu);
    render(gpu, if side.is_hit() { output_second(desc) } else { desc });
}

fn one_or_two_outputs(gpu: &Gpu, side: Side) {
    let mut desc = output_second(deferred(gpu));
    desc.attachments[0].store = side.pick(vk::AttachmentStoreOp::DONT_CARE, vk::AttachmentStoreOp::STORE);
    render(gpu, desc);
}

/// The resolve target is attachment 2 on both sides: what counts is the place of its source.
fn resolved_output_order(gpu: &Gpu, side: Side) {
    let multisampled = || intermediate(gpu, ImageDesc::color("multisampled").samples(4));
    let (albedo, light) = side.pick((0, 1), (1, 0));
    let desc = PassDesc::new(NAME, &[multisampled(), multisampled(), output(gpu, ImageDesc::color("output"))])
        .subpass(Subpass::writing(&[albedo]))
        .subpass(Subpass::writing(&[light]).reading(&[albedo]).resolving_to(&[2]))
        .dependency(Dependency::by_region(0, 1, Masks::COLOR_TO_INPUT));
    render(gpu, desc);
}
