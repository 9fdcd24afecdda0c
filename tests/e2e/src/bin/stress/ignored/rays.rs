use std::mem::MaybeUninit;
use std::ptr::{dangling, null};

use tilelint_kit::{Gpu, ash, vk};

use super::with_dangling;

pub unsafe fn run(gpu: &Gpu) {
    unsafe {
        pipelines(gpu);
        structures(gpu);
    }
}

unsafe fn pipelines(gpu: &Gpu) {
    let (rays, cache) = (gpu.ray_pipelines(), vk::PipelineCache::null());
    let operations = ash::khr::deferred_host_operations::Device::new(&gpu.instance.raw, &gpu.device);
    let no_libraries = with_dangling!(PipelineLibraryCreateInfoKHR: p_libraries);
    let empty =
        with_dangling!(RayTracingPipelineCreateInfoKHR: p_stages p_groups; flags: vk::PipelineCreateFlags::LIBRARY_KHR);
    let infos = [empty, empty.library_info(&no_libraries)];
    unsafe {
        for pipeline in rays.create_ray_tracing_pipelines(Default::default(), cache, &infos, None).unwrap() {
            gpu.device.destroy_pipeline(pipeline, None);
        }
        let (operation, mut unwritten) = (operations.create_deferred_operation(None).unwrap(), MaybeUninit::uninit());
        let create = rays.fp().create_ray_tracing_pipelines_khr;
        let result = create(gpu.device.handle(), operation, cache, 1, &empty, null(), unwritten.as_mut_ptr());
        assert_eq!(result, vk::Result::OPERATION_DEFERRED_KHR);
        operations.destroy_deferred_operation(operation, None);
    }
}

unsafe fn structures(gpu: &Gpu) {
    let (structures, device) = (gpu.structures(), gpu.device.handle());
    let info = vk::AccelerationStructureCreateInfoKHR::default().size(1024);
    let structure = unsafe { structures.create_acceleration_structure(&info, None) }.unwrap();
    gpu.name(structure, "structure");
    let nowhere = vk::DeviceOrHostAddressConstKHR { host_address: dangling() };
    let triangles =
        vk::AccelerationStructureGeometryTrianglesDataKHR::default().vertex_data(nowhere).index_data(nowhere);
    let geometry = vk::AccelerationStructureGeometryKHR::default().flags(vk::GeometryFlagsKHR::OPAQUE);
    let geometries = [geometry.geometry(vk::AccelerationStructureGeometryDataKHR { triangles })];
    // The ranges of VK_AMDX_dense_geometry_format's geometry have to be null.
    let dense = [geometry.geometry_type(vk::GeometryTypeKHR::from_raw(1_000_478_000))];
    let (pointers, range) = ([&geometries[0]], vk::AccelerationStructureBuildRangeInfoKHR::default());
    let build = vk::AccelerationStructureBuildGeometryInfoKHR::default()
        .ty(vk::AccelerationStructureTypeKHR::BOTTOM_LEVEL)
        .dst_acceleration_structure(structure);
    let empty = vk::AccelerationStructureBuildGeometryInfoKHR { p_geometries: dangling(), ..build };
    let commands = structures.fp();
    for (info, ranges) in [
        (empty, dangling()),
        (vk::AccelerationStructureBuildGeometryInfoKHR { pp_geometries: dangling(), ..build }, dangling()),
        (build.geometries(&geometries), &raw const range),
        (build.geometries_ptrs(&pointers), &raw const range),
    ] {
        gpu.once(|recording| unsafe {
            (commands.cmd_build_acceleration_structures_khr)(recording.raw, 1, &info, &ranges);
            (commands.cmd_build_acceleration_structures_indirect_khr)(recording.raw, 1, &info, &0, &0, &dangling());
        });
        unsafe { (commands.build_acceleration_structures_khr)(device, Default::default(), 1, &info, &ranges) }
            .result()
            .unwrap();
    }
    // The primitive counts are unknown, so the test expects no finding about a needless rebuild.
    let info = build.geometries(&dense);
    gpu.frames(14, |recording, _| unsafe {
        (commands.cmd_build_acceleration_structures_khr)(recording.raw, 1, &info, &null());
    });
    unsafe { structures.destroy_acceleration_structure(structure, None) };
}
