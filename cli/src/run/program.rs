//! Runs the program to its end, and outlives the signals that are meant for it.

use std::process::{Child, Command};

use anyhow::{Context, Result};

fn spawn(command: &mut Command) -> Result<Child> {
    command.spawn().with_context(|| format!("cannot run {}", command.get_program().display()))
}

/// Returns the program's status as a shell gives it.
#[cfg(unix)]
pub fn run(command: &mut Command) -> Result<i32> {
    use std::os::unix::process::ExitStatusExt;
    use std::thread;

    use rustix::process::{Pid, Signal, kill_process};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    use signal_hook::iterator::SignalsInfo;
    use signal_hook::iterator::exfiltrator::WithRawSiginfo;

    let mut signals = SignalsInfo::<WithRawSiginfo>::new([SIGINT, SIGQUIT, SIGTERM]).context("cannot catch signals")?;
    let mut child = spawn(command)?;
    // Catch `SIGHUP` only after the spawn, so that under `nohup` the program still inherits the ignored signal.
    signals.add_signal(SIGHUP).context("cannot catch signals")?;

    let pid = Pid::from_child(&child);
    let relay = signals.handle();
    thread::spawn(move || {
        for info in &mut signals {
            // The terminal has sent its Ctrl-C to the program too, and many take a second one as "quit at once".
            let is_from_terminal = info.si_code > 0 && matches!(info.si_signo, SIGINT | SIGQUIT);
            if let Some(signal) = Signal::from_named_raw(info.si_signo).filter(|_| !is_from_terminal) {
                // Sending the signal fails only if the program has just ended.
                let _ = kill_process(pid, signal);
            }
        }
    });
    let status = child.wait();
    relay.close();
    let status = status.context("cannot wait for the program")?;
    Ok(status.code().unwrap_or_else(|| 128 + status.signal().unwrap_or(0)))
}

#[cfg(not(unix))]
pub fn run(command: &mut Command) -> Result<i32> {
    // The console sends Ctrl-C to the program too, so the command only has to survive it.
    signal_hook::flag::register(signal_hook::consts::SIGINT, Default::default()).context("cannot catch signals")?;
    let status = spawn(command)?.wait().context("cannot wait for the program")?;
    Ok(status.code().unwrap_or(crate::NOT_JUDGED))
}
