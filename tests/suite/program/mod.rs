//! The program, run as a user runs it.

#[cfg(unix)]
mod files;
#[cfg(unix)]
mod hints;
mod limits;
mod manual;
mod outputs;
mod plants;
mod promises;
mod unsafe_text;

use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;
use wearline::Example;

const PROGRAM: &str = env!("CARGO_BIN_EXE_wearline");

/// A folder that holds every example as NAME.toml, and the example logs.
struct Desk(TempDir);

struct Ran {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Desk {
    fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        for example in Example::all().iter().chain(Example::plants()) {
            std::fs::write(desk.file(&format!("{}.toml", example.name())), example.text()).unwrap();
        }
        std::fs::create_dir_all(desk.file("examples/logs")).unwrap();
        for log in
            std::fs::read_dir(crate::support::project_file("examples/logs")).unwrap().map(Result::unwrap)
        {
            std::fs::copy(log.path(), desk.file("examples/logs").join(log.file_name())).unwrap();
        }
        desk
    }

    fn file(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.file(name)).unwrap()
    }

    /// Runs the program with `arguments`, which are split at spaces.
    fn run(&self, arguments: &str) -> Ran {
        Command::new(PROGRAM).args(arguments.split_whitespace()).current_dir(&self.0).output().unwrap().into()
    }

    /// Runs a shell script in which `wearline` is the program.
    #[cfg(unix)]
    fn shell(&self, script: &str) -> Ran {
        let script = format!("set -e\nwearline() {{ '{PROGRAM}' \"$@\"; }}\n{script}");
        Command::new("sh").args(["-c", &script]).current_dir(&self.0).output().unwrap().into()
    }

    #[track_caller]
    fn succeed(&self, arguments: &str) -> String {
        let ran = self.run(arguments);
        assert_eq!(ran.status, Some(0), "{arguments}: {}", ran.stderr);
        ran.stdout
    }

    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.succeed(&format!("{arguments} --format json"))).unwrap()
    }
}
