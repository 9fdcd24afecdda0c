//! Which of an attachment's loads and stores the picture does not need, and why.
//!
//! Several causes can apply to the same bytes. Each byte belongs to the first of them, so that no two findings blame it.
//! The two aspects of a packed format move together, and where each has a cause of its own, one finding gives both fixes.

use ash::vk::{ImageAspectFlags as Aspects, ImageUsageFlags};
use smallvec::SmallVec;

use super::{AttachmentHistory, Readers};
use crate::model::format;
use crate::track::analysis::{Direction, TrafficItem};
use crate::track::objects::Uses;

/// The causes in the order in which they take bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Waste {
    /// It is loaded, and perhaps stored, by a pass that does not touch it.
    Untouched,
    /// It is loaded and never used anywhere, while the other aspect is cleared.
    OtherAspectCleared,
    /// A command clears all of it before the first draw.
    ClearedByCommand,
    Undefined,
    /// It is loaded and stored as it was, by a pass that reads it.
    Unmodified,
    Unread,
    /// It is the load of nothing but a clear, or the store of that clear.
    OnlyClear,
    /// It passes between two passes that could be one.
    SplitPass,
    /// Only a command that resolves it reads the store.
    OnlyResolved,
    /// The first draw gives all of it a constant colour.
    FilledByDraw,
    Overwritten,
    /// Only loads that are overwritten, and transfers that are unused, read the store.
    ReadInVain,
}

impl Waste {
    const ALL: [Self; 12] = [
        Self::Untouched,
        Self::OtherAspectCleared,
        Self::ClearedByCommand,
        Self::Undefined,
        Self::Unmodified,
        Self::Unread,
        Self::OnlyClear,
        Self::SplitPass,
        Self::OnlyResolved,
        Self::FilledByDraw,
        Self::Overwritten,
        Self::ReadInVain,
    ];

    /// Whether its fix is only another load or store operation, so that another finding can give it too.
    fn is_one_operation(self) -> bool {
        !matches!(self, Self::OnlyClear | Self::SplitPass | Self::OnlyResolved | Self::FilledByDraw)
    }
}

/// One cause's part of an attachment's traffic.
#[derive(Default)]
pub struct Share {
    /// The aspects that the cause applies to.
    pub aspects: Aspects,
    pub items: SmallVec<[TrafficItem; 2]>,
    /// The causes of the other aspect of a packed format, whose fixes it also takes to save these bytes.
    pub partners: SmallVec<[(Waste, Aspects); 2]>,
    /// Another cause that has bytes of these aspects.
    pub rival: Option<Waste>,
}

impl AttachmentHistory {
    pub fn is_transient(&self) -> bool {
        self.info.usage.contains(ImageUsageFlags::TRANSIENT_ATTACHMENT)
    }

    /// Depth or stencil that nothing anywhere has tested, written, sampled or copied.
    pub fn never_used(&self) -> Aspects {
        let may_be_used = |aspect| {
            self.usage.uses.intersects(Uses::of_aspects(aspect) | Uses::HIDDEN)
                || self.usage.readers.contains(Readers::HIDDEN)
        };
        let unused = [Aspects::DEPTH, Aspects::STENCIL].into_iter().filter(|&aspect| !may_be_used(aspect));
        unused.fold(Aspects::empty(), |all, aspect| all | aspect) & format::aspects(self.attachment().format)
    }

    /// The aspects that the pass stores and does not merely pass through.
    pub fn changed(&self) -> Aspects {
        self.stored() & (!self.loaded() | self.usage.written)
    }

    /// Whether the pass stores all that it loads, as it was.
    pub(super) fn only_passes_on(&self) -> bool {
        self.changed().is_empty() && self.stored() == self.loaded()
    }

