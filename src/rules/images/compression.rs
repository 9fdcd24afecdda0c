//! What costs an image its compression on each target, and whether the application needs it.

use crate::gpu::{Gpu, Obstacle};
use crate::model::ImageInfo;
use crate::rules::prelude::*;
use crate::track::{Evidence, Uses};

/// The names of the fields that an image was created with.
pub struct Fields {
    pub usage: &'static str,
    pub mutable_flag: &'static str,
}

pub const IMAGE: Fields = Fields { usage: "usage", mutable_flag: "VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT" };
pub const SWAPCHAIN: Fields =
    Fields { usage: "imageUsage", mutable_flag: "VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR" };

pub struct Compression<'a> {
    pub info: &'a ImageInfo,
    pub evidence: &'a Evidence,
    pub fields: &'a Fields,
}

impl Compression<'_> {
    /// What prevents compression on `gpu`. There is nothing if the image would not be compressed anyway.
    pub fn obstacles(&self, gpu: &Gpu) -> impl Iterator<Item = Obstacle> {
        let stored_to = self.evidence.uses.contains(Uses::STORAGE);
        Obstacle::all_of(self.info).filter(move |&obstacle| {
            gpu.could_compress(self.info) && gpu.loses_compression(obstacle, self.info, stored_to)
        })
    }

    pub fn costs(&self, obstacle: Obstacle, gpu: &Gpu) -> bool {
        self.obstacles(gpu).any(|found| found == obstacle)
    }

    /// Whether the application relies on the flag or usage, or may do so in a way that tilelint cannot see.
    pub fn needs(&self, obstacle: Obstacle, gpu: &Gpu) -> bool {
        let uses = self.evidence.uses;
        let seen = |seen| uses.intersects(seen | Uses::UNKNOWN);
        match obstacle {
            Obstacle::MutableFormat => self.has_other_views() && !gpu.keeps_compression_with_list(&self.formats()),
            Obstacle::LinearTiling => seen(Uses::HOST_ACCESS | Uses::ALIASED),
            Obstacle::Storage => seen(Uses::STORAGE) || uses.contains(Uses::HIDDEN | Uses::STORAGE_DESCRIPTOR),
            Obstacle::HostTransfer => seen(Uses::HOST_COPY | Uses::HOST_TRANSITION),
            Obstacle::Alias => seen(Uses::ALIASED),
            Obstacle::ShadingRate => seen(Uses::SHADING_RATE),
            Obstacle::DensityMap => seen(Uses::DENSITY_MAP),
            // A sparse image has no other way to get memory.
            Obstacle::Sparse => true,
            Obstacle::SwitchedOff => false,
        }
    }

    /// Whether removing the flags and usages that are not needed is certain to bring compression back.
    pub fn is_recoverable(&self, gpu: &Gpu) -> bool {
        !gpu.compresses_only_in_part() && !self.obstacles(gpu).any(|obstacle| self.needs(obstacle, gpu))
    }

    pub fn has_other_views(&self) -> bool {
        self.formats().len() > 1
    }

    /// The image's own format and the formats of its views.
    pub fn formats(&self) -> Vec<vk::Format> {
        let others = self.evidence.view_formats.iter().copied().filter(|&format| format != self.info.format);
        [self.info.format].into_iter().chain(others).collect()
    }

    /// When to print the finding. A storage descriptor that no shader has used yet may be used at any time, so then
    /// the finding waits until the end.
    pub fn timing(&self) -> Timing {
        let uses = self.evidence.uses;
        if uses.contains(Uses::STORAGE_DESCRIPTOR) && !uses.contains(Uses::STORAGE) {
            Timing::AtEnd
        } else {
            Timing::Settled
        }
    }

    /// One finding for all the obstacles that `include` accepts. The caller says which object `$image` is.
    pub fn verdict(&self, targets: Targets, include: impl Fn(Obstacle) -> bool) -> Verdict {
        let mut obstacles = Vec::new();
        for obstacle in Obstacle::all_of(self.info).filter(|&obstacle| include(obstacle)) {
            let on = targets.filter(|gpu| self.costs(obstacle, gpu));
            if !on.is_empty() {
                obstacles.push((obstacle, on));
            }
        }
        if obstacles.is_empty() {
            return no_finding(self.why_nothing_is_lost(targets));
        }
        let affected = obstacles.iter().fold(Targets::NONE, |all, (_, on)| all | *on);
        let is_waste = affected.iter().any(|gpu| self.is_recoverable(gpu));

        let (mut reasons, mut fixes, mut variant) = (Vec::new(), Vec::new(), String::new());
        for (obstacle, on) in obstacles {
            let is_needed = on.iter().all(|gpu| self.needs(obstacle, gpu));
            let (cause, unused, fix) = self.wording(obstacle);
            let only = if on == affected { String::new() } else { format!(" (on {on})") };
            reasons.push(format!("{cause}{only}{}", if is_needed { ", which it needs" } else { unused }));
            fixes.push(if is_needed { alternative(obstacle).to_owned() } else { fix });
            variant += &format!("{obstacle:?} {is_needed} ");
        }
        let message =
            format!("$image loses compression on {affected} because of {}.", reasons.join("; and because of "));
        let level = if is_waste { Level::Warning } else { Level::Advice };
        Ok(Finding::new(level, affected, message).fix(text::clauses(fixes)).variant(variant).said(self.timing()))
    }

    /// The reason to give when no flag or usage costs the image its compression.
    pub fn why_nothing_is_lost(&self, targets: Targets) -> &'static str {
        if targets.iter().any(|gpu| gpu.could_compress(self.info)) {
            "the targets that can compress it still do so with the flags and usage that this rule checks"
        } else {
            "none of the targets would compress such an image anyway"
        }
    }

    /// The field at fault, the evidence that it is not needed, and the fix for that case.
    fn wording(&self, obstacle: Obstacle) -> (String, &'static str, String) {
        let bit = |bit: &str, field: &str, unused| {
            (format!("{bit} in {field}"), unused, format!("take {bit} out of {field}"))
        };
        let usage = |name: &str, unused| bit(&format!("VK_IMAGE_USAGE_{name}"), self.fields.usage, unused);
        match obstacle {
            Obstacle::MutableFormat if self.has_other_views() => {
                let (cause, ..) = bit(self.fields.mutable_flag, "flags", "");
                (cause, ", with no format list that keeps it", self.list_fix())
            }
            Obstacle::MutableFormat => bit(self.fields.mutable_flag, "flags", ", though no view has another format"),
            Obstacle::LinearTiling => (
                "VK_IMAGE_TILING_LINEAR in tiling".into(),
                ", though the host never maps it",
                "set tiling to VK_IMAGE_TILING_OPTIMAL".into(),
            ),
            Obstacle::Storage => usage("STORAGE_BIT", ", though no shader uses it as a storage image"),
            Obstacle::HostTransfer => usage("HOST_TRANSFER_BIT", ", though the host never copies to or from it"),
            Obstacle::Alias => bit("VK_IMAGE_CREATE_ALIAS_BIT", "flags", ", though no other image shares its contents"),
            Obstacle::Sparse => bit("VK_IMAGE_CREATE_SPARSE_BINDING_BIT", "flags", ""),
            Obstacle::ShadingRate => {
                usage("FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR", ", though no pass takes its shading rate from it")
            }
            Obstacle::DensityMap => usage("FRAGMENT_DENSITY_MAP_BIT_EXT", ", though no pass has it as its density map"),
            Obstacle::SwitchedOff => (
                "VK_IMAGE_COMPRESSION_DISABLED_EXT in VkImageCompressionControlEXT::flags".into(),
                "",
                "use VK_IMAGE_COMPRESSION_DEFAULT_EXT, which is lossless".into(),
            ),
        }
    }

    pub fn list_fix(&self) -> String {
        let formats = self.formats().into_iter().map(|format| format!("VK_FORMAT_{format:?}"));
        format!("chain a VkImageFormatListCreateInfo whose pViewFormats are just {}", text::list(formats))
    }
}

/// The fix to suggest when the application needs the flag or usage.
pub fn alternative(obstacle: Obstacle) -> &'static str {
    match obstacle {
        Obstacle::MutableFormat => "if you can, convert in the shader and keep to one format, then drop the flag",
        Obstacle::LinearTiling | Obstacle::HostTransfer => {
            "if the host needs it only now and then, render to an optimal image and copy through a buffer"
        }
        Obstacle::Storage => "if you can, write it from a fragment shader, sample it, and drop the storage usage",
        Obstacle::Alias => "if the images only share memory and not contents, drop the flag",
        Obstacle::Sparse => "if it is always resident, bind its memory the ordinary way",
        Obstacle::ShadingRate | Obstacle::DensityMap | Obstacle::SwitchedOff => {
            "keep such an image small, and use it for nothing else"
        }
    }
}
