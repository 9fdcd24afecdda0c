//! Draws that cover the whole render area: what they overwrite, and what they sample at each fragment's own pixel.

use ash::vk;
use smallvec::SmallVec;

use super::{Bound, Replay};
use crate::model::{self, BindPoint, Field, Program, Slots, VertexAttribute};
use crate::shader::{Coverage, MAX_COVERING_VERTICES, Traits, Vertex};
use crate::track::record::DrawKind;

/// Among the later draws of a subpass, only those without vertex attributes are looked at.
const DRAWS_WITH_ATTRIBUTES: u64 = 4;

#[derive(Clone, Copy)]
pub(super) struct SmallDraw {
    pub kind: DrawKind,
    pub vertex_offset: i16,
    pub arguments: [u32; 3],
}

impl Replay<'_> {
    /// Returns whether the next draw has to be checked too, even if it has the same state.
    pub(super) fn check_coverage(&mut self, draw: SmallDraw, program: &Program, bound: &Bound) -> bool {
        let Some((run, activity)) = self.pass.as_ref().and_then(|run| Some((run, run.activity.last()?))) else {
            return false;
        };
        let may_leave_gaps = Traits::UNKNOWN | Traits::DISCARDS | Traits::WRITES_SAMPLE_MASK;
        let is_plain = !program.traits.intersects(may_leave_gaps) && !program.reads_tile_image && !activity.reads_tile;
        let is_certain = !(self.is_conditional || activity.is_remapped || run.is_resolving());
        let mut replaced = Slots::empty();
        if is_plain && is_certain {
            // An earlier depth test has used the old depth, whereas a colour that was blended with is simply gone.
            let tested = activity.touched & Slots::DEPTH;
            replaced = bound.fixed.state.replaced(program.color_outputs) - activity.overwritten - tested;
        }
        let is_at_input = |read: &super::ShaderRead| read.is_at_input && read.at_own_pixel;
        let samples_at_input = self.reads.iter().any(is_at_input) && program.sampled_at_inputs().next().is_some();
        if replaced.is_empty() && !samples_at_input {
            return false;
        }
        let coverage = self.coverage(draw, program, bound);
        if samples_at_input {
            self.check_coordinates(coverage, program, bound);
        }
        if let Some(coverage) = coverage {
            self.note_covered(coverage, replaced, program, bound);
        }
        samples_at_input
    }

    fn note_covered(&mut self, coverage: Coverage, replaced: Slots, program: &Program, bound: &Bound) {
        let (fixed, Some(run)) = (&bound.fixed, &mut self.pass) else { return };
        let is_culled = |is_clockwise: bool| fixed.state.culls(is_clockwise != fixed.viewport.is_flipped);
        let area = run.given_area();
        if coverage.has_clockwise && is_culled(true)
            || coverage.has_counter_clockwise && is_culled(false)
            || !fixed.viewport.covers(area)
            || !fixed.scissor.covers(area)
        {
            return;
        }
        let Some(activity) = run.activity.last_mut() else { return };
        activity.overwritten |= replaced;
        if activity.draws == 0 && fixed.state.tested().is_empty() {
            // A clear command before it would come after the clear that is to replace it.
            let is_first = !activity.written.intersects(replaced);
            activity.filled_first = if program.is_constant_color && is_first { replaced } else { Slots::empty() };
            activity.blits_first = program.is_blit && !replaced.is_empty();
        }
    }

    /// Takes back the claim to be at the fragment's own pixel from each read for which this draw does not prove it.
    fn check_coordinates(&mut self, coverage: Option<Coverage>, program: &Program, bound: &Bound) {
        let (viewport, objects) = (bound.fixed.viewport, &*self.state.objects);
        let matching = |it: Coverage| if viewport.is_flipped { it.flipped_coordinates } else { it.upright_coordinates };
        for (set, binding, location) in program.sampled_at_inputs() {
            let view = bound.bindings[BindPoint::Graphics as usize].view(set, binding, &objects.descriptors);
            let Some((view, image)) = view.and_then(|view| Some((view, objects.images.get(view.image)?))) else {
                continue;
            };
            let has_same_texels =
                viewport.equals(model::level_extent(image.info.extent, view.range.first_level).into());
            if !has_same_texels || coverage.map_or(0, matching) >> location & 1 == 0 {
                self.reads.iter_mut().filter(|read| read.view == view).for_each(|read| read.at_own_pixel = false);
            }
        }
    }

    fn coverage(&mut self, draw: SmallDraw, program: &Program, bound: &Bound) -> Option<Coverage> {
        let (shader, [count, instances, _]) = (program.simple_vertex_shader.as_ref()?, draw.arguments);
        let pipeline = bound.fixed.pipeline(&self.state.objects.pipelines);
        let is_early = self.pass.as_ref()?.activity.last()?.draws < DRAWS_WITH_ATTRIBUTES;
        if count > MAX_COVERING_VERTICES
            || instances != 1
            || !is_early && program.interface.position_inputs != 0
            || pipeline.is_some_and(|pipeline| pipeline.is_uncertain)
            || self.state.analyses.screen_draws.is_disabled
        {
            return None;
        }
        let mut attributes = bound.fixed.attributes(pipeline);
        attributes.retain(|attribute| is_early && !attribute.is_per_instance);
        let vertex = |index: u32| {
            let known = attributes.iter().filter_map(|it| Some((it.location, self.attribute(it, index, bound)?)));
            Vertex { index, attributes: known.collect() }
        };
        let vertices: SmallVec<[Vertex; 6]> = self.vertex_indices(draw, bound)?.into_iter().map(vertex).collect();
        let constants = if is_early { &bound.constants[..] } else { &[] };
        self.state.analyses.screen_draws.coverage(shader, bound.fixed.state.topology(), &vertices, constants)
    }

    fn vertex_indices(&self, draw: SmallDraw, bound: &Bound) -> Option<SmallVec<[u32; 6]>> {
        let [count, _, first] = draw.arguments;
        if draw.kind == DrawKind::Plain {
            return Some((first..first.checked_add(count)?).collect());
        }
        let (indices, size) = (bound.indices, usize::from(bound.indices.index_bytes));
        let start = u64::from(first) * size as u64;
        let mut bytes = [0; 4 * MAX_COVERING_VERTICES as usize];
        let bytes = bytes.get_mut(..count as usize * size)?;
        if draw.kind != DrawKind::Indexed || draw.vertex_offset == i16::MAX || start + bytes.len() as u64 > indices.size
        {
            return None;
        }
        self.read_buffer(indices.buffer, u64::from(indices.offset) + start, bytes)?;
        let restarts = bound.fixed.state.has(Field::PRIMITIVE_RESTART);
        let index = |bytes: &[u8]| {
            let is_restart = restarts && bytes.iter().all(|&byte| byte == u8::MAX);
            let value = bytes.iter().rev().fold(0, |value: u32, &byte| value << 8 | u32::from(byte));
            value.checked_add_signed(draw.vertex_offset.into()).filter(|_| !is_restart)
        };
        bytes.chunks_exact(size).map(index).collect()
    }

    /// The four components of an attribute that is made of 32-bit floats.
    fn attribute(&self, attribute: &VertexAttribute, index: u32, bound: &Bound) -> Option<[u32; 4]> {
        use vk::Format as F;
        let formats = [F::R32_SFLOAT, F::R32G32_SFLOAT, F::R32G32B32_SFLOAT, F::R32G32B32A32_SFLOAT];
        let components = formats.iter().position(|&format| format == attribute.format)? + 1;
        let &(buffer, offset) = bound.vertices.get(attribute.binding as usize).filter(|it| it.1 != u32::MAX)?;
        let start = u64::from(offset) + u64::from(attribute.offset) + u64::from(index) * u64::from(attribute.stride);
        let mut values = [0.0, 0.0, 0.0, 1.0].map(f32::to_ne_bytes);
        self.read_buffer(buffer, start, values[..components].as_flattened_mut())?;
        Some(values.map(u32::from_ne_bytes))
    }

    fn read_buffer(&self, buffer: vk::Buffer, start: u64, into: &mut [u8]) -> Option<()> {
        let buffers = &self.state.objects.buffers;
        let may_be_stale = self.state.analyses.indices.shaders_have_written;
        let buffer =
            buffers.get(buffer).filter(|it| !(it.is_aliased || may_be_stale && it.info.is_shader_writable()))?;
        buffers.read(buffer, start, into, self.state.frames.tick).filter(|()| !into.is_empty())
    }
}
