use std::ptr::{dangling, null};

use tilelint_kit::{Gpu, RGBA8, ash, shaders, vk};
use vk::{DynamicState as Dynamic, GraphicsPipelineLibraryFlagsEXT as Parts, ShaderStageFlags as Stage};

use super::{link, with_dangling};
use crate::raw::{self, PipelineInfo as Info};

pub unsafe fn run(gpu: &Gpu) {
    let layout = with_dangling!(PipelineLayoutCreateInfo: p_set_layouts p_push_constant_ranges);
    let layout =
        gpu.own(unsafe { gpu.device.create_pipeline_layout(&layout, None) }, ash::Device::destroy_pipeline_layout);
    let constants = with_dangling!(SpecializationInfo: p_map_entries p_data);
    let stages = [(Stage::VERTEX, shaders::FULLSCREEN_VERT), (Stage::FRAGMENT, shaders::FILL_FRAG)]
        .map(|(stage, code)| gpu.stage(stage, code).specialization_info(&constants));
    let mesh = [gpu.stage(Stage::MESH_EXT, shaders::SPECK_MESH), stages[1]];
    let formats = [RGBA8];
    let rendering = vk::PipelineRenderingCreateInfo::default()
        .color_attachment_formats(&formats)
        .depth_attachment_format(vk::Format::D16_UNORM);
    raw::with_pipeline_state(|state| {
        let whole = Info { p_next: link(&rendering), p_tessellation_state: dangling(), ..state };
        let whole = whole.stages(&stages).layout(layout);
        create(
            gpu,
            Info { p_vertex_input_state: dangling(), p_input_assembly_state: dangling(), ..whole }.stages(&mesh),
        );
        without_attachments(gpu, whole);
        with_dynamic_state(gpu, whole);
        with_empty_arrays(gpu, whole);
        libraries(gpu, whole, &mesh);
        unsafe { from_binaries(gpu, whole) };
    });
}

fn create(gpu: &Gpu, info: Info) -> vk::Pipeline {
    gpu.own(Ok(raw::pipeline(gpu, info)), ash::Device::destroy_pipeline)
}

fn ignored_formats() -> vk::PipelineRenderingCreateInfo<'static> {
    with_dangling!(PipelineRenderingCreateInfo: p_color_attachment_formats;
        color_attachment_count: 1, depth_attachment_format: vk::Format::D16_UNORM)
}

fn discarding() -> vk::PipelineRasterizationStateCreateInfo<'static> {
    vk::PipelineRasterizationStateCreateInfo::default().rasterizer_discard_enable(true)
}

fn without_attachments(gpu: &Gpu, whole: Info) {
    let (formats, no_formats) =
        (ignored_formats(), with_dangling!(PipelineRenderingCreateInfo: p_color_attachment_formats));
    let [empty, colored] =
        [0, 1].map(|colors| gpu.own(Ok(raw::render_pass(gpu, colors)), ash::Device::destroy_render_pass));
    let no_depth = Info { p_next: link(&formats), p_depth_stencil_state: dangling(), ..whole };
    create(gpu, no_depth.render_pass(colored));
    let nothing = Info { p_color_blend_state: dangling(), ..no_depth };
    create(gpu, nothing.render_pass(empty));
    create(gpu, Info { p_next: null(), ..nothing });
    create(gpu, Info { p_next: link(&no_formats), ..nothing });
    let discards = Info { stage_count: 1, p_viewport_state: dangling(), p_multisample_state: dangling(), ..nothing };
    for pass in [colored, vk::RenderPass::null()] {
        create(gpu, discards.rasterization_state(&discarding()).render_pass(pass));
    }
}

