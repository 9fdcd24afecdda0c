//! The buffers that the shaders of one pipeline access together.

use ash::vk::PipelineStageFlags2 as Stages;

use super::stages;
use crate::shader::Facts;

/// In which stages shaders access something, and whether they may write it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ShaderAccess {
    pub stages: Stages,
    pub may_write: bool,
}

impl ShaderAccess {
    pub fn and(self, other: Self) -> Self {
        Self { stages: self.stages | other.stages, may_write: self.may_write | other.may_write }
    }

    pub fn is_empty(self) -> bool {
        self.stages.is_empty()
    }
}

#[derive(Debug, Default)]
pub struct ProgramBuffers {
    /// The uniform and storage buffers by set and binding, sorted and each once.
    bindings: Vec<((u32, u32), ShaderAccess)>,
    /// One bit for each set number that holds one of those.
    pub sets: u32,
    /// All of those bindings together.
    pub bound: ShaderAccess,
    pub unbound: ShaderAccess,
    pub by_address: ShaderAccess,
    pub texel_buffers: ShaderAccess,
}

impl ProgramBuffers {
    pub fn of<'a>(shaders: impl Iterator<Item = &'a Facts>) -> Self {
        let mut all = Self::default();
        for Facts { stage, buffers, has_side_effects, .. } in shaders {
            let stages = stages::of_shaders(*stage);
            for used in &buffers.bindings {
                let (location, access) = ((used.set, used.binding), ShaderAccess { stages, may_write: used.may_write });
                all.bindings.push((location, access));
                all.sets |= 1u32.unbounded_shl(used.set);
                all.bound = all.bound.and(access);
            }
            for (is_used, access) in [
                (buffers.has_unbound, &mut all.unbound),
                (buffers.has_addresses, &mut all.by_address),
                (buffers.has_texel_buffers, &mut all.texel_buffers),
            ] {
                if is_used {
                    *access = access.and(ShaderAccess { stages, may_write: *has_side_effects });
                }
            }
        }
        all.bindings.sort_unstable_by_key(|&(location, _)| location);
        all.bindings.dedup_by(|(location, access), (kept_location, kept)| {
            if location == kept_location {
                *kept = kept.and(*access);
            }
            location == kept_location
        });
        all
    }

    pub fn written_bindings(&self, set: u32) -> impl Iterator<Item = u32> {
        let written = self.bindings.iter().filter(move |((own, _), access)| *own == set && access.may_write);
        written.map(|&((_, binding), _)| binding)
    }

    pub fn access(&self, set: u32, binding: u32) -> Option<ShaderAccess> {
        Some(self.bindings[self.bindings.binary_search_by_key(&(set, binding), |&(location, _)| location).ok()?].1)
    }
}
