//! What the Vulkan registry held when tilelint was made. `scripts/generate` derives `registry.txt` from `vk.xml`.

use std::sync::LazyLock;

use ash::vk::StructureType;

const FACTS: &str = include_str!("registry.txt");

/// The core or an extension.
pub struct Entry(&'static str);

impl Entry {
    pub fn name(&self) -> &'static str {
        self.0.split(' ').next().unwrap_or_default()
    }

    /// Its commands and chained structs that can change what becomes of an image.
    pub fn watched(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.0.split(' ').skip(1).filter(|word| word.starts_with(['v', 'V']))
    }

    fn structure_types(&self) -> impl Iterator<Item = i32> + use<> {
        self.0.split(' ').filter_map(|word| word.parse().ok())
    }
}

pub fn entries() -> impl Iterator<Item = Entry> {
    FACTS.lines().filter(|line| !line.starts_with('#')).map(Entry)
}

pub fn has_extension(name: &str) -> bool {
    entries().any(|entry| entry.name() == name)
}

/// Only the first call allocates.
pub fn has_structure(structure_type: StructureType) -> bool {
    static SORTED: LazyLock<Vec<i32>> = LazyLock::new(|| {
        let mut types: Vec<_> = entries().flat_map(|entry| entry.structure_types()).collect();
        types.sort_unstable();
        types
    });
    SORTED.binary_search(&structure_type.as_raw()).is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_has_what_is_newer_than_ash_and_nothing_made_up() {
        assert!(has_extension("VK_KHR_swapchain") && has_extension("VK_KHR_maintenance10"));
        assert!(!has_extension("VK_KHR_swap") && !has_extension("VK_EXT_future"));
        let custom_resolve = StructureType::from_raw(1_000_628_002);
        assert!(
            [StructureType::APPLICATION_INFO, StructureType::RENDERING_INFO, custom_resolve].map(has_structure)
                == [true; 3]
        );
        assert!(!has_structure(StructureType::from_raw(1_000_628_999)));
    }
}
