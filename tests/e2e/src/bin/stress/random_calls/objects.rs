use std::ptr::dangling;

use tilelint_kit::{ash, shaders, vk};
use vk::DescriptorType as Type;

use super::{Fuzzer, UNKNOWN};

impl Fuzzer<'_> {
    pub(super) fn create_or_destroy(&self) {
        let (device, p_next, handle) = (self.device, self.chain(), self.handle::<vk::Image>());
        let raw = vk::Handle::as_raw(handle);
        let allocator = vk::AllocationCallbacks::default().user_data(raw as *mut _);
        let allocator = Some(&allocator);
        // Destroys the object that had the handle, then creates a new one. Destroying a null handle is valid.
        macro_rules! replace {
            ($destroy:ident, $create:ident, $info:expr) => {{
                device.$destroy(vk::Handle::from_raw(raw), allocator);
                assert_eq!(
                    device.$create(&$info, allocator).ok().map(vk::Handle::as_raw),
                    Some(raw).filter(|&raw| raw > 0)
                );
            }};
        }
        unsafe {
            match self.below(11) {
                0 => {
                    replace!(destroy_image, create_image, self.image());
                    device.bind_image_memory(handle, self.handle(), 0).unwrap();
                    let view = vk::ImageViewCreateInfo { p_next, image: handle, ..Default::default() };
                    replace!(
                        destroy_image_view,
                        create_image_view,
                        view.format(self.format()).subresource_range(self.range())
                    );
                }
                1 => {
                    let info = vk::BufferCreateInfo {
                        p_next,
                        queue_family_index_count: 2,
                        p_queue_family_indices: dangling(),
                        ..Default::default()
                    };
                    replace!(
                        destroy_buffer,
                        create_buffer,
                        info.size(self.size().into()).usage(vk::BufferUsageFlags::from_raw(self.flags()))
                    );
                    device.bind_buffer_memory(vk::Handle::from_raw(raw), self.handle(), 0).unwrap();
                }
                2 => replace!(
                    free_memory,
                    allocate_memory,
                    vk::MemoryAllocateInfo::default().allocation_size(self.size().into())
                ),
                3 => self.with_render_pass(|info| replace!(destroy_render_pass, create_render_pass, info)),
                4 => {
                    let views = [(); 2].map(|()| self.handle());
                    let info = vk::FramebufferCreateInfo::default().attachments(&views).layers(self.size());
                    let imageless = vk::FramebufferCreateInfo { p_attachments: dangling(), ..info }
                        .flags(vk::FramebufferCreateFlags::IMAGELESS);
                    replace!(destroy_framebuffer, create_framebuffer, self.pick(&[info, info, imageless]));
                }
                5 => {
                    let bindings = [0, 1].map(|binding| self.binding(binding));
                    let info = vk::DescriptorSetLayoutCreateInfo { p_next, ..Default::default() };
                    replace!(destroy_descriptor_set_layout, create_descriptor_set_layout, info.bindings(&bindings));
                    let layouts = [vk::Handle::from_raw(raw)];
                    let info =
                        vk::DescriptorSetAllocateInfo::default().descriptor_pool(self.handle()).set_layouts(&layouts);
                    device.reset_descriptor_pool(info.descriptor_pool, Default::default()).unwrap();
                    device.allocate_descriptor_sets(&info).unwrap();
                }
                6 => {
                    let info = vk::SamplerCreateInfo {
                        p_next,
                        max_lod: self.pick(&[0.0, f32::INFINITY]),
                        ..Default::default()
                    };
                    replace!(destroy_sampler, create_sampler, info.mag_filter(vk::Filter::from_raw(self.value(2))));
                }
                7 => {
                    device.destroy_pipeline(vk::Handle::from_raw(raw), allocator);
                    self.create_pipeline(allocator);
                }
                8 => self.replace_structure(raw, allocator),
                _ => self.with_write(|write| device.update_descriptor_sets(&[write], &[])),
            }
        }
    }

    fn image(&self) -> vk::ImageCreateInfo<'static> {
        vk::ImageCreateInfo {
            p_next: self.chain(),
            flags: vk::ImageCreateFlags::from_raw(self.flags()),
            image_type: vk::ImageType::from_raw(self.pick(&[1, 1, self.value(3)])),
            format: self.format(),
            extent: self.area().extent.into(),
            mip_levels: self.pick(&[1, 2, 15]),
            array_layers: self.pick(&[1, 2, 2048]),
            samples: vk::SampleCountFlags::from_raw(self.pick(&[1, 1, 4, 64])),
            tiling: vk::ImageTiling::from_raw(self.pick(&[0, 0, self.value(2)])),
            usage: vk::ImageUsageFlags::from_raw(self.flags() | self.pick(&[0, 0x14])),
            queue_family_index_count: 2,
            p_queue_family_indices: dangling(),
            ..Default::default()
        }
    }

    fn with_render_pass(&self, create: impl FnOnce(vk::RenderPassCreateInfo)) {
        let attachments = [(); 2].map(|()| vk::AttachmentDescription {
            format: self.format(),
            samples: vk::SampleCountFlags::from_raw(self.pick(&[1, 4])),
            load_op: vk::AttachmentLoadOp::from_raw(self.value(3)),
            store_op: vk::AttachmentStoreOp::from_raw(self.value(2)),
            initial_layout: self.layout(),
            final_layout: self.layout(),
            ..Default::default()
        });
        let reference =
            || vk::AttachmentReference { attachment: self.pick(&[0, 1, vk::ATTACHMENT_UNUSED]), layout: self.layout() };
        let references = [(); 2].map(|()| (self.several(2, reference), self.several(1, reference), reference()));
        let subpasses = references.each_ref().map(|(colors, inputs, depth)| {
            let subpass = vk::SubpassDescription { p_preserve_attachments: dangling(), ..Default::default() };
            let mut subpass =
                subpass.color_attachments(colors).input_attachments(inputs).depth_stencil_attachment(depth);
            subpass.p_resolve_attachments =
                if colors.is_empty() { dangling() } else { self.pick(&[std::ptr::null(), colors.as_ptr()]) };
            subpass
        });
        let dependencies = self.several(2, || vk::SubpassDependency {
            src_subpass: self.pick(&[0, vk::SUBPASS_EXTERNAL]),
            dst_subpass: self.pick(&[0, 1, vk::SUBPASS_EXTERNAL]),
            src_stage_mask: vk::PipelineStageFlags::from_raw(self.flags()),
            dst_stage_mask: vk::PipelineStageFlags::from_raw(self.flags()),
            dst_access_mask: vk::AccessFlags::from_raw(self.flags()),
            ..Default::default()
        });
        let info = vk::RenderPassCreateInfo { p_next: self.chain(), ..Default::default() };
        create(info.attachments(&attachments).subpasses(&subpasses).dependencies(&dependencies));
    }

    fn descriptor_type(&self) -> Type {
        self.pick(&[Type::COMBINED_IMAGE_SAMPLER, Type::INLINE_UNIFORM_BLOCK, Type::from_raw(self.value(11))])
    }

    fn binding(&self, binding: u32) -> vk::DescriptorSetLayoutBinding<'static> {
        let (descriptor_type, descriptor_count) = (self.descriptor_type(), self.pick(&[0, 1, 1_000_000]));
        let has_samplers =
            matches!(descriptor_type, Type::SAMPLER | Type::COMBINED_IMAGE_SAMPLER) && descriptor_count > 0;
        let p_immutable_samplers = if has_samplers { std::ptr::null() } else { dangling() };
        let stage_flags = vk::ShaderStageFlags::from_raw(self.flags());
        vk::DescriptorSetLayoutBinding {
            binding,
            descriptor_type,
            descriptor_count,
            stage_flags,
            p_immutable_samplers,
            ..Default::default()
        }
    }

    pub(super) fn with_write(&self, send: impl FnOnce(vk::WriteDescriptorSet)) {
        let images = [vk::DescriptorImageInfo {
            sampler: self.handle(),
            image_view: self.handle(),
            image_layout: self.layout(),
        }];
        let (buffers, views) =
            ([vk::DescriptorBufferInfo { buffer: self.handle(), offset: 0, range: vk::WHOLE_SIZE }], [self.handle()]);
        let write = vk::WriteDescriptorSet {
            p_image_info: dangling(),
            p_buffer_info: dangling(),
            p_texel_buffer_view: dangling(),
            ..Default::default()
        };
        let write = write
            .dst_set(self.handle())
            .dst_binding(self.below(2) as u32)
            .descriptor_type(self.descriptor_type())
            .descriptor_count(1);
        let write = match write.descriptor_type.as_raw() {
            0..=3 | 10 => write.image_info(&images),
            4 | 5 => write.texel_buffer_view(&views),
            6..=9 => write.buffer_info(&buffers),
            _ => write,
        };
        send(write);
    }

    /// Its modules are destroyed as soon as it is made.
    unsafe fn create_pipeline(&self, allocator: Option<&vk::AllocationCallbacks>) {
        let stages = [
            (1, shaders::MESH_VERT, vk::ShaderStageFlags::VERTEX),
            (2, shaders::MESH_FRAG, vk::ShaderStageFlags::FRAGMENT),
        ];
        let stages = stages.map(|(handle, code, stage)| {
            let (code, chosen) =
                (ash::util::read_spv(&mut std::io::Cursor::new(code)).unwrap(), vk::AllocationCallbacks::default());
            let module = unsafe {
                self.device.create_shader_module(
                    &vk::ShaderModuleCreateInfo::default().code(&code),
                    Some(&chosen.user_data(handle as *mut _)),
                )
            };
            vk::PipelineShaderStageCreateInfo { p_next: self.chain(), ..Default::default() }
                .stage(stage)
                .module(module.unwrap())
                .name(c"main")
        });
        let bindings = [vk::VertexInputBindingDescription::default().stride(self.pick(&[0, 12, 2048]))];
        let attributes = [vk::VertexInputAttributeDescription::default().format(self.format())];
        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&bindings)
            .vertex_attribute_descriptions(&attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::from_raw(self.value(11)));
        let depth = vk::PipelineDepthStencilStateCreateInfo::default().depth_test_enable(true).depth_write_enable(true);
        let depth = depth.depth_compare_op(vk::CompareOp::from_raw(self.value(8)));
        let blends = self.several(2, || vk::PipelineColorBlendAttachmentState {
            blend_enable: self.pick(&[0, 1]),
            src_color_blend_factor: vk::BlendFactor::from_raw(self.value(19)),
            color_blend_op: vk::BlendOp::from_raw(self.value(5)),
            color_write_mask: vk::ColorComponentFlags::from_raw(self.flags()),
            ..Default::default()
        });
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&blends);
        let has_dynamic_input = self.pick(&[false, true]);
        let states = [
            vk::DynamicState::VIEWPORT_WITH_COUNT,
            vk::DynamicState::SCISSOR_WITH_COUNT,
            vk::DynamicState::from_raw(UNKNOWN),
            vk::DynamicState::VERTEX_INPUT_EXT,
        ];
        let dynamic =
            vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&states[..3 + usize::from(has_dynamic_input)]);
        let (viewport, rasterization, multisample) = Default::default();
        let mut info = vk::GraphicsPipelineCreateInfo {
            p_next: self.chain(),
            p_tessellation_state: dangling(),
            ..Default::default()
        }
        .stages(&stages)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .rasterization_state(&rasterization)
        .multisample_state(&multisample)
        .depth_stencil_state(&depth)
        .color_blend_state(&blend)
        .dynamic_state(&dynamic)
        .render_pass(self.handle());
        info.p_vertex_input_state = if has_dynamic_input { dangling() } else { &input };
        unsafe {
            let _ = self.device.create_graphics_pipelines(vk::PipelineCache::null(), &[info], allocator);
            stages.iter().for_each(|stage| self.device.destroy_shader_module(stage.module, None));
        }
    }
}
