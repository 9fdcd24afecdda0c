//! The edges of the graph: pairs of accesses to the same memory, of which at least one writes.

use rustc_hash::FxHashMap;

use super::access::Key;
use super::{Access, Frame, Node};

/// The comparisons that may be made, and the hazards that may be found, for each access and besides.
const COMPARISONS: (usize, usize) = (64, 4 << 20);
const HAZARDS: (usize, usize) = (16, 64 << 10);

/// The nodes of the previous frame and then of the current one, numbered through.
#[derive(Clone, Copy)]
pub(super) struct TwoFrames<'a> {
    pub previous: &'a Frame,
    pub current: &'a Frame,
}

/// An access, with the number of its node.
pub(super) type NodeAccess<'a> = (usize, &'a Access);

/// `later` has to wait for `earlier`. A hazard that follows from two others may be left out.
pub(super) struct Hazard<'a> {
    pub earlier: NodeAccess<'a>,
    pub later: NodeAccess<'a>,
}

#[derive(Default)]
struct Accesses<'a> {
    reads: Vec<NodeAccess<'a>>,
    writes: Vec<NodeAccess<'a>>,
}

impl<'a> TwoFrames<'a> {
    pub fn first_current(self) -> usize {
        self.previous.nodes.len()
    }

    pub fn node(self, number: usize) -> &'a Node {
        self.previous.nodes.get(number).unwrap_or_else(|| &self.current.nodes[number - self.first_current()])
    }

    pub fn nodes(self) -> impl Iterator<Item = (&'a Node, &'a [Access])> {
        let frames = [self.previous, self.current].into_iter();
        frames.flat_map(|frame| frame.nodes.iter().map(|node| (node, frame.accesses_of(node))))
    }

    /// The hazards in the order of their later nodes, or `None` if finding them would take too long.
    pub fn hazards(self) -> Option<Vec<Hazard<'a>>> {
        let count = self.previous.accesses.len() + self.current.accesses.len();
        let [mut comparisons_left, most_hazards] = [COMPARISONS, HAZARDS].map(|(each, more)| each * count + more);
        let mut by_key: FxHashMap<Key, Accesses> = FxHashMap::default();
        let mut hazards = Vec::new();
        for (number, (_, accesses)) in self.nodes().enumerate() {
            for access in accesses {
                for key in keys_to_compare(access) {
                    let Some(Accesses { reads, writes }) = by_key.get(&key) else { continue };
                    let reads = if access.writes { &reads[..] } else { &[] };
                    comparisons_left = comparisons_left.checked_sub(reads.len() + writes.len())?;
                    let overlaps = |earlier: &&NodeAccess| earlier.1.resource.overlaps(&access.resource);
                    // A write that has been read since is reached through that read.
                    let last_read = reads.iter().rfind(overlaps);
                    let is_unread = |(node, write): &&NodeAccess| {
                        last_read
                            .is_none_or(|(reader, read)| reader <= node || !read.resource.overlaps(&write.resource))
                    };
                    let earlier = reads.iter().filter(overlaps).chain(writes.iter().filter(overlaps).filter(is_unread));
                    hazards.extend(earlier.map(|&earlier| Hazard { earlier, later: (number, access) }));
                }
                if hazards.len() > most_hazards {
                    return None;
                }
            }
            // Whatever a write covers is reached through that write from now on.
            for write in accesses.iter().filter(|access| access.writes) {
                for key in keys_to_compare(write) {
                    let Some(Accesses { reads, writes }) = by_key.get_mut(&key) else { continue };
                    reads.retain(|(_, earlier)| !write.resource.covers(&earlier.resource));
                    writes.retain(|(_, earlier)| !write.resource.covers(&earlier.resource));
                }
            }
            for access in accesses {
                let Accesses { reads, writes } = by_key.entry(access.resource.key()).or_default();
                if access.writes { writes } else { reads }.push((number, access));
            }
        }
        Some(hazards)
    }
}

fn keys_to_compare(access: &Access) -> impl Iterator<Item = Key> {
    let keys = match access.resource.key() {
        Key::OneOf(route) => [Some(Key::AnyOf(route)), None],
        Key::AnyOf(route) => [Some(Key::AnyOf(route)), Some(Key::OneOf(route))],
        key => [Some(key), None],
    };
    keys.into_iter().flatten()
}
