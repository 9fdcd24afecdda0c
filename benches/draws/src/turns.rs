//! How a measured process takes its turns: it renders when told to on standard input, and answers on standard output.

use std::error::Error;
use std::ffi::CStr;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;

use crate::workload::{self, Workload};

const WARM_UP_FRAMES: u32 = 3;
/// Sets an answer apart from whatever a layer prints.
const MARK: &str = "bench:";

/// The child's side. Its last answer is all the CPU time that it has used since warming up, in nanoseconds.
pub fn serve(layer: Option<&'static CStr>, workload: Workload) {
    let mut start = Duration::ZERO;
    workload::run(layer, workload, |frame| {
        (0..WARM_UP_FRAMES).for_each(|_| frame());
        println!("{MARK}");
        start = process_time();
        for line in io::stdin().lines() {
            (0..line.unwrap().parse::<u32>().unwrap()).for_each(|_| frame());
            println!("{MARK}");
        }
    });
    // The instance is gone, so the last report has been written.
    println!("{MARK}{}", (process_time() - start).as_nanos());
}

/// That of all threads, including those that have ended.
fn process_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    assert_eq!(unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) }, 0);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// The parent's side.
pub struct Player {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Player {
    /// Returns once the child is warm.
    pub fn start(command: &mut Command) -> Result<Self, Box<dyn Error>> {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let answers = BufReader::new(child.stdout.take().unwrap());
        let mut player = Self { child, answers };
        player.answer()?;
        Ok(player)
    }

    pub fn render(&mut self, frames: u32) -> Result<(), Box<dyn Error>> {
        self.child.stdin.as_mut().unwrap().write_all(format!("{frames}\n").as_bytes())?;
        self.answer().map(drop)
    }

    pub fn finish(mut self) -> Result<Duration, Box<dyn Error>> {
        drop(self.child.stdin.take());
        let time = Duration::from_nanos(self.answer()?.parse()?);
        match self.child.wait()? {
            status if status.success() => Ok(time),
            status => Err(format!("it ended with {status}").into()),
        }
    }

    fn answer(&mut self) -> Result<String, Box<dyn Error>> {
        for line in (&mut self.answers).lines() {
            if let Some(answer) = line?.strip_prefix(MARK) {
                return Ok(answer.to_owned());
            }
        }
        Err(format!("it ended early, with {}", self.child.wait()?).into())
    }
}
