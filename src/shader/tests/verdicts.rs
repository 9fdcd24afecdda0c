//! The rules give the same verdicts whichever compiler wrote the module.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use crate::engine::judge_shader_file;
use crate::report::format::Finding;
use crate::settings::{Environment, Settings};

const PAIRED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/kit/shaders/paired");

pub(super) fn glslang(source: &Path, flags: &[&str]) -> Vec<u8> {
    let binary = tempfile::NamedTempFile::new().unwrap();
    let mut command = Command::new("glslangValidator");
    let output = command.args(flags).args(["-V", "-o"]).args([binary.path(), source]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    std::fs::read(binary).unwrap()
}

pub(super) fn paired(name: &str, flags: &[&str]) -> Vec<u8> {
    glslang(&Path::new(PAIRED).join(name), &[&["--target-env", "spirv1.4"], flags].concat())
}

fn compiled(name: &str, source: &str, flags: &[&str]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), source).unwrap();
    glslang(&folder.path().join(name), flags)
}

fn naga(source: &str) -> Vec<u8> {
    use naga::valid::{Capabilities, ValidationFlags, Validator};
    let module = naga::front::wgsl::parse_str(source).unwrap();
    let info = Validator::new(ValidationFlags::all(), Capabilities::all()).validate(&module).unwrap();
    let words = naga::back::spv::write_vec(&module, &info, &Default::default(), None).unwrap();
    words.into_iter().flat_map(u32::to_le_bytes).collect()
}

pub(super) fn settings() -> Arc<Settings> {
    Arc::new(Settings::load(crate::rules::catalogue(), &Environment::default(), &[]).0)
}

fn findings(module: &[u8]) -> Vec<Finding> {
    judge_shader_file(&settings(), "shader.spv", module).unwrap().0.findings
}

fn rules(module: &[u8]) -> BTreeSet<String> {
    findings(module).into_iter().map(|finding| finding.rule).collect()
}

/// The scenes' shaders that are named after a rule need no application. The scenes run them unoptimized.
#[test]
fn optimizing_changes_no_verdict() {
    let names = std::fs::read_dir(PAIRED).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let named_after = |name: &str| crate::rules::all().map(|it| it.name).find(|&it| name.split('.').next() == Some(it));
    let cases: Vec<_> = names.filter_map(|name| Some((named_after(&name)?, name))).collect();
    assert!(cases.len() > 30);
    for (rule, name) in cases {
        for (side, fires) in [("-DHIT=1", true), ("-DHIT=0", false)] {
            assert_eq!(rules(&paired(&name, &[side, "-Os"])).contains(rule), fires, "{name} {side}");
        }
    }
}

/// Each is one shader in GLSL, HLSL and WGSL. `HIT` is replaced by `true` or `false`.
fn assert_languages_agree(stage: &str, expected: &[&str], [glsl, hlsl, wgsl]: [&str; 3]) {
    for (side, expected) in [("true", expected), ("false", &[])] {
        let [glsl, hlsl, wgsl] = [glsl, hlsl, wgsl].map(|source| source.replace("HIT", side));
        let name = format!("shader.{stage}");
        let modules = [
            ("GLSL", compiled(&name, &format!("#version 460\n{glsl}"), &[])),
            ("HLSL", compiled(&name, &hlsl, &["-D", "-e", "main"])),
            ("unoptimized HLSL", compiled(&name, &hlsl, &["-D", "-e", "main", "-Od"])),
            ("WGSL", naga(&wgsl)),
        ];
        for (language, module) in modules {
            assert_eq!(Vec::from_iter(rules(&module)), expected, "{language} with {side}: {:#?}", findings(&module));
        }
    }
}

