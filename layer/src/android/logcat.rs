//! Messages as logcat entries.

use std::ffi::CString;

use tilelint_core::report::Level;

use super::System;

/// Logcat cuts an entry off at 4068 bytes, its tag included.
const LONGEST_ENTRY: usize = 4000;

#[derive(Clone, Copy)]
pub enum Priority {
    Info = 4,
    Warn = 5,
    Error = 6,
}

pub fn write(system: &dyn System, level: Level, message: &str) {
    let priority = match level {
        Level::Advice => Priority::Info,
        Level::Warning => Priority::Warn,
        Level::Error => Priority::Error,
    };
    for entry in entries(message) {
        system.log(priority, &CString::new(entry.replace('\0', "")).unwrap_or_default());
    }
}

/// Splits at the end of a line where it can, else at a space, and never within a character.
fn entries(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        if rest.len() <= LONGEST_ENTRY {
            return Some(std::mem::take(&mut rest)).filter(|last| !last.is_empty());
        }
        let most = (0..=LONGEST_ENTRY).rfind(|&end| rest.is_char_boundary(end))?;
        let gap = ['\n', ' '].into_iter().find_map(|gap| rest[..most].rfind(gap).filter(|&at| at > 0));
        let entry = &rest[..gap.unwrap_or(most)];
        rest = &rest[gap.map_or(most, |gap| gap + 1)..];
        Some(entry)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_messages_split_at_lines_then_spaces_then_characters() {
        for (piece, gap) in [("a line of text", "\n"), ("word", " "), ("€", "")] {
            let message = vec![piece; 3000].join(gap);
            let entries: Vec<_> = entries(&message).collect();
            assert!(
                entries.len() > 1 && entries.iter().all(|entry| entry.len() <= LONGEST_ENTRY && entry.ends_with(piece))
            );
            assert_eq!(entries.join(gap), message);
        }
    }
}
