//! The barriers between two passes that keep the later one's vertex work from overlapping the earlier one.

use rustc_hash::FxHashMap;

use super::{BarrierNode, Frame, NarrowestMasks};
use crate::model::{BarrierPart, Masks, stages};
use crate::track::analysis::identity::MAX_IDENTITIES;
use crate::track::analysis::{PassRun, WorkIdentity};

/// A barrier or an external dependency between two passes of a frame, whose masks make vertex work wait for fragment
/// work or name the transfer stage.
pub struct BarrierStall<'a> {
    pub identity: WorkIdentity,
    pub earlier: &'a PassRun,
    pub later: &'a PassRun,
    /// The pass and the index in its `pDependencies`.
    pub dependency: Option<(&'a PassRun, usize)>,
    /// The parts with such masks, or the first if they share their masks. Each has what it has needed in all frames so
    /// far, if that is known of this frame.
    pub parts: Vec<(&'a BarrierPart, Option<NarrowestMasks>)>,
}

impl BarrierStall<'_> {
    pub fn field(&self, part: &BarrierPart, mask: &str) -> String {
        self.dependency
            .map_or_else(|| part.field(mask), |(run, index)| run.pass.dependencies[index].mask_field(index, mask))
    }
}

/// What each part of such a barrier has needed in any frame, and whether its needs were unknown the last time.
#[derive(Default)]
pub(super) struct NeedsSoFar(FxHashMap<WorkIdentity, (NarrowestMasks, bool)>);

impl NeedsSoFar {
    /// A barrier may be there for unknown work of the next frame, which shows only once that frame has ended.
    fn add(&mut self, part: WorkIdentity, needs: Option<NarrowestMasks>) -> Option<NarrowestMasks> {
        if self.0.len() == MAX_IDENTITIES {
            self.0.clear();
        }
        let (so_far, is_unknown) = self.0.entry(part).or_default();
        let was_unknown = std::mem::replace(is_unknown, needs.is_none());
        *so_far = so_far.and(needs?);
        (!was_unknown).then_some(*so_far)
    }
}

fn names_transfer(masks: Masks) -> bool {
    (masks.src_stages | masks.dst_stages).intersects(stages::TRANSFER)
}

impl Frame {
    pub(super) fn may_have_stalls(&self) -> bool {
        self.parts.iter().any(|scoped| scoped.part.masks.points_backward() || names_transfer(scoped.part.masks))
    }

    /// `needs` has an entry for each part of the frame's barriers.
    pub(super) fn stalls<'a>(
        &'a self,
        needs: &[Option<NarrowestMasks>],
        so_far: &mut NeedsSoFar,
        mut emit: impl FnMut(&BarrierStall, &'a BarrierNode),
    ) {
        let mut last_passes: FxHashMap<u32, (usize, &PassRun)> = FxHashMap::default();
        for (end, node) in self.nodes.iter().enumerate() {
            let Some(later) = node.work.pass() else { continue };
            let Some((start, earlier)) = last_passes.insert(node.queue, (end, later)) else { continue };
            let [first, last] = [start, end].map(|node| self.barriers.partition_point(|it| it.position <= node));
            for (ordinal, barrier) in self.barriers[first..last].iter().filter(|it| it.queue == node.queue).enumerate()
            {
                let parts = self.parts_of(barrier).iter().map(|it| &it.part).zip(&needs[barrier.parts.clone()]);
                let is_backward = parts.clone().any(|(part, _)| part.masks.points_backward());
                let is_wanted =
                    |masks: Masks| if is_backward { masks.points_backward() } else { names_transfer(masks) };
                let mut parts: Vec<_> =
                    parts.filter(|(part, _)| is_wanted(part.masks)).map(|(it, &needs)| (it, needs)).collect();
                let Some(&(first, _)) = parts.first() else { continue };
                if first.shares_stages {
                    let all =
                        parts.iter().try_fold(NarrowestMasks::default(), |all, &(_, needs)| Some(all.and(needs?)));
                    parts = vec![(first, all)];
                }
                let identity = later.identity.part((ordinal, first.masks));
                for (index, (_, needs)) in parts.iter_mut().enumerate() {
                    *needs = so_far.add(identity.part(index), *needs);
                }
                let dependency = barrier.dependency.as_ref().map(|(run, index)| (&**run, *index));
                emit(&BarrierStall { identity, earlier, later, dependency, parts }, barrier);
            }
        }
    }
}
