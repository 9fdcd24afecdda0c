//! The memory traffic of each frame, and which frame is the steady one.

use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::{PassRun, RecentFrames, Site, Subject};
use crate::model::TransferKind;

/// The most passes, transfers and touches that are kept of one frame.
const MAX_IN_FRAME: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Load,
    Store,
    /// Either side of a copy or a blit.
    Copy,
}

/// Bytes that go between the GPU and memory once a frame. Two findings that blame the same bytes have the same `id`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Movement {
    /// The pass or transfer that moves them.
    pub site: Site,
    pub id: Site,
    pub direction: Direction,
    pub bytes: u64,
}

/// A use of an image other than as an attachment.
#[derive(Clone, Debug)]
pub struct Touch {
    pub by: Toucher,
    pub image: Arc<Subject>,
    pub may_write: bool,
    pub movement: Option<Movement>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Toucher {
    /// The shaders of the pass that is open.
    Pass,
    Dispatch,
    Transfer(TransferKind),
    /// With the id of the swapchain's subject.
    Present(u64),
}

#[derive(Clone, Debug, Default)]
pub struct FrameWork {
    pub passes: Vec<Arc<PassRun>>,
    pub transfers: Vec<Movement>,
    /// In order, each with the number of passes that had ended before it.
    pub touches: Vec<(usize, Touch)>,
}

#[derive(Default)]
pub(super) struct Traffic {
    current: FrameWork,
    /// Oldest first, each with a hash of what it did. Like frames share their memory.
    recent: VecDeque<(u64, Arc<FrameWork>)>,
}

impl Traffic {
    /// So far in this frame.
    pub fn passes(&self) -> usize {
        self.current.passes.len()
    }

    pub fn add_pass(&mut self, run: Arc<PassRun>) {
        if self.current.passes.len() < MAX_IN_FRAME {
            self.current.passes.push(run);
        }
    }

    pub fn add_transfer(&mut self, movement: Movement) {
        let transfers = &mut self.current.transfers;
        if let Some(last) = transfers.last_mut().filter(|last| is_anonymous(last) && is_anonymous(&movement)) {
            last.bytes = last.bytes.saturating_add(movement.bytes);
        } else if transfers.len() < MAX_IN_FRAME {
            transfers.push(movement);
        }
    }

    pub fn add_touch(&mut self, touch: Touch) {
        if self.current.touches.len() < MAX_IN_FRAME {
            self.current.touches.push((self.passes(), touch));
        }
    }

    pub fn end_frame(&mut self, is_judged: bool) {
        let work = std::mem::take(&mut self.current);
        if !is_judged {
            return;
        }
        let passes: Vec<_> = work.passes.iter().map(|run| (run.site, run.area, run.layers)).collect();
        let signature = FxBuildHasher.hash_one((passes, &work.transfers));
        let like = self.recent.iter().rfind(|(other, _)| *other == signature).map(|(_, like)| Arc::clone(like));
        // The first of its kind may have had no earlier frame's images to read.
        let like = like.filter(|like| like.touches.len() >= work.touches.len());
        if self.recent.len() as u64 == RecentFrames::WINDOW {
            self.recent.pop_front();
        }
        self.recent.push_back((signature, like.unwrap_or_else(|| Arc::new(work))));
    }

    /// What came before the first present was loading, not frames.
    pub fn forget_frames(&mut self) {
        self.recent.clear();
    }

    /// The commonest of the recent frames that have a pass, and the latest among equals.
    pub fn steady_frame(&self) -> Arc<FrameWork> {
        let likes = |signature: u64| self.recent.iter().filter(|(other, _)| *other == signature).count();
        let steady = self.recent.iter().max_by_key(|(signature, work)| (!work.passes.is_empty(), likes(*signature)));
        steady.map_or_else(|| Arc::new(self.current.clone()), |(_, work)| Arc::clone(work))
    }
}

/// A copy that no finding can blame.
fn is_anonymous(movement: &Movement) -> bool {
    movement.site == Site::default()
}
