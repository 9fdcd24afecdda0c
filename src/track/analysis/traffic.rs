//! The memory traffic of each frame, and which frame is the steady one.

use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::{FrameShape, PassRun, RunLength, WorkIdentity};
use crate::model::TransferKind;
use crate::track::frames::{Frames, RecentFrames};
use crate::track::objects::Subject;

/// The most passes, transfers and image accesses that are kept of one frame.
const MAX_IN_FRAME: usize = 4096;
/// Once this many frames have followed the latest one that loaded something, the steady frame is one of those.
const FRAMES_AFTER_LOADING: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Load,
    Store,
    /// Either side of a copy or a blit.
    Copy,
}

/// Bytes that go between the GPU and memory once a frame. Two findings that blame the same bytes have the same `id`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TrafficItem {
    /// The pass or transfer that moves them.
    pub identity: WorkIdentity,
    pub id: WorkIdentity,
    pub direction: Direction,
    pub bytes: u64,
    /// The size of the whole load, store or copy, of which `bytes` may be a part.
    pub whole_bytes: u64,
}

impl TrafficItem {
    pub(crate) fn new(identity: WorkIdentity, id: WorkIdentity, direction: Direction, bytes: u64) -> Self {
        Self { identity, id, direction, bytes, whole_bytes: bytes }
    }

    /// The same traffic, cut down to `part` out of `whole`.
    pub fn scaled(self, part: u64, whole: u64) -> Self {
        Self { bytes: (u128::from(self.bytes) * u128::from(part) / u128::from(whole.max(1))) as u64, ..self }
    }
}

/// A use of an image other than as an attachment.
#[derive(Clone, Debug)]
pub struct ImageAccess {
    pub by: AccessKind,
    pub image: Arc<Subject>,
    pub may_write: bool,
    pub traffic_item: Option<TrafficItem>,
    /// The size of what shaders can read of a render target.
    pub shader_read_bytes: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AccessKind {
    /// The shaders of the pass that is open.
    Pass,
    Dispatch,
    Transfer(TransferKind),
    /// A present, with the id of the swapchain's subject.
    Present(u64),
}

#[derive(Clone, Debug, Default)]
pub struct FrameWork {
    pub passes: Vec<Arc<PassRun>>,
    pub transfers: Vec<TrafficItem>,
    /// The accesses in order, each with the number of passes that had ended before it.
    pub touches: Vec<(usize, ImageAccess)>,
}

#[derive(Default)]
pub(crate) struct Traffic {
    current: FrameWork,
    /// The judged frames, oldest first.
    recent: VecDeque<EndedFrame>,
}

struct EndedFrame {
    shape: FrameShape,
    /// Equal for two frames with the same passes and transfers, and about as many draws.
    signature: u64,
    is_loading: bool,
    /// The work of the latest frame that has this signature.
    work: Arc<FrameWork>,
}

impl Traffic {
    /// The number of passes that have ended so far in this frame.
    pub fn passes(&self) -> usize {
        self.current.passes.len()
    }

    pub fn add_pass(&mut self, run: Arc<PassRun>) {
        if self.current.passes.len() < MAX_IN_FRAME {
            self.current.passes.push(run);
        }
    }

    pub fn add_transfer(&mut self, traffic_item: TrafficItem) {
        let transfers = &mut self.current.transfers;
        if let Some(last) = transfers.last_mut().filter(|last| is_anonymous(last) && is_anonymous(&traffic_item)) {
            last.bytes = last.bytes.saturating_add(traffic_item.bytes);
        } else if transfers.len() < MAX_IN_FRAME {
            transfers.push(traffic_item);
        }
    }

    pub fn add_access(&mut self, touch: ImageAccess) {
        if self.current.touches.len() < MAX_IN_FRAME {
            self.current.touches.push((self.passes(), touch));
        }
    }

    /// Returns a blind spot if the frame was not kept whole.
    pub fn end_frame(&mut self, frames: &Frames) -> Option<String> {
        let work = Arc::new(std::mem::take(&mut self.current));
        if !frames.is_judged() {
            return None;
        }
        let passes: Vec<_> = work.passes.iter().map(|run| (run.identity, run.area, run.layers)).collect();
        let shape = FrameShape { passes: FxBuildHasher.hash_one(&passes), has_passes: !passes.is_empty() };
        let draws: u64 = work.passes.iter().map(|run| run.draws()).sum();
        let signature =
            FxBuildHasher.hash_one((shape.passes, &work.transfers, work.touches.len(), draws.checked_ilog2()));
        for earlier in self.recent.iter_mut().filter(|earlier| earlier.signature == signature) {
            earlier.work = Arc::clone(&work);
        }
        if self.recent.len() as u64 == RecentFrames::WINDOW {
            self.recent.pop_front();
        }
        let is_cut_off = work.passes.len().max(work.transfers.len()) >= MAX_IN_FRAME;
        self.recent.push_back(EndedFrame { shape, signature, is_loading: frames.is_loading(), work });
        is_cut_off.then(|| format!("Only the first {MAX_IN_FRAME} passes and transfers of a frame are in its traffic."))
    }

    /// What came before the numbering restarted was loading, not frames.
    pub fn forget_frames(&mut self) {
        self.recent.clear();
    }

    /// How the run so far compares with the `recurring_frames` that most rules wait for.
    pub fn run_length(&self, frames: &Frames, recurring_frames: u64) -> RunLength {
        let shapes: Vec<_> = self.recent.iter().map(|frame| frame.shape).collect();
        RunLength::new(&shapes, frames.judged_before(frames.number), frames.is_looping, recurring_frames)
    }

    /// Of the recent frames that have a pass and come after loading: the commonest, and the latest among equals.
    pub fn steady_frame(&self) -> Arc<FrameWork> {
        let after_loading = self.recent.iter().rposition(|frame| frame.is_loading).map_or(0, |index| index + 1);
        let rendered_since = self.recent.range(after_loading..).filter(|frame| frame.shape.has_passes).count();
        let candidates = self.recent.range(if rendered_since >= FRAMES_AFTER_LOADING { after_loading } else { 0 }..);
        let steady = candidates.max_by_key(|frame| {
            let same_passes = self.recent.iter().filter(|other| other.shape == frame.shape).count();
            let same_work = self.recent.iter().filter(|other| other.signature == frame.signature).count();
            (frame.shape.has_passes, same_passes, !frame.is_loading, same_work)
        });
        steady.map_or_else(|| Arc::new(self.current.clone()), |frame| Arc::clone(&frame.work))
    }
}

/// A copy that no finding can blame.
fn is_anonymous(traffic_item: &TrafficItem) -> bool {
    traffic_item.identity == WorkIdentity::default()
}
