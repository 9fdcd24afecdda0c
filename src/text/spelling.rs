//! Names as people type them.

/// With no more choices than this, an error lists them all.
const MOST_LISTED: usize = 5;

/// The form in which names are compared: letter case does not matter, nor `-` against `_`.
pub fn canonical(name: &str) -> String {
    name.trim().to_lowercase().replace(['_', '‐', '‑', '–', '—', '−'], "-")
}

/// The valid name that `typed` most likely meant, unless none is close enough to be a fair guess.
pub fn nearest<'a>(typed: &str, valid: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed: String = canonical(typed).chars().take(100).collect();
    // Counting edits finds a slip of the finger; beyond that, a shared beginning or part says more.
    let distance = |name: &&str| {
        let name = canonical(name);
        let unlikeness = ((1.0 - strsim::jaro_winkler(&typed, &name)) * 1e6) as u32;
        (strsim::osa_distance(&typed, &name).min(3), !name.contains(&typed), unlikeness)
    };
    let is_close = |name: &&str| {
        let name = canonical(name);
        let most_edits = (name.len() / 3).clamp(1, 3);
        let is_part = typed.len() >= 3 && name.contains(&typed) || name.len() > 3 && typed.contains(&name);
        is_part || strsim::osa_distance(&typed, &name) <= most_edits || strsim::jaro_winkler(&typed, &name) >= 0.9
    };
    valid.into_iter().filter(is_close).min_by_key(distance)
}

/// Whether `typed` is `name`, a slip of the finger away from it, or the start or an extension of it.
pub fn resembles(typed: &str, name: &str) -> bool {
    let most_edits = if name.len() > 5 { 2 } else { 1 };
    strsim::osa_distance(typed, name) <= most_edits
        || typed.len() > 3 && name.starts_with(typed)
        || typed.starts_with(name)
}

/// Such as `"warnign" is not a level; did you mean "warning"?`, where `kind` is `a level`.
pub fn unknown<'a>(typed: &str, kind: &str, valid: impl IntoIterator<Item = &'a str>) -> String {
    let valid: Vec<_> = valid.into_iter().collect();
    match nearest(typed, valid.iter().copied()) {
        Some(name) => format!("\"{typed}\" is not {kind}; did you mean \"{name}\"?"),
        None if valid.len() <= MOST_LISTED => {
            format!("\"{typed}\" is not {kind}; the choices are {}", super::list(valid))
        }
        None => format!("\"{typed}\" is not {kind}"),
    }
}

pub(crate) fn is_quote(character: char) -> bool {
    matches!(character, '"' | '\'' | '“' | '”' | '„' | '‘' | '’')
}

/// `text` without the spaces and quotes round it.
pub(crate) fn bare(text: &str) -> &str {
    text.trim_matches(|character: char| character.is_whitespace() || is_quote(character))
}

/// The items of a list, whether it is quoted as a whole, item by item or not at all.
pub(crate) fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split([',', ';']).map(bare).filter(|item| !item.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_name_behind_a_slip_or_a_part() {
        let valid = ["mutable-format", "multipass", "multipass-subpass", "swapchain-image-count", "all"];
        for (typed, meant) in [
            ("Mutable_Fromat", "mutable-format"),
            ("mutable", "mutable-format"),
            ("multipas", "multipass"),
            ("image-count", "swapchain-image-count"),
        ] {
            assert_eq!(nearest(typed, valid), Some(meant), "{typed}");
        }
        for typed in ["banana", "x", "", "shadow-map-size"] {
            assert_eq!(nearest(typed, valid), None, "{typed}");
        }
        assert_eq!(
            unknown("loud", "a level", ["advice", "error"]),
            "\"loud\" is not a level; the choices are advice and error"
        );
    }
}
