//! One description of a draw's shaders and state, and every route by which it can reach the draw.

use ash::ext;
use ash::vk::{self, DynamicState as Dynamic, ShaderStageFlags as Stages};

use crate::pass::Slots;
use crate::pipeline::{DEPTH_STENCIL_STATES, static_state};
use crate::routes::pipelines::{bind_objects, create, link, viewport};
use crate::{Buffer, Commands, DepthStencil, Gpu, Pass, Spelling, shaders};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StateRoute {
    Static,
    /// The pipeline has the default description's state, and commands set the real one.
    Dynamic,
    DynamicVertexInput,
    Libraries,
    /// With link-time optimization.
    OptimizedLibraries,
    Objects,
}

/// The specialization constant of the shaders that have variants.
#[derive(Clone, Copy, Debug)]
pub enum Mode {
    Plain,
    Discards,
    WritesDepth,
    ReadsCoverage,
    OpaqueAlpha,
    Clips,
    IgnoresUv,
    Displaces,
    PerPrimitive,
}

#[derive(Clone, Copy, Debug)]
pub struct MaterialDesc {
    pub name: &'static str,
    /// The pre-rasterization shader stages.
    pub geometry: &'static [(Stages, &'static [u8])],
    pub fragment: &'static [u8],
    pub mode: Mode,
    pub depth_stencil: DepthStencil,
    /// The blend state of the first two colour attachments.
    pub blends: [vk::PipelineColorBlendAttachmentState; 2],
    pub logic_op: Option<vk::LogicOp>,
    pub alpha_to_coverage: bool,
    pub cull: vk::CullModeFlags,
    pub topology: vk::PrimitiveTopology,
    pub restarts: bool,
    /// The stride and the rate of each binding.
    pub bindings: &'static [(u32, vk::VertexInputRate)],
    /// The binding, the offset and the format at each location.
    pub attributes: &'static [(u32, u32, vk::Format)],
}

/// Opaque, culled, and without vertex input.
impl Default for MaterialDesc {
    fn default() -> Self {
        Self {
            name: "opaque",
            geometry: &[(Stages::VERTEX, shaders::SPECK_VERT)],
            fragment: shaders::SURFACE_FRAG,
            mode: Mode::Plain,
            depth_stencil: DepthStencil::WRITE,
            blends: [vk::PipelineColorBlendAttachmentState::default().color_write_mask(vk::ColorComponentFlags::RGBA);
                2],
            logic_op: None,
            alpha_to_coverage: false,
            cull: vk::CullModeFlags::BACK,
            topology: vk::PrimitiveTopology::TRIANGLE_LIST,
            restarts: false,
            bindings: &[],
            attributes: &[],
        }
    }
}

pub struct Material {
    /// The layout has no descriptors, and 16 bytes of push constants for the vertex stage.
    pub layout: vk::PipelineLayout,
    desc: MaterialDesc,
    route: StateRoute,
    pipeline: vk::Pipeline,
    objects: Vec<vk::ShaderEXT>,
    area: vk::Rect2D,
    colors: usize,
    /// A buffer of zeros that serves every vertex binding.
    vertices: Option<Buffer>,
}

const PUSHED: [vk::PushConstantRange; 1] = [vk::PushConstantRange { stage_flags: Stages::VERTEX, offset: 0, size: 16 }];
const OTHER_STATES: &[Dynamic] = &[
    Dynamic::CULL_MODE,
    Dynamic::PRIMITIVE_TOPOLOGY,
    Dynamic::PRIMITIVE_RESTART_ENABLE,
    Dynamic::COLOR_BLEND_ENABLE_EXT,
    Dynamic::COLOR_BLEND_EQUATION_EXT,
    Dynamic::COLOR_WRITE_MASK_EXT,
];

