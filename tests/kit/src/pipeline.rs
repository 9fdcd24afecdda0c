use ash::vk;

use crate::pass::Slots;
use crate::{Gpu, Pass, Resource, Spelling, shaders};

#[derive(Clone, Copy, Debug, Default)]
pub struct DepthStencil {
    /// `None` switches the depth test off.
    pub compare: Option<vk::CompareOp>,
    pub write: bool,
    /// For both faces. `None` switches the stencil test off.
    pub stencil: Option<vk::StencilOpState>,
}

impl DepthStencil {
    pub const TEST: Self = Self { compare: Some(vk::CompareOp::LESS_OR_EQUAL), write: false, stencil: None };
    pub const WRITE: Self = Self { write: true, ..Self::TEST };
}

#[derive(Clone, Copy, Debug)]
pub struct PipelineDesc {
    pub name: &'static str,
    pub vertex: &'static [u8],
    pub fragment: &'static [u8],
    /// Three floats of position a vertex, in binding 0.
    pub positions: bool,
    pub cull: vk::CullModeFlags,
    pub depth_stencil: DepthStencil,
    /// Leaves `depth_stencil` out of the pipeline, and sets it by commands after each bind.
    pub dynamic_state: bool,
    /// The blend state of every colour attachment that the subpass writes.
    pub blend: vk::PipelineColorBlendAttachmentState,
    pub cache: vk::PipelineCache,
    /// `None` is all of the first attachment.
    pub viewport: Option<vk::Rect2D>,
    /// `None` is the render area.
    pub scissor: Option<vk::Rect2D>,
}

impl PipelineDesc {
    /// A triangle that covers the render area.
    pub fn fullscreen(fragment: &'static [u8]) -> Self {
        Self {
            name: "",
            vertex: shaders::FULLSCREEN_VERT,
            fragment,
            positions: false,
            cull: vk::CullModeFlags::NONE,
            depth_stencil: DepthStencil::default(),
            dynamic_state: false,
            blend: vk::PipelineColorBlendAttachmentState::default().color_write_mask(vk::ColorComponentFlags::RGBA),
            cache: vk::PipelineCache::null(),
            viewport: None,
            scissor: None,
        }
    }

    /// A triangle that covers all of the render area but one corner.
    pub fn most(fragment: &'static [u8]) -> Self {
        Self { vertex: shaders::MOST_VERT, ..Self::fullscreen(fragment) }
    }

