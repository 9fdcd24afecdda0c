//! The edges of the graph: pairs of accesses to the same memory, of which at least one writes.

use rustc_hash::FxHashMap;

use super::access::Key;
use super::budget::Budget;
use super::spans::{NodeAccess, Spans};
use super::{Access, Frame, Node};

/// The comparisons that may be made, and the hazards that may be found, for each access and besides.
const COMPARISONS: (usize, usize) = (64, 256 << 10);
const HAZARDS: (usize, usize) = (16, 64 << 10);

/// The nodes of the previous frame and then of the current one, numbered through.
#[derive(Clone, Copy)]
pub(super) struct TwoFrames<'a> {
    pub previous: &'a Frame,
    pub current: &'a Frame,
}

/// `later` has to wait for `earlier`. A hazard that follows from two others may be left out.
pub(super) struct Hazard<'a> {
    pub earlier: NodeAccess<'a>,
    pub later: NodeAccess<'a>,
    /// Between two writes, a read of all of the earlier one. The hazards with that read come first.
    pub through: Option<NodeAccess<'a>>,
}

#[derive(Default)]
struct Accesses<'a> {
    reads: Spans<'a>,
    writes: Spans<'a>,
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
        let [mut comparisons, mut room] = [COMPARISONS, HAZARDS].map(|limit| Budget::new(limit, count));
        let mut by_key: FxHashMap<Key, Accesses> = FxHashMap::default();
        let (mut hazards, mut covered) = (Vec::new(), Vec::new());
        for (number, (_, accesses)) in self.nodes().enumerate() {
            for (access, key) in accesses.iter().flat_map(|it| keys_to_compare(it).map(move |key| (it, key))) {
                let Some(Accesses { reads, writes }) = by_key.get(&key) else { continue };
                let mut reads = if access.writes { reads.near(&access.resource) } else { Vec::new() };
                let mut writes = writes.near(&access.resource);
                comparisons.spend(1 + reads.len() + writes.len())?;
                for near in [&mut reads, &mut writes] {
                    near.retain(|(_, (_, earlier))| earlier.resource.overlaps(&access.resource));
                }
                // Whatever a write covers is reached through that write from now on.
                let overlapped = reads.iter().chain(&writes).filter(|_| access.writes);
                let gone = overlapped.filter(|(_, (_, earlier))| access.resource.covers(&earlier.resource));
                covered.extend(gone.map(|&(place, (_, earlier))| (key, earlier.writes, place)));
                room.spend(reads.len() + writes.len())?;
                let last_read = reads.iter().map(|&(_, read)| read).max_by_key(|&(node, _)| node);
                hazards.extend(reads.into_iter().chain(writes).map(|(_, earlier @ (node, first))| {
                    let is_between =
                        |&(reader, read): &NodeAccess| reader > node && read.resource.covers(&first.resource);
                    Hazard {
                        earlier,
                        later: (number, access),
                        through: last_read.filter(|it| first.writes && is_between(it)),
                    }
                }));
            }
            for (key, is_write, place) in covered.drain(..) {
                let Accesses { reads, writes } = by_key.entry(key).or_default();
                if is_write { writes } else { reads }.remove(&place);
            }
            for access in accesses {
                let Accesses { reads, writes } = by_key.entry(access.resource.key()).or_default();
                if access.writes { writes } else { reads }.insert((number, access));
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
