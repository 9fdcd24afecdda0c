//! Draws other than one triangle.

use ash::vk;

use crate::{Buffer, Commands, Gpu, Job};

impl Gpu {
    /// The arguments of an indirect draw of one triangle.
    pub fn triangle_arguments(&self) -> Buffer {
        self.buffer("arguments", vk::BufferUsageFlags::INDIRECT_BUFFER, &[3u32, 1, 0, 0])
    }
}

impl Commands<'_> {
    pub fn draw_vertices(&self, job: &Job, count: u32) {
        self.bind(job);
        unsafe { self.gpu.device.cmd_draw(self.raw, count, 1, 0, 0) };
    }

    /// Draws all the vertices, of three floats each, with what is bound.
    pub fn draw_from(&self, positions: Buffer) {
        unsafe {
            self.gpu.device.cmd_bind_vertex_buffers(self.raw, 0, &[positions.raw], &[0]);
            self.gpu.device.cmd_draw(self.raw, positions.size as u32 / 12, 1, 0, 0);
        }
    }

    pub fn draw_indirect(&self, job: &Job, arguments: Buffer) {
        self.bind(job);
        unsafe { self.gpu.device.cmd_draw_indirect(self.raw, arguments.raw, 0, 1, 0) };
    }
}
