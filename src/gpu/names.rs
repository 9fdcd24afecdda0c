//! GPU names as people type them and as drivers report them.

use super::{GPUS, Gpu, MaliGeneration, Targets};
use crate::text::printable;
use crate::text::spelling;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Choice {
    pub targets: Targets,
    /// One sentence for each GPU that is judged as a listed relative.
    pub notes: Vec<String>,
}

/// Reads a list of GPUs and of the groups `adreno`, `mali` and `all`.
pub fn parse_target(list: &str) -> Result<Choice, String> {
    let mut choice = Choice::default();
    for item in spelling::items(list) {
        // Spaces are part of `Adreno (TM) 740`, but separate `adreno-740 mali-g52`.
        let parts = parse_name(item).map(|one| vec![one]).or_else(|| item.split_whitespace().map(parse_name).collect());
        for part in parts.ok_or_else(|| misspelt(item))? {
            choice.targets |= part.targets;
            for note in part.notes {
                if !choice.notes.contains(&note) {
                    choice.notes.push(note);
                }
            }
        }
    }
    if choice.targets.is_empty() {
        return Err("no target is named; give a GPU such as \"adreno-750\", or adreno, mali or all".into());
    }
    Ok(choice)
}

/// The target for a `VkPhysicalDeviceProperties::deviceName`, if that is an Adreno or a Mali.
pub fn detect(device_name: &str) -> Option<Choice> {
    let words = words(device_name);
    let (start, vendor) = words.iter().enumerate().find_map(|(index, word)| match word.as_str() {
        "adreno" => Some((index, Vendor::Qualcomm)),
        // Early versions of Turnip say only `FD630`.
        "fd" if index == 0 && words.len() == 2 && words[1].len() == 3 => Some((index, Vendor::Qualcomm)),
        "mali" | "immortalis" => Some((index, Vendor::Arm)),
        _ => None,
    })?;
    let model: Vec<&str> = words[start + 1..].iter().map(String::as_str).collect();
    // A real GPU whose name follows no known pattern is most likely newer than this list.
    let found = vendor.find(&model).or_else(|| vendor.targets().iter().last().map(Match::Relative))?;
    Some(found.choice(device_name))
}

#[derive(Clone, Copy)]
enum Vendor {
    Qualcomm,
    Arm,
}