impl Gpu {
    /// Creates a material for the first subpass. Routes other than the static one need a device from
    /// [`Gpu::with_routes`].
    pub fn material(&self, pass: &Pass, route: StateRoute, desc: MaterialDesc) -> Material {
        let info = vk::PipelineLayoutCreateInfo::default().push_constant_ranges(&PUSHED);
        let layout =
            self.own(unsafe { self.device.create_pipeline_layout(&info, None) }, ash::Device::destroy_pipeline_layout);
        let zeros = || self.buffer("vertices", vk::BufferUsageFlags::VERTEX_BUFFER, &vec![0u8; 1 << 17]);
        let mut material = Material {
            layout,
            desc,
            route,
            pipeline: vk::Pipeline::null(),
            objects: Vec::new(),
            area: pass.desc.area,
            colors: pass.desc.subpasses[0].colors.len(),
            vertices: (!desc.bindings.is_empty()).then(zeros),
        };
        let (entries, mode) = ([vk::SpecializationMapEntry::default().size(4)], (desc.mode as u32).to_ne_bytes());
        let specialization = vk::SpecializationInfo::default().map_entries(&entries).data(&mode);
        let stages = desc.geometry.iter().copied().chain([(Stages::FRAGMENT, desc.fragment)]);
        if route == StateRoute::Objects {
            material.objects = stages.map(|(stage, code)| self.shader_object(stage, code, &specialization)).collect();
            material.objects.iter().for_each(|&object| self.name(object, desc.name));
        } else {
            let stages = stages.map(|(stage, code)| self.stage(stage, code).specialization_info(&specialization));
            material.pipeline = material.build(self, pass, &stages.collect::<Vec<_>>());
            self.name(material.pipeline, desc.name);
        }
        material
    }

    /// The shader object is not destroyed before the device.
    fn shader_object(&self, stage: Stages, code: &[u8], specialization: &vk::SpecializationInfo) -> vk::ShaderEXT {
        let words = ash::util::read_spv(&mut std::io::Cursor::new(code)).unwrap();
        let info =
            vk::ShaderCreateInfoEXT { p_code: words.as_ptr().cast(), code_size: code.len(), ..Default::default() }
                .code_type(vk::ShaderCodeTypeEXT::SPIRV)
                .name(c"main")
                .stage(stage)
                .next_stage(if stage == Stages::VERTEX { Stages::FRAGMENT } else { Stages::empty() })
                .push_constant_ranges(&PUSHED)
                .specialization_info(specialization);
        unsafe { ext::shader_object::Device::new(&self.instance.raw, &self.device).create_shaders(&[info], None) }
            .unwrap()[0]
    }
}

