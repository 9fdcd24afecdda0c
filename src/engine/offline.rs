//! Judges shaders that are in files, with no application.

use std::sync::Arc;

use super::not_judged;
use super::rule_runner::RuleRunner;
use crate::findings::TraceLine;
use crate::gpu::{Choice, Targets};
use crate::report::format::{Report, SourceFrame};
use crate::settings::Settings;
use crate::shader::{self, Line, Traits};
use crate::track::{Event, EventContext, Frames, Observer, RunModes, ShaderUse, Subject, SubjectKind};

/// The report on one file, and what the `trace` setting has to say about it. An error goes on from the file's name.
pub fn judge_shader_file(
    settings: &Arc<Settings>,
    name: &str,
    bytes: &[u8],
) -> Result<(Report, Vec<TraceLine>), String> {
    let Choice { targets, notes } =
        settings.target.clone().unwrap_or(Choice { targets: Targets::fallback(), notes: Vec::new() });
    let (mut runner, frames) = (RuleRunner::new(Arc::clone(settings), targets, &[], None), Frames::new(1..=1, false));
    let entry_points = shader::read_file(bytes)?;
    let mut blind_spots = Vec::new();
    for (entry_point, facts) in &entry_points {
        if facts.traits.contains(Traits::UNKNOWN) {
            if !facts.profile.arithmetic.is_too_long {
                return Err("cannot be followed: its calls recurse, or its control flow nests too deeply".into());
            }
            blind_spots.push(format!("{name} is too long to follow, so only its length was judged."));
        }
        let entry_point = if entry_points.len() > 1 { entry_point.clone() } else { String::new() };
        let subject = Subject::new(0, SubjectKind::File { entry_point });
        subject.set_name(name);
        let shader = ShaderUse {
            subject: &subject,
            profile: &facts.profile,
            producer: None,
            ran: RunModes::empty(),
            vertex_buffers: 0,
        };
        runner.observe(Event::Shader(&shader), EventContext { frames: &frames, frame: 0, labels: None, counts: true });
    }
    let groups = runner.store.snapshot().groups();
    let findings = groups.values().map(|group| {
        let mut finding = group.to_report();
        let in_source = group.finding.line.iter().map(|Line { file, number }| (file.as_str(), Some(*number)));
        let frame = |(file, line): (&str, _)| SourceFrame { file: Some(file.into()), line, ..SourceFrame::default() };
        finding.source = in_source.chain([(name, None)]).map(frame).collect();
        finding
    });
    let mut report = Report {
        targets: targets.names(),
        findings: findings.collect(),
        blind_spots,
        notes,
        shader_files: 1,
        finished: true,
        ..super::empty_report()
    };
    not_judged::add_settings(&mut report, settings);
    Ok((report, runner.finish_trace()))
}
