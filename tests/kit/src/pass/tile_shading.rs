//! The parts of `VK_QCOM_tile_shading` that scenes use. It is newer than `ash`'s headers.

use ash::vk;

use crate::Commands;

const FEATURES: i32 = 1_000_309_000;
const RENDER_PASS_CREATE_INFO: i32 = 1_000_309_002;
const PER_TILE_BEGIN_INFO: i32 = 1_000_309_003;
const PER_TILE_END_INFO: i32 = 1_000_309_004;

fn header(structure_type: i32) -> vk::BaseOutStructure<'static> {
    vk::BaseOutStructure { s_type: vk::StructureType::from_raw(structure_type), ..Default::default() }
}

#[repr(C)]
pub(crate) struct Features {
    header: vk::BaseOutStructure<'static>,
    enabled: [vk::Bool32; 14],
}

unsafe impl vk::ExtendsDeviceCreateInfo for Features {}

impl Features {
    pub fn per_tile_draws() -> Self {
        const TILE_SHADING: usize = 0;
        const PER_TILE_DRAW: usize = 7;
        let enabled = std::array::from_fn(|index| matches!(index, TILE_SHADING | PER_TILE_DRAW).into());
        Self { header: header(FEATURES), enabled }
    }
}

#[repr(C)]
pub(super) struct PassInfo {
    header: vk::BaseOutStructure<'static>,
    flags: vk::Flags,
    apron: vk::Extent2D,
}

unsafe impl vk::ExtendsRenderPassCreateInfo for PassInfo {}
unsafe impl vk::ExtendsRenderPassCreateInfo2 for PassInfo {}
unsafe impl vk::ExtendsRenderingInfo for PassInfo {}

impl PassInfo {
    pub fn per_tile_execution() -> Self {
        const ENABLE: vk::Flags = 1;
        const PER_TILE_EXECUTION: vk::Flags = 2;
        Self { header: header(RENDER_PASS_CREATE_INFO), flags: ENABLE | PER_TILE_EXECUTION, apron: Default::default() }
    }
}

impl Commands<'_> {
    /// Records a per-tile block, within a pass that has `tile_shading` set.
    pub fn per_tile(&self, record: impl FnOnce()) {
        self.with_info(c"vkCmdBeginPerTileExecutionQCOM", &header(PER_TILE_BEGIN_INFO));
        record();
        self.with_info(c"vkCmdEndPerTileExecutionQCOM", &header(PER_TILE_END_INFO));
    }
}
