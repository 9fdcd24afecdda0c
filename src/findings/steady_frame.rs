//! The report's account of one steady frame: its passes and the commands between them.

use std::collections::BTreeMap;
use std::sync::Arc;

use ash::vk::{Format, ImageAspectFlags as Aspects};

use super::links::{Links, distinct};
use super::{Account, Finding, Group};
use crate::gpu::Targets;
use crate::model::TransferKind;
use crate::report::format::{Attachment, Command, ImageUse, Pass};
use crate::track::{AccessKind, Direction, FrameWork, ImageAccess, PassRun, Subject, SubjectKind, TrafficItem};

/// The size of the last pass that stores a swapchain image, else colour, else anything.
pub fn output_pixels(frame: &FrameWork) -> Option<u64> {
    let rank = |run: &PassRun| {
        let stored = run.targets.iter().enumerate().filter(|&(index, _)| run.pass.stored(index) == Aspects::COLOR);
        stored.map(|(_, target)| matches!(target.subject.kind, SubjectKind::SwapchainImage { .. })).max()
    };
    frame.passes.iter().max_by_key(|run| rank(run)).map(|run| run.pixels())
}

/// The frame's passes and the commands between them, each with the findings that are about it.
pub fn work(
    frame: &FrameWork,
    targets: Targets,
    groups: &BTreeMap<u64, Group>,
    costly: &[(u64, Arc<Finding>)],
    account: &Account,
) -> (Vec<Pass>, Vec<Command>) {
    let links = Links::new(frame, account, groups, costly);
    let mut passes: Vec<_> = frame.passes.iter().map(|run| pass(run, targets, &links)).collect();
    let mut commands = Vec::new();
    for touches in frame.touches.chunk_by(|(a, first), (b, second)| (a, first.by) == (b, second.by)) {
        let (after_passes, by) = (touches[0].0, touches[0].1.by);
        let images = image_uses(touches.iter().map(|(_, touch)| touch), &links);
        let blaming = images.iter().flat_map(|image| &image.blamed).flat_map(|blamed| blamed.findings.clone());
        let (kind, findings) = match by {
            AccessKind::Pass => {
                if let Some(pass) = passes.get_mut(after_passes) {
                    pass.sampled.extend(images);
                }
                continue;
            }
            AccessKind::Present(swapchain) => ("present", links.of_subject(swapchain)),
            AccessKind::Dispatch => ("dispatch", Vec::new()),
            AccessKind::Transfer(TransferKind::Clear) => ("clear", distinct(blaming)),
            AccessKind::Transfer(TransferKind::Blit) => ("blit", distinct(blaming)),
            AccessKind::Transfer(TransferKind::Resolve) => ("resolve", distinct(blaming)),
            AccessKind::Transfer(TransferKind::Copy | TransferKind::HostCopy) => ("copy", distinct(blaming)),
        };
        commands.push(Command { kind: kind.into(), after_passes, images, findings });
    }
    (passes, commands)
}

/// One for each image that is read, and one for each that is written.
fn image_uses<'a>(touches: impl Iterator<Item = &'a ImageAccess>, links: &Links) -> Vec<ImageUse> {
    let mut uses = BTreeMap::new();
    for ImageAccess { image, may_write, traffic_item, .. } in touches {
        let entry = uses.entry((*may_write, image.id)).or_insert_with(|| ImageUse {
            name: image.name(),
            handle: format!("{:#x}", image.handle),
            format: picture(image).map_or_else(String::new, |(format, _)| format!("{format:?}")),
            size: picture(image).map(|(_, size)| size),
            is_written: *may_write,
            bytes: 0,
            blamed: Vec::new(),
            findings: links.of_subject(image.id),
        });
        entry.bytes = entry.bytes.saturating_add(bytes(traffic_item.iter().copied()));
        entry.blamed.extend(traffic_item.and_then(|traffic_item| links.blame(traffic_item, false)));
    }
    uses.into_values().collect()
}

