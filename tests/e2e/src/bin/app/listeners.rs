//! Debug callbacks, which print each message that they get under the name of their kind.

#![allow(deprecated, reason = "applications still use VK_EXT_debug_report")]

use std::ffi::{CStr, CString, c_char, c_void};

use serde_json::{Value, json};
use tilelint_kit::ash::ext::{debug_report, debug_utils};
use tilelint_kit::{Instance, vk};
use vk::{
    DebugReportFlagsEXT as ReportFlags, DebugUtilsMessageSeverityFlagsEXT as Severity,
    DebugUtilsMessageTypeFlagsEXT as Type,
};

use crate::options::Options;

pub struct Listeners {
    utils: debug_utils::Instance,
    report: debug_report::Instance,
    messengers: Vec<vk::DebugUtilsMessengerEXT>,
    callbacks: Vec<vk::DebugReportCallbackEXT>,
}

impl Listeners {
    pub fn new(instance: &Instance, options: &Options) -> Self {
        let utils = debug_utils::Instance::new(&instance.entry, &instance.raw);
        let report = debug_report::Instance::new(&instance.entry, &instance.raw);
        let (mut messengers, mut callbacks) = (Vec::new(), Vec::new());
        for kind in &options.listeners {
            let messenger = |severity, types| unsafe {
                utils.create_debug_utils_messenger(&messenger_info(kind, severity, types), None).unwrap()
            };
            let callback = |flags| {
                let info = vk::DebugReportCallbackCreateInfoEXT::default().flags(flags).pfn_callback(Some(on_report));
                unsafe { report.create_debug_report_callback(&info.user_data(tag(kind)), None) }.unwrap()
            };
            match kind.as_str() {
                "utils" | "utils-aborting" => messengers.push(messenger(ANY_SEVERITY, Type::PERFORMANCE)),
                "utils-errors" => messengers.push(messenger(Severity::ERROR, Type::PERFORMANCE)),
                "utils-validation" => messengers.push(messenger(ANY_SEVERITY, Type::VALIDATION)),
                "utils-destroyed" => unsafe {
                    utils.destroy_debug_utils_messenger(messenger(ANY_SEVERITY, Type::PERFORMANCE), None);
                },
                "report" | "report-aborting" => callbacks.push(callback(ReportFlags::PERFORMANCE_WARNING)),
                "report-errors" => callbacks.push(callback(ReportFlags::ERROR)),
                "report-destroyed" => unsafe {
                    report.destroy_debug_report_callback(callback(ReportFlags::PERFORMANCE_WARNING), None);
                },
                "chained" => {}
                _ => panic!("unknown listener {kind}"),
            }
        }
        Self { utils, report, messengers, callbacks }
    }
}

impl Drop for Listeners {
    fn drop(&mut self) {
        for &messenger in &self.messengers {
            unsafe { self.utils.destroy_debug_utils_messenger(messenger, None) };
        }
        for &callback in &self.callbacks {
            unsafe { self.report.destroy_debug_report_callback(callback, None) };
        }
    }
}

const ANY_SEVERITY: Severity =
    Severity::from_raw(Severity::INFO.as_raw() | Severity::WARNING.as_raw() | Severity::ERROR.as_raw());

/// The messenger for `VkInstanceCreateInfo::pNext`.
pub fn chained(options: &Options) -> Option<vk::DebugUtilsMessengerCreateInfoEXT<'static>> {
    let kind = options.listeners.iter().find(|kind| *kind == "chained")?;
    Some(messenger_info(kind, Severity::WARNING | Severity::ERROR, Type::GENERAL | Type::PERFORMANCE))
}

fn messenger_info(kind: &str, severity: Severity, types: Type) -> vk::DebugUtilsMessengerCreateInfoEXT<'static> {
    vk::DebugUtilsMessengerCreateInfoEXT::default()
        .message_severity(severity)
        .message_type(types)
        .pfn_user_callback(Some(on_message))
        .user_data(tag(kind))
}

fn tag(kind: &str) -> *mut c_void {
    CString::new(kind).unwrap().into_raw().cast()
}

unsafe fn text(pointer: *const c_char) -> Option<String> {
    (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) }.to_str().unwrap().to_owned())
}

unsafe fn list<'a, T>(pointer: *const T, count: u32) -> &'a [T] {
    if count == 0 { &[] } else { unsafe { std::slice::from_raw_parts(pointer, count as usize) } }
}

unsafe fn print(tag: *mut c_void, mut message: Value) -> vk::Bool32 {
    let kind = unsafe { text(tag.cast()) }.unwrap();
    message["listener"] = kind.as_str().into();
    println!("{message}");
    kind.ends_with("-aborting").into()
}

unsafe extern "system" fn on_message(
    severity: Severity,
    types: Type,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT,
    tag: *mut c_void,
) -> vk::Bool32 {
    unsafe {
        let data = &*data;
        let objects = list(data.p_objects, data.object_count).iter().map(|object| {
            let handle = format!("{:#x}", object.object_handle);
            json!({"type": format!("{:?}", object.object_type), "handle": handle, "name": text(object.p_object_name)})
        });
        let labels = list(data.p_cmd_buf_labels, data.cmd_buf_label_count).iter().map(|label| text(label.p_label_name));
        let message = json!({
            "severity": format!("{severity:?}"),
            "type": format!("{types:?}"),
            "id": text(data.p_message_id_name),
            "message": text(data.p_message),
            "objects": Vec::from_iter(objects),
            "labels": Vec::from_iter(labels),
        });
        print(tag, message)
    }
}

unsafe extern "system" fn on_report(
    flags: ReportFlags,
    object_type: vk::DebugReportObjectTypeEXT,
    object: u64,
    _location: usize,
    _code: i32,
    _prefix: *const c_char,
    message: *const c_char,
    tag: *mut c_void,
) -> vk::Bool32 {
    let objects = json!([{"type": format!("{object_type:?}"), "handle": format!("{object:#x}")}]);
    unsafe { print(tag, json!({"type": format!("{flags:?}"), "message": text(message), "objects": objects})) }
}
