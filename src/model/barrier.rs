//! One barrier for both synchronization APIs.

use ash::vk::{self, AccessFlags2 as Access, PipelineStageFlags2 as Stages};

use super::{BufferRange, Subresources, stages};

/// What a barrier or a subpass dependency orders.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Masks {
    pub src_stages: Stages,
    pub dst_stages: Stages,
    pub src_access: Access,
    pub dst_access: Access,
}

impl Masks {
    /// `TOP_OF_PIPE` as a source waits for nothing.
    pub fn awaited(&self) -> Stages {
        self.src_stages & !Stages::TOP_OF_PIPE
    }

    /// `BOTTOM_OF_PIPE` as a destination holds back nothing.
    pub fn blocked(&self) -> Stages {
        self.dst_stages & !Stages::BOTTOM_OF_PIPE
    }

    /// Whether it waits for all graphics work, and holds all later graphics work back.
    pub fn drains(&self) -> bool {
        let all = Stages::ALL_GRAPHICS | Stages::ALL_COMMANDS;
        self.src_stages.intersects(all | Stages::BOTTOM_OF_PIPE)
            && self.dst_stages.intersects(all | Stages::TOP_OF_PIPE)
    }

    /// Vertex work waits for fragment work.
    pub fn points_backward(&self) -> bool {
        let late = stages::FRAMEBUFFER | Stages::BOTTOM_OF_PIPE | Stages::ALL_GRAPHICS | Stages::ALL_COMMANDS;
        self.src_stages.intersects(late) && stages::blocked_by(self.dst_stages).intersects(stages::GEOMETRY)
    }

    /// Each stage mask's name, with the stages in it that lie outside framebuffer space, if any do.
    pub fn outside_framebuffer(&self) -> impl Iterator<Item = (&'static str, Stages)> {
        [("srcStageMask", self.awaited()), ("dstStageMask", self.blocked())]
            .into_iter()
            .map(|(field, mask)| (field, mask & !stages::FRAMEBUFFER))
            .filter(|(_, outside)| !outside.is_empty())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Barrier<'a> {
    pub flags: vk::DependencyFlags,
    pub parts: &'a [BarrierPart],
}

/// One element of a barrier's arrays.
#[derive(Clone, Copy, Debug)]
pub struct BarrierPart {
    pub masks: Masks,
    pub scope: BarrierScope,
    /// The index of this barrier in its array.
    pub index: u32,
    /// The stage masks were given once for the whole command.
    pub shares_stages: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum BarrierScope {
    /// Stage masks with no memory barrier.
    Execution,
    Memory,
    Buffer(BufferRange),
    Image {
        image: vk::Image,
        range: Subresources,
        old: vk::ImageLayout,
        new: vk::ImageLayout,
        ownership: Ownership,
    },
}

/// What a barrier does to the queue family that owns a resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ownership {
    Kept,
    /// It is the release or the acquire of a transfer between two of the device's queue families.
    Transferred {
        from: u32,
        to: u32,
    },
    LeavesVulkan,
}

impl Ownership {
    pub fn of(from: u32, to: u32) -> Self {
        let is_external = |family| matches!(family, vk::QUEUE_FAMILY_EXTERNAL | vk::QUEUE_FAMILY_FOREIGN_EXT);
        if is_external(to) {
            Self::LeavesVulkan
        } else if from == to || is_external(from) || [from, to].contains(&vk::QUEUE_FAMILY_IGNORED) {
            Self::Kept
        } else {
            Self::Transferred { from, to }
        }
    }
}

impl BarrierPart {
    pub fn shared_stages(&self) -> Option<(Stages, Stages)> {
        self.shares_stages.then_some((self.masks.src_stages, self.masks.dst_stages))
    }

    /// The path to one of its members, as the application wrote it.
    pub fn field(&self, member: &str) -> String {
        let array = match self.scope {
            _ if self.shares_stages && member.ends_with("StageMask") => return member.to_owned(),
            BarrierScope::Execution => return member.to_owned(),
            BarrierScope::Memory => "pMemoryBarriers",
            BarrierScope::Buffer(_) => "pBufferMemoryBarriers",
            BarrierScope::Image { .. } => "pImageMemoryBarriers",
        };
        format!("{array}[{}].{member}", self.index)
    }
}
