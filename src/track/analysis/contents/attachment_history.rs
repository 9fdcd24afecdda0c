//! One attachment of one pass, over all the frames in which that pass has run.

use std::hash::BuildHasher;
use std::sync::Arc;

use ash::vk::{self, ImageAspectFlags as Aspects};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::Read;
use crate::model::{Attachment, ImageInfo};
use crate::track::analysis::{Direction, PassRun, TrafficItem, WorkIdentity};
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
    }
}

/// How a pass has used an attachment. A field holds if it did in any run, unless its comment says otherwise. New
/// evidence can only make an operation look more necessary, so it can withdraw a finding and never cause one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct AttachmentUsage {
    /// The aspects that the pass's draws, clears, input attachments or resolves read or wrote.
    pub touched: Aspects,
    pub written: Aspects,
    /// The aspects that, in every run, a command cleared all over before anything was drawn.
    pub cleared_first: Aspects,
    /// In every run, the first draw gave the whole attachment a constant colour.
    pub filled_first: bool,
    /// They may have been defined when they were loaded, leaving aside start-up: see [`AttachmentHistory::note_load`].
    pub loaded_defined: Aspects,
    /// The aspects of which a store was read afterwards.
    pub read: Aspects,
    pub readers: Readers,
    /// The pass's own shaders read the image through a descriptor.
    pub sampled_in_pass: bool,
    /// Every use, in this pass or elsewhere, of the images that have been this attachment.
    pub uses: Uses,
}

impl AttachmentUsage {
    pub(super) fn note_read(&mut self, aspect: Aspects, reader: Readers, used: Aspects) {
        self.read |= aspect;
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
    /// The latest pass to read its store only at each fragment's own pixel.
    pub local_reader: Option<Arc<Subject>>,
    /// The first read of anything that this pass stored.
    pub first_read: Option<Read>,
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
                ..AttachmentUsage::default()
            },
            depth_was_cleared: false,
            layouts: SmallVec::new(),
            local_reader: None,
            first_read: None,
            votes: 0,
            runs: 0,
            loaded_undefined: Aspects::empty(),
        }
    }

    pub(super) fn note_run(&mut self, run: &Arc<PassRun>) {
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

    /// The traffic that would go if `aspects` were not loaded.
    pub fn load_of(&self, aspects: Aspects) -> impl Iterator<Item = TrafficItem> {
        self.run.traffic_items(self.index, Direction::Load, aspects)
    }

    pub fn store_of(&self, aspects: Aspects) -> impl Iterator<Item = TrafficItem> {
        self.run.traffic_items(self.index, Direction::Store, aspects)
    }
}