fn pass(run: &PassRun, targets: Targets, links: &Links) -> Pass {
    let layout = run.tile_layout();
    let bins = targets
        .iter()
        .filter_map(|gpu| Some((gpu.name.to_owned(), layout.as_ref()?.bins(gpu.adreno()?, run.area.extent)?)));
    let name = Some(run.subject.name()).filter(|name| !name.is_empty());
    Pass {
        name: name.or_else(|| run.labels.iter().next_back().cloned()).unwrap_or_default(),
        labels: run.labels.iter().cloned().collect(),
        width: run.area.extent.width,
        height: run.area.extent.height,
        layers: run.layer_count(),
        samples: run.samples(),
        subpasses: run.pass.subpasses.len() as u32,
        draws: run.draws(),
        attachments: (0..run.targets.len()).map(|index| attachment(run, index, links)).collect(),
        load_bytes: bytes(run.all_traffic_items(Direction::Load)),
        store_bytes: bytes(run.all_traffic_items(Direction::Store)),
        bins: bins.collect(),
        sampled: Vec::new(),
        findings: links.of_pass(run),
    }
}

fn attachment(run: &PassRun, index: usize, links: &Links) -> Attachment {
    let (attachment, image) = (&run.pass.attachments[index], &run.targets[index].subject);
    let operations = |is_stencil: bool| {
        let found = attachment.aspects().find(|(aspect, _)| (*aspect == Aspects::STENCIL) == is_stencil);
        found.map(|(_, it)| (format!("{:?}", it.load).replace("_KHR", ""), format!("{:?}", it.store))).unzip()
    };
    let ((load_op, store_op), (stencil_load_op, stencil_store_op)) = (operations(false), operations(true));
    let mut blamed = Vec::new();
    for direction in [Direction::Load, Direction::Store] {
        blamed.extend(run.traffic_items(index, direction, !Aspects::empty()).filter_map(|it| links.blame(it, false)));
        // The last stands for a later pass's shaders.
        let subpasses = (0..run.pass.subpasses.len()).chain([usize::MAX]);
        let spills = subpasses.flat_map(|subpass| run.spill(index, direction, subpass));
        blamed.extend(spills.filter_map(|it| links.blame(it, true)));
    }
    let moved = [Direction::Load, Direction::Store].map(|it| run.traffic_items(index, it, !Aspects::empty()));
    let blaming = blamed.iter().flat_map(|blamed| blamed.findings.clone());
    Attachment {
        name: image.name(),
        handle: format!("{:#x}", image.handle),
        format: format!("{:?}", attachment.format),
        samples: attachment.samples,
        is_resolve_target: run.pass.is_resolve_target(index),
        load_op,
        store_op,
        stencil_load_op,
        stencil_store_op,
        load_bytes: bytes(run.traffic_items(index, Direction::Load, !Aspects::empty())),
        store_bytes: bytes(run.traffic_items(index, Direction::Store, !Aspects::empty())),
        unexplained_bytes: moved
            .into_iter()
            .flatten()
            .map(|it| links.unexplained_bytes(it))
            .fold(0, u64::saturating_add),
        size: picture(image).map(|(_, size)| size),
        level: run.targets[index].view.range.first_level,
        first_layer: run.targets[index].view.range.first_layer,
        findings: distinct(blaming.chain(links.of_subject(image.id))),
        blamed,
    }
}

fn picture(image: &Subject) -> Option<(Format, [u32; 2])> {
    let (SubjectKind::Image { format, extent, .. } | SubjectKind::SwapchainImage { format, extent }) = image.kind
    else {
        return None;
    };
    Some((format, [extent.width, extent.height]))
}

fn bytes(traffic_items: impl Iterator<Item = TrafficItem>) -> u64 {
    traffic_items.fold(0, |sum, traffic_item| sum.saturating_add(traffic_item.bytes))
}
