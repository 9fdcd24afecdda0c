//! The JSON report. Fields may be added; none is removed or changes meaning. `docs/report.md` describes each.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::Level;

pub const FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Report {
    pub format: u32,
    pub tool: Tool,
    pub application: Application,
    pub targets: Vec<String>,
    pub frames: u64,
    /// The batches of command buffers that were judged. `None` for shader files, and from release 0.1.0.
    #[serde(default)]
    pub submits: Option<u64>,
    /// The files that `tilelint shader` judged.
    #[serde(default)]
    pub shader_files: u64,
    pub findings: Vec<Finding>,
    #[serde(default)]
    pub traffic: Traffic,
    /// The passes of the same steady frame, in order.
    #[serde(default)]
    pub passes: Vec<Pass>,
    /// What that frame does to images outside its passes, in order.
    #[serde(default)]
    pub commands: Vec<Command>,
    /// The counts of objects, by the name of their handle type.
    #[serde(default)]
    pub objects: BTreeMap<String, Count>,
    #[serde(default)]
    pub memory: Memory,
    pub blind_spots: Vec<String>,
    /// What was left out on purpose: by the user's settings, or because a rule is about longer runs than this one.
    #[serde(default)]
    pub skipped: Vec<String>,
    #[serde(default)]
    pub driver_messages: Vec<DriverMessage>,
    /// What the reader should know besides, such as a GPU that was judged as its nearest listed relative.
    #[serde(default)]
    pub notes: Vec<String>,
    /// Why analysis stopped early. A gate must fail on such a report.
    #[serde(default)]
    pub failure: Option<String>,
    /// The gravest level of the findings that there was no room for. A gate at that level must fail.
    #[serde(default)]
    pub dropped: Option<Level>,
    /// False while the process may still add to it, and so after it was killed.
    #[serde(default)]
    pub finished: bool,
}

impl Report {
    /// Whether any GPU work or shader file was there to judge.
    pub fn has_work(&self) -> bool {
        let had_submits = self.frames > 0 || !self.passes.is_empty() || !self.findings.is_empty();
        self.shader_files > 0 || self.submits.map_or(had_submits, |submits| submits > 0)
    }
}

