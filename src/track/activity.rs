//! What the commands of one subpass did.

use crate::model::Slots;

#[derive(Clone, Copy, Debug, Default)]
pub struct Activity {
    pub draws: u64,
    /// Those whose arguments are in the command, not in a buffer.
    pub direct_draws: u64,
    /// Of the direct draws, over all instances.
    pub vertices: u64,
    /// A shader may have written to a buffer or a storage image.
    pub has_side_effects: bool,
    /// What its draws and clears may have written.
    pub written: Slots,
    /// What they may have read or written, input attachments aside.
    pub touched: Slots,
}
