//! Acceleration structures.

use ash::vk::{self, AccelerationStructureKHR as Structure, DeferredOperationKHR as Operation};
use tilelint_core::model::StructureBuild;
use tilelint_core::source::Commands;

use super::shapes::Allocator;
use crate::decode::array;
use crate::decode::structure::{self, Info, Ranges};
use crate::device::Device;

type CopyInfo<'a> = *const vk::CopyAccelerationStructureInfoKHR<'a>;
type LoadInfo<'a> = *const vk::CopyMemoryToAccelerationStructureInfoKHR<'a>;
type SaveInfo<'a> = *const vk::CopyAccelerationStructureToMemoryInfoKHR<'a>;

after! {
    fn create(
        owner: vk::Device, info: *const vk::AccelerationStructureCreateInfoKHR, allocator: Allocator,
        handle: *mut Structure
    ) = |device| device.track(|tracker, _| tracker.analyses.structures.create(*handle, (*info).size));
}

before! {
    fn destroy(owner: vk::Device, handle: Structure, allocator: Allocator) =
        |device| device.track(|tracker, observer| tracker.destroy_structure(handle, observer));

    fn host_build(
        owner: vk::Device, operation: Operation, count: u32, infos: *const Info, ranges: *const Ranges
    ) -> vk::Result = |device|
        on_host(device, &Vec::from_iter(structure::builds(array(infos, count), array(ranges, count))));
    fn host_copy(owner: vk::Device, operation: Operation, info: CopyInfo) -> vk::Result =
        |device| on_host(device, &structure::copy(&*info));
    fn host_load(owner: vk::Device, operation: Operation, info: LoadInfo) -> vk::Result =
        |device| on_host(device, &structure::load(&*info));
    fn host_save(owner: vk::Device, operation: Operation, info: SaveInfo) -> vk::Result =
        |device| on_host(device, &structure::save(&*info));
}

recorded! {
    traced Commands::BUILDS;

    fn build(count: u32, infos: *const Info, ranges: *const Ranges)
        |recording| recording.build_structures(structure::builds(array(infos, count), array(ranges, count)));
    fn build_indirect(
        count: u32, infos: *const Info, addresses: *const u64, strides: *const u32, most: *const *const u32
    ) |recording| recording.build_structures(structure::builds(array(infos, count), &[]));
    fn copy(info: CopyInfo) |recording| recording.build_structures(structure::copy(&*info));
    fn load(info: LoadInfo) |recording| recording.build_structures(structure::load(&*info));
}

fn on_host(device: &Device, builds: &[StructureBuild]) {
    device.track(|tracker, observer| tracker.build_structures_on_host(builds, observer));
}
