//! A process that forks, or whose outputs fail.

use std::os::fd::AsRawFd;

use crate::{faulty_pass, gpu, render};

fn render_with_a_warning() {
    let gpu = gpu();
    render(&gpu, &faulty_pass(&gpu, "target"), 30);
    println!("{{}}");
}

/// Each child runs the exit handlers, without the threads that its parent has.
pub fn fork() {
    let gpu = gpu();
    let pass = faulty_pass(&gpu, "target");
    for _ in 0..20 {
        render(&gpu, &pass, 2);
        let mut status = 0;
        match unsafe { libc::fork() } {
            0 => unsafe { libc::exit(0) },
            child => assert_eq!((unsafe { libc::waitpid(child, &mut status, 0) }, status), (child, 0)),
        }
    }
}

/// No file may grow beyond 300 bytes, and the signal for that is left fatal.
pub fn with_full_disk() {
    let (gpu, mut limit) = (gpu(), libc::rlimit { rlim_cur: 0, rlim_max: 0 });
    let pass = faulty_pass(&gpu, "target");
    unsafe { libc::getrlimit(libc::RLIMIT_FSIZE, &mut limit) };
    unsafe { libc::setrlimit(libc::RLIMIT_FSIZE, &libc::rlimit { rlim_cur: 300, ..limit }) };
    render(&gpu, &pass, 30);
    println!("{{}}");
}

pub fn with_closed_stderr() {
    unsafe { libc::close(libc::STDERR_FILENO) };
    render_with_a_warning();
}

/// A pipe with no reader, in a program that has not set `SIGPIPE` aside as Rust's runtime does.
pub fn with_unread_stderr() {
    let (_, writer) = std::io::pipe().unwrap();
    unsafe { libc::dup2(writer.as_raw_fd(), libc::STDERR_FILENO) };
    unsafe { libc::signal(libc::SIGPIPE, libc::SIG_DFL) };
    render_with_a_warning();
}
