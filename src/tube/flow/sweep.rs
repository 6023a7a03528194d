//! A box that the flow cannot leave: one that holds the start plus [0, h] times the rates over
//! itself (Picard).

use super::{Range, run};
use crate::expression::{Enclosure, Runner};

/// Boxes that are tried for one piece, and by what share each is widened.
const TRIES: usize = 8;
const INFLATION: f64 = 0.1;
/// A span that is long for its equations is halved, up to so many times.
const HALVINGS: u32 = 8;
const KEPT_HALVINGS: u32 = 2;

pub(super) struct Sweeper<'a> {
    pub rates: Runner<'a, Enclosure>,
    /// The number of states, and the variable that is the time.
    n: usize,
    clock: usize,
    /// Where the next span begins its halving: equations that are stiff in one stay so.
    halvings: u32,
}

impl<'a> Sweeper<'a> {
    pub fn new(rates: Runner<'a, Enclosure>, n: usize, clock: usize) -> Self {
        Self {
            rates,
            n,
            clock,
            halvings: 0,
        }
    }

    /// Boxes that together hold the flow for `span` seconds from any variables in `start`.
    pub fn sweep(&mut self, start: &[Range], span: f64) -> Option<Vec<Vec<Range>>> {
        (self.halvings..=HALVINGS).find_map(|halvings| {
            self.halvings = halvings.min(KEPT_HALVINGS);
            let (mut start, span) = (start.to_vec(), span / f64::from(1 << halvings));
            (0..1 << halvings)
                .map(|_| self.piece(&mut start, span))
                .collect()
        })
    }

    /// One such box. It moves `start` on to its end.
    fn piece(&mut self, start: &mut [Range], span: f64) -> Option<Vec<Range>> {
        let mut trial = start.to_vec();
        trial[self.clock][1] += span;
        let mut image = trial.clone();
        for _ in 0..TRIES {
            run(&mut self.rates, &trial);
            let mut inside = true;
            for k in 0..self.n {
                let rate = self.rates.output(k);
                if !(rate.low + rate.high).is_finite() {
                    return None;
                }
                let [back, on] = [span * rate.low.min(0.0), span * rate.high.max(0.0)];
                image[k] = [start[k][0] + back, start[k][1] + on];
                if image[k][0] < trial[k][0] || image[k][1] > trial[k][1] {
                    let spare = INFLATION * (on - back);
                    super::include(&mut trial[k], [image[k][0] - spare, image[k][1] + spare]);
                    inside = false;
                }
            }
            if inside {
                for (k, [low, high]) in start[..self.n].iter_mut().enumerate() {
                    *low += span * self.rates.output(k).low;
                    *high += span * self.rates.output(k).high;
                }
                start[self.clock] = start[self.clock].map(|time| time + span);
                return Some(image);
            }
        }
        None
    }
}
