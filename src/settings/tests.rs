use std::fs;

use tempfile::TempDir;

use super::*;

static FRAMES: Threshold = Threshold { name: "churn-rule-frames", meaning: "", default: 10, range: 2..=64 };
const CHURN: &str = "churn-rule";
const MODE: &str = "mode-rule";
const FORMAT: &str = "format-rule";
static RULES: Catalogue = &[
    RuleEntry { name: CHURN, code: "TILEWARN901", family: "swapchain", thresholds: &[&FRAMES] },
    RuleEntry { name: MODE, code: "TILEWARN902", family: "swapchain", thresholds: &[] },
    RuleEntry { name: FORMAT, code: "TILEWARN903", family: "images", thresholds: &[] },
];

/// An empty working directory and environment.
struct Process {
    directory: TempDir,
    environment: Environment,
    application: Vec<(String, String)>,
}

impl Process {
    fn with(variables: &[(&str, &str)]) -> Self {
        let directory = TempDir::new().unwrap();
        let mut environment = Environment::default();
        environment.working_directory = directory.path().to_owned();
        for (name, value) in variables {
            environment.set(name, value);
        }
        Self { directory, environment, application: Vec::new() }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    fn save(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    fn load(&self) -> (Settings, Vec<String>) {
        let (settings, problems) = Settings::load(RULES, &self.environment, &self.application);
        (settings, problems.iter().map(Problem::to_string).collect())
    }

    fn settings(&self) -> Settings {
        let (settings, problems) = self.load();
        assert_eq!(problems, [""; 0]);
        settings
    }
}

fn enabled(settings: &Settings) -> [bool; 3] {
    [CHURN, MODE, FORMAT].map(|rule| settings.is_enabled(rule))
}

#[test]
fn each_source_overrides_the_weaker_ones() {
    let mut process = Process::with(&[]);
    let expect = |process: &Process, frames| assert_eq!(process.settings().threshold(&FRAMES), frames);
    expect(&process, 10);
    process.application = vec![("Churn_Rule_Frames".into(), "11".into()), ("level".into(), "error".into())];
    expect(&process, 11);
    process.save("vk_layer_settings.txt", "tilelint_advisor.churn_rule_frames = 12");
    expect(&process, 12);
    process.save("named/vk_layer_settings.txt", "tilelint_advisor.churn_rule_frames = 13");
    for path in ["named", "named/vk_layer_settings.txt"] {
        process.environment.set("VK_LAYER_SETTINGS_PATH", path);
        expect(&process, 13);
    }
    let configurator = "home/.local/share/vulkan/settings.d/vk_layer_settings.txt";
    process.environment.set("HOME", process.path("home"));
    process.save(configurator, "khronos_validation.report_flags = error");
    expect(&process, 13);
    process.save(configurator, "tilelint_advisor.churn_rule_frames = 14");
    expect(&process, 14);
    for (prefix, frames) in [("VK_ADVISOR", 15), ("VK_TILELINT_ADVISOR", 16), ("tilelint", 17), ("TILELINT", 18)] {
        process.environment.set(&format!("{prefix}_CHURN_RULE_FRAMES"), frames.to_string());
        expect(&process, frames);
    }
    process.environment.set("TILELINT_LEVEL", "");
    assert_eq!(process.settings().level, Level::Error);
}

#[test]
fn rules_are_chosen_by_name_code_or_family_and_enable_wins() {
    for (disable, enable, expected) in [
        ("", "", [true, true, true]),
        ("Churn_Rule, tilewarn903,", "", [false, true, false]),
        ("swapchain", "mode-rule", [false, true, true]),
        ("all", "images churn-rule", [true, false, true]),
        ("none", "", [true, true, true]),
    ] {
        let settings = Process::with(&[("TILELINT_DISABLE", disable), ("TILELINT_ENABLE", enable)]).settings();
        assert_eq!(enabled(&settings), expected, "{disable} / {enable}");
    }
    let settings = Process::with(&[("TILELINT_BREAK", "images")]).settings();
    assert!(settings.breaks_at(FORMAT) && !settings.breaks_at(MODE));
}

#[test]
fn ignores_match_whole_names_for_their_own_rules() {
    let settings = Process::with(&[("TILELINT_IGNORE", "swapchain:UI::*, mode-rule:shadow [?]")]).settings();
    assert!(settings.ignores(CHURN, "ui::text") && settings.ignores(MODE, "shadow [1]"));
    assert!(!settings.ignores(CHURN, "shadow [1]") && !settings.ignores(CHURN, "GUI::text"));
    assert!(settings.has_ignores(MODE) && !settings.has_ignores(FORMAT));
}

#[test]
fn frames_are_a_range_with_open_ends() {
    for (text, frames) in
        [("100-", 100..=u64::MAX), ("0-5", 1..=5), ("-5", 1..=5), ("7", 7..=7), ("3 – 9", 3..=9), ("All", 1..=u64::MAX)]
    {
        assert_eq!(Process::with(&[("TILELINT_FRAMES", text)]).settings().frames, frames, "{text}");
    }
}

#[test]
fn paths_become_absolute_and_keep_their_case_and_trailing_slash() {
    let process = Process::with(&[("TILELINT_REPORT", "Out/"), ("TILELINT_LOG", "~/Log.txt"), ("HOME", "/home/a")]);
    let settings = process.settings();
    assert_eq!(settings.report.unwrap().as_os_str(), process.path("Out/").as_os_str());
    assert_eq!(settings.log, Log::File("/home/a/Log.txt".into()));
    let settings = Process::with(&[("TILELINT_REPORT", "none"), ("TILELINT_LOG", "NONE")]).settings();
    assert_eq!((settings.report, settings.log), (None, Log::None));
}

#[test]
fn a_bad_value_gets_one_message_and_leaves_the_default() {
    for (variable, value, ending) in [
        ("TILELINT_LEVEL", "warnign", "\"warnign\" is not a level; did you mean \"warning\"?"),
        ("TILELINT_LEVEL", "\x1b[2Jerror\n!", "\"\\x1b[2Jerror\\n!\" is not a level; did you mean \"error\"?"),
        ("TILELINT_TARGET", "adrno-750", "did you mean \"adreno-750\"?"),
        ("VK_ADVISOR_DISABLE", "churn-rul", "did you mean \"churn-rule\"?"),
        ("TILELINT_IGNORE", "mode-rule", "did you mean \"mode-rule:*\"?"),
        ("TILELINT_IGNORE", "image:ui", "did you mean \"images\"?"),
        ("TILELINT_FRAMES", "9-3", "did you mean \"3-9\"?"),
        ("TILELINT_FRAMES", "soon", "\"100-200\" or \"all\""),
        ("TILELINT_LOG", "sterr", "did you mean \"stderr\"? For a file named \"sterr\", write \"./sterr\""),
        ("TILELINT_CHURN_RULE_FRAMES", "100", "from 2 to 64; did you mean \"64\"?"),
        ("TILELINT_TARGETS", "mali", "\"targets\" is not a setting; did you mean \"target\"?"),
    ] {
        let (settings, problems) = Process::with(&[(variable, value)]).load();
        assert_eq!(format!("{settings:?}"), format!("{:?}", Settings::default()));
        assert!(matches!(&problems[..], [one] if one.contains(variable) && one.ends_with(ending)), "{problems:?}");
    }
}

#[test]
fn the_rest_of_a_list_survives_a_misspelt_rule() {
    let (settings, problems) = Process::with(&[("TILELINT_DISABLE", "chrun-rule,images")]).load();
    assert_eq!((enabled(&settings), problems.len()), ([true, true, false], 1));
}

#[test]
fn switches_that_are_no_settings_pass_in_silence() {
    let variables = [("TILELINT", "1"), ("TILELINT_OFF", "1"), ("TILELINT_BIN", "/opt"), ("TILELINT_LIB", "/opt")];
    assert_eq!(Process::with(&variables).load().1, [""; 0]);
}

#[test]
fn a_file_means_the_same_however_it_was_saved() {
    let clean = "# Réglages\nkhronos_validation.level = error\ntilelint_advisor.level = advice\n\
        tilelint_advisor.disable = churn-rule,images\ntilelint_advisor.ignore = mode-rule:fenêtre#2\n";
    let untidy = "\t TileLint-Advisor . Level\u{a0}=\u{a0}“Advice”, # not 'error'\n\
        tilelint_advisor.disable=all\n# tilelint_advisor.enable = all\n#tilelint_advisor.enable = all\n\
        \"tilelint_advisor.disable\" = 'churn_rule' , \"images\",// why\n\
        tilelint_advisor.target =\ntilelint_advisor.ignore = \"mode-rule: fenêtre#2\" ; it's fine";
    let files: [Vec<u8>; 7] = [
        clean.into(),
        untidy.into(),
        clean.to_uppercase().into(),
        clean.replace('\n', "\r").into(),
        format!("\u{feff}{}", clean.replace('\n', ",\r\n")).into(),
        format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        clean.chars().map(|character| u8::try_from(character).unwrap()).collect(),
    ];
    for file in files {
        let process = Process::with(&[]);
        process.save("vk_layer_settings.txt", &file);
        let settings = process.settings();
        let meaning = (settings.level, enabled(&settings), settings.ignores(MODE, "fenêtre#2"));
        assert_eq!(meaning, (Level::Advice, [false, true, false], true), "{}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn quotes_protect_a_comment_sign() {
    let process = Process::with(&[]);
    process.save("vk_layer_settings.txt", "tilelint_advisor.report = \"Ann's run #2.json\" # kept");
    assert_eq!(process.settings().report, Some(process.path("Ann's run #2.json")));
}

#[test]
fn a_malformed_line_is_named_by_its_number() {
    let process = Process::with(&[]);
    let lines = "\r\ntilelint_advisor.level: error\r\ntilelint_adviser.log = none\r\ntilelint_advisor.levle = error";
    process.save("vk_layer_settings.txt", lines);
    let problems = process.load().1;
    assert_eq!(problems.len(), 3, "{problems:?}");
    for (problem, line) in problems.iter().zip(2..) {
        assert!(problem.contains(&format!("vk_layer_settings.txt:{line}: ")), "{problem}");
    }
}

#[cfg(unix)]
#[test]
fn a_missing_or_irregular_file_is_a_problem_and_never_blocks() {
    let process = Process::with(&[("VK_LAYER_SETTINGS_PATH", "gone.txt")]);
    let made = std::process::Command::new("mkfifo").arg(process.path("vk_layer_settings.txt")).status();
    assert!(made.unwrap().success());
    let problems = process.load().1;
    assert!(problems[0].contains("gone.txt from VK_LAYER_SETTINGS_PATH: cannot be read"), "{problems:?}");
    assert!(problems[1].ends_with("it is not a regular file"), "{problems:?}");
}