#[test]
fn vertex_shaders_agree_across_languages() {
    let glsl = "layout(binding = 0) uniform U { mat4 view, model; vec4 bones[500]; } u;
        layout(binding = 1) uniform sampler2D heights; layout(location = 0) in vec4 at;
        void main() {
            if (HIT) gl_Position = u.view * u.model * (u.bones[gl_InstanceIndex] + textureLod(heights, at.xy, 0));
            else gl_Position = u.view * (u.model * (u.bones[499] + at));
        }";
    let hlsl = "cbuffer U : register(b0) { float4x4 view, model; float4 bones[500]; };
        Texture2D heights : register(t1); SamplerState smooth : register(s2);
        struct In { float4 at : POSITION; uint instance : SV_InstanceID; };
        float4 main(In i) : SV_Position {
            if (HIT) return mul(mul(view, model), bones[i.instance] + heights.SampleLevel(smooth, i.at.xy, 0));
            return mul(view, mul(model, bones[499] + i.at));
        }";
    let wgsl = "struct U { view: mat4x4f, model: mat4x4f, bones: array<vec4f, 500> }
        @group(0) @binding(0) var<uniform> u: U;
        @group(0) @binding(1) var heights: texture_2d<f32>; @group(0) @binding(2) var soft: sampler;
        @vertex fn main(@location(0) at: vec4f, @builtin(instance_index) n: u32) -> @builtin(position) vec4f {
            if HIT { return u.view * u.model * (u.bones[n] + textureSampleLevel(heights, soft, at.xy, 0)); }
            return u.view * (u.model * (u.bones[499] + at));
        }";
    let expected = ["dynamic-uniform-index", "uniform-math", "uniform-size", "vertex-texture-fetch"];
    assert_languages_agree("vert", &expected, [glsl, hlsl, wgsl]);
}

#[test]
fn fragment_shaders_agree_across_languages() {
    let glsl =
        "layout(binding = 0) uniform U { int mode; vec4 lights[20]; } u; layout(binding = 1) uniform sampler2D t;
        layout(location = 0) in vec4 a; layout(location = 1) in vec4 b; layout(location = 0) out vec4 color;
        vec4 f(vec4 v) { return normalize(sin(v) * v.yzwx + cos(v.wzyx)); }
        void main() {
            vec4 v = HIT ? textureGrad(t, a.xy, b.xy, b.xy) : a * b;
            for (int i = 0; i < (HIT ? 20 : 4); i++) v *= u.lights[i];
            if (HIT) { if (u.mode == 1) v = f(f(f(f(f(f(v)))))); }
            color = v;
        }";
    let hlsl = "cbuffer U : register(b0) { int mode; float4 lights[20]; };
        Texture2D t : register(t1); SamplerState s : register(s2);
        struct In { float4 a : TEXCOORD0; float4 b : TEXCOORD1; };
        float4 f(float4 v) { return normalize(sin(v) * v.yzwx + cos(v.wzyx)); }
        float4 main(In input) : SV_Target {
            float4 v = HIT ? t.SampleGrad(s, input.a.xy, input.b.xy, input.b.xy) : input.a * input.b;
            for (int i = 0; i < (HIT ? 20 : 4); i++) v *= lights[i];
            if (HIT) { if (mode == 1) v = f(f(f(f(f(f(v)))))); }
            return v;
        }";
    let wgsl = "struct U { mode: i32, lights: array<vec4f, 20> } @group(0) @binding(0) var<uniform> u: U;
        @group(0) @binding(1) var t: texture_2d<f32>; @group(0) @binding(2) var s: sampler;
        struct In { @location(0) a: vec4f, @location(1) b: vec4f }
        fn f(v: vec4f) -> vec4f { return normalize(sin(v) * v.yzwx + cos(v.wzyx)); }
        @fragment fn main(input: In) -> @location(0) vec4f {
            var v = input.a * input.b;
            if HIT { v = textureSampleGrad(t, s, input.a.xy, input.b.xy, input.b.xy); }
            for (var i = 0; i < select(4, 20, HIT); i++) { v *= u.lights[i]; }
            if HIT && u.mode == 1 { v = f(f(f(f(f(f(v)))))); }
            return v;
        }";
    let expected = ["full-precision", "texture-grad", "uniform-branch", "uniform-registers", "wide-varyings"];
    assert_languages_agree("frag", &expected, [glsl, hlsl, wgsl]);
}

