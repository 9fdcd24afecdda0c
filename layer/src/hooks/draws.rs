//! Draws and dispatches, and the state that they run with.

use ash::vk::{self, Bool32, Buffer, Handle};
use tilelint_core::model::{BindPoint, Field};
use tilelint_core::track::recording::{Command, DrawKind, Recording};

use crate::decode::array;
use crate::decode::fixed_function::{disabled_colors, first_bounds, masks_samples, modifies_stencil, write_mask};

type Table = *const vk::StridedDeviceAddressRegionKHR;

const COMPUTE: Command = Command::Dispatch(BindPoint::Compute);
const RAYS: Command = Command::Dispatch(BindPoint::RayTracing);

recorded! {
    fn draw(vertices: u32, instances: u32, first_vertex: u32, first_instance: u32)
        |recording| recording.push(Command::Draw(DrawKind::Plain, [vertices, instances, first_vertex]));
    fn draw_indexed(indices: u32, instances: u32, first_index: u32, vertex_offset: i32, first_instance: u32)
        |recording| recording.push(Command::Draw(DrawKind::Indexed, [indices, instances, first_index]));
    fn draw_indirect(buffer: Buffer, offset: u64, count: u32, stride: u32) |recording| recording.push(indirect(buffer, offset, count));
    fn draw_indirect_count(buffer: Buffer, offset: u64, counter: Buffer, counter_offset: u64, most: u32, stride: u32)
        |recording| recording.push(indirect(buffer, offset, most));
    fn draw_byte_count(instances: u32, first_instance: u32, counter: Buffer, offset: u64, counter_offset: u32, stride: u32)
        |recording| recording.push(indirect(counter, offset, instances));
    fn draw_multi(count: u32, draws: *const vk::MultiDrawInfoEXT, instances: u32, first_instance: u32, stride: u32)
        |recording| recording.push(multiple(draws, count, stride, instances));
    fn draw_multi_indexed(
        count: u32, draws: *const vk::MultiDrawIndexedInfoEXT, instances: u32, first_instance: u32, stride: u32,
        vertex_offset: *const i32
    ) |recording| recording.push(multiple(draws.cast(), count, stride, instances));
    fn draw_mesh(x: u32, y: u32, z: u32) |recording| recording.push(Command::Draw(DrawKind::Mesh, [x, y, z]));

    fn dispatch(x: u32, y: u32, z: u32) |recording| recording.push(COMPUTE);
    fn dispatch_base(base_x: u32, base_y: u32, base_z: u32, x: u32, y: u32, z: u32) |recording| recording.push(COMPUTE);
    fn dispatch_indirect(buffer: Buffer, offset: u64) |recording| recording.push(COMPUTE);
    fn dispatch_tile(info: *const std::ffi::c_void) |recording| recording.push(COMPUTE);
    fn trace_rays(generation: Table, miss: Table, hit: Table, callable: Table, x: u32, y: u32, z: u32)
        |recording| recording.push(RAYS);
    fn trace_rays_indirect(generation: Table, miss: Table, hit: Table, callable: Table, address: u64)
        |recording| recording.push(RAYS);
    fn trace_rays_indirect_2(address: u64) |recording| recording.push(RAYS);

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
    fn set_write_masks(first: u32, count: u32, masks: *const vk::ColorComponentFlags)
        |recording| for (field, value) in array(masks, count).iter().zip(first..).flat_map(|(&mask, index)| write_mask(index, mask)) {
            recording.push(Command::SetState(field, value));
        };
    fn set_color_writes(count: u32, enables: *const Bool32)
        |recording| recording.push(Command::SetState(Field::COLOR_DISABLED, disabled_colors(array(enables, count))));

    fn set_rasterizer_discard(on: Bool32) |recording| recording.push(Command::SetState(Field::RASTERIZER_DISCARD, on));
    fn set_depth_test(on: Bool32) |recording| recording.push(Command::SetState(Field::DEPTH_TEST, on));
    fn set_depth_write(on: Bool32) |recording| recording.push(Command::SetState(Field::DEPTH_WRITE, on));
    fn set_depth_bounds_test(on: Bool32) |recording| recording.push(Command::SetState(Field::DEPTH_BOUNDS_TEST, on));
    fn set_stencil_test(on: Bool32) |recording| recording.push(Command::SetState(Field::STENCIL_TEST, on));
    fn set_stencil_write_mask(faces: vk::StencilFaceFlags, mask: u32)
        |recording| set_faces(recording, faces, Field::STENCIL_WRITE_MASK, mask);
    fn set_stencil_op(
        faces: vk::StencilFaceFlags, fail: vk::StencilOp, pass: vk::StencilOp, depth_fail: vk::StencilOp, compare: vk::CompareOp
    ) |recording| {
        set_faces(recording, faces, Field::STENCIL_MODIFIES, modifies_stencil([fail, pass, depth_fail]));
    };
}

/// Its arguments serve only to tell it from other draws.
fn indirect(buffer: Buffer, offset: u64, count: u32) -> Command {
    Command::Draw(DrawKind::Indirect, [(buffer.as_raw() ^ buffer.as_raw() >> 32) as u32, offset as u32, count])
}

unsafe fn multiple(draws: *const vk::MultiDrawInfoEXT, count: u32, stride: u32, instances: u32) -> Command {
    // SAFETY: there are `count` draws, `stride` bytes apart. An indexed one starts with the same two fields.
    let vertices = |index: usize| unsafe { draws.byte_add(index * stride as usize).read_unaligned() }.vertex_count;
    Command::Draw(
        DrawKind::Multiple,
        [(0..count as usize).map(vertices).fold(0, u32::saturating_add), instances, count],
    )
}

fn set_faces(recording: &mut Recording, faces: vk::StencilFaceFlags, fields: [Field; 2], value: u32) {
    for (face, field) in [vk::StencilFaceFlags::FRONT, vk::StencilFaceFlags::BACK].into_iter().zip(fields) {
        if faces.contains(face) {
            recording.push(Command::SetState(field, value));
        }
    }
}
