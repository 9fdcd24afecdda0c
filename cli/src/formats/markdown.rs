//! A pull-request comment, in GitHub's Markdown.

use tilelint_core::report::format::{Finding, Report};
use tilelint_core::text::{counted, printable};

use super::text::{extent, overview, remarks};

/// GitHub's limit is 65,536 characters. The remainder is left for the closing lines, and for what a CI job adds.
const MOST_BYTES: usize = 60_000;
const MOST_IN_TEXT: usize = 1000;
const MOST_REMARKS: usize = 20;
const MOST_FRAMES: usize = 4;
/// The number of findings that are shown expanded. The rest are collapsed.
const OPEN_FINDINGS: usize = 5;

pub fn render(report: &Report, processes: usize) -> String {
    let overview = overview(report, processes);
    let mut page = format!("### tilelint: {}\n\n", escaped(&overview[0]));
    page.extend(report.failure.iter().map(|cause| format!("> **Analysis stopped early:** {}\n\n", escaped(cause))));
    page.extend(overview[1..].iter().map(|line| format!("- {}\n", escaped(line))));

    let remarks = remarks(report);
    let mut closing = String::new();
    let items = remarks.iter().take(MOST_REMARKS).map(|(kind, text)| format!("- {kind}: {}\n", escaped(text)));
    let unsaid = remarks.len() - fill(&mut closing, items, MOST_BYTES / 6);
    closing.extend((unsaid > 0).then(|| format!("- and {unsaid} more\n")));

    let room = MOST_BYTES - closing.len();
    let mut blocks = report.findings.iter().map(block);
    let mut shown = fill(&mut page, blocks.by_ref().take(OPEN_FINDINGS), room);
    if shown == OPEN_FINDINGS && report.findings.len() > shown {
        page += &format!("\n<details><summary>{} more</summary>\n", report.findings.len() - shown);
        shown += fill(&mut page, blocks, room);
        page += "\n</details>\n";
    }
    if shown < report.findings.len() {
        let left_out = counted((report.findings.len() - shown) as u64, "finding");
        page += &format!("\n**{left_out} did not fit.** `tilelint report --format html` has them all.\n");
    }
    format!("{page}\n{closing}").trim_end().to_owned()
}

/// Adds pieces for as long as they fit, and returns how many did.
fn fill(page: &mut String, pieces: impl Iterator<Item = String>, room: usize) -> usize {
    pieces.map_while(|piece| (page.len() + piece.len() <= room).then(|| page.push_str(&piece))).count()
}

fn block(finding: &Finding) -> String {
    let Finding { level, rule, message, fix, labels, source, .. } = finding;
    let mut block = format!("\n**{level}: {}** · {}\n\n> {}\n", escaped(rule), extent(finding), escaped(message));
    for (heading, text) in [("Fix", fix), ("In", &labels.join(" › "))] {
        block.extend((!text.is_empty()).then(|| format!(">\n> **{heading}:** {}\n", escaped(text))));
    }
    if !source.is_empty() {
        // Since every line starts with a word, none can close the fence.
        let frames = source.iter().take(MOST_FRAMES).map(|frame| format!("> at {}\n", clipped(&frame.to_string())));
        block += &format!(">\n> ```text\n{}> ```\n", frames.collect::<String>());
    }
    block
}

fn clipped(text: &str) -> String {
    let text = printable(text);
    text.char_indices().nth(MOST_IN_TEXT).map_or_else(|| text.clone(), |(end, _)| format!("{}…", &text[..end]))
}

fn escaped(text: &str) -> String {
    let text = clipped(text);
    let text = text.trim();
    let mut escaped = String::new();
    for (index, character) in text.char_indices() {
        let (before, after) = (&text[..index], &text[index + character.len_utf8()..]);
        let is_in_word = before.ends_with(char::is_alphanumeric) && after.starts_with(char::is_alphanumeric);
        let is_markup = match character {
            '\\' | '`' | '*' | '[' | ']' | '<' | '>' | '&' | '|' | '~' | '#' | '$' => true,
            '_' => !is_in_word,
            '-' | '+' | '=' => before.is_empty(),
            '.' | ')' => before.ends_with("www") || before.bytes().all(|byte| byte.is_ascii_digit()) && !is_in_word,
            _ => false,
        };
        escaped.extend(is_markup.then_some('\\'));
        escaped.push(character);
        // GitHub links mentions, references, emoji and addresses even when they are escaped. A zero-width space
        // prevents that.
        if matches!(character, '@' | '#' | ':') && after.starts_with(|next: char| !next.is_whitespace()) {
            escaped += "&#8203;";
        }
    }
    escaped
}
