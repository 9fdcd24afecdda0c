use ash::ext;
use ash::vk::{self, GraphicsPipelineLibraryFlagsEXT as Parts, ShaderStageFlags as Stages};

use super::descriptors::{DescriptorRoute, Descriptors};
use super::ignored;
use crate::{Commands, Gpu, Pass, Spelling, shaders};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShaderRoute {
    /// Shader modules, which are destroyed as soon as the pipeline is built.
    Modules,
    InlineModules,
    Libraries,
    /// Libraries in which every ignored pointer dangles, after some whole pipelines with such pointers.
    DanglingPointers,
    Objects,
    Compute,
    /// Whether the colour is written is set by a command.
    DynamicWriteMask(bool),
    DynamicWriteEnable(bool),
    /// The viewport is set by a command, to this many pixels square.
    DynamicViewport(u32),
}

use ShaderRoute::*;

impl ShaderRoute {
    pub(super) fn bind_point(self) -> vk::PipelineBindPoint {
        if self == Compute { vk::PipelineBindPoint::COMPUTE } else { vk::PipelineBindPoint::GRAPHICS }
    }
}

pub(super) struct Shaders {
    route: ShaderRoute,
    pipeline: vk::Pipeline,
    objects: Vec<vk::ShaderEXT>,
    area: vk::Rect2D,
}

impl Shaders {
    pub fn new(gpu: &Gpu, route: ShaderRoute, pass: &Pass, shader: &[u8], descriptors: &Descriptors) -> Self {
        let code = [shaders::FULLSCREEN_VERT, shader]
            .map(|bytes| ash::util::read_spv(&mut std::io::Cursor::new(bytes)).unwrap());
        let mut this = Self { route, pipeline: vk::Pipeline::null(), objects: Vec::new(), area: pass.desc.area };
        if route == Objects {
            this.objects = objects(gpu, &code, descriptors.set_layout);
            return this;
        }
        let mut inline = code.each_ref().map(|code| vk::ShaderModuleCreateInfo::default().code(code));
        let modules = inline.map(|info| unsafe { gpu.device.create_shader_module(&info, None) }.unwrap());
        let kinds = [Stages::VERTEX, if route == Compute { Stages::COMPUTE } else { Stages::FRAGMENT }];
        let stages = Vec::from_iter(inline.iter_mut().zip(modules).zip(kinds).map(|((inline, module), kind)| {
            let stage = vk::PipelineShaderStageCreateInfo::default().stage(kind).name(c"main");
            if route == InlineModules { stage.push_next(inline) } else { stage.module(module) }
        }));
        this.pipeline = if route == Compute {
            let info = vk::ComputePipelineCreateInfo::default().stage(stages[1]).layout(descriptors.layout);
            let created = unsafe { gpu.device.create_compute_pipelines(vk::PipelineCache::null(), &[info], None) };
            gpu.own(Ok(created.unwrap()[0]), ash::Device::destroy_pipeline)
        } else {
            graphics(gpu, route, pass, &stages, descriptors)
        };
        modules.into_iter().for_each(|module| unsafe { gpu.device.destroy_shader_module(module, None) });
        this
    }

    pub fn run(&self, commands: &Commands) {
        let Commands { gpu: Gpu { instance, device, .. }, raw } = *commands;
        unsafe {
            if self.route != Objects {
                device.cmd_bind_pipeline(raw, self.route.bind_point(), self.pipeline);
            }
            match self.route {
                Compute => return device.cmd_dispatch(raw, 1, 1, 1),
                Objects => bind_objects(commands, &self.objects, self.area),
                DynamicViewport(side) => {
                    device.cmd_set_viewport(raw, 0, &[viewport(vk::Extent2D { width: side, height: side })])
                }
                DynamicWriteMask(writes) => {
                    let mask = if writes { vk::ColorComponentFlags::RGBA } else { vk::ColorComponentFlags::empty() };
                    ext::extended_dynamic_state3::Device::new(&instance.raw, device).cmd_set_color_write_mask(
                        raw,
                        0,
                        &[mask],
                    );
                }
                DynamicWriteEnable(writes) => {
                    let enables = ext::color_write_enable::Device::new(&instance.raw, device);
                    (enables.fp().cmd_set_color_write_enable_ext)(raw, 1, &writes.into());
                }
                _ => {}
            }
            device.cmd_draw(raw, 3, 1, 0, 0);
        }
    }
}

