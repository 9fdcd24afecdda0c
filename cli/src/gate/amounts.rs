//! Sizes and percentages as people type them.

const UNITS: [(&str, f64); 7] =
    [("", 1.0), ("k", 1e3), ("m", 1e6), ("g", 1e9), ("ki", 1024.0), ("mi", 1_048_576.0), ("gi", 1_073_741_824.0)];

pub fn parse_bytes(text: &str) -> Result<u64, String> {
    let text = text.trim().to_lowercase();
    let text = text.strip_suffix('b').unwrap_or(&text);
    let size = UNITS.into_iter().find_map(|(unit, bytes)| Some(number(text.strip_suffix(unit)?)? * bytes));
    size.map(|size| size.round() as u64).ok_or_else(|| "give a size such as 0, 500kB, 20MB, 1.5GB or 16MiB".into())
}

/// Returns the percentage as a fraction of one.
pub fn parse_percentage(text: &str) -> Result<f64, String> {
    number(text.trim().trim_end_matches('%'))
        .map(|percent| percent / 100.0)
        .ok_or_else(|| "give a percentage such as 10%".into())
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_decimal_unless_they_say_otherwise() {
        for (text, size) in [
            ("0", 0),
            ("512B", 512),
            ("20MB", 20_000_000),
            (" 1.5 gb", 1_500_000_000),
            ("2KiB", 2048),
            ("3m", 3_000_000),
        ] {
            assert_eq!(parse_bytes(text), Ok(size), "{text}");
        }
        for text in ["", "MB", "-1", "1,5MB", "inf", "NaN", "20 megs"] {
            assert!(parse_bytes(text).is_err(), "{text}");
        }
    }
}
