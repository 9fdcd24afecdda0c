//! JSON that is safe to print.

use tilelint_core::text::printable;

/// JSON requires escapes only for the first 32 control characters. This escapes the others too, which changes no value.
pub fn harmless(json: &str) -> String {
    let mut safe = String::with_capacity(json.len());
    for character in json.chars() {
        let mut buffer = [0; 4];
        let alone: &str = character.encode_utf8(&mut buffer);
        if character <= '~' || printable(alone) == alone {
            safe.push(character);
        } else {
            safe.extend(alone.encode_utf16().map(|unit| format!("\\u{unit:04x}")));
        }
    }
    safe
}
