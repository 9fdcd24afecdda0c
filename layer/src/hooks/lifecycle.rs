//! Creating and destroying instances, devices, surfaces and debug callbacks.

use std::sync::Arc;

use ash::vk::{self, Handle};
use tilelint_core::gpu;
use tilelint_core::report::format::Application;
use tilelint_core::settings::{Environment, Settings};
use tilelint_core::statistics::Statistics;

use super::lookup;
use super::shapes::{Allocator, Unreachable};
use crate::device::{DEVICES, Device, Queries};
use crate::instance::{self, INSTANCES, Instance};
use crate::output::log;
use crate::registry::Registry;
use crate::{android, decode, guard, host_memory, loader, memory_report, stacks};

pub unsafe extern "system" fn create_instance(
    info: *const vk::InstanceCreateInfo,
    allocator: Allocator,
    handle: *mut vk::Instance,
) -> vk::Result {
    guard::silence_panics();
    // SAFETY: the arguments are the application's own, with the loader's link added to the chain.
    unsafe {
        let Some(link) = loader::take_link::<()>((*info).p_next, vk::StructureType::LOADER_INSTANCE_CREATE_INFO) else {
            return Unreachable::RESULT;
        };
        let get = link.get_instance_proc_addr;
        let next = instance::command::<vk::PFN_vkCreateInstance>(get, vk::Instance::null(), c"vkCreateInstance");
        let result = next.map_or(Unreachable::RESULT, |next| next(info, allocator, handle));
        if result == vk::Result::SUCCESS {
            adopt_instance(&*info, *handle, get);
        }
        result
    }
}

unsafe fn adopt_instance(info: &vk::InstanceCreateInfo, handle: vk::Instance, get: vk::PFN_vkGetInstanceProcAddr) {
    // SAFETY: the create info is valid, and the next layer has just created the instance.
    let (instance, problems) = unsafe {
        let loaded = guard::catch(|| Settings::load_in(&environment(), &decode::instance::layer_settings(info)));
        let (settings, problems) = match loaded {
            Ok((settings, problems)) => (settings, Ok(problems)),
            Err(bug) => (Settings::default(), Err(bug)),
        };
        let (application, has_debug_utils) =
            (decode::instance::application(info), decode::instance::has_debug_utils(info));
        let (settings, problems) =
            if android::draws_views(&application) { (Settings::idle(), Ok(Vec::new())) } else { (settings, problems) };
        let instance = Arc::new(Instance::new(handle, get, settings, application, has_debug_utils));
        instance.messengers.set_chained(decode::instance::chained_callbacks(info));
        INSTANCES.insert(loader::dispatch_key(handle), Arc::clone(&instance));
        (instance, problems)
    };
    instance.messengers.with_chained(|| {
        let started = guard::catch(|| {
            log::open(&instance.settings.log);
            problems.iter().flatten().for_each(|problem| instance.complain(&problem.to_string()));
            if instance.is_watched() {
                instance.runtime.add_instance(&instance);
            }
        });
        if let Some(bug) = problems.err().or(started.err()) {
            instance.complain(&bug);
            instance.runtime.process.fail(bug);
        }
    });
}

fn environment() -> Environment {
    android::system().map_or_else(Environment::current, |system| {
        Environment::of_android_app(system.data_directory(), system.properties())
    })
}

pub unsafe extern "system" fn destroy_instance(handle: vk::Instance, allocator: Allocator) {
    // SAFETY: the instance is alive or null.
    let Some(instance) = INSTANCES.remove(unsafe { loader::dispatch_key(handle) }) else { return };
    let _ = guard::catch(|| {
        instance.stop_listening_to_driver();
        // Devices that the application leaked.
        instance.messengers.with_chained(|| instance.settle());
        instance.runtime.remove_instance(&instance);
    });
    if let Some(next) = instance.next.destroy_instance {
        // SAFETY: the arguments are the application's own.
        unsafe { next(handle, allocator) };
    }
}

