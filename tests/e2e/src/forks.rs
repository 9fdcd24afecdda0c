//! Runs scenes in forks of one process, which has loaded the driver and the Khronos layer already.
//!
//! Loading those takes a third of a scene's time. A fork has made no Vulkan call, so it starts as a new process does.

use std::cell::RefCell;
use std::ffi::{CString, OsString};
use std::io::{BufRead, BufReader, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, ExitStatus, Stdio};
use std::{env, fs, io, process};

use crate::layers::system_libraries;
use crate::run::{OUTPUTS, TIME_LIMIT};

/// The argument that makes a program call [`serve`].
pub const SERVE: &str = "--serve";

/// Has `malloc` grow one heap in large steps of huge pages, which halves a scene's page faults.
const MALLOC_TUNABLES: &str = "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=16777216:glibc.malloc.arena_max=1";

/// One run for the server: the argument, the working directory and the changes to the environment.
type Request = (String, PathBuf, Vec<(OsString, Option<OsString>)>);

struct Server {
    child: Child,
    statuses: BufReader<ChildStdout>,
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.wait();
    }
}

/// Does what `command` would. Every command of a thread must be for the same program.
pub(crate) fn status_of(command: &Command) -> ExitStatus {
    thread_local!(static SERVER: RefCell<Option<Server>> = const { RefCell::new(None) });
    let start = || {
        let mut server = Command::new(command.get_program());
        server.env("GLIBC_TUNABLES", MALLOC_TUNABLES);
        let mut child = server.arg(SERVE).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        Server { statuses: BufReader::new(child.stdout.take().unwrap()), child }
    };
    let request: Request = (
        command.get_args().next().unwrap().to_string_lossy().into(),
        command.get_current_dir().unwrap().into(),
        command.get_envs().map(|(name, value)| (name.into(), value.map(OsString::from))).collect(),
    );
    SERVER.with_borrow_mut(|server| {
        let (server, mut status) = (server.get_or_insert_with(start), String::new());
        writeln!(server.child.stdin.as_mut().unwrap(), "{}", serde_json::json!(request)).unwrap();
        server.statuses.read_line(&mut status).unwrap();
        ExitStatus::from_raw(status.trim().parse().expect("the server of scenes has ended"))
    })
}

/// Calls `play` in a fork for each request on standard input. The process must have one thread.
pub fn serve(play: impl Fn(&str) -> u8) {
    for library in system_libraries() {
        unsafe { libc::dlopen(CString::new(library).unwrap().as_ptr(), libc::RTLD_NOW) };
    }
    for line in io::stdin().lines() {
        let (argument, folder, environment): Request = serde_json::from_str(&line.unwrap()).unwrap();
        let child = unsafe { libc::fork() };
        if child == 0 {
            env::set_current_dir(folder).unwrap();
            for (name, descriptor) in OUTPUTS.into_iter().zip(1..) {
                unsafe { libc::dup2(fs::File::create(name).unwrap().as_raw_fd(), descriptor) };
            }
            for (name, value) in environment {
                match value {
                    Some(value) => unsafe { env::set_var(name, value) },
                    None => unsafe { env::remove_var(name) },
                }
            }
            unsafe { libc::alarm(TIME_LIMIT.as_secs() as u32) };
            process::exit(play(&argument).into());
        }
        let mut status = 0;
        assert_eq!(unsafe { libc::waitpid(child, &mut status, 0) }, child);
        println!("{status}");
    }
}
