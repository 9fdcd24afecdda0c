//! What the creation of instances and devices tells the layer.

use std::ffi::c_char;

use ash::vk::{self, LayerSettingTypeEXT as Type};
use tilelint_core::LAYER_NAME;
use tilelint_core::model::DeviceInfo;
use tilelint_core::report::format::Application;

use super::{all_chained, all_of_type, array, text, whole_bytes};
use crate::android;
use crate::output::Callback;

pub unsafe fn application(info: &vk::InstanceCreateInfo) -> Application {
    // SAFETY: the struct and both of its names are valid or null.
    let (name, engine): (String, String) = unsafe {
        let names =
            |info: &vk::ApplicationInfo| (text(info.p_application_name).into(), text(info.p_engine_name).into());
        info.p_application_info.as_ref().map(names).unwrap_or_default()
    };
    let executable = || Some(std::env::current_exe().ok()?.file_stem()?.to_string_lossy().into_owned());
    let executable = executable().unwrap_or_default();
    // On Android every app's executable is `app_process64`, which is also the name that ANGLE gives.
    let unnamed = || android::system().map_or(executable.clone(), |system| system.package());
    let name = if name.is_empty() || name == executable { unnamed() } else { name };
    Application { name, engine, device: String::new() }
}

pub unsafe fn device(info: &vk::DeviceCreateInfo, shader_queues: u32) -> DeviceInfo {
    // SAFETY: the chain is valid, and so are the features unless they are null.
    unsafe {
        let chained = all_of_type::<vk::PhysicalDeviceFeatures2>(info.p_next).map(|it| &it.features);
        let reservations = all_of_type::<vk::DevicePrivateDataCreateInfo>(info.p_next);
        DeviceInfo {
            shader_queues,
            has_robust_buffer_access: chained
                .chain(info.p_enabled_features.as_ref())
                .any(|it| it.robust_buffer_access != 0),
            reserved_private_slots: reservations.map(|it| u64::from(it.private_data_slot_request_count)).sum(),
        }
    }
}

pub unsafe fn enables(info: &vk::InstanceCreateInfo, extension: &std::ffi::CStr) -> bool {
    // SAFETY: the array and its names are valid.
    unsafe {
        let mut names = array(info.pp_enabled_extension_names, info.enabled_extension_count).iter();
        names.any(|&name| whole_bytes(name) == extension.to_bytes())
    }
}

pub unsafe fn chained_callbacks(info: &vk::InstanceCreateInfo) -> Vec<Callback> {
    // SAFETY: the chain is valid.
    unsafe {
        let utils = all_chained::<vk::DebugUtilsMessengerCreateInfoEXT>(info.p_next).map(Callback::from);
        utils.chain(all_chained::<vk::DebugReportCallbackCreateInfoEXT>(info.p_next).map(Callback::from)).collect()
    }
}

/// This layer's names and values from `VK_EXT_layer_settings`, with lists joined by commas.
pub unsafe fn layer_settings(info: &vk::InstanceCreateInfo) -> Vec<(String, String)> {
    // SAFETY: the chain, each array of settings and their names are valid.
    unsafe {
        all_chained::<vk::LayerSettingsCreateInfoEXT>(info.p_next)
            .flat_map(|settings| array(settings.p_settings, settings.setting_count))
            .filter(|setting| text(setting.p_layer_name).eq_ignore_ascii_case(LAYER_NAME))
            .map(|setting| (text(setting.p_setting_name).into(), values(setting).join(",")))
            .collect()
    }
}

unsafe fn values(setting: &vk::LayerSettingEXT) -> Vec<String> {
    unsafe fn each<T>(setting: &vk::LayerSettingEXT, show: impl Fn(&T) -> String) -> Vec<String> {
        // SAFETY: the caller picks `T` by the setting's type.
        unsafe { array(setting.p_values.cast::<T>(), setting.value_count) }.iter().map(show).collect()
    }
    // SAFETY: each arm names the C type that the specification gives for its value of `type`.
    unsafe {
        match setting.ty {
            Type::BOOL32 => each(setting, |&value: &vk::Bool32| (value != 0).to_string()),
            Type::INT32 => each(setting, i32::to_string),
            Type::INT64 => each(setting, i64::to_string),
            Type::UINT32 => each(setting, u32::to_string),
            Type::UINT64 => each(setting, u64::to_string),
            Type::FLOAT32 => each(setting, f32::to_string),
            Type::FLOAT64 => each(setting, f64::to_string),
            Type::STRING => each(setting, |&value: &*const c_char| String::from_utf8_lossy(whole_bytes(value)).into()),
            _ => Vec::new(),
        }
    }
}

pub unsafe fn extensions(info: &vk::DeviceCreateInfo) -> Vec<String> {
    // SAFETY: the array and its names are valid.
    unsafe {
        array(info.pp_enabled_extension_names, info.enabled_extension_count)
            .iter()
            .map(|&name| text(name).into())
            .collect()
    }
}
