//! QuickFIX's FIX 4.2 session scripts, against our engine. `docs/fix-conformance.md` explains each difference.

mod differences;
mod player;
mod script;

use std::collections::BTreeMap;

use self::differences::{ALARMS, DIFFERENCES};
use self::player::play;
use self::script::Script;

fn scripts() -> BTreeMap<String, Script> {
    let files = std::fs::read_dir(crate::shared("quickfix-scripts")).unwrap().map(|it| it.unwrap().path());
    let scripts = files.filter(|path| path.extension().is_some_and(|it| it == "def")).map(|path| {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        (name, Script::parse(&std::fs::read_to_string(path).unwrap()))
    });
    scripts.collect()
}

#[test]
fn every_script_passes_but_for_the_listed_differences() {
    let (scripts, mut failures) = (scripts(), Vec::new());
    assert_eq!(scripts.len(), 31);
    for (name, script) in scripts {
        let edits = DIFFERENCES.iter().find(|(it, _)| *it == name).map_or(&[][..], |(_, edits)| edits);
        let alarms = ALARMS.iter().find(|(it, _)| *it == name).map_or(&[][..], |(_, alarms)| alarms);
        match play(&script.edited(edits)) {
            Ok(raised) if raised == alarms => {}
            Ok(raised) => failures.push(format!("{name}: the alarms were {raised:?}, not {alarms:?}")),
            Err(error) => failures.push(format!("{name}: {error:#}")),
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_script_fails_without_any_one_of_its_edits() {
    let scripts = scripts();
    for &(name, edits) in DIFFERENCES {
        for left_out in 0..edits.len() {
            let rest = [&edits[..left_out], &edits[left_out + 1..]].concat();
            assert!(play(&scripts[name].edited(&rest)).is_err(), "{name} needs no {:?}", edits[left_out]);
        }
    }
}

#[test]
fn the_manual_names_just_the_scripts_that_differ() {
    let manual = include_str!("../../../../docs/fix-conformance.md");
    let (_, table) = manual.split_once("## Where we differ").unwrap();
    for name in scripts().keys() {
        let differs = DIFFERENCES.iter().any(|(it, _)| it == name);
        assert_eq!(table.contains(&format!("`{name}`")), differs, "{name}");
    }
}
