//! The narrowest stage masks with which a barrier still orders the work on its two sides.
//!
//! Uses of images are known. Uses of buffers are not, so whatever may write one needs every stage that could read it.

use ash::vk::PipelineStageFlags2 as Stages;

use super::{Schedule, Step, Work, WorkKind};
use crate::model::{BarrierPart, BarrierScope, format, stages};
use crate::track::objects::{Image, Images, Uses};

/// Steps on each side. Where that does not settle it, the needs are unknown.
const FARTHEST: usize = 512;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct NarrowestMasks {
    pub source: Stages,
    pub destination: Stages,
}

impl NarrowestMasks {
    pub fn and(self, other: Self) -> Self {
        Self { source: self.source | other.source, destination: self.destination | other.destination }
    }

    pub fn holds_back_geometry(self) -> bool {
        self.destination.intersects(stages::GEOMETRY)
    }

    /// Vertex work waits for fragment work.
    pub fn points_backward(self) -> bool {
        self.source.intersects(stages::FRAMEBUFFER) && self.holds_back_geometry()
    }
}

impl Work {
    /// The stages in which it can read or write a buffer.
    fn buffer_stages(&self) -> Option<Stages> {
        let shaders = Stages::VERTEX_SHADER | Stages::FRAGMENT_SHADER;
        match self.kind {
            WorkKind::Pass(_) => Some(Stages::DRAW_INDIRECT | Stages::VERTEX_INPUT | shaders),
            WorkKind::Dispatch => Some(Stages::COMPUTE_SHADER),
            WorkKind::Transfer => Some(Stages::ALL_TRANSFER),
            WorkKind::Other => None,
        }
    }
}

impl Schedule {
    /// The narrowest masks for one part of the barrier that is step `place`, if they can be known.
    pub(super) fn narrowest(&self, place: usize, part: &BarrierPart, images: &Images) -> Option<NarrowestMasks> {
        let (before, after) = (self.steps[..place].iter().rev(), self.steps[place + 1..].iter());
        match part.scope {
            BarrierScope::Image { image, .. } => {
                let id = images.id(image)?;
                let image = images.get(id).filter(|image| image.hides_reads().is_none())?;
                let is_same = |other: &BarrierPart| match (other.scope, part.scope) {
                    (
                        BarrierScope::Image { image, range, .. },
                        BarrierScope::Image { image: own, range: own_range, .. },
                    ) => (image, range) == (own, own_range),
                    _ => false,
                };
                let stages = |works: Vec<&Work>| {
                    let touches = works.into_iter().flat_map(|work| self.touches_of(work));
                    touches.filter(|touch| touch.image == id).fold(Stages::NONE, |all, touch| all | touch.stages)
                };
                let (source, destination) = (stages(self.until(before, is_same)?), stages(self.until(after, is_same)?));
                // With no use on one side, that use lies in another frame, where any of the image's may be the one.
                let or_any = |stages: Stages| if stages.is_empty() { any_use(image) } else { stages };
                Some(NarrowestMasks { source: or_any(source), destination: or_any(destination) })
            }
            scope => {
                let is_wall = |other: &BarrierPart| matches!(other.scope, BarrierScope::Memory) && other.masks.drains();
                let (before, after) = (self.until(before, is_wall)?, self.until(after, is_wall)?);
                self.between(&before, &after, matches!(scope, BarrierScope::Buffer), images)
            }
        }
    }

    /// The work up to a barrier that takes over, or the frame's edge.
    fn until<'a>(
        &'a self,
        steps: impl Iterator<Item = &'a Step>,
        takes_over: impl Fn(&BarrierPart) -> bool,
    ) -> Option<Vec<&'a Work>> {
        let mut works = Vec::new();
        for (distance, step) in steps.enumerate() {
            match step {
                _ if distance == FARTHEST => return None,
                Step::Barrier(barrier)
                    if !works.is_empty() && self.parts[barrier.parts.clone()].iter().any(&takes_over) =>
                {
                    break;
                }
                Step::Barrier(_) => {}
                Step::Work(work) => works.push(work),
            }
        }
        Some(works)
    }

    fn between(
        &self,
        before: &[&Work],
        after: &[&Work],
        only_buffers: bool,
        images: &Images,
    ) -> Option<NarrowestMasks> {
        let mut needs = NarrowestMasks::default();
        let sides = [(before, after, &mut needs.source), (after, before, &mut needs.destination)];
        for (own, other, stages) in sides {
            let other_writes = other.iter().any(|work| work.writes_unseen);
            for work in own {
                let buffer_stages = work.buffer_stages()?;
                // A pass's reads of buffers matter only against a write.
                if work.writes_unseen || work.pass().is_none() || other_writes {
                    *stages |= buffer_stages;
                }
                for touch in self.touches_of(work).iter().filter(|_| !only_buffers) {
                    images
                        .get(touch.image)
                        .filter(|image| !image.evidence.uses.intersects(Uses::HIDDEN | Uses::UNKNOWN))?;
                    *stages |= touch.stages;
                }
            }
        }
        // Only a write that went unseen, by the host or in an earlier frame, is left for such a barrier to order.
        Some(needs).filter(|needs| !needs.source.is_empty() && !needs.destination.is_empty())
    }
}

fn any_use(image: &Image) -> Stages {
    let (uses, depth) = (image.evidence.uses, Stages::EARLY_FRAGMENT_TESTS | Stages::LATE_FRAGMENT_TESTS);
    let stages = [
        (Uses::ATTACHMENT, if format::is_color(image.info.format) { Stages::COLOR_ATTACHMENT_OUTPUT } else { depth }),
        (Uses::SAMPLED | Uses::STORAGE | Uses::INPUT, Stages::FRAGMENT_SHADER),
        (Uses::IN_GEOMETRY | Uses::SHADING_RATE | Uses::DENSITY_MAP, Stages::VERTEX_SHADER),
        (Uses::IN_COMPUTE, Stages::COMPUTE_SHADER),
        (Uses::TRANSFER, Stages::ALL_TRANSFER),
    ];
    stages.into_iter().filter(|(used, _)| uses.intersects(*used)).fold(Stages::NONE, |all, (_, stages)| all | stages)
}
