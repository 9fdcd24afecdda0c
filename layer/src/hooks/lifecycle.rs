//! Creating and destroying instances, devices, surfaces and debug callbacks.

use std::sync::Arc;

use ash::vk::{self, Handle};
use tilelint_core::gpu;
use tilelint_core::report::format::Application;
use tilelint_core::settings::{Environment, Settings};
use tilelint_core::statistics::{DriverMemory, Statistics};

use super::lookup;
use super::shapes::{Allocator, Unreachable};
use crate::android::Creator;
use crate::device::{DEVICES, Device, Queries};
use crate::dispatch::Registry;
use crate::dispatch::replaced;
use crate::instance::{INSTANCES, Instance};
use crate::output::log;
use crate::{android, decode, dispatch, guard, host_memory, memory_report, stacks};

pub unsafe extern "system" fn create_instance(
    info: *const vk::InstanceCreateInfo,
    allocator: Allocator,
    handle: *mut vk::Instance,
) -> vk::Result {
    guard::silence_panics();
    // SAFETY: the arguments are the application's own, with the loader's link added to the chain.
    unsafe {
        let Some(link) = dispatch::take_link::<()>((*info).p_next, vk::StructureType::LOADER_INSTANCE_CREATE_INFO)
        else {
            return Unreachable::RESULT;
        };
        let get = link.get_instance_proc_addr;
        let next = dispatch::command::<vk::PFN_vkCreateInstance>(get, vk::Instance::null(), c"vkCreateInstance");
        let result = next.map_or(Unreachable::RESULT, |next| next(info, allocator, handle));
        if result == vk::Result::SUCCESS {
            adopt_instance(&*info, *handle, &link);
        }
        result
    }
}

unsafe fn adopt_instance(info: &vk::InstanceCreateInfo, handle: vk::Instance, link: &dispatch::Link<()>) {
    replaced::GET_INSTANCE_PROC_ADDR.set(link.get_instance_proc_addr as _);
    // SAFETY: the create info is valid, and the next layer has just created the instance.
    let (instance, problems) = unsafe {
        let loaded = guard::catch(|| {
            Settings::load(tilelint_core::rules::catalogue(), &environment(), &decode::instance::layer_settings(info))
        });
        let (settings, problems) = match loaded {
            Ok((settings, problems)) => (settings, Ok(problems)),
            Err(bug) => (Settings::default(), Err(bug)),
        };
        let application = decode::instance::application(info);
        let is_watched = Creator::of(&application) != Creator::Framework;
        let (settings, problems) = if is_watched {
            (settings, problems)
        } else {
            (Settings::idle(tilelint_core::rules::catalogue()), Ok(Vec::new()))
        };
        let instance = Arc::new(Instance::new(handle, link, info, settings, application, lookup::instance_commands()));
        instance.messengers.set_chained(decode::instance::chained_callbacks(info));
        INSTANCES.insert(dispatch::dispatch_key(handle), Arc::clone(&instance));
        (instance, problems)
    };
    instance.messengers.with_chained(|| {
        let started = guard::catch(|| {
            log::open(&instance.settings.log);
            problems.iter().flatten().for_each(|problem| instance.complain(&problem.to_string()));
            if instance.creator != Creator::Framework {
                instance.runtime.add_instance(Arc::clone(&instance) as _, instance.application.clone());
            }
        });
        if let Some(bug) = problems.err().or(started.err()) {
            instance.complain(&bug);
            instance.process().fail(bug);
        }
    });
}

fn environment() -> Environment {
    android::system().map_or_else(Environment::current, |system| {
        Environment::of_android_app(system.data_directory(), system.properties())
    })
}

pub unsafe extern "system" fn destroy_instance<const SLOT: usize>(handle: vk::Instance, allocator: Allocator) {
    // SAFETY: the arguments are the application's own, and the table gives this slot this signature.
    unsafe {
        let Some(instance) = INSTANCES.remove(dispatch::dispatch_key(handle)) else {
            return call_down!(None, SLOT, (handle: vk::Instance, allocator: Allocator));
        };
        let _ = guard::catch(|| {
            instance.stop_listening_to_driver();
            // Finish the analysis of devices that the application leaked.
            instance.messengers.with_chained(|| instance.settle());
            instance.runtime.remove_instance(&**instance);
        });
        call_down!(instance, SLOT, (handle: vk::Instance, allocator: Allocator))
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
        let link = dispatch::take_link((*info).p_next, vk::StructureType::LOADER_DEVICE_CREATE_INFO);
        let instance = Instance::of(physical_device);
        let get = (link.map(|link| link.get_instance_proc_addr))
            .or(instance.map(|instance| instance.next_get_proc_addr))
            .or_else(|| replaced::GET_INSTANCE_PROC_ADDR.get());
        // The desktop and Android loaders both resolve `vkCreateDevice` with a null instance.
        let owner = instance.map_or(vk::Instance::null(), |instance| instance.handle);
        let next = get.and_then(|get| dispatch::command::<vk::PFN_vkCreateDevice>(get, owner, c"vkCreateDevice"));
        let Some(next) = next else { return Unreachable::RESULT };
        let create = |info: &vk::DeviceCreateInfo| next(physical_device, info, allocator, handle);
        let next_get_proc_addr: Option<vk::PFN_vkGetDeviceProcAddr> = (link.and_then(|link| link.get_device_proc_addr))
            .or_else(|| dispatch::command(get?, owner, c"vkGetDeviceProcAddr"));
        next_get_proc_addr.inspect(|&get| replaced::GET_DEVICE_PROC_ADDR.set(get as _));
        let Some((instance, next_get_proc_addr)) = instance.zip(next_get_proc_addr) else { return create(&*info) };

        // The device's statistics keep the listener until the driver has destroyed the device.
        let listener = memory_report::prepare(instance, physical_device, &*info);
        let result = match &listener {
            Ok(Some(listener)) => memory_report::create_with(listener, &*info, create),
            _ => create(&*info),
        };
        if result == vk::Result::SUCCESS {
            adopt_device(instance, physical_device, &*info, *handle, next_get_proc_addr, listener);
        }
        result
    }
}

