//! Labels, binds, draws and dispatches.

use std::ffi::CString;

use ash::vk;

use crate::{Buffer, DepthStencil, Gpu, Pass, Pipeline, PipelineDesc, Resource, shaders};

/// A command buffer that is being recorded.
#[derive(Clone, Copy)]
pub struct Commands<'a> {
    pub gpu: &'a Gpu,
    pub raw: vk::CommandBuffer,
}

/// A pipeline with its descriptor set: all that a draw or a dispatch needs.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    pub pipeline: Pipeline,
    pub set: Option<vk::DescriptorSet>,
}

impl Gpu {
    pub fn draw_job(&self, pass: &Pass, subpass: u32, desc: PipelineDesc, resources: &[Resource]) -> Job {
        self.job(self.pipeline(pass, subpass, desc, resources), resources)
    }

    pub fn compute_job(&self, shader: &[u8], resources: &[Resource]) -> Job {
        self.job(self.compute_pipeline(shader, resources), resources)
    }

    /// For each subpass, a draw that copies its first input attachment or else fills its outputs.
    pub fn plain_jobs(&self, pass: &Pass) -> Vec<Job> {
        Vec::from_iter((0..).zip(&pass.desc.subpasses).map(|(index, subpass)| {
            let fragment = match subpass.inputs.first().map(|&input| pass.desc.image(input).desc.samples) {
                None => shaders::FILL_FRAG,
                Some(vk::SampleCountFlags::TYPE_1) => shaders::INPUT_FRAG,
                Some(_) => shaders::INPUT_MULTISAMPLED_FRAG,
            };
            let depth_stencil = match subpass.depth {
                None => DepthStencil::default(),
                Some(_) if subpass.inputs.is_empty() => DepthStencil::WRITE,
                Some(_) => DepthStencil::TEST,
            };
            let desc = PipelineDesc { depth_stencil, ..PipelineDesc::fullscreen(fragment) };
            self.draw_job(pass, index, desc, &pass.inputs(index))
        }))
    }

    pub fn job(&self, pipeline: Pipeline, resources: &[Resource]) -> Job {
        Job { pipeline, set: (!resources.is_empty()).then(|| self.descriptor_sets(&pipeline, resources, 1)[0]) }
    }
}

impl Commands<'_> {
    /// An empty name makes no label.
    pub fn label(&self, name: &str, record: impl FnOnce()) {
        let Some(debug_utils) = self.gpu.debug_utils.as_ref().filter(|_| !name.is_empty()) else { return record() };
        let name = CString::new(name).unwrap();
        unsafe {
            debug_utils.cmd_begin_debug_utils_label(self.raw, &vk::DebugUtilsLabelEXT::default().label_name(&name))
        };
        record();
        unsafe { debug_utils.cmd_end_debug_utils_label(self.raw) };
    }

    /// Draws one triangle without buffers.
    pub fn draw(&self, job: &Job) {
        self.bind(job);
        unsafe { self.gpu.device.cmd_draw(self.raw, 3, 1, 0, 0) };
    }

    /// Draws all the 16-bit indices with what is bound.
    pub fn draw_mesh(&self, positions: Buffer, indices: Buffer) {
        let device = &self.gpu.device;
        unsafe {
            device.cmd_bind_vertex_buffers(self.raw, 0, &[positions.raw], &[0]);
            device.cmd_bind_index_buffer(self.raw, indices.raw, 0, vk::IndexType::UINT16);
            device.cmd_draw_indexed(self.raw, indices.size as u32 / 2, 1, 0, 0, 0);
        }
    }

    pub fn dispatch(&self, job: &Job, groups_x: u32, groups_y: u32) {
        self.bind(job);
        unsafe { self.gpu.device.cmd_dispatch(self.raw, groups_x, groups_y, 1) };
    }

    pub fn execute(&self, secondary: vk::CommandBuffer) {
        unsafe { self.gpu.device.cmd_execute_commands(self.raw, &[secondary]) };
    }

    pub fn bind(&self, job: &Job) {
        self.bind_pipeline(&job.pipeline);
        if let Some(set) = job.set {
            self.bind_set(&job.pipeline, set);
        }
    }

    pub fn bind_pipeline(&self, pipeline: &Pipeline) {
        unsafe { self.gpu.device.cmd_bind_pipeline(self.raw, pipeline.bind_point, pipeline.raw) };
        if let Some(state) = pipeline.dynamic_state {
            self.set_depth_stencil(state);
        }
    }

    pub fn bind_set(&self, pipeline: &Pipeline, set: vk::DescriptorSet) {
        unsafe {
            self.gpu.device.cmd_bind_descriptor_sets(self.raw, pipeline.bind_point, pipeline.layout, 0, &[set], &[])
        };
    }

    pub fn set_depth_stencil(&self, state: DepthStencil) {
        let (device, faces) = (&self.gpu.device, vk::StencilFaceFlags::FRONT_AND_BACK);
        let stencil = state.stencil.unwrap_or_default();
        let vk::StencilOpState { fail_op, pass_op, depth_fail_op, compare_op, .. } = stencil;
        unsafe {
            device.cmd_set_depth_test_enable(self.raw, state.compare.is_some());
            device.cmd_set_depth_compare_op(self.raw, state.compare.unwrap_or_default());
            device.cmd_set_depth_write_enable(self.raw, state.write);
            device.cmd_set_stencil_test_enable(self.raw, state.stencil.is_some());
            device.cmd_set_stencil_op(self.raw, faces, fail_op, pass_op, depth_fail_op, compare_op);
            device.cmd_set_stencil_write_mask(self.raw, faces, stencil.write_mask);
            device.cmd_set_stencil_compare_mask(self.raw, faces, stencil.compare_mask);
            device.cmd_set_stencil_reference(self.raw, faces, stencil.reference);
        }
    }
}
