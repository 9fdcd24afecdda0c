//! What a pass does to contents. All of it is applied when the pass ends, since only then is it known what it touched.

use std::sync::Arc;

use ash::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp, ImageAspectFlags as Aspects};
use smallvec::SmallVec;

use super::{
    AttachmentHistory, Contents, ContentsUpdate, ImageRegion, Origin, Reader, Readers, TransferHistory, WriteId,
};
use crate::model::{Subresources, ZERO_INITIALIZED, format};
use crate::track::analysis::{Event, EventContext, PassRun, ShaderRead};
use crate::track::objects::Uses;

/// A pass is the first to read what was written, and loads all of it.
pub struct Load<'a> {
    pub history: &'a AttachmentHistory,
    pub source: Source<'a>,
}

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Store(&'a AttachmentHistory),
    Transfer(&'a TransferHistory),
}

/// A pass loads what an earlier one stored.
pub struct ContinuedPass<'a> {
    /// `None` if this time it loads something else.
    pub earlier: Option<&'a PassRun>,
    pub later: &'a PassRun,
    /// Nothing between them, or in the later one, depends on the earlier one having ended.
    pub could_join: bool,
}

impl ContentsUpdate<'_> {
    pub fn run_pass(&mut self, run: &Arc<PassRun>, reads: &[ShaderRead]) {
        self.reader = Reader::Pass(Arc::clone(&run.subject));
        self.read_in_pass(run, reads);
        let used = || (0..run.targets.len()).filter(|&index| run.pass.first_use(index).is_some());
        for index in used() {
            let sampled_in = self.cells(run.targets[index].view.image).map_or(0, |cells| cells.sampled_in);
            self.contents.separated = self.contents.separated.max(sampled_in);
        }
        if run.activity.iter().any(|activity| activity.has_side_effects) {
            self.contents.separate();
        }
        self.emit_continued_pass(run);
        used().for_each(|index| self.attach(run, index, reads));
    }

    fn read_in_pass(&mut self, run: &PassRun, reads: &[ShaderRead]) {
        let writers: Vec<_> = reads.iter().map(|read| self.sole_store(read.place())).collect();
        let serial_of = |writer: &Option<Arc<PassRun>>| writer.as_ref().map(|writer| writer.serial);
        let separated = self.contents.separated;
        for (read, writer) in reads.iter().zip(&writers) {
            let is_all_local = || {
                let of_this_writer =
                    reads.iter().zip(&writers).filter(|(_, other)| serial_of(other) == serial_of(writer));
                of_this_writer.into_iter().all(|(other, _)| other.at_own_pixel)
            };
            let could_be_input = writer.as_ref().is_some_and(|writer| {
                // An input attachment would hold other texels than these: turned ones, or samples not yet resolved.
                let is_same_texel = !run.is_transformed() && !writer.pass.renders_multisampled_to_single_sampled();
                read.at_own_pixel
                    && is_same_texel
                    && writer.serial > separated
                    && writer.has_shape_of(run)
                    && is_all_local()
            });
            if could_be_input
                && let Some(Origin::Store(identity, _)) = self.sole_origin(read.place())
                && let Some(history) = self.contents.histories.get_mut(&identity)
            {
                history.local_reader = Some(Arc::clone(&run.subject));
            }
            self.read_view(
                read.view,
                if could_be_input { Readers::OWN_PIXEL } else { Readers::SHADER },
                read.may_write,
            );
            if let Some(cells) = self.contents.cells.get_mut(read.view.image) {
                cells.sampled_in = run.serial;
                self.contents.separated = self.contents.separated.max(cells.attached_in);
            }
        }
    }

    /// The one write that all the written cells of `place` hold last.
    fn sole_write(&mut self, place: ImageRegion) -> Option<WriteId> {
        let Contents { cells, writes, .. } = self.contents;
        let mut found: SmallVec<[WriteId; 2]> = SmallVec::new();
        cells.get_mut(place.image)?.visit(place.range, place.area, |cell, _, area| {
            let last = cell.writes.iter().rfind(|&&id| writes[id].area.meets(area));
            found.extend(last.copied().filter(|id| found.len() < 2 && !found.contains(id)));
        });
        found.first().copied().filter(|_| found.len() == 1)
    }

    pub(super) fn sole_origin(&mut self, place: ImageRegion) -> Option<Origin> {
        self.sole_write(place).map(|id| self.contents.writes[id].origin.clone())
    }

    fn sole_store(&mut self, place: ImageRegion) -> Option<Arc<PassRun>> {
        match self.sole_origin(place)? {
            Origin::Store(_, run) => Some(run),
            Origin::Transfer(_) => None,
        }
    }

    fn emit_continued_pass(&mut self, run: &PassRun) {
        let loaded = (0..run.targets.len()).filter(|&index| !run.pass.loaded(index).is_empty());
        let mut writers = Vec::new();
        let mut is_seen = true;
        for index in loaded {
            is_seen &=
                self.images.get(run.targets[index].view.image).is_some_and(|image| image.hides_reads().is_none());
            writers.push(places(run, index, run.pass.loaded(index)).first().and_then(|&place| self.sole_store(place)));
        }
        if writers.is_empty() {
            return;
        }
        let earlier = writers.into_iter().flatten().max_by_key(|writer| writer.serial);
        let could_join = is_seen && earlier.as_ref().is_some_and(|earlier| earlier.serial > self.contents.separated);
        let continued = ContinuedPass { earlier: earlier.as_deref(), later: run, could_join };
        self.observer.observe(Event::ContinuedPass(&continued), EventContext::new(self.frames, Some(&run.labels)));
    }

    fn attach(&mut self, run: &Arc<PassRun>, index: usize, reads: &[ShaderRead]) {
        let (attachment, image) = (&run.pass.attachments[index], run.targets[index].view.image);
        let (loaded, stored, (touched, written)) =
            (run.pass.loaded(index), run.pass.stored(index), run.effect_on(index));
        let at = |aspects| places(run, index, aspects);
        self.images.note(image, Uses::of_aspects(touched));

        for place in at(attachment.aspects_where(|it| it.initial_layout == vk::ImageLayout::UNDEFINED)) {
            self.discard(ImageRegion { area: None, ..place });
        }
        for place in at(attachment.aspects_where(|it| it.initial_layout == ZERO_INITIALIZED)) {
            self.define(place);
        }
        let source = self.whole_unread_source(&at(loaded));
        let mut defined = Aspects::empty();
        // Where nothing is drawn, a store without a load may keep what was there.
        for place in at(loaded | attachment.with_load(LoadOp::NONE_KHR) & (stored | touched)) {
            defined |= self.read_using(place, Readers::LOAD, touched & place.range.aspects);
        }
        let is_hidden = self.images.get(image).is_none_or(|image| image.hides_writes());
        defined |= if is_hidden { loaded } else { Aspects::empty() };

        let identity = run.identity.part(index);
        let is_kept = self.update_history(run, index, defined, reads.iter().any(|read| read.view.image == image));
        if let Some(history) = self.contents.histories.get(&identity).filter(|_| is_kept) {
            let context = EventContext::new(self.frames, Some(&run.labels));
            self.observer.observe(Event::Attachment(history), context);
            let source = source.and_then(|origin| match origin {
                Origin::Store(identity, _) => self.contents.histories.get(&identity).map(Source::Store),
                Origin::Transfer(identity) => self.contents.transfers.get(&identity).map(Source::Transfer),
            });
            source
                .into_iter()
                .for_each(|source| self.observer.observe(Event::Load(&Load { history, source }), context));
        }

        let replaced = attachment
            .aspects_where(|it| it.store != StoreOp::NONE || matches!(it.load, LoadOp::CLEAR | LoadOp::DONT_CARE));
        // Each layer of these stays as defined or undefined as it was.
        let passed_through = stored & (loaded | attachment.with_load(LoadOp::NONE_KHR)) & !written;
        at(passed_through).into_iter().for_each(|place| self.end_writes(place));
        at(replaced & !passed_through).into_iter().for_each(|place| self.discard(place));
        at(stored & (written | attachment.with_load(LoadOp::CLEAR))).into_iter().for_each(|place| self.define(place));
        if is_kept {
            self.write(&at(stored), Origin::Store(identity, Arc::clone(run)));
        }
    }

    fn whole_unread_source(&mut self, loaded: &[ImageRegion]) -> Option<Origin> {
        let &[place] = loaded else { return None };
        let id = self.sole_write(place)?;
        let (write, area) =
            (&self.contents.writes[id], self.contents.cells[place.image].area(place.range.first_level, place.area));
        let is_whole =
            Subresources { aspects: place.range.aspects, ..write.range } == place.range && area.covers(write.area);
        (is_whole && !write.was_read).then(|| write.origin.clone())
    }

    /// Returns whether the attachment has a history. Without one, every rule is quiet about it.
    fn update_history(&mut self, run: &Arc<PassRun>, index: usize, loaded_defined: Aspects, is_sampled: bool) -> bool {
        let (identity, target, attachment) =
            (run.identity.part(index), &run.targets[index], &run.pass.attachments[index]);
        let has_room =
            self.contents.histories.contains_key(&identity) || self.has_room_for(self.contents.histories.len());
        let Contents { cells, histories, separated, .. } = self.contents;
        let (Some(cells), Some(image)) = (cells.get_mut(target.view.image), self.images.get(target.view.image)) else {
            return false;
        };
        *separated = std::mem::replace(&mut cells.attached_in, run.serial).max(*separated);
        let is_exempt = image.evidence.uses.intersects(Uses::UNKNOWN | Uses::IN_TILE_MEMORY);
        if !has_room || is_exempt || format::bytes(attachment.format).is_none() {
            return false;
        }

        let history =
            histories.entry(identity).or_insert_with(|| AttachmentHistory::new(identity, run, index, &image.info));
        history.note_run(run);
        history.note_load(loaded_defined);
        let (usage, (touched, written)) = (&mut history.usage, run.effect_on(index));
        usage.touched |= touched;
        usage.written |= written;
        usage.cleared_first &= target.cleared_first;
        usage.filled_first &= run.is_filled_first(index);
        usage.sampled_in_pass |= is_sampled;
        usage.uses |= image.evidence.uses;

        let clears_depth = (attachment.with_load(LoadOp::CLEAR) | target.cleared_first).contains(Aspects::DEPTH);
        let clear = Some((self.frames.tick, target.view.range));
        history.depth_was_cleared = clears_depth && std::mem::replace(&mut cells.depth_cleared, clear) == clear;
        cells.passes_through([attachment.main.initial_layout, attachment.main.final_layout]);
        if attachment.is_stored() {
            history.layouts = cells.layouts.replace(SmallVec::new()).unwrap_or_default();
        }
        true
    }
}

/// What a pass covers of some aspects of an attachment. With multiview that is one place for each run of views.
fn places(run: &PassRun, index: usize, aspects: Aspects) -> SmallVec<[ImageRegion; 1]> {
    let view = run.targets[index].view;
    let place = |(first, count): (u32, u32)| {
        // The layers of a view of a 3D image are slices, and its range has been cut down to their one cell.
        let first = if view.range.layers == 1 { 0 } else { first };
        let layers = count.min(view.range.layers.saturating_sub(first));
        let range =
            Subresources { aspects, levels: 1, first_layer: view.range.first_layer + first, layers, ..view.range };
        ImageRegion { image: view.image, range, area: Some(run.area) }
    };
    if aspects.is_empty() { SmallVec::new() } else { run.layer_runs(index).into_iter().map(place).collect() }
}

impl ShaderRead {
    fn place(&self) -> ImageRegion {
        ImageRegion { image: self.view.image, range: self.view.range, area: None }
    }
}
