use ash::vk::{self, DescriptorSetLayoutCreateFlags as LayoutFlags, DescriptorType as Type};
use ash::{ext, khr};

use crate::{Commands, Gpu, Image, Layout};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DescriptorRoute {
    Write,
    /// One write to binding 0 that runs on into binding 1.
    WriteRunningOn,
    Copy,
    Template,
    Push,
    PushRunningOn,
    PushTemplate,
    /// Binding 1 gets its image only once the set is bound.
    UpdateAfterBind,
    /// Binding 1 is an array of four, and its image is the last.
    Array,
    Mutable,
    Buffer,
}

use DescriptorRoute::*;

pub(super) struct Descriptors {
    pub route: DescriptorRoute,
    pub set_layout: vk::DescriptorSetLayout,
    pub layout: vk::PipelineLayout,
    point: vk::PipelineBindPoint,
    images: [vk::DescriptorImageInfo; 2],
    set: vk::DescriptorSet,
    template: vk::DescriptorUpdateTemplate,
    address: vk::DeviceAddress,
}

const BUFFER_USAGE: vk::BufferUsageFlags = vk::BufferUsageFlags::from_raw(
    vk::BufferUsageFlags::RESOURCE_DESCRIPTOR_BUFFER_EXT.as_raw()
        | vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS.as_raw(),
);

impl Descriptors {
    pub fn new(gpu: &Gpu, route: DescriptorRoute, point: vk::PipelineBindPoint, images: [Image; 2]) -> Self {
        let set_layout = set_layout(gpu, route);
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(std::slice::from_ref(&set_layout));
        let layout =
            gpu.own(unsafe { gpu.device.create_pipeline_layout(&info, None) }, ash::Device::destroy_pipeline_layout);
        let images = images.map(|image| {
            vk::DescriptorImageInfo::default().image_view(image.view).image_layout(Layout::SHADER_READ_ONLY_OPTIMAL)
        });
        let (set, template, address) = Default::default();
        let mut this = Self { route, set_layout, layout, point, images, set, template, address };
        if matches!(route, Template | PushTemplate) {
            this.template = this.create_template(gpu);
        }
        match route {
            Push | PushRunningOn | PushTemplate => {}
            Buffer => this.address = this.fill_buffer(gpu),
            _ => this.set = this.filled_set(gpu),
        }
        this
    }

    pub fn bind(&self, &Commands { gpu, raw }: &Commands) {
        let pusher = khr::push_descriptor::Device::new(&gpu.instance.raw, &gpu.device);
        let (point, layout, data) = (self.point, self.layout, self.images.as_ptr().cast());
        unsafe {
            match self.route {
                Push => pusher.cmd_push_descriptor_set(raw, point, layout, 0, &self.writes(self.set)),
                PushRunningOn => {
                    pusher.cmd_push_descriptor_set(raw, point, layout, 0, &[write(self.set, 0, &self.images)])
                }
                PushTemplate => pusher.cmd_push_descriptor_set_with_template(raw, self.template, layout, 0, data),
                Buffer => {
                    let buffers = ext::descriptor_buffer::Device::new(&gpu.instance.raw, &gpu.device);
                    let binding =
                        vk::DescriptorBufferBindingInfoEXT::default().address(self.address).usage(BUFFER_USAGE);
                    buffers.cmd_bind_descriptor_buffers(raw, &[binding]);
                    buffers.cmd_set_descriptor_buffer_offsets(raw, point, layout, 0, &[0], &[0]);
                }
                _ => gpu.device.cmd_bind_descriptor_sets(raw, point, layout, 0, &[self.set], &[]),
            }
            if self.route == UpdateAfterBind {
                gpu.device.update_descriptor_sets(&self.writes(self.set)[1..], &[]);
            }
        }
    }

    fn writes(&self, set: vk::DescriptorSet) -> [vk::WriteDescriptorSet<'_>; 2] {
        [write(set, 0, &self.images[..1]), write(set, 1, &self.images[1..])]
    }

