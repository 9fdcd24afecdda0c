//! What a pass does to contents. All of it is applied when the pass ends, since only then is it known what it touched.

use std::sync::Arc;

use ash::vk::{self, AttachmentLoadOp as LoadOp, AttachmentStoreOp as StoreOp, ImageAspectFlags as Aspects};
use smallvec::SmallVec;

use super::cells::Discarded;
use super::{
    AttachmentHistory, Contents, ContentsUpdate, ImageRegion, Need, Origin, PendingLoad, Reader, Readers, WriteId,
};
use crate::model::{self, Subresources, TransferKind, ZERO_INITIALIZED, format};
use crate::track::analysis::graph::PassLinks;
use crate::track::analysis::identity::MAX_IDENTITIES;
use crate::track::analysis::{Event, EventContext, PassRun, ShaderRead};
use crate::track::objects::{Uses, View};

/// A pass's clear of depth, with the first colour attachment that it was for.
#[derive(Clone, Copy)]
pub(super) struct DepthClear {
    tick: u64,
    range: Subresources,
    area: vk::Rect2D,
    color: Option<View>,
}

impl DepthClear {
    /// The faces of a cube and the layers of an array are pictures of their own, which need a clear each.
    fn is_repeated_by(self, later: Self) -> bool {
        let is_other_layer = |(a, b): (View, View)| a.image == b.image && a.range.first_layer != b.range.first_layer;
        (self.tick, self.range) == (later.tick, later.range)
            && model::meets(self.area, later.area)
            && !self.color.zip(later.color).is_some_and(is_other_layer)
    }
}

