//! No output destroys what a file already holds.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::os::unix::fs::{PermissionsExt, symlink};

use super::Desk;

const LIMIT: &str = "limit delayed-repair.toml";
const FIT: &str = "fit examples/logs/press-durations.csv";
/// Each flag that writes a file, the extension that it takes, and a part of what it writes.
const WRITERS: [(&str, &str, &str, &str); 4] = [
    (LIMIT, "--out", "txt", "mean"),
    (LIMIT, "--plot", "svg", "</svg>"),
    (FIT, "--model", "toml", "[working]"),
    ("report delayed-repair.toml --until 9", "--out", "html", "</html>"),
];

impl Desk {
    fn link(&self, name: &str, target: &str) {
        symlink(target, self.file(name)).unwrap();
    }

    fn set_mode(&self, name: &str, mode: u32) {
        std::fs::set_permissions(self.file(name), PermissionsExt::from_mode(mode)).unwrap();
    }

    fn names(&self) -> BTreeSet<OsString> {
        std::fs::read_dir(&self.0).unwrap().map(|entry| entry.unwrap().file_name()).collect()
    }

    #[track_caller]
    fn refuse(&self, arguments: &str, status: i32, reason: &str) {
        let ran = self.shell(&format!("wearline {arguments}"));
        assert!(ran.status == Some(status) && ran.stderr.contains(reason), "{arguments}: {}", ran.stderr);
    }

    /// Runs the program between two lines that the shell writes to `log` through `descriptor`.
    #[track_caller]
    fn assert_appends(&self, arguments: &str, (descriptor, mode, log): (u8, &str, &str), part: &str) {
        let ran = self.shell(&format!(
            ": > {log}; {{ echo before >&{descriptor}; wearline {arguments}; echo after >&{descriptor}; }} {descriptor}{mode} {log}"
        ));
        let text = self.read(log);
        assert_eq!(ran.status, Some(0), "{arguments}: {}", ran.stderr);
        assert!(
            text.starts_with("before\n") && text.contains(part) && text.ends_with("after\n"),
            "{arguments}"
        );
    }
}

#[test]
fn a_stream_is_appended_to_under_any_name() {
    let desk = Desk::new();
    desk.link("descriptors", "/dev/fd");
    let mut names = vec![("/dev/stdout", 1), ("/dev/stderr", 2), ("log.txt", 1), ("log.txt", 2)];
    names.extend([("/dev/fd/1", 1), ("/dev/fd/7", 7), ("descriptors/7", 7)]);
    if cfg!(target_os = "linux") {
        names.extend([("/proc/self/fd/1", 1), ("/proc/self/fd/7", 7), ("/proc/thread-self/fd/7", 7)]);
    }
    for (name, descriptor) in names {
        desk.assert_appends(&format!("{LIMIT} --out {name}"), (descriptor, ">>", "log.txt"), "mean");
    }
    desk.assert_appends(&format!("{LIMIT} --out /dev/stdout"), (1, ">", "log.txt"), "mean");
    let both = format!("{FIT} --model /dev/stdout --out /dev/stdout");
    desk.assert_appends(&both, (1, ">>", "log.txt"), "[working]");
    for (command, flag, extension, part) in WRITERS {
        let link = format!("link.{extension}");
        desk.link(&link, "/dev/stdout");
        desk.assert_appends(&format!("{command} {flag} {link}"), (1, ">>", "log.txt"), part);
    }
}

#[test]
fn a_read_only_file_is_refused() {
    let desk = Desk::new();
    for (command, flag, extension, _) in WRITERS {
        let name = format!("kept.{extension}");
        std::fs::write(desk.file(&name), "kept").unwrap();
        desk.set_mode(&name, 0o444);
        desk.refuse(&format!("{command} {flag} {name}"), 1, "read-only");
        assert_eq!(desk.read(&name), "kept");
    }
}

#[test]
fn a_descriptor_that_is_open_for_reading_is_refused() {
    let desk = Desk::new();
    let before = desk.read("pump.toml");
    desk.refuse(&format!("{LIMIT} --out /dev/fd/7 7< pump.toml"), 1, "cannot write");
    assert_eq!(desk.read("pump.toml"), before);
}

