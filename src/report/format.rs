//! The JSON report. Fields may be added; none is removed or changes meaning. `docs/report.md` describes each.

use serde::{Deserialize, Serialize};

use super::Level;

pub const FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub format: u32,
    pub tool: Tool,
    pub application: Application,
    pub targets: Vec<String>,
    pub frames: u64,
    pub findings: Vec<Finding>,
    pub blind_spots: Vec<String>,
    /// What the reader should know besides, such as a GPU that was judged as its nearest listed relative.
    #[serde(default)]
    pub notes: Vec<String>,
    /// Why analysis stopped early. A gate must fail on such a report.
    #[serde(default)]
    pub failure: Option<String>,
    /// False while the process may still add to it, and so after it was killed.
    #[serde(default)]
    pub finished: bool,
}

impl Default for Report {
    fn default() -> Self {
        Self {
            format: FORMAT,
            tool: Tool { name: "tilelint".into(), version: env!("CARGO_PKG_VERSION").into() },
            application: Application::default(),
            targets: Vec::new(),
            frames: 0,
            findings: Vec::new(),
            blind_spots: Vec::new(),
            notes: Vec::new(),
            failure: None,
            finished: false,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tool {
    pub name: String,
    pub version: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Application {
    pub name: String,
    pub engine: String,
    pub device: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub rule: String,
    pub code: String,
    pub level: Level,
    pub targets: Vec<String>,
    pub message: String,
    pub fix: String,
    pub objects: Vec<Object>,
    pub labels: Vec<String>,
    pub count: u64,
    pub object_count: u64,
    pub first_frame: u64,
    pub wasted_bytes_per_frame: Option<u64>,
    pub fingerprint: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Object {
    #[serde(rename = "type")]
    pub kind: String,
    pub handle: String,
    /// Empty if the application gave none.
    pub name: String,
}
