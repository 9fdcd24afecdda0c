//! What the order of draws does to the hardware's ways of skipping hidden fragments.
//!
//! **Early Z** (both vendors) tests depth before the fragment shader runs. If the shader can discard, or writes depth
//! or coverage, the depth write has to wait until the shader has finished (late Z), and later fragments at that pixel
//! wait too.
//!
//! **LRZ**, Adreno's low resolution Z, is a coarse depth buffer that the binning pass fills before any fragment is
//! shaded, so it rejects hidden fragments whatever the order of draws. Each block keeps one bound, which serves one
//! direction of comparison. A depth write in the other direction, or with `ALWAYS` or `NOT_EQUAL`, makes the bound
//! worthless, and LRZ is off until depth is cleared. A draw that writes depth without hiding what is behind it, such as
//! a blended one, cannot be entered into the buffer: LRZ goes on testing, but is no longer updated.
//!
//! **The fragment prepass** of Mali-G725 and later first runs the draws of a tile for depth and coverage alone, and
//! then shades only the visible fragments. It ends at the first draw that it cannot take, such as a transparent one
//! that writes depth, and that draw and all later ones in the tile are shaded in order.
//!
//! This module looks at the draws onto one depth attachment between two clears. For each kind of loss it finds the
//! first draw that causes it, and counts the later draws that would have gained.

use ash::vk::CompareOp;

use super::{DrawConfig, DrawEffects, DrawSpan};
use crate::shader::Traits;
use crate::track::analysis::PassRun;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LossKind {
    /// LRZ is off, since depth was written with a compare opposite to this one.
    DirectionChanged(CompareOp),
    /// LRZ is off, since depth was written with `ALWAYS` or `NOT_EQUAL`.
    Unordered,
    /// LRZ still tests, and is no longer updated. These complete "the draw…".
    Frozen(&'static str),
    LikelyFrozen(&'static str),
    PrepassEnded(&'static str),
    LateZ,
    BlendedEarly,
}

pub struct EarlyDepthLoss<'a> {
    pub run: &'a PassRun,
    pub kind: LossKind,
    pub config: &'a DrawConfig,
    /// The number of the draw that causes the loss, counting from 1 in its pass.
    pub draw: u64,
    /// The later draws that would have gained.
    pub later_draws: u64,
}

pub(super) struct DepthDraws<'a> {
    pub run: &'a PassRun,
    pub configs: &'a [DrawConfig],
    pub spans: &'a [DrawSpan],
}

/// Whether it keeps the greater depth. `None` if it has no direction.
fn direction(compare: CompareOp) -> Option<bool> {
    match compare {
        CompareOp::LESS | CompareOp::LESS_OR_EQUAL => Some(false),
        CompareOp::GREATER | CompareOp::GREATER_OR_EQUAL => Some(true),
        _ => None,
    }
}

impl<'a> DepthDraws<'a> {
    /// `compare` is the one that LRZ has been built with, if any. It is left as it stands after these draws.
    pub fn losses(&self, compare: &mut Option<CompareOp>) -> impl Iterator<Item = EarlyDepthLoss<'a>> {
        let off = self
            .first(|config| turns_lrz_off(config, compare), |config| config.effects.contains(DrawEffects::TESTS_DEPTH));
        let before_off = |loss: &EarlyDepthLoss| off.as_ref().is_none_or(|off| loss.draw < off.draw);
        let feeds_lrz = |config: &DrawConfig| {
            config.is_opaque() && !config.effects.intersects(DrawEffects::LATE | DrawEffects::MASKS_ATTACHMENTS)
        };
        let frozen = self.first(|config| freezes_lrz(config).map(LossKind::Frozen), feeds_lrz);
        let frozen = frozen.filter(|loss| loss.later_draws > 0).or_else(|| {
            let pays = |config: &DrawConfig| feeds_lrz(config) && !config.effects.contains(DrawEffects::TESTS_STENCIL);
            self.first(|config| self.may_freeze_lrz(config).map(LossKind::LikelyFrozen), pays)
        });
        let frozen = frozen.filter(before_off);
        if off.is_some() {
            *compare = None;
        }

        let is_plain = |config: &DrawConfig| config.is_opaque() && !config.effects.contains(DrawEffects::LATE);
        let is_shaded = |config: &DrawConfig| config.is_opaque() && !config.colors.is_empty();
        let is_late = |config: &DrawConfig| config.effects.contains(DrawEffects::LATE | DrawEffects::TESTS_DEPTH);
        let late = self.first(|config| is_late(config).then_some(LossKind::LateZ), is_plain);
        let is_blended =
            |config: &DrawConfig| !config.blended.is_empty() && config.effects.contains(DrawEffects::TESTS_DEPTH);
        let blended = self.first(|config| is_blended(config).then_some(LossKind::BlendedEarly), is_shaded);
        let mut prepass = Prepass::default();
        let ended = self.first(|config| prepass.ended_by(config).map(LossKind::PrepassEnded), is_shaded);
        [off, frozen, late, blended, ended].into_iter().flatten()
    }

    fn first(
        &self,
        mut causes: impl FnMut(&'a DrawConfig) -> Option<LossKind>,
        pays: impl Fn(&DrawConfig) -> bool,
    ) -> Option<EarlyDepthLoss<'a>> {
        let mut rest = self.spans.iter().map(|span| (span, &self.configs[span.config]));
        let (span, config, kind) = rest.find_map(|(span, config)| Some((span, config, causes(config)?)))?;
        let draws = |span: &DrawSpan| span.draws.len() as u64;
        // The other draws of the same span come later too, but they would move along with the first.
        let own = if matches!(kind, LossKind::DirectionChanged(_)) { draws(span) - 1 } else { 0 };
        let later_draws = own + rest.filter(|(_, config)| pays(config)).map(|(span, _)| draws(span)).sum::<u64>();
        Some(EarlyDepthLoss { run: self.run, kind, config, draw: span.draws.start as u64 + 1, later_draws })
    }

    fn may_freeze_lrz(&self, config: &DrawConfig) -> Option<&'static str> {
        let subpasses = &self.run.pass.subpasses;
        let reads_earlier = || {
            let is_written = |input| subpasses[..config.subpass].iter().any(|earlier| earlier.uses(input));
            subpasses[config.subpass].read_as_input().any(is_written)
        };
        match config.effects {
            it if it.contains(DrawEffects::TESTS_STENCIL) => Some("uses the stencil test"),
            it if it.contains(DrawEffects::FETCHES) => Some("reads the framebuffer in its shader"),
            it if it.contains(DrawEffects::BLENDS_ADVANCED) => Some("uses advanced blending"),
            it if it.contains(DrawEffects::WRITES_DEPTH) && reads_earlier() => {
                Some("writes depth in a subpass that reads an earlier one's attachment")
            }
            _ => None,
        }
    }
}

