//! Commands whose effects the layer does not model. Each declares what it can access, and only that becomes a blind
//! spot.

use std::ffi::c_void;

use ash::vk::{self, Buffer, Handle, ImageLayout as Layout, ImageView as View, PipelineCache as Cache};
use tilelint_core::model::{Touched, Unseen};
use tilelint_core::track::record::{Command, Recording};

use super::shapes::{Allocator, Unreachable};
use crate::decode::{array, chained, newer};
use crate::device::Device;

type Info = *const c_void;

const VIDEO: &str = "Video coding";
const INDIRECT_COPIES: &str = "Indirect copies to images";
const MESHES: &str = "Draws of VK_NV_mesh_shader";
const CLUSTERS: &str = "Cluster draws";
const GRAPHS: &str = "Execution graphs";
const VIEW_HANDLES: &str = "Image view handles";

recorded! {
    fn begin_video(info: *const vk::VideoBeginCodingInfoKHR) |recording| {
        // Decoding and encoding can refer only to the pictures that are bound here.
        let slots = array((*info).p_reference_slots, (*info).reference_slot_count);
        let pictures = slots.iter().filter_map(|slot| slot.p_picture_resource.as_ref());
        work_on(recording, VIDEO, pictures.map(|picture| Touched::View(picture.image_view_binding)));
    };
    fn decode_video(info: *const vk::VideoDecodeInfoKHR)
        |recording| work_on(recording, VIDEO, [Touched::View((*info).dst_picture_resource.image_view_binding)]);
    fn encode_video(info: *const vk::VideoEncodeInfoKHR) |recording| {
        let map = chained::<newer::VideoEncodeQuantizationMapInfoKHR>((*info).p_next).map(|it| it.quantization_map);
        let views = map.into_iter().chain([(*info).src_picture_resource.image_view_binding]);
        work_on(recording, VIDEO, views.map(Touched::View));
    };

    fn copy_to_image(info: *const newer::CopyMemoryToImageIndirectInfoKHR)
        |recording| work_on(recording, INDIRECT_COPIES, [Touched::Image((*info).dst_image)]);
    fn copy_to_image_nv(address: u64, count: u32, stride: u32, image: vk::Image, layout: Layout, parts: Info)
        |recording| work_on(recording, INDIRECT_COPIES, [Touched::Image(image)]);

    fn bind_shading_rates(view: View, layout: Layout)
        |recording| recording.use_unseen(of_view("Shading rate images", view));
    fn bind_invocation_mask(view: View, layout: Layout)
        |recording| recording.use_unseen(of_view("Invocation masks", view));

    fn execute_generated(is_preprocessed: vk::Bool32, info: Info) |recording| {
        run_shaders(recording, "Device-generated commands");
        recording.forget_binds();
    };
    fn draw_meshes(count: u32, first: u32) |recording| run_shaders(recording, MESHES);
    fn draw_meshes_indirect(buffer: Buffer, offset: u64, count: u32, stride: u32)
        |recording| run_shaders(recording, MESHES);
    fn draw_meshes_counted(buffer: Buffer, offset: u64, counter: Buffer, counter_offset: u64, most: u32, stride: u32)
        |recording| run_shaders(recording, MESHES);
    fn draw_clusters(x: u32, y: u32, z: u32) |recording| run_shaders(recording, CLUSTERS);
    fn draw_clusters_indirect(buffer: Buffer, offset: u64) |recording| run_shaders(recording, CLUSTERS);
    fn trace_rays(
        generation: Buffer, generation_offset: u64, miss: Buffer, miss_offset: u64, miss_stride: u64, hit: Buffer,
        hit_offset: u64, hit_stride: u64, callable: Buffer, callable_offset: u64, callable_stride: u64,
        x: u32, y: u32, z: u32
    ) |recording| run_shaders(recording, "Rays of VK_NV_ray_tracing");

    // Execution graphs and subpass shading have bind points whose descriptor sets are not tracked.
    fn dispatch_graph(scratch: u64, size: u64, counts: Info)
        |recording| work_on(recording, GRAPHS, [Touched::Descriptors]);
    fn dispatch_graph_counted(scratch: u64, size: u64, counts: u64)
        |recording| work_on(recording, GRAPHS, [Touched::Descriptors]);
    fn shade_subpass() |recording| work_on(recording, "Subpass shading", [Touched::Descriptors, Touched::Attachments]);
}

