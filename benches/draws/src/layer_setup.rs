//! The layer setups that are compared. Each runs as a child process on radv, with no GPU behind it.

use std::error::Error;
use std::ffi::CStr;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use serde_json::json;
use tempfile::TempDir;
use tilelint_core::report::format::Report;

use crate::worker::{Usage, Worker};
use crate::workload::Workload;

/// The file for the driver's and the layers' output, which is shown only if the run fails.
const LOG: &str = "stderr";
const REPORT: &str = "report.json";

const KHRONOS_SETTINGS: &str = "\
khronos_validation.enables = VK_VALIDATION_FEATURE_ENABLE_BEST_PRACTICES_EXT,VALIDATION_CHECK_ENABLE_VENDOR_SPECIFIC_ARM
khronos_validation.disables = VK_VALIDATION_FEATURE_DISABLE_THREAD_SAFETY_EXT,\
VK_VALIDATION_FEATURE_DISABLE_API_PARAMETERS_EXT,VK_VALIDATION_FEATURE_DISABLE_OBJECT_LIFETIMES_EXT,\
VK_VALIDATION_FEATURE_DISABLE_CORE_CHECKS_EXT,VK_VALIDATION_FEATURE_DISABLE_UNIQUE_HANDLES_EXT
khronos_validation.report_flags = error
";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LayerSetup {
    NoLayer,
    Tilelint,
    /// tilelint with `disable=all`.
    Idle,
    Khronos,
}

impl LayerSetup {
    pub const ALL: [Self; 4] = [Self::NoLayer, Self::Tilelint, Self::Idle, Self::Khronos];

    pub fn name(self) -> &'static str {
        match self {
            Self::NoLayer => "no layer",
            Self::Tilelint => "tilelint",
            Self::Idle => "tilelint with no rule",
            Self::Khronos => "Khronos best practices",
        }
    }

    /// The layer is named at instance creation, so that a missing layer fails the run rather than looking free.
    pub fn layer(self) -> Option<&'static CStr> {
        match self {
            Self::NoLayer => None,
            Self::Tilelint | Self::Idle => Some(c"VK_LAYER_TILELINT_advisor"),
            Self::Khronos => Some(c"VK_LAYER_KHRONOS_validation"),
        }
    }

    pub fn start(self, workload: Workload) -> Result<Running, Box<dyn Error>> {
        let folder = tempfile::tempdir()?;
        let (program, report) = (env::current_exe()?, folder.path().join(REPORT));
        let mut child = Command::new(&program);
        for (name, _) in env::vars_os() {
            if ["TILELINT", "VK_"].iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
                child.env_remove(name);
            }
        }
        child
            .args(["--measure", self.name(), &json!(workload).to_string()])
            .current_dir(&folder)
            .stderr(fs::File::create(folder.path().join(LOG))?)
            .env("XDG_DATA_HOME", folder.path())
            .env("VK_LOADER_DRIVERS_SELECT", "radeon*")
            .env("MESA_SHADER_CACHE_DISABLE", "true")
            .env("RADV_DEBUG", "nocache")
            .env("NODEVICE_SELECT", "1")
            .env("LD_PRELOAD", "libamdgpu_noop_drm_shim.so")
            .env("AMDGPU_GPU_ID", "navi10");
        match self {
            Self::NoLayer => {}
            Self::Tilelint | Self::Idle => {
                write_manifest(folder.path(), &program.with_file_name("libVkLayer_tilelint.so"))?;
                child.env("VK_LAYER_PATH", folder.path()).env("TILELINT_REPORT", &report);
                child.envs((self == Self::Idle).then_some(("TILELINT_DISABLE", "all")));
            }
            Self::Khronos => fs::write(folder.path().join("vk_layer_settings.txt"), KHRONOS_SETTINGS)?,
        }

        let worker = Worker::start(&mut child).map_err(|cause| self.failed(cause, &folder))?;
        Ok(Running { setup: self, worker, folder, draws: workload.draws, frames: 0 })
    }

    fn failed(self, cause: Box<dyn Error>, folder: &TempDir) -> String {
        let said = fs::read_to_string(folder.path().join(LOG)).unwrap_or_default();
        format!("the run with {} failed: {cause}\n{said}", self.name())
    }
}

pub struct Running {
    setup: LayerSetup,
    worker: Worker,
    folder: TempDir,
    draws: u32,
    frames: u32,
}

impl Running {
    pub fn render(&mut self, frames: u32) -> Result<Usage, Box<dyn Error>> {
        self.frames += frames;
        Ok(self.worker.render(frames).map_err(|cause| self.setup.failed(cause, &self.folder))?)
    }

    /// Returns the usage, with the time given per draw. Teardown is not timed.
    pub fn finish(mut self) -> Result<Usage, Box<dyn Error>> {
        let usage = self.worker.render(0);
        let usage = usage.and_then(|usage| self.worker.finish().map(|()| usage));
        let usage = usage.map_err(|cause| self.setup.failed(cause, &self.folder))?;
        if self.setup == LayerSetup::Tilelint {
            let report: Report = serde_json::from_slice(&fs::read(self.folder.path().join(REPORT))?)?;
            if report.failure.is_some() || report.dropped.is_some() || report.frames < self.frames.into() {
                return Err("tilelint did not follow the whole run, so its time means nothing".into());
            }
        }
        Ok(Usage { nanoseconds: usage.nanoseconds / f64::from(self.frames) / f64::from(self.draws), ..usage })
    }
}

fn write_manifest(folder: &Path, library: &Path) -> std::io::Result<()> {
    let layer = json!({
        "name": tilelint_core::LAYER_NAME,
        "type": "GLOBAL",
        "library_path": library,
        "api_version": "1.4.305",
        "implementation_version": "1",
        "description": "Under measurement",
    });
    fs::write(folder.join("layer.json"), json!({"file_format_version": "1.2.0", "layer": layer}).to_string())
}
