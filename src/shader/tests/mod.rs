//! Shaders are compiled by glslang, and each must give the same facts as it is, optimized and with debug information.

mod hostile;
mod verdicts;

use ash::vk::PrimitiveTopology as Topology;
use std::process::Command;
use std::time::{Duration, Instant};

use spirv::Op;

use super::Reach::{AnyPixel, OwnPixel};
use super::*;
use crate::shader::Slots;

const PRELUDE: &str = "layout(set = 1, binding = 2) uniform sampler2D a; layout(binding = 3) uniform sampler2D b;
    layout(location = 0) out vec4 color; layout(push_constant) uniform Push { int n; };";
const CALLS: &str = "vec4 at(sampler2D from, ivec2 p, int level) { return texelFetch(from, p, level); }
    ivec2 pixel() { return ivec2(floor(gl_FragCoord.xy)); }
    void main() { ivec2 p = pixel(); color = at(a, p, 0) + at(b, p, 0); }";
const TRIANGLE: &str = "void main() { vec2 uv = vec2((gl_VertexIndex << 1) & 2, gl_VertexIndex & 2);
    gl_Position = vec4(uv * 2.0 - 1.0, 0, 1); }";

fn compile(stage: Stage, source: &str, flag: &str) -> Vec<u32> {
    let folder = tempfile::tempdir().unwrap();
    let name = if stage == Stage::VERTEX { "shader.vert" } else { "shader.frag" };
    std::fs::write(folder.path().join(name), format!("#version 460\n{source}\n")).unwrap();
    let output = Command::new("glslangValidator").args(["-V", flag, "-o", "out", name]).current_dir(&folder).output();
    let output = output.expect("glslangValidator is needed; scripts/setup installs it");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    std::fs::read(folder.path().join("out")).unwrap().as_chunks().0.iter().copied().map(u32::from_le_bytes).collect()
}

fn main_of(stage: Stage) -> Variant {
    Variant { stage, entry_point: b"main".into(), specialization: Vec::new() }
}

fn facts(stage: Stage, source: &str) -> Facts {
    let [plain, optimized, debug] = ["-Od", "-Os", "-g"].map(|flag| {
        let mut facts = reflect(&compile(stage, source, flag), &main_of(stage)).unwrap();
        facts.images.as_mut().unwrap().sort();
        Facts { digest: 0, profile: Default::default(), ..facts }
    });
    // A simple vertex shader keeps its code, which differs.
    let comparable =
        |facts: &Facts| (facts.simple_vertex_shader.is_some(), Facts { simple_vertex_shader: None, ..facts.clone() });
    assert_eq!([&plain, &plain].map(comparable), [&optimized, &debug].map(comparable), "{source}");
    plain
}

fn fragment(source: &str) -> Facts {
    facts(Stage::FRAGMENT, &format!("{PRELUDE}\n{source}"))
}

#[test]
fn only_images_whose_texels_are_reached_are_used() {
    let source =
        "vec4 never() { return texture(b, vec2(0)); } void main() { color = texture(a, vec2(textureSize(b, 0))); }";
    assert_eq!(fragment(source).images.unwrap(), [ImageUse { set: 1, binding: 2, reach: AnyPixel }]);
}

#[test]
fn a_fetch_at_the_own_pixel_is_told_from_its_near_misses() {
    let reaches = |source: &str| fragment(source).images.unwrap().iter().map(|used| used.reach).collect::<Vec<_>>();
    assert_eq!(reaches(CALLS), [OwnPixel; 2]);
    for (body, reach) in [
        ("color = texelFetch(a, p, 0) / textureSize(a, 0).x;", OwnPixel),
        ("color = texelFetch(a, ivec2(uint(gl_FragCoord.x), gl_FragCoord.y), 0);", OwnPixel),
        ("color = texelFetch(a, p.yx, 0);", AnyPixel),
        ("color = texelFetch(a, p, 1);", AnyPixel),
        ("color = texelFetch(a, p / 2, 0);", AnyPixel),
        ("color = texelFetchOffset(a, p, 0, ivec2(1, 0));", AnyPixel),
        ("color = texelFetch(a, p, 0) + texture(a, vec2(0));", AnyPixel),
        ("if (n > 0) p.x++; color = texelFetch(a, p, 0);", AnyPixel),
        ("shift(p); color = texelFetch(a, p, 0);", AnyPixel),
        ("for (int i = 0; i < n; i++) { color += texelFetch(a, p, 0); p += 1; }", AnyPixel),
    ] {
        let source =
            format!("void shift(inout ivec2 p) {{ p += 1; }} void main() {{ ivec2 p = ivec2(gl_FragCoord); {body} }}");
        assert_eq!(reaches(&source), [reach], "{body}");
    }
}

#[test]
fn outputs_count_when_they_are_written() {
    let source = "layout(location = 2) out vec4 pair[2]; void main() { pair[n] = vec4(1); gl_FragDepth = 0.5; }";
    assert_eq!(fragment(source).color_outputs, Slots::color(2) | Slots::color(3));
}

