//! Acceleration structures and ray tracing pipelines.

use std::ffi::CStr;

use ash::{khr, vk};
use vk::{
    AccelerationStructureTypeKHR as Level, BufferUsageFlags as Usage, BuildAccelerationStructureModeKHR as Mode,
    ShaderStageFlags as Stage,
};

use crate::{Buffer, Commands, Gpu, Job, Masks, Pipeline, Resource};

/// The device extensions for ray queries and ray tracing pipelines.
pub const RAY_TRACING: [&CStr; 4] = [
    khr::acceleration_structure::NAME,
    khr::deferred_host_operations::NAME,
    khr::ray_query::NAME,
    khr::ray_tracing_pipeline::NAME,
];

const INPUT: Usage = Usage::ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR;
const ADDRESSED: Usage = Usage::SHADER_DEVICE_ADDRESS;
/// No device requires a larger alignment for scratch memory or for a shader binding table.
const ALIGNMENT: u64 = 256;

/// A ray tracing pipeline with its set and its shader binding table.
#[derive(Clone, Copy, Debug)]
pub struct RayJob {
    pub job: Job,
    /// The regions for ray generation, miss and hit shaders.
    pub table: [vk::StridedDeviceAddressRegionKHR; 3],
}

/// An acceleration structure of one geometry, with all that builds it.
#[derive(Clone, Copy)]
pub struct Structure {
    pub raw: vk::AccelerationStructureKHR,
    /// The number of primitives, which is one or zero.
    pub primitives: u32,
    flags: vk::BuildAccelerationStructureFlagsKHR,
    geometry: vk::AccelerationStructureGeometryKHR<'static>,
    scratch: u64,
}

impl Structure {
    pub fn info(&self, mode: Mode) -> vk::AccelerationStructureBuildGeometryInfoKHR<'_> {
        let is_top = self.geometry.geometry_type == vk::GeometryTypeKHR::INSTANCES;
        vk::AccelerationStructureBuildGeometryInfoKHR::default()
            .ty(if is_top { Level::TOP_LEVEL } else { Level::BOTTOM_LEVEL })
            .flags(self.flags)
            .mode(mode)
            .geometries(std::slice::from_ref(&self.geometry))
            .src_acceleration_structure(if mode == Mode::UPDATE { self.raw } else { Default::default() })
            .dst_acceleration_structure(self.raw)
            .scratch_data(vk::DeviceOrHostAddressKHR { device_address: self.scratch })
    }

    pub fn ranges(&self) -> [vk::AccelerationStructureBuildRangeInfoKHR; 1] {
        [vk::AccelerationStructureBuildRangeInfoKHR::default().primitive_count(self.primitives)]
    }
}

impl Gpu {
    pub fn structures(&self) -> khr::acceleration_structure::Device {
        khr::acceleration_structure::Device::new(&self.instance.raw, &self.device)
    }

    pub fn ray_pipelines(&self) -> khr::ray_tracing_pipeline::Device {
        khr::ray_tracing_pipeline::Device::new(&self.instance.raw, &self.device)
    }

    pub fn address(&self, buffer: Buffer) -> u64 {
        unsafe { self.device.get_buffer_device_address(&vk::BufferDeviceAddressInfo::default().buffer(buffer.raw)) }
    }

    pub fn structure_address(&self, of: vk::AccelerationStructureKHR) -> u64 {
        let info = vk::AccelerationStructureDeviceAddressInfoKHR::default().acceleration_structure(of);
        unsafe { self.structures().get_acceleration_structure_device_address(&info) }
    }

    fn build_input<T: Copy>(&self, contents: &[T]) -> vk::DeviceOrHostAddressConstKHR {
        vk::DeviceOrHostAddressConstKHR { device_address: self.address(self.buffer("", INPUT | ADDRESSED, contents)) }
    }

