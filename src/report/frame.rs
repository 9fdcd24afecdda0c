//! The report's account of one steady frame: its passes and its traffic.

use std::sync::Arc;

use ash::vk::ImageAspectFlags as Aspects;
use rustc_hash::FxHashSet;

use super::format::{Attachment, Pass, Traffic};
use super::{Finding, Level};
use crate::gpu::{Targets, TileLayout};
use crate::track::{Direction, FrameWork, Movement, PassRun, Shape};

pub fn traffic(frame: &FrameWork, findings: &[Arc<Finding>]) -> Traffic {
    let asked_for = frame
        .passes
        .iter()
        .flat_map(|run| run.all_movements(Direction::Load).chain(run.all_movements(Direction::Store)));
    let mut movements: Vec<_> = asked_for.chain(frame.transfers.iter().copied()).collect();
    let sites: FxHashSet<_> = frame.passes.iter().map(|run| run.site).collect();
    let mut known: FxHashSet<_> = movements.iter().map(|movement| movement.id).collect();

    let warnings = findings.iter().filter(|finding| finding.level >= Level::Warning);
    let blamed: Vec<_> = warnings.flat_map(|finding| &finding.wasted).collect();
    // What unmerged subpasses send through memory is traffic that no operation asks for.
    movements
        .extend(blamed.iter().copied().filter(|movement| sites.contains(&movement.site) && known.insert(movement.id)));
    let blamed: FxHashSet<_> = blamed.iter().map(|movement| movement.id).collect();

    let going = |direction| bytes(movements.iter().copied().filter(|movement| movement.direction == direction));
    Traffic {
        load_bytes_per_frame: going(Direction::Load),
        store_bytes_per_frame: going(Direction::Store),
        copy_bytes_per_frame: going(Direction::Copy),
        wasted_bytes_per_frame: bytes(movements.iter().copied().filter(|movement| blamed.contains(&movement.id))),
    }
}

/// The size of the last pass that stores a swapchain image, else colour, else anything.
pub fn output_pixels(frame: &FrameWork) -> Option<u64> {
    let rank = |run: &PassRun| {
        let stored = run.targets.iter().enumerate().filter(|&(index, _)| run.pass.stored(index) == Aspects::COLOR);
        stored.map(|(_, target)| matches!(target.subject.shape, Shape::SwapchainImage { .. })).max()
    };
    frame.passes.iter().max_by_key(|run| rank(run)).map(|run| run.pixels())
}

pub fn pass(run: &PassRun, targets: Targets) -> Pass {
    let layout = TileLayout::of(&run.pass);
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
        attachments: (0..run.targets.len()).map(|index| attachment(run, index)).collect(),
        load_bytes: bytes(run.all_movements(Direction::Load)),
        store_bytes: bytes(run.all_movements(Direction::Store)),
        bins: bins.collect(),
    }
}

fn attachment(run: &PassRun, index: usize) -> Attachment {
    let (attachment, image) = (&run.pass.attachments[index], &run.targets[index].subject);
    let operations = |is_stencil: bool| {
        let found = attachment.aspects().find(|(aspect, _)| (*aspect == Aspects::STENCIL) == is_stencil);
        found.map(|(_, it)| (format!("{:?}", it.load).replace("_KHR", ""), format!("{:?}", it.store))).unzip()
    };
    let ((load_op, store_op), (stencil_load_op, stencil_store_op)) = (operations(false), operations(true));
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
        load_bytes: bytes(run.movements(index, Direction::Load, !Aspects::empty())),
        store_bytes: bytes(run.movements(index, Direction::Store, !Aspects::empty())),
    }
}

fn bytes(movements: impl Iterator<Item = Movement>) -> u64 {
    movements.fold(0, |sum, movement| sum.saturating_add(movement.bytes))
}
