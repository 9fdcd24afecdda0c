//! How findings speak of two passes that could be one, and of the work that has to move for that.

use std::sync::Arc;

use crate::rules::prelude::*;
use crate::track::{Join, Moves, Obstacle, Subject, Work};

const PLACEHOLDERS: [[&str; 3]; 2] = [["front_a", "front_b", "front_c"], ["behind_a", "behind_b", "behind_c"]];

/// What has to move, if the passes can be joined in this frame. One frame in which they cannot closes the case.
pub fn moves<'a>(join: &'a Join, case: Case, findings: &mut Findings) -> Option<&'a Moves> {
    match &join.outcome {
        Ok(moves) => return Some(moves),
        Err(Obstacle::Uncertain) => findings.pass_over("the frame writes something whose readers are not known"),
        Err(Obstacle::Boundary(what)) => findings.withdraw(case, format_args!("{what} lies between them")),
        Err(Obstacle::Other(reason)) => findings.withdraw(case, reason),
        Err(Obstacle::Work(work)) => {
            let (words, subject) = name_of(work);
            let name = subject.filter(|_| findings.is_traced).map(ToString::to_string).unwrap_or_default();
            findings.withdraw(case, format_args!("{words}{name} has to run between them"));
        }
    }
    None
}

/// Gives the finding a fix that first moves work out from between the two placeholders, and then does `join`.
pub fn with_fix(mut finding: Finding, moves: &Moves, [earlier, later]: [&str; 2], join: &str) -> Finding {
    let mut fix = String::new();
    let sides = [(&moves.in_front, format!("in front of {earlier}")), (&moves.behind, format!("behind {later}"))];
    for ((works, place), placeholders) in sides.into_iter().zip(PLACEHOLDERS).filter(|((works, _), _)| !works.is_empty()) {
        let dispatches = works.iter().filter(|work| matches!(work, Work::Dispatch)).count();
        let others: Vec<_> = works.iter().filter(|work| !matches!(work, Work::Dispatch)).collect();
        let mut names = Vec::new();
        for (work, placeholder) in others.iter().zip(placeholders) {
            let (mut name, subject) = name_of(work);
            if let Some(subject) = subject {
                finding = finding.about(placeholder, subject);
                name += &format!("${placeholder}");
            }
            names.push(name);
        }
        if others.len() > names.len() {
            names.push(format!("{} more passes or transfers", others.len() - names.len()));
        }
        match dispatches {
            0 => {}
            1 => names.push("the dispatch".into()),
            _ => names.push("the dispatches".into()),
        }
        fix += &format!("move {} {place}, barriers included; ", text::list(names));
    }
    let then = if fix.is_empty() { "" } else { "then " };
    finding.fix(format!("{fix}{then}{join}"))
}

/// The words for a piece of work, and the object that follows them.
fn name_of(work: &Work) -> (String, Option<&Arc<Subject>>) {
    match work {
        Work::Pass(run) => (String::new(), Some(&run.subject)),
        Work::Dispatch => ("a dispatch".into(), None),
        Work::Transfer { command, destination: Some(subject) } => (format!("{command} to "), Some(subject)),
        Work::Transfer { command, destination: None } => ((*command).into(), None),
        Work::Opaque => ("work that tilelint does not follow".into(), None),
    }
}