#[test]
fn writes_to_memory_are_side_effects() {
    for (body, expected) in [
        ("color = imageLoad(image, ivec2(count, far.value));", false),
        ("count = 1;", true),
        ("atomicAdd(count, 1);", true),
        ("far.value = 1;", true),
        ("imageStore(image, ivec2(0), vec4(0));", true),
    ] {
        let source = format!(
            "#extension GL_EXT_buffer_reference : require
            layout(buffer_reference) buffer Far {{ int value; }}; layout(binding = 0) buffer Data {{ int count; Far far; }};
            layout(binding = 1, rgba8) uniform image2D image; {PRELUDE} void main() {{ {body} }}"
        );
        assert_eq!(facts(Stage::FRAGMENT, &source).has_side_effects, expected, "{body}");
    }
}

#[test]
fn a_constant_colour_depends_on_nothing_and_does_nothing_else() {
    for (body, expected) in [
        ("vec3 grey = vec3(0.5); color = vec4(grey * 0.5, 1);", true),
        ("color = vec4(gl_FragCoord.x);", false),
        ("color = texture(a, vec2(0));", false),
        ("color.rgb = vec3(1);", false),
        ("color = vec4(1); if (gl_FragCoord.x < 4) discard;", false),
        ("color = vec4(1); gl_FragDepth = 0.5;", false),
    ] {
        assert_eq!(fragment(&format!("void main() {{ {body} }}")).is_constant_color, expected, "{body}");
    }
}

fn covers(facts: &Facts, topology: Topology, count: u32) -> bool {
    let vertices: Vec<_> = (0..count).map(|index| Vertex { index, attributes: Default::default() }).collect();
    facts.simple_vertex_shader.as_ref().is_some_and(|shader| shader.coverage(topology, &vertices, &[]).is_some())
}

#[test]
fn coverage_is_evaluated() {
    let (list, strip, fan) = (Topology::TRIANGLE_LIST, Topology::TRIANGLE_STRIP, Topology::TRIANGLE_FAN);
    assert!(covers(&facts(Stage::VERTEX, TRIANGLE), list, 3));
    for (position, expected) in [
        ("corners[gl_VertexIndex], 0", Some((strip, 4))),
        ("corners[int[](0, 1, 3, 2)[gl_VertexIndex]], 0", Some((fan, 4))),
        ("corners[int[](0, 1, 2, 2, 1, 3)[gl_VertexIndex]], 0", Some((list, 6))),
        ("corners[gl_VertexIndex] * 0.99, 0", None),
        ("corners[gl_VertexIndex], 2", None),
        ("corners[gl_VertexIndex] + offset, 0", None),
        ("corners[gl_VertexIndex + gl_InstanceIndex], 0", None),
    ] {
        let source = format!(
            "layout(location = 0) in vec2 offset; vec2 corners[] = {{ {{-1, -1}}, {{1, -1}}, {{-1, 1}}, {{1, 1}} }};
            void main() {{ gl_Position = vec4({position}, 1); }}"
        );
        let facts = facts(Stage::VERTEX, &source);
        let mut draws = [(list, 3), (strip, 4), (fan, 4), (list, 6)].into_iter();
        assert_eq!(draws.find(|&(topology, count)| covers(&facts, topology, count)), expected, "{position}");
    }
}

#[test]
fn specialization_is_applied() {
    let source = format!("layout(constant_id = 7) const float scale = 2; {}", TRIANGLE.replace("2.0", "scale"));
    let module = ShaderModule::new(&compile(Stage::VERTEX, &source, "-Od"));
    let halved = Variant { specialization: vec![(7, 1f32.to_bits())], ..main_of(Stage::VERTEX) };
    assert!(covers(&module.facts(main_of(Stage::VERTEX)), Topology::TRIANGLE_LIST, 3));
    assert!(!covers(&module.facts(halved), Topology::TRIANGLE_LIST, 3));
    assert_eq!(*module.facts(main_of(Stage::FRAGMENT)), Facts::unknown(Stage::FRAGMENT));
}

#[test]
fn broken_modules_are_refused() {
    let words = compile(Stage::VERTEX, TRIANGLE, "-Od");
    let with = |index: usize, word| {
        let mut words = words.clone();
        words[index] = word;
        reflect(&words, &main_of(Stage::VERTEX)).err()
    };
    assert_eq!(with(0, 0), Some(ParseError::NotSpirv));
    assert_eq!(with(3, u32::MAX), Some(ParseError::IdBound));
    assert_eq!(with(3, 2), Some(ParseError::Structure));
    assert_eq!(with(5, 0), Some(ParseError::WordCount));
    assert_eq!(with(5, 0xffff_0000), Some(ParseError::WordCount));
    assert_eq!(with(words.len() - 1, 1 << 16), Some(ParseError::Structure));
    let mut huge = words.clone();
    huge.resize(MAX_BYTES / 4 + 1, 1 << 16);
    assert_eq!(reflect(&huge, &main_of(Stage::VERTEX)), Err(ParseError::TooLarge));
}

