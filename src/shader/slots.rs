//! The attachments of a subpass that a draw can access.

use ash::vk::ImageAspectFlags as Aspects;

bitflags::bitflags! {
    /// One bit for each index of `pColorAttachments`, one for depth and one for stencil.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Slots: u32 {
        const COLORS = (1 << 30) - 1;
        const DEPTH = 1 << 30;
        const STENCIL = 1 << 31;
    }
}

impl Slots {
    pub fn color(index: u32) -> Self {
        Self::from_bits_retain(1u32.checked_shl(index).unwrap_or(0)) & Self::COLORS
    }

    pub fn of_aspects(aspects: Aspects, color_index: u32) -> Self {
        [(Aspects::COLOR, Self::color(color_index)), (Aspects::DEPTH, Self::DEPTH), (Aspects::STENCIL, Self::STENCIL)]
            .into_iter()
            .filter_map(|(aspect, slot)| aspects.contains(aspect).then_some(slot))
            .collect()
    }

    pub fn depth_stencil(self) -> Aspects {
        let aspect = |slot, aspect| if self.contains(slot) { aspect } else { Aspects::empty() };
        aspect(Self::DEPTH, Aspects::DEPTH) | aspect(Self::STENCIL, Aspects::STENCIL)
    }
}
