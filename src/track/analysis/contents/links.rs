//! What a pass takes from earlier passes of its frame that it could share a tile with.

use std::sync::Arc;

use ash::vk::{self, AttachmentLoadOp as LoadOp};
use smallvec::SmallVec;

use super::passes::places;
use super::{ContentsUpdate, ImageRegion, Origin};
use crate::model::AttachmentRef;
use crate::track::analysis::graph::{Link, PassLinks};
use crate::track::analysis::{PassRun, ShaderRead};
use crate::track::objects::View;

/// At 64 bytes of varyings each, this is about half of the 180 MB of geometry that one pass may have on older Malis.
const NEAR_GEOMETRY_LIMIT: u64 = 1_500_000;

impl ContentsUpdate<'_> {
    /// The pass of this frame, and its attachment, that stored all of `place` and has the shape of `later`.
    pub(super) fn producer(&mut self, place: ImageRegion, later: &PassRun) -> Option<(Arc<PassRun>, usize)> {
        let id = self.sole_write(place)?;
        let write = &self.contents.writes[id];
        let Origin::Store(earlier, index) = &write.origin else { return None };
        let fits = write.tick == self.frames.tick && earlier.has_shape_of(later) && !clears_shared(earlier, later);
        if !fits || earlier.draws() == 0 || later.draws() == 0 {
            return None;
        }
        self.contents.pass_began_at = self.contents.pass_began_at.min(write.resolvable_since.unwrap_or(u64::MAX));
        Some((Arc::clone(earlier), *index))
    }

    /// The link for a read that could be one of an input attachment.
    pub(super) fn link_of_read(&mut self, read: &ShaderRead, run: &PassRun) -> Option<Link> {
        let place = ImageRegion { image: read.view.image, range: read.view.range, area: None };
        let (earlier, stored) = self.producer(place, run).filter(|_| read.at_own_pixel)?;
        // An input attachment would hold other texels than these: turned ones, or samples not yet resolved.
        let is_same_texel = !run.is_transformed() && !earlier.pass.renders_multisampled_to_single_sampled();
        is_same_texel.then_some(Link { producer: earlier.node, stored, loaded: None })
    }

    pub(super) fn add_links_of_loads(&mut self, run: &PassRun, links: &mut PassLinks) {
        links.depth = run.pass.subpasses.last().and_then(|last| last.depth_stencil).map(|depth| {
            let View { image, range, .. } = run.targets[depth.attachment].view;
            ((image, range), starts_afresh(run, depth.attachment))
        });
        let mut latest: Option<Arc<PassRun>> = None;
        for index in 0..run.targets.len() {
            let Some(&place) = places(run, index, run.pass.loaded(index)).first() else { continue };
            let Some((earlier, stored)) = self.producer(place, run) else { continue };
            if earlier.targets[stored].view != run.targets[index].view {
                continue;
            }
            if self.images.get(place.image).is_none_or(|image| image.hides_reads().is_some()) {
                links.refusal = Some("what the earlier pass stores may be read in a way that tilelint cannot see");
            }
            links.links.push(Link { producer: earlier.node, stored, loaded: Some(index) });
            latest = latest.into_iter().chain([earlier]).max_by_key(|earlier| earlier.node);
        }
        let Some(earlier) = latest else { return };
        let vertices: u64 =
            earlier.activity.iter().chain(&run.activity).map(|it| it.vertices.min(u32::MAX.into())).sum();
        if vertices >= NEAR_GEOMETRY_LIMIT {
            links.refusal = Some("one pass would be near the limit on geometry of Mali before the G77");
        }
        links.continues = goes_on(&earlier, run).then_some(earlier.node);
    }
}

/// Whether `later` starts afresh on something that `earlier` has as an attachment too.
fn clears_shared(earlier: &PassRun, later: &PassRun) -> bool {
    let mut drawn_to = later.pass.subpasses.iter().flat_map(|subpass| subpass.drawn_to());
    drawn_to.any(|index| {
        earlier.targets.iter().any(|other| other.view == later.targets[index].view) && starts_afresh(later, index)
    })
}

fn starts_afresh(run: &PassRun, index: usize) -> bool {
    let cleared = run.pass.attachments[index].with_load(LoadOp::CLEAR) | run.targets[index].cleared_first;
    !cleared.is_empty() || run.pass.loaded(index) == vk::ImageAspectFlags::empty()
}

/// Whether the draws of `later` could simply follow those of the last subpass of `earlier`.
fn goes_on(earlier: &PassRun, later: &PassRun) -> bool {
    let (Some(last), [only]) = (earlier.pass.subpasses.last(), &later.pass.subpasses[..]) else { return false };
    let views = |run: &PassRun, references: &[Option<AttachmentRef>]| -> SmallVec<[View; 4]> {
        references.iter().flatten().map(|reference| run.targets[reference.attachment].view).collect()
    };
    let colors = views(later, &only.colors);
    let depths = [views(earlier, &[last.depth_stencil]), views(later, &[only.depth_stencil])];
    let has_same_depth = depths[0] == depths[1] || !colors.is_empty() && depths.iter().any(SmallVec::is_empty);
    // A resolve would move behind the later pass's draws, which is harmless only if that pass repeats it.
    let repeats_resolves = last.resolutions().all(|(_, target)| {
        only.resolutions()
            .any(|(_, again)| later.targets[again.attachment].view == earlier.targets[target.attachment].view)
    });
    views(earlier, &last.colors) == colors && has_same_depth && repeats_resolves
}