#[test]
fn compute_shaders_agree_across_languages() {
    let glsl = "layout(local_size_x = HIT ? 128 : 64) in; shared uint tile[128];
        layout(binding = 0) buffer A { uint given[]; }; layout(binding = 1) buffer B { uint total[]; };
        layout(binding = 2, r32ui) uniform uimage2D image;
        void main() {
            uint n = gl_LocalInvocationIndex;
            if (HIT) tile[n] = given[n]; else tile[n] = n * n;
            barrier();
            if (HIT) atomicAdd(total[0], tile[63] + imageLoad(image, ivec2(gl_GlobalInvocationID)).x);
            else if (n == 0) atomicAdd(total[0], tile[63]);
        }";
    let hlsl = "groupshared uint tile[128]; RWStructuredBuffer<uint> given : register(u0);
        RWStructuredBuffer<uint> total : register(u1); RWTexture2D<uint> image : register(u2);
        [numthreads(SIZE_HIT, 1, 1)] void main(uint n : SV_GroupIndex, uint3 id : SV_DispatchThreadID) {
            if (HIT) tile[n] = given[n]; else tile[n] = n * n;
            GroupMemoryBarrierWithGroupSync();
            if (HIT) InterlockedAdd(total[0], tile[63] + image[id.xy]);
            else if (n == 0) InterlockedAdd(total[0], tile[63]);
        }";
    let hlsl = &format!("#define SIZE_true 128\n#define SIZE_false 64\n{hlsl}");
    let wgsl = "var<workgroup> tile: array<u32, 128>; @group(0) @binding(0) var<storage, read_write> given: array<u32>;
        @group(0) @binding(1) var<storage, read_write> total: array<atomic<u32>>;
        @group(0) @binding(2) var image: texture_storage_2d<r32uint, read>;
        @compute @workgroup_size(select(64, 128, HIT))
        fn main(@builtin(local_invocation_index) n: u32, @builtin(global_invocation_id) id: vec3u) {
            if HIT { tile[n] = given[n]; } else { tile[n] = n * n; }
            workgroupBarrier();
            if HIT { atomicAdd(&total[0], tile[63] + textureLoad(image, id.xy).x); }
            else if n == 0 { atomicAdd(&total[0], tile[63]); }
        }";
    let expected = [
        "contended-atomic",
        "image-load",
        "shared-memory-copy",
        "workgroup-shape",
        "workgroup-size",
        "writable-storage-buffer",
    ];
    assert_languages_agree("comp", &expected, [glsl, hlsl, wgsl]);
}

#[test]
fn both_kinds_of_debug_information_give_the_line() {
    for flag in ["-g", "-gV"] {
        let finding = findings(&paired("texture-grad.frag", &["-DHIT=1", flag])).remove(0);
        assert!(
            finding.message.contains("samples \"albedo\" (") && finding.message.contains("grad.frag:9)"),
            "{finding:?}"
        );
    }
    let stripped = findings(&paired("texture-grad.frag", &["-DHIT=1", "-g0"])).remove(0);
    assert!(stripped.message.contains("samples binding 1 of set 0 with"), "{stripped:?}");
}

#[test]
fn a_member_that_the_compiler_made_up_is_not_named() {
    let hlsl = "RWStructuredBuffer<uint> total; [numthreads(64, 1, 1)] void main() { InterlockedAdd(total[0], 1); }";
    let finding = findings(&compiled("a.comp", hlsl, &["-D", "-e", "main"])).remove(0);
    assert!(finding.message.contains("an atomic on \"total\" in"), "{finding:?}");
}

