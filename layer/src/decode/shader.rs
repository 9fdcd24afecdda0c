//! Shader stages and shader objects. Reflection can take long, so nothing here runs under the device's lock.

use std::collections::HashMap;
use std::ffi::c_char;
use std::sync::Arc;

use ash::vk::{self, Handle};
use parking_lot::Mutex;
use tilelint_core::shader::{self, Facts, Library, MAX_BYTES, ParseError, ShaderModule, Variant};

use super::{array, chained, whole_bytes};

#[derive(Default)]
pub struct Modules {
    pub by_handle: Mutex<HashMap<vk::ShaderModule, Arc<ShaderModule>>>,
    pub library: Library,
}

/// A module's code, or nothing if it is too large to analyse.
pub unsafe fn code<'a>(first: *const u32, bytes: usize) -> &'a [u32] {
    // SAFETY: the code has that size. Applications do pass misaligned code, and drivers let them.
    if bytes <= MAX_BYTES && first.is_aligned() { unsafe { array(first, (bytes / 4) as u32) } } else { &[] }
}

/// Also returns `None` for code that is too large or too misaligned to check.
pub unsafe fn malformation(first: *const u32, bytes: usize) -> Option<ParseError> {
    // SAFETY: the code has that size.
    (bytes <= MAX_BYTES && first.is_aligned()).then(|| shader::malformation(unsafe { code(first, bytes) })).flatten()
}

pub unsafe fn stage(info: &vk::PipelineShaderStageCreateInfo, modules: &Modules) -> Arc<Facts> {
    // SAFETY: the stage is valid, with its name and its specialization.
    let (module, variant) =
        unsafe { (module(info, modules), variant(info.stage, info.p_name, info.p_specialization_info)) };
    module.map_or_else(|| Arc::new(Facts::unknown(info.stage)), |module| module.facts(variant))
}

pub unsafe fn module(info: &vk::PipelineShaderStageCreateInfo, modules: &Modules) -> Option<Arc<ShaderModule>> {
    if !info.module.is_null() {
        return modules.by_handle.lock().get(&info.module).cloned();
    }
    // SAFETY: the chain is valid, and inline code is used when there is no module.
    unsafe {
        chained::<vk::ShaderModuleCreateInfo>(info.p_next)
            .map(|it| modules.library.module(code(it.p_code, it.code_size)))
    }
}

pub unsafe fn object(info: &vk::ShaderCreateInfoEXT, modules: &Modules) -> Arc<Facts> {
    if info.code_type != vk::ShaderCodeTypeEXT::SPIRV {
        return Arc::new(Facts::unknown(info.stage));
    }
    // SAFETY: for SPIR-V, the code, the name and the specialization are valid.
    unsafe {
        let module = modules.library.module(code(info.p_code.cast(), info.code_size));
        module.facts(variant(info.stage, info.p_name, info.p_specialization_info))
    }
}

unsafe fn variant(stage: vk::ShaderStageFlags, name: *const c_char, given: *const vk::SpecializationInfo) -> Variant {
    // SAFETY: the name is valid, and the specialization is null or valid with both its arrays.
    let (name, entries, data) = unsafe {
        let given = given.as_ref().copied().unwrap_or_default();
        let data = array(given.p_data.cast::<u8>(), given.data_size.try_into().unwrap_or(0));
        (whole_bytes(name), array(given.p_map_entries, given.map_entry_count), data)
    };
    let value = |entry: &vk::SpecializationMapEntry| {
        let mut word = [0; 4];
        let size = entry.size.min(word.len());
        word[..size].copy_from_slice(data.get(entry.offset as usize..)?.get(..size)?);
        Some((entry.constant_id, u32::from_ne_bytes(word)))
    };
    Variant { stage, entry_point: name.into(), specialization: entries.iter().filter_map(value).collect() }
}
