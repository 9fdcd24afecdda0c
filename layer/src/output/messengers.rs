//! The application's `VK_EXT_debug_utils` and `VK_EXT_debug_report` callbacks.

use std::ffi::{CStr, CString, c_void};

use ash::vk::{self, DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Type};
use parking_lot::Mutex;
use tilelint_core::engine::Message;

#[derive(Clone, Copy)]
pub enum Callback {
    Utils { severities: Severity, types: Type, function: vk::PFN_vkDebugUtilsMessengerCallbackEXT, user_data: usize },
    Report { flags: vk::DebugReportFlagsEXT, function: vk::PFN_vkDebugReportCallbackEXT, user_data: usize },
}

impl From<&vk::DebugUtilsMessengerCreateInfoEXT<'_>> for Callback {
    fn from(info: &vk::DebugUtilsMessengerCreateInfoEXT) -> Self {
        let (function, user_data) = (info.pfn_user_callback, info.p_user_data.expose_provenance());
        Self::Utils { severities: info.message_severity, types: info.message_type, function, user_data }
    }
}

impl From<&vk::DebugReportCallbackCreateInfoEXT<'_>> for Callback {
    fn from(info: &vk::DebugReportCallbackCreateInfoEXT) -> Self {
        Self::Report { flags: info.flags, function: info.pfn_callback, user_data: info.p_user_data.expose_provenance() }
    }
}

impl Callback {
    /// Calls a messenger that has asked for that severity and for any of those types.
    fn hear_as_messenger(self, severity: Severity, kinds: Type, data: &vk::DebugUtilsMessengerCallbackDataEXT) {
        if let Self::Utils { severities, types, function: Some(function), user_data } = self
            && severities.intersects(severity)
            && types.intersects(kinds)
        {
            // SAFETY: the application keeps a callback valid while any of its Vulkan calls is running.
            unsafe { function(severity, kinds, data, std::ptr::with_exposed_provenance_mut(user_data)) };
        }
    }
}

#[derive(Default)]
pub struct Messengers(Mutex<Registered>);

#[derive(Default)]
struct Registered {
    by_handle: Vec<((vk::ObjectType, u64), Callback)>,
    /// The callbacks in the `pNext` chain of `VkInstanceCreateInfo`, which apply only to instance creation and
    /// destruction.
    chained: Vec<Callback>,
    chained_listen: bool,
}

impl Messengers {
    pub fn add<H: vk::Handle>(&self, handle: H, callback: Callback) {
        self.0.lock().by_handle.push(((H::TYPE, handle.as_raw()), callback));
    }

    pub fn remove<H: vk::Handle>(&self, handle: H) {
        let key = (H::TYPE, handle.as_raw());
        self.0.lock().by_handle.retain(|(other, _)| *other != key);
    }

    /// Whether this is the last callback, after whose destruction pending findings could reach none.
    pub fn is_last_listener<H: vk::Handle>(&self, handle: H) -> bool {
        matches!(self.0.lock().by_handle[..], [(only, _)] if only == (H::TYPE, handle.as_raw()))
    }

    pub fn set_chained(&self, callbacks: Vec<Callback>) {
        self.0.lock().chained = callbacks;
    }

    pub fn with_chained(&self, work: impl FnOnce()) {
        self.0.lock().chained_listen = true;
        work();
        self.0.lock().chained_listen = false;
    }

    pub fn clear(&self) {
        *self.0.lock() = Registered::default();
    }

    pub fn send_complaint(&self, text: &str) {
        let text = c_string(text);
        self.send(Type::GENERAL, c"tilelint", &text, vk::DebugUtilsMessengerCallbackDataEXT::default(), None);
    }

