//! How findings speak of two passes that could be one, and of the work that has to move for that.

use std::sync::Arc;

use crate::rules::prelude::*;
use crate::track::{Join, Moves, Obstacle, Subject, Work};

const PLACEHOLDERS: [[&str; 6]; 3] = [
    ["front_a", "front_b", "front_c", "front_d", "front_e", "front_f"],
    ["behind_a", "behind_b", "behind_c", "behind_d", "behind_e", "behind_f"],
    ["joined_a", "joined_b", "joined_c", "joined_d", "joined_e", "joined_f"],
];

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
    let (mut fix, mut joined) = (String::new(), String::new());
    let sides = [
        (&moves.in_front, Some(format!("in front of {earlier}"))),
        (&moves.behind, Some(format!("behind {later}"))),
        (&moves.joined, None),
    ];
    for ((works, place), placeholders) in
        sides.into_iter().zip(PLACEHOLDERS).filter(|((works, _), _)| !works.is_empty())
    {
        let kinds = by_kind(works);
        let mut names = Vec::new();
        for (&(work, count), placeholder) in kinds.iter().zip(placeholders) {
            names.push(match (work, name_of(work)) {
                (Work::Dispatch, _) if count > 1 => "the dispatches".into(),
                (Work::Transfer { command, .. }, _) if count > 1 => format!("the {count} {command} commands"),
                (_, (words, Some(subject))) => {
                    finding = finding.about(placeholder, subject);
                    format!("{words}${placeholder}")
                }
                (_, (words, None)) => words,
            });
        }
        if kinds.len() > names.len() {
            names.push(format!("{} more", kinds.len() - names.len()));
        }
        match place {
            Some(place) => fix += &format!("move {} {place}, barriers included; ", text::list(names)),
            None => joined = format!("; that pass must take in {} too", text::list(names)),
        }
    }
    let then = if fix.is_empty() { "" } else { "then " };
    finding.fix(format!("{fix}{then}{join}{joined}"))
}

/// Each pass, and the first of each kind of command with their number.
fn by_kind(works: &[Work]) -> Vec<(&Work, usize)> {
    let mut kinds: Vec<(&Work, usize)> = Vec::new();
    for work in works {
        let is_alike = |(other, _): &&mut (&Work, usize)| match (*other, work) {
            (Work::Transfer { command, .. }, Work::Transfer { command: other, .. }) => command == other,
            (first, second) => matches!((first, second), (Work::Dispatch, Work::Dispatch)),
        };
        match kinds.iter_mut().find(is_alike) {
            Some((_, count)) => *count += 1,
            None => kinds.push((work, 1)),
        }
    }
    kinds
}

/// The words for a piece of work, and the object that follows them.
fn name_of(work: &Work) -> (String, Option<&Arc<Subject>>) {
    match work {
        Work::Pass(run) => (String::new(), Some(&run.subject)),
        Work::Dispatch => ("the dispatch".into(), None),
        Work::Transfer { command, destination: Some(subject) } => {
            (format!("the {command} that writes "), Some(subject))
        }
        Work::Transfer { command, destination: None } => (format!("the {command}"), None),
        Work::Opaque => ("work that tilelint does not follow".into(), None),
    }
}