pub unsafe extern "system" fn create_device(
    physical_device: vk::PhysicalDevice,
    info: *const vk::DeviceCreateInfo,
    allocator: Allocator,
    handle: *mut vk::Device,
) -> vk::Result {
    // SAFETY: the arguments are the application's own, with the loader's link added to the chain.
    unsafe {
        let link = loader::take_link((*info).p_next, vk::StructureType::LOADER_DEVICE_CREATE_INFO);
        let (Some(instance), Some(link)) = (Instance::of(physical_device), link) else { return Unreachable::RESULT };
        let next = instance::command::<vk::PFN_vkCreateDevice>(
            link.get_instance_proc_addr,
            instance.handle,
            c"vkCreateDevice",
        );
        let (Some(next), Some(next_get_proc_addr)) = (next, link.get_device_proc_addr) else {
            return Unreachable::RESULT;
        };
        // The device's statistics keep the listener until the driver has destroyed the device.
        let listener = memory_report::prepare(instance, physical_device, &*info);
        let result = match &listener {
            Ok(Some(listener)) => {
                memory_report::create_with(listener, &*info, |info| next(physical_device, info, allocator, handle))
            }
            _ => next(physical_device, info, allocator, handle),
        };
        if result != vk::Result::SUCCESS {
            return result;
        }

        let mut properties = vk::PhysicalDeviceProperties::default();
        instance.next.get_properties.inspect(|get| get(physical_device, &mut properties));
        let device_name = properties.device_name_as_c_str().unwrap_or_default().to_string_lossy().into();
        let application = Application { device: device_name, ..instance.application.clone() };
        if instance.has_active_rules
            && gpu::detect(&application.device).is_some_and(|gpu| !gpu.targets.adreno().is_empty())
        {
            instance.listen_to_driver();
        }
        let extensions = decode::instance::extensions(&*info);
        let analysis =
            instance.process().add_device(Arc::clone(&instance.settings), application, &extensions, &stacks::UNWINDER);
        let mut memory = vk::PhysicalDeviceMemoryProperties::default();
        instance.next.get_memory_properties.inspect(|get| get(physical_device, &mut memory));
        *analysis.statistics.lock() = Statistics::new(&memory, listener);
        if let Some(reader) = host_memory::Reader::load(*handle, next_get_proc_addr) {
            instance.track(&analysis, |tracker, _| tracker.buffers.host = Some(Box::new(reader)));
        }
        instance.analyses.lock().push(Arc::clone(&analysis));
        instance.runtime.note_news();
        let device = Device {
            next: lookup::load_next(*handle, next_get_proc_addr, instance),
            next_get_proc_addr,
            queries: Queries::load(*handle, next_get_proc_addr),
            physical_device,
            memory,
            instance: Arc::clone(instance),
            analysis,
            templates: Registry::new(),
            shader_modules: Default::default(),
            command_pools: Default::default(),
        };
        if instance.has_active_rules {
            device.track(|tracker, _| tracker.describe_device(*handle, decode::instance::device(&*info)));
            device.guarded(|| device.note_creation(vk::ObjectType::DEVICE, &[(*handle).as_raw()]));
        }
        DEVICES.insert(loader::dispatch_key(*handle), Arc::new(device));
        result
    }
}

pub unsafe extern "system" fn destroy_device<const SLOT: usize>(handle: vk::Device, allocator: Allocator) {
    // SAFETY: the device is alive or null.
    let Some(device) = DEVICES.remove(unsafe { loader::dispatch_key(handle) }) else { return };
    let Device { instance, analysis, .. } = &**device;
    instance.settle_device(analysis);
    device.guarded(|| {
        device.remove_command_pool(None);
        instance.analyses.lock().retain(|other| !Arc::ptr_eq(other, analysis));
        instance.process().close_device(analysis);
        instance.runtime.save(&instance.settings.log);
    });
    // SAFETY: the arguments are the application's own, and the table gives this slot this signature.
    unsafe { call_down!(device, SLOT, (handle: vk::Device, allocator: Allocator)) }
}

pub unsafe extern "system" fn destroy_surface(handle: vk::Instance, surface: vk::SurfaceKHR, allocator: Allocator) {
    // SAFETY: the arguments are the application's own.
    unsafe {
        let Some(instance) = Instance::of(handle) else { return };
        let analyses = instance.analyses.lock().clone();
        analyses.iter().for_each(|analysis| instance.track(analysis, |tracker, _| tracker.destroy_surface(surface)));
        instance.next.destroy_surface.inspect(|next| next(handle, surface, allocator));
    }
}

macro_rules! callback_hooks {
    ($create:ident, $destroy:ident, $info:ty, $handle:ty) => {
        pub unsafe extern "system" fn $create(
            owner: vk::Instance,
            info: *const $info,
            allocator: Allocator,
            handle: *mut $handle,
        ) -> vk::Result {
            // SAFETY: the arguments are the application's own.
            unsafe {
                let Some(instance) = Instance::of(owner) else { return Unreachable::RESULT };
                let result =
                    instance.next.$create.map_or(Unreachable::RESULT, |next| next(owner, info, allocator, handle));
                if result == vk::Result::SUCCESS {
                    instance.messengers.add(*handle, (&*info).into());
                }
                result
            }
        }

        pub unsafe extern "system" fn $destroy(owner: vk::Instance, handle: $handle, allocator: Allocator) {
            // SAFETY: the arguments are the application's own.
            unsafe {
                let Some(instance) = Instance::of(owner) else { return };
                if instance.messengers.is_last_listener(handle) {
                    instance.settle();
                }
                instance.messengers.remove(handle);
                instance.next.$destroy.inspect(|next| next(owner, handle, allocator));
            }
        }
    };
}

callback_hooks!(create_messenger, destroy_messenger, vk::DebugUtilsMessengerCreateInfoEXT, vk::DebugUtilsMessengerEXT);
callback_hooks!(
    create_report_callback,
    destroy_report_callback,
    vk::DebugReportCallbackCreateInfoEXT,
    vk::DebugReportCallbackEXT
);