/// Binds a vertex and a fragment shader, and sets all state to the plainest.
pub(crate) fn bind_objects(commands: &Commands, objects: &[vk::ShaderEXT], area: vk::Rect2D) {
    let Commands { gpu, raw } = *commands;
    let set = ext::shader_object::Device::new(&gpu.instance.raw, &gpu.device);
    let absent = [Stages::TESSELLATION_CONTROL, Stages::TESSELLATION_EVALUATION, Stages::GEOMETRY];
    commands.set_depth_stencil(Default::default());
    unsafe {
        set.cmd_bind_shaders(raw, &[Stages::VERTEX, Stages::FRAGMENT], objects);
        set.cmd_bind_shaders(raw, &absent, &[vk::ShaderEXT::null(); 3]);
        set.cmd_set_viewport_with_count(raw, &[viewport(area.extent)]);
        set.cmd_set_scissor_with_count(raw, &[area]);
        set.cmd_set_vertex_input(raw, &[], &[]);
        set.cmd_set_primitive_topology(raw, vk::PrimitiveTopology::TRIANGLE_LIST);
        set.cmd_set_primitive_restart_enable(raw, false);
        set.cmd_set_rasterizer_discard_enable(raw, false);
        set.cmd_set_rasterization_samples(raw, vk::SampleCountFlags::TYPE_1);
        set.cmd_set_sample_mask(raw, vk::SampleCountFlags::TYPE_1, &[!0]);
        set.cmd_set_alpha_to_coverage_enable(raw, false);
        set.cmd_set_alpha_to_one_enable(raw, false);
        set.cmd_set_polygon_mode(raw, vk::PolygonMode::FILL);
        set.cmd_set_cull_mode(raw, vk::CullModeFlags::NONE);
        set.cmd_set_front_face(raw, vk::FrontFace::CLOCKWISE);
        set.cmd_set_depth_bias_enable(raw, false);
        set.cmd_set_depth_bounds_test_enable(raw, false);
        set.cmd_set_depth_clamp_enable(raw, false);
        set.cmd_set_logic_op_enable(raw, false);
        set.cmd_set_color_blend_enable(raw, 0, &[vk::FALSE]);
        set.cmd_set_color_write_mask(raw, 0, &[vk::ColorComponentFlags::RGBA]);
    }
}

pub(crate) fn viewport(extent: vk::Extent2D) -> vk::Viewport {
    vk::Viewport::default().width(extent.width as f32).height(extent.height as f32).max_depth(1.0)
}

/// The shader objects are not destroyed before the device.
fn objects(gpu: &Gpu, code: &[Vec<u32>; 2], set_layout: vk::DescriptorSetLayout) -> Vec<vk::ShaderEXT> {
    let layouts = [set_layout];
    let info = |code: &[u32]| vk::ShaderCreateInfoEXT {
        p_code: code.as_ptr().cast(),
        code_size: size_of_val(code),
        ..vk::ShaderCreateInfoEXT::default().code_type(vk::ShaderCodeTypeEXT::SPIRV).name(c"main").set_layouts(&layouts)
    };
    let infos =
        [info(&code[0]).stage(Stages::VERTEX).next_stage(Stages::FRAGMENT), info(&code[1]).stage(Stages::FRAGMENT)];
    unsafe { ext::shader_object::Device::new(&gpu.instance.raw, &gpu.device).create_shaders(&infos, None) }.unwrap()
}

