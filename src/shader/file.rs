//! Reads a SPIR-V module from the bytes of a file, or says what kind of file it is instead.

use spirv::{MAGIC_NUMBER, Op};

use super::module::{HEADER_WORDS, MAX_BYTES, ParseError, instructions, stage_of, text};
use super::{Facts, Variant, reflect};
use crate::text::encoding;

/// The number of entry points is limited because the whole module is read again for each.
const MAX_ENTRY_POINTS: usize = 256;
const MAX_WORK_BYTES: usize = 8 * MAX_BYTES;

/// Returns the name and the facts of each entry point. An error is worded to follow the file's name.
pub fn read(bytes: &[u8]) -> Result<Vec<(String, Facts)>, String> {
    let words = words(bytes)?;
    let mut variants = Vec::new();
    for instruction in instructions(&words) {
        let (op, operands) = instruction.map_err(|error| format!("is cut off or damaged: {error}"))?;
        if let (Some(Op::EntryPoint), [model, _, name @ ..]) = (Op::from_u32(op), operands) {
            variants.push(Variant {
                stage: stage_of(*model),
                entry_point: text(name).collect(),
                specialization: Vec::new(),
            });
        }
    }
    if variants.is_empty() {
        return Err("has no entry point: it is cut off, or a library that has yet to be linked".into());
    }
    variants.retain(|variant| !variant.stage.is_empty());
    if variants.is_empty() {
        return Err("holds no Vulkan shader; it seems to be an OpenCL kernel".into());
    }
    if variants.len() > MAX_ENTRY_POINTS.min(MAX_WORK_BYTES / bytes.len()) {
        return Err(format!("has {} entry points, which is too many for a module of its size", variants.len()));
    }
    let judged = |variant: Variant| match reflect(&words, &variant) {
        Ok(facts) => Ok((String::from_utf8_lossy(&variant.entry_point).into(), facts)),
        Err(error @ (ParseError::Structure | ParseError::NoEntryPoint)) => {
            Err(format!("is cut off or damaged: {error}"))
        }
        Err(error) => Err(format!("cannot be read: {error}")),
    };
    variants.into_iter().map(judged).collect()
}

fn words(bytes: &[u8]) -> Result<Vec<u32>, String> {
    let (words, rest) = bytes.as_chunks();
    let orders: [fn([u8; 4]) -> u32; 2] = [u32::from_le_bytes, u32::from_be_bytes];
    match orders.into_iter().find(|order| words.first().is_some_and(|&first| order(first) == MAGIC_NUMBER)) {
        None => Err(what_else(bytes)),
        Some(_) if bytes.len() > MAX_BYTES => Err(format!("cannot be read: {}", ParseError::TooLarge)),
        Some(_) if words.len() < HEADER_WORDS => Err("is cut off within its header".into()),
        Some(_) if !rest.is_empty() => Err(format!(
            "has {} bytes, which is no whole number of words: it is cut off, or its line ends were converted",
            bytes.len()
        )),
        Some(order) => Ok(words.iter().copied().map(order).collect()),
    }
}

fn what_else(bytes: &[u8]) -> String {
    const UNKNOWN: &str = "is not SPIR-V: it does not start with the magic number 0x07230203";
    let (text, _) = encoding::decode(&bytes[..bytes.len().min(1 << 16)]);
    let has = |marks: &[&str]| marks.iter().any(|mark| text.contains(mark));
    let is_text = !text.chars().any(|it| it.is_control() && !it.is_whitespace());
    let (kind, cure) = match bytes {
        [] => return "is empty".into(),
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => ("a compressed archive", "unpack it first"),
        [b'D', b'X', b'B', b'C', ..] => ("Direct3D bytecode", "compile it with dxc -spirv"),
        [b'L', b'O', b'M', b'S', ..] => ("SMOL-V", "decode it first"),
        _ if text.starts_with("\u{3}\u{2}#\u{7}") => {
            ("SPIR-V that was saved as text", "copy it again as a binary file")
        }
        _ if !is_text => return UNKNOWN.into(),
        _ if text.trim().is_empty() => return "is empty but for white space".into(),
        _ if has(&["version https://git-lfs"]) => ("a Git LFS pointer", "run git lfs pull"),
        _ if has(&["OpCapability", "OpEntryPoint"]) => ("SPIR-V assembly", "assemble it with spirv-as"),
        _ if has(&["0x07230203"]) => ("SPIR-V written out as numbers", "give the binary file"),
        _ if has(&["#version", "gl_", "layout("]) => {
            ("GLSL source", "compile it first, as with glslangValidator -V -g")
        }
        _ if has(&["@vertex", "@fragment", "@compute"]) => ("WGSL source", "compile it first, as with naga"),
        _ if has(&["SV_", "float4", "numthreads"]) => ("HLSL source", "compile it first, as with dxc -spirv"),
        // Decoding drops the zeros of a binary file.
        _ if bytes.contains(&0) => return UNKNOWN.into(),
        _ => ("text", "give a compiled module"),
    };
    format!("seems to be {kind}, not a SPIR-V module; {cure}")
}
