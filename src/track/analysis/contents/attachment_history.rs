//! One attachment of one pass, over all the frames in which that pass has run.

use std::hash::BuildHasher;
use std::sync::Arc;

use ash::vk::{self, ImageAspectFlags as Aspects};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::Read;
use crate::model::{self, Attachment, ImageInfo};
use crate::track::analysis::{Moves, PassRun, WorkIdentity};
use crate::track::objects::{Subject, Uses};

/// A run of another size replaces the typical one once it has come this much more often.
const MAX_VOTES: u8 = 8;
/// For this many runs, enough to go round a ring, a pass may still be loading what start-up left in its images.
const START_UP_RUNS: u8 = 8;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Readers: u8 {
        const LOAD = 1;
        const SHADER = 1 << 1;
        /// A fragment shader at its own pixel, in a pass that could be a subpass of the writer.
        const OWN_PIXEL = 1 << 2;
        const COPY = 1 << 3;
        /// A resolve command that the writer's pass could have done.
        const RESOLVE = 1 << 4;
        const EXPORT = 1 << 5;
        /// A read that is assumed, not seen.
        const HIDDEN = 1 << 6;
        const BLIT = 1 << 7;
    }
}

/// How the pass could be joined with another in the latest frame, as far as that concerns this attachment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Joining {
    /// These two are for a pass that only goes on drawing to the same attachments.
    pub is_split_load: bool,
    pub split_store: Aspects,
    /// These two are for passes with other attachments too, or with a semaphore or a fence between them.
    pub is_shared_load: bool,
    pub shared_store: Aspects,
    pub could_be_input: bool,
}

/// How a pass has used an attachment. A field holds if it did in any run, unless its comment says otherwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct AttachmentUsage {
    /// The aspects that the pass's draws, clears, input attachments or resolves read or wrote.
    pub touched: Aspects,
    pub written: Aspects,
    /// The aspects that, in every run, a command cleared all over before anything was drawn.
    pub cleared_first: Aspects,
    /// In every run, the first draw gave the whole attachment a constant colour.
    pub filled_first: bool,
    /// The aspects that, in every run, a draw replaced all over before their old contents could matter.
    pub overwritten: Aspects,
    /// In every run, it loaded nothing but a clear that it could have done itself.
    pub loads_only_clear: bool,
    /// Something else reads that clear too.
    pub clear_must_stay: bool,
    /// In the latest run, the pass could have done the clear of this or another attachment, over all its render area.
    pub pass_could_clear: bool,
    /// The pass does nothing but clear, for later passes that could clear for themselves.
    pub is_only_clear: bool,
    /// The pixels that its draws can reach and those of the render area, in the run in which they reach the most of it.
    pub needed_pixels: (u64, u64),
    /// The aspects that it loads and uses, and that an earlier pass of the frame has drawn to and discarded.
    pub discarded_earlier: Aspects,
    pub joining: Joining,
    /// They may have been defined when they were loaded, leaving aside start-up: see [`AttachmentHistory::note_load`].
    pub loaded_defined: Aspects,
    /// The aspects of which a store was read afterwards.
    pub read: Aspects,
    /// Those of them that were read for something that is needed in turn.
    pub needed: Aspects,
    /// No transfer that has read a store is of any use, as far as was known when the latest store was overwritten.
    pub has_only_unused_consumers: bool,
    pub readers: Readers,
    /// The pass's own shaders read the image through a descriptor.
    pub sampled_in_pass: bool,
    /// Every use, in this pass or elsewhere, of the images that have been this attachment.
    pub uses: Uses,
}

impl AttachmentUsage {
    pub(super) fn note_read(&mut self, aspect: Aspects, reader: Readers, used: Aspects, is_needed: bool) {
        self.read |= aspect;
        self.needed |= if is_needed { aspect } else { Aspects::empty() };
        self.readers |= reader;
        self.uses |= Uses::of_aspects(used);
    }
}