impl ContentsUpdate<'_> {
    /// A read that could not be one of an input attachment is no longer `at_own_pixel` afterwards.
    pub fn run_pass(&mut self, run: &Arc<PassRun>, reads: &mut [ShaderRead]) -> PassLinks {
        self.reader = Reader::Pass(Arc::clone(&run.subject));
        let mut links = PassLinks::default();
        for read in reads.iter_mut() {
            let link = if read.at_own_pixel { self.link_of_read(read, run) } else { None };
            read.at_own_pixel = link.is_some();
            links.links.extend(link);
            self.read_view(
                read.view,
                if read.at_own_pixel { Readers::OWN_PIXEL } else { Readers::SHADER },
                read.may_write,
            );
        }
        self.add_links_of_loads(run, &mut links);
        for index in (0..run.targets.len()).filter(|&index| run.pass.first_use(index).is_some()) {
            let is_sampled = reads.iter().any(|read| overlap(read.view, run.targets[index].view));
            self.attach(run, index, is_sampled);
        }
        links
    }

    /// The one write that holds all of `place` that is written at all.
    pub(super) fn sole_write(&mut self, place: ImageRegion) -> Option<WriteId> {
        let (mut found, mut is_sole) = (None, true);
        self.contents.cells.get_mut(place.image)?.visit(place.range, place.area, |cell, _, area| {
            is_sole &= cell.writes_in(area).all(|(_, id)| *found.get_or_insert(id) == id);
        });
        found.filter(|_| is_sole)
    }

    /// The write that holds every pixel of `place`.
    fn covering_write(&mut self, place: ImageRegion) -> Option<WriteId> {
        let (id, mut is_covered) = (self.sole_write(place)?, true);
        self.contents.cells[place.image].visit(place.range, place.area, |cell, _, area| {
            let held: u64 = cell.writes_in(area).map(|(rect, _)| model::pixels(rect)).sum();
            is_covered &= held == model::pixels(area.rect) && !area.is_sliced;
        });
        is_covered.then_some(id)
    }

    fn attach(&mut self, run: &Arc<PassRun>, index: usize, is_sampled: bool) {
        let (attachment, image) = (&run.pass.attachments[index], run.targets[index].view.image);
        let at = |aspects| places(run, index, aspects);
        self.images.note(image, Uses::of_aspects(run.effect_on(index).0));
        self.cells(image);
        for place in at(attachment.aspects_where(|it| it.initial_layout == vk::ImageLayout::UNDEFINED)) {
            self.discard(ImageRegion { area: None, ..place });
        }
        for place in at(attachment.aspects_where(|it| it.initial_layout == ZERO_INITIALIZED)) {
            self.define(place);
        }
        let loaded = self.load(run, index, is_sampled);
        let is_kept = self.update_history(run, index, &loaded);
        if let Some(history) = self.contents.history(run, index).filter(|_| is_kept) {
            self.observer.observe(Event::Attachment(history), EventContext::new(self.frames, Some(&run.labels)));
            if let Some(load) = loaded.source.filter(|_| self.contents.pending_loads.len() < MAX_IDENTITIES) {
                self.contents.pending_loads.push(load);
            }
        }
        self.store(run, index, is_kept);
    }

    fn load(&mut self, run: &Arc<PassRun>, index: usize, is_sampled: bool) -> Loaded {
        let (attachment, image) = (&run.pass.attachments[index], run.targets[index].view.image);
        let (loaded, stored, (touched, _)) = (run.pass.loaded(index), run.pass.stored(index), run.effect_on(index));
        let overwritten = if is_sampled { Aspects::empty() } else { run.overwritten(index) };
        let source = self.source_of_load(run, index);
        let is_only_clear = source.as_ref().is_some_and(|source| source.is_clear);
        let mut defined = Aspects::empty();
        // Where nothing is drawn, a store without a load may keep what was there.
        let read = loaded | attachment.with_load(LoadOp::NONE_KHR) & (stored | touched);
        let in_vain = loaded & (overwritten | !(touched | stored));
        let needs = match is_only_clear {
            true => [(loaded, Need::OnlyClear), (read & !loaded, Need::Always)],
            false => [(in_vain, Need::Never), (read & !in_vain, Need::Always)],
        };
        for (aspects, need) in needs {
            for place in places(run, index, aspects) {
                defined |= self.read_using(place, Readers::LOAD, need, touched & aspects);
            }
        }
        if self.images.get(image).is_none_or(|image| image.hides_writes()) {
            defined |= loaded;
        }
        let missed = loaded & !defined & touched & !overwritten & !run.targets[index].cleared_first;
        let range = Subresources { aspects: missed, ..run.targets[index].view.range };
        let discarded = self.contents.cells.get(image).and_then(|cells| cells.discarded);
        let discarded = discarded
            .filter(|it| it.tick == self.frames.tick && it.range.meets(&range) && model::meets(it.area, run.area));
        let discarded =
            discarded.map(|it| Discarded { range: Subresources { aspects: it.range.aspects & missed, ..range }, ..it });
        Loaded { defined, overwritten, is_sampled, discarded, source }
    }

    /// The clear or the transfer that an attachment's load is the first to use.
    fn source_of_load(&mut self, run: &Arc<PassRun>, index: usize) -> Option<PendingLoad> {
        let loaded = run.pass.loaded(index);
        let &[place] = &places(run, index, loaded)[..] else { return None };
        let id = self.covering_write(place)?;
        let write = Some(&self.contents.writes[id]).filter(|write| !write.was_used)?;
        let identity = write.origin.identity();
        let is_clear = match &write.origin {
            Origin::Transfer(_) => self.contents.transfers.get(&identity)?.kind == TransferKind::Clear,
            Origin::Store(..) => {
                let earlier = self.contents.histories.get(&identity)?;
                if !earlier.usage.touched.is_empty() || !earlier.cleared().contains(loaded & earlier.stored()) {
                    return None;
                }
                true
            }
        };
        // Without a store, a clear by the pass would not reach memory. A pass that does nothing has no use for one.
        let is_kept = loaded.intersects(run.pass.attachments[index].aspects_where(|it| it.store == StoreOp::NONE));
        if is_clear && (is_kept || run.effect_on(index).0.is_empty()) {
            return None;
        }
        let covers_write =
            Subresources { aspects: loaded, ..write.range } == place.range && model::covers(run.area, write.area);
        let (labels, is_first) = (Arc::clone(&run.labels), !write.was_read);
        Some(PendingLoad {
            loader: run.identity.part(index),
            source: identity,
            labels,
            is_clear,
            is_first,
            covers_write,
        })
    }

    fn store(&mut self, run: &Arc<PassRun>, index: usize, is_followed: bool) {
        let (attachment, view) = (&run.pass.attachments[index], run.targets[index].view);
        let (stored, (_, written)) = (run.pass.stored(index), run.effect_on(index));
        let at = |aspects| places(run, index, aspects);
        // Each layer of these stays as defined or undefined as it was.
        let passed_through = stored & (run.pass.loaded(index) | attachment.with_load(LoadOp::NONE_KHR)) & !written;
        at(passed_through).into_iter().for_each(|place| self.end_writes(place));
        at(run.replaced(index) & !passed_through).into_iter().for_each(|place| self.discard(place));
        at(stored & (written | attachment.with_load(LoadOp::CLEAR))).into_iter().for_each(|place| self.define(place));
        if is_followed {
            self.write(&at(stored), Origin::Store(Arc::clone(run), index));
        }
        let aspects = written & attachment.aspects_where(|it| it.store == StoreOp::DONT_CARE);
        if let Some(cells) = self.contents.cells.get_mut(view.image).filter(|_| !aspects.is_empty()) {
            let range = Subresources { aspects, ..view.range };
            cells.discarded =
                Some(Discarded { attachment: run.identity.part(index), range, area: run.area, tick: self.frames.tick });
        }
    }

    /// Returns whether the attachment has a history. Without one, every rule is quiet about it.
    fn update_history(&mut self, run: &Arc<PassRun>, index: usize, loaded: &Loaded) -> bool {
        let (identity, target, attachment) =
            (run.identity.part(index), &run.targets[index], &run.pass.attachments[index]);
        let has_room =
            self.contents.histories.contains_key(&identity) || self.has_room_for(self.contents.histories.len());
        let Contents { cells, histories, .. } = self.contents;
        let (Some(cells), Some(image)) = (cells.get_mut(target.view.image), self.images.get(target.view.image)) else {
            return false;
        };
        let is_exempt = image.evidence.uses.intersects(Uses::UNKNOWN | Uses::IN_TILE_MEMORY);
        if !has_room || is_exempt || format::bytes(attachment.format).is_none() {
            return false;
        }
        let discarder =
            loaded.discarded.and_then(|it| histories.get(&it.attachment)).map(|it| (it.run.clone(), it.index));

        let history =
            histories.entry(identity).or_insert_with(|| AttachmentHistory::new(identity, run, index, &image.info));
        history.note_run(run);
        history.note_load(loaded.defined);
        let (usage, (touched, written)) = (&mut history.usage, run.effect_on(index));
        usage.touched |= touched;
        usage.written |= written;
        usage.cleared_first &= target.cleared_first;
        usage.filled_first &= run.is_filled_first(index);
        usage.overwritten &= loaded.overwritten;
        usage.loads_only_clear &= loaded.source.as_ref().is_some_and(|source| source.is_clear);
        usage.sampled_in_pass |= loaded.is_sampled;
        usage.uses |= image.evidence.uses;
        if let (Some(discarded), Some(discarder)) = (loaded.discarded, discarder) {
            usage.discarded_earlier |= discarded.range.aspects;
            history.discarder = Some(discarder);
        }

        history.depth_was_cleared = false;
        if (attachment.with_load(LoadOp::CLEAR) | target.cleared_first).contains(Aspects::DEPTH) {
            let color = run.pass.attachments.iter().position(|it| it.is_color()).map(|color| run.targets[color].view);
            let clear = DepthClear { tick: self.frames.tick, range: target.view.range, area: run.area, color };
            history.depth_was_cleared = cells.depth_clear.replace(clear).is_some_and(|it| it.is_repeated_by(clear));
        }
        cells.passes_through([attachment.main.initial_layout, attachment.main.final_layout]);
        if attachment.is_stored() {
            history.layouts = cells.layouts.replace(SmallVec::new()).unwrap_or_default();
        }
        true
    }
}

/// What one run found as it loaded an attachment.
struct Loaded {
    defined: Aspects,
    overwritten: Aspects,
    is_sampled: bool,
    /// The aspects that it needs, and that an earlier pass of the frame has discarded.
    discarded: Option<Discarded>,
    source: Option<PendingLoad>,
}

fn overlap(a: View, b: View) -> bool {
    a.image == b.image && Subresources { aspects: b.range.aspects, ..a.range }.meets(&b.range)
}

/// What a pass covers of some aspects of an attachment. With multiview that is one place for each run of views.
pub(super) fn places(run: &PassRun, index: usize, aspects: Aspects) -> SmallVec<[ImageRegion; 1]> {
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
