//! Every route by which a shader can be built, and by which it can be given an image.
//!
//! A [`Reader`] has two bindings of sampled images, and a shader that reads one of them.

mod descriptors;
mod ignored;
pub(crate) mod pipelines;

use std::ffi::CStr;

use ash::{ext, khr, vk};
pub use descriptors::DescriptorRoute;
pub use pipelines::ShaderRoute;

use crate::{Commands, Config, Gpu, Image, Pass};

pub struct Reader {
    descriptors: descriptors::Descriptors,
    shaders: pipelines::Shaders,
}

impl Gpu {
    /// One more device, with `more` extensions and the features that routes need of its extensions.
    pub fn with_routes(&self, more: &[&'static CStr]) -> Self {
        let device_extensions = [&self.config.device_extensions, more].concat();
        let has = |name: &CStr| device_extensions.contains(&name);
        let mut indexing = vk::PhysicalDeviceDescriptorIndexingFeatures::default()
            .descriptor_binding_sampled_image_update_after_bind(true);
        let mut mutable = vk::PhysicalDeviceMutableDescriptorTypeFeaturesEXT::default().mutable_descriptor_type(true);
        let mut buffers = vk::PhysicalDeviceDescriptorBufferFeaturesEXT::default().descriptor_buffer(true);
        let mut addresses = vk::PhysicalDeviceBufferDeviceAddressFeatures::default().buffer_device_address(true);
        let mut libraries =
            vk::PhysicalDeviceGraphicsPipelineLibraryFeaturesEXT::default().graphics_pipeline_library(true);
        let mut objects = vk::PhysicalDeviceShaderObjectFeaturesEXT::default().shader_object(true);
        let mut writes = vk::PhysicalDeviceColorWriteEnableFeaturesEXT::default().color_write_enable(true);
        let mut dynamic = vk::PhysicalDeviceExtendedDynamicState3FeaturesEXT::default()
            .extended_dynamic_state3_color_blend_enable(true)
            .extended_dynamic_state3_color_blend_equation(true)
            .extended_dynamic_state3_color_blend_advanced(false)
            .extended_dynamic_state3_color_write_mask(true);
        let features: [(&CStr, &mut dyn vk::ExtendsDeviceCreateInfo); 8] = [
            (ext::descriptor_indexing::NAME, &mut indexing),
            (ext::mutable_descriptor_type::NAME, &mut mutable),
            (ext::descriptor_buffer::NAME, &mut buffers),
            (khr::buffer_device_address::NAME, &mut addresses),
            (ext::graphics_pipeline_library::NAME, &mut libraries),
            (ext::shader_object::NAME, &mut objects),
            (ext::color_write_enable::NAME, &mut writes),
            (ext::extended_dynamic_state3::NAME, &mut dynamic),
        ];
        let mut chain: Vec<_> =
            features.into_iter().filter(|(name, _)| has(name)).map(|(_, features)| features).collect();
        // From 1.2 on, the kit's own feature struct rules out that of descriptor indexing.
        let api_version =
            if has(ext::descriptor_indexing::NAME) { vk::API_VERSION_1_1 } else { self.config.api_version };
        Self::on(self.instance.clone(), Config { api_version, device_extensions, ..self.config.clone() }, &mut chain)
    }

    /// `images` go to bindings 0 and 1. Unless `shader` is for compute, it is a fragment shader for `pass`.
    pub fn reader(
        &self,
        routes: (DescriptorRoute, ShaderRoute),
        pass: &Pass,
        shader: &[u8],
        images: [Image; 2],
    ) -> Reader {
        let descriptors = descriptors::Descriptors::new(self, routes.0, routes.1.bind_point(), images);
        Reader { shaders: pipelines::Shaders::new(self, routes.1, pass, shader, &descriptors), descriptors }
    }
}

impl Reader {
    /// Binds the descriptors, then the shaders, and draws or dispatches.
    pub fn read(&self, commands: &Commands) {
        self.descriptors.bind(commands);
        self.read_again(commands);
    }

    /// Draws or dispatches with the descriptors that a compatible reader has bound.
    pub fn read_again(&self, commands: &Commands) {
        self.shaders.run(commands);
    }
}