impl Material {
    fn build(&self, gpu: &Gpu, pass: &Pass, stages: &[vk::PipelineShaderStageCreateInfo]) -> vk::Pipeline {
        let is_dynamic = self.route == StateRoute::Dynamic;
        let desc = if is_dynamic { MaterialDesc::default() } else { self.desc };
        let bindings = Vec::from_iter((0..).zip(self.desc.bindings).map(|(binding, &(stride, input_rate))| {
            vk::VertexInputBindingDescription { binding, stride: if is_dynamic { 0 } else { stride }, input_rate }
        }));
        let attributes =
            Vec::from_iter((0..).zip(self.desc.attributes).map(|(location, &(binding, offset, format))| {
                vk::VertexInputAttributeDescription { location, binding, format, offset }
            }));
        let vertex_input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&bindings)
            .vertex_attribute_descriptions(&attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(desc.topology)
            .primitive_restart_enable(desc.restarts);
        let tessellation = vk::PipelineTessellationStateCreateInfo::default().patch_control_points(3);
        let (viewports, scissors) = ([viewport(self.area.extent)], [self.area]);
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewports(&viewports).scissors(&scissors);
        let rasterization = vk::PipelineRasterizationStateCreateInfo::default().cull_mode(desc.cull).line_width(1.0);
        let multisample = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(pass.desc.image(0).desc.samples)
            .alpha_to_coverage_enable(desc.alpha_to_coverage);
        let depth_stencil = static_state(desc.depth_stencil);
        let blend = vk::PipelineColorBlendStateCreateInfo::default()
            .attachments(&desc.blends[..self.colors])
            .logic_op_enable(desc.logic_op.is_some())
            .logic_op(desc.logic_op.unwrap_or_default());
        let states = match self.route {
            StateRoute::Dynamic if bindings.is_empty() => [DEPTH_STENCIL_STATES, OTHER_STATES].concat(),
            StateRoute::Dynamic => {
                [DEPTH_STENCIL_STATES, OTHER_STATES, &[Dynamic::VERTEX_INPUT_BINDING_STRIDE]].concat()
            }
            StateRoute::DynamicVertexInput => vec![Dynamic::VERTEX_INPUT_EXT],
            _ => Vec::new(),
        };
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&states);
        let slots = Slots::of(&pass.desc);
        let mut rendering = vk::PipelineRenderingCreateInfo::default()
            .color_attachment_formats(&slots.color_formats)
            .depth_attachment_format(slots.depth_format)
            .stencil_attachment_format(slots.stencil_format);
        let mut info = vk::GraphicsPipelineCreateInfo::default()
            .stages(stages)
            .vertex_input_state(&vertex_input)
            .input_assembly_state(&assembly)
            .tessellation_state(&tessellation)
            .viewport_state(&viewport)
            .rasterization_state(&rasterization)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth_stencil)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(self.layout)
            .render_pass(pass.raw);
        if pass.spelling == Spelling::Dynamic {
            info = info.push_next(&mut rendering);
        }
        match self.route {
            StateRoute::Libraries => link(gpu, info, stages, |info, _| info),
            StateRoute::OptimizedLibraries => link(gpu, info, stages, |info, parts| {
                use vk::PipelineCreateFlags as Flags;
                let retained = info.flags | Flags::RETAIN_LINK_TIME_OPTIMIZATION_INFO_EXT;
                info.flags(if parts.is_empty() { Flags::LINK_TIME_OPTIMIZATION_EXT } else { retained })
            }),
            _ => create(gpu, info),
        }
    }

    pub fn bind(&self, commands: &Commands) {
        let Commands { gpu: Gpu { device, .. }, raw } = *commands;
        match self.route {
            StateRoute::Objects => bind_objects(commands, &self.objects, self.area),
            _ => unsafe { device.cmd_bind_pipeline(raw, vk::PipelineBindPoint::GRAPHICS, self.pipeline) },
        }
        if matches!(self.route, StateRoute::Dynamic | StateRoute::Objects) {
            self.set_state(commands);
        }
        if matches!(self.route, StateRoute::DynamicVertexInput | StateRoute::Objects) {
            self.set_vertex_input(commands);
        }
        let Some(vertices) = self.vertices else { return };
        let strides: Vec<_> = self.desc.bindings.iter().map(|&(stride, _)| stride.into()).collect();
        let (buffers, offsets) = (vec![vertices.raw; strides.len()], vec![0; strides.len()]);
        let strides = (self.route == StateRoute::Dynamic).then_some(&strides[..]);
        unsafe { device.cmd_bind_vertex_buffers2(raw, 0, &buffers, &offsets, None, strides) };
    }

    /// Binds it, and draws without indices.
    pub fn draw(&self, commands: &Commands, vertices: u32) {
        self.bind(commands);
        unsafe { commands.gpu.device.cmd_draw(commands.raw, vertices, 1, 0, 0) };
    }

    fn set_state(&self, commands: &Commands) {
        let (Commands { gpu: Gpu { instance, device, .. }, raw }, desc) = (*commands, self.desc);
        let more = ext::extended_dynamic_state3::Device::new(&instance.raw, device);
        commands.set_depth_stencil(desc.depth_stencil);
        unsafe {
            device.cmd_set_cull_mode(raw, desc.cull);
            device.cmd_set_primitive_topology(raw, desc.topology);
            device.cmd_set_primitive_restart_enable(raw, desc.restarts);
            for (index, blend) in (0..).zip(&desc.blends[..self.colors]) {
                let equation = vk::ColorBlendEquationEXT::default()
                    .src_color_blend_factor(blend.src_color_blend_factor)
                    .dst_color_blend_factor(blend.dst_color_blend_factor)
                    .src_alpha_blend_factor(blend.src_alpha_blend_factor)
                    .dst_alpha_blend_factor(blend.dst_alpha_blend_factor);
                more.cmd_set_color_blend_enable(raw, index, &[blend.blend_enable]);
                more.cmd_set_color_blend_equation(raw, index, &[equation.color_blend_op(blend.color_blend_op)]);
                more.cmd_set_color_write_mask(raw, index, &[blend.color_write_mask]);
            }
        }
    }

    fn set_vertex_input(&self, commands: &Commands) {
        let Commands { gpu: Gpu { instance, device, .. }, raw } = *commands;
        let bindings = Vec::from_iter((0..).zip(self.desc.bindings).map(|(binding, &(stride, input_rate))| {
            vk::VertexInputBindingDescription2EXT { binding, stride, input_rate, divisor: 1, ..Default::default() }
        }));
        let attributes =
            Vec::from_iter((0..).zip(self.desc.attributes).map(|(location, &(binding, offset, format))| {
                vk::VertexInputAttributeDescription2EXT { location, binding, format, offset, ..Default::default() }
            }));
        let set = ext::vertex_input_dynamic_state::Device::new(&instance.raw, device);
        unsafe { set.cmd_set_vertex_input(raw, &bindings, &attributes) };
    }
}