unsafe fn adopt_device(
    instance: &Arc<Instance>,
    physical_device: vk::PhysicalDevice,
    info: &vk::DeviceCreateInfo,
    handle: vk::Device,
    next_get_proc_addr: vk::PFN_vkGetDeviceProcAddr,
    listener: Result<Option<Arc<DriverMemory>>, String>,
) {
    // SAFETY: the create info is valid, and the next layer has just created the device.
    unsafe {
        let mut properties = vk::PhysicalDeviceProperties::default();
        instance.next.get_properties.inspect(|get| get(physical_device, &mut properties));
        let device_name = properties.device_name_as_c_str().unwrap_or_default().to_string_lossy().into();
        let application = Application { device: device_name, ..instance.application.clone() };
        if instance.has_active_rules
            && gpu::detect(&application.device).is_some_and(|gpu| !gpu.targets.adreno().is_empty())
        {
            instance.listen_to_driver();
        }
        let extensions = decode::instance::extensions(info);
        let analysis =
            instance.process().add_device(Arc::clone(&instance.settings), application, &extensions, &stacks::UNWINDER);
        let mut memory = vk::PhysicalDeviceMemoryProperties::default();
        instance.next.get_memory_properties.inspect(|get| get(physical_device, &mut memory));
        *analysis.statistics.lock() = Statistics::new(&memory, listener);
        if let Some(reader) = host_memory::Reader::load(handle, next_get_proc_addr) {
            instance.track(&analysis, |tracker, _| tracker.objects.buffers.host = Some(Box::new(reader)));
        }
        instance.analyses.lock().push(Arc::clone(&analysis));
        instance.runtime.note_news();
        let device = Device {
            next: lookup::load_next(handle, next_get_proc_addr, instance),
            next_get_proc_addr,
            queries: Queries::load(handle, next_get_proc_addr),
            physical_device,
            memory,
            instance: Arc::clone(instance),
            analysis,
            templates: Registry::new(),
            shader_modules: Default::default(),
            command_pools: Default::default(),
        };
        if instance.has_active_rules {
            let info = decode::instance::device(info, instance.shader_queues(physical_device));
            device.track(|tracker, _| tracker.objects.device = tilelint_core::track::Device::new(handle, info));
            device.guarded(|| device.note_creation(vk::ObjectType::DEVICE, &[handle.as_raw()]));
        }
        DEVICES.insert(dispatch::dispatch_key(handle), Arc::new(device));
    }
}

pub unsafe extern "system" fn destroy_device<const SLOT: usize>(handle: vk::Device, allocator: Allocator) {
    // SAFETY: the arguments are the application's own, and the table gives this slot this signature.
    unsafe {
        let Some(device) = DEVICES.remove(dispatch::dispatch_key(handle)) else {
            return call_down!(None, SLOT, (handle: vk::Device, allocator: Allocator));
        };
        let Device { instance, analysis, .. } = &**device;
        instance.settle_device(analysis);
        device.guarded(|| {
            device.remove_command_pool(None);
            instance.analyses.lock().retain(|other| !Arc::ptr_eq(other, analysis));
            instance.process().close_device(analysis);
            instance.runtime.save(&instance.settings.log);
        });
        call_down!(device, SLOT, (handle: vk::Device, allocator: Allocator))
    }
}

/// A hook of an instance command. The body is given the call down as a closure.
macro_rules! instance_hook {
    (fn $name:ident($($arg:ident: $kind:ty),*) $(-> $result:ty)? = |$instance:ident, $call:ident| $body:expr) => {
        pub unsafe extern "system" fn $name<const SLOT: usize>(owner: vk::Instance $(, $arg: $kind)*) $(-> $result)? {
            // SAFETY: the arguments are the application's own, and the table gives this slot this signature.
            unsafe {
                let Some($instance) = Instance::of(owner) else {
                    return call_down!(None, SLOT, (owner: vk::Instance $(, $arg: $kind)*) $(-> $result)?);
                };
                let $call = || call_down!($instance, SLOT, (owner: vk::Instance $(, $arg: $kind)*) $(-> $result)?);
                $body
            }
        }
    };
}

instance_hook! {
    fn destroy_surface(surface: vk::SurfaceKHR, allocator: Allocator) = |instance, call| {
        let analyses = instance.analyses.lock().clone();
        analyses.iter().for_each(|analysis| instance.track(analysis, |tracker, _| tracker.objects.swapchains.destroy_surface(surface)));
        call();
    }
}

macro_rules! callback_hooks {
    ($create:ident, $destroy:ident, $info:ty, $handle:ty) => {
        instance_hook! {
            fn $create(info: *const $info, allocator: Allocator, handle: *mut $handle) -> vk::Result = |instance, call| {
                let result = call();
                if result == vk::Result::SUCCESS {
                    instance.messengers.add(*handle, (&*info).into());
                }
                result
            }
        }

        instance_hook! {
            fn $destroy(handle: $handle, allocator: Allocator) = |instance, call| {
                if instance.messengers.is_last_listener(handle) {
                    instance.settle();
                }
                instance.messengers.remove(handle);
                call();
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