fn with_dynamic_state(gpu: &Gpu, whole: Info) {
    let with = |info: Info, states: &[Dynamic]| {
        create(gpu, info.dynamic_state(&vk::PipelineDynamicStateCreateInfo::default().dynamic_states(states)));
    };
    with(Info { p_vertex_input_state: dangling(), ..whole }, &[Dynamic::VERTEX_INPUT_EXT]);

    let given = unsafe { *whole.p_viewport_state };
    for state in [Dynamic::VIEWPORT, Dynamic::VIEWPORT_WITH_COUNT] {
        with(whole.viewport_state(&vk::PipelineViewportStateCreateInfo { p_viewports: dangling(), ..given }), &[state]);
    }
    for state in [Dynamic::SCISSOR, Dynamic::SCISSOR_WITH_COUNT] {
        with(whole.viewport_state(&vk::PipelineViewportStateCreateInfo { p_scissors: dangling(), ..given }), &[state]);
    }

    let samples = with_dangling!(PipelineMultisampleStateCreateInfo: p_sample_mask; rasterization_samples: vk::SampleCountFlags::TYPE_1);
    with(whole.multisample_state(&samples), &[Dynamic::SAMPLE_MASK_EXT]);

    let enables = with_dangling!(PipelineColorWriteCreateInfoEXT: p_color_write_enables; attachment_count: 1);
    let blend =
        vk::PipelineColorBlendStateCreateInfo { p_next: link(&enables), ..unsafe { *whole.p_color_blend_state } };
    with(whole.color_blend_state(&blend), &[Dynamic::COLOR_WRITE_ENABLE_EXT]);
    let blending = [Dynamic::COLOR_BLEND_ENABLE_EXT, Dynamic::COLOR_BLEND_EQUATION_EXT, Dynamic::COLOR_WRITE_MASK_EXT];
    let blend = with_dangling!(PipelineColorBlendStateCreateInfo: p_attachments; attachment_count: 1);
    with(whole.color_blend_state(&blend), &blending);

    // The dynamic states of Vulkan 1.0 and 1.3, and the first of those from extensions.
    let ranges = [0..9, 1_000_267_002..1_000_267_012, 1_000_267_000..1_000_267_002, 1_000_377_000..1_000_377_005];
    let all = ranges.into_iter().chain([1_000_352_000..1_000_352_001, 1_000_455_003..1_000_455_013]).flatten();
    let all: Vec<_> =
        all.map(Dynamic::from_raw).filter(|it| ![Dynamic::VIEWPORT, Dynamic::SCISSOR].contains(it)).collect();
    let Info { p_next, stage_count, p_stages, layout, .. } = whole;
    with(Info { p_next, stage_count, p_stages, layout, ..Info::default() }, &all);
}

fn with_empty_arrays(gpu: &Gpu, whole: Info) {
    let input = with_dangling!(PipelineVertexInputStateCreateInfo: p_vertex_binding_descriptions p_vertex_attribute_descriptions);
    let dynamic = with_dangling!(PipelineDynamicStateCreateInfo: p_dynamic_states);
    let info = whole.vertex_input_state(&input).dynamic_state(&dynamic);
    let mut verdict = vk::PipelineCreationFeedback::default();
    let feedback = with_dangling!(PipelineCreationFeedbackCreateInfo: p_pipeline_stage_creation_feedbacks;
        p_next: whole.p_next, p_pipeline_creation_feedback: &mut verdict);
    create(gpu, Info { p_next: link(&feedback), ..info });
    let libraries = with_dangling!(PipelineLibraryCreateInfoKHR: p_libraries; p_next: whole.p_next);
    create(gpu, Info { p_next: link(&libraries), ..info });
}

