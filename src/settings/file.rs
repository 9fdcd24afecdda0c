//! Finds and reads `vk_layer_settings.txt`.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::{ANDROID_SETTINGS_FILE, Entry, Environment, Problem};
use crate::text::{encoding, spelling};

const FILE_NAME: &str = "vk_layer_settings.txt";
const PATH_VARIABLE: &str = "VK_LAYER_SETTINGS_PATH";
const LARGEST_FILE_MIB: u64 = 16;

/// What `tilelint android run` has pushed. That is meant for this very run, while a property may be left from any.
pub(super) fn pushed_entries(environment: &Environment, problems: &mut Vec<Problem>) -> Vec<Entry> {
    let pushed = Place { path: environment.working_directory.join(ANDROID_SETTINGS_FILE), is_named: false };
    first_entries(environment.properties.is_some().then_some(pushed), problems)
}

pub(super) fn entries(environment: &Environment, problems: &mut Vec<Problem>) -> Vec<Entry> {
    first_entries(places(environment), problems)
}

/// The settings in the first file that has a line for this layer, strongest first.
///
/// Vulkan Configurator leaves a file in the first place searched; one that is only about other layers must not
/// hide the user's own.
fn first_entries(places: impl IntoIterator<Item = Place>, problems: &mut Vec<Problem>) -> Vec<Entry> {
    for Place { path, is_named } in places {
        match read(&path) {
            Ok(text) => {
                let known_problems = problems.len();
                let entries = parse(&text, &path, problems);
                if !entries.is_empty() || problems.len() > known_problems {
                    return entries;
                }
            }
            // A folder that this user may not enter is as good as empty.
            Err(_) if !is_named && path.symlink_metadata().is_err() => {}
            Err(error) => {
                let origin = if is_named { format!(" from {PATH_VARIABLE}") } else { String::new() };
                let place = format!("settings file {}{origin}", path.display());
                problems.push(Problem { place, cause: format!("cannot be read: {error}") });
            }
        }
    }
    Vec::new()
}

struct Place {
    path: PathBuf,
    /// The user named this very file, so its absence is a mistake.
    is_named: bool,
}

fn places(environment: &Environment) -> Vec<Place> {
    let within = |directory: &Path| Place { path: directory.join(FILE_NAME), is_named: false };
    if environment.properties.is_some() {
        return vec![within(&environment.working_directory), within(Path::new("/data/local/debug/vulkan"))];
    }
    let data_home = environment.get("XDG_DATA_HOME").map(PathBuf::from);
    let data_home = data_home.or_else(|| Some(environment.home()?.join(".local/share")));

    let mut places = Vec::from_iter(data_home.map(|data| within(&data.join("vulkan/settings.d"))));
    if let Some(path) = environment.get(PATH_VARIABLE).filter(|&path| path != "/dev/null") {
        let path = environment.absolute(path);
        places.push(if path.is_dir() { within(&path) } else { Place { path, is_named: true } });
    }
    places.push(within(&environment.working_directory));
    places.dedup_by(|later, earlier| later.path == earlier.path);
    places
}

fn read(path: &Path) -> io::Result<String> {
    // Opening a FIFO would block the application.
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::new(ErrorKind::InvalidInput, "it is not a regular file"));
    }
    if metadata.len() > LARGEST_FILE_MIB << 20 {
        return Err(io::Error::new(ErrorKind::FileTooLarge, format!("it is larger than {LARGEST_FILE_MIB} MiB")));
    }
    Ok(encoding::decode(&fs::read(path)?).0)
}

fn parse(text: &str, path: &Path, problems: &mut Vec<Problem>) -> Vec<Entry> {
    let mut entries = Vec::new();
    let text = text.replace("\r\n", "\n").replace(['\u{200b}', '\u{2060}'], "");
    for (index, line) in text.split(['\n', '\r']).enumerate() {
        let origin = format!("{}:{}", path.display(), index + 1);
        match parse_line(line) {
            Ok(Some((name, value))) => entries.push(Entry { name, value: value.into(), origin }),
            Ok(None) => {}
            Err(cause) => problems.push(Problem { place: format!("settings file {origin}"), cause }),
        }
    }
    // Of two lines with one name, the later counts.
    entries.reverse();
    entries
}

/// A name and a value, or `None` for a comment or another layer's line.
fn parse_line(line: &str) -> Result<Option<(String, &str)>, String> {
    let (key, value) = line.split_once('=').map_or((line, None), |(key, value)| (key, Some(value)));
    let key = spelling::canonical(spelling::bare(key));
    let key = key.strip_prefix("vk-layer-").unwrap_or(&key);
    let (layer, name) = key.split_once('.').map_or((key, ""), |(layer, name)| (layer.trim(), name.trim()));
    let is_ours = matches!(layer, "tilelint-advisor" | "tilelint");
    let is_misspelt = || {
        layer.starts_with(char::is_alphabetic)
            && (layer.starts_with("tilelint") || strsim::osa_distance(layer, "tilelint-advisor") <= 2)
    };
    match value {
        Some(value) if is_ours && !name.is_empty() => {
            let is_free_text = matches!(name, "ignore" | "log" | "report");
            Ok(Some((name.to_owned(), without_comment(value.trim(), is_free_text))))
        }
        _ if is_ours || is_misspelt() => {
            Err(format!("\"{}\" is not of the form tilelint_advisor.NAME = VALUE", line.trim()))
        }
        _ => Ok(None),
    }
}

/// Cuts a comment that is outside quotes. In a path or a glob, `#` starts one only after a space.
fn without_comment(value: &str, is_free_text: bool) -> &str {
    let mut is_quoted = false;
    let mut previous = ' ';
    for (index, character) in value.char_indices() {
        let rest = &value[index + character.len_utf8()..];
        let follows_item = previous.is_whitespace() || spelling::is_quote(previous) || previous == ',' || !is_free_text;
        let starts_comment = match character {
            '#' => follows_item,
            '/' => follows_item && index > 0 && rest.starts_with('/'),
            ';' => previous.is_whitespace(),
            _ => false,
        };
        if starts_comment && !is_quoted {
            return &value[..index];
        }
        // An apostrophe within a word neither opens nor closes anything.
        if spelling::is_quote(character) {
            is_quoted = if is_quoted {
                rest.starts_with(char::is_alphanumeric)
            } else {
                !previous.is_alphanumeric() && rest.contains(spelling::is_quote)
            };
        }
        previous = character;
    }
    value
}