#[test]
fn near_misses_are_told_from_hits() {
    let prelude = "#version 460
        layout(local_size_x = 64) in; layout(constant_id = 0) const bool WRITES = false;
        layout(binding = 0) uniform U { uint n; float t; vec4 rows[8]; } u; layout(binding = 1) buffer A { uint a[]; };
        layout(binding = 2) buffer B { uint b[]; }; uint id = gl_LocalInvocationIndex; uint cursor = 0;
        void advance() { cursor += id; }";
    for (rule, hit, miss) in [
        ("shader-fill", "b[gl_GlobalInvocationID.x] = 0;", "while (a[0] < 1) {} b[gl_GlobalInvocationID.x] = 0;"),
        ("writable-storage-buffer", "b[id] = a[id];", "b[id] = a[id]; if (WRITES) a[0] = 0;"),
        ("contended-atomic", "for (int i = 0; i < u.n; i++) atomicAdd(b[u.n], 1);", "atomicAdd(b[id], 1);"),
        ("contended-atomic", "if (u.n > 0) atomicAdd(b[0], 1);", "for (uint i = id; i < 1; i++) atomicAdd(b[0], 1);"),
        (
            "dynamic-uniform-index",
            "for (int i = 0; i < 4; i++) { b[id] += uint(u.rows[cursor].x); advance(); }",
            "for (int i = 0; i < 2; i++) for (int j = 0; j <= i; j++) b[id] += uint(u.rows[2 * i + j][id & 3]);",
        ),
        (
            "dynamic-uniform-index",
            "uint k = 0; for (int i = 0; i < 4; i++) { k = id; if (u.t > i) break; k = 1; } b[id] = uint(u.rows[k].x);",
            "uint k = id; k = 1; vec4 unused = u.rows[id]; b[id] = uint(u.rows[k].x);",
        ),
    ] {
        let fires =
            |body| rules(&compiled("a.comp", &format!("{prelude} void main() {{ {body} }}"), &[])).contains(rule);
        assert_eq!([hit, miss].map(fires), [true, false], "{hit}");
    }
}

/// Each case is a rule and the body of `main`, in which `HIT` is `true` or `false`. The rule has to fire on the first
/// alone, and to keep quiet about the second once it is optimized too.
fn assert_only_hits_fire(name: &str, prelude: &str, cases: &[(&str, &str)]) {
    for (rule, body) in cases {
        let source = format!("#version 460\n{prelude}\nvoid main() {{ {body} }}");
        let fires = |(side, flag)| {
            let module = compiled(name, &source.replace("HIT", side), &["--target-env", "spirv1.4", flag]);
            rules(&module).contains(*rule)
        };
        let forms = [("true", "-Od"), ("false", "-Od"), ("false", "-Os")];
        assert_eq!(forms.map(fires), [true, false, false], "{rule}: {body}");
    }
}

const COMPUTE: &str = "layout(local_size_x = 64) in; shared uint tile[64]; uint id = gl_LocalInvocationIndex;
    layout(binding = 0) uniform U { uint n; uvec4 rows[4]; } u; layout(binding = 1) buffer A { uint a[]; };
    layout(binding = 2) buffer B { uint b[]; }; layout(binding = 3, r32ui) uniform uimage2D image;
    layout(binding = 4) coherent buffer C { uint flag; }; layout(binding = 5) buffer D { uint plain; };";

#[test]
fn a_constant_bound_is_found_among_the_exits_of_a_loop() {
    let cases = [
        "for (uint i = 0; i < u.n && (HIT || i < 4); i++) b[id] += u.rows[i].x;",
        "for (uint i = 0; i < (HIT ? u.n : 4) && b[id] > 0; i++) b[id] += u.rows[i].x;",
        "uint i = 0; do { b[id] += u.rows[i].x; if (a[i] > 0) break; } while (++i < (HIT ? u.n : 4));",
        "uint i = 0; while (i < 4) { if (a[i]++ > id) { if (HIT) continue; break; } b[id] += u.rows[i].x; i++; }",
    ];
    assert_only_hits_fire("a.comp", COMPUTE, &cases.map(|body| ("dynamic-uniform-index", body)));
}

