//! The draws of a pass and of a frame.
//!
//! While a pass runs, a draw only adds to the totals of its [`DrawConfig`], which is looked up when state has changed.
//! Everything else is worked out when the pass ends, from its configurations and the spans of draws that share one.

mod config;
mod early_depth;

use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, CompareOp};
use rustc_hash::{FxHashMap, FxHashSet};

pub use config::{DrawConfig, DrawEffects, DrawFlags};
use early_depth::DepthDraws;
pub use early_depth::{EarlyDepthLoss, LossKind};

use super::{Event, EventContext, FixedOffset, Observer, PassRun};
use crate::model::DrawState;
use crate::track::frames::Frames;
use crate::track::objects::{Labels, View};
use crate::track::record::{BindCounts, DrawKind};

/// A draw of one instance with no more vertices than this is tiny.
pub const TINY_VERTICES: u32 = 30;
/// The depth attachments whose history is kept from one pass of a frame to the next.
const MAX_CARRIED: usize = 8;

/// Consecutive draws with one [`DrawConfig`].
pub struct DrawSpan {
    pub config: usize,
    /// The indices of these draws within the pass.
    pub draws: Range<usize>,
    follows_depth_clear: bool,
}

pub struct PassDraws<'a> {
    pub run: &'a PassRun,
    pub configs: &'a [DrawConfig],
    pub spans: &'a [DrawSpan],
    /// The colour draws that repeat a depth-only draw onto the same depth.
    pub redrawn: Redrawn,
}

#[derive(Clone, Copy, Default)]
pub struct Redrawn {
    pub draws: u64,
    pub vertices: u64,
    pub has_indirect: bool,
}

#[derive(Default)]
pub struct FrameDraws {
    pub draws: u64,
    pub binds: BindCounts,
    /// The dynamic offsets that have not changed in any frame so far.
    pub fixed_offsets: Vec<FixedOffset>,
    /// The draws and the labels of the pass that had the most.
    pub busiest: Option<(u64, Arc<Labels>)>,
}

/// What tells one [`DrawConfig`] of a pass from another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct DrawConfigKey {
    pub program: usize,
    pub state: DrawState,
    pub flags: DrawFlags,
    pub subpass: usize,
    /// A hash of the vertex input, if it is dynamic.
    pub attributes: u64,
}

/// What has been drawn onto a depth attachment since it was cleared.
#[derive(Default)]
struct DepthHistory {
    compare: Option<CompareOp>,
    /// The geometry of the depth-only draws.
    laid_down: FxHashSet<u32>,
}

#[derive(Default)]
pub(crate) struct Draws {
    pub frame: FrameDraws,
    /// The last span has the configuration that is bound now, so the next draw can join it.
    pub is_current: bool,
    pub tiny_in_a_row: u32,
    has_cleared_depth: bool,
    configs: Vec<DrawConfig>,
    places: FxHashMap<DrawConfigKey, usize>,
    spans: Vec<DrawSpan>,
    /// For each draw of the pass, a hash of its geometry, and its vertices.
    drawn: Vec<(u32, u32)>,
    carried: Vec<(View, DepthHistory)>,
}

impl Draws {
    pub fn choose(&mut self, key: DrawConfigKey, make: impl FnOnce() -> DrawConfig) {
        let config = *self.places.entry(key).or_insert_with(|| {
            self.configs.push(make());
            self.configs.len() - 1
        });
        let follows_depth_clear = std::mem::take(&mut self.has_cleared_depth);
        if follows_depth_clear || self.spans.last().is_none_or(|last| last.config != config) {
            self.spans.push(DrawSpan { config, draws: self.drawn.len()..self.drawn.len(), follows_depth_clear });
            self.tiny_in_a_row = 0;
        }
        self.is_current = true;
    }

    /// `vertex_range` is the number of vertices that one instance reaches over, or zero if that is not known.
    #[inline(always)]
    pub fn add(&mut self, kind: DrawKind, [vertices, instances, _]: [u32; 3], geometry: u32, vertex_range: u64) {
        let Some(span) = self.spans.last_mut() else { return };
        span.draws.end += 1;
        let totals = &mut self.configs[span.config].totals;
        totals.draws += 1;
        totals.has_indexed |= kind.is_indexed();
        if kind.is_indirect() {
            (totals.has_indirect, totals.has_multi_draw) = (true, totals.has_multi_draw || instances > 1);
        }
        let (vertices, instances) = if kind.is_counted() { (vertices, instances) } else { (0, 0) };
        self.drawn.push((geometry, vertices.saturating_mul(instances)));
        totals.instances += u64::from(instances);
        totals.vertices = totals.vertices.saturating_add(u64::from(vertices) * u64::from(instances));
        totals.spanned = totals.spanned.saturating_add(vertex_range * u64::from(instances));
        totals.largest = totals.largest.max(vertices);
        let is_tiny =
            matches!(kind, DrawKind::Plain | DrawKind::Indexed) && vertices <= TINY_VERTICES && instances == 1;
        self.tiny_in_a_row = if is_tiny { self.tiny_in_a_row + 1 } else { 0 };
        totals.tiny_in_a_row = totals.tiny_in_a_row.max(self.tiny_in_a_row);
    }

