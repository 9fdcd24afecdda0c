//! Frames that look wasteful and are not. The twin is the real test, and the hit proves that the rule could have fired.

mod hidden;
mod parts;
mod readers;
mod submits;
mod timing;

use tilelint_kit::Gpu;

use super::stage::{IMAGE, pair};
use crate::pair::{OLDEST_AND_NEWEST, Pair, Side};

pub fn pairs() -> Vec<Pair> {
    [hidden::pairs(), parts::pairs(), readers::pairs(), submits::pairs(), timing::pairs()].concat()
}

/// In the hit, one whole store of "target" goes unread.
fn unread(reason: &'static str, scene: impl Fn(&Gpu, Side) + Send + Sync + 'static) -> Pair {
    pair("store-never-read", reason, scene).apis(OLDEST_AND_NEWEST).about("target").wastes(IMAGE)
}
