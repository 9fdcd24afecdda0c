//! Raw Vulkan calls that the kit hides, for tests that corrupt their arguments or destroy objects early.

use tilelint_kit::{Gpu, RGBA8, ash, vk};

pub type PipelineInfo<'a> = vk::GraphicsPipelineCreateInfo<'a>;

pub fn words(spirv: &[u8]) -> Vec<u32> {
    ash::util::read_spv(&mut std::io::Cursor::new(spirv)).unwrap()
}

/// Calls `work` with all the fixed-function state of a pipeline for one colour attachment, with no vertex input.
pub fn with_pipeline_state<R>(work: impl FnOnce(PipelineInfo) -> R) -> R {
    let (input, depth) = Default::default();
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::TRIANGLE_LIST);
    let viewports = [vk::Viewport::default().width(16.0).height(16.0)];
    let scissors = [vk::Extent2D { width: 16, height: 16 }.into()];
    let viewport = vk::PipelineViewportStateCreateInfo::default().viewports(&viewports).scissors(&scissors);
    let rasterization = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
    let samples = vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(vk::SampleCountFlags::TYPE_1);
    let blends = [vk::PipelineColorBlendAttachmentState::default().color_write_mask(vk::ColorComponentFlags::RGBA)];
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&blends);
    work(
        PipelineInfo::default()
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&rasterization)
            .multisample_state(&samples)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend),
    )
}

/// The caller destroys it.
pub fn pipeline(gpu: &Gpu, info: PipelineInfo) -> vk::Pipeline {
    unsafe { gpu.device.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None) }.unwrap()[0]
}

/// One subpass, with a colour attachment or with none. The caller destroys it.
pub fn render_pass(gpu: &Gpu, colors: usize) -> vk::RenderPass {
    let layout = vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL;
    let color = vk::AttachmentDescription { format: RGBA8, final_layout: layout, ..Default::default() };
    let attachments = vec![color.samples(vk::SampleCountFlags::TYPE_1).load_op(vk::AttachmentLoadOp::CLEAR); colors];
    let references = vec![vk::AttachmentReference { attachment: 0, layout }; colors];
    let subpasses = [vk::SubpassDescription::default().color_attachments(&references)];
    let info = vk::RenderPassCreateInfo::default().attachments(&attachments).subpasses(&subpasses);
    unsafe { gpu.device.create_render_pass(&info, None) }.unwrap()
}

/// A command by its name.
///
/// # Safety
/// `F` must be its type.
pub unsafe fn command<F>(gpu: &Gpu, name: &std::ffi::CStr) -> F {
    unsafe {
        std::mem::transmute_copy(&gpu.instance.raw.get_device_proc_addr(gpu.device.handle(), name.as_ptr()).unwrap())
    }
}