    pub fn configs(&self) -> &[DrawConfig] {
        &self.configs
    }

    pub fn clear_depth(&mut self) {
        (self.has_cleared_depth, self.is_current) = (true, false);
    }

    /// Forgets what earlier passes drew onto depth, as after a transfer that may have cleared it.
    pub fn forget_depth(&mut self) {
        self.carried.clear();
    }

    pub fn begin_pass(&mut self) {
        self.configs.clear();
        self.places.clear();
        self.spans.clear();
        self.drawn.clear();
        (self.has_cleared_depth, self.is_current) = (false, false);
    }

    pub fn end_pass(&mut self, run: &PassRun, frames: &Frames, observer: &mut dyn Observer) {
        let draws = self.drawn.len() as u64;
        self.frame.draws += draws;
        if self.frame.busiest.as_ref().is_none_or(|(most, _)| draws > *most) {
            self.frame.busiest = Some((draws, Arc::clone(&run.labels)));
        }
        for config in &mut self.configs {
            config.work_out(run);
            if config.is_known() {
                observer.observe(Event::DrawConfig(config, run), EventContext::new(frames, Some(&config.labels)));
            }
        }
        let redrawn = self.follow_depth(run, frames, observer);
        let draws = PassDraws { run, configs: &self.configs, spans: &self.spans, redrawn };
        observer.observe(Event::Draws(&draws), EventContext::new(frames, Some(&run.labels)));
        self.begin_pass();
    }

    fn follow_depth(&mut self, run: &PassRun, frames: &Frames, observer: &mut dyn Observer) -> Redrawn {
        let Self { configs, spans, drawn, carried, .. } = self;
        let depth_of =
            |span: &DrawSpan| Some(run.pass.subpasses.get(configs[span.config].subpass)?.depth_stencil?.attachment);
        for (attachment, target) in run.pass.attachments.iter().zip(&run.targets) {
            let goes_on = |view: &View| *view == target.view && attachment.main.load == vk::AttachmentLoadOp::LOAD;
            carried.retain(|(view, _)| view.image != target.view.image || goes_on(view));
        }
        let mut redrawn = Redrawn::default();
        for spans in spans.chunk_by(|a, b| depth_of(a) == depth_of(b) && !b.follows_depth_clear) {
            let Some(view) = depth_of(&spans[0]).map(|attachment| run.targets[attachment].view) else { continue };
            let earlier = carried.iter().position(|(known, _)| *known == view).map(|place| carried.remove(place).1);
            let mut history = earlier.filter(|_| !spans[0].follows_depth_clear).unwrap_or_default();
            for loss in (DepthDraws { run, configs, spans }).losses(&mut history.compare) {
                observer.observe(Event::EarlyDepthLoss(&loss), EventContext::new(frames, Some(&loss.config.labels)));
            }
            for span in spans {
                history.note(&configs[span.config], &drawn[span.draws.clone()], &mut redrawn);
            }
            if carried.len() == MAX_CARRIED {
                carried.remove(0);
            }
            carried.push((view, history));
        }
        if self.has_cleared_depth {
            self.forget_depth();
        }
        redrawn
    }

    pub fn end_frame(&mut self, frames: &Frames, observer: &mut dyn Observer) {
        let frame = std::mem::take(&mut self.frame);
        observer
            .observe(Event::Frame(&frame), EventContext::new(frames, frame.busiest.as_ref().map(|(_, labels)| labels)));
        self.forget_depth();
    }
}

impl DepthHistory {
    fn note(&mut self, config: &DrawConfig, drawn: &[(u32, u32)], redrawn: &mut Redrawn) {
        let accepts_equal = matches!(
            config.state.depth_compare(),
            CompareOp::EQUAL | CompareOp::LESS_OR_EQUAL | CompareOp::GREATER_OR_EQUAL
        );
        let is_shaded =
            config.effects.contains(DrawEffects::TESTS_DEPTH) && !config.colors.is_empty() && config.blended.is_empty();
        if config.is_depth_only() {
            self.laid_down.extend(drawn.iter().map(|&(geometry, _)| geometry));
        } else if accepts_equal && is_shaded && !self.laid_down.is_empty() {
            for &(_, vertices) in drawn.iter().filter(|(geometry, _)| self.laid_down.contains(geometry)) {
                redrawn.draws += 1;
                redrawn.vertices += u64::from(vertices);
                redrawn.has_indirect |= vertices == 0;
            }
        }
    }
}
