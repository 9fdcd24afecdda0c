//! Draws and dispatches, and the state that they run with.

use ash::vk::{self, Bool32, Buffer};
use tilelint_core::model::{BindPoint, Field};
use tilelint_core::track::recording::{Command, Recording};

use crate::decode;

type Table = *const vk::StridedDeviceAddressRegionKHR;

const COMPUTE: Command = Command::Dispatch(BindPoint::Compute);
const RAYS: Command = Command::Dispatch(BindPoint::RayTracing);

recorded! {
    fn draw(vertices: u32, instances: u32, first_vertex: u32, first_instance: u32) |recording| recording.push(Command::Draw);
    fn draw_indexed(indices: u32, instances: u32, first_index: u32, vertex_offset: i32, first_instance: u32)
        |recording| recording.push(Command::Draw);
    fn draw_indirect(buffer: Buffer, offset: u64, count: u32, stride: u32) |recording| recording.push(Command::Draw);
    fn draw_indirect_count(buffer: Buffer, offset: u64, counter: Buffer, counter_offset: u64, most: u32, stride: u32)
        |recording| recording.push(Command::Draw);
    fn draw_byte_count(instances: u32, first_instance: u32, counter: Buffer, offset: u64, counter_offset: u32, stride: u32)
        |recording| recording.push(Command::Draw);
    fn draw_multi(count: u32, draws: *const vk::MultiDrawInfoEXT, instances: u32, first_instance: u32, stride: u32)
        |recording| recording.push(Command::Draw);
    fn draw_multi_indexed(
        count: u32, draws: *const vk::MultiDrawIndexedInfoEXT, instances: u32, first_instance: u32, stride: u32,
        vertex_offset: *const i32
    ) |recording| recording.push(Command::Draw);
    fn draw_mesh(x: u32, y: u32, z: u32) |recording| recording.push(Command::Draw);

    fn dispatch(x: u32, y: u32, z: u32) |recording| recording.push(COMPUTE);
    fn dispatch_base(base_x: u32, base_y: u32, base_z: u32, x: u32, y: u32, z: u32) |recording| recording.push(COMPUTE);
    fn dispatch_indirect(buffer: Buffer, offset: u64) |recording| recording.push(COMPUTE);
    fn dispatch_tile(info: *const std::ffi::c_void) |recording| recording.push(COMPUTE);
    fn trace_rays(generation: Table, miss: Table, hit: Table, callable: Table, x: u32, y: u32, z: u32)
        |recording| recording.push(RAYS);
    fn trace_rays_indirect(generation: Table, miss: Table, hit: Table, callable: Table, address: u64)
        |recording| recording.push(RAYS);
    fn trace_rays_indirect_2(address: u64) |recording| recording.push(RAYS);

    fn bind_pipeline(point: vk::PipelineBindPoint, pipeline: vk::Pipeline)
        |recording| BindPoint::of(point).into_iter().for_each(|point| recording.push(Command::BindPipeline(point, pipeline)));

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
        set_faces(recording, faces, Field::STENCIL_MODIFIES, decode::pipeline::modifies_stencil([fail, pass, depth_fail]));
    };
}

fn set_faces(recording: &mut Recording, faces: vk::StencilFaceFlags, fields: [Field; 2], value: u32) {
    for (face, field) in [vk::StencilFaceFlags::FRONT, vk::StencilFaceFlags::BACK].into_iter().zip(fields) {
        if faces.contains(face) {
            recording.push(Command::SetState(field, value));
        }
    }
}