#[test]
fn the_copy_of_an_edited_model_destroys_nothing() {
    let desk = Desk::new();
    let (refit, edited) = (format!("{FIT} --model pump.toml"), desk.read("pump.toml"));
    desk.refuse(&format!("{refit} --out pump.toml.bak --format csv"), 2, "already the input");
    desk.set_mode("pump.toml", 0o444);
    desk.refuse(&refit, 1, "read-only");
    assert!(!desk.file("pump.toml.bak").exists());

    desk.set_mode("pump.toml", 0o600);
    desk.link("pump.toml.bak", "pump.toml");
    std::fs::write(desk.file("pump.toml.2.bak"), "kept").unwrap();
    assert!(desk.run(&refit).stderr.contains("the earlier pump.toml is kept as pump.toml.3.bak"));
    assert_eq!((desk.read("pump.toml.3.bak"), desk.read("pump.toml.2.bak")), (edited, "kept".into()));
    assert_eq!(desk.file("pump.toml.3.bak").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn a_new_fit_keeps_an_edited_fleet_and_no_untouched_file() {
    let desk = Desk::new();
    let refit = "fit examples/logs/pump-outages.csv --model mine.toml --fleet all.toml";
    desk.succeed(refit);
    let edited = desk.read("all.toml") + "[groups.pumps]\nof = [P-101]\n";
    std::fs::write(desk.file("all.toml"), &edited).unwrap();
    for _ in 0..2 {
        desk.succeed(refit);
    }
    assert_eq!(desk.read("all.toml.bak"), edited);
    assert!(!desk.file("mine.toml.bak").exists() && !desk.file("all.toml.2.bak").exists());
}

#[test]
fn nothing_is_written_if_a_model_or_a_fleet_would_replace_a_log() {
    let desk = Desk::new();
    let log = "examples/logs/pump-outages.csv";
    let (rows, names) = (desk.read(log), desk.names());
    for outputs in [format!("--model {log} --fleet new.toml"), format!("--model pump.toml --fleet {log}")] {
        desk.refuse(&format!("{FIT} {outputs}"), 2, "looks like a failure log");
    }
    assert_eq!((desk.read(log), desk.names()), (rows, names));
}

/// A limit on the size of files sends a signal in the middle of the writing. Like Ctrl-C, it lets no destructor run.
#[test]
fn a_signal_during_the_writing_leaves_no_draft_and_the_old_file_whole() {
    let desk = Desk::new();
    std::fs::write(desk.file("old.csv"), "kept").unwrap();
    let names = desk.names();
    for name in ["old.csv", "new.csv"] {
        let ran = desk.shell(&format!(
            "ulimit -c 0; ulimit -f 1; wearline solve delayed-repair.toml --out {name} || kill -l $?"
        ));
        assert_eq!(ran.stdout.trim(), "XFSZ", "{}", ran.stderr);
    }
    assert_eq!((desk.read("old.csv"), desk.names()), ("kept".into(), names));
}

#[test]
fn a_dangling_link_is_written_through_and_kept() {
    let desk = Desk::new();
    desk.link("first.txt", "examples/second.txt");
    desk.link("examples/second.txt", "logs/result.txt");
    desk.succeed(&format!("{LIMIT} --out first.txt"));
    assert!(desk.read("examples/logs/result.txt").contains("mean"));

    desk.link("loop.txt", "loop.txt");
    desk.link("lost.txt", "nowhere/result.txt");
    for name in ["loop.txt", "lost.txt"] {
        desk.refuse(&format!("{LIMIT} --out {name}"), 1, "cannot write");
    }
    for name in ["first.txt", "examples/second.txt", "loop.txt", "lost.txt"] {
        assert!(desk.file(name).is_symlink(), "{name}");
    }
}

#[test]
fn one_file_is_known_under_every_name() {
    let desk = Desk::new();
    let model = desk.read("pump.toml");
    desk.link("here", ".");
    desk.link("dangling.svg", "o.svg");
    std::fs::hard_link(desk.file("pump.toml"), desk.file("hard.txt")).unwrap();
    for arguments in [
        "pump.toml --out examples/../o.svg --plot o.svg",
        "pump.toml --out here/o.svg --plot o.svg",
        "pump.toml --out dangling.svg --plot o.svg",
        "pump.toml --out /dev/fd/7 --plot log.svg 7>> log.svg",
        "pump.toml --out hard.txt",
        "pump.toml --out /dev/stdout >> pump.toml",
        "- --out pump.toml < pump.toml",
        "/dev/stdin --out hard.txt < pump.toml",
    ] {
        desk.refuse(&format!("limit --format csv {arguments}"), 2, "already the input");
    }
    assert!(desk.read("pump.toml") == model && !desk.file("o.svg").exists());
}

#[test]
fn a_closed_pipe_behind_a_file_name_is_no_failure() {
    let desk = Desk::new();
    for (command, flag, extension, _) in WRITERS {
        desk.link(&format!("pipe.{extension}"), "/dev/stdout");
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut program = std::process::Command::new(super::PROGRAM);
        program.args(command.split(' ')).args([flag, &format!("pipe.{extension}")]);
        let ran = super::Ran::from(program.current_dir(&desk.0).stdout(writer).output().unwrap());
        assert_eq!((ran.status, ran.stderr.as_str()), (Some(0), ""), "{command} {flag}");
    }
    let long = "solve delayed-repair.toml --points 20000 --plot after.svg";
    let ran =
        desk.shell(&format!("(wearline {long} --out /dev/fd/7 7>&1 >/dev/null; echo $? >&2) | head -c 10"));
    assert!(ran.stderr == "0\n" && desk.file("after.svg").exists(), "{}", ran.stderr);
}
