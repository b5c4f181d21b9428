//! Runs the built command.

use std::io::Write;
use std::process::{Command, Stdio};

/// The command with these arguments and all three streams piped, not yet started.
pub fn floorlink(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_floorlink"));
    command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// What a finished command left.
#[derive(Debug)]
pub struct Finished {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// Runs the command to its end, with `input` as its standard input.
pub fn finish(command: &mut Command, input: &[u8]) -> Finished {
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // A command may end before it has read everything.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    Finished {
        status: output.status.code().expect("a signal ended the command"),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// Runs the command with no input.
pub fn run(args: &[&str]) -> Finished {
    finish(&mut floorlink(args), b"")
}
