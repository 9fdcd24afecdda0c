//! The layer's state for one instance.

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
use crate::driver_messages::DriverMessages;
use crate::hooks::debug_utils::Provider;
use crate::hooks::lookup::{self, FIRST_INSTANCE_SLOT, INSTANCE_COUNT};
use crate::hooks::replaced::Replaced;
use crate::output::{Messengers, log};
use crate::registry::Registry;
use crate::runtime::Runtime;
use crate::{decode, guard, hooks, loader, system};

pub static INSTANCES: Registry<Arc<Instance>, 64> = Registry::new();

pub struct Instance {
    pub next_get_proc_addr: vk::PFN_vkGetInstanceProcAddr,
    pub next: Next,
    /// What the next layer's `vkGetInstanceProcAddr` gave for each device hook. It also finds commands that a device's
    /// own lookup does not, such as the alias of a core command whose extension is not enabled.
    pub device_commands: [Replaced; hooks::COUNT],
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
    /// One for each hook. The others are those that the layer calls on its own account.
    pub hooked: [vk::PFN_vkVoidFunction; INSTANCE_COUNT],
    pub get_properties: Option<vk::PFN_vkGetPhysicalDeviceProperties>,
    pub get_memory_properties: Option<vk::PFN_vkGetPhysicalDeviceMemoryProperties>,
    pub enumerate_device_extensions: Option<vk::PFN_vkEnumerateDeviceExtensionProperties>,
    pub get_surface_capabilities: Option<vk::PFN_vkGetPhysicalDeviceSurfaceCapabilitiesKHR>,
    /// Only where the application's extensions allow asking about one present mode.
    pub get_present_mode_capabilities: Option<vk::PFN_vkGetPhysicalDeviceSurfaceCapabilities2KHR>,
    pub create_messenger: Option<vk::PFN_vkCreateDebugUtilsMessengerEXT>,
    pub destroy_messenger: Option<vk::PFN_vkDestroyDebugUtilsMessengerEXT>,
}

/// # Safety
/// `F` must be the type of the command called `name`.
pub unsafe fn command<F>(
    get_proc_addr: vk::PFN_vkGetInstanceProcAddr,
    instance: vk::Instance,
    name: &CStr,
) -> Option<F> {
    // SAFETY: all function pointers have one size, and the caller names the right type.
    unsafe { get_proc_addr(instance, name.as_ptr()).map(|command| mem::transmute_copy(&command)) }
}

impl Next {
    unsafe fn load(
        get: vk::PFN_vkGetInstanceProcAddr,
        instance: vk::Instance,
        info: &vk::InstanceCreateInfo,
        debug_utils: Provider,
    ) -> Self {
        // SAFETY: the create info is valid, and each field has the type of the command that it is loaded from.
        unsafe {
            let knows_present_modes = [vk::EXT_SURFACE_MAINTENANCE1_NAME, c"VK_KHR_surface_maintenance1"]
                .iter()
                .any(|extension| decode::instance::enables(info, extension));
            Self {
                hooked: lookup::load_next_of_instance(|name| {
                    debug_utils.command(name).or_else(|| get(instance, name.as_ptr()))
                }),
                get_properties: command(get, instance, c"vkGetPhysicalDeviceProperties"),
                get_memory_properties: command(get, instance, c"vkGetPhysicalDeviceMemoryProperties"),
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
    pub unsafe fn new(
        handle: vk::Instance,
        link: &loader::Link<()>,
        info: &vk::InstanceCreateInfo,
        settings: Settings,
        application: Application,
    ) -> Self {
        // SAFETY: the next layer has just created the instance from this create info.
        let (debug_utils, next) = unsafe {
            let debug_utils = Provider::of(link, info, handle);
            (debug_utils, Next::load(link.get_instance_proc_addr, handle, info, debug_utils))
        };
        Self {
            next_get_proc_addr: link.get_instance_proc_addr,
            next,
            device_commands: [const { Replaced::new() }; hooks::COUNT],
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

    /// From the handle of an instance or of one of its physical devices.
    pub unsafe fn of(handle: impl Handle) -> Option<&'static Arc<Self>> {
        // SAFETY: an instance is not destroyed while a command uses it.
        unsafe { INSTANCES.get(loader::dispatch_key(handle)) }
    }

    /// # Safety
    /// `F` must be the type of the instance command in `slot`.
    pub unsafe fn next<F>(&self, slot: usize) -> Option<F> {
        // SAFETY: all function pointers have one size, and the caller names the right type.
        self.next.hooked[slot - FIRST_INSTANCE_SLOT].map(|command| unsafe { mem::transmute_copy(&command) })
    }

    /// What lies below the hooks for a command.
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

    /// Runs `tell` on a device's tracker, then says what is due.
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

    /// Says all that its devices still hold back.
    pub fn settle(&self) {
        let analyses = self.analyses.lock().clone();
        analyses.iter().for_each(|analysis| self.settle_device(analysis));
    }

    pub fn settle_device(&self, analysis: &Analysis) {
        self.guarded(analysis, || self.announce(analysis.settle()));
    }

    /// Says something about tilelint itself.
    pub fn complain(&self, complaint: &str) {
        if self.runtime.complain(&self.settings.log, complaint) {
            self.messengers.send_complaint(&log::complaint_line(complaint));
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
            crate::output::log::write(&self.settings.log, tilelint_core::report::Level::Advice, &line.to_string());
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
