//! Beside each journal are its messages, and its events, states and orders as JSON, as its release gave them.

use std::path::Path;

use serde_json::Value;

use crate::support::{floorlink, run};

/// Whether two values are equal, but for keys that `shown` adds.
fn has_all_of(shown: &Value, expected: &Value) -> bool {
    match (shown, expected) {
        (Value::Object(_), Value::Object(keys)) => {
            keys.iter().all(|(key, value)| has_all_of(&shown[key], value))
        }
        (Value::Array(shown), Value::Array(items)) => {
            shown.len() == items.len() && shown.iter().zip(items).all(|(shown, item)| has_all_of(shown, item))
        }
        _ => shown == expected,
    }
}

/// Holds what `option` names to the JSON that was stored. Later releases may add keys, and reword text.
pub fn json(expected: &Path, option: &str, path: &Path, days: &[&str]) {
    let show = |args: &[&str]| run(&[&["journal"], args, &[option, path.to_str().unwrap()]].concat()).stdout;
    let days =
        days.iter().flat_map(|day| ["state", "orders"].map(|what| show(&[what, "--json", "--date", day])));
    let shown: String = [show(&["export", "--format", "jsonl"])].into_iter().chain(days).collect();
    let expected = std::fs::read_to_string(expected).unwrap();
    assert_eq!(shown.lines().count(), expected.lines().count());
    for (shown, expected) in shown.lines().zip(expected.lines()) {
        let [shown, expected]: [Value; 2] = [shown, expected].map(|line| serde_json::from_str(line).unwrap());
        for (key, value) in expected.as_object().unwrap() {
            let is_reworded = key == "reason" && expected["order"].is_null() && shown[key].is_string();
            assert!(
                has_all_of(&shown[key], value) || is_reworded,
                "{key} of {expected} is now {}",
                shown[key]
            );
        }
    }
}

/// Holds a journal to the messages that were stored, and checks that it folds into the events that it has.
pub fn messages(expected: &Path, journal: &Path) {
    let journal = journal.to_str().unwrap();
    let messages = floorlink(&["journal", "export", "--journal", journal]).output().unwrap().stdout;
    assert!(messages == std::fs::read(expected).unwrap(), "the messages of {journal}");
    let verified = run(&["journal", "verify", "--json", "--journal", journal]).stdout;
    let verified: Value = serde_json::from_str(&verified).unwrap();
    for key in ["not_refolded", "dropped_fills", "revised_orders"] {
        assert_eq!(verified[key], Value::Array(vec![]), "{key} of {journal}");
    }
}