fn of_view(what: &'static str, view: View) -> Option<Unseen> {
    (!view.is_null()).then_some(Unseen { what, touched: Touched::View(view) })
}

fn work_on(recording: &mut Recording, what: &'static str, touched: impl IntoIterator<Item = Touched>) {
    recording.use_unseen(touched.into_iter().map(|touched| Unseen { what, touched }));
    recording.push(Command::OtherWork);
    recording.push(Command::WriteByAddress);
}

fn run_shaders(recording: &mut Recording, what: &'static str) {
    recording.use_unseen([Unseen { what, touched: Touched::Bindings }]);
}

before! {
    fn get_view_handle(owner: vk::Device, info: *const vk::ImageViewHandleInfoNVX) -> u32 =
        |device| on_host(device, of_view(VIEW_HANDLES, (*info).image_view));
    fn get_view_handle_64(owner: vk::Device, info: *const vk::ImageViewHandleInfoNVX) -> u64 =
        |device| on_host(device, of_view(VIEW_HANDLES, (*info).image_view));
    fn get_view_address(owner: vk::Device, view: View, address: *mut c_void) -> vk::Result =
        |device| on_host(device, of_view(VIEW_HANDLES, view));
    fn bind_flow_image(owner: vk::Device, session: u64, point: i32, view: View, layout: Layout) -> vk::Result =
        |device| on_host(device, of_view("Optical flow", view));
    fn map_set(owner: vk::Device, set: vk::DescriptorSet, data: *mut *mut c_void) =
        |device| on_host(device, Some(Unseen { what: "Mapped descriptor sets", touched: Touched::Descriptors }));

    fn create_ray_pipelines(
        owner: vk::Device, cache: Cache, count: u32, infos: *const vk::RayTracingPipelineCreateInfoNV,
        allocator: Allocator, handles: *mut vk::Pipeline
    ) -> vk::Result = |device| use_all_bindings(device, array(infos, count).iter().map(|info| info.layout));
    fn create_execution_graphs(
        owner: vk::Device, cache: Cache, count: u32, infos: *const vk::ExecutionGraphPipelineCreateInfoAMDX,
        allocator: Allocator, handles: *mut vk::Pipeline
    ) -> vk::Result = |device| use_all_bindings(device, array(infos, count).iter().map(|info| info.layout));
    fn create_data_graphs(
        owner: vk::Device, operation: vk::DeferredOperationKHR, cache: Cache, count: u32,
        infos: *const newer::DataGraphPipelineCreateInfoARM, allocator: Allocator, handles: *mut vk::Pipeline
    ) -> vk::Result = |device| use_all_bindings(device, array(infos, count).iter().map(|info| info.layout));
}

fn on_host(device: &Device, unseen: Option<Unseen>) {
    device.track(|tracker, observer| unseen.into_iter().for_each(|unseen| tracker.state(observer).use_unseen(unseen)));
}

/// Assumes that every binding of these layouts is used, as for pipelines whose shaders are not analysed.
fn use_all_bindings(device: &Device, layouts: impl Iterator<Item = vk::PipelineLayout>) {
    device
        .track(|tracker, observer| layouts.for_each(|it| tracker.lay_out_pipeline(vk::Pipeline::null(), it, observer)));
}

impl Unreachable for u32 {
    const RESULT: Self = 0;
    const SUCCESS: Self = 0;
}

impl Unreachable for u64 {
    const RESULT: Self = 0;
    const SUCCESS: Self = 0;
}
