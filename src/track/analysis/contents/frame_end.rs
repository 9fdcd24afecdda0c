//! What is known of loads, stores and transfers only once their frame has ended.

use std::sync::Arc;

use ash::vk::ImageAspectFlags as Aspects;
use rustc_hash::FxHashMap;

use super::attachment_history::Joining;
use super::{AttachmentHistory, Contents, ContentsUpdate, Need, Producer, TransferHistory};
use crate::track::analysis::{Event, EventContext, Moves, Observer, PassRun, TrafficItem, WorkIdentity};
use crate::track::frames::Frames;
use crate::track::objects::Labels;

/// A pass loads nothing but what one clear or one transfer wrote, and nothing else has used that before.
pub struct Load<'a> {
    pub history: &'a AttachmentHistory,
    pub source: Source<'a>,
    /// No other pass has loaded a part of it before.
    pub is_first: bool,
    /// The pass loads all that was written.
    pub covers_write: bool,
}

#[derive(Clone, Copy)]
pub enum Source<'a> {
    /// A pass that does nothing but clear.
    Store(&'a AttachmentHistory),
    Transfer(&'a TransferHistory),
}

pub(super) struct PendingLoad {
    /// The identities of the two histories.
    pub loader: WorkIdentity,
    pub source: WorkIdentity,
    pub labels: Arc<Labels>,
    pub is_clear: bool,
    pub is_first: bool,
    pub covers_write: bool,
}

/// An attachment that would stay on tile if two passes were one.
pub(crate) struct Joined<'a> {
    pub earlier: &'a PassRun,
    pub stored: usize,
    pub later: &'a PassRun,
    pub kind: JoinKind,
}

pub(crate) enum JoinKind {
    Loaded { loaded: usize, is_split: bool },
    OwnPixel(Moves),
}

impl Contents {
    /// Tells the attachments of a frame's passes whether they could stay on tile. If the frame `is_uncertain`, those
    /// that could in an earlier frame keep that.
    pub fn note_joins<'a>(
        &mut self,
        passes: impl Iterator<Item = &'a Arc<PassRun>>,
        joined: &[Joined],
        is_uncertain: bool,
        frames: &Frames,
        observer: &mut dyn Observer,
    ) {
        let mut now: FxHashMap<WorkIdentity, Joining> = FxHashMap::default();
        for Joined { earlier, stored, later, kind } in joined {
            let store = earlier.identity.part(stored);
            match *kind {
                JoinKind::Loaded { loaded, is_split } => {
                    // If the later pass only stores what it loaded, that store is the one to go, and this one is needed
                    // if that one was.
                    let passes_on = |it: &AttachmentHistory| it.only_passes_on() && !it.usage.needed.is_empty();
                    let is_passed_on = self.history(later, loaded).is_some_and(passes_on);
                    let replaced = if is_passed_on { Aspects::empty() } else { later.replaced(loaded) };
                    let store = now.entry(store).or_default();
                    *(if is_split { &mut store.split_store } else { &mut store.shared_store }) |= replaced;
                    let load = now.entry(later.identity.part(loaded)).or_default();
                    *(if is_split { &mut load.is_split_load } else { &mut load.is_shared_load }) = true;
                }
                JoinKind::OwnPixel(ref moves) => {
                    now.entry(store).or_default().could_be_input = true;
                    if let Some(history) = self.histories.get_mut(&store) {
                        history.local_reader = Some((Arc::clone(&later.subject), moves.clone()));
                    }
                }
            }
        }
        let evidence = EventContext { counts: false, ..EventContext::new(frames, None) };
        for identity in passes.flat_map(|run| (0..run.targets.len()).map(|index| run.identity.part(index))) {
            let joining = now.get(&identity).copied();
            let Some(history) = self.histories.get_mut(&identity).filter(|_| joining.is_some() || !is_uncertain) else {
                continue;
            };
            let joining = joining.unwrap_or_default();
            if std::mem::replace(&mut history.usage.joining, joining) != joining {
                observer.observe(Event::Attachment(history), evidence);
                observer.observe(Event::StoreGone(history), evidence);
            }
        }
    }

    /// The traffic of these passes and transfers that the same picture does not need.
    pub fn avoidable(&self, passes: &[Arc<PassRun>], transfers: &[TrafficItem]) -> Vec<TrafficItem> {
        let mut avoidable = Vec::new();
        for run in passes {
            let histories = (0..run.targets.len()).filter_map(|index| self.history(run, index));
            avoidable.extend(histories.flat_map(AttachmentHistory::avoidable));
        }
        let is_avoidable = |item: &&TrafficItem| self.transfers.get(&item.identity).is_some_and(|it| it.is_unused);
        avoidable.extend(transfers.iter().filter(is_avoidable));
        avoidable
    }
}

impl ContentsUpdate<'_> {
    pub fn end_frame(&mut self) {
        self.contents.ordinals.reset();
        self.emit_pending();
    }

    pub fn emit_pending(&mut self) {
        for load in std::mem::take(&mut self.contents.pending_loads) {
            self.note_clear(&load);
            let Contents { histories, transfers, .. } = &*self.contents;
            let store = histories.get(&load.source).map(Source::Store);
            let source = store.or_else(|| transfers.get(&load.source).map(Source::Transfer));
            if let (Some(history), Some(source)) = (histories.get(&load.loader), source) {
                let event = Load { history, source, is_first: load.is_first, covers_write: load.covers_write };
                self.observer.observe(Event::Load(&event), EventContext::new(self.frames, Some(&load.labels)));
            }
        }
        let overwritten = std::mem::take(&mut self.contents.overwritten_transfers);
        self.contents.review_overwritten(&overwritten);
        for (identity, tick) in overwritten {
            if let Some(transfer) = self.contents.transfers.get(&identity) {
                let context = EventContext::about_frame(self.frames, tick, Some(&transfer.labels));
                self.observer.observe(Event::TransferGone(transfer), context);
            }
        }
    }

    /// Tells both sides whether the separate clear could go, which it can if only such loads read it.
    fn note_clear(&mut self, load: &PendingLoad) {
        if !load.is_clear {
            return;
        }
        // A pass that loads more than a clear in other frames has to go on loading.
        if let Some(loader) = self.contents.histories.get(&load.loader).filter(|it| !it.usage.loads_only_clear) {
            return self.note_need(Producer { identity: load.source, aspect: loader.loaded() }, Need::Always);
        }
        let Contents { histories, transfers, .. } = self.contents;
        let is_needed = match histories.get_mut(&load.source) {
            Some(empty_pass) => {
                empty_pass.usage.is_only_clear = true;
                !empty_pass.usage.needed.is_empty() || !empty_pass.consumers.is_empty()
            }
            None => transfers.get_mut(&load.source).is_none_or(|clear| {
                clear.was_loaded_as_clear = true;
                clear.is_needed || !clear.consumers.is_empty()
            }),
        };
        if let Some(loader) = histories.get_mut(&load.loader) {
            loader.usage.clear_must_stay |= is_needed;
        }
    }
}
