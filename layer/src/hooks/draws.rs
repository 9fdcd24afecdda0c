//! Draws and dispatches, and the state that they run with.

use ash::vk::{self, Bool32, Buffer, Handle};
use tilelint_core::model::{BindPoint, Equation, Field};
use tilelint_core::track::record::{Command, DrawKind, Recording};

use crate::decode::array;
use crate::decode::fixed_function::{
    disabled_colors, first_bounds, masks_samples, modifies_stencil, reads_attachment, replaces_equal, write_mask,
};

type Table = *const vk::StridedDeviceAddressRegionKHR;

const COMPUTE: Command = Command::Dispatch(BindPoint::Compute);
const RAYS: Command = Command::Dispatch(BindPoint::RayTracing);

quick! {
    fn quick_draw(vertices: u32, instances: u32, first_vertex: u32, first_instance: u32) else draw
        |recording| recording.try_draw(DrawKind::Plain, 0, [vertices, instances, first_vertex]);
    fn quick_indexed(indices: u32, instances: u32, first_index: u32, vertex_offset: i32, first_instance: u32) else draw_indexed
        |recording| recording.try_draw(DrawKind::Indexed, vertex_offset, [indices, instances, first_index]);
}

recorded! {
    fn draw(vertices: u32, instances: u32, first_vertex: u32, first_instance: u32)
        |recording| recording.draw(DrawKind::Plain, [vertices, instances, first_vertex]);
    fn draw_indexed(indices: u32, instances: u32, first_index: u32, vertex_offset: i32, first_instance: u32)
        |recording| recording.draw_from(DrawKind::Indexed, vertex_offset, [indices, instances, first_index]);
    fn draw_indirect(buffer: Buffer, offset: u64, count: u32, stride: u32)
        |recording| recording.draw(DrawKind::Indirect, indirect(buffer, offset, count));
    fn draw_indexed_indirect(buffer: Buffer, offset: u64, count: u32, stride: u32)
        |recording| recording.draw(DrawKind::IndexedIndirect, indirect(buffer, offset, count));
    fn draw_indirect_count(buffer: Buffer, offset: u64, counter: Buffer, counter_offset: u64, most: u32, stride: u32)
        |recording| recording.draw(DrawKind::Indirect, indirect(buffer, offset, most));
    fn draw_indexed_indirect_count(
        buffer: Buffer, offset: u64, counter: Buffer, counter_offset: u64, most: u32, stride: u32
    ) |recording| recording.draw(DrawKind::IndexedIndirect, indirect(buffer, offset, most));
    fn draw_byte_count(instances: u32, first_instance: u32, counter: Buffer, offset: u64, counter_offset: u32, stride: u32)
        |recording| recording.draw(DrawKind::Indirect, indirect(counter, offset, instances.min(1)));
    fn draw_multi(count: u32, draws: *const vk::MultiDrawInfoEXT, instances: u32, first_instance: u32, stride: u32)
        |recording| multiple(draws, count, stride, instances).for_each(|it| recording.draw(DrawKind::Multiple, it));
    fn draw_multi_indexed(
        count: u32, draws: *const vk::MultiDrawIndexedInfoEXT, instances: u32, first_instance: u32, stride: u32,
        vertex_offset: *const i32
    ) |recording| for arguments in multiple(draws.cast(), count, stride, instances) {
        recording.draw(DrawKind::MultipleIndexed, arguments);
    };
    fn draw_mesh(x: u32, y: u32, z: u32) |recording| recording.draw(DrawKind::Mesh, [x, y, z]);

    fn dispatch(x: u32, y: u32, z: u32) |recording| recording.push(COMPUTE);
    fn dispatch_base(base_x: u32, base_y: u32, base_z: u32, x: u32, y: u32, z: u32) |recording| recording.push(COMPUTE);
    fn dispatch_indirect(buffer: Buffer, offset: u64) |recording| push_indirect(recording, COMPUTE);
    fn dispatch_tile(info: *const std::ffi::c_void) |recording| recording.push(COMPUTE);
    fn trace_rays(generation: Table, miss: Table, hit: Table, callable: Table, x: u32, y: u32, z: u32)
        |recording| recording.push(RAYS);
    fn trace_rays_indirect(generation: Table, miss: Table, hit: Table, callable: Table, address: u64)
        |recording| push_indirect(recording, RAYS);
    fn trace_rays_indirect_2(address: u64) |recording| push_indirect(recording, RAYS);

    fn set_viewport(first: u32, count: u32, viewports: *const vk::Viewport)
        |recording| if first == 0 { recording.push(Command::SetViewport(first_bounds(viewports, count))) };
    fn set_viewports(count: u32, viewports: *const vk::Viewport)
        |recording| recording.push(Command::SetViewport(first_bounds(viewports, count)));
    fn set_scissor(first: u32, count: u32, scissors: *const vk::Rect2D)
        |recording| if first == 0 { recording.push(Command::SetScissor(first_bounds(scissors, count))) };
    fn set_scissors(count: u32, scissors: *const vk::Rect2D) |recording| recording.push(Command::SetScissor(first_bounds(scissors, count)));
    fn remap_attachments(info: *const std::ffi::c_void) |recording| recording.push(Command::RemapAttachments);

    fn set_topology(topology: vk::PrimitiveTopology)
        |recording| recording.push(Command::SetState(Field::TOPOLOGY, topology.as_raw() as u32));
    fn set_primitive_restart(on: Bool32) |recording| recording.push(Command::SetState(Field::PRIMITIVE_RESTART, on));
    fn set_cull_mode(mode: vk::CullModeFlags)
        |recording| recording.push(Command::SetState(Field::CULL_MODE, mode.as_raw()));
    fn set_front_face(face: vk::FrontFace)
        |recording| recording.push(Command::SetState(Field::FRONT_IS_CLOCKWISE, (face == vk::FrontFace::CLOCKWISE).into()));
    fn set_polygon_mode(mode: vk::PolygonMode)
        |recording| recording.push(Command::SetState(Field::UNFILLED, (mode != vk::PolygonMode::FILL).into()));
    fn set_sample_mask(samples: vk::SampleCountFlags, mask: *const vk::SampleMask)
        |recording| recording.push(Command::SetState(Field::SAMPLES_MASKED, masks_samples(samples, mask)));
    fn set_alpha_to_coverage(on: Bool32) |recording| recording.push(Command::SetState(Field::ALPHA_TO_COVERAGE, on));
    fn set_logic_op(on: Bool32) |recording| recording.push(Command::SetState(Field::LOGIC_OP, on));
    fn set_blending(first: u32, count: u32, enables: *const Bool32)
        |recording| for (&on, index) in array(enables, count).iter().zip(first..) {
            recording.push(Command::SetState(Field::COLOR_BLENDED.bit(index), on));
        };
    fn set_logic_operation(op: vk::LogicOp)
        |recording| recording.push(Command::SetState(Field::LOGIC_OP_READS, reads_attachment(op)));
    fn set_equations(first: u32, count: u32, equations: *const vk::ColorBlendEquationEXT)
        |recording| for (&equation, index) in array(equations, count).iter().zip(first..) {
            recording.push(Command::SetState(Field::EQUATIONS.nibble(index), Equation::from(equation).bits()));
        };
    fn set_advanced_blending(first: u32, count: u32, blends: *const vk::ColorBlendAdvancedEXT)
        |recording| for index in (first..).take(count as usize) {
            recording.push(Command::SetState(Field::EQUATIONS.nibble(index), Equation::ADVANCED.bits()));
        };
    fn set_write_masks(first: u32, count: u32, masks: *const vk::ColorComponentFlags)
        |recording| for (field, value) in array(masks, count).iter().zip(first..).flat_map(|(&mask, index)| write_mask(index, mask)) {
            recording.push(Command::SetState(field, value));
        };
    fn set_color_writes(count: u32, enables: *const Bool32)
        |recording| recording.push(Command::SetState(Field::COLOR_DISABLED, disabled_colors(array(enables, count))));

    fn set_rasterizer_discard(on: Bool32) |recording| recording.push(Command::SetState(Field::RASTERIZER_DISCARD, on));
    fn set_depth_test(on: Bool32) |recording| recording.push(Command::SetState(Field::DEPTH_TEST, on));
    fn set_depth_write(on: Bool32) |recording| recording.push(Command::SetState(Field::DEPTH_WRITE, on));
    fn set_depth_compare(op: vk::CompareOp)
        |recording| recording.push(Command::SetState(Field::DEPTH_COMPARE, op.as_raw() as u32));
    fn set_depth_bounds_test(on: Bool32) |recording| recording.push(Command::SetState(Field::DEPTH_BOUNDS_TEST, on));
    fn set_stencil_test(on: Bool32) |recording| recording.push(Command::SetState(Field::STENCIL_TEST, on));
    fn set_stencil_write_mask(faces: vk::StencilFaceFlags, mask: u32)
        |recording| set_faces(recording, faces, Field::STENCIL_WRITE_MASK, mask);
    fn set_stencil_compare_mask(faces: vk::StencilFaceFlags, mask: u32)
        |recording| set_faces(recording, faces, Field::STENCIL_COMPARE_MASK, mask);
    fn set_stencil_op(
        faces: vk::StencilFaceFlags, fail: vk::StencilOp, pass: vk::StencilOp, depth_fail: vk::StencilOp, compare: vk::CompareOp
    ) |recording| {
        set_faces(recording, faces, Field::STENCIL_MODIFIES, modifies_stencil([fail, pass, depth_fail]));
        set_faces(recording, faces, Field::STENCIL_REPLACES_EQUAL, replaces_equal(compare, pass));
    };
}

