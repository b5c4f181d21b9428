//! What all subcommands share, and the two that only print.

use crate::support::{floorlink, run};

#[test]
fn the_version_is_the_package_s() {
    assert_eq!(run(&["--version"]).stdout, format!("floorlink {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn every_command_s_help_has_an_example() {
    let (mut waiting, mut seen) = (vec![Vec::<String>::new()], Vec::new());
    while let Some(path) = waiting.pop() {
        let words: Vec<&str> = path.iter().map(String::as_str).collect();
        let (name, help) = (words.join(" "), run(&[&words[..], &["--help"]].concat()).stdout);
        let (_, examples) = help.split_once("Example").unwrap_or_else(|| panic!("{name} has no example"));
        assert!(examples.contains(&format!("floorlink {name}")), "{help}");

        let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
        let commands = listed.map_while(|line| line.split_whitespace().next()).filter(|word| *word != "help");
        waiting.extend(commands.map(|command| [&path[..], &[command.to_owned()]].concat()));
        seen.push(name);
    }
    assert!(["dictionary", "journal set-numbers"].iter().all(|name| seen.iter().any(|it| it == name)));
}

#[test]
fn wrong_usage_exits_2() {
    for args in [&[][..], &["decoed"], &["completions", "cmd.exe"], &["dictionary", "--what"]] {
        let finished = run(args);
        assert_eq!((finished.status, finished.stdout.as_str()), (2, ""), "{args:?}");
        assert!(!finished.stderr.is_empty());
    }
}

#[test]
fn the_help_names_every_protocol() {
    let help = run(&["--help"]).stdout;
    assert!(["Pillar FIX", "Pillar binary", "UTPDirect"].iter().all(|name| help.contains(name)), "{help}");
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    for args in [&["dictionary"][..], &["completions", "zsh"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = floorlink(args).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]), "{args:?}");
    }
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(run(&["completions", shell]).stdout.contains("dictionary"), "{shell}");
    }
}

#[test]
fn dictionary_prints_the_codec_s_table() {
    assert_eq!(run(&["dictionary"]).stdout, pillar_fix::dictionary().to_string());
}