fn libraries(gpu: &Gpu, whole: Info, mesh: &[vk::PipelineShaderStageCreateInfo]) {
    let formats = ignored_formats();
    let nothing = with_dangling!(GraphicsPipelineCreateInfo: p_stages p_vertex_input_state p_input_assembly_state
        p_tessellation_state p_viewport_state p_rasterization_state p_multisample_state p_depth_stencil_state
        p_color_blend_state; p_next: link(&formats), stage_count: 2, layout: whole.layout);
    let library = |info: Info, flags: Parts, linked: &[vk::Pipeline]| {
        let linked = vk::PipelineLibraryCreateInfoKHR { p_next: info.p_next, ..Default::default() }.libraries(linked);
        let parts = vk::GraphicsPipelineLibraryCreateInfoEXT { p_next: link(&linked), flags, ..Default::default() };
        create(gpu, Info { p_next: link(&parts), ..info }.flags(vk::PipelineCreateFlags::LIBRARY_KHR))
    };
    let Info { p_stages, p_vertex_input_state, p_input_assembly_state, p_viewport_state, .. } = whole;
    let Info { p_next, p_rasterization_state, p_multisample_state, p_depth_stencil_state, p_color_blend_state, .. } =
        whole;
    let geometry = Info { stage_count: 1, p_stages, p_viewport_state, p_rasterization_state, ..nothing };
    let fragment = Info { p_multisample_state, p_depth_stencil_state, ..nothing }.stages(&mesh[1..]);
    let parts = [
        library(Info { p_vertex_input_state, p_input_assembly_state, ..nothing }, Parts::VERTEX_INPUT_INTERFACE, &[]),
        library(geometry, Parts::PRE_RASTERIZATION_SHADERS, &[]),
        library(fragment, Parts::FRAGMENT_SHADER, &[]),
        library(
            Info { p_next, p_multisample_state, p_color_blend_state, ..nothing },
            Parts::FRAGMENT_OUTPUT_INTERFACE,
            &[],
        ),
    ];
    let all = vk::PipelineLibraryCreateInfoKHR { p_next: link(&formats), ..Default::default() }.libraries(&parts);
    create(gpu, Info { p_next: link(&all), ..nothing });

    // A library without `VkGraphicsPipelineLibraryCreateInfoEXT` has no parts, whichever struct holds its flag.
    create(gpu, nothing.flags(vk::PipelineCreateFlags::LIBRARY_KHR));
    let flags = vk::PipelineCreateFlags2CreateInfoKHR::default().flags(vk::PipelineCreateFlags2KHR::LIBRARY);
    create(gpu, Info { p_next: link(&flags), ..nothing });

    // What a linked library says can make a part's own state ignored.
    let meshes = library(geometry.stages(&mesh[..1]), Parts::PRE_RASTERIZATION_SHADERS, &[]);
    library(nothing, Parts::VERTEX_INPUT_INTERFACE, &[meshes]);
    let discard = discarding();
    let discards = Info { p_viewport_state: dangling(), ..geometry }.rasterization_state(&discard);
    let discards = library(discards, Parts::PRE_RASTERIZATION_SHADERS, &[]);
    library(Info { stage_count: 0, ..nothing }, Parts::FRAGMENT_SHADER | Parts::FRAGMENT_OUTPUT_INTERFACE, &[discards]);
    let no_output = Info { p_next: null(), p_multisample_state, ..nothing };
    let no_output = library(no_output, Parts::FRAGMENT_OUTPUT_INTERFACE, &[]);
    library(Info { p_depth_stencil_state: dangling(), ..fragment }, Parts::FRAGMENT_SHADER, &[no_output]);
}

/// `VkPipelineBinaryInfoKHR`, which is newer than the headers, is laid out as a list of libraries.
unsafe fn from_binaries(gpu: &Gpu, whole: Info) {
    let handles = [vk::Handle::from_raw(1)];
    let s_type = vk::StructureType::from_raw(1_000_483_002);
    let binaries = vk::PipelineLibraryCreateInfoKHR { s_type, ..Default::default() }.libraries(&handles);
    let code = with_dangling!(ShaderModuleCreateInfo: p_code; code_size: 64);
    let stage =
        |stage| vk::PipelineShaderStageCreateInfo { p_next: link(&code), stage, ..Default::default() }.name(c"main");
    create(gpu, Info { p_next: link(&binaries), ..whole }.stages(&[stage(Stage::VERTEX), stage(Stage::FRAGMENT)]));
    let compute = vk::ComputePipelineCreateInfo { p_next: link(&binaries), ..Default::default() };
    let compute = [compute.stage(stage(Stage::COMPUTE)).layout(whole.layout)];
    let created = unsafe { gpu.device.create_compute_pipelines(vk::PipelineCache::null(), &compute, None) };
    gpu.own(Ok(created.unwrap()[0]), ash::Device::destroy_pipeline);

    let objects = ash::ext::shader_object::Device::new(&gpu.instance.raw, &gpu.device);
    let info = with_dangling!(ShaderCreateInfoEXT: p_name p_set_layouts p_push_constant_ranges; stage: Stage::COMPUTE);
    unsafe {
        let created = objects.create_shaders(&[info.code_type(vk::ShaderCodeTypeEXT::BINARY).code(&[0; 16])], None);
        objects.destroy_shader(created.unwrap()[0], None);
    }
}
