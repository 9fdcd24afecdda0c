//! The layer's state for one instance.

pub mod debug_utils;
mod driver_messages;

use std::ffi::CStr;
use std::mem;
use std::sync::Arc;

use ash::vk::{self, Handle};
use parking_lot::Mutex;
use tilelint_core::engine::{self, Analysis, Outcome, Process};
use tilelint_core::report::format::Application;
use tilelint_core::settings::Settings;
use tilelint_core::track::{Observer, Tracker};

use crate::android::Creator;
use crate::dispatch::replaced::Replaced;
use crate::dispatch::{self, DEVICE_SLOTS, INSTANCE_SLOTS, Registry, command};
use crate::output::{Messengers, diagnostics};
use crate::runtime::{LiveInstance, Runtime};
use crate::{decode, guard, system};
use debug_utils::Provider;
use driver_messages::DriverMessages;

pub static INSTANCES: Registry<Arc<Instance>, 64> = Registry::new();

pub struct Instance {
    pub next_get_proc_addr: vk::PFN_vkGetInstanceProcAddr,
    pub next: Next,
    /// What the next layer's `vkGetInstanceProcAddr` gave for each device hook. It also finds commands that a device's
    /// own lookup does not, such as the alias of a core command whose extension is not enabled.
    pub device_commands: [Replaced; DEVICE_SLOTS],
    pub debug_utils: Provider,
    pub handle: vk::Instance,
    pub runtime: &'static Runtime,
    pub settings: Arc<Settings>,
    pub has_active_rules: bool,
    pub application: Application,
    pub creator: Creator,
    pub messengers: Messengers,
    pub driver_messages: DriverMessages,
    pub analyses: Mutex<Vec<Arc<Analysis>>>,
}

/// The next layer's instance commands. They are looked up at once, since later the loader may answer with the top of
/// the chain.
pub struct Next {
    /// The next layer's command for each hook. The other fields are commands that the layer calls for its own purposes.
    pub hooked: [vk::PFN_vkVoidFunction; INSTANCE_SLOTS],
    pub get_properties: Option<vk::PFN_vkGetPhysicalDeviceProperties>,
    pub get_memory_properties: Option<vk::PFN_vkGetPhysicalDeviceMemoryProperties>,
    pub get_queue_families: Option<vk::PFN_vkGetPhysicalDeviceQueueFamilyProperties>,
    pub enumerate_device_extensions: Option<vk::PFN_vkEnumerateDeviceExtensionProperties>,
    pub get_surface_capabilities: Option<vk::PFN_vkGetPhysicalDeviceSurfaceCapabilitiesKHR>,
    /// This is set only if the application's extensions allow a query about one present mode.
    pub get_present_mode_capabilities: Option<vk::PFN_vkGetPhysicalDeviceSurfaceCapabilities2KHR>,
    pub create_messenger: Option<vk::PFN_vkCreateDebugUtilsMessengerEXT>,
    pub destroy_messenger: Option<vk::PFN_vkDestroyDebugUtilsMessengerEXT>,
}

impl Next {
    unsafe fn load(
        get: vk::PFN_vkGetInstanceProcAddr,
        instance: vk::Instance,
        info: &vk::InstanceCreateInfo,
        debug_utils: Provider,
        mut hooked: impl Iterator<Item = &'static CStr>,
    ) -> Self {
        // SAFETY: the create info is valid, and each field has the type of the command that it is loaded from.
        unsafe {
            let knows_present_modes = [vk::EXT_SURFACE_MAINTENANCE1_NAME, c"VK_KHR_surface_maintenance1"]
                .iter()
                .any(|extension| decode::instance::enables(info, extension));
            Self {
                hooked: std::array::from_fn(|_| {
                    let name = hooked.next()?;
                    debug_utils.command(name).or_else(|| get(instance, name.as_ptr()))
                }),
                get_properties: command(get, instance, c"vkGetPhysicalDeviceProperties"),
                get_memory_properties: command(get, instance, c"vkGetPhysicalDeviceMemoryProperties"),
                get_queue_families: command(get, instance, c"vkGetPhysicalDeviceQueueFamilyProperties"),
                enumerate_device_extensions: command(get, instance, c"vkEnumerateDeviceExtensionProperties"),
                get_surface_capabilities: command(get, instance, c"vkGetPhysicalDeviceSurfaceCapabilitiesKHR"),
                get_present_mode_capabilities: knows_present_modes
                    .then(|| command(get, instance, c"vkGetPhysicalDeviceSurfaceCapabilities2KHR"))
                    .flatten(),
                create_messenger: command(get, instance, c"vkCreateDebugUtilsMessengerEXT"),
                destroy_messenger: command(get, instance, c"vkDestroyDebugUtilsMessengerEXT"),
            }
        }
    }
}

impl Instance {
    /// `hooked` names the command of each instance slot.
    pub unsafe fn new(
        handle: vk::Instance,
        link: &dispatch::Link<()>,
        info: &vk::InstanceCreateInfo,
        settings: Settings,
        application: Application,
        hooked: impl Iterator<Item = &'static CStr>,
    ) -> Self {
        // SAFETY: the next layer has just created the instance from this create info.
        let (debug_utils, next) = unsafe {
            let debug_utils = Provider::of(link, info, handle);
            (debug_utils, Next::load(link.get_instance_proc_addr, handle, info, debug_utils, hooked))
        };
        Self {
            next_get_proc_addr: link.get_instance_proc_addr,
            next,
            device_commands: [const { Replaced::new() }; DEVICE_SLOTS],
            debug_utils,
            handle,
            runtime: Runtime::get(),
            has_active_rules: engine::has_active_rules(&settings),
            settings: Arc::new(settings),
            creator: Creator::of(&application),
            application,
            messengers: Messengers::default(),
            driver_messages: DriverMessages::default(),
            analyses: Mutex::default(),
        }
    }

