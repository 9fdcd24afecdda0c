use std::ptr::dangling;

use tilelint_kit::vk;

use super::Fuzzer;

impl Fuzzer<'_> {
    pub(super) unsafe fn record(&self, raw: vk::CommandBuffer) {
        let (device, (from, to)) = (self.device, (self.handle(), self.handle()));
        unsafe {
            match self.below(10) {
                0 | 1 => {
                    let info = vk::RenderPassBeginInfo {
                        p_next: self.chain(),
                        p_clear_values: dangling(),
                        ..Default::default()
                    };
                    let info = info.render_pass(self.handle()).framebuffer(self.handle()).render_area(self.area());
                    device.cmd_begin_render_pass(raw, &info, vk::SubpassContents::from_raw(self.value(2)));
                    self.draw(raw);
                    device.cmd_next_subpass(raw, vk::SubpassContents::INLINE);
                    self.draw(raw);
                    device.cmd_end_render_pass(raw);
                }
                2 | 3 => {
                    let (colors, depth) = (self.several(3, || self.attachment()), self.attachment());
                    let info =
                        vk::RenderingInfo { p_next: self.chain(), ..Default::default() }.render_area(self.area());
                    let info =
                        info.layer_count(self.pick(&[1, 2048])).view_mask(self.flags()).color_attachments(&colors);
                    device.cmd_begin_rendering(raw, &info.depth_attachment(&depth));
                    self.draw(raw);
                    device.cmd_end_rendering(raw);
                }
                4 => {
                    let stages =
                        || vk::PipelineStageFlags2::from_raw(self.pick(&[self.flags().into(), 1 << 63, 1 << 16]));
                    let images = self.several(2, || {
                        let barrier = vk::ImageMemoryBarrier2 {
                            p_next: self.chain(),
                            image: self.handle(),
                            ..Default::default()
                        };
                        let barrier = barrier.src_stage_mask(stages()).dst_stage_mask(stages());
                        barrier.old_layout(self.layout()).new_layout(self.layout()).subresource_range(self.range())
                    });
                    let info = vk::DependencyInfo {
                        p_memory_barriers: dangling(),
                        p_buffer_memory_barriers: dangling(),
                        ..Default::default()
                    };
                    device.cmd_pipeline_barrier2(raw, &info.image_memory_barriers(&images));
                }
                5 => {
                    let region = vk::ImageCopy::default().src_subresource(self.layers()).dst_subresource(self.layers());
                    device.cmd_copy_image(
                        raw,
                        from,
                        self.layout(),
                        to,
                        self.layout(),
                        &[region.extent(self.area().extent.into())],
                    );
                }
                8 | 9 => self.rare_work(raw),
                6 => device.cmd_clear_color_image(raw, to, self.layout(), &Default::default(), &[self.range()]),
                _ => {
                    device.cmd_fill_buffer(raw, self.handle(), 0, vk::WHOLE_SIZE, 0);
                    device.cmd_update_buffer(raw, self.handle(), 0, &[0xff; 64]);
                    device.cmd_copy_buffer(
                        raw,
                        self.handle(),
                        self.handle(),
                        &[vk::BufferCopy::default().size(self.size().into())],
                    );
                    device.cmd_dispatch(raw, self.size(), 0, 1);
                }
            }
        }
    }

    fn attachment(&self) -> vk::RenderingAttachmentInfo<'static> {
        vk::RenderingAttachmentInfo {
            p_next: self.chain(),
            image_view: self.handle(),
            image_layout: self.layout(),
            resolve_mode: vk::ResolveModeFlags::from_raw(self.flags()),
            resolve_image_view: self.handle(),
            load_op: vk::AttachmentLoadOp::from_raw(self.value(3)),
            store_op: vk::AttachmentStoreOp::from_raw(self.value(2)),
            ..Default::default()
        }
    }

    unsafe fn draw(&self, raw: vk::CommandBuffer) {
        let (device, amount) = (self.device, || self.pick(&[0, 1, 3, 30, u32::MAX]));
        for _ in 0..self.below(4) {
            let point = self.pick(&[vk::PipelineBindPoint::GRAPHICS, vk::PipelineBindPoint::from_raw(self.value(2))]);
            unsafe {
                device.cmd_bind_pipeline(raw, point, self.handle());
                device.cmd_bind_descriptor_sets(
                    raw,
                    point,
                    self.handle(),
                    self.pick(&[0, 0, 31]),
                    &[self.handle()],
                    &self.several(1, amount),
                );
                device.cmd_bind_vertex_buffers(raw, self.pick(&[0, 31]), &[self.handle()], &[0]);
                device.cmd_bind_index_buffer(
                    raw,
                    self.handle(),
                    self.pick(&[0, 1 << 40]),
                    vk::IndexType::from_raw(self.value(2)),
                );
                device.cmd_set_primitive_topology(raw, vk::PrimitiveTopology::from_raw(self.value(11)));
                self.rare_state(raw);
                match self.below(4) {
                    0 => device.cmd_draw(raw, amount(), amount(), amount(), 0),
                    1 => device.cmd_draw_indexed(raw, amount(), amount(), self.pick(&[0, u32::MAX]), -1, 0),
                    2 => device.cmd_draw_indirect(raw, self.handle(), 0, amount(), 0),
                    _ => {
                        let clear = vk::ClearAttachment::default().aspect_mask(self.range().aspect_mask);
                        let rect = vk::ClearRect::default().rect(self.area()).layer_count(self.count());
                        device.cmd_clear_attachments(
                            raw,
                            &[clear.color_attachment(self.pick(&[0, vk::ATTACHMENT_UNUSED]))],
                            &[rect],
                        );
                    }
                }
            }
        }
    }
}
