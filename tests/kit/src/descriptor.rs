//! Descriptor sets. A list of resources fills bindings 0, 1, 2 and so on of set 0.

use ash::vk;

use crate::{Buffer, Gpu, Image, Layout, Pipeline};

#[derive(Clone, Copy, Debug)]
pub enum Resource {
    /// See [`crate::Pass::inputs`].
    Input(Image, Layout),
    /// A combined image sampler in `SHADER_READ_ONLY_OPTIMAL`; see [`Gpu::sampled`].
    Sampled(Image, vk::Sampler),
    /// A sampled image whose sampler is in a separate descriptor.
    Texture(Image),
    Sampler(vk::Sampler),
    /// An array of this many combined descriptors, which the caller writes.
    SampledArray(u32),
    /// A storage image in `GENERAL`.
    StorageImage(Image),
    Uniform(Buffer),
    /// The first 16 bytes of the buffer, moved by a dynamic offset at each bind.
    DynamicUniform(Buffer),
    StorageBuffer(Buffer),
    /// An array of this many uniform or storage descriptors, all of one buffer.
    BufferArray(vk::DescriptorType, Buffer, u32),
    /// A top-level acceleration structure.
    Structure(vk::AccelerationStructureKHR),
}

impl Resource {
    fn count(&self) -> u32 {
        if let Self::SampledArray(count) | Self::BufferArray(_, _, count) = *self { count } else { 1 }
    }

    pub fn kind(&self) -> vk::DescriptorType {
        match self {
            Self::Input(..) => vk::DescriptorType::INPUT_ATTACHMENT,
            Self::Sampled(..) | Self::SampledArray(_) => vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
            Self::Texture(_) => vk::DescriptorType::SAMPLED_IMAGE,
            Self::Sampler(_) => vk::DescriptorType::SAMPLER,
            Self::StorageImage(_) => vk::DescriptorType::STORAGE_IMAGE,
            Self::Uniform(_) => vk::DescriptorType::UNIFORM_BUFFER,
            Self::DynamicUniform(_) => vk::DescriptorType::UNIFORM_BUFFER_DYNAMIC,
            Self::BufferArray(kind, ..) => *kind,
            Self::Structure(_) => vk::DescriptorType::ACCELERATION_STRUCTURE_KHR,
            Self::StorageBuffer(_) => vk::DescriptorType::STORAGE_BUFFER,
        }
    }
}

pub fn bilinear() -> vk::SamplerCreateInfo<'static> {
    vk::SamplerCreateInfo::default()
        .mag_filter(vk::Filter::LINEAR)
        .min_filter(vk::Filter::LINEAR)
        .max_lod(vk::LOD_CLAMP_NONE)
}

impl Gpu {
    /// The image with a new bilinear sampler.
    pub fn sampled(&self, image: Image) -> Resource {
        Resource::Sampled(image, self.sampler("", bilinear()))
    }

    pub fn sampler(&self, name: &str, info: vk::SamplerCreateInfo) -> vk::Sampler {
        let sampler = self.own(unsafe { self.device.create_sampler(&info, None) }, ash::Device::destroy_sampler);
        self.name(sampler, name);
        sampler
    }

    /// `count` sets for the pipeline, from one pool, each holding `resources`.
    pub fn descriptor_sets(&self, pipeline: &Pipeline, resources: &[Resource], count: u32) -> Vec<vk::DescriptorSet> {
        let sets = self.empty_sets(pipeline, resources, count);
        for &set in &sets {
            (0..).zip(resources).for_each(|(binding, &resource)| self.write_descriptor(set, binding, resource));
        }
        sets
    }

    /// Like `descriptor_sets`, with nothing written.
    pub fn empty_sets(&self, pipeline: &Pipeline, resources: &[Resource], count: u32) -> Vec<vk::DescriptorSet> {
        let sizes: Vec<_> = resources
            .iter()
            .map(|each| vk::DescriptorPoolSize { ty: each.kind(), descriptor_count: count * each.count() })
            .collect();
        let info = vk::DescriptorPoolCreateInfo::default().max_sets(count).pool_sizes(&sizes);
        let pool =
            self.own(unsafe { self.device.create_descriptor_pool(&info, None) }, ash::Device::destroy_descriptor_pool);
        let layouts = vec![pipeline.set_layout; count as usize];
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts);
        unsafe { self.device.allocate_descriptor_sets(&info) }.unwrap()
    }

    pub fn write_descriptor(&self, set: vk::DescriptorSet, binding: u32, resource: Resource) {
        let write =
            vk::WriteDescriptorSet::default().dst_set(set).dst_binding(binding).descriptor_type(resource.kind());
        let write_image = |image_view, image_layout, sampler| {
            let info = [vk::DescriptorImageInfo { sampler, image_view, image_layout }];
            unsafe { self.device.update_descriptor_sets(&[write.image_info(&info)], &[]) };
        };
        match resource {
            Resource::Input(image, layout) => write_image(image.view, layout, vk::Sampler::null()),
            Resource::Sampled(image, sampler) => write_image(image.view, Layout::SHADER_READ_ONLY_OPTIMAL, sampler),
            Resource::SampledArray(_) => {}
            Resource::Texture(image) => write_image(image.view, Layout::SHADER_READ_ONLY_OPTIMAL, vk::Sampler::null()),
            Resource::Sampler(sampler) => write_image(vk::ImageView::null(), Layout::UNDEFINED, sampler),
            Resource::Structure(structure) => {
                let structures = [structure];
                let mut info =
                    vk::WriteDescriptorSetAccelerationStructureKHR::default().acceleration_structures(&structures);
                unsafe { self.device.update_descriptor_sets(&[write.descriptor_count(1).push_next(&mut info)], &[]) };
            }
            Resource::StorageImage(image) => write_image(image.view, Layout::GENERAL, vk::Sampler::null()),
            Resource::Uniform(buffer)
            | Resource::StorageBuffer(buffer)
            | Resource::DynamicUniform(buffer)
            | Resource::BufferArray(_, buffer, _) => {
                let range = if matches!(resource, Resource::DynamicUniform(_)) { 16 } else { buffer.size };
                let info =
                    vec![vk::DescriptorBufferInfo { buffer: buffer.raw, offset: 0, range }; resource.count() as usize];
                unsafe { self.device.update_descriptor_sets(&[write.buffer_info(&info)], &[]) };
            }
        }
    }

    pub fn set_layout(&self, resources: &[Resource], stages: vk::ShaderStageFlags) -> vk::DescriptorSetLayout {
        let bindings = Vec::from_iter((0..).zip(resources).map(|(binding, resource)| {
            let is_input = matches!(resource, Resource::Input(..));
            vk::DescriptorSetLayoutBinding::default()
                .binding(binding)
                .descriptor_type(resource.kind())
                .descriptor_count(resource.count())
                .stage_flags(if is_input { vk::ShaderStageFlags::FRAGMENT } else { stages })
        }));
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        let created = unsafe { self.device.create_descriptor_set_layout(&info, None) };
        self.own(created, ash::Device::destroy_descriptor_set_layout)
    }
}
