//! What the order of draws does to early depth rejection: Adreno's LRZ, Mali's fragment prepass, and both's early Z.
//!
//! It looks at the draws onto one depth attachment between two clears, and finds the first draw to cause each kind of
//! setback, with the later draws that pay for it.

use ash::vk::CompareOp;

use super::{Effects, Stretch, Style};
use crate::shader::Traits;
use crate::track::PassRun;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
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

pub struct Setback<'a> {
    pub run: &'a PassRun,
    pub loss: Loss,
    pub style: &'a Style,
    /// Its number in the pass, from 1.
    pub draw: u64,
    /// The later draws that would have gained.
    pub paid: u64,
}

pub(super) struct Order<'a> {
    pub run: &'a PassRun,
    pub styles: &'a [Style],
    pub stretches: &'a [Stretch],
}

/// Whether it keeps the greater depth. `None` if it has no direction.
fn direction(compare: CompareOp) -> Option<bool> {
    match compare {
        CompareOp::LESS | CompareOp::LESS_OR_EQUAL => Some(false),
        CompareOp::GREATER | CompareOp::GREATER_OR_EQUAL => Some(true),
        _ => None,
    }
}

impl<'a> Order<'a> {
    /// `compare` is the one that LRZ has been built with, if any. It is left as it stands after these draws.
    pub fn setbacks(&self, compare: &mut Option<CompareOp>) -> impl Iterator<Item = Setback<'a>> {
        let off =
            self.first(|style| turns_lrz_off(style, compare), |style| style.effects.contains(Effects::TESTS_DEPTH));
        let before_off = |setback: &Setback| off.as_ref().is_none_or(|off| setback.draw < off.draw);
        let feeds_lrz =
            |style: &Style| style.is_opaque() && !style.effects.intersects(Effects::LATE | Effects::MASKS_ATTACHMENTS);
        let frozen = self.first(|style| freezes_lrz(style).map(Loss::Frozen), feeds_lrz);
        let frozen = frozen.filter(|setback| setback.paid > 0).or_else(|| {
            let pays = |style: &Style| feeds_lrz(style) && !style.effects.contains(Effects::TESTS_STENCIL);
            self.first(|style| self.may_freeze_lrz(style).map(Loss::LikelyFrozen), pays)
        });
        let frozen = frozen.filter(before_off);
        if off.is_some() {
            *compare = None;
        }

        let is_plain = |style: &Style| style.is_opaque() && !style.effects.contains(Effects::LATE);
        let is_shaded = |style: &Style| style.is_opaque() && !style.colors.is_empty();
        let is_late = |style: &Style| style.effects.contains(Effects::LATE | Effects::TESTS_DEPTH);
        let late = self.first(|style| is_late(style).then_some(Loss::LateZ), is_plain);
        let is_blended = |style: &Style| !style.blended.is_empty() && style.effects.contains(Effects::TESTS_DEPTH);
        let blended = self.first(|style| is_blended(style).then_some(Loss::BlendedEarly), is_shaded);
        let mut prepass = Prepass::default();
        let ended = self.first(|style| prepass.ended_by(style).map(Loss::PrepassEnded), is_shaded);
        [off, frozen, late, blended, ended].into_iter().flatten()
    }

    fn first(
        &self,
        mut causes: impl FnMut(&'a Style) -> Option<Loss>,
        pays: impl Fn(&Style) -> bool,
    ) -> Option<Setback<'a>> {
        let mut rest = self.stretches.iter().map(|stretch| (stretch, &self.styles[stretch.style]));
        let (stretch, style, loss) = rest.find_map(|(stretch, style)| Some((stretch, style, causes(style)?)))?;
        let draws = |stretch: &Stretch| stretch.draws.len() as u64;
        // The others of its own stretch come later too, but moving it means moving them.
        let own = if matches!(loss, Loss::DirectionChanged(_)) { draws(stretch) - 1 } else { 0 };
        let paid = own + rest.filter(|(_, style)| pays(style)).map(|(stretch, _)| draws(stretch)).sum::<u64>();
        Some(Setback { run: self.run, loss, style, draw: stretch.draws.start as u64 + 1, paid })
    }

    fn may_freeze_lrz(&self, style: &Style) -> Option<&'static str> {
        let subpasses = &self.run.pass.subpasses;
        let reads_earlier = || {
            let is_written = |input| subpasses[..style.subpass].iter().any(|earlier| earlier.uses(input));
            subpasses[style.subpass].read_as_input().any(is_written)
        };
        match style.effects {
            it if it.contains(Effects::TESTS_STENCIL) => Some("uses the stencil test"),
            it if it.contains(Effects::FETCHES) => Some("reads the framebuffer in its shader"),
            it if it.contains(Effects::BLENDS_ADVANCED) => Some("uses advanced blending"),
            it if it.contains(Effects::WRITES_DEPTH) && reads_earlier() => {
                Some("writes depth in a subpass that reads an earlier one's attachment")
            }
            _ => None,
        }
    }
}

fn turns_lrz_off(style: &Style, built_with: &mut Option<CompareOp>) -> Option<Loss> {
    let compare = style.state.depth_compare();
    if !style.effects.contains(Effects::WRITES_DEPTH) || compare == CompareOp::EQUAL {
        return None;
    }
    if direction(compare).is_none() {
        return Some(Loss::Unordered);
    }
    let earlier = *built_with.get_or_insert(compare);
    (direction(earlier) != direction(compare)).then_some(Loss::DirectionChanged(earlier))
}

fn freezes_lrz(style: &Style) -> Option<&'static str> {
    match style.effects {
        it if !it.contains(Effects::WRITES_DEPTH) => None,
        it if it.contains(Effects::BLENDS) => Some("writes depth with blending on"),
        it if it.contains(Effects::LOGIC_OP) => Some("writes depth with a logic op"),
        it if it.contains(Effects::MASKS_CHANNELS) => Some("writes depth with some colour channels masked"),
        it if it.contains(Effects::MASKS_ATTACHMENTS) => Some("writes depth and only some of the colour attachments"),
        _ => None,
    }
}

#[derive(Default)]
struct Prepass<'a> {
    has_transparent: bool,
    previous: Option<&'a Style>,
}

impl<'a> Prepass<'a> {
    fn ended_by(&mut self, style: &'a Style) -> Option<&'static str> {
        let is_transparent = style.effects.intersects(Effects::TRANSPARENT);
        let writes = style.effects.intersects(Effects::WRITES_DEPTH | Effects::WRITES_STENCIL);
        self.has_transparent |= is_transparent;
        if style.colors.is_empty() {
            return (writes && self.has_transparent).then_some("writes only depth or stencil after a transparent draw");
        }
        let previous = self.previous.replace(style).filter(|previous| previous.subpass == style.subpass);
        let writes_fewer = previous.is_some_and(|it| it.colors != style.colors && it.colors.contains(style.colors));
        match style.program.traits {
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
