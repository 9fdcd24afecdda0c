//! Whether a read is of any use. One by a transfer is only if something needs that transfer's own result.

use ash::vk::ImageAspectFlags as Aspects;

use super::{Contents, ContentsUpdate};
use crate::track::analysis::{Event, EventContext, WorkIdentity};

/// A write that more transfers than this read, or a transfer that reads more writes, is taken to be needed.
const MAX_EDGES: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Need {
    Always,
    /// It is a load, and the pass draws over all that it loaded, or does nothing with it.
    Never,
    /// It is a load of nothing but a clear, which the pass could have done itself.
    OnlyClear,
    /// It is this transfer's read of its source.
    IfNeeded(WorkIdentity),
}

/// One aspect of what an attachment's store or a transfer writes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Producer {
    pub identity: WorkIdentity,
    pub aspect: Aspects,
}

impl Contents {
    fn consumers_mut(&mut self, producer: WorkIdentity) -> Option<&mut Vec<WorkIdentity>> {
        match self.histories.get_mut(&producer) {
            Some(history) => Some(&mut history.consumers),
            None => self.transfers.get_mut(&producer).map(|transfer| &mut transfer.consumers),
        }
    }

    /// Returns false if the producer has to be taken to be needed.
    fn add_edge(&mut self, producer: Producer, consumer: WorkIdentity) -> bool {
        let Some(transfer) = self.transfers.get_mut(&consumer).filter(|transfer| !transfer.is_needed) else {
            return false;
        };
        if transfer.producers.contains(&producer) {
            return true;
        }
        transfer.producers.push(producer);
        let has_room = transfer.producers.len() <= MAX_EDGES;
        transfer.producers.truncate(MAX_EDGES);
        let consumers = self.consumers_mut(producer.identity).filter(|it| has_room && it.len() < MAX_EDGES);
        consumers.map(|consumers| consumers.push(consumer)).is_some()
    }

    fn are_all_unused(&self, transfers: &[WorkIdentity]) -> bool {
        transfers.iter().all(|identity| self.transfers.get(identity).is_some_and(|transfer| transfer.is_unused))
    }

    /// Works out whether all that has read an attachment's store did so in vain.
    pub(super) fn review_consumers_of_store(&mut self, identity: WorkIdentity) {
        let are_unused = self.histories.get(&identity).is_some_and(|history| self.are_all_unused(&history.consumers));
        if let Some(history) = self.histories.get_mut(&identity) {
            history.usage.has_only_unused_consumers = are_unused;
        }
    }

    /// These transfers' results have been overwritten. Each is unused if nothing but unused transfers has read it.
    pub(super) fn review_overwritten(&mut self, transfers: &[(WorkIdentity, u64)]) {
        // A consumer is mostly overwritten after its producer, so going backwards settles a whole chain at once.
        for (identity, _) in transfers.iter().rev().chain(transfers) {
            let is_unused = |it: &super::TransferHistory| !it.is_needed && self.are_all_unused(&it.consumers);
            let is_unused = self.transfers.get(identity).is_some_and(is_unused);
            if let Some(transfer) = self.transfers.get_mut(identity) {
                transfer.is_unused = is_unused;
            }
        }
    }
}

impl ContentsUpdate<'_> {
    pub(super) fn note_need(&mut self, producer: Producer, need: Need) {
        match need {
            Need::Never | Need::OnlyClear => {}
            Need::IfNeeded(consumer) if self.contents.add_edge(producer, consumer) => {}
            Need::Always | Need::IfNeeded(_) => self.mark_needed(producer),
        }
    }

    /// Marks a producer as needed, and with a transfer all that it has read.
    fn mark_needed(&mut self, producer: Producer) {
        let evidence = EventContext { counts: false, ..EventContext::new(self.frames, None) };
        let mut waiting: smallvec::SmallVec<[Producer; 4]> = smallvec::smallvec![producer];
        while let Some(Producer { identity, aspect }) = waiting.pop() {
            if let Some(history) = self.contents.histories.get_mut(&identity) {
                if !history.usage.needed.contains(aspect) {
                    history.usage.needed |= aspect;
                    self.observer.observe(Event::Attachment(history), evidence);
                    self.observer.observe(Event::StoreGone(history), evidence);
                }
            } else if let Some(transfer) = self.contents.transfers.get_mut(&identity).filter(|it| !it.is_needed) {
                (transfer.is_needed, transfer.is_unused) = (true, false);
                waiting.extend(std::mem::take(&mut transfer.producers));
                self.observer.observe(Event::TransferGone(transfer), evidence);
            }
        }
    }
}
