//! Commands that fewer programs use.

use tilelint_kit::ash::{ext, khr};
use tilelint_kit::{Gpu, vk};

use super::Fuzzer;

pub(super) struct Extensions {
    state: ext::shader_object::Device,
    pushes: khr::push_descriptor::Device,
    indices: khr::maintenance5::Device,
    structures: khr::acceleration_structure::Device,
}

impl Extensions {
    pub(super) fn of(gpu: &Gpu) -> Self {
        let (instance, device) = (&gpu.instance.raw, &gpu.device);
        Self {
            state: ext::shader_object::Device::new(instance, device),
            pushes: khr::push_descriptor::Device::new(instance, device),
            indices: khr::maintenance5::Device::new(instance, device),
            structures: gpu.structures(),
        }
    }
}

impl Fuzzer<'_> {
    fn bytes(&self) -> u64 {
        self.pick(&[0, 4, 64, 1 << 40, vk::WHOLE_SIZE])
    }

    fn corner(&self) -> vk::Offset3D {
        let place = || self.pick(&[0, 0, 1, 64, i32::MAX]);
        vk::Offset3D { x: place(), y: place(), z: place() }
    }

    pub(super) unsafe fn rare_state(&self, raw: vk::CommandBuffer) {
        let (device, Extensions { state, pushes, indices, .. }) = (self.device, &self.extensions);
        let first = self.pick(&[0, 0, 7, 31]);
        unsafe {
            match self.below(8) {
                0 => {
                    let side = || self.pick(&[0.0, 64.0, -64.0, 0.5, f32::MAX, f32::NAN]);
                    let viewport = vk::Viewport::default().x(side()).y(side()).width(side()).height(side());
                    device.cmd_set_viewport_with_count(raw, &[viewport]);
                    device.cmd_set_scissor_with_count(raw, &[self.area()]);
                }
                1 => {
                    let factor = || vk::BlendFactor::from_raw(self.value(19));
                    let equation = vk::ColorBlendEquationEXT::default().src_color_blend_factor(factor());
                    state.cmd_set_color_blend_enable(raw, first, &[1, 0]);
                    state.cmd_set_color_blend_equation(raw, first, &[equation.dst_color_blend_factor(factor())]);
                    state.cmd_set_color_write_mask(raw, first, &[vk::ColorComponentFlags::from_raw(self.flags())]);
                }
                2 => {
                    let binding = vk::VertexInputBindingDescription2EXT::default().binding(first);
                    let attribute = vk::VertexInputAttributeDescription2EXT::default().binding(first).location(first);
                    let bindings = [binding.stride(self.pick(&[0, 2048]))];
                    state.cmd_set_vertex_input(raw, &bindings, &[attribute.format(self.format())]);
                    let (sizes, strides) = ([self.bytes()], [self.pick(&[0, 2048])]);
                    device.cmd_bind_vertex_buffers2(raw, first, &[self.handle()], &[0], Some(&sizes), Some(&strides));
                }
                3 => {
                    let of = vk::IndexType::from_raw(self.value(2));
                    indices.cmd_bind_index_buffer2(raw, self.handle(), self.pick(&[0, 4]), self.bytes(), of);
                }
                4 => self.with_write(|write| {
                    pushes.cmd_push_descriptor_set(raw, Default::default(), self.handle(), first, &[write]);
                }),
                5 => state.cmd_bind_shaders(
                    raw,
                    &[vk::ShaderStageFlags::from_raw(1 << self.below(32))],
                    &[self.handle()],
                ),
                6 => {
                    device.cmd_set_depth_compare_op(raw, vk::CompareOp::from_raw(self.value(8)));
                    device.cmd_set_cull_mode(raw, vk::CullModeFlags::from_raw(self.flags()));
                    device.cmd_set_stencil_write_mask(raw, vk::StencilFaceFlags::from_raw(self.flags()), self.flags());
                }
                _ => {
                    let (pool, query) = (self.handle(), self.count() - 1);
                    device.cmd_begin_query(raw, pool, query, vk::QueryControlFlags::from_raw(self.flags()));
                    device.cmd_end_query(raw, pool, query);
                }
            }
        }
    }

    pub(super) unsafe fn rare_work(&self, raw: vk::CommandBuffer) {
        let (device, from, to) = (self.device, self.handle(), self.handle());
        let extent = self.area().extent.into();
        unsafe {
            match self.below(6) {
                0 => {
                    let corners = || [self.corner(), self.corner()];
                    let region = vk::ImageBlit::default().src_subresource(self.layers()).dst_subresource(self.layers());
                    let regions = [region.src_offsets(corners()).dst_offsets(corners())];
                    device.cmd_blit_image(raw, from, self.layout(), to, self.layout(), &regions, Default::default());
                }
                1 => {
                    let region =
                        vk::ImageResolve::default().src_subresource(self.layers()).dst_subresource(self.layers());
                    let regions = [region.dst_offset(self.corner()).extent(extent)];
                    device.cmd_resolve_image(raw, from, self.layout(), to, self.layout(), &regions);
                }
                2 => {
                    let region = vk::BufferImageCopy::default().image_subresource(self.layers());
                    let regions = [region.image_offset(self.corner()).image_extent(extent)];
                    device.cmd_copy_buffer_to_image(raw, self.handle(), to, self.layout(), &regions);
                    device.cmd_copy_image_to_buffer(raw, from, self.layout(), self.handle(), &regions);
                }
                3 => {
                    let (stages, events) = (|| vk::PipelineStageFlags::from_raw(self.flags()), [self.handle()]);
                    let barrier = vk::ImageMemoryBarrier::default().image(to).subresource_range(self.range());
                    let barriers = [barrier.old_layout(self.layout()).new_layout(self.layout())];
                    device.cmd_set_event(raw, self.handle(), stages());
                    device.cmd_wait_events(raw, &events, stages(), stages(), &[], &[], &barriers);
                }
                4 => device.cmd_fill_buffer(raw, self.handle(), self.pick(&[4, 1 << 40]), self.bytes(), 0),
                _ => self.build_structure(raw),
            }
        }
    }

    unsafe fn build_structure(&self, raw: vk::CommandBuffer) {
        let geometries = self.several(2, || vk::AccelerationStructureGeometryKHR {
            p_next: self.chain(),
            geometry_type: vk::GeometryTypeKHR::from_raw(self.value(3)),
            flags: vk::GeometryFlagsKHR::from_raw(self.flags()),
            ..Default::default()
        });
        let ranges =
            vec![vk::AccelerationStructureBuildRangeInfoKHR::default().primitive_count(self.count()); geometries.len()];
        let info = vk::AccelerationStructureBuildGeometryInfoKHR::default()
            .ty(vk::AccelerationStructureTypeKHR::from_raw(self.value(2)))
            .mode(vk::BuildAccelerationStructureModeKHR::from_raw(self.value(2)))
            .flags(vk::BuildAccelerationStructureFlagsKHR::from_raw(self.flags()))
            .src_acceleration_structure(self.handle())
            .dst_acceleration_structure(self.handle());
        let copy = vk::CopyAccelerationStructureInfoKHR::default().src(self.handle()).dst(self.handle());
        let structures = &self.extensions.structures;
        unsafe {
            structures.cmd_build_acceleration_structures(raw, &[info.geometries(&geometries)], &[&ranges]);
            structures.cmd_copy_acceleration_structure(raw, &copy);
        }
    }

    pub(super) unsafe fn replace_structure(&self, raw: u64, allocator: Option<&vk::AllocationCallbacks>) {
        let info = vk::AccelerationStructureCreateInfoKHR::default().size(self.bytes());
        unsafe {
            self.extensions.structures.destroy_acceleration_structure(vk::Handle::from_raw(raw), allocator);
            let _ = self.extensions.structures.create_acceleration_structure(&info, allocator);
        }
    }
}
