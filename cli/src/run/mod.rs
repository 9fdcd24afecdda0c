//! `tilelint run`: a program under the layer, then a summary and a verdict.

mod layer;
mod program;

use std::ffi::OsString;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::judging::{self, Judging};
use crate::reports::Inbox;
use crate::{NOT_JUDGED, complain};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    judging: judging::Options,
    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true, value_name = "PROGRAM")]
    program: Vec<OsString>,
}

/// Returns the exit status.
pub fn run(arguments: &Arguments) -> Result<i32> {
    let judging = Judging::prepare(&arguments.judging)?;
    let mut command = Command::new(&arguments.program[0]);
    command.args(&arguments.program[1..]).envs(judging.target.iter().map(|target| ("TILELINT_TARGET", target)));

    let scratch =
        tempfile::Builder::new().prefix("tilelint-").tempdir().context("cannot make a temporary directory")?;
    let directory = std::path::absolute(scratch.path())?;
    layer::switch_on(&mut command, &directory)?;
    let inbox = Inbox::new(&mut command, &directory)?;
    let status = program::run(&mut command)?;

    let verdict = judge(&inbox, &judging).unwrap_or_else(|error| {
        complain(&error);
        NOT_JUDGED
    });
    Ok(if status == 0 { verdict } else { status })
}

fn judge(inbox: &Inbox, judging: &Judging) -> Result<i32> {
    let parts = inbox.collect()?;
    ensure!(
        !parts.is_empty(),
        "no process loaded the layer, so nothing was judged. Does the program create a Vulkan instance, and keep its \
         environment? VK_LOADER_DEBUG=layer shows what the loader does"
    );
    judging.conclude(&parts)
}