impl Default for Report {
    fn default() -> Self {
        Self {
            format: FORMAT,
            tool: Tool { name: "tilelint".into(), version: env!("CARGO_PKG_VERSION").into(), rules: Vec::new() },
            application: Application::default(),
            targets: Vec::new(),
            frames: 0,
            submits: None,
            shader_files: 0,
            findings: Vec::new(),
            traffic: Traffic::default(),
            passes: Vec::new(),
            commands: Vec::new(),
            objects: BTreeMap::new(),
            memory: Memory::default(),
            blind_spots: Vec::new(),
            skipped: Vec::new(),
            driver_messages: Vec::new(),
            notes: Vec::new(),
            failure: None,
            dropped: None,
            finished: false,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Tool {
    pub name: String,
    pub version: String,
    /// The names of all the rules that this version has, enabled or not.
    #[serde(default = "rules_of_first_release")]
    pub rules: Vec<String>,
}

/// Release 0.1.0 did not list its rules.
fn rules_of_first_release() -> Vec<String> {
    include_str!("rules_of_first_release.txt").split_whitespace().map(String::from).collect()
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Application {
    pub name: String,
    pub engine: String,
    pub device: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Finding {
    pub rule: String,
    pub code: String,
    pub level: Level,
    pub targets: Vec<String>,
    pub message: String,
    pub fix: String,
    pub objects: Vec<Object>,
    pub labels: Vec<String>,
    /// The application's call stack, innermost first.
    #[serde(default)]
    pub source: Vec<SourceFrame>,
    pub count: u64,
    pub object_count: u64,
    pub first_frame: u64,
    pub wasted_bytes_per_frame: Option<u64>,
    /// The size of the picture that went with those bytes, so that runs at other sizes compare.
    #[serde(default)]
    pub output_pixels: Option<u64>,
    pub fingerprint: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Object {
    #[serde(rename = "type")]
    pub kind: String,
    pub handle: String,
    /// The debug name, which is empty if the application gave none.
    pub name: String,
}

/// Each part is there if it is known.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default)]
pub struct SourceFrame {
    pub function: Option<String>,
    pub file: Option<String>,
    pub line: Option<u32>,
    /// The file name of the program or library.
    pub module: Option<String>,
    /// The offset of the call from the module's start, in hexadecimal.
    pub offset: Option<String>,
}

/// `Renderer::begin (renderer.cpp:212)`, `Renderer::begin (game+0x1f2c)` or `game+0x1f2c`.
impl fmt::Display for SourceFrame {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let joined = |name: &Option<String>, mark: char, detail: Option<String>| {
            Some(name.clone()? + &detail.map_or_else(String::new, |detail| format!("{mark}{detail}")))
        };
        let place = joined(&self.file, ':', self.line.map(|line| line.to_string()))
            .or_else(|| joined(&self.module, '+', self.offset.clone()));
        match (&self.function, place) {
            (Some(function), Some(place)) => write!(f, "{function} ({place})"),
            (function, place) => f.write_str(function.as_deref().or(place.as_deref()).unwrap_or("unknown code")),
        }
    }
}

/// All of the driver's own messages with one code.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct DriverMessage {
    pub code: String,
    /// The text of the first.
    pub message: String,
    pub count: u64,
    /// The message of the costliest finding with that code.
    pub explanation: Option<String>,
    /// The fingerprints of all those.
    pub findings: Vec<String>,
}

/// The traffic of one steady frame, before compression.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Traffic {
    pub load_bytes_per_frame: u64,
    pub store_bytes_per_frame: u64,
    /// Both sides of copies and blits.
    #[serde(default)]
    pub copy_bytes_per_frame: u64,
    /// The part of the three that warnings blame, each byte once.
    pub wasted_bytes_per_frame: u64,
    /// The further part that advice could save with the same picture. This and the rest are `None` from release 0.1.0.
    #[serde(default)]
    pub trade_off_bytes_per_frame: Option<u64>,
    /// The part that the picture does not need, and that no finding blames.
    #[serde(default)]
    pub unexplained_bytes_per_frame: Option<u64>,
    /// What is left of the three without the wasted, trade-off and unexplained parts.
    #[serde(default)]
    pub least_bytes_per_frame: Option<u64>,
    /// The size of the render targets that shaders read, once for each pass or dispatch. It is no part of the above.
    #[serde(default)]
    pub shader_read_bytes_per_frame: Option<u64>,
}

impl Traffic {
    pub fn total(&self) -> u64 {
        self.load_bytes_per_frame.saturating_add(self.store_bytes_per_frame).saturating_add(self.copy_bytes_per_frame)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Pass {
    /// The render pass's name, else the innermost label, else empty.
    pub name: String,
    pub labels: Vec<String>,
    pub width: u32,
    pub height: u32,
    pub layers: u32,
    pub samples: u32,
    pub subpasses: u32,
    pub draws: u64,
    pub attachments: Vec<Attachment>,
    pub load_bytes: u64,
    pub store_bytes: u64,
    /// The number of bins for one layer, on each Adreno target where the pass fits tile memory.
    pub bins: BTreeMap<String, u64>,
    /// The images that its shaders reach through descriptors, among those that the GPU renders or writes to.
    #[serde(default)]
    pub sampled: Vec<ImageUse>,
    /// The fingerprints of the findings about it.
    #[serde(default)]
    pub findings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Attachment {
    pub name: String,
    pub handle: String,
    pub format: String,
    pub samples: u32,
    pub is_resolve_target: bool,
    /// `None` for an aspect that the format lacks.
    pub load_op: Option<String>,
    pub store_op: Option<String>,
    pub stencil_load_op: Option<String>,
    pub stencil_store_op: Option<String>,
    pub load_bytes: u64,
    pub store_bytes: u64,
    /// The part of those two that the picture does not need, and that no finding blames.
    #[serde(default)]
    pub unexplained_bytes: u64,
    /// The width and height of its image.
    #[serde(default)]
    pub size: Option<[u32; 2]>,
    /// The mip level of its view.
    #[serde(default)]
    pub level: u32,
    #[serde(default)]
    pub first_layer: u32,
    #[serde(default)]
    pub blamed: Vec<Blamed>,
    /// The fingerprints of the findings about its image.
    #[serde(default)]
    pub findings: Vec<String>,
}

/// A run of like commands between two passes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Command {
    /// `clear`, `copy`, `blit`, `resolve`, `dispatch` or `present`.
    pub kind: String,
    /// How many of the frame's passes come before it.
    pub after_passes: usize,
    pub images: Vec<ImageUse>,
    /// The fingerprints of the findings about it.
    pub findings: Vec<String>,
}

/// An image that is used other than as an attachment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct ImageUse {
    pub name: String,
    pub handle: String,
    pub format: String,
    /// Its width and height.
    pub size: Option<[u32; 2]>,
    /// A transfer's destination, or a storage image, which may be read as well.
    pub is_written: bool,
    /// Its part of the frame's traffic, which leaves out shaders and the display.
    pub bytes: u64,
    pub blamed: Vec<Blamed>,
    /// The fingerprints of the findings about the image.
    pub findings: Vec<String>,
}

/// Traffic that a fix would save. No two entries share a byte.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Blamed {
    /// `load`, `store` or `copy`.
    pub direction: String,
    pub bytes: u64,
    /// No operation asks for it, as when unmerged subpasses go through memory, so it is not among the pass's own bytes.
    pub is_implied: bool,
    /// The fingerprints of the findings that blame it.
    pub findings: Vec<String>,
}

/// A count of objects or of bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Count {
    pub live: u64,
    pub peak: u64,
}

impl Count {
    pub fn add(&mut self, amount: u64) {
        self.live = self.live.saturating_add(amount);
        self.peak = self.peak.max(self.live);
    }

    pub fn remove(&mut self, amount: u64) {
        self.live = self.live.saturating_sub(amount);
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default)]
pub struct Memory {
    pub heaps: Vec<Heap>,
    /// The bytes that are bound to images and buffers.
    pub uses: BTreeMap<String, Count>,
    /// The bytes that the driver reports, by `VkObjectType`. `None` unless it was asked to and can.
    pub driver: Option<BTreeMap<String, Count>>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default)]
pub struct Heap {
    pub size: u64,
    pub is_device_local: bool,
    pub allocations: Count,
    pub bytes: Count,
}
