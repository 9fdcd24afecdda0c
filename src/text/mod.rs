//! Wording that every part shares: counts, sizes, lists and line wrapping. It imports nothing else of this crate.

pub(crate) mod encoding;
pub mod spelling;

use std::fmt::Display;

const WIDTH: usize = 100;
const ASSUMED_FRAMES_A_SECOND: u64 = 60;

/// `1 call`, `2 calls`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `a`, `a and b`, `a, b and c`.
pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// Clauses, each once, with semicolons between.
pub fn clauses(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut distinct = Vec::new();
    for item in items.into_iter().map(|item| item.to_string()) {
        if !distinct.contains(&item) {
            distinct.push(item);
        }
    }
    distinct.join("; ")
}

pub fn cost(bytes_a_frame: u64) -> String {
    format!("up to {} a frame ({})", bytes(bytes_a_frame), rate(bytes_a_frame))
}

pub fn rate(bytes_a_frame: u64) -> String {
    format!("{}/s at {ASSUMED_FRAMES_A_SECOND} fps", bytes(bytes_a_frame.saturating_mul(ASSUMED_FRAMES_A_SECOND)))
}

/// A size in decimal units, as bandwidth is quoted.
pub fn bytes(count: u64) -> String {
    if count < 1000 {
        return format!("{count} B");
    }
    let mut amount = count as f64 / 1000.0;
    for unit in ["kB", "MB", "GB"] {
        if amount < 999.95 {
            return format!("{amount:.1} {unit}");
        }
        amount /= 1000.0;
    }
    format!("{amount:.1} TB")
}

/// Makes visible whatever could move the cursor, forge a line or reorder the text round it.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\n' | '\r' | '\t' => shown.extend(character.escape_default()),
            '\0'..='\x1f' | '\x7f' => shown.push_str(&format!("\\x{:02x}", u32::from(character))),
            '\u{80}'..='\u{9f}' | '\u{61c}' | '\u{200e}' | '\u{200f}' => shown.extend(character.escape_unicode()),
            '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => shown.extend(character.escape_unicode()),
            _ => shown.push(character),
        }
    }
    shown
}

/// `text`, made printable, after `lead` and with further lines indented to match.
///
/// Field names and quoted names stay whole, so that they can be searched for.
pub fn wrap(lead: &str, text: &str) -> String {
    let indent = lead.chars().count();
    let mut wrapped = lead.to_owned();
    let mut column = indent;
    for (index, word) in words(&printable(text)).into_iter().enumerate() {
        let length = word.chars().count();
        if index > 0 && column + 1 + length > WIDTH {
            wrapped.push('\n');
            wrapped.push_str(&" ".repeat(indent));
            column = indent;
        } else if index > 0 {
            wrapped.push(' ');
            column += 1;
        }
        wrapped.push_str(word);
        column += length;
    }
    wrapped
}

/// Splits at spaces, except within quotes and before a small number, as in `subpass 1`.
fn words(text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let (mut start, mut is_quoted) = (0, false);
    for (index, mark) in text.match_indices(['"', ' ']) {
        let rest = &text[index + 1..];
        let precedes_index = is_index(rest) && text[..index].ends_with(char::is_alphabetic);
        if mark == "\"" {
            is_quoted = !is_quoted && rest.contains('"');
        } else if !is_quoted && !precedes_index {
            words.push(&text[start..index]);
            start = index + 1;
        }
    }
    words.push(&text[start..]);
    words
}

fn is_index(text: &str) -> bool {
    (1..=2).contains(&text.bytes().take_while(u8::is_ascii_digit).count())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quoted_name_stays_on_one_line() {
        let start = "x".repeat(85);
        assert_eq!(
            wrap("> ", &format!("{start} \"main  shadow map\" is")),
            format!("> {start}\n  \"main  shadow map\" is")
        );
    }

    #[test]
    fn sizes_round_into_the_next_unit() {
        assert_eq!([999, 1000, 999_960, 8_294_400].map(bytes), ["999 B", "1.0 kB", "1.0 MB", "8.3 MB"]);
    }
}
