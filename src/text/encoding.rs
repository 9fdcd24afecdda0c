//! Text files as editors and shells save them.

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Bytes that are none of these are read as
/// Windows-1252, so that the ASCII survives whichever code page it is really in. The flag says that there were some.
pub fn decode(bytes: &[u8]) -> (String, bool) {
    let mut is_guess = false;
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, _, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, _, ..] => utf16(bytes, u16::from_be_bytes),
        _ => bytes.split_inclusive(|&byte| byte == b'\n').map(|line| narrow_line(line, &mut is_guess)).collect(),
    };
    // Joined files have marks in the middle, PowerShell's `>>` appends UTF-16 to anything, and DOS ends with Ctrl-Z.
    (text.replace(['\u{feff}', '\0', '\x1a'], ""), is_guess)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let character = |&bytes| char::from_u32(unit(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER);
    bytes.as_chunks().0.iter().map(character).collect()
}

fn narrow_line(line: &[u8], is_guess: &mut bool) -> String {
    let line = line.strip_prefix(b"\xff\xfe").or(line.strip_prefix(b"\xef\xbb\xbf")).unwrap_or(line);
    let mut text = String::new();
    for chunk in line.utf8_chunks() {
        *is_guess |= !chunk.invalid().is_empty();
        text.extend(chunk.valid().chars().chain(chunk.invalid().iter().copied().map(windows_1252)));
    }
    text
}

fn windows_1252(byte: u8) -> char {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    byte.checked_sub(0x80).and_then(|index| FROM_0X80.chars().nth(index.into())).unwrap_or(byte.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "a = “Fenêtre”\nb = Ÿ\n";
        for marked in [text.to_owned(), format!("\u{feff}{text}")] {
            let files: [Vec<u8>; 3] = [
                marked.bytes().collect(),
                marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            ];
            for file in files {
                assert_eq!(decode(&file), (text.into(), false));
            }
        }
        let utf32: Vec<u8> = format!("\u{feff}{text}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
        assert_eq!(decode(&utf32).0, text);
        assert_eq!(decode(b"a = \x93Fen\xeatre\x94\nb = \x9f\n"), (text.into(), true));
        assert_eq!(decode(b"Fu\xeb R\xc3\xa2f\xc3\xa9").0, "Fuë Râfé");
    }

    #[test]
    fn a_line_that_powershell_appended_is_kept() {
        assert_eq!(decode(b"a = 1\nb\0=\x002\0\n\0").0, "a = 1\nb=2\n");
    }
}
