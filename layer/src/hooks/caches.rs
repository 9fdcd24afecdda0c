//! Pipeline caches.

use std::ffi::c_void;

use ash::vk::{self, PipelineCache as Cache};

use super::shapes::Allocator;
use crate::decode::array;

after! {
    fn create(owner: vk::Device, info: *const vk::PipelineCacheCreateInfo, allocator: Allocator, cache: *mut Cache) =
        |device| device.track(|tracker, _| tracker.analyses.compiles.create_cache(*cache, (*info).initial_data_size));

    fn merge(owner: vk::Device, destination: Cache, count: u32, sources: *const Cache) =
        |device| device.track(|tracker, _| tracker.analyses.compiles.merge_caches(destination, array(sources, count)));
}

before! {
    fn get_data(owner: vk::Device, cache: Cache, size: *mut usize, data: *mut c_void) -> vk::Result =
        |device| device.track(|tracker, _| tracker.analyses.compiles.save_cache(cache));

    fn destroy(owner: vk::Device, cache: Cache, allocator: Allocator) =
        |device| device.track(|tracker, observer| tracker.destroy_cache(cache, observer));
}
