//! The fake phone's environment variables. With none set, the layer changes nothing.

use std::ffi::CString;
use std::sync::LazyLock;

use ash::vk;

pub struct Config {
    /// `FAKE_PHONE_DEVICE_NAME`
    pub device_name: Option<CString>,
    /// `FAKE_PHONE_VENDOR_ID`: decimal, or hexadecimal after `0x`.
    pub vendor_id: Option<u32>,
    /// `FAKE_PHONE_MIN_IMAGE_COUNT`
    pub min_image_count: Option<u32>,
    /// `FAKE_PHONE_MAILBOX_MIN_IMAGE_COUNT`: the minimum image count when that present mode is queried.
    pub mailbox_min_image_count: Option<u32>,
    /// `FAKE_PHONE_ROTATION`: the surface's current transform; 0, 90, 180 or 270.
    pub transform: Option<vk::SurfaceTransformFlagsKHR>,
    /// `FAKE_PHONE_PRESENT_RESULT`: `suboptimal` or `out-of-date`, for every present.
    pub present_result: Option<vk::Result>,
    /// `FAKE_PHONE_MODULE_RESULT`: `refused` or `no-memory`, for every shader module.
    pub module_result: Option<vk::Result>,
    /// `FAKE_PHONE_PIPELINE_RESULT`: `refused`, `no-memory` or `compile-required`, for every graphics and compute
    /// pipeline.
    pub pipeline_result: Option<vk::Result>,
    /// `FAKE_PHONE_OBJECT_RESULT`: `refused`, `no-memory` or `taken`, for every shader object.
    pub object_result: Option<vk::Result>,
    /// `FAKE_PHONE_CACHE_HITS=1`: the creation feedback of every compute pipeline reports a cache hit.
    pub cache_hits: bool,
    /// `FAKE_PHONE_IMMEDIATE=1` offers that present mode.
    pub immediate: bool,
    /// `FAKE_PHONE_LAZY_MEMORY=1` adds a lazily allocated memory type.
    pub lazy_memory: bool,
    /// `FAKE_PHONE_TILE_MEMORY=1` adds a tile memory heap with one type.
    pub tile_memory: bool,
    /// `FAKE_PHONE_MERGE_STATUS`: `merged` or `refused`, in the feedback for every subpass but the first.
    pub merge_status: Option<vk::SubpassMergeStatusEXT>,
    /// `FAKE_PHONE_UNCACHED=1` says that the memory is not cached for the host.
    pub uncached: bool,
    /// `FAKE_PHONE_SECOND_QUEUE=1` reports one more queue in the first family.
    pub second_queue: bool,
    /// `FAKE_PHONE_FORMATS=1` takes images in 4×4 ASTC and in RGB8.
    pub formats: bool,
    /// `FAKE_PHONE_SINK=1` keeps nearly all commands from lavapipe.
    pub sink: bool,
    /// `FAKE_PHONE_LOST_AT_SUBMIT`: the submit, counted from 1, at which the null driver loses each device.
    pub lost_at_submit: Option<u32>,
    /// `FAKE_PHONE_MORE_SAMPLES=1` offers two and eight samples wherever four are offered.
    pub more_samples: bool,
    /// `FAKE_PHONE_EXTENSIONS=1` offers all the extensions in `extensions.rs`.
    pub extensions: bool,
}

pub static CONFIG: LazyLock<Config> = LazyLock::new(|| Config {
    device_name: variable("DEVICE_NAME").map(|name| CString::new(name).unwrap()),
    vendor_id: number("VENDOR_ID"),
    min_image_count: number("MIN_IMAGE_COUNT"),
    mailbox_min_image_count: number("MAILBOX_MIN_IMAGE_COUNT"),
    transform: number("ROTATION").map(|degrees| match degrees {
        0 => vk::SurfaceTransformFlagsKHR::IDENTITY,
        90 => vk::SurfaceTransformFlagsKHR::ROTATE_90,
        180 => vk::SurfaceTransformFlagsKHR::ROTATE_180,
        270 => vk::SurfaceTransformFlagsKHR::ROTATE_270,
        _ => panic!("FAKE_PHONE_ROTATION cannot be {degrees}"),
    }),
    present_result: variable("PRESENT_RESULT").map(|result| match result.as_str() {
        "suboptimal" => vk::Result::SUBOPTIMAL_KHR,
        "out-of-date" => vk::Result::ERROR_OUT_OF_DATE_KHR,
        _ => panic!("FAKE_PHONE_PRESENT_RESULT cannot be {result}"),
    }),
    module_result: compile_result("MODULE_RESULT"),
    pipeline_result: compile_result("PIPELINE_RESULT"),
    object_result: compile_result("OBJECT_RESULT"),
    cache_hits: number("CACHE_HITS") == Some(1),
    immediate: number("IMMEDIATE") == Some(1),
    lazy_memory: number("LAZY_MEMORY") == Some(1),
    tile_memory: number("TILE_MEMORY") == Some(1),
    merge_status: variable("MERGE_STATUS").map(|status| match status.as_str() {
        "merged" => vk::SubpassMergeStatusEXT::MERGED,
        "refused" => vk::SubpassMergeStatusEXT::NOT_MERGED_INSUFFICIENT_STORAGE,
        _ => panic!("FAKE_PHONE_MERGE_STATUS cannot be {status}"),
    }),
    uncached: number("UNCACHED") == Some(1),
    second_queue: number("SECOND_QUEUE") == Some(1),
    formats: number("FORMATS") == Some(1),
    sink: number("SINK") == Some(1),
    lost_at_submit: number("LOST_AT_SUBMIT"),
    more_samples: number("MORE_SAMPLES") == Some(1),
    extensions: number("EXTENSIONS") == Some(1),
});

fn compile_result(name: &str) -> Option<vk::Result> {
    variable(name).map(|result| match result.as_str() {
        "taken" if name == "OBJECT_RESULT" => vk::Result::SUCCESS,
        "refused" => vk::Result::ERROR_UNKNOWN,
        "no-memory" => vk::Result::ERROR_OUT_OF_HOST_MEMORY,
        "compile-required" => vk::Result::PIPELINE_COMPILE_REQUIRED,
        _ => panic!("FAKE_PHONE_{name} cannot be {result}"),
    })
}

fn variable(name: &str) -> Option<String> {
    std::env::var(format!("FAKE_PHONE_{name}")).ok()
}

fn number(name: &str) -> Option<u32> {
    let text = variable(name)?;
    let parsed = text.strip_prefix("0x").map_or_else(|| text.parse(), |digits| u32::from_str_radix(digits, 16));
    Some(parsed.unwrap_or_else(|_| panic!("FAKE_PHONE_{name} cannot be {text}")))
}
