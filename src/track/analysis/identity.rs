//! What makes a pass or a transfer "the same one" in the next frame.
//!
//! Handles will not do, since images take turns in rings and objects are made anew. So the identity of a piece of work
//! is a hash of its description, its names and labels without their numbers, and its place among the work of the frame
//! that has the same description. If that takes two things for one, a read of either keeps rules quiet about both.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

/// Once a frame has this many passes or transfers with one description, further ones share an identity.
const MAX_ORDINAL: u32 = 1024;
/// The most attachments, and the most transfers, that are told apart.
pub const MAX_IDENTITIES: usize = 20_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct WorkIdentity(u64);

impl WorkIdentity {
    /// The top bit keeps it apart from the ids of subjects.
    pub fn id(self) -> u64 {
        self.0 | 1 << 63
    }

    pub fn part(self, part: impl Hash) -> Self {
        // Hashed twice, since this fast hash mixes its last word poorly.
        Self(FxBuildHasher.hash_one((FxBuildHasher.hash_one((self.0, part)), 1u64)))
    }
}

#[derive(Default)]
pub struct Ordinals(FxHashMap<WorkIdentity, u32>);

impl Ordinals {
    pub fn next(&mut self, similarity: impl Hash) -> WorkIdentity {
        if self.0.len() >= MAX_IDENTITIES {
            self.reset();
        }
        let similarity = WorkIdentity::default().part(similarity);
        let ordinal = self.0.entry(similarity).or_default();
        *ordinal = MAX_ORDINAL.min(*ordinal + 1);
        similarity.part(*ordinal)
    }

    pub fn reset(&mut self) {
        self.0.clear();
    }
}
