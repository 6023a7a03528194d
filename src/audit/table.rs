//! A comparison as a table. It holds none of the user's text, so nothing needs escaping but its own signs.

use super::{Comparison, Entry, Method};
use crate::Status;

const HEADS: [&str; 10] = [
    "Method",
    "Promise",
    "Cost",
    "Arrival (s)",
    "Worst miss (m)",
    "Tube (m)",
    "Failures",
    "Collisions",
    "Adversary",
    "Time (s)",
];

/// The columns before the first with numbers.
const WORDS: usize = 2;

/// `value` to so many significant `digits`.
pub(super) fn significant(value: f64, digits: i32) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if (1e-5..1e9).contains(&size) => {
            let decimals = (digits - 1 - libm::log10(size).floor() as i32).max(0);
            format!("{value:.*}", decimals as usize)
        }
        _ => format!("{value:.*e}", digits as usize - 1),
    }
}

impl Comparison {
    pub(super) fn title_of(&self, method: Method) -> String {
        match method {
            Method::OpenLoop => "Open loop".into(),
            Method::InflatedLqr => format!("LQR, radii + {} m", significant(self.inflation, 2)),
            Method::FixedGain => "Fixed-gain tubes".into(),
            Method::Linearized => "Linearised SLS".into(),
            Method::Certified => "Leeway".into(),
        }
    }

    /// A `count` of rollouts as a share. None and all are told apart from nearly so.
    pub(super) fn percent(&self, count: usize) -> String {
        let decimals = (self.rollouts.max(2) - 1).ilog10().saturating_sub(1) as usize;
        let share = 100.0 * count as f64 / self.rollouts as f64;
        format!("{share:.decimals$}%")
    }

    fn cells(&self, entry: &Entry) -> Vec<String> {
        let promise = match entry.status {
            Status::Certified => "proof",
            Status::Linearized => "first order",
            Status::Nominal => "none",
            Status::Unsafe => "no plan",
        };
        let mut cells = vec![self.title_of(entry.method), promise.into()];
        let number =
            |value: Option<f64>, digits| value.map_or("–".into(), |it| significant(it, digits));
        if let Some(it) = &entry.results {
            cells.extend([
                significant(it.cost, 4),
                match (it.arrived, it.arrival_time) {
                    (false, _) => "no".into(),
                    (true, None) => "yes".into(),
                    (true, time) => number(time, 3),
                },
                number(it.worst_miss, 2),
                number(it.tube, 2),
                self.percent(it.failures),
                self.percent(it.collisions),
                ["holds", "breaks"][usize::from(it.broken_by_adversary)].into(),
            ]);
        }
        cells.resize(HEADS.len() - 1, "–".into());
        cells.push(significant(entry.seconds, 2));
        cells
    }

    fn rows(&self) -> Vec<Vec<String>> {
        let entries = self.entries.iter().map(|entry| self.cells(entry));
        [HEADS.map(String::from).into()]
            .into_iter()
            .chain(entries)
            .collect()
    }

    /// The table in Markdown, with its columns lined up.
    pub fn markdown(&self) -> String {
        let rows = self.rows();
        let width = |k: usize| {
            rows.iter()
                .map(|row| row[k].chars().count())
                .fold(0, usize::max)
        };
        let line = |cell: &dyn Fn(usize) -> String| {
            format!(
                "| {} |\n",
                Vec::from_iter((0..HEADS.len()).map(cell)).join(" | ")
            )
        };
        let padded = |row: &Vec<String>| {
            line(&|k| match k < WORDS {
                true => format!("{:<1$}", row[k], width(k)),
                false => format!("{:>1$}", row[k], width(k)),
            })
        };
        let mut lines: Vec<_> = rows.iter().map(padded).collect();
        lines.insert(
            1,
            line(&|k| format!("{:->1$}", if k < WORDS { "" } else { ":" }, width(k))),
        );
        lines.concat()
    }

    /// The table as a `tabular` of LaTeX, which needs the `booktabs` package.
    pub fn latex(&self) -> String {
        let line =
            |row: &Vec<String>| row.join(" & ").replace('%', "\\%").replace('–', "--") + " \\\\\n";
        let lines: Vec<_> = self.rows().iter().map(line).collect();
        format!(
            "% {} rollouts of each method, from seed {}. Needs \\usepackage{{booktabs}}.\n\
             \\begin{{tabular}}{{{}{}}}\n\\toprule\n{}\\midrule\n{}\\bottomrule\n\\end{{tabular}}\n",
            self.rollouts,
            self.seed,
            "l".repeat(WORDS),
            "r".repeat(HEADS.len() - WORDS),
            lines[0],
            lines[1..].concat(),
        )
    }

    /// The table as CSV, with the numbers in full. A cell is empty where a method has no such figure.
    pub fn csv(&self) -> String {
        const KEYS: [&str; 13] = [
            "method",
            "status",
            "cost",
            "arrived",
            "arrival_time",
            "worst_miss",
            "tube",
            "inflation",
            "rollouts",
            "failures",
            "collisions",
            "broken_by_adversary",
            "seconds",
        ];
        let line = |entry: &Entry| {
            let mut fields = serde_json::json!(entry);
            fields["inflation"] = (entry.method == Method::InflatedLqr)
                .then_some(self.inflation)
                .into();
            fields["rollouts"] = entry.results.as_ref().map(|_| self.rollouts).into();
            let cell = |key: &str| match fields.get(key).unwrap_or(&fields["results"][key]) {
                serde_json::Value::Null => String::new(),
                value => value.to_string().replace('"', ""),
            };
            KEYS.map(cell).join(",") + "\n"
        };
        KEYS.join(",") + "\n" + &self.entries.iter().map(line).collect::<String>()
    }
}
