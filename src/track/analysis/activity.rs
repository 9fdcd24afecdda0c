//! What the commands of one subpass did.

use std::hash::BuildHasher;

use ash::vk::{self, ImageAspectFlags as Aspects};
use rustc_hash::FxBuildHasher;

use super::PassRun;
use crate::model::{self, Slots};

#[derive(Clone, Copy, Debug, Default)]
pub struct SubpassActivity {
    pub draws: u64,
    /// Those whose number of vertices is in the command: neither indirect draws nor mesh draws.
    pub direct_draws: u64,
    /// The vertices of the direct draws, summed over all instances.
    pub vertices: u64,
    /// A shader may have written to a buffer or a storage image.
    pub has_side_effects: bool,
    /// The attachments that the subpass's draws and clears may have written.
    pub written: Slots,
    /// The attachments that its draws and clears may have read or written, not counting input attachments.
    pub touched: Slots,
    /// The attachments that one draw replaced all over the render area, before anything could use what they held.
    pub(crate) overwritten: Slots,
    /// A shader may have read attachments at its own pixel without naming them.
    pub(crate) reads_tile: bool,
    /// The bounding box of all that its draws and clears can reach, if there are any.
    pub(crate) drawn_area: Option<vk::Rect2D>,
    /// The colours that its first draw set to a constant all over the render area.
    pub filled_first: Slots,
    /// Its first draw replaced colours with one texture, stretched over the render area.
    pub(crate) blits_first: bool,
    /// The draws inside per-tile blocks that are not indirect.
    pub direct_per_tile_draws: u64,
    /// A hash that is equal for two sequences of draws with the same shaders and arguments.
    pub(crate) signature: u64,
    /// Shader locations or input indices were given to other attachments than their own.
    pub(crate) is_remapped: bool,
}

impl PassRun {
    /// Whether the first draw of the first subpass that uses an attachment gave all of it a constant colour.
    pub(crate) fn is_filled_first(&self, attachment: usize) -> bool {
        !self.covered(attachment, |activity| activity.filled_first).is_empty()
    }

    /// The aspects of an attachment that a draw replaced before their old contents could matter.
    pub(crate) fn overwritten(&self, attachment: usize) -> Aspects {
        let subpass = self.pass.first_use(attachment).map(|first| &self.pass.subpasses[first]);
        let is_input = subpass.is_some_and(|subpass| subpass.read_as_input().any(|input| input == attachment));
        if is_input || self.reads_locally {
            return Aspects::empty();
        }
        self.covered(attachment, |activity| activity.overwritten) | self.resolved_over(attachment)
    }

    /// The aspects of an attachment whose only use is to be written by a fixed-function resolve.
    fn resolved_over(&self, attachment: usize) -> Aspects {
        let mut users = self.pass.subpasses.iter().filter(|subpass| subpass.uses(attachment));
        let (Some(subpass), None) = (users.next(), users.next()) else { return Aspects::empty() };
        let is_custom = self.has_begun_resolve || subpass.resolves_in_shader || subpass.has_null_color;
        let mut targets = subpass.resolutions().map(|(_, target)| target).filter(|_| !is_custom);
        targets.find(|target| target.attachment == attachment).map_or(Aspects::empty(), |target| target.aspects)
    }

    /// The aspects of an attachment that are among some slots of the first subpass that uses it.
    fn covered(&self, attachment: usize, slots_of: fn(&SubpassActivity) -> Slots) -> Aspects {
        let first = self.pass.first_use(attachment);
        // Without multiview, such a draw reaches only one layer.
        let Some(first) = first.filter(|_| self.layers == 1 || self.pass.is_multiview()) else {
            return Aspects::empty();
        };
        let (subpass, slots) = (&self.pass.subpasses[first], self.activity.get(first).map_or(Slots::empty(), slots_of));
        let mut users = self.pass.subpasses.iter().filter(|subpass| subpass.uses(attachment));
        if users.any(|later| later.view_mask != subpass.view_mask) {
            return Aspects::empty();
        }
        let slot = subpass.colors.iter().position(|it| it.is_some_and(|it| it.attachment == attachment));
        match (slot, subpass.depth_stencil) {
            (Some(slot), _) if slots.intersects(Slots::color(slot as u32)) => Aspects::COLOR,
            (None, Some(depth)) if depth.attachment == attachment => slots.depth_stencil() & depth.aspects,
            _ => Aspects::empty(),
        }
    }

    /// The smallest render area with which it would leave the same picture.
    pub fn needed_area(&self) -> vk::Rect2D {
        let writes_outside_draws = |index: usize| {
            let cleared = self.pass.attachments[index].with_load(vk::AttachmentLoadOp::CLEAR);
            let stored = self.pass.stored(index);
            stored.intersects(cleared) || !stored.is_empty() && self.pass.is_resolve_target(index)
        };
        // Each view may have a viewport of its own, and the others move or rescale what is drawn.
        let is_mapped = self.pass.is_multiview() || self.is_transformed() || self.pass.density_map.is_some();
        if is_mapped || self.has_per_tile_block || (0..self.targets.len()).any(writes_outside_draws) {
            return self.area;
        }
        self.activity.iter().filter_map(|activity| activity.drawn_area).reduce(model::bounding_box).unwrap_or(self.area)
    }
}

impl SubpassActivity {
    pub(crate) fn draw_within(&mut self, area: Option<vk::Rect2D>) {
        self.drawn_area = [self.drawn_area, area].into_iter().flatten().reduce(model::bounding_box);
    }

    #[inline(always)]
    pub(crate) fn sign(&mut self, program: usize, arguments: [u32; 3]) {
        self.signature = FxBuildHasher.hash_one((self.signature, program, arguments[0], arguments[1], arguments[2]));
    }
}
