//! The layer's state for one instance.

use std::ffi::CStr;
use std::mem;
use std::sync::{Arc, LazyLock};

use ash::vk::{self, Handle};
use parking_lot::Mutex;
use tilelint_core::engine::{self, Analysis, Outcome, Process};
use tilelint_core::report::format::Application;
use tilelint_core::report::text;
use tilelint_core::settings::Settings;
use tilelint_core::track::{Observer, Tracker};

use crate::driver_messages::DriverMessages;
use crate::output::{Messengers, log};
use crate::registry::Registry;
use crate::runtime::Runtime;
use crate::{android, guard, loader, system};

pub static INSTANCES: Registry<Arc<Instance>, 64> = Registry::new();

pub struct Instance {
    pub next_get_proc_addr: vk::PFN_vkGetInstanceProcAddr,
    pub next: Next,
    pub handle: vk::Instance,
    pub runtime: &'static Runtime,
    pub settings: Arc<Settings>,
    pub has_active_rules: bool,
    pub application: Application,
    pub messengers: Messengers,
    pub driver_messages: DriverMessages,
    pub analyses: Mutex<Vec<Arc<Analysis>>>,
}

/// The next layer's instance commands. They are looked up at once, since later the loader may answer with the top of
/// the chain.
pub struct Next {
    pub destroy_instance: Option<vk::PFN_vkDestroyInstance>,
    pub get_properties: Option<vk::PFN_vkGetPhysicalDeviceProperties>,
    pub get_memory_properties: Option<vk::PFN_vkGetPhysicalDeviceMemoryProperties>,
    pub enumerate_device_extensions: Option<vk::PFN_vkEnumerateDeviceExtensionProperties>,
    pub get_surface_capabilities: Option<vk::PFN_vkGetPhysicalDeviceSurfaceCapabilitiesKHR>,
    pub destroy_surface: Option<vk::PFN_vkDestroySurfaceKHR>,
    pub create_messenger: Option<vk::PFN_vkCreateDebugUtilsMessengerEXT>,
    pub destroy_messenger: Option<vk::PFN_vkDestroyDebugUtilsMessengerEXT>,
    pub create_report_callback: Option<vk::PFN_vkCreateDebugReportCallbackEXT>,
    pub destroy_report_callback: Option<vk::PFN_vkDestroyDebugReportCallbackEXT>,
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
    pub unsafe fn load(get: vk::PFN_vkGetInstanceProcAddr, instance: vk::Instance) -> Self {
        // SAFETY: each field has the type of the command that it is loaded from.
        unsafe {
            Self {
                destroy_instance: command(get, instance, c"vkDestroyInstance"),
                get_properties: command(get, instance, c"vkGetPhysicalDeviceProperties"),
                get_memory_properties: command(get, instance, c"vkGetPhysicalDeviceMemoryProperties"),
                enumerate_device_extensions: command(get, instance, c"vkEnumerateDeviceExtensionProperties"),
                get_surface_capabilities: command(get, instance, c"vkGetPhysicalDeviceSurfaceCapabilitiesKHR"),
                destroy_surface: command(get, instance, c"vkDestroySurfaceKHR"),
                create_messenger: command(get, instance, c"vkCreateDebugUtilsMessengerEXT"),
                destroy_messenger: command(get, instance, c"vkDestroyDebugUtilsMessengerEXT"),
                create_report_callback: command(get, instance, c"vkCreateDebugReportCallbackEXT"),
                destroy_report_callback: command(get, instance, c"vkDestroyDebugReportCallbackEXT"),
            }
        }
    }
}

impl Instance {
    pub unsafe fn new(
        handle: vk::Instance,
        next_get_proc_addr: vk::PFN_vkGetInstanceProcAddr,
        settings: Settings,
        application: Application,
        has_debug_utils: bool,
    ) -> Self {
        Self {
            next_get_proc_addr,
            // SAFETY: the next layer has just created the instance.
            next: unsafe { Next::load(next_get_proc_addr, handle) },
            handle,
            runtime: Runtime::get(),
            has_active_rules: engine::has_active_rules(&settings),
            settings: Arc::new(settings),
            application,
            messengers: Messengers::default(),
            driver_messages: DriverMessages::new(has_debug_utils),
            analyses: Mutex::default(),
        }
    }

    /// From the handle of an instance or of one of its physical devices.
    pub unsafe fn of(handle: impl Handle) -> Option<&'static Arc<Self>> {
        // SAFETY: an instance is not destroyed while a command uses it.
        unsafe { INSTANCES.get(loader::dispatch_key(handle)) }
    }

    pub fn is_watched(&self) -> bool {
        !android::draws_views(&self.application)
    }

    /// The devices of an instance that is not watched stay out of the report.
    pub fn process(&self) -> &Process {
        static UNREPORTED: LazyLock<Process> = LazyLock::new(Process::default);
        if self.is_watched() { &self.runtime.process } else { &UNREPORTED }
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
        if outcome.has_news {
            self.runtime.note_news();
        }
        if outcome.has_more {
            let complaint = format!("only {} findings are printed; the report has more", engine::MOST_SAID);
            self.complain(&complaint);
        }
        for message in outcome.messages {
            if message.is_printed {
                self.runtime.print(&self.settings.log, &message);
                self.messengers.send_finding(&message, &text::finding(&message.finding));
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