    fn filled_set(&self, gpu: &Gpu) -> vk::DescriptorSet {
        let sizes = [vk::DescriptorPoolSize { ty: binding_type(self.route), descriptor_count: 10 }];
        let mut info = vk::DescriptorPoolCreateInfo::default().max_sets(2).pool_sizes(&sizes);
        if self.route == UpdateAfterBind {
            info.flags = vk::DescriptorPoolCreateFlags::UPDATE_AFTER_BIND;
        }
        let (device, layouts, [first, second]) = (&gpu.device, [self.set_layout; 2], self.images);
        unsafe {
            let pool = gpu.own(device.create_descriptor_pool(&info, None), ash::Device::destroy_descriptor_pool);
            let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts);
            let sets = device.allocate_descriptor_sets(&info).unwrap();
            let (set, spare) = (sets[0], sets[1]);
            let copy = vk::CopyDescriptorSet::default().src_set(spare).dst_set(set).descriptor_count(1);
            match self.route {
                Copy => device.update_descriptor_sets(&self.writes(spare), &[copy, copy.src_binding(1).dst_binding(1)]),
                Template => device.update_descriptor_set_with_template(set, self.template, self.images.as_ptr().cast()),
                WriteRunningOn => device.update_descriptor_sets(&[write(set, 0, &self.images)], &[]),
                UpdateAfterBind => device.update_descriptor_sets(&self.writes(set)[..1], &[]),
                Array => device.update_descriptor_sets(
                    &[write(set, 0, &[first]), write(set, 1, &[first, first, first, second])],
                    &[],
                ),
                _ => device.update_descriptor_sets(&self.writes(set), &[]),
            }
            set
        }
    }

    fn create_template(&self, gpu: &Gpu) -> vk::DescriptorUpdateTemplate {
        let stride = size_of::<vk::DescriptorImageInfo>();
        let entry =
            vk::DescriptorUpdateTemplateEntry::default().descriptor_type(Type::SAMPLED_IMAGE).descriptor_count(1);
        let entries = [entry.stride(stride), entry.stride(stride).dst_binding(1).offset(stride)];
        let mut info = vk::DescriptorUpdateTemplateCreateInfo::default()
            .descriptor_update_entries(&entries)
            .descriptor_set_layout(self.set_layout)
            .pipeline_bind_point(self.point)
            .pipeline_layout(self.layout);
        if self.route == PushTemplate {
            info.template_type = vk::DescriptorUpdateTemplateType::PUSH_DESCRIPTORS_KHR;
        }
        let created = unsafe { gpu.device.create_descriptor_update_template(&info, None) };
        gpu.own(created, ash::Device::destroy_descriptor_update_template)
    }

    fn fill_buffer(&self, gpu: &Gpu) -> vk::DeviceAddress {
        let (instance, device) = (&gpu.instance.raw, &gpu.device);
        let buffers = ext::descriptor_buffer::Device::new(instance, device);
        unsafe {
            let mut sizes = vk::PhysicalDeviceDescriptorBufferPropertiesEXT::default();
            instance.get_physical_device_properties2(
                gpu.physical,
                &mut vk::PhysicalDeviceProperties2::default().push_next(&mut sizes),
            );
            let size = buffers.get_descriptor_set_layout_size(self.set_layout);
            let info = vk::BufferCreateInfo::default().size(size).usage(BUFFER_USAGE);
            let buffer = gpu.own(device.create_buffer(&info, None), ash::Device::destroy_buffer);
            let mut flags = vk::MemoryAllocateFlagsInfo::default().flags(vk::MemoryAllocateFlags::DEVICE_ADDRESS);
            let needed = device.get_buffer_memory_requirements(buffer).size;
            // lavapipe's first memory type serves for everything.
            let info = vk::MemoryAllocateInfo::default().allocation_size(needed).push_next(&mut flags);
            let memory = gpu.own(device.allocate_memory(&info, None), ash::Device::free_memory);
            device.bind_buffer_memory(buffer, memory, 0).unwrap();
            let mapped = device.map_memory(memory, 0, size, vk::MemoryMapFlags::empty()).unwrap();
            let bytes = std::slice::from_raw_parts_mut(mapped.cast::<u8>(), size as usize);
            for (binding, image) in (0..).zip(&self.images) {
                let offset = buffers.get_descriptor_set_layout_binding_offset(self.set_layout, binding) as usize;
                let data = vk::DescriptorDataEXT { p_sampled_image: image };
                let info = vk::DescriptorGetInfoEXT::default().ty(Type::SAMPLED_IMAGE).data(data);
                buffers.get_descriptor(&info, &mut bytes[offset..][..sizes.sampled_image_descriptor_size]);
            }
            let info = vk::BufferDeviceAddressInfo::default().buffer(buffer);
            khr::buffer_device_address::Device::new(instance, device).get_buffer_device_address(&info)
        }
    }
}

fn write(set: vk::DescriptorSet, binding: u32, images: &[vk::DescriptorImageInfo]) -> vk::WriteDescriptorSet<'_> {
    vk::WriteDescriptorSet::default()
        .dst_set(set)
        .dst_binding(binding)
        .descriptor_type(Type::SAMPLED_IMAGE)
        .image_info(images)
}

fn binding_type(route: DescriptorRoute) -> Type {
    if route == Mutable { Type::MUTABLE_EXT } else { Type::SAMPLED_IMAGE }
}

fn set_layout(gpu: &Gpu, route: DescriptorRoute) -> vk::DescriptorSetLayout {
    let binding = vk::DescriptorSetLayoutBinding::default()
        .descriptor_type(binding_type(route))
        .stage_flags(vk::ShaderStageFlags::FRAGMENT | vk::ShaderStageFlags::COMPUTE);
    let bindings =
        [binding.descriptor_count(1), binding.binding(1).descriptor_count(if route == Array { 4 } else { 1 })];
    let types = [Type::SAMPLED_IMAGE, Type::STORAGE_IMAGE];
    let lists = [vk::MutableDescriptorTypeListEXT::default().descriptor_types(&types); 2];
    let mut mutable = vk::MutableDescriptorTypeCreateInfoEXT::default().mutable_descriptor_type_lists(&lists);
    let flags = [vk::DescriptorBindingFlags::UPDATE_AFTER_BIND; 2];
    let mut after_bind = vk::DescriptorSetLayoutBindingFlagsCreateInfo::default().binding_flags(&flags);
    let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
    let info = match route {
        Push | PushRunningOn | PushTemplate => info.flags(LayoutFlags::PUSH_DESCRIPTOR_KHR),
        UpdateAfterBind => info.flags(LayoutFlags::UPDATE_AFTER_BIND_POOL).push_next(&mut after_bind),
        Mutable => info.push_next(&mut mutable),
        Buffer => info.flags(LayoutFlags::DESCRIPTOR_BUFFER_EXT),
        _ => info,
    };
    gpu.own(unsafe { gpu.device.create_descriptor_set_layout(&info, None) }, ash::Device::destroy_descriptor_set_layout)
}