enum Match {
    Listed(&'static Gpu),
    Relative(&'static Gpu),
}

impl Match {
    fn choice(self, name: &str) -> Choice {
        match self {
            Self::Listed(gpu) => Choice { targets: Targets::only(gpu), notes: Vec::new() },
            Self::Relative(gpu) => {
                let note = format!("{} is not listed and is judged as {}", printable(name.trim()), gpu.name);
                Choice { targets: Targets::only(gpu), notes: vec![note] }
            }
        }
    }
}

impl Vendor {
    fn targets(self) -> Targets {
        match self {
            Self::Qualcomm => Targets::all().adreno(),
            Self::Arm => Targets::all().mali(),
        }
    }

    /// Looks only at the first words of `model`: core counts and revisions follow.
    fn find(self, model: &[&str]) -> Option<Match> {
        let relative = |name| GPUS.iter().find(|gpu| gpu.name == name).map(Match::Relative);
        match (self, model) {
            // Laptop parts, which go by the name of their chip.
            (Self::Qualcomm, ["x", "1", ..]) => relative("adreno-740"),
            (Self::Qualcomm, ["7", "c", "gen", "3", ..]) => relative("adreno-640"),
            (Self::Qualcomm, ["7", "c", ..]) => relative("adreno-618"),
            (Self::Qualcomm, ["8", "c" | "cx", ..]) => relative("adreno-660"),
            (Self::Qualcomm, ["a", number, ..] | [number, ..]) => adreno(number.parse().ok()?),
            // Midgard, which came before every listed Mali.
            (Self::Arm, ["t", number, ..]) if number.len() == 3 => relative("mali-g71"),
            (Self::Arm, ["g", "1", ..]) => relative("mali-g925"),
            // A G78 with fewer cores.
            (Self::Arm, ["g", "68", ..] | ["68", ..]) => relative("mali-g78"),
            // The code name that Rockchip's driver reports.
            (Self::Arm, ["lodx", ..]) => relative("mali-g610"),
            (Self::Arm, ["g", number, ..] | [number, ..]) => mali(number.parse().ok()?),
            _ => None,
        }
    }
}

fn adreno(model: u32) -> Option<Match> {
    if !(400..1000).contains(&model) {
        return None;
    }
    let (gpu, listed) = GPUS
        .iter()
        .filter_map(|gpu| Some((gpu, gpu.adreno()?.model)))
        .min_by_key(|&(_, listed)| ((listed / 100).abs_diff(model / 100), listed.abs_diff(model)))?;
    Some(if listed == model { Match::Listed(gpu) } else { Match::Relative(gpu) })
}

fn mali(model: u32) -> Option<Match> {
    let line_up = |model: u32| if model < 100 { 0 } else { model % 100 };
    let generation = match (model, model % 10) {
        (30..80, 1 | 2 | 6) => MaliGeneration::Bifrost,
        (50..80, 7 | 8) => MaliGeneration::Valhall,
        (300..1000, 0 | 5) if line_up(model) >= 20 => MaliGeneration::Fifth,
        (300..1000, 0 | 5) if line_up(model) >= 10 => MaliGeneration::Valhall,
        _ => return None,
    };
    let (gpu, listed) = GPUS
        .iter()
        .filter_map(|gpu| Some((gpu, gpu.mali().filter(|mali| mali.generation == generation)?.model)))
        .min_by_key(|&(_, listed)| (line_up(listed).abs_diff(line_up(model)), listed.abs_diff(model)))?;
    Some(if listed == model { Match::Listed(gpu) } else { Match::Relative(gpu) })
}

fn parse_name(name: &str) -> Option<Choice> {
    let words = words(name);
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let group = |targets| Some(Choice { targets, notes: Vec::new() });
    let (vendor, model) = match words.as_slice() {
        ["all"] => return group(Targets::all()),
        ["adreno" | "a" | "fd", model @ ..] if !model.is_empty() => (Vendor::Qualcomm, model),
        ["adreno"] => return group(Vendor::Qualcomm.targets()),
        ["mali"] => return group(Vendor::Arm.targets()),
        ["mali", "immortalis", model @ ..] | ["mali" | "immortalis", model @ ..] => (Vendor::Arm, model),
        model @ ["g", ..] => (Vendor::Arm, model),
        _ => return None,
    };
    let found = vendor.find(model)?;
    is_one_model(model).then(|| found.choice(name))
}

/// Whether all that follows the model's number only describes that model, so that no second target is lost.
fn is_one_model(model: &[&str]) -> bool {
    let is_number = |word: &&str| word.starts_with(|character: char| character.is_ascii_digit());
    let mut rest = match model {
        ["x", "1", _, rest @ ..] | ["lodx", rest @ ..] => rest,
        _ => model.iter().position(is_number).map_or(model, |number| &model[number + 1..]),
    };
    loop {
        rest = match rest {
            [] => return true,
            ["mc" | "mp" | "p" | "gen" | "v", count, rest @ ..] if is_number(count) => rest,
            ["l" | "c" | "cx" | "ae" | "immortalis" | "ultra" | "premium" | "pro", rest @ ..] => rest,
            _ => return false,
        };
    }
}

/// Runs of letters and of digits, in lower case, without makers, trade marks, drivers and revisions.
fn words(name: &str) -> Vec<String> {
    const NOISE: [&str; 8] = ["tm", "r", "qualcomm", "arm", "gpu", "turnip", "panfrost", "panvk"];
    let name = name.to_ascii_lowercase().replace("malig", "mali g").replace("immortalisg", "immortalis g");
    let class = |byte: &u8| (byte.is_ascii_alphabetic(), byte.is_ascii_digit());
    let runs: Vec<&[u8]> = name.as_bytes().chunk_by(|left, right| class(left) == class(right)).collect();
    let is_revision = |index: usize| index > 0 && runs[index - 1] == b"r" && runs[index][0].is_ascii_digit();
    (0..runs.len())
        .filter(|&index| runs[index][0].is_ascii_alphanumeric() && !is_revision(index))
        .map(|index| String::from_utf8_lossy(runs[index]).into_owned())
        .filter(|word| !NOISE.contains(&word.as_str()))
        .collect()
}

fn misspelt(name: &str) -> String {
    let valid = GPUS.iter().map(|gpu| gpu.name).chain(["adreno", "mali", "all"]);
    let tidied = words(name).join("-").replace("immortalis", "mali").replace("-g-", "-g");
    match spelling::nearest(&tidied, valid) {
        Some(nearest) => format!("\"{}\" is not a target; did you mean \"{nearest}\"?", printable(name)),
        None => format!("\"{}\" is not a target; `tilelint targets` lists them", printable(name)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_listed_gpu_is_found_by_its_name() {
        for gpu in GPUS {
            assert_eq!(parse_target(gpu.name), Ok(Choice { targets: Targets::only(gpu), notes: Vec::new() }));
        }
    }

    #[test]
    fn names_are_read_as_people_type_them() {
        for (typed, meant) in [
            ("Adreno (TM) 740", "adreno-740"),
            ("Qualcomm® Adreno™ 740 GPU", "adreno-740"),
            ("ADRENO_650", "adreno-650"),
            ("adreno650", "adreno-650"),
            ("a750", "adreno-750"),
            ("Mali-G710 MC10", "mali-g710"),
            ("Arm MaliG76MP12", "mali-g76"),
            ("mali-710", "mali-g710"),
            ("G52", "mali-g52"),
            ("Mali-G52 r1p0 (Panfrost)", "mali-g52"),
            ("Immortalis-G925", "mali-g925"),
            ("Mali-G715-Immortalis MC11", "mali-g715"),
            ("\"mali-g52\", 'Adreno 650',", "adreno-650, mali-g52"),
            ("adreno-650 mali-g52", "adreno-650, mali-g52"),
        ] {
            let choice = parse_target(typed).unwrap();
            assert_eq!((choice.targets.to_string().as_str(), choice.notes.len()), (meant, 0), "{typed}");
        }
    }

    #[test]
    fn groups_name_a_whole_family() {
        assert_eq!(parse_target("Adreno").unwrap().targets, Targets::all().adreno());
        assert_eq!(parse_target("mali").unwrap().targets, Targets::all().mali());
        assert_eq!(parse_target("adreno mali").unwrap().targets, Targets::all());
        assert_eq!(parse_target("ALL").unwrap().targets, Targets::all());
    }

    #[test]
    fn an_unlisted_gpu_is_judged_as_its_nearest_relative() {
        for (typed, relative) in [
            ("Adreno (TM) 642L", "adreno-640"),
            ("adreno-690", "adreno-660"),
            ("adreno-702", "adreno-730"),
            ("adreno-830", "adreno-750"),
            ("adreno-540", "adreno-610"),
            ("Adreno X1-85", "adreno-740"),
            ("mali-g31", "mali-g52"),
            ("mali-g68", "mali-g78"),
            ("mali-g310", "mali-g610"),
            ("mali-g615", "mali-g715"),
            ("mali-g620", "mali-g720"),
            ("mali-g625", "mali-g725"),
            ("Mali-G1-Ultra MC12", "mali-g925"),
            ("Mali-T880", "mali-g71"),
        ] {
            let choice = parse_target(typed).unwrap();
            assert_eq!(choice.targets.to_string(), relative, "{typed}");
            assert_eq!(choice.notes, [format!("{typed} is not listed and is judged as {relative}")]);
        }
    }

    #[test]
    fn a_misspelling_is_an_error_with_the_nearest_name() {
        for (typed, nearest) in [
            ("adrneo-750", "adreno-750"),
            ("Adreno (TM) 7400", "adreno-740"),
            ("malli-g710", "mali-g710"),
            ("mali-g9255", "mali-g925"),
            ("adreno-740 750", "adreno-740"),
            ("adreon", "adreno"),
        ] {
            let error = parse_target(&format!("mali-g52,{typed}")).unwrap_err();
            assert_eq!(error, format!("\"{typed}\" is not a target; did you mean \"{nearest}\"?"));
        }
        assert!(parse_target(" , ").unwrap_err().starts_with("no target"));
    }

    #[test]
    fn real_devices_are_recognised() {
        for (device, target, is_listed) in [
            ("Adreno (TM) 750", "adreno-750", true),
            ("Turnip Adreno (TM) 618", "adreno-618", true),
            ("FD630", "adreno-630", true),
            ("Turnip Adreno (TM) 7c+ Gen 3", "adreno-640", false),
            ("Qualcomm(R) Adreno(TM) X1-85 GPU", "adreno-740", false),
            ("Adreno (TM) A32", "adreno-750", false),
            ("Mali-G78AE", "mali-g78", true),
            ("Mali-G720-Immortalis MC12", "mali-g720", true),
            ("Mali-G610 (Panfrost)", "mali-g610", true),
            ("Virtio-GPU Venus (Mali-G52 r1 MC1)", "mali-g52", true),
            ("Mali-LODX", "mali-g610", false),
        ] {
            let choice = detect(device).unwrap();
            assert_eq!((choice.targets.to_string().as_str(), choice.notes.is_empty()), (target, is_listed), "{device}");
        }
        for device in ["llvmpipe (LLVM 15.0.6, 256 bits)", "Intel(R) Arc(tm) A750 Graphics", "Apple M1 (G13G B1)", ""] {
            assert_eq!(detect(device), None, "{device}");
        }
    }
}