    /// The aspects whose load or store a cause applies to.
    pub fn aspects_with(&self, waste: Waste, direction: Direction) -> Aspects {
        let (usage, loaded, stored, none) = (&self.usage, self.loaded(), self.stored(), Aspects::empty());
        let when = |holds: bool, aspects: Aspects| if holds { aspects } else { none };
        let beside_clear = when(!self.cleared().is_empty(), loaded & self.never_used());
        // Once the pass clears for itself, its store is what keeps the clear.
        let passed_through = when(!usage.loads_only_clear, stored & !self.changed());
        let unmodified = when(passed_through.intersects(usage.touched), passed_through);
        let untouched = passed_through & !unmodified & !beside_clear;
        let kept = if self.is_transient() { stored & !untouched } else { self.changed() };
        match (waste, direction) {
            (Waste::Untouched, Direction::Load) if usage.touched.is_empty() && stored.is_empty() => {
                loaded & usage.loaded_defined & !beside_clear
            }
            (Waste::Untouched, _) => untouched,
            (Waste::OtherAspectCleared, Direction::Load) => beside_clear,
            (Waste::OtherAspectCleared, _) => beside_clear & stored,
            (Waste::ClearedByCommand, Direction::Load) => loaded & usage.cleared_first,
            (Waste::Undefined, Direction::Load) => {
                loaded
                    & !(usage.loaded_defined | usage.discarded_earlier | usage.cleared_first | untouched | beside_clear)
            }
            (Waste::OnlyClear, Direction::Load) => when(usage.loads_only_clear && !usage.clear_must_stay, loaded),
            (Waste::SplitPass, Direction::Load) => when(usage.joining.is_split_load, loaded),
            (Waste::FilledByDraw, Direction::Load) => when(usage.filled_first, loaded),
            (Waste::Overwritten, Direction::Load) => loaded & usage.overwritten,
            (Waste::Unmodified, Direction::Store) => when(!self.is_transient(), unmodified),
            (Waste::Unread, Direction::Store) => kept & !usage.read,
            (Waste::OnlyClear, Direction::Store) => when(usage.is_only_clear && usage.needed.is_empty(), stored),
            (Waste::SplitPass, Direction::Store) => stored & usage.joining.split_store,
            (Waste::OnlyResolved, Direction::Store) => when(usage.readers == Readers::RESOLVE, stored),
            (Waste::ReadInVain, Direction::Store) => {
                when(usage.has_only_unused_consumers, kept & usage.read & !usage.needed)
            }
            _ => none,
        }
    }

    /// The cause that has the bytes of one load or store, and whether it needs the fixes of others for them.
    fn owner(&self, direction: Direction, moved: Aspects) -> Option<(Waste, bool)> {
        let applying = || Waste::ALL.into_iter().map(|waste| (waste, self.aspects_with(waste, direction) & moved));
        let store_of_plane = || {
            let mut planes = self.run.moved_planes(self.index, Direction::Store);
            let (stored, _) = planes.find(|(stored, _)| stored.intersects(moved))?;
            Some(self.owner(Direction::Store, stored))
        };
        let store = if direction == Direction::Load { store_of_plane().flatten() } else { None };
        // Storing one aspect of a packed format and keeping the other takes a load, whatever the operations say.
        let is_usable = |waste| {
            waste != Waste::Untouched || direction == Direction::Store || store.is_some() || self.stored().is_empty()
        };
        let joint_store = store.filter(|&(_, is_joint)| is_joint);
        if let Some((waste, _)) = applying().find(|&(waste, aspects)| aspects == moved && is_usable(waste)) {
            return Some(joint_store.filter(|_| waste == Waste::Untouched).unwrap_or((waste, false)));
        }
        let simple = || applying().filter(|&(waste, _)| waste.is_one_operation() && is_usable(waste));
        if simple().fold(Aspects::empty(), |all, (_, aspects)| all | aspects) != moved {
            return None;
        }
        let (of_depth, _) = simple().find(|(_, aspects)| aspects.contains(Aspects::DEPTH))?;
        Some(joint_store.unwrap_or((of_depth, true)))
    }

