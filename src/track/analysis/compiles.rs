//! When and how pipelines are compiled, and whether the same one is compiled twice.

use std::collections::VecDeque;
use std::sync::Arc;
use std::thread::{self, ThreadId};
use std::time::Duration;

use ash::vk::{self, Handle};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Call, Event, EventContext, Observer};
use crate::model::Program;
use crate::track::objects::{Pipelines, Subject};

/// A thread renders once it has made this many presents in a row, so a worker that takes its turn does not.
const RENDERING_PRESENTS: u32 = 3;
/// The frames with compiles that the typical time is taken from.
const TIMED_FRAMES: usize = 16;
/// A frame's further pipelines are not compared.
const MAX_COMPARED: usize = 4096;
/// A cache with more pipelines than this may hold any.
const MAX_IN_CACHE: usize = 65_536;

/// One call that creates pipelines.
pub struct Compile {
    pub cache: vk::PipelineCache,
    /// The pipelines that need a compiler unless a cache has them, each with the driver's word on whether it had.
    pub pipelines: Vec<(vk::Pipeline, Option<bool>)>,
    pub took: Duration,
}

#[derive(Default)]
pub struct Compiles {
    /// A hash of each layout's create info, for the layouts whose whole `pNext` chain is understood.
    pub set_layouts: FxHashMap<vk::DescriptorSetLayout, u64>,
    pub pipeline_layouts: FxHashMap<vk::PipelineLayout, u64>,
    /// The caches that have been neither loaded nor saved, with the pipelines that were built in each.
    unsaved_caches: FxHashMap<vk::PipelineCache, u64>,
    /// The hashes of the pipelines in each cache that was created empty, so that all its contents are known.
    known_caches: FxHashMap<vk::PipelineCache, FxHashSet<u64>>,
    uncached: u64,
    unsaved: u64,
    /// The thread that presented last, and how many presents it has made in a row.
    presenter: Option<(ThreadId, u32)>,
    /// The time spent compiling in each recent frame that compiled, by tick and with the latest last.
    times: VecDeque<(u64, Duration)>,
    /// For each pipeline hash, the first pipeline that ran in the frame `drawn_in`.
    drawn: FxHashMap<u64, Arc<Subject>>,
    drawn_in: u64,
}

impl Compiles {
    pub fn create_cache(&mut self, cache: vk::PipelineCache, initial_bytes: usize) {
        self.unsaved_caches.extend((initial_bytes == 0).then_some((cache, 0)));
        if initial_bytes <= size_of::<vk::PipelineCacheHeaderVersionOne>() {
            self.known_caches.insert(cache, FxHashSet::default());
        }
    }

    pub fn save_cache(&mut self, cache: vk::PipelineCache) {
        self.unsaved_caches.remove(&cache);
    }

    /// The sources' pipelines now share the fate of the destination.
    pub fn merge_caches(&mut self, destination: vk::PipelineCache, sources: &[vk::PipelineCache]) {
        let merged = self.known_caches.remove(&destination).and_then(|mut hashes| {
            for source in sources {
                hashes.extend(self.known_caches.get(source)?);
            }
            Some(hashes)
        });
        self.known_caches.extend(merged.map(|hashes| (destination, hashes)));
        let moved: Vec<_> = sources.iter().map(|source| self.unsaved_caches.remove(source)).collect();
        match moved.into_iter().sum::<Option<u64>>() {
            Some(moved) => self.unsaved_caches.get_mut(&destination).into_iter().for_each(|built| *built += moved),
            None => self.save_cache(destination),
        }
    }

    /// Returns whether the cache certainly did not have this pipeline before.
    fn add_to_cache(&mut self, cache: vk::PipelineCache, pipeline_hash: Option<u64>) -> bool {
        let Some(hashes) = self.known_caches.get_mut(&cache) else { return cache.is_null() };
        match pipeline_hash.filter(|_| hashes.len() < MAX_IN_CACHE) {
            Some(pipeline_hash) => hashes.insert(pipeline_hash),
            None => self.known_caches.remove(&cache).is_some_and(|hashes| hashes.is_empty()),
        }
    }

