use crate::model::TransferKind;
use crate::rules::prelude::*;
use crate::track::TransferHistory;

pub static RULE: Rule = Rule {
    name: "unused-transfer",
    code: "TILEWARN233",
    level: Level::Warning,
    vendors: Vendors::Both,
    summary: "What a copy, blit or resolve writes is never used.",
    what: "Frame after frame, what a transfer writes to an image is overwritten or discarded before anything needs \
        it. That includes mip levels that are generated again before they are sampled, and a chain of transfers \
        whose last result is unused. One use at any time withdraws the finding.",
    why: "The transfer reads and writes memory for nothing.",
    fix: "Drop the transfer. Generate mip levels once, after the last write, and only those that are sampled.",
    example: Example::c(
        "
        for (int face = 0; face < 6; face++) {
            renderFace(face);
            generateMips(cube); // All six faces, each time.
        }",
        "
        for (int face = 0; face < 6; face++)
            renderFace(face);
        generateMips(cube);",
    ),
    sources: &[arm::RENDER_PASSES],
    thresholds: &[&RECURRENCE],
    checks: &[Check::TransferGone(check)],
};

fn check(transfer: &TransferHistory, findings: &mut Findings) {
    if transfer.kind == TransferKind::Clear {
        return findings.pass_over("it is written by a clear, which is for redundant-clear to judge");
    }
    findings.report(Case::of(&transfer.identity).evidence(transfer.version()), |targets| {
        if !transfer.is_unused {
            return no_finding("something needs what the transfer wrote");
        }
        let command = transfer.command;
        let is_mip_chain = transfer.source.as_ref().is_some_and(|source| source.id == transfer.image.id)
            && transfer.kind == TransferKind::Blit;
        let (what, fix) = if is_mip_chain {
            (
                format!("The mip levels of $image that {command} generates are"),
                "generate them once, after the last write, and only those that are sampled".into(),
            )
        } else {
            (format!("What {command} writes to $image is"), format!("drop that {command}"))
        };
        let message = format!("{what} overwritten or discarded before anything needs the result.");
        let finding = Finding::new(Level::Warning, targets, message)
            .about("image", &transfer.image)
            .also_about(transfer.source.iter().filter(|_| !is_mip_chain))
            .identified_by(format!("{}/{command}", transfer.labels.stems()))
            .wastes(transfer.read.into_iter().chain([transfer.write]))
            .fix(fix);
        Ok(if transfer.writes_texture { finding.after_first_frame() } else { finding })
    });
}
