//! Structs that the layer decodes and `ash` lacks. `newer.txt` has their layouts from the Vulkan registry.

use std::ffi::c_void;

use ash::vk;

macro_rules! declare {
    ($(struct $name:ident = $structure_type:literal { $($member:ident: $kind:ty,)+ })+) => {
        $(
            #[repr(C)]
            pub struct $name {
                header: vk::BaseInStructure<'static>,
                $(pub $member: $kind,)+
            }

            // SAFETY: a test holds the type and the layout against the registry.
            unsafe impl vk::TaggedStructure for $name {
                const STRUCTURE_TYPE: vk::StructureType = vk::StructureType::from_raw($structure_type);
            }
        )+

        #[test]
        #[cfg(target_pointer_width = "64")]
        fn layouts_are_those_of_the_registry() {
            let declared = [$(
                [format!("{} {} {}", stringify!($name), $structure_type, size_of::<$name>())]
                    .into_iter()
                    $(.chain([format!(" {}@{}", stringify!($member), std::mem::offset_of!($name, $member))]))+
                    .collect::<String>()
            ),+];
            let plain = |line: &str| line.replace("r#", "").replace('_', "").to_lowercase();
            let registered = include_str!("newer.txt").lines().filter(|line| !line.starts_with('#'));
            assert_eq!(declared.map(|line| plain(&line))[..], Vec::from_iter(registered.map(plain)));
        }
    };
}

declare! {
    struct CopyMemoryToImageIndirectInfoKHR = 1_000_549_003 {
        src_copy_flags: vk::Flags,
        copy_count: u32,
        copy_address_range: [u64; 3],
        dst_image: vk::Image,
        dst_image_layout: vk::ImageLayout,
        p_image_subresources: *const vk::ImageSubresourceLayers,
    }
    struct DataGraphPipelineCreateInfoARM = 1_000_507_000 {
        flags: vk::Flags64,
        layout: vk::PipelineLayout,
        resource_info_count: u32,
        p_resource_infos: *const c_void,
    }
    struct ImageDescriptorInfoEXT = 1_000_135_001 {
        p_view: *const vk::ImageViewCreateInfo<'static>,
        layout: vk::ImageLayout,
    }
    struct ImportMemoryMetalHandleInfoEXT = 1_000_602_000 {
        handle_type: vk::Flags,
        handle: *const c_void,
    }
    struct ImportNativeBufferInfoOHOS = 1_000_452_003 {
        buffer: *const c_void,
    }
    struct PipelineBinaryInfoKHR = 1_000_483_002 {
        binary_count: u32,
        p_pipeline_binaries: *const u64,
    }
    struct PresentTimingInfoEXT = 1_000_208_004 {
        flags: vk::Flags,
        target_time: u64,
        time_domain_id: u64,
        present_stage_queries: vk::Flags,
        target_time_domain_present_stage: vk::Flags,
    }
    struct PresentTimingsInfoEXT = 1_000_208_003 {
        swapchain_count: u32,
        p_timing_infos: *const PresentTimingInfoEXT,
    }
    struct RenderPassTileShadingCreateInfoQCOM = 1_000_309_002 {
        flags: vk::Flags,
        tile_apron_size: vk::Extent2D,
    }
    struct ResourceDescriptorInfoEXT = 1_000_135_002 {
        r#type: vk::DescriptorType,
        data: *const c_void,
    }
    struct TileMemoryBindInfoQCOM = 1_000_547_003 {
        memory: vk::DeviceMemory,
    }
    struct VideoEncodeQuantizationMapInfoKHR = 1_000_553_002 {
        quantization_map: vk::ImageView,
        quantization_map_extent: vk::Extent2D,
    }
}