    /// Finds the instance from its handle, or from that of one of its physical devices.
    pub unsafe fn of(handle: impl Handle) -> Option<&'static Arc<Self>> {
        // SAFETY: an instance is not destroyed while a command uses it.
        unsafe { INSTANCES.get(dispatch::dispatch_key(handle)) }
    }

    /// # Safety
    /// `F` must be the type of the instance command in `slot`.
    pub unsafe fn next<F>(&self, slot: usize) -> Option<F> {
        // SAFETY: all function pointers have one size, and the caller names the right type.
        self.next.hooked[slot - DEVICE_SLOTS].map(|command| unsafe { mem::transmute_copy(&command) })
    }

    /// Returns the function that this layer's hooks call down to for a command.
    ///
    /// # Safety
    /// The instance must be alive.
    pub unsafe fn look_up(&self, name: &CStr) -> vk::PFN_vkVoidFunction {
        // SAFETY: the instance is alive.
        self.debug_utils.command(name).or_else(|| unsafe { (self.next_get_proc_addr)(self.handle, name.as_ptr()) })
    }

    /// # Safety
    /// The device must be alive, and `get` must be its next layer's.
    pub unsafe fn look_up_on_device(
        &self,
        device: vk::Device,
        get: vk::PFN_vkGetDeviceProcAddr,
        name: &CStr,
    ) -> vk::PFN_vkVoidFunction {
        // SAFETY: the device is alive.
        self.debug_utils.device_command(name).or_else(|| unsafe { get(device, name.as_ptr()) })
    }

    /// How many queues the physical device offers that can draw or dispatch.
    ///
    /// # Safety
    /// The physical device must be one of this instance's.
    pub unsafe fn shader_queues(&self, physical_device: vk::PhysicalDevice) -> u32 {
        let Some(get) = self.next.get_queue_families else { return 0 };
        let mut families = [vk::QueueFamilyProperties::default(); 16];
        let mut count = families.len() as u32;
        // SAFETY: the array has room for as many families as the count says.
        unsafe { get(physical_device, &mut count, families.as_mut_ptr()) };
        let runs_shaders = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
        families.iter().filter(|it| it.queue_flags.intersects(runs_shaders)).map(|it| it.queue_count).sum()
    }

    pub fn process(&self) -> &'static Process {
        self.runtime.reports.of(self.creator)
    }

    pub fn note_command_buffers(&self) {
        if self.runtime.reports.note_command_buffers(self.creator) {
            let complaint = "the app uses Vulkan itself, so what ANGLE does in its process is left out of the report";
            self.runtime.complain(&self.settings.log, complaint);
            self.runtime.note_news();
        }
    }

    /// Runs `tell` on a device's tracker, then prints what is due.
    #[inline]
    pub fn track(&self, analysis: &Analysis, tell: impl FnOnce(&mut Tracker, &mut dyn Observer)) {
        self.guarded(analysis, || self.announce(analysis.track(tell)));
    }

    #[inline]
    pub fn guarded(&self, analysis: &Analysis, work: impl FnOnce()) {
        if let Err(bug) = guard::catch(work) {
            self.stop(analysis, bug);
        }
    }

    #[cold]
    fn stop(&self, analysis: &Analysis, bug: String) {
        if analysis.stop(bug.clone()) {
            self.complain(&bug);
            self.runtime.save(&self.settings.log);
        }
    }

    /// Finishes the analysis of each of the instance's devices, and prints the findings that were still pending.
    pub fn settle(&self) {
        let analyses = self.analyses.lock().clone();
        analyses.iter().for_each(|analysis| self.settle_device(analysis));
    }

    pub fn settle_device(&self, analysis: &Analysis) {
        self.guarded(analysis, || self.announce(analysis.settle()));
    }

    /// Reports a problem of tilelint's own.
    pub fn complain(&self, complaint: &str) {
        if self.runtime.complain(&self.settings.log, complaint) {
            self.messengers.send_complaint(&diagnostics::complaint_line(complaint));
        }
    }

    fn announce(&self, outcome: Outcome) {
        if self.runtime.reports.is_displaced(self.creator) {
            return;
        }
        if outcome.has_news {
            self.runtime.note_news();
        }
        for line in outcome.trace {
            diagnostics::explain(&self.settings.log, &line);
        }
        if outcome.has_more {
            let complaint = format!("only {} findings are printed; the report has more", engine::MOST_SAID);
            self.complain(&complaint);
        }
        for message in outcome.messages {
            if message.is_printed {
                self.runtime.print(&self.settings.log, &message);
                self.messengers.send_finding(&message, &tilelint_core::findings::printed(&message.finding));
            }
            if message.breaks
                && let Err(error) = system::stop_in_debugger()
            {
                self.runtime
                    .complain(&self.settings.log, &format!("cannot break at {}: {error}", message.finding.rule));
            }
        }
    }
}

impl LiveInstance for Instance {
    fn creator(&self) -> Creator {
        self.creator
    }

    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn settle_at_exit(&self) {
        // The user data of the application's callbacks may have been freed by now.
        self.messengers.clear();
        self.settle();
    }
}
