use super::feedback;
use crate::model::AttachmentField;
use crate::rules::prelude::*;
use crate::track::PassRun;

pub static RULE: Rule = Rule {
    name: "output-not-first-attachment",
    code: "TILEWARN104",
    level: Level::Advice,
    vendors: Vendors::Mali,
    summary: "The one stored colour output of a merged pass is not attachment 0.",
    what: "A pass that Mali merges, or dynamic rendering with local read, stores exactly one colour attachment, and that \
        is not the first. A resolve target counts as the attachment that is resolved to it.",
    why: "Mali is fastest when the final output takes the first render target slot.",
    fix: "List the final output first, and the G-buffer after it.",
    example: Example::c(
        "
        VkAttachmentDescription attachments[] = { albedo, normal, depth, output };",
        "
        VkAttachmentDescription attachments[] = { output, albedo, normal, depth };",
    ),
    sources: &[arm::MULTIPASS_RENDERING],
    thresholds: &[],
    checks: &[Check::Pass(check)],
};

fn check(run: &PassRun, findings: &mut Findings) {
    if !run.is_multipass() {
        return findings.pass_over("it has only one subpass, and no local read");
    }
    findings.report(Case::of(&run.subject), |targets| {
        let (pass, targets) = (&run.pass, feedback::merging_malis(run, targets));
        let mut stored = pass.attachments.iter().enumerate().filter(|&(index, attachment)| {
            attachment.is_color() && attachment.is_stored() && pass.first_use(index).is_some()
        });
        let (Some((output, _)), None) = (stored.next(), stored.next()) else {
            return no_finding("it does not store exactly one colour attachment");
        };
        let mut resolutions = pass.subpasses.iter().flat_map(|subpass| subpass.resolutions());
        let source = resolutions.find(|(_, target)| target.attachment == output).map(|(source, _)| source.attachment);
        // What a shader resolves to has no place on tile, and which input it comes from is not known.
        if source.is_none() && pass.is_resolve_target(output) {
            return no_finding("its output is resolved by a shader");
        }
        let field = pass.attachments[source.unwrap_or(output)].field;
        let is_first = |field| matches!(field, AttachmentField::Listed(0) | AttachmentField::Color(0));
        if is_first(field) || is_first(pass.attachments[output].field) {
            return no_finding("its output is the first attachment");
        }
        let message =
            format!("The only colour output that $pass stores is {field}. It is faster on {targets} as the first.");
        let fix = format!("move {field} to index 0");
        Ok(Finding::new(Level::Advice, targets, message).about_pass(run).at_creation().variant(&fix).fix(fix))
    });
}