    pub fn send_finding(&self, message: &Message, text: &str) {
        let finding = &message.finding;
        let names: Vec<_> = finding.objects.iter().map(|object| c_string(&object.name)).collect();
        let object = |(&(object_type, object_handle), name): (&(vk::ObjectType, u64), &CString)| {
            let p_object_name = if name.is_empty() { std::ptr::null() } else { name.as_ptr() };
            vk::DebugUtilsObjectNameInfoEXT { object_type, object_handle, p_object_name, ..Default::default() }
        };
        let objects: Vec<_> = message.handles.iter().zip(&names).map(object).collect();

        // Labels are listed innermost first, as the Khronos validation layer does.
        let c_strings = |labels: &[String]| labels.iter().rev().map(|label| c_string(label)).collect::<Vec<_>>();
        let texts = message.labels.as_ref().map(|labels| [c_strings(&labels.queue), c_strings(&labels.commands)]);
        let texts = texts.unwrap_or_default();
        let [queue_labels, command_labels] = texts.each_ref().map(|texts| {
            texts.iter().map(|text| vk::DebugUtilsLabelEXT::default().label_name(text)).collect::<Vec<_>>()
        });

        let number = finding.code.trim_start_matches(char::is_alphabetic).parse().unwrap_or(0);
        let data = vk::DebugUtilsMessengerCallbackDataEXT::default()
            .message_id_number(number)
            .objects(&objects)
            .queue_labels(&queue_labels)
            .cmd_buf_labels(&command_labels);
        self.send(Type::PERFORMANCE, &c_string(&finding.code), &c_string(text), data, message.handles.first().copied());
    }

    /// Implements `vkSubmitDebugUtilsMessageEXT` when neither the driver nor a lower layer does.
    pub fn submit(&self, severity: Severity, kinds: Type, data: &vk::DebugUtilsMessengerCallbackDataEXT) {
        self.listening().iter().for_each(|callback| callback.hear_as_messenger(severity, kinds, data));
    }

    /// Returns a copy, so that the callbacks are called with no lock held.
    fn listening(&self) -> Vec<Callback> {
        let registered = self.0.lock();
        let chained = registered.chained.iter().filter(|_| registered.chained_listen);
        registered.by_handle.iter().map(|(_, callback)| callback).chain(chained).copied().collect()
    }

    /// What a callback returns is ignored: the layer never fails the application's call.
    fn send(
        &self,
        kind: Type,
        id: &CStr,
        text: &CStr,
        data: vk::DebugUtilsMessengerCallbackDataEXT,
        object: Option<(vk::ObjectType, u64)>,
    ) {
        let data = data.message_id_name(id).message(text);
        let flag = match kind {
            Type::PERFORMANCE => vk::DebugReportFlagsEXT::PERFORMANCE_WARNING,
            _ => vk::DebugReportFlagsEXT::WARNING,
        };
        let pointer = std::ptr::with_exposed_provenance_mut::<c_void>;
        for callback in self.listening() {
            match callback {
                Callback::Report { flags, function: Some(function), user_data } if flags.contains(flag) => {
                    let (object_type, handle) = object.unwrap_or_default();
                    let object_type = match object_type {
                        vk::ObjectType::SWAPCHAIN_KHR => vk::DebugReportObjectTypeEXT::SWAPCHAIN_KHR,
                        // `VkObjectType` and `VkDebugReportObjectTypeEXT` have the same values for the objects of
                        // Vulkan 1.0.
                        core if core <= vk::ObjectType::COMMAND_POOL => {
                            vk::DebugReportObjectTypeEXT::from_raw(core.as_raw())
                        }
                        _ => vk::DebugReportObjectTypeEXT::UNKNOWN,
                    };
                    let (code, prefix) = (data.message_id_number, c"tilelint".as_ptr());
                    // SAFETY: the application keeps a callback valid while any of its Vulkan calls is running.
                    unsafe { function(flag, object_type, handle, 0, code, prefix, text.as_ptr(), pointer(user_data)) };
                }
                _ => callback.hear_as_messenger(Severity::WARNING, kind, &data),
            }
        }
    }
}

fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "")).unwrap_or_default()
}
