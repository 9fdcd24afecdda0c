//! Commands that are noticed and not followed.

use super::{Bound, Replay};
use crate::model::{BindPoint, Touched, Unseen};
use crate::track::analysis::Work;
use crate::track::objects::Uses;
use crate::track::record::DrawKind;

impl Replay<'_> {
    pub(super) fn use_unseen(&mut self, unseen: Unseen, bound: &mut Bound) {
        self.state.use_unseen(unseen);
        self.add_work(Work::Opaque);
        match unseen.touched {
            Touched::Attachments => {
                for target in self.pass.iter().flat_map(|run| &run.targets) {
                    self.state.hide(target.view.image, Uses::UNKNOWN);
                }
            }
            Touched::Bindings if self.pass.is_some() => {
                self.with_any_pipeline(BindPoint::Graphics, bound, |replay, bound| {
                    replay.draw(DrawKind::Indirect, 0, [1, 1, 0], bound);
                });
                // No other pass has drawn the same.
                self.state.analyses.recent_passes.forget();
            }
            Touched::Bindings => {
                for point in [BindPoint::Compute, BindPoint::RayTracing] {
                    self.with_any_pipeline(point, bound, |replay, bound| replay.dispatch(point, bound));
                }
            }
            Touched::Image(_) | Touched::View(_) | Touched::Descriptors => {}
        }
    }
}
