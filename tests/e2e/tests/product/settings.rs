//! What each setting does, from each source.

use std::os::unix::process::CommandExt;
use std::{fs, io, ptr};

use tilelint_core::report::file;

use crate::activation::installed;
use crate::*;

#[derive(Clone, Copy, Debug)]
enum Source {
    Variable(&'static str),
    File,
    Application,
}

/// The sources of settings, with the highest precedence first.
const SOURCES: [Source; 5] = [
    Source::Variable("TILELINT"),
    Source::Variable("VK_TILELINT_ADVISOR"),
    Source::Variable("VK_ADVISOR"),
    Source::File,
    Source::Application,
];

fn set(run: Run, source: Source, name: &str, value: &str) -> Run {
    match source {
        Source::Variable(prefix) => run.env(&format!("{prefix}_{}", name.to_uppercase().replace('-', "_")), value),
        Source::Application => run.args([format!("set={name}={value}")]),
        Source::File => {
            let path = run.folder().join("vk_layer_settings.txt");
            let earlier = fs::read_to_string(&path).unwrap_or_default();
            fs::write(path, format!("{earlier}tilelint_advisor.{name} = {value}\n")).unwrap();
            run
        }
    }
}

fn from_each_source(settings: &[(&str, &str)], check: impl Fn(Outcome)) {
    for source in SOURCES {
        println!("{settings:?} from {source:?}");
        check(settings.iter().fold(app(&[]), |run, (name, value)| set(run, source, name, value)).succeed());
    }
}

#[test]
fn target_chooses_the_gpus() {
    from_each_source(&[("target", "Mali-G710 MC10,immortalis-g925")], |outcome| {
        let report = outcome.report();
        assert_eq!(report.targets, ["mali-g710", "mali-g925"]);
        assert_eq!(rules(&report), [ORDER]);
    });
}

#[test]
fn level_chooses_what_is_printed_and_leaves_the_report_whole() {
    for (level, expected) in [("advice", &FINDINGS[..]), ("error", &[])] {
        from_each_source(&[("level", level)], |outcome| {
            assert_eq!(printed(&outcome.stderr), expected);
            assert_eq!(rules(&outcome.report()), FINDINGS);
        });
    }
}

#[test]
fn disable_switches_rules_off_and_enable_wins() {
    from_each_source(&[("disable", "multipass,mutable_format"), ("enable", "VKDBGUTILWARN003")], |outcome| {
        assert_eq!(rules(&outcome.report()), [SUBPASS]);
        assert_eq!(printed(&outcome.stderr), [SUBPASS]);
    });
}

#[test]
fn each_rule_works_with_all_the_others_off() {
    for rule in FINDINGS {
        let outcome = app(&[]).env("TILELINT_DISABLE", "all").env("TILELINT_ENABLE", rule).succeed();
        assert_eq!(rules(&outcome.report()), [rule]);
    }
}

#[test]
fn ignore_matches_names_and_labels() {
    from_each_source(&[("ignore", "mutable-format:pic*,multipass-subpass:Light?ng,all:other")], |outcome| {
        assert_eq!(rules(&outcome.report()), [ORDER]);
        assert_eq!(printed(&outcome.stderr), NOTHING);
    });
}

#[test]
fn frames_limits_what_is_judged() {
    for (frames, first, count) in [("11-20", 11, 10), ("7", 7, 1)] {
        from_each_source(&[("frames", frames)], |outcome| {
            let report = outcome.report();
            assert_eq!((finding(&report, SUBPASS).first_frame, finding(&report, SUBPASS).count), (first, count));
        });
    }
    let outcome = app(&[]).env("TILELINT_FRAMES", "100-").succeed();
    assert_eq!((rules(&outcome.report()), printed(&outcome.stderr)), (vec![], vec![]));
}

#[test]
fn log_goes_to_a_file_or_nowhere() {
    from_each_source(&[("log", "Findings.log")], |outcome| {
        assert_eq!(printed(&fs::read_to_string(outcome.folder().join("Findings.log")).unwrap()), WARNINGS);
        assert!(!outcome.stderr.contains("tilelint"), "{}", outcome.stderr);
    });
    from_each_source(&[("log", "none")], |outcome| {
        assert!(!outcome.stderr.contains("tilelint"), "{}", outcome.stderr);
        assert_eq!(rules(&outcome.report()), FINDINGS);
    });
}

#[test]
fn a_report_directory_gets_one_file_a_process() {
    for source in SOURCES {
        let run = set(app(&[]).env_remove("TILELINT_REPORT"), source, "report", "reports/");
        for _ in 0..2 {
            assert!(run.command().output().unwrap().status.success());
        }
        let files = fs::read_dir(run.folder().join("reports")).unwrap();
        let counts: Vec<_> = files.map(|entry| file::read(&entry.unwrap().path()).unwrap().findings.len()).collect();
        assert_eq!(counts, [FINDINGS.len(); 2], "{source:?}");
    }
}

#[test]
fn break_stops_in_a_debugger_and_only_there() {
    for source in SOURCES {
        assert_eq!(traps_under_a_debugger(&set(app(&[]), source, "break", SUBPASS)), 1, "{source:?}");
    }
    assert_eq!(traps_under_a_debugger(&app(&[]).env("TILELINT_BREAK", "swapchain")), 0);
    assert_eq!(printed(&app(&[]).env("TILELINT_BREAK", "all").succeed().stderr), WARNINGS);
}

fn traps_under_a_debugger(run: &Run) -> u32 {
    let null = ptr::null_mut::<libc::c_void>;
    let mut command = run.command();
    let trace_me = move || match unsafe { libc::ptrace(libc::PTRACE_TRACEME, 0, null(), null()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    };
    let child = unsafe { command.pre_exec(trace_me) }.stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    let pid = child.expect("this test needs ptrace").id() as libc::pid_t;
    let (mut status, mut traps) = (0, 0);
    while unsafe { libc::waitpid(pid, &mut status, 0) } == pid && libc::WIFSTOPPED(status) {
        let is_trap = libc::WSTOPSIG(status) == libc::SIGTRAP;
        traps += u32::from(is_trap);
        let passed_on = if is_trap { 0 } else { libc::WSTOPSIG(status) as usize };
        unsafe { libc::ptrace(libc::PTRACE_CONT, pid, null(), passed_on) };
    }
    assert_eq!(status, 0, "the program did not end well");
    // The kernel sends the first `SIGTRAP` itself, at exec.
    traps - 1
}

#[test]
fn a_threshold_moves_the_point_at_which_its_rule_fires() {
    let recreated_once =
        || Run::built("scene").args(["swapchain-churn/every-frame/pass1/twin"]).env("TILELINT_DISABLE", "passes");
    assert_eq!(rules(&recreated_once().succeed().report()), NOTHING);
    for source in [SOURCES[0], Source::File] {
        let outcome = set(recreated_once(), source, "swapchain-churn-frames", "1").succeed();
        assert_eq!(rules(&outcome.report()), ["swapchain-churn"], "{source:?}");
    }
}

#[test]
fn the_shipped_manifest_lets_an_application_enable_the_settings_extension() {
    let run = installed(&["name-layer", "enable-settings", "set=target=mali-g52"], &["explicit"]);
    // Debian 12's loader is older than the extension, and refuses names that it does not know.
    assert_eq!(run.env("VK_LOADER_DISABLE_INST_EXT_FILTER", "1").succeed().report().targets, ["mali-g52"]);
}

#[test]
fn the_stronger_source_wins() {
    for pair in SOURCES.windows(2) {
        let run = set(set(app(&[]), pair[0], "target", "adreno-610"), pair[1], "target", "mali");
        assert_eq!(run.succeed().report().targets, ["adreno-610"], "{pair:?}");
    }
}

#[test]
fn a_file_from_a_windows_editor_is_read_where_the_variable_says() {
    let run = app(&[]).env("VK_LAYER_SETTINGS_PATH", "mine.txt");
    let text = "\u{feff}# Réglages\r\n TILELINT_ADVISOR.Target = \"Adreno (TM) 740\", # téléphone\r\n";
    fs::write(run.folder().join("mine.txt"), Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes))).unwrap();
    assert_eq!(run.succeed().report().targets, ["adreno-740"]);
}

#[test]
fn a_misspelling_is_told_once_and_the_default_holds() {
    for source in SOURCES {
        let run = set(set(app(&["rounds=2"]), source, "disable", "mutable-fromat"), source, "target", "adrno-750");
        let outcome = run.succeed();
        for nearest in [MUTABLE, "adreno-750"] {
            let told = outcome.stderr.matches(&format!("did you mean \"{nearest}\"?")).count();
            assert_eq!(told, 1, "{source:?}: {}", outcome.stderr);
        }
        assert!(!outcome.stderr.contains("not-for-tilelint"), "{}", outcome.stderr);
        assert_eq!(rules(&outcome.report()), FINDINGS);
    }
}
