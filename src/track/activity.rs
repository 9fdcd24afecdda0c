//! What the commands of one subpass did.

use crate::model::Slots;

#[derive(Clone, Copy, Debug, Default)]
pub struct Activity {
    pub draws: u64,
    /// What its draws and clears may have written.
    pub written: Slots,
    /// What they may have read or written, input attachments aside.
    pub touched: Slots,
}
