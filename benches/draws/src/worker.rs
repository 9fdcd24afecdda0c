//! A measured child process, which renders when told to on standard input and answers on standard output.

use std::error::Error;
use std::ffi::CStr;
use std::fs;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::workload::{self, Workload};

const WARM_UP_FRAMES: u32 = 3;
/// The prefix that distinguishes an answer from a layer's output.
const MARK: &str = "bench:";

/// What a process has used so far.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Usage {
    /// CPU time since the warm-up.
    pub nanoseconds: f64,
    /// Resident memory that no file backs.
    pub own_bytes: f64,
    /// The peak of all resident memory.
    pub peak_bytes: f64,
}

fn answer(start: Duration) {
    let nanoseconds = (process_time() - start).as_nanos() as f64;
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let [own_bytes, peak_bytes] = ["RssAnon:", "VmHWM:"].map(|key| {
        let line = status.lines().find_map(|line| line.strip_prefix(key)).unwrap();
        1024.0 * line.split_whitespace().next().unwrap().parse::<f64>().unwrap()
    });
    println!("{MARK}{}", json!(Usage { nanoseconds, own_bytes, peak_bytes }));
}

/// The main loop of the child process.
pub fn serve(layer: Option<&'static CStr>, workload: Workload) {
    // Real applications have several threads. Without one, the layer would be charged for making `malloc` take locks.
    std::thread::spawn(std::thread::park);
    let mut start = Duration::ZERO;
    workload::run(layer, workload, |frame| {
        (0..WARM_UP_FRAMES).for_each(|_| frame());
        answer(start);
        start = process_time();
        for line in io::stdin().lines() {
            (0..line.unwrap().parse::<u32>().unwrap()).for_each(|_| frame());
            answer(start);
        }
    });
}

/// The CPU time of all threads, including those that have ended.
fn process_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    assert_eq!(unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) }, 0);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// Keeps this process and its new children on one core, since the cores of a shared machine differ in speed.
pub struct OneCore(libc::cpu_set_t);

impl OneCore {
    pub fn hold() -> Self {
        unsafe {
            let (mut before, mut one) = std::mem::zeroed();
            assert_eq!(libc::sched_getaffinity(0, size_of::<libc::cpu_set_t>(), &mut before), 0);
            libc::CPU_SET(libc::sched_getcpu() as usize, &mut one);
            assert_eq!(libc::sched_setaffinity(0, size_of_val(&one), &one), 0);
            Self(before)
        }
    }
}

impl Drop for OneCore {
    fn drop(&mut self) {
        unsafe { libc::sched_setaffinity(0, size_of_val(&self.0), &self.0) };
    }
}

/// The parent's handle to a measured process.
pub struct Worker {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Worker {
    /// Returns once the child has rendered its warm-up frames.
    pub fn start(command: &mut Command) -> Result<Self, Box<dyn Error>> {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let answers = BufReader::new(child.stdout.take().unwrap());
        let mut worker = Self { child, answers };
        worker.answer()?;
        Ok(worker)
    }

    pub fn render(&mut self, frames: u32) -> Result<Usage, Box<dyn Error>> {
        self.child.stdin.as_mut().unwrap().write_all(format!("{frames}\n").as_bytes())?;
        self.answer()
    }

    pub fn finish(mut self) -> Result<(), Box<dyn Error>> {
        drop(self.child.stdin.take());
        match self.child.wait()? {
            status if status.success() => Ok(()),
            status => Err(format!("it ended with {status}").into()),
        }
    }

    fn answer(&mut self) -> Result<Usage, Box<dyn Error>> {
        for line in (&mut self.answers).lines() {
            if let Some(answer) = line?.strip_prefix(MARK) {
                return Ok(serde_json::from_str(answer)?);
            }
        }
        Err(format!("it ended early, with {}", self.child.wait()?).into())
    }
}