#[test]
fn shared_memory_that_could_not_be_loaded_again_is_no_copy() {
    let cases = [
        "tile[id] = HIT ? a[id] : b[id];",
        "if (HIT) tile[id] = a[id]; else if (id == 0) tile[0] = a[0];",
        "tile[HIT ? id : a[id + 64]] = a[id];",
        "uint x = a[id], y = a[id + 64]; tile[id] = (HIT ? id < u.n : x < y) ? x : y;",
    ];
    let cases = cases.map(|store| format!("{store} barrier(); b[id] = tile[63 - id];"));
    assert_only_hits_fire("a.comp", COMPUTE, &cases.each_ref().map(|body| ("shared-memory-copy", body.as_str())));
}

#[test]
fn compute_shaders_that_cannot_take_the_fix_are_left_alone() {
    let cases = [
        (
            "serial-section",
            "barrier(); uint t = 0;
            if (id == 0) { if (HIT) for (uint i = 0; i < 64; i++) t += a[i]; }
            else for (uint i = 0; i < 64; i++) t += a[i] * id;
            b[id] = t;",
        ),
        (
            "serial-section",
            "if (id == 0) for (uint i = 0; i < 999; i++) { tile[0] = a[i]; if (!HIT && a[i] > 0) break; }
            barrier(); b[id] = tile[0];",
        ),
        (
            "serial-section",
            "barrier(); uint t = 0;
            if (HIT ? id != 0 : id == 0) t = 1; else for (uint i = 0; i < 64; i++) t += a[i];
            b[id] = t;",
        ),
        (
            "contended-atomic",
            "uint i = 0; for (; i < 4; i++) if (a[id] > i) break; if (HIT || i == 4) atomicAdd(b[0], 1);",
        ),
        (
            "shader-fill",
            "uint x = gl_GlobalInvocationID.x; if (HIT) b[x] = 0; else for (uint y = 0; y < u.n; y++) b[999 * y + x] = 0;",
        ),
        (
            "workgroup-shape",
            "ivec3 at = ivec3(gl_GlobalInvocationID); imageStore(image, ivec2(at.x, HIT ? at.y : at.x / 9), uvec4(1));",
        ),
        (
            "workgroup-shape",
            "if (!HIT) { atomicAdd(tile[0], id); barrier(); }
            imageStore(image, ivec2(gl_GlobalInvocationID.xy), uvec4(HIT ? 1 : tile[0]));",
        ),
        ("storage-buffer-as-uniform", "b[id] = HIT ? plain : flag;"),
        ("writable-storage-buffer", "b[id] = HIT ? a[id] : a.length();"),
    ];
    assert_only_hits_fire("a.comp", COMPUTE, &cases);
}

#[test]
fn vertex_shaders_that_cannot_take_the_fix_are_left_alone() {
    let prelude = "#extension GL_EXT_multiview : require
        layout(binding = 0) uniform U { int n; vec4 rows[4]; } u; layout(binding = 1) readonly buffer A { vec4 a[]; };
        layout(location = 0) in vec4 joints;";
    let cases = [
        ("dynamic-uniform-index", "gl_Position = u.rows[2 * gl_ViewIndex + (HIT ? u.n : 1)];"),
        ("dynamic-uniform-index", "gl_Position = u.rows[u.n + (HIT ? 0 : int(joints.x))];"),
        ("vertex-pulling", "gl_Position = a[4 * (HIT ? u.n : gl_InstanceIndex) + gl_VertexIndex];"),
    ];
    assert_only_hits_fire("a.vert", prelude, &cases);
}

