//! Which buffers and textures have each of their uses recorded in the frame graph.
//!
//! Looking at every buffer and texture of every draw would cost too much, and only those that the GPU writes can order
//! work. So one is watched while it is new or is being written, and then drops out of the descriptor sets' lists. If it
//! is written again later, its readers are unknown until those lists have been made anew, at the end of a frame.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::track::frames::Frames;

const FRAMES_WHILE_NEW: u64 = 2;
const FRAMES_AFTER_REWRITE: u64 = 256;
/// Making the lists anew takes a walk over all descriptor sets, so it is done at most once in this many frames.
const FRAMES_BETWEEN_RETURNS: u64 = 16;

pub struct Watched<K> {
    watched: FxHashMap<K, Watch>,
    /// Those that were written while they were not watched.
    returning: FxHashSet<K>,
    next_return: u64,
}

#[derive(Clone, Copy)]
struct Watch {
    last_tick: u64,
    first_written: Option<u64>,
}

impl<K> Default for Watched<K> {
    fn default() -> Self {
        Self { watched: FxHashMap::default(), returning: FxHashSet::default(), next_return: 0 }
    }
}

impl<K: Copy + Eq + Hash> Watched<K> {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.watched.is_empty()
    }

    pub fn contains(&self, key: K) -> bool {
        self.watched.contains_key(&key)
    }

    /// Watches one that nothing has read yet.
    pub fn add(&mut self, key: K, tick: u64) {
        self.watched.entry(key).or_insert(Watch { last_tick: tick + FRAMES_WHILE_NEW, first_written: None });
    }

    pub fn remove(&mut self, key: K) {
        self.watched.remove(&key);
        self.returning.remove(&key);
    }

    /// Returns whether it is watched already.
    pub fn note_write(&mut self, key: K, tick: u64) -> bool {
        let Some(watch) = self.watched.get_mut(&key) else {
            self.returning.insert(key);
            return false;
        };
        let is_rewrite = *watch.first_written.get_or_insert(tick) < tick;
        watch.last_tick = tick + if is_rewrite { FRAMES_AFTER_REWRITE } else { FRAMES_WHILE_NEW };
        true
    }

    /// Returns those that are no longer watched, and those that are watched again.
    pub fn end_frame(&mut self, frames: &Frames) -> (Vec<K>, FxHashSet<K>) {
        let tick = frames.tick;
        let mut expired = Vec::new();
        if !frames.is_at_start() {
            expired.extend(self.watched.extract_if(|_, watch| watch.last_tick <= tick).map(|(key, _)| key));
        }
        if !expired.is_empty() {
            self.watched.shrink_to_fit();
        }
        if self.returning.is_empty() || tick < self.next_return {
            return (expired, FxHashSet::default());
        }
        self.next_return = tick + FRAMES_BETWEEN_RETURNS;
        let watch = Watch { last_tick: tick + FRAMES_AFTER_REWRITE, first_written: Some(tick) };
        self.watched.extend(self.returning.iter().map(|&key| (key, watch)));
        (expired, std::mem::take(&mut self.returning))
    }
}
