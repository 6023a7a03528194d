//! The blocked cell nearest to each cell, by the distance transform of Felzenszwalb and
//! Huttenlocher. The ring of cells just outside the grid counts as blocked.

use super::Cells;

pub(super) type Cell = [i32; 2];

pub(super) struct Nearest {
    width: usize,
    /// For each cell, the row of the nearest blocked cell in its column.
    rows: Vec<i16>,
}

impl Nearest {
    pub fn new(cells: &Cells) -> Self {
        let [width, height] = cells.size();
        let mut rows = Vec::with_capacity(width * height);
        let mut last = vec![-1; width];
        for (y, blocked) in (0..).zip(cells.blocked.chunks(width)) {
            (0..width).filter(|&x| blocked[x]).for_each(|x| last[x] = y);
            rows.extend_from_slice(&last);
        }
        last.fill(height as i16);
        for (y, row) in (0..height as i16).zip(rows.chunks_mut(width)).rev() {
            for (below, above) in row.iter_mut().zip(&mut last) {
                if *below == y {
                    *above = y;
                } else if *above - y < y - *below {
                    *below = *above;
                }
            }
        }
        Self { width, rows }
    }

    /// The nearest blocked cell of each cell in a row.
    pub fn in_row(&self, y: usize) -> Vec<Cell> {
        let rows = self.rows[y * self.width..][..self.width].iter();
        let (y, width) = (y as i32, self.width as i32);
        let candidates = (0..).zip(rows).map(|(x, &row)| [x, row.into()]);
        // Each candidate's squared distance is a parabola in x. Keep the lowest, each with the x
        // from which it is.
        let mut lowest: Vec<(Cell, f64)> = vec![([-1, y], f64::NEG_INFINITY)];
        let offset = |[x, row]: Cell| f64::from(x * x + (row - y) * (row - y));
        for cell in candidates.chain([[width, y]]) {
            while let Some(&(other, since)) = lowest.last() {
                let from = (offset(cell) - offset(other)) / f64::from(2 * (cell[0] - other[0]));
                if from > since {
                    lowest.push((cell, from));
                    break;
                }
                lowest.pop();
            }
        }
        let mut current = 0;
        let nearest = |x: i32| {
            while lowest.get(current + 1).is_some_and(|it| it.1 < x.into()) {
                current += 1;
            }
            lowest[current].0
        };
        (0..width).map(nearest).collect()
    }
}