    /// One opaque triangle round the z axis, at z = 1.
    pub fn triangle_geometry(&self) -> vk::AccelerationStructureGeometryKHR<'static> {
        let triangles = vk::AccelerationStructureGeometryTrianglesDataKHR::default()
            .vertex_format(vk::Format::R32G32B32_SFLOAT)
            .vertex_data(self.build_input(&[[-1f32, -1.0, 1.0], [3.0, -1.0, 1.0], [-1.0, 3.0, 1.0]]))
            .vertex_stride(12)
            .max_vertex(2)
            .index_type(vk::IndexType::NONE_KHR);
        vk::AccelerationStructureGeometryKHR::default()
            .geometry_type(vk::GeometryTypeKHR::TRIANGLES)
            .geometry(vk::AccelerationStructureGeometryDataKHR { triangles })
            .flags(vk::GeometryFlagsKHR::OPAQUE)
    }

    /// One instance of a bottom-level structure, unmoved.
    pub fn instance_geometry(&self, of: vk::AccelerationStructureKHR) -> vk::AccelerationStructureGeometryKHR<'static> {
        let device_handle = self.structure_address(of);
        let instance = vk::AccelerationStructureInstanceKHR {
            transform: vk::TransformMatrixKHR { matrix: std::array::from_fn(|index| f32::from(index % 5 == 0)) },
            instance_custom_index_and_mask: vk::Packed24_8::new(0, 0xff),
            instance_shader_binding_table_record_offset_and_flags: vk::Packed24_8::new(0, 0),
            acceleration_structure_reference: vk::AccelerationStructureReferenceKHR { device_handle },
        };
        let instances =
            vk::AccelerationStructureGeometryInstancesDataKHR::default().data(self.build_input(&[instance]));
        vk::AccelerationStructureGeometryKHR::default()
            .geometry_type(vk::GeometryTypeKHR::INSTANCES)
            .geometry(vk::AccelerationStructureGeometryDataKHR { instances })
    }

    /// One opaque box round the origin.
    pub fn box_geometry(&self) -> vk::AccelerationStructureGeometryKHR<'static> {
        let corners = self.build_input(&[[-1f32; 3], [1.0; 3]]);
        let aabbs = vk::AccelerationStructureGeometryAabbsDataKHR::default().data(corners).stride(24);
        vk::AccelerationStructureGeometryKHR::default()
            .geometry_type(vk::GeometryTypeKHR::AABBS)
            .geometry(vk::AccelerationStructureGeometryDataKHR { aabbs })
            .flags(vk::GeometryFlagsKHR::OPAQUE)
    }

    /// Room for a structure of one primitive. Instances make it a top-level one.
    pub fn unbuilt_structure(
        &self,
        name: &str,
        flags: vk::BuildAccelerationStructureFlagsKHR,
        geometry: vk::AccelerationStructureGeometryKHR<'static>,
    ) -> Structure {
        let mut structure = Structure { raw: Default::default(), flags, geometry, primitives: 1, scratch: 0 };
        let (structures, build) = (self.structures(), structure.info(Mode::BUILD));
        let (on_device, mut sizes) = (vk::AccelerationStructureBuildTypeKHR::DEVICE, Default::default());
        unsafe { structures.get_acceleration_structure_build_sizes(on_device, &build, &[1], &mut sizes) };
        let size = sizes.acceleration_structure_size;
        let storage = self.empty_buffer("", Usage::ACCELERATION_STRUCTURE_STORAGE_KHR | ADDRESSED, size);
        let info = vk::AccelerationStructureCreateInfoKHR::default().ty(build.ty).buffer(storage.raw).size(size);
        let raw = unsafe { structures.create_acceleration_structure(&info, None) }.unwrap();
        self.name(raw, name);
        self.on_drop(move |_| unsafe { structures.destroy_acceleration_structure(raw, None) });

        let size = sizes.build_scratch_size.max(sizes.update_scratch_size) + ALIGNMENT;
        let scratch = self.empty_buffer("", Usage::STORAGE_BUFFER | ADDRESSED, size);
        (structure.raw, structure.scratch) = (raw, self.address(scratch).next_multiple_of(ALIGNMENT));
        structure
    }

    /// Builds a structure of one primitive, and waits for it.
    pub fn structure(
        &self,
        name: &str,
        geometry: vk::AccelerationStructureGeometryKHR<'static>,
    ) -> vk::AccelerationStructureKHR {
        let structure =
            self.unbuilt_structure(name, vk::BuildAccelerationStructureFlagsKHR::PREFER_FAST_TRACE, geometry);
        self.once(|commands| commands.build(Mode::BUILD, &[structure]));
        structure.raw
    }

    /// A top-level structure that holds [`Gpu::triangle_geometry`].
    pub fn triangle_world(&self) -> Resource {
        let bottom = self.structure("triangle", self.triangle_geometry());
        Resource::Structure(self.structure("world", self.instance_geometry(bottom)))
    }

    /// `shaders` are for ray generation, a miss and the closest hit. They go through a library if the device has
    /// `VK_KHR_pipeline_library`.
    pub fn ray_job(&self, shaders: [&[u8]; 3], resources: &[Resource]) -> RayJob {
        self.recursive_ray_job(shaders, resources, 1)
    }

    pub fn recursive_ray_job(&self, shaders: [&[u8]; 3], resources: &[Resource], depth: u32) -> RayJob {
        let kinds = [Stage::RAYGEN_KHR, Stage::MISS_KHR, Stage::CLOSEST_HIT_KHR];
        let (set_layout, layout) = self.layouts(resources, kinds[0] | kinds[1] | kinds[2]);
        let stages = [0, 1, 2].map(|index| self.stage(kinds[index], shaders[index]));
        let empty = vk::RayTracingShaderGroupCreateInfoKHR::default()
            .general_shader(vk::SHADER_UNUSED_KHR)
            .closest_hit_shader(vk::SHADER_UNUSED_KHR)
            .any_hit_shader(vk::SHADER_UNUSED_KHR)
            .intersection_shader(vk::SHADER_UNUSED_KHR);
        let hit = empty.ty(vk::RayTracingShaderGroupTypeKHR::TRIANGLES_HIT_GROUP).closest_hit_shader(2);
        let groups = [empty.general_shader(0), empty.general_shader(1), hit];
        let info = vk::RayTracingPipelineCreateInfoKHR::default()
            .stages(&stages)
            .groups(&groups)
            .max_pipeline_ray_recursion_depth(depth)
            .layout(layout);
        let create = |info: vk::RayTracingPipelineCreateInfoKHR| {
            let (operation, cache) = Default::default();
            let created = unsafe { self.ray_pipelines().create_ray_tracing_pipelines(operation, cache, &[info], None) };
            self.own(Ok(created.unwrap()[0]), ash::Device::destroy_pipeline)
        };
        let raw = if self.config.device_extensions.contains(&khr::pipeline_library::NAME) {
            let interface = vk::RayTracingPipelineInterfaceCreateInfoKHR::default()
                .max_pipeline_ray_payload_size(128)
                .max_pipeline_ray_hit_attribute_size(8);
            let info = info.library_interface(&interface);
            let libraries = [create(info.flags(vk::PipelineCreateFlags::LIBRARY_KHR))];
            let linked = vk::PipelineLibraryCreateInfoKHR::default().libraries(&libraries);
            create(info.stages(&[]).groups(&[]).library_info(&linked))
        } else {
            create(info)
        };
        let bind_point = vk::PipelineBindPoint::RAY_TRACING_KHR;
        let job = self.job(Pipeline { raw, bind_point, layout, set_layout, dynamic_state: None }, resources);
        RayJob { job, table: [0, 1, 2].map(|group| self.table_entry(raw, group)) }
    }

    fn table_entry(&self, pipeline: vk::Pipeline, group: u32) -> vk::StridedDeviceAddressRegionKHR {
        // The specification fixes `shaderGroupHandleSize` at 32.
        const HANDLE_BYTES: u64 = 32;
        let buffer = self.empty_buffer("", Usage::SHADER_BINDING_TABLE_KHR | ADDRESSED, ALIGNMENT + HANDLE_BYTES);
        let (start, size) = (self.address(buffer), HANDLE_BYTES as usize);
        let device_address = start.next_multiple_of(ALIGNMENT);
        unsafe {
            let handle = self.ray_pipelines().get_ray_tracing_shader_group_handles(pipeline, group, 1, size).unwrap();
            let mapped = self.device.map_memory(buffer.memory, 0, buffer.size, vk::MemoryMapFlags::empty()).unwrap();
            mapped.cast::<u8>().add((device_address - start) as usize).copy_from(handle.as_ptr(), size);
            self.device.unmap_memory(buffer.memory);
        }
        vk::StridedDeviceAddressRegionKHR { device_address, stride: HANDLE_BYTES, size: HANDLE_BYTES }
    }
}

