//! The device, and the list of what to destroy with it.

use std::ffi::{CStr, CString};
use std::sync::{Arc, Mutex};

use ash::{ext, khr, vk};

use crate::instance::pointers;
use crate::{Config, Instance};

type Cleanup = Box<dyn FnOnce(&ash::Device) + Send>;

/// May be shared between threads. `std::mem::forget` it to exit without destroying anything.
pub struct Gpu {
    pub config: Config,
    pub instance: Arc<Instance>,
    pub physical: vk::PhysicalDevice,
    pub device: ash::Device,
    pub queue: Mutex<vk::Queue>,
    pub(crate) second_queue: Option<Mutex<vk::Queue>>,
    pub(crate) debug_utils: Option<ext::debug_utils::Device>,
    cleanups: Mutex<Vec<Cleanup>>,
}

impl Gpu {
    pub fn new(config: Config) -> Self {
        Self::on(Instance::new(&config, &mut []), config, &mut [])
    }

    /// One more device of `instance`. `chain` is added to `VkDeviceCreateInfo::pNext`.
    pub fn on(instance: Arc<Instance>, config: Config, chain: &mut [&mut dyn vk::ExtendsDeviceCreateInfo]) -> Self {
        let physical = instance.device_of(config.driver);
        let mut extensions = vec![khr::swapchain::NAME];
        extensions.extend(&config.device_extensions);
        let extensions = pointers(&extensions);
        let queue_of =
            |family| vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&[1.0]);
        let queues = Vec::from_iter((0..=u32::from(config.second_queue_family)).map(queue_of));
        let core = unsafe { instance.raw.get_physical_device_features(physical) }
            .robust_buffer_access(config.robust_buffer_access);
        let mut features = features(&config);
        let mut info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(&extensions)
            .enabled_features(&core);
        for next in &mut features {
            info = info.push_next(next.as_mut());
        }
        for next in chain {
            info = info.push_next(*next);
        }
        let device = unsafe { instance.raw.create_device(physical, &info, None) }
            .expect("no Vulkan device with these extensions; Mesa 25 or later is needed");
        let queue = Mutex::new(unsafe { device.get_device_queue(0, 0) });
        let second_queue = config.second_queue_family.then(|| Mutex::new(unsafe { device.get_device_queue(1, 0) }));
        let debug_utils = config.debug_utils.then(|| ext::debug_utils::Device::new(&instance.raw, &device));
        Self { config, instance, physical, device, queue, second_queue, debug_utils, cleanups: Mutex::default() }
    }

    /// An empty name leaves the object unnamed.
    pub fn name(&self, object: impl vk::Handle, name: &str) {
        self.name_in_bytes(object, name.as_bytes());
    }

    /// For a name that need not be UTF-8.
    pub fn name_in_bytes(&self, object: impl vk::Handle, name: &[u8]) {
        if let Some(debug_utils) = self.debug_utils.as_ref().filter(|_| !name.is_empty()) {
            let name = CString::new(name).unwrap();
            let info = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(object).object_name(&name);
            unsafe { debug_utils.set_debug_utils_object_name(&info) }.unwrap();
        }
    }

    /// Unwraps a new object, and has `destroy` called on it before the device goes.
    pub fn own<T: Copy + Send + 'static>(
        &self,
        created: ash::prelude::VkResult<T>,
        destroy: unsafe fn(&ash::Device, T, Option<&vk::AllocationCallbacks>),
    ) -> T {
        let object = created.unwrap();
        self.on_drop(move |device| unsafe { destroy(device, object, None) });
        object
    }

    pub fn on_drop(&self, cleanup: impl FnOnce(&ash::Device) + Send + 'static) {
        self.cleanups.lock().unwrap().push(Box::new(cleanup));
    }

    pub fn wait_idle(&self) {
        let _queue = self.queue.lock().unwrap();
        unsafe { self.device.device_wait_idle() }.unwrap();
    }

    /// Memory of the first allowed type that has the `preferred` properties, else of the first allowed type.
    pub fn allocate(&self, needs: vk::MemoryRequirements, preferred: vk::MemoryPropertyFlags) -> vk::DeviceMemory {
        self.own(Ok(self.unowned_memory(needs, preferred)), ash::Device::free_memory)
    }

    pub(crate) fn unowned_memory(
        &self,
        needs: vk::MemoryRequirements,
        preferred: vk::MemoryPropertyFlags,
    ) -> vk::DeviceMemory {
        let memory = unsafe { self.instance.raw.get_physical_device_memory_properties(self.physical) };
        let index = (0..memory.memory_type_count)
            .filter(|index| needs.memory_type_bits & (1 << index) != 0)
            .min_by_key(|&index| !memory.memory_types[index as usize].property_flags.contains(preferred))
            .unwrap();
        let mut info = vk::MemoryAllocateInfo::default().allocation_size(needs.size).memory_type_index(index);
        let mut addressed = vk::MemoryAllocateFlagsInfo::default().flags(vk::MemoryAllocateFlags::DEVICE_ADDRESS);
        if traces_rays(&self.config) {
            info = info.push_next(&mut addressed);
        }
        unsafe { self.device.allocate_memory(&info, None) }.unwrap()
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        if std::thread::panicking() {
            return;
        }
        self.wait_idle();
        for cleanup in self.cleanups.get_mut().unwrap().drain(..).rev() {
            cleanup(&self.device);
        }
        unsafe { self.device.destroy_device(None) };
    }
}