#[test]
fn fragment_shaders_that_cannot_take_the_fix_are_left_alone() {
    let prelude = "layout(binding = 0) uniform U { float fade; } u; layout(binding = 1) uniform sampler2D maps[2];
        layout(binding = 2) uniform sampler2D other; layout(location = 0) out mediump vec4 color; vec4 at = gl_FragCoord;
        vec4 f(vec4 v) { return normalize(sin(v) * v.yzwx + cos(v.wzyx)); } vec4 g(vec4 v) { return f(f(f(v))); }
        vec4 scaled(vec4 v) { return vec4(ivec4(v.yzwx) * 3); } ivec4 root(ivec4 v) { return ivec4(sqrt(v.yzwx)); }
        ivec4 next(ivec4 v) { return ivec4(v.yzwx + 1.0); }";
    let cases = [
        ("highp-sampler", "color = texture(maps[0], HIT ? texture(other, at.xy).xy : texture(maps[1], at.xy).xy);"),
        ("uniform-branch", "color = at; if (u.fade > 0) color = g(g(at)) * (HIT ? 2 : u.fade);"),
        (
            "costly-select",
            "vec4 a = g(at), b = g(at.wzyx), sum = vec4(0);
            if (HIT) sum = at.x > 0 ? a : b; else for (float i = 0; i < u.fade; i++) sum += at.x > i ? a : b;
            color = sum;",
        ),
        (
            "conversion-churn",
            "ivec4 v = ivec4(at); color = HIT ? next(next(next(next(v)))) : root(root(root(root(v))));",
        ),
        ("conversion-churn", "color = HIT ? next(next(next(next(ivec4(at))))) : scaled(scaled(scaled(scaled(at))));"),
    ];
    assert_only_hits_fire("a.frag", prelude, &cases);
}

#[test]
fn halves_that_can_only_be_stored_have_to_be_widened() {
    let fires = |extension| {
        let source = format!(
            "#version 460\n#extension GL_EXT_shader_{extension} : require
            layout(local_size_x = 64) in; layout(binding = 0) buffer A {{ f16vec4 a[]; }};
            #define STEP(n) a[id + n] = f16vec4(vec4(a[id + n]) * 2.5);
            void main() {{ uint id = gl_GlobalInvocationID.x; STEP(0) STEP(64) STEP(128) STEP(192) EXTRA }}"
        );
        let extra = if extension == "16bit_storage" { "" } else { "a[0].x *= 2.0hf;" };
        rules(&compiled("a.comp", &source.replace("EXTRA", extra), &[])).contains("conversion-churn")
    };
    assert_eq!(["explicit_arithmetic_types_float16", "16bit_storage"].map(fires), [true, false]);
}

#[test]
fn flags_that_would_change_a_result_are_not_asked_for() {
    let prelude = "#extension GL_EXT_ray_query : require
        layout(binding = 0) uniform accelerationStructureEXT world; layout(location = 0) out float color;
        #define START rayQueryInitializeEXT(query, world, 0, 0xff, gl_FragCoord.xyz, t, vec3(1), 9)
        #define HAS_HIT (rayQueryGetIntersectionTypeEXT(query, true) != 0)";
    let cases = [
        "rayQueryEXT query; float t = 1; START; while (rayQueryProceedEXT(query)) if (!HIT) t /= 2;
        color = HAS_HIT ? 0 : t;",
        "rayQueryEXT query; float t = 0;
        for (int i = 0; i < 3; i++) {
            if (!HIT && i > 0) t = rayQueryGetIntersectionTEXT(query, true);
            START; rayQueryProceedEXT(query); if (!HAS_HIT) break;
            color = t;
        }",
    ];
    assert_only_hits_fire("a.frag", prelude, &cases.map(|body| ("missing-ray-flags", body)));
}

#[test]
fn what_wgsl_cannot_avoid_is_not_reported() {
    let ray = "enable wgpu_ray_query; @group(0) @binding(0) var world: acceleration_structure;
        @fragment fn main(@builtin(position) at: vec4f) -> @location(0) u32 {
            var query: ray_query;
            rayQueryInitialize(&query, world, RayDesc(0x205u, 0xffu, 0.1, 9.0, at.xyz, vec3f(1)));
            rayQueryProceed(&query);
            return rayQueryGetCommittedIntersection(&query).kind;
        }";
    let halves = "enable f16; @group(0) @binding(0) var map: texture_2d<f32>; @group(0) @binding(1) var soft: sampler;
        @fragment fn main(@builtin(position) at: vec4f) -> @location(0) vec4h {
            return vec4h(textureSample(map, soft, at.xy));
        }";
    for source in [ray, halves] {
        assert_eq!(rules(&naga(source)), BTreeSet::new(), "{source}");
    }
}
