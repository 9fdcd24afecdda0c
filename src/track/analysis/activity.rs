//! What the commands of one subpass did.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::PassRun;
use crate::model::Slots;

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
        let Some(first) = self.pass.first_use(attachment) else { return false };
        let slot =
            self.pass.subpasses[first].colors.iter().position(|it| it.is_some_and(|it| it.attachment == attachment));
        let is_filled =
            |(slot, activity): (usize, &SubpassActivity)| activity.filled_first.intersects(Slots::color(slot as u32));
        // Without multiview such a draw reaches one layer.
        (self.layers == 1 || self.pass.is_multiview()) && slot.zip(self.activity.get(first)).is_some_and(is_filled)
    }
}

impl SubpassActivity {
    #[inline(always)]
    pub(crate) fn sign(&mut self, program: usize, arguments: [u32; 3]) {
        self.signature = FxBuildHasher.hash_one((self.signature, program, arguments[0], arguments[1], arguments[2]));
    }
}
