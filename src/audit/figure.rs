//! A comparison as one figure: a panel for each method, and a chart of their failures.

use super::table::significant;
use super::{Comparison, Entry};
use crate::{Error, export};

/// The rollouts that each panel shows, which are the first of those that were counted.
const DRAWN: usize = 30;
const COLUMNS: usize = 2;
/// The height of a method's row in the chart, and the room for its name.
const ROW: f64 = 34.0;
const NAMES: f64 = 130.0;

struct Panel {
    markup: String,
    size: [f64; 2],
}

impl Comparison {
    /// The figure as SVG. Every panel has the same draws of noise.
    ///
    /// # Errors
    ///
    /// If the plans are too large to draw.
    pub fn svg(&self) -> Result<String, Error> {
        let panels = self.entries.iter().enumerate().map(|it| self.panel(it));
        let panels: Vec<_> = panels.collect::<Result<_, _>>()?;
        let largest = |axis: usize| panels.iter().map(|it| it.size[axis]).fold(0.0, f64::max);
        let (width, height) = (largest(0).max(3.0 * NAMES), largest(1).max(7.0 * ROW));
        let mut cells: Vec<_> = panels.into_iter().map(|it| it.markup).collect();
        cells.push(self.chart(width));
        let placed = |(index, markup): (usize, &String)| {
            let (x, y) = (
                (index % COLUMNS) as f64 * width,
                (index / COLUMNS) as f64 * height,
            );
            format!("<g transform=\"translate({x} {y})\">\n{markup}</g>\n")
        };
        let content: String = cells.iter().enumerate().map(placed).collect();
        let (width, height) = (
            COLUMNS as f64 * width,
            cells.len().div_ceil(COLUMNS) as f64 * height,
        );
        Ok(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"11\">\n\
             <title>Five methods under the same noise</title>\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{content}</svg>\n"
        ))
    }

    fn panel(&self, (index, entry): (usize, &Entry)) -> Result<Panel, Error> {
        let mut plan = entry.plan.clone();
        plan.scenario.name = self.title_of(entry.method);
        let count = entry
            .results
            .as_ref()
            .map_or(0, |_| DRAWN.min(self.rollouts));
        let figure = export::svg_with_rollouts(&plan, count, self.seed)?;
        let length = |key: &str| figure.split_once(key)?.1.split_once('"')?.0.parse().ok();
        let size = [" width=\"", " height=\""].map(|key| length(key).unwrap_or(0.0));
        // Panels share one document, so each needs names of its own. Only tags have those.
        let renamed = |part: &str| {
            let (tag, text) = part.split_once('>').unwrap_or((part, ""));
            let tag = tag.replace(" id=\"", &format!(" id=\"panel{index}-"));
            format!(
                "<{}>{text}",
                tag.replace("url(#", &format!("url(#panel{index}-"))
            )
        };
        let markup = figure.split('<').skip(1).map(renamed).collect();
        Ok(Panel { markup, size })
    }

    fn chart(&self, width: f64) -> String {
        const COLOURS: [&str; 2] = ["#e69f00", "#b2182b"];
        let text = |x: f64, y: f64, anchor: &str, words: &str| {
            format!(
                "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" fill=\"#222\">{words}</text>\n"
            )
        };
        let bar = |x: f64, y: f64, length: f64, colour: &str| {
            format!(
                "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{length:.1}\" height=\"10\" fill=\"{colour}\"/>\n"
            )
        };
        let title = format!("Failures in {} rollouts under random noise", self.rollouts);
        let mut chart = text(0.5 * width, 16.0, "middle", &title);
        for (index, entry) in self.entries.iter().enumerate() {
            let top = (index + 1) as f64 * ROW;
            chart += &text(NAMES - 8.0, top + 9.0, "end", &self.title_of(entry.method));
            let Some(results) = &entry.results else {
                chart += &text(NAMES + 4.0, top + 9.0, "start", "no plan");
                continue;
            };
            let missed = if results.arrived { "" } else { ", stops short" };
            let cost = format!("cost {}{missed}", significant(results.cost, 4));
            chart += &text(NAMES - 8.0, top + 21.0, "end", &cost).replace("#222", "#777");
            for (row, count) in [results.failures, results.collisions]
                .into_iter()
                .enumerate()
            {
                let length = (width - NAMES - 60.0) * count as f64 / self.rollouts as f64;
                let y = top + 12.0 * row as f64;
                chart += &bar(NAMES, y, length.max(1.0), COLOURS[row]);
                chart += &text(NAMES + length + 4.0, y + 9.0, "start", &self.percent(count));
            }
        }
        let y = (self.entries.len() + 1) as f64 * ROW + 4.0;
        for (index, key) in ["any constraint", "a collision"].into_iter().enumerate() {
            let x = NAMES + 110.0 * index as f64;
            chart += &(bar(x, y, 10.0, COLOURS[index]) + &text(x + 14.0, y + 9.0, "start", key));
        }
        chart
    }
}