#[derive(Debug)]
pub struct AttachmentHistory {
    pub identity: WorkIdentity,
    /// A run of the size that is typical of late.
    pub run: Arc<PassRun>,
    pub index: usize,
    pub info: ImageInfo,
    pub usage: AttachmentUsage,
    /// In the latest run: an earlier pass of the frame had cleared the same depth.
    pub depth_was_cleared: bool,
    /// In the latest run: the layouts that the image had been in since it was last stored.
    pub layouts: SmallVec<[vk::ImageLayout; 4]>,
    /// The latest pass to read its store only at each fragment's own pixel, and what must move to join the two.
    pub local_reader: Option<(Arc<Subject>, Moves)>,
    /// The pass behind `discarded_earlier`, and the index of its attachment.
    pub discarder: Option<(Arc<PassRun>, usize)>,
    /// The first read of anything that this pass stored.
    pub first_read: Option<Read>,
    /// The transfers that have read its store, unless they are known to be needed.
    pub(super) consumers: Vec<WorkIdentity>,
    votes: u8,
    runs: u8,
    loaded_undefined: Aspects,
}

impl AttachmentHistory {
    pub(super) fn new(identity: WorkIdentity, run: &Arc<PassRun>, index: usize, info: &ImageInfo) -> Self {
        Self {
            identity,
            run: Arc::clone(run),
            index,
            info: info.clone(),
            usage: AttachmentUsage {
                cleared_first: !Aspects::empty(),
                filled_first: true,
                overwritten: !Aspects::empty(),
                loads_only_clear: true,
                needed_pixels: (0, 1),
                ..AttachmentUsage::default()
            },
            depth_was_cleared: false,
            layouts: SmallVec::new(),
            local_reader: None,
            discarder: None,
            consumers: Vec::new(),
            first_read: None,
            votes: 0,
            runs: 0,
            loaded_undefined: Aspects::empty(),
        }
    }

    pub(super) fn note_run(&mut self, run: &Arc<PassRun>) {
        let (needed, all) = (model::pixels(run.needed_area()).max(1), model::pixels(run.area).max(1));
        let (most, of) = self.usage.needed_pixels;
        if u128::from(needed) * u128::from(of) > u128::from(most) * u128::from(all) {
            self.usage.needed_pixels = (needed.min(all), all);
        }
        if self.votes == 0 || run.pixels() == self.run.pixels() {
            (self.run, self.votes) = (Arc::clone(run), MAX_VOTES.min(self.votes + 1));
        } else {
            self.votes -= 1;
        }
    }

    /// A pass that discards what it loads may at first find what start-up put there. That does not make the load
    /// necessary, but a load of defined contents after one of undefined contents does.
    pub(super) fn note_load(&mut self, defined: Aspects) {
        let undefined = self.loaded() & !defined;
        if self.runs <= START_UP_RUNS {
            self.runs += 1;
            let discarded = self.attachment().aspects_where(|it| it.store == vk::AttachmentStoreOp::DONT_CARE);
            self.usage.loaded_defined &= !(undefined & discarded & !self.loaded_undefined);
        }
        self.loaded_undefined |= undefined;
        self.usage.loaded_defined |= defined;
    }

    /// Changes whenever a verdict on it might.
    pub fn version(&self) -> u64 {
        FxBuildHasher.hash_one((self.usage, self.run.pixels()))
    }

    pub fn attachment(&self) -> &Attachment {
        &self.run.pass.attachments[self.index]
    }

    pub fn image(&self) -> &Arc<Subject> {
        &self.run.targets[self.index].subject
    }

    pub fn loaded(&self) -> Aspects {
        self.run.pass.loaded(self.index)
    }

    pub fn stored(&self) -> Aspects {
        self.run.pass.stored(self.index)
    }

    pub fn cleared(&self) -> Aspects {
        self.attachment().with_load(vk::AttachmentLoadOp::CLEAR)
    }
}
