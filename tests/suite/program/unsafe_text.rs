//! Control characters from a file, its name or a flag never reach the terminal.

use std::process::Command;

use super::{Desk, PROGRAM, Ran};

const CONTROLS: [char; 7] = ['\x1b', '\x07', '\r', '\x7f', '\u{9b}', '\u{202e}', '\u{2067}'];

/// Runs `arguments`, in which `@` stands for every control, with clap's colours on as at a terminal.
fn run_with_controls(desk: &Desk, arguments: &str) -> Ran {
    let hostile = format!("x{}\x1b[2Jx\nx", String::from_iter(CONTROLS));
    let arguments = arguments.split(' ').map(|argument| argument.replace('@', &hostile));
    let mut program = Command::new(PROGRAM);
    program.args(arguments).env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR");
    program.current_dir(&desk.0).output().unwrap().into()
}

#[test]
fn a_message_shows_the_controls_in_an_argument_as_escapes() {
    let desk = Desk::new();
    for arguments in [
        "@",
        "limit pump.toml --@",
        "limit pump.toml @",
        "limit pump.toml --format @",
        "solve pump.toml --points @",
        "completions @",
        "limit @",
        "limit @.csv",
        "limit pump.toml --set @=1",
        "limit pump.toml --out @/a.csv",
        "limit pump.toml --plot @",
        "sweep pump.toml --vary @=1,2",
        "example @",
    ] {
        let ran = run_with_controls(&desk, arguments);
        let is_raw = ["\x1b[2", "x\nx"].iter().any(|raw| ran.stderr.to_lowercase().contains(raw))
            || ran.stderr.contains(&CONTROLS[1..]);
        assert!(!is_raw && ran.stderr.contains("\\u{202e}"), "{arguments}: {:?}", ran.stderr);
        assert_ne!(ran.status, Some(0), "{arguments}");
    }
}

#[test]
fn the_text_forms_show_controls_as_escapes() {
    let desk = Desk::new();
    for arguments in [
        "limit delayed-repair.toml --set name=@",
        "sweep delayed-repair.toml --vary repair.mean=4,5 --set time_unit=@",
    ] {
        let ran = run_with_controls(&desk, arguments);
        assert!(!ran.stdout.contains(CONTROLS) && ran.stdout.contains("\\u{202e}"), "{:?}", ran.stdout);
    }
}
