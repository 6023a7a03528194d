//! The legend below the plot, which names only what was drawn.

use indexmap::IndexMap;

use super::frame::{Frame, TOP_LEFT};
use super::markup;

const ROW_HEIGHT: f64 = 16.0;
const SYMBOL_WIDTH: f64 = 16.0;
/// Room for the average letter, and between one key and the next.
const LETTER_WIDTH: f64 = 5.4;
const GAP: f64 = 14.0;

/// Labels as markup, each with a symbol drawn about the origin.
#[derive(Default)]
pub struct Keys {
    robots: Vec<(String, String)>,
    shapes: IndexMap<String, String>,
}

impl Keys {
    pub fn add(&mut self, label: impl Into<String>, symbol: String) {
        self.shapes.insert(label.into(), symbol);
    }

    pub fn add_robot(&mut self, name: String, symbol: String) {
        self.robots.push((name, symbol));
    }

    /// A key that is a patch of colour or a frame.
    pub fn add_patch(&mut self, label: &str, style: &str) {
        self.add(label, markup::rectangle([-7.0, -4.5], [7.0, 4.5], style));
    }

    /// The legend, and the height of the figure with it.
    pub fn draw(self, frame: &Frame) -> (String, f64) {
        let (left, right) = (TOP_LEFT[0], frame.bottom_right()[0]);
        let mut legend = String::new();
        let mut y = frame.below() - ROW_HEIGHT / 2.0;
        for keys in [self.robots, self.shapes.into_iter().collect()] {
            let mut x = right;
            for (label, symbol) in keys {
                let width = SYMBOL_WIDTH + 4.0 + LETTER_WIDTH * label.chars().count() as f64;
                if x + width > right {
                    (x, y) = (left, y + ROW_HEIGHT);
                }
                let place = format!(
                    r#"transform="translate({:.1} {y:.1})""#,
                    x + SYMBOL_WIDTH / 2.0
                );
                let label = markup::text([SYMBOL_WIDTH / 2.0 + 4.0, 3.5], "start", &label);
                legend += &markup::group(&place, &(symbol + &label));
                x += width + GAP;
            }
        }
        (
            markup::group(r#"font-size="10.5""#, &legend),
            y + ROW_HEIGHT,
        )
    }
}
