use ash::vk;

#[derive(Clone, Copy, Debug)]
pub struct SamplerInfo {
    pub is_filtered: bool,
    pub mipmap_mode: vk::SamplerMipmapMode,
    pub address_modes: [vk::SamplerAddressMode; 3],
    pub lod_bias: f32,
    pub min_lod: f32,
    pub max_lod: f32,
    /// 1 if it is off.
    pub anisotropy: f32,
    pub border_color: vk::BorderColor,
    pub is_unnormalized: bool,
}

impl SamplerInfo {
    pub fn is_trilinear(&self) -> bool {
        self.is_filtered && self.mipmap_mode == vk::SamplerMipmapMode::LINEAR && self.max_lod > self.min_lod
    }
}