fn turns_lrz_off(config: &DrawConfig, built_with: &mut Option<CompareOp>) -> Option<LossKind> {
    let compare = config.state.depth_compare();
    if !config.effects.contains(DrawEffects::WRITES_DEPTH) || compare == CompareOp::EQUAL {
        return None;
    }
    if direction(compare).is_none() {
        return Some(LossKind::Unordered);
    }
    let earlier = *built_with.get_or_insert(compare);
    (direction(earlier) != direction(compare)).then_some(LossKind::DirectionChanged(earlier))
}

fn freezes_lrz(config: &DrawConfig) -> Option<&'static str> {
    match config.effects {
        it if !it.contains(DrawEffects::WRITES_DEPTH) => None,
        it if it.contains(DrawEffects::BLENDS) => Some("writes depth with blending on"),
        it if it.contains(DrawEffects::LOGIC_OP) => Some("writes depth with a logic op"),
        it if it.contains(DrawEffects::MASKS_CHANNELS) => Some("writes depth with some colour channels masked"),
        it if it.contains(DrawEffects::MASKS_ATTACHMENTS) => {
            Some("writes depth and only some of the colour attachments")
        }
        _ => None,
    }
}

#[derive(Default)]
struct Prepass<'a> {
    has_transparent: bool,
    previous: Option<&'a DrawConfig>,
}

impl<'a> Prepass<'a> {
    fn ended_by(&mut self, config: &'a DrawConfig) -> Option<&'static str> {
        let is_transparent = config.effects.intersects(DrawEffects::TRANSPARENT);
        let writes = config.effects.intersects(DrawEffects::WRITES_DEPTH | DrawEffects::WRITES_STENCIL);
        self.has_transparent |= is_transparent;
        if config.colors.is_empty() {
            return (writes && self.has_transparent).then_some("writes only depth or stencil after a transparent draw");
        }
        let previous = self.previous.replace(config).filter(|previous| previous.subpass == config.subpass);
        let writes_fewer = previous.is_some_and(|it| it.colors != config.colors && it.colors.contains(config.colors));
        match config.program.traits {
            _ if is_transparent && writes => Some("is transparent and writes depth or stencil"),
            _ if writes_fewer && !is_transparent => Some("writes fewer colour attachments than the draw before it"),
            it if it.contains(Traits::SHOWS_ATOMIC) => Some("makes its colour from the result of an atomic"),
            it if it.contains(Traits::READS_COVERAGE) => {
                Some("reads its coverage, by a centroid input or the sample mask")
            }
            _ => None,
        }
    }
}
