//! The figures of a run, as a table or as JSON.

use serde_json::{Map, Value};

use crate::timing::Median;

struct Figure {
    key: String,
    value: f64,
    unit: &'static str,
}

/// Figures under headings, in the order in which they were measured.
#[derive(Default)]
pub struct Report {
    sections: Vec<(String, Vec<Figure>)>,
}

impl Report {
    /// Starts a part of the table, with words on the work that is measured.
    pub fn section(&mut self, heading: impl Into<String>) {
        self.sections.push((heading.into(), Vec::new()));
    }

    /// Adds a figure to the last section. `key` names it in both forms.
    pub fn figure(&mut self, key: impl Into<String>, value: f64, unit: &'static str) {
        let (_, figures) = self.sections.last_mut().expect("a section comes first");
        figures.push(Figure { key: key.into(), value, unit });
    }

    /// Adds each contender's time as `WORK_NAME_ns`, and the first one's lead on each other as `WORK_vs_NAME`.
    pub fn race(&mut self, work: &str, medians: &[Median]) {
        for median in medians {
            self.figure(format!("{work}_{}_ns", median.name), median.nanos, "ns");
        }
        for peer in &medians[1..] {
            self.figure(format!("{work}_vs_{}", peer.name), peer.nanos / medians[0].nanos, "times as fast");
        }
    }

    pub fn table(&self) -> String {
        let width = self.figures().map(|figure| figure.key.len()).max().unwrap_or(0);
        let row = |Figure { key, value, unit }: &Figure| format!("\n  {key:width$} {value:10.2} {unit}");
        let section = |(heading, figures): &(String, Vec<Figure>)| {
            format!("{heading}{}", figures.iter().map(row).collect::<String>())
        };
        self.sections.iter().map(section).collect::<Vec<_>>().join("\n\n")
    }

    pub fn json(&self) -> String {
        let figures = self.figures().map(|figure| (figure.key.clone(), Value::from(figure.value)));
        Value::Object(figures.collect::<Map<_, _>>()).to_string()
    }

    fn figures(&self) -> impl Iterator<Item = &Figure> {
        self.sections.iter().flat_map(|(_, figures)| figures)
    }
}
