use crate::rules::prelude::*;
use crate::track::PassOutputRead;

pub static RULE: Rule = Rule {
    name: "compute-post-process",
    code: "TILEWARN511",
    level: Level::Advice,
    vendors: Vendors::Both,
    summary: "A dispatch turns a pass's output into another image.",
    what: "A dispatch reads an image that a pass of the same frame stored, and has another as a storage image. An \
        algorithm that shares data between neighbouring pixels may still be faster in compute.",
    why: "A fragment shader writes through the tile, keeps framebuffer compression, and does not have to wait for \
        all earlier fragment work before it starts.",
    fix: "Draw a full-screen triangle into the second image instead.",
    example: Example::glsl(
        "
        ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
        imageStore(result, pixel, tonemap(texelFetch(scene, pixel, 0)));",
        "
        // A fragment shader, on a full-screen triangle.
        result = tonemap(texelFetch(scene, ivec2(gl_FragCoord.xy), 0));",
    ),
    sources: &[qualcomm::COMPUTE_SHADERS, arm::IMAGE_PROCESSING],
    thresholds: &[&RECURRENCE],
    checks: &[Check::PassOutputRead(check)],
};

fn check(read: &PassOutputRead, findings: &mut Findings) {
    if let PassOutputRead { consumer: None, written: Some(written), producer, image, .. } = *read {
        findings.report(Case::of(&producer.identity), |targets| {
            let message = "A dispatch reads $source, which $pass stored, and writes $image as a storage image.";
            let finding = Finding::new(Level::Advice, targets, message)
                .about("image", written)
                .about("source", image)
                .about("pass", &producer.subject);
            Ok(finding.at_creation().fix("unless it shares data between pixels, do it in a fragment shader"))
        });
    }
}