fn traces_rays(config: &Config) -> bool {
    config.device_extensions.contains(&khr::acceleration_structure::NAME)
}

fn features(config: &Config) -> Vec<Box<dyn vk::ExtendsDeviceCreateInfo>> {
    let mut features: Vec<Box<dyn vk::ExtendsDeviceCreateInfo>> = Vec::new();
    if config.api_version >= vk::API_VERSION_1_1 {
        features.push(Box::new(vk::PhysicalDeviceMultiviewFeatures::default().multiview(true)));
    }
    if config.api_version >= vk::API_VERSION_1_2 {
        features.push(Box::new(
            vk::PhysicalDeviceVulkan12Features::default()
                .buffer_device_address(traces_rays(config))
                .shader_float16(config.device_extensions.contains(&khr::shader_float16_int8::NAME))
                .imageless_framebuffer(true)
                .runtime_descriptor_array(config.bindless)
                .descriptor_binding_partially_bound(config.bindless)
                .timeline_semaphore(true)
                .separate_depth_stencil_layouts(true),
        ));
    }
    if config.api_version >= vk::API_VERSION_1_3 {
        features.push(Box::new(
            vk::PhysicalDeviceVulkan13Features::default()
                .synchronization2(true)
                .dynamic_rendering(true)
                .private_data(true),
        ));
    }
    features.extend(config.device_extensions.iter().filter_map(|name| features_of_extension(name)));
    features
}

fn features_of_extension(name: &CStr) -> Option<Box<dyn vk::ExtendsDeviceCreateInfo>> {
    Some(match name.to_str().unwrap() {
        "VK_KHR_dynamic_rendering_local_read" => Box::new(
            vk::PhysicalDeviceDynamicRenderingLocalReadFeaturesKHR::default().dynamic_rendering_local_read(true),
        ),
        "VK_KHR_acceleration_structure" => {
            Box::new(vk::PhysicalDeviceAccelerationStructureFeaturesKHR::default().acceleration_structure(true))
        }
        "VK_KHR_ray_query" => Box::new(vk::PhysicalDeviceRayQueryFeaturesKHR::default().ray_query(true)),
        "VK_KHR_ray_tracing_pipeline" => Box::new(
            vk::PhysicalDeviceRayTracingPipelineFeaturesKHR::default()
                .ray_tracing_pipeline(true)
                .ray_traversal_primitive_culling(true),
        ),
        "VK_KHR_shader_draw_parameters" => {
            Box::new(vk::PhysicalDeviceShaderDrawParametersFeatures::default().shader_draw_parameters(true))
        }
        "VK_EXT_host_image_copy" => {
            Box::new(vk::PhysicalDeviceHostImageCopyFeaturesEXT::default().host_image_copy(true))
        }
        "VK_EXT_image_compression_control" => {
            Box::new(vk::PhysicalDeviceImageCompressionControlFeaturesEXT::default().image_compression_control(true))
        }
        "VK_EXT_image_compression_control_swapchain" => Box::new(
            vk::PhysicalDeviceImageCompressionControlSwapchainFeaturesEXT::default()
                .image_compression_control_swapchain(true),
        ),
        "VK_KHR_fragment_shading_rate" => {
            Box::new(vk::PhysicalDeviceFragmentShadingRateFeaturesKHR::default().attachment_fragment_shading_rate(true))
        }
        "VK_EXT_fragment_density_map" => {
            Box::new(vk::PhysicalDeviceFragmentDensityMapFeaturesEXT::default().fragment_density_map(true))
        }
        "VK_EXT_mesh_shader" => {
            Box::new(vk::PhysicalDeviceMeshShaderFeaturesEXT::default().mesh_shader(true).task_shader(true))
        }
        "VK_EXT_multisampled_render_to_single_sampled" => Box::new(
            vk::PhysicalDeviceMultisampledRenderToSingleSampledFeaturesEXT::default()
                .multisampled_render_to_single_sampled(true),
        ),
        "VK_EXT_multi_draw" => Box::new(vk::PhysicalDeviceMultiDrawFeaturesEXT::default().multi_draw(true)),
        "VK_EXT_transform_feedback" => {
            Box::new(vk::PhysicalDeviceTransformFeedbackFeaturesEXT::default().transform_feedback(true))
        }
        "VK_EXT_conditional_rendering" => {
            Box::new(vk::PhysicalDeviceConditionalRenderingFeaturesEXT::default().conditional_rendering(true))
        }
        "VK_EXT_vertex_input_dynamic_state" => {
            Box::new(vk::PhysicalDeviceVertexInputDynamicStateFeaturesEXT::default().vertex_input_dynamic_state(true))
        }
        "VK_QCOM_tile_shading" => Box::new(crate::pass::tile_shading::Features::per_tile_draws()),
        _ => return None,
    })
}