    pub(crate) fn note_present(&mut self) {
        let thread = thread::current().id();
        let before = self.presenter.filter(|it| it.0 == thread).map_or(0, |it| it.1);
        self.presenter = Some((thread, before.saturating_add(1)));
    }

    pub(crate) fn is_on_rendering_thread(&self) -> bool {
        self.presenter
            .is_some_and(|(thread, presents)| presents >= RENDERING_PRESENTS && thread == thread::current().id())
    }

    /// Returns the calls that rules should hear of.
    pub(crate) fn add(&mut self, compile: Compile, pipelines: &Pipelines, tick: u64) -> [Option<Call>; 2] {
        let (cache, count) = (compile.cache, compile.pipelines.len() as u64);
        let (mut has_missed, mut may_have_missed) = (false, false);
        for (pipeline, was_hit) in compile.pipelines {
            let was_absent = self.add_to_cache(cache, pipelines.get(pipeline).program.creation.pipeline_hash);
            let was_hit = was_hit.filter(|_| !cache.is_null()).or(was_absent.then_some(false));
            has_missed |= was_hit == Some(false);
            may_have_missed |= was_hit != Some(true);
        }
        let [mut uncached, mut while_rendering] = [None; 2];
        if let Some(built) = self.unsaved_caches.get_mut(&cache) {
            *built += count;
        } else if cache.is_null() && count > 0 {
            self.uncached += count;
            uncached = Some(Call::CompileUncached(self.uncached));
        }
        if may_have_missed && self.is_on_rendering_thread() {
            let typical = self.add_time(tick, compile.took);
            while_rendering = Some(Call::CompileWhileRendering { typical, has_missed });
        }
        [uncached, while_rendering]
    }

    pub(crate) fn destroy_cache(&mut self, cache: vk::PipelineCache) -> Option<Call> {
        self.known_caches.remove(&cache);
        self.unsaved += self.unsaved_caches.remove(&cache).filter(|&built| built > 0)?;
        Some(Call::DropCache(self.unsaved))
    }

    /// A pipeline runs. Sends an event if an identical one has run in this frame.
    pub(crate) fn find_duplicate(
        &mut self,
        program: &Program,
        pipeline: Option<&Arc<Subject>>,
        context: EventContext,
        observer: &mut dyn Observer,
    ) {
        let (Some(pipeline_hash), Some(pipeline)) = (program.creation.pipeline_hash, pipeline) else { return };
        if std::mem::replace(&mut self.drawn_in, context.frames.tick) != context.frames.tick {
            self.drawn.clear();
        }
        match self.drawn.get(&pipeline_hash) {
            Some(first) if first.id != pipeline.id => observer.observe(Event::Duplicate(pipeline, first), context),
            None if self.drawn.len() < MAX_COMPARED => _ = self.drawn.insert(pipeline_hash, Arc::clone(pipeline)),
            _ => {}
        }
    }

    /// Returns the median of the recent frames that compiled.
    fn add_time(&mut self, tick: u64, took: Duration) -> Duration {
        match self.times.back_mut() {
            Some((latest, sum)) if *latest == tick => *sum += took,
            _ => self.times.push_back((tick, took)),
        }
        if self.times.len() > TIMED_FRAMES {
            self.times.pop_front();
        }
        let mut times: Vec<_> = self.times.iter().map(|it| it.1).collect();
        times.sort_unstable();
        times[times.len() / 2]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_typical_time_sums_a_frame_and_ignores_one_slow_frame() {
        let mut compiles = Compiles::default();
        let calls = [(1, 2), (1, 3), (2, 900), (3, 4)];
        let typical = calls.map(|(tick, ms)| compiles.add_time(tick, Duration::from_millis(ms)).as_millis());
        assert_eq!((typical[1], typical[3]), (5, 5));
    }
}
