//! Tables of numbers, as people and spreadsheets save them.

use leeway::Error;
use leeway::input::decode_text;

/// What parts the cells, in the order that is tried. A space stands for any number of them.
const SEPARATORS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];

/// What stands in a cell that has no value.
const BLANKS: [&str; 9] = ["", "nan", "na", "n/a", "#n/a", "null", "none", "-", "–"];

pub(crate) struct Row {
    /// From 1.
    pub line: u32,
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |it| it)
    }

    pub fn has_numbers(&self) -> bool {
        self.cells.iter().any(|it| number(it).is_some())
    }

    pub fn error(&self, field: &str, message: String, cure: &str) -> Error {
        let mut error = Error::new(field, message, cure);
        error.line = Some(self.line);
        error
    }
}

/// The text of a file, with one kind of line end.
pub(crate) fn text(bytes: &[u8]) -> Result<String, Error> {
    Ok(decode_text(bytes)?
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}

/// For each separator, the rows that are not empty if the `text` is read with it.
pub(crate) fn readings(text: &str) -> impl Iterator<Item = impl Iterator<Item = Row>> {
    SEPARATORS.into_iter().map(move |separator| {
        let mut reader = csv::ReaderBuilder::new();
        reader
            .delimiter(separator)
            .has_headers(false)
            .flexible(true);
        let records = reader.from_reader(text.as_bytes()).into_records().flatten();
        let rows = records.map(move |record| {
            // The position is from before any empty lines.
            let (line, byte) = record
                .position()
                .map_or((0, 0), |it| (it.line(), it.byte()));
            let skipped = text
                .bytes()
                .skip(byte as usize)
                .take_while(|&it| it == b'\n');
            let cells = record.iter().map(|it| it.trim().trim_matches('"').trim());
            let cells = cells.filter(|it| separator != b' ' || !matches!(*it, "" | "#" | "%"));
            Row {
                line: line as u32 + skipped.count() as u32,
                cells: cells.map(String::from).collect(),
            }
        });
        rows.filter(|row| row.cells.iter().any(|cell| !cell.is_empty()))
    })
}

/// The number in a cell, with a decimal point or comma.
pub(crate) fn number(cell: &str) -> Option<f64> {
    let plain = cell
        .trim_start_matches('\'')
        .replace(',', ".")
        .replace('−', "-");
    plain.parse().ok().filter(|it: &f64| it.is_finite())
}

/// Reads the numbers of one file. Its decimals must all have one sign, or 1,234 could be either of two numbers.
#[derive(Default)]
pub(crate) struct Numbers {
    /// The first decimal sign, and the line that it stood in.
    decimal: Option<(char, u32)>,
}

impl Numbers {
    /// `None` if the cell is blank. An error is in the column with this `name`.
    pub fn read(&mut self, row: &Row, column: usize, name: &str) -> Result<Option<f64>, Error> {
        const CURE: &str =
            "Write plain numbers, with one decimal sign throughout and no mark for thousands.";
        let cell = row.cell(column);
        if BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(cell)) {
            return Ok(None);
        }
        let shown = || cell.chars().take(40).collect::<String>();
        let Some(value) = number(cell) else {
            return Err(row.error(name, format!("{:?} is not a number", shown()), CURE));
        };
        if let Some(sign) = cell.chars().find(|c| matches!(c, '.' | ',')) {
            let (first, line) = *self.decimal.get_or_insert((sign, row.line));
            if first != sign {
                let message = format!(
                    "{:?} has \"{sign}\", but line {line} has \"{first}\" in a number",
                    shown()
                );
                return Err(row.error(name, message, CURE));
            }
        }
        Ok(Some(value))
    }
}
