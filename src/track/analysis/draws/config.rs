//! One way of drawing within a subpass: the state and shaders that hold, wherever they came from.

use std::sync::Arc;

use ash::vk::{self, CompareOp, ImageAspectFlags as Aspects};
use smallvec::SmallVec;

use crate::model::{DrawState, Equation, Field, Program, Slots, VertexAttribute, format};
use crate::shader::Traits;
use crate::track::analysis::PassRun;
use crate::track::objects::{Labels, Subject, SubjectKind};

bitflags::bitflags! {
    /// The circumstances of a draw, other than its pipeline state.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct DrawFlags: u8 {
        const SECONDARY = 1;
        const CONDITIONAL = 1 << 1;
        const TRANSFORM_FEEDBACK = 1 << 2;
        /// A pipeline leaves its vertex input to a command.
        const DYNAMIC_VERTEX_INPUT = 1 << 3;
        /// The draw's state is not known.
        const UNCERTAIN = 1 << 4;
    }

    /// What a draw's state does to the attachments of its subpass.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct DrawEffects: u16 {
        /// The depth test is on, with a compare operation that nearer depths can make fail.
        const TESTS_DEPTH = 1;
        const WRITES_DEPTH = 1 << 1;
        const TESTS_STENCIL = 1 << 2;
        const WRITES_STENCIL = 1 << 3;
        const BLENDS = 1 << 4;
        const BLENDS_ADVANCED = 1 << 5;
        const LOGIC_OP = 1 << 6;
        /// The write mask has some channels of a colour attachment and not others.
        const MASKS_CHANNELS = 1 << 7;
        /// The draw writes some colour attachments and masks others.
        const MASKS_ATTACHMENTS = 1 << 8;
        /// The fragment shader reads an attachment of its own subpass.
        const FETCHES = 1 << 9;
        /// Whether a fragment writes depth is known only once it has been shaded.
        const LATE = 1 << 10;

        const TRANSPARENT = Self::BLENDS.bits() | Self::BLENDS_ADVANCED.bits() | Self::LOGIC_OP.bits()
            | Self::MASKS_CHANNELS.bits() | Self::FETCHES.bits();
    }
}

/// The sums over all draws with one [`DrawConfig`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub draws: u64,
    pub has_indexed: bool,
    pub has_indirect: bool,
    /// An indirect command may make several draws.
    pub has_multi_draw: bool,
    /// This and the following fields count the direct draws only.
    pub instances: u64,
    pub vertices: u64,
    /// The vertices of one instance of the largest.
    pub largest: u32,
    /// The vertices from each draw's lowest to its highest, where that is known.
    pub spanned: u64,
    /// The most tiny draws in a row with nothing but buffers and constants changed between them.
    pub tiny_in_a_row: u32,
}

pub struct DrawConfig {
    /// The pipeline, or the shader objects.
    pub subjects: SmallVec<[Arc<Subject>; 2]>,
    pub state: DrawState,
    pub program: Arc<Program>,
    pub attributes: SmallVec<[VertexAttribute; 8]>,
    pub flags: DrawFlags,
    pub subpass: usize,
    /// The labels round its first draw.
    pub labels: Arc<Labels>,
    pub totals: Totals,
    /// This and the following fields are worked out when the pass ends.
    pub effects: DrawEffects,
    /// The colours that it writes.
    pub colors: Slots,
    /// The colour attachments that it blends onto, and those for which blending is on but cannot change the result.
    pub blended: Slots,
    pub blended_idly: Slots,
}

impl DrawConfig {
    /// Whether rules can rely on all that it says.
    pub fn is_known(&self) -> bool {
        !self.subjects.is_empty()
            && !self.flags.contains(DrawFlags::UNCERTAIN)
            && !self.program.traits.contains(Traits::UNKNOWN)
    }

    /// The pipeline, or the shader object of a stage, or else the first shader object. Call it only if `is_known`.
    pub fn subject(&self, of: vk::ShaderStageFlags) -> &Arc<Subject> {
        let is_wanted = |it: &&Arc<Subject>| matches!(it.kind, SubjectKind::Shader { stage, .. } if of.contains(stage));
        self.subjects.iter().find(is_wanted).unwrap_or(&self.subjects[0])
    }

    /// Whether it tests and writes depth, and nothing behind it shows through.
    pub fn is_opaque(&self) -> bool {
        self.effects.contains(DrawEffects::TESTS_DEPTH | DrawEffects::WRITES_DEPTH)
            && !self.effects.intersects(DrawEffects::TRANSPARENT)
    }

    pub fn is_depth_only(&self) -> bool {
        self.effects.contains(DrawEffects::WRITES_DEPTH) && self.colors.is_empty()
    }

    /// Of the direct draws. Restart values would be counted as vertices, so such draws have none.
    pub fn triangles(&self) -> u64 {
        let is_unknown = self.state.has(Field::RASTERIZER_DISCARD) || self.restarts();
        if is_unknown { 0 } else { self.rasterized_triangles(self.totals.vertices, self.totals.instances) }
    }