    /// Vertices from a buffer, moved by a uniform buffer at binding 0.
    pub fn mesh(fragment: &'static [u8]) -> Self {
        Self { vertex: shaders::MESH_VERT, positions: true, ..Self::fullscreen(fragment) }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Pipeline {
    pub raw: vk::Pipeline,
    pub bind_point: vk::PipelineBindPoint,
    pub layout: vk::PipelineLayout,
    pub set_layout: vk::DescriptorSetLayout,
    pub(crate) dynamic_state: Option<DepthStencil>,
}

pub(crate) const DEPTH_STENCIL_STATES: &[vk::DynamicState] = &[
    vk::DynamicState::DEPTH_TEST_ENABLE,
    vk::DynamicState::DEPTH_WRITE_ENABLE,
    vk::DynamicState::DEPTH_COMPARE_OP,
    vk::DynamicState::STENCIL_TEST_ENABLE,
    vk::DynamicState::STENCIL_OP,
    vk::DynamicState::STENCIL_WRITE_MASK,
    vk::DynamicState::STENCIL_COMPARE_MASK,
    vk::DynamicState::STENCIL_REFERENCE,
];

impl Gpu {
    /// `resources` gives the types of the bindings.
    pub fn pipeline(&self, pass: &Pass, subpass: u32, desc: PipelineDesc, resources: &[Resource]) -> Pipeline {
        let set_layout = self.set_layout(resources, vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT);
        self.try_pipeline(pass, subpass, desc, set_layout).unwrap()
    }

    pub fn try_pipeline(
        &self,
        pass: &Pass,
        subpass: u32,
        desc: PipelineDesc,
        set_layout: vk::DescriptorSetLayout,
    ) -> ash::prelude::VkResult<Pipeline> {
        let layout = self.pipeline_layout(set_layout);
        let stages = [
            self.stage(vk::ShaderStageFlags::VERTEX, desc.vertex),
            self.stage(vk::ShaderStageFlags::FRAGMENT, desc.fragment),
        ];
        let bindings = [vk::VertexInputBindingDescription::default().stride(12)];
        let attributes = [vk::VertexInputAttributeDescription::default().format(vk::Format::R32G32B32_SFLOAT)];
        let mut vertex_input = vk::PipelineVertexInputStateCreateInfo::default();
        if desc.positions {
            vertex_input =
                vertex_input.vertex_binding_descriptions(&bindings).vertex_attribute_descriptions(&attributes);
        }
        let assembly =
            vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        let vk::Rect2D { offset, extent } = desc.viewport.unwrap_or(pass.desc.image(0).extent().into());
        let corner = vk::Viewport::default().x(offset.x as f32).y(offset.y as f32);
        let viewports = [corner.width(extent.width as f32).height(extent.height as f32).max_depth(1.0)];
        let scissors = [desc.scissor.unwrap_or(pass.desc.area)];
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewports(&viewports).scissors(&scissors);
        let rasterization = vk::PipelineRasterizationStateCreateInfo::default().cull_mode(desc.cull).line_width(1.0);
        let own = &pass.desc.subpasses[subpass as usize];
        let samples =
            own.outputs().next().map_or(vk::SampleCountFlags::TYPE_1, |index| pass.desc.image(index).desc.samples);
        let multisample = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(own.rasterization_samples.unwrap_or(samples));
        let depth_stencil = static_state(if desc.dynamic_state { DepthStencil::default() } else { desc.depth_stencil });
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(DEPTH_STENCIL_STATES);

        let slots = Slots::of(&pass.desc);
        let rendered = if pass.spelling == Spelling::Dynamic { &slots.colors } else { &own.colors };
        let blends: Vec<_> = rendered
            .iter()
            .map(
                |index| {
                    if own.colors.contains(index) || own.resolves_in_shader { desc.blend } else { Default::default() }
                },
            )
            .collect();
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&blends);
        let mut rendering = vk::PipelineRenderingCreateInfo::default()
            .view_mask(pass.desc.view_mask)
            .color_attachment_formats(&slots.color_formats)
            .depth_attachment_format(slots.depth_format)
            .stencil_attachment_format(slots.stencil_format);
        let mapping = slots.mapping(&pass.desc, own);
        let mut mapping = mapping.as_ref().map(|mapping| (mapping.locations(), mapping.inputs()));

        let mut info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&vertex_input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&rasterization)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth_stencil)
            .color_blend_state(&blend)
            .layout(layout);
        if desc.dynamic_state {
            info = info.dynamic_state(&dynamic);
        }
        if pass.spelling == Spelling::Dynamic {
            info = info.push_next(&mut rendering);
            if pass.desc.shading_rate.is_some() {
                info = info.flags(vk::PipelineCreateFlags::RENDERING_FRAGMENT_SHADING_RATE_ATTACHMENT_KHR);
            }
            if let Some((locations, inputs)) = &mut mapping {
                info = info.push_next(locations).push_next(inputs);
            }
        } else {
            info = info.render_pass(pass.raw).subpass(subpass);
        }
        let created =
            unsafe { self.device.create_graphics_pipelines(desc.cache, &[info], None) }.map_err(|it| it.1)?[0];
        let raw = self.own(Ok(created), ash::Device::destroy_pipeline);
        self.name(raw, desc.name);
        let dynamic_state = desc.dynamic_state.then_some(desc.depth_stencil);
        Ok(Pipeline { raw, bind_point: vk::PipelineBindPoint::GRAPHICS, layout, set_layout, dynamic_state })
    }

    pub fn compute_pipeline(&self, shader: &[u8], resources: &[Resource]) -> Pipeline {
        let (set_layout, layout) = self.layouts(resources, vk::ShaderStageFlags::COMPUTE);
        let info = vk::ComputePipelineCreateInfo::default()
            .stage(self.stage(vk::ShaderStageFlags::COMPUTE, shader))
            .layout(layout);
        let created =
            unsafe { self.device.create_compute_pipelines(vk::PipelineCache::null(), &[info], None) }.unwrap();
        let raw = self.own(Ok(created[0]), ash::Device::destroy_pipeline);
        Pipeline { raw, bind_point: vk::PipelineBindPoint::COMPUTE, layout, set_layout, dynamic_state: None }
    }

    pub(crate) fn layouts(
        &self,
        resources: &[Resource],
        stages: vk::ShaderStageFlags,
    ) -> (vk::DescriptorSetLayout, vk::PipelineLayout) {
        let set_layout = self.set_layout(resources, stages);
        (set_layout, self.pipeline_layout(set_layout))
    }

    fn pipeline_layout(&self, set_layout: vk::DescriptorSetLayout) -> vk::PipelineLayout {
        let set_layouts = [set_layout];
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&set_layouts);
        let created = unsafe { self.device.create_pipeline_layout(&info, None) };
        self.own(created, ash::Device::destroy_pipeline_layout)
    }

    pub fn stage(&self, stage: vk::ShaderStageFlags, spirv: &[u8]) -> vk::PipelineShaderStageCreateInfo<'static> {
        let code = ash::util::read_spv(&mut std::io::Cursor::new(spirv)).unwrap();
        let created =
            unsafe { self.device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None) };
        let module = self.own(created, ash::Device::destroy_shader_module);
        vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module).name(c"main")
    }
}

pub(crate) fn static_state(state: DepthStencil) -> vk::PipelineDepthStencilStateCreateInfo<'static> {
    vk::PipelineDepthStencilStateCreateInfo::default()
        .depth_test_enable(state.compare.is_some())
        .depth_compare_op(state.compare.unwrap_or_default())
        .depth_write_enable(state.write)
        .stencil_test_enable(state.stencil.is_some())
        .front(state.stencil.unwrap_or_default())
        .back(state.stencil.unwrap_or_default())
}