/// Two values that distinguish an indirect draw from others. As for a direct draw, the second is zero if nothing is
/// drawn.
fn indirect(buffer: Buffer, offset: u64, count: u32) -> [u32; 3] {
    [(buffer.as_raw() ^ buffer.as_raw() >> 32) as u32 | 1, count, offset as u32]
}

unsafe fn multiple(
    draws: *const vk::MultiDrawInfoEXT,
    count: u32,
    stride: u32,
    instances: u32,
) -> impl Iterator<Item = [u32; 3]> {
    (0..count as usize).map(move |index| {
        // SAFETY: there are `count` draws, `stride` bytes apart. An indexed one starts with the same two fields.
        let draw = unsafe { draws.byte_add(index * stride as usize).read_unaligned() };
        [draw.vertex_count, instances, draw.first_vertex]
    })
}

fn push_indirect(recording: &mut Recording, dispatch: Command) {
    recording.push(Command::IndirectArguments);
    recording.push(dispatch);
}

fn set_faces(recording: &mut Recording, faces: vk::StencilFaceFlags, fields: [Field; 2], value: u32) {
    for (face, field) in [vk::StencilFaceFlags::FRONT, vk::StencilFaceFlags::BACK].into_iter().zip(fields) {
        if faces.contains(face) {
            recording.push(Command::SetState(field, value));
        }
    }
}