#[test]
fn a_deep_cycle_of_calls_needs_no_stack() {
    const DEPTH: u32 = 50_000;
    let mut words = vec![spirv::MAGIC_NUMBER, 0x1_0000, 0, 3 * DEPTH + 3, 0];
    let mut add = |op: Op, operands: &[u32]| {
        words.push((operands.len() as u32 + 1) << 16 | op as u32);
        words.extend(operands);
    };
    add(Op::EntryPoint, &[0, 3, u32::from_le_bytes(*b"main"), 0]);
    add(Op::TypeVoid, &[1]);
    add(Op::TypeFunction, &[2, 1]);
    for level in 0..DEPTH {
        add(Op::Function, &[1, 3 + 3 * level, 0, 2]);
        add(Op::Label, &[4 + 3 * level]);
        add(Op::FunctionCall, &[1, 5 + 3 * level, 3 + 3 * ((level + 1) % DEPTH)]);
        add(Op::Return, &[]);
        add(Op::FunctionEnd, &[]);
    }
    assert_eq!(reflect(&words, &main_of(Stage::VERTEX)).unwrap().images, Some(Vec::new()));
}

/// Gives numbers below a limit.
pub(crate) fn seeded() -> impl FnMut(usize) -> usize {
    let mut seed = 0x9e37_79b9_7f4a_7c15_u64;
    move |limit| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % limit
    }
}

fn mutated(original: &[u32], below: &mut impl FnMut(usize) -> usize) -> Vec<u32> {
    let mut words = original.to_vec();
    for _ in 0..=below(3) {
        let at = below(words.len());
        words[at] = [below(64) as u32, words[at] ^ 1 << below(32), u32::MAX, words[below(words.len())]][below(4)];
    }
    words
}

#[test]
fn mutated_modules_neither_panic_nor_hang() {
    let mut below = seeded();
    let looping =
        "layout(location = 0) out vec4 c[2]; void main() { for (int i = 0; i < 2; i++) c[i] = vec4(i).wzyx; }";
    let calls = format!("{PRELUDE}\n{CALLS}");
    for (stage, source) in [(Stage::VERTEX, TRIANGLE), (Stage::FRAGMENT, &calls), (Stage::FRAGMENT, looping)] {
        let original = compile(stage, source, "-Od");
        let mut accepted = 0;
        for _ in 0..3000 {
            let words = mutated(&original, &mut below);
            let start = Instant::now();
            accepted += usize::from(reflect(&words, &main_of(stage)).is_ok());
            assert!(start.elapsed() < Duration::from_secs(5));
        }
        assert!((300..3000).contains(&accepted), "{accepted} were accepted, so one path went untested");
    }
}

#[test]
fn specialization_decides_which_code_has_traits() {
    for condition in ["MODE == 1", "MODE == 1 && texture(a, vec2(0)).a < 0.5", "!(MODE != 1) && n > 0"] {
        let source = format!(
            "{PRELUDE} layout(constant_id = 7) const int MODE = 0; void cut() {{ discard; }}
            void main() {{ if ({condition}) cut(); switch (MODE) {{ case 2: gl_FragDepth = 0; }} color = vec4(n); }}"
        );
        let words = compile(Stage::FRAGMENT, &source, "-Od");
        let traits = |mode| {
            reflect(&words, &Variant { specialization: vec![(7, mode)], ..main_of(Stage::FRAGMENT) }).unwrap().traits
        };
        assert_eq!([0, 1, 2].map(traits), [Traits::empty(), Traits::DISCARDS, Traits::WRITES_DEPTH], "{condition}");
    }
}

#[test]
fn alpha_is_opaque_only_if_every_store_makes_it_so() {
    for (body, is_opaque) in [
        ("color = vec4(texture(a, vec2(0)).rgb, 1);", true),
        ("color.r = n; color.a = 1;", true),
        ("color = vec4(1); if (n > 0) color.a = 0.5;", false),
        ("color = vec4(1); color[n] = 0;", false),
        ("color = vec4(1); color *= n;", false),
        ("color.r = 1;", false),
    ] {
        assert_eq!(
            fragment(&format!("void main() {{ {body} }}")).interface.opaque_outputs,
            u32::from(is_opaque),
            "{body}"
        );
    }
}

#[test]
fn inputs_are_followed_to_the_position() {
    let source =
        "layout(location = 0) in vec4 at; layout(location = 1) in mat2 turn; layout(location = 3) in vec3 tint;
        layout(location = 4) in vec2 unread; layout(location = 0) out vec3 shade;
        void move(inout vec4 point) { point.xy = turn * point.xy; }
        void main() { vec4 point = at; move(point); gl_Position = point; shade = normalize(tint); }";
    let Interface { inputs, position_inputs, varying_bytes, .. } = facts(Stage::VERTEX, source).interface;
    assert_eq!((inputs, position_inputs, varying_bytes), (0b1111, 0b111, 12));
}
