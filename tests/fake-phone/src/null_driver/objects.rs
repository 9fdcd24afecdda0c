//! The null driver's handles. A destroyed object's handle is reused for the next new object, whatever its type.

use std::collections::BTreeMap;
use std::slice::from_raw_parts_mut;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use ash::vk;

use super::Unread;
use crate::chain;
use crate::loader::hooks;

/// What the loader expects where it will put its dispatch table.
const LOADER_MAGIC: usize = 0x01cd_c0de;
/// Handles lie this far apart, which leaves room for a swapchain's images.
const SPACING: u64 = 16;

static NEXT: AtomicU64 = AtomicU64::new(SPACING);
static FREED: Mutex<Vec<u64>> = Mutex::new(Vec::new());
/// The pool of each command buffer, by its address.
static POOLS: Mutex<BTreeMap<usize, u64>> = Mutex::new(BTreeMap::new());

/// An instance with its physical device, or a device with a queue of each family.
#[repr(C)]
pub struct Parent {
    table: usize,
    child: Child,
    second_queue: Child,
}

#[repr(C)]
pub struct Child {
    table: usize,
    pub submits: AtomicU32,
}

impl Parent {
    pub fn queue(&self) -> &Child {
        &self.child
    }
}

pub unsafe fn command(name: &str) -> vk::PFN_vkVoidFunction {
    let special = hooks! { name;
        "vkCreateInstance" => create_instance,
        "vkCreateDevice" => create_device,
        "vkDestroyInstance" | "vkDestroyDevice" => destroy_parent,
        "vkEnumeratePhysicalDevices" => get_physical_devices,
        "vkGetDeviceQueue" => get_queue,
        "vkAllocateCommandBuffers" => allocate_commands,
        "vkFreeCommandBuffers" => free_commands,
        "vkDestroyCommandPool" => destroy_command_pool,
        "vkAllocateDescriptorSets" => allocate_sets,
        "vkCreateGraphicsPipelines" | "vkCreateComputePipelines" => create_pipelines,
        "vkCreateRayTracingPipelinesKHR" => create_deferrable,
        "vkCreateShadersEXT" => create_several,
        "vkCreateDeferredOperationKHR" => create_without_info,
    };
    special.or(hooks! { (name.starts_with("vkCreate"), name.starts_with("vkDestroy"));
        (true, _) => create,
        (_, true) => destroy,
    })
}

pub fn fresh() -> u64 {
    FREED.lock().unwrap().pop().unwrap_or_else(|| NEXT.fetch_add(SPACING, Relaxed))
}

pub extern "system" fn destroy(_: Unread, handle: u64) {
    FREED.lock().unwrap().extend((handle != 0).then_some(handle));
}

unsafe extern "system" fn create_instance(_: Unread, _: Unread, out: *mut *mut Parent) -> vk::Result {
    let [child, second_queue] = [(); 2].map(|()| Child { table: LOADER_MAGIC, submits: 0.into() });
    *out = Box::into_raw(Box::new(Parent { table: LOADER_MAGIC, child, second_queue }));
    vk::Result::SUCCESS
}

unsafe extern "system" fn create_device(
    _: Unread,
    info: Unread,
    allocator: Unread,
    out: *mut *mut Parent,
) -> vk::Result {
    create_instance(info, allocator, out)
}

unsafe extern "system" fn destroy_parent(parent: *mut Parent) {
    drop(Box::from_raw(parent));
}

unsafe extern "system" fn get_physical_devices(of: *mut Parent, count: *mut u32, out: *mut *mut Child) -> vk::Result {
    chain::offer(&[&raw mut (*of).child], count, out)
}

unsafe extern "system" fn get_queue(device: *mut Parent, family: u32, _: u32, out: *mut *mut Child) {
    *out = if family == 0 { &raw mut (*device).child } else { &raw mut (*device).second_queue };
}

unsafe extern "system" fn allocate_commands(
    _: Unread,
    info: &vk::CommandBufferAllocateInfo,
    out: *mut usize,
) -> vk::Result {
    for buffer in from_raw_parts_mut(out, info.command_buffer_count as usize) {
        *buffer = Box::into_raw(Box::new(LOADER_MAGIC)) as usize;
        POOLS.lock().unwrap().insert(*buffer, vk::Handle::as_raw(info.command_pool));
    }
    vk::Result::SUCCESS
}

unsafe fn free_where(is_freed: impl Fn(usize, u64) -> bool) {
    POOLS.lock().unwrap().retain(|&buffer, &mut pool| {
        is_freed(buffer, pool).then(|| drop(Box::from_raw(buffer as *mut usize))).is_none()
    });
}

unsafe extern "system" fn free_commands(_: Unread, _: u64, count: u32, buffers: *const usize) {
    free_where(|buffer, _| std::slice::from_raw_parts(buffers, count as usize).contains(&buffer));
}

unsafe extern "system" fn destroy_command_pool(device: Unread, pool: u64) {
    free_where(|_, own| own == pool);
    destroy(device, pool);
}

unsafe fn fill(out: *mut u64, count: u32) -> vk::Result {
    (0..count as usize).for_each(|index| out.add(index).write(fresh()));
    vk::Result::SUCCESS
}

unsafe extern "system" fn allocate_sets(_: Unread, info: &vk::DescriptorSetAllocateInfo, out: *mut u64) -> vk::Result {
    fill(out, info.descriptor_set_count)
}

unsafe extern "system" fn create(_: Unread, _: Unread, _: Unread, out: *mut u64) -> vk::Result {
    fill(out, 1)
}

unsafe extern "system" fn create_without_info(_: Unread, _: Unread, out: *mut u64) -> vk::Result {
    fill(out, 1)
}

unsafe extern "system" fn create_several(_: Unread, count: u32, _: Unread, _: Unread, out: *mut u64) -> vk::Result {
    fill(out, count)
}

unsafe extern "system" fn create_pipelines(
    _: Unread,
    _: vk::PipelineCache,
    count: u32,
    _: Unread,
    _: Unread,
    out: *mut u64,
) -> vk::Result {
    fill(out, count)
}

/// A deferred operation never ends, so its handles are never written.
unsafe extern "system" fn create_deferrable(
    _: Unread,
    operation: u64,
    _: vk::PipelineCache,
    count: u32,
    _: Unread,
    _: Unread,
    out: *mut u64,
) -> vk::Result {
    if operation == 0 { fill(out, count) } else { vk::Result::OPERATION_DEFERRED_KHR }
}
