//! Counts the `VKDBGUTILWARN003` messages with which Adreno's driver floods debug utils, and which give no reason.
//!
//! The layer uses a messenger of its own, so the application's callbacks still receive every message.

use std::ffi::c_void;

use ash::vk::{self, DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Type};
use parking_lot::Mutex;
use tilelint_core::engine::Process;

use super::{Instance, Provider};
use crate::{decode, guard};

const CODE: &str = "VKDBGUTILWARN003";

#[derive(Default)]
pub struct DriverMessages {
    messenger: Mutex<Option<vk::DebugUtilsMessengerEXT>>,
}

impl Instance {
    pub fn listen_to_driver(&self) {
        let mut messenger = self.driver_messages.messenger.lock();
        // Without `VK_EXT_debug_utils` the driver sends no messages, and creating a messenger is invalid.
        let create = self.next.create_messenger.filter(|_| self.debug_utils == Provider::Below && messenger.is_none());
        let Some(create) = create else { return };
        let info = vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(Severity::WARNING | Severity::ERROR)
            .message_type(Type::GENERAL | Type::VALIDATION | Type::PERFORMANCE)
            .pfn_user_callback(Some(on_message))
            .user_data(std::ptr::from_ref(self.process()).cast_mut().cast());
        let mut handle = vk::DebugUtilsMessengerEXT::null();
        // SAFETY: the instance is alive and has the extension, and its process is never freed.
        let result = unsafe { create(self.handle, &info, std::ptr::null(), &mut handle) };
        *messenger = (result == vk::Result::SUCCESS).then_some(handle);
    }

    pub fn stop_listening_to_driver(&self) {
        if let Some((destroy, handle)) = self.next.destroy_messenger.zip(self.driver_messages.messenger.lock().take()) {
            // SAFETY: the instance is alive, and the messenger is its own.
            unsafe { destroy(self.handle, handle, std::ptr::null()) };
        }
    }
}

unsafe extern "system" fn on_message(
    _: Severity,
    _: Type,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT,
    process: *mut c_void,
) -> vk::Bool32 {
    let _ = guard::catch(|| {
        // SAFETY: the data is the sender's, and the pointer is the one given at creation.
        let (id, text, process) = unsafe {
            (decode::text((*data).p_message_id_name), decode::text((*data).p_message), &*process.cast::<Process>())
        };
        if id == CODE || text.contains(CODE) {
            process.count_driver_message(CODE, &text);
        }
    });
    vk::FALSE
}
