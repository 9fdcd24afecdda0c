//! What belongs to the process: one report for all its instances and devices, and what has been printed.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use parking_lot::Mutex;

use super::Analysis;
use super::analysis::{PATIENCE, Said};
use crate::gpu::Targets;
use crate::report::format::{Application, DriverMessage, Report};
use crate::report::{driver, file, limit, merge};
use crate::settings::Settings;
use crate::source::Unwinder;
use crate::statistics::unknown_structs;

#[derive(Default)]
pub struct Process {
    said: Arc<Said>,
    complaints: Mutex<BTreeSet<String>>,
    parts: Mutex<Parts>,
    files: Mutex<Vec<ReportFile>>,
}

#[derive(Clone, Default)]
struct Parts {
    devices: Vec<Arc<Analysis>>,
    /// The merged report of the devices that are gone.
    closed: Option<Report>,
    /// Stands in until there is a device.
    instance: Report,
    driver_messages: Vec<DriverMessage>,
    failure: Option<String>,
}

struct ReportFile {
    flags: PathBuf,
    path: PathBuf,
    saved: Option<Report>,
    has_failed: bool,
}

impl Process {
    pub fn add_instance(&self, settings: &Settings, application: Application) {
        let targets = settings.target.as_ref().map_or(Targets::fallback(), |choice| choice.targets).names();
        self.parts.lock().instance = Report { application, targets, submits: Some(0), ..super::empty_report() };
        settings.report.iter().for_each(|flags| self.add_file(flags));
    }

    fn add_file(&self, flags: &Path) {
        let mut files = self.files.lock();
        if !files.iter().any(|file| file.flags == flags) {
            let path = file::destination(flags);
            files.push(ReportFile { flags: flags.to_owned(), path, saved: None, has_failed: false });
        }
    }

    pub fn add_device(
        &self,
        settings: Arc<Settings>,
        application: Application,
        extensions: &[String],
        unwinder: &'static Unwinder,
    ) -> Arc<Analysis> {
        let analysis = Arc::new(Analysis::new(settings, application, extensions, Arc::clone(&self.said), unwinder));
        self.parts.lock().devices.push(Arc::clone(&analysis));
        analysis
    }

    /// Keeps a device's findings and lets go of its state.
    pub fn close_device(&self, analysis: &Arc<Analysis>) {
        let report = analysis.report();
        let mut parts = self.parts.lock();
        parts.devices.retain(|device| !Arc::ptr_eq(device, analysis));
        let mut closed = merge::merge(parts.closed.take().into_iter().chain([report]));
        limit::apply(&mut closed);
        parts.closed = Some(closed);
    }

    pub fn count_driver_message(&self, code: &str, text: &str) {
        let message = DriverMessage { code: code.to_owned(), message: text.to_owned(), count: 1, ..Default::default() };
        driver::count(&mut self.parts.lock().driver_messages, message);
    }

    /// Records a failure that belongs to no device.
    pub fn fail(&self, failure: String) {
        self.parts.lock().failure.get_or_insert(failure);
    }

    /// Returns whether `complaint` has not been made before.
    pub fn is_new_complaint(&self, complaint: &str) -> bool {
        self.complaints.lock().insert(complaint.to_owned())
    }

    /// Rewrites the report files that are out of date. Returns a message for each that fails for the first time.
    pub fn save(&self, finished: bool) -> Vec<String> {
        let Some(mut files) = self.files.try_lock_for(PATIENCE).filter(|files| !files.is_empty()) else {
            return Vec::new();
        };
        let report = Report { finished, ..self.report() };
        let mut errors = Vec::new();
        for file in files.iter_mut().filter(|file| file.saved.as_ref() != Some(&report)) {
            match file::write(&report, &file.path) {
                Ok(()) => file.saved = Some(report.clone()),
                Err(_) if std::mem::replace(&mut file.has_failed, true) => {}
                Err(error) => errors.push(format!("cannot write the report {}: {error}", file.path.display())),
            }
        }
        errors
    }

    pub fn report(&self) -> Report {
        let Parts { devices, closed, instance, driver_messages, failure } = self.parts.lock().clone();
        let mut reports: Vec<_> = closed.into_iter().chain(devices.iter().map(|device| device.report())).collect();
        if reports.is_empty() {
            reports.push(instance);
        }
        reports[0].driver_messages = driver_messages;
        let mut report = merge::merge(reports);
        limit::apply(&mut report);
        report.blind_spots.extend(unknown_structs::blind_spots());
        Report { failure: failure.or(report.failure), ..report }
    }
}