impl Commands<'_> {
    fn await_builds(&self) {
        let (stage, written) =
            (crate::Stage::ACCELERATION_STRUCTURE_BUILD_KHR, crate::Access::ACCELERATION_STRUCTURE_WRITE_KHR);
        let used = written | crate::Access::ACCELERATION_STRUCTURE_READ_KHR;
        self.barrier(Masks::new((stage, written), (stage, used)), vk::DependencyFlags::empty());
    }

    /// Copies the structure, after a barrier against any earlier build.
    pub fn clone_structure(&self, from: Structure, to: Structure) {
        self.await_builds();
        let info = vk::CopyAccelerationStructureInfoKHR::default().src(from.raw).dst(to.raw);
        unsafe { self.gpu.structures().cmd_copy_acceleration_structure(self.raw, &info) };
    }

    /// Builds them in one command, after any earlier build.
    pub fn build(&self, mode: Mode, structures: &[Structure]) {
        self.await_builds();
        let infos: Vec<_> = structures.iter().map(|structure| structure.info(mode)).collect();
        let ranges: Vec<_> = structures.iter().map(Structure::ranges).collect();
        let ranges: Vec<_> = ranges.iter().map(|ranges| &ranges[..]).collect();
        unsafe { self.gpu.structures().cmd_build_acceleration_structures(self.raw, &infos, &ranges) };
    }

    /// Runs the ray generation shader once.
    pub fn trace(&self, RayJob { job, table: [generation, miss, hit] }: &RayJob) {
        self.bind(job);
        unsafe {
            self.gpu.ray_pipelines().cmd_trace_rays(self.raw, generation, miss, hit, &Default::default(), 1, 1, 1)
        };
    }
}