fn graphics(
    gpu: &Gpu,
    route: ShaderRoute,
    pass: &Pass,
    stages: &[vk::PipelineShaderStageCreateInfo],
    descriptors: &Descriptors,
) -> vk::Pipeline {
    let vertex_input = vk::PipelineVertexInputStateCreateInfo::default();
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::TRIANGLE_LIST);
    let (viewports, scissors) = ([viewport(pass.desc.area.extent)], [pass.desc.area]);
    let viewport = vk::PipelineViewportStateCreateInfo::default().viewports(&viewports).scissors(&scissors);
    let rasterization = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
    let multisample =
        vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(vk::SampleCountFlags::TYPE_1);
    let depth_stencil = vk::PipelineDepthStencilStateCreateInfo::default();
    let blends = [vk::PipelineColorBlendAttachmentState::default().color_write_mask(vk::ColorComponentFlags::RGBA)];
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&blends);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(match route {
        DynamicWriteMask(_) => &[vk::DynamicState::COLOR_WRITE_MASK_EXT],
        DynamicWriteEnable(_) => &[vk::DynamicState::COLOR_WRITE_ENABLE_EXT],
        DynamicViewport(_) => &[vk::DynamicState::VIEWPORT],
        _ => &[],
    });
    let formats = [pass.desc.image(0).view_format];
    let mut rendering = vk::PipelineRenderingCreateInfo::default().color_attachment_formats(&formats);
    let mut info = vk::GraphicsPipelineCreateInfo::default()
        .stages(stages)
        .vertex_input_state(&vertex_input)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .rasterization_state(&rasterization)
        .multisample_state(&multisample)
        .depth_stencil_state(&depth_stencil)
        .color_blend_state(&blend)
        .dynamic_state(&dynamic)
        .layout(descriptors.layout)
        .render_pass(pass.raw);
    if pass.spelling == Spelling::Dynamic {
        info = info.push_next(&mut rendering);
    }
    if descriptors.route == DescriptorRoute::Buffer {
        info.flags = vk::PipelineCreateFlags::DESCRIPTOR_BUFFER_EXT;
    }
    match route {
        Libraries => link(gpu, info, stages, |info, _| info),
        DanglingPointers => {
            ignored::create_whole_pipelines(gpu, info);
            link(gpu, info, stages, ignored::outside_of)
        }
        _ => create(gpu, info),
    }
}

pub(crate) fn create(gpu: &Gpu, info: vk::GraphicsPipelineCreateInfo) -> vk::Pipeline {
    let created = unsafe { gpu.device.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None) };
    gpu.own(Ok(created.unwrap()[0]), ash::Device::destroy_pipeline)
}

/// `edit` gets each create info with the parts that it describes.
pub(crate) fn link(
    gpu: &Gpu,
    whole: vk::GraphicsPipelineCreateInfo,
    stages: &[vk::PipelineShaderStageCreateInfo],
    edit: fn(vk::GraphicsPipelineCreateInfo, Parts) -> vk::GraphicsPipelineCreateInfo,
) -> vk::Pipeline {
    let parts = [
        (Parts::VERTEX_INPUT_INTERFACE, &stages[..0]),
        (Parts::PRE_RASTERIZATION_SHADERS, &stages[..1]),
        (Parts::FRAGMENT_SHADER, &stages[1..]),
        (Parts::FRAGMENT_OUTPUT_INTERFACE, &stages[..0]),
    ];
    let libraries = parts.map(|(part, stages)| {
        let mut library = vk::GraphicsPipelineLibraryCreateInfoEXT::default().flags(part);
        create(
            gpu,
            edit(whole.flags(vk::PipelineCreateFlags::LIBRARY_KHR).stages(stages).push_next(&mut library), part),
        )
    });
    let mut linked = vk::PipelineLibraryCreateInfoKHR::default().libraries(&libraries);
    let info = whole.stages(&[]);
    create(gpu, edit(info.push_next(&mut linked), Parts::empty()))
}
