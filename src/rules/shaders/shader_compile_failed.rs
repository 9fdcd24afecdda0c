use crate::rules::prelude::*;
use crate::shader::ParseError;
use crate::track::{Cause, ShaderFailure};

pub static RULE: Rule = Rule {
    name: "shader-compile-failed",
    code: "VKDBGUTILERROR001",
    level: Level::Error,
    vendors: Vendors::Both,
    summary: "The driver refuses a shader, or its SPIR-V is malformed.",
    what: "`vkCreateShaderModule` or `vkCreateShadersEXT` fails for a reason other than memory or an outdated binary, \
        or is given code with no SPIR-V header or with an instruction that runs past the end. It counts whether or not \
        the shader would have run, in any frame.",
    why: "Nothing can be drawn with the shader. A driver that accepts malformed code may crash on it later.",
    fix: "Run `spirv-val` on the module, and check that the file was read whole, as binary, with `codeSize` in \
        bytes.",
    example: Example::c(
        "
        info.pCode    = words;
        info.codeSize = wordCount;",
        "
        info.pCode    = words;
        info.codeSize = wordCount * sizeof(uint32_t);",
    ),
    sources: &[qualcomm::DEVELOPER_GUIDE_DEBUG_UTILS],
    thresholds: &[],
    checks: &[Check::ShaderFailure(check)],
};

fn check(failure: &ShaderFailure, findings: &mut Findings) {
    let (message, fix) = match failure.cause {
        Cause::Malformed(ParseError::NotSpirv) if findings.has_extension("VK_NV_glsl_shader") => {
            return findings.pass_over("VK_NV_glsl_shader is enabled, so the module may be GLSL text");
        }
        Cause::Malformed(error) => {
            (format!("$shader is malformed: {error}."), "load the whole file as binary, and give codeSize in bytes")
        }
        Cause::Compile(result) => (
            format!("the driver refused $shader with VK_{result:?}."),
            "run spirv-val on it, and check that the device has the features that it uses",
        ),
        Cause::Link(..) => return findings.pass_over("linking failed, which shader-link-failed reports instead"),
    };
    findings.report(Case::of(failure.subject), |targets| {
        Ok(Finding::new(Level::Error, targets, message)
            .about("shader", failure.subject)
            .variant(failure.subject.to_string())
            .fix(fix))
    });
}