    pub fn share(&self, waste: Waste) -> Share {
        let directions = [Direction::Load, Direction::Store];
        let aspects = self.aspects_with(waste, Direction::Load) | self.aspects_with(waste, Direction::Store);
        let mut share = Share { aspects, ..Share::default() };
        for direction in directions.into_iter().filter(|_| !aspects.is_empty()) {
            let own = self.aspects_with(waste, direction);
            for (moved, item) in self.run.moved_planes(self.index, direction) {
                match self.owner(direction, moved) {
                    Some((owner, is_joint)) if owner == waste => {
                        share.items.push(item);
                        let others = if is_joint { moved & !own } else { Aspects::empty() };
                        self.add_partners(&mut share, direction, others);
                    }
                    Some((owner, _)) if moved.intersects(own) => share.rival = Some(owner),
                    _ => {}
                }
            }
        }
        share
    }

    fn add_partners(&self, share: &mut Share, direction: Direction, aspects: Aspects) {
        for aspect in [Aspects::DEPTH, Aspects::STENCIL].into_iter().filter(|&aspect| aspects.contains(aspect)) {
            let applies =
                |waste: &Waste| waste.is_one_operation() && self.aspects_with(*waste, direction).contains(aspect);
            let partner = Waste::ALL.into_iter().find(applies).map(|waste| (waste, aspect));
            share.partners.extend(partner.filter(|partner| !share.partners.contains(partner)));
        }
    }

    /// The loads or stores that no cause has, each with its aspects.
    fn unowned(&self, direction: Direction) -> impl Iterator<Item = (Aspects, TrafficItem)> {
        self.run.moved_planes(self.index, direction).filter(move |&(moved, _)| self.owner(direction, moved).is_none())
    }

    /// The pixels of the render area that the pass needs, out of all of them. A split pass is judged once it is whole,
    /// and one that is to take over a clear or a resolve needs its whole area for that.
    pub fn needed_share_of_area(&self) -> (u64, u64) {
        let (usage, joining) = (&self.usage, self.usage.joining);
        let takes_over = usage.pass_could_clear || usage.readers.contains(Readers::RESOLVE);
        if takes_over || joining.is_split_load || !joining.split_store.is_empty() {
            (1, 1)
        } else {
            usage.needed_pixels
        }
    }

    /// The part of its loads and stores that lies outside all its draws, and that no cause has.
    pub fn outside_draws(&self) -> impl Iterator<Item = TrafficItem> {
        let (needed, all) = self.needed_share_of_area();
        let items = self.unowned(Direction::Load).chain(self.unowned(Direction::Store));
        items.map(move |(_, item)| item.scaled(all - needed, all)).filter(|item| item.bytes > 0)
    }

    /// What is left of the loads or stores of some aspects after every certain fix. Trade-offs are priced on this.
    pub fn remaining(&self, direction: Direction, aspects: Aspects) -> impl Iterator<Item = TrafficItem> {
        let (needed, all) = self.needed_share_of_area();
        let items = self.unowned(direction).filter(move |&(moved, _)| aspects.contains(moved));
        items.map(move |(_, item)| item.scaled(needed, all))
    }

    /// All that the picture does not need, if passes are also joined where that is a trade-off.
    pub(super) fn avoidable(&self) -> Vec<TrafficItem> {
        let (usage, (needed, all)) = (&self.usage, self.needed_share_of_area());
        let could_be_input = usage.joining.could_be_input && usage.readers == Readers::OWN_PIXEL;
        let mut avoidable = Vec::new();
        for direction in [Direction::Load, Direction::Store] {
            for (moved, item) in self.run.moved_planes(self.index, direction) {
                let stays_on_tile = match direction {
                    Direction::Load => usage.joining.is_shared_load || usage.loads_only_clear,
                    _ => could_be_input || usage.joining.shared_store.contains(moved),
                };
                let is_avoidable = stays_on_tile || self.owner(direction, moved).is_some();
                avoidable.push(if is_avoidable { item } else { item.scaled(all - needed, all) });
            }
        }
        avoidable
    }
}