    /// The triangles that reach the rasterizer from `vertices`, which are those of all the `instances`.
    pub fn rasterized_triangles(&self, vertices: u64, instances: u64) -> u64 {
        let has_none = self.program.traits.contains(Traits::EMITS_LINES_OR_POINTS);
        if has_none { 0 } else { self.state.triangles(vertices, instances) }
    }

    pub fn restarts(&self) -> bool {
        self.totals.has_indexed && self.state.has(Field::PRIMITIVE_RESTART)
    }

    /// The index and the format of each colour attachment of its subpass, among the first eight.
    pub fn color_formats(&self, run: &PassRun) -> SmallVec<[(u32, vk::Format); 8]> {
        let colors = run.pass.subpasses.get(self.subpass).map_or(&[][..], |subpass| &subpass.colors);
        let each = (0..8).zip(colors);
        each.filter_map(|(index, color)| Some((index, run.pass.attachments[color.as_ref()?.attachment].format)))
            .collect()
    }

    pub(super) fn work_out(&mut self, run: &PassRun) {
        let Some(subpass) = run.pass.subpasses.get(self.subpass) else { return };
        if !self.is_known() || self.state.has(Field::RASTERIZER_DISCARD) {
            return;
        }
        self.work_out_colors(run);
        let (state, traits) = (self.state, self.program.traits);
        let aspects = subpass
            .depth_stencil
            .map_or(Aspects::empty(), |it| it.aspects & format::aspects(run.pass.attachments[it.attachment].format));
        let compare = state.depth_compare();
        let tests = aspects.contains(Aspects::DEPTH) && state.has(Field::DEPTH_TEST) && compare != CompareOp::NEVER;
        let writes = tests && state.has(Field::DEPTH_WRITE);
        let stencil = aspects.contains(Aspects::STENCIL) && state.has(Field::STENCIL_TEST);
        let is_own = |input| subpass.colors.iter().flatten().any(|color| color.attachment == input);
        let reads_own = run.is_dynamic() || subpass.read_as_input().any(is_own);
        let delays = Traits::DISCARDS | Traits::WRITES_DEPTH | Traits::WRITES_SAMPLE_MASK | Traits::WRITES_MEMORY;
        let is_delayed = traits.intersects(delays) || state.has(Field::ALPHA_TO_COVERAGE);
        for (effect, holds) in [
            (DrawEffects::TESTS_DEPTH, tests && !matches!(compare, CompareOp::ALWAYS | CompareOp::NOT_EQUAL)),
            (DrawEffects::WRITES_DEPTH, writes),
            (DrawEffects::TESTS_STENCIL, stencil),
            (DrawEffects::WRITES_STENCIL, stencil && state.written(Slots::empty()).contains(Slots::STENCIL)),
            (
                DrawEffects::FETCHES,
                self.program.reads_tile_image || reads_own && traits.contains(Traits::READS_INPUT_ATTACHMENT),
            ),
            (DrawEffects::LATE, writes && is_delayed && !traits.contains(Traits::TESTS_EARLY)),
        ] {
            self.effects.set(effect, holds);
        }
    }

    fn work_out_colors(&mut self, run: &PassRun) {
        let state = self.state;
        let is_remapped = run.activity.get(self.subpass).is_some_and(|activity| activity.is_remapped);
        let (outputs, opaque) = match self.program.color_outputs {
            outputs if is_remapped && !outputs.is_empty() => (Slots::COLORS, 0),
            outputs => (outputs, self.program.interface.opaque_outputs),
        };
        let (enabled, mut has_masked) = (state.written(Slots::COLORS), false);
        for (index, of) in self.color_formats(run) {
            let (slot, channels) = (Slots::color(index), format::channels(of));
            let masked = channels & state.get(Field::CHANNELS_MASKED.nibble(index));
            if !enabled.contains(slot) || channels != 0 && masked == channels {
                has_masked = true;
                continue;
            }
            if !outputs.contains(slot) || state.colors(Field::COLOR_WITHOUT_BLEND_STATE).contains(slot) {
                continue;
            }
            self.colors |= slot;
            self.effects |= if masked != 0 { DrawEffects::MASKS_CHANNELS } else { DrawEffects::empty() };
            let equation = state.equation(index);
            if state.has(Field::LOGIC_OP) {
                // It turns blending off, and does nothing to floating-point and sRGB formats.
                let applies = format::float_bits(of).is_none() && format::without_srgb(of) == of;
                self.effects |= if applies && state.has(Field::LOGIC_OP_READS) {
                    DrawEffects::LOGIC_OP
                } else {
                    DrawEffects::empty()
                };
            } else if !state.colors(Field::COLOR_BLENDED).contains(slot) {
                continue;
            } else if equation.contains(if opaque >> index & 1 == 1 {
                Equation::PLAIN_IF_OPAQUE
            } else {
                Equation::PLAIN
            }) {
                self.blended_idly |= slot;
            } else {
                self.blended |= slot;
                self.effects |= if equation.contains(Equation::ADVANCED) {
                    DrawEffects::BLENDS_ADVANCED
                } else {
                    DrawEffects::BLENDS
                };
            }
        }
        // With local read, masks are how dynamic rendering spells subpasses.
        self.effects.set(DrawEffects::MASKS_ATTACHMENTS, has_masked && !self.colors.is_empty() && !run.reads_locally);
    }
}
