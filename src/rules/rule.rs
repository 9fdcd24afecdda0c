//! What a rule says about itself. `tilelint explain`, the rule reference and the manifests are made from this.

use super::Check;
use crate::findings::RuleId;
use crate::gpu::Targets;
use crate::report::Level;
use crate::settings::Threshold;

pub struct Family {
    pub name: &'static str,
    pub rules: &'static [&'static Rule],
}

pub struct Rule {
    pub name: &'static str,
    pub code: &'static str,
    /// The highest level that its findings have.
    pub level: Level,
    pub vendors: Vendors,
    /// One sentence.
    pub summary: &'static str,
    /// When it fires and when it stays quiet. Markdown, like `why` and `fix`.
    pub what: &'static str,
    pub why: &'static str,
    pub fix: &'static str,
    /// Every warning has one, and so has advice where code helps.
    pub example: Option<Example>,
    pub sources: &'static [&'static str],
    pub thresholds: &'static [&'static Threshold],
    pub checks: &'static [Check],
}

/// A few lines of code that commit the mistake, and the same lines with the fix.
pub struct Example {
    /// The name that a Markdown code block takes: `c` or `glsl`.
    pub language: &'static str,
    pub mistake: &'static str,
    pub instead: &'static str,
}

impl Example {
    /// Each text may start with a line break and be indented as a whole.
    pub const fn c(mistake: &'static str, instead: &'static str) -> Option<Self> {
        Some(Self { language: "c", mistake, instead })
    }

    pub const fn glsl(mistake: &'static str, instead: &'static str) -> Option<Self> {
        Some(Self { language: "glsl", mistake, instead })
    }

    /// Each heading with its code, without the indentation that the code has in the rule's file.
    pub fn sections(&self) -> [(&'static str, String); 2] {
        [("Example", dedent(self.mistake)), ("Use instead", dedent(self.instead))]
    }
}

fn dedent(code: &str) -> String {
    let lines: Vec<_> = code.trim_start_matches('\n').trim_end().lines().collect();
    let indents = lines.iter().filter(|line| !line.trim().is_empty()).map(|line| line.len() - line.trim_start().len());
    let indent = indents.min().unwrap_or(0);
    lines.iter().map(|line| line.get(indent..).unwrap_or("")).collect::<Vec<_>>().join("\n")
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vendors {
    Adreno,
    Mali,
    Both,
}

impl Vendors {
    pub fn among(self, targets: Targets) -> Targets {
        match self {
            Self::Adreno => targets.adreno(),
            Self::Mali => targets.mali(),
            Self::Both => targets,
        }
    }
}

impl Rule {
    pub fn id(&self) -> RuleId {
        RuleId { name: self.name, code: self.code, level: self.level }
    }

    pub fn has_threshold(&self, threshold: &Threshold) -> bool {
        self.thresholds.iter().any(|own| std::ptr::eq(*own, threshold))
    }

    pub fn family(&self) -> &'static str {
        let holds_self = |family: &&Family| family.rules.iter().any(|rule| rule.name == self.name);
        super::FAMILIES.iter().find(holds_self).map_or("", |family| family.name)
    }
}
