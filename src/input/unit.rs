//! Units written after a number, such as `cm` or `m/s²`.

use std::f64::consts::PI;

/// The powers of length, time, mass and angle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Dimension([i8; 4]);

impl Dimension {
    /// That of a weight or a count.
    pub const NONE: Self = Self([0; 4]);
    pub const LENGTH: Self = Self([1, 0, 0, 0]);
    pub const TIME: Self = Self([0, 1, 0, 0]);
    pub const ANGLE: Self = Self([0, 0, 0, 1]);
    pub const SPEED: Self = Self::LENGTH.per_second();
    pub const ACCELERATION: Self = Self::SPEED.per_second();
    pub const TURN_RATE: Self = Self::ANGLE.per_second();
    const MASS: Self = Self([0, 0, 1, 0]);
    const FORCE: Self = Self([1, -2, 1, 0]);
    const TORQUE: Self = Self([2, -2, 1, 0]);

    pub const fn per_second(self) -> Self {
        let [length, time, mass, angle] = self.0;
        Self([length, time - 1, mass, angle])
    }

    /// Whether it is an angle or a turn rate.
    pub fn is_angular(self) -> bool {
        matches!(self, Self::ANGLE | Self::TURN_RATE)
    }

    /// Its name with an article, and its SI unit.
    pub fn words(self) -> Option<(&'static str, &'static str)> {
        Some(match self {
            Self::LENGTH => ("a length", "m"),
            Self::TIME => ("a time", "s"),
            Self::ANGLE => ("an angle", "rad"),
            Self::SPEED => ("a speed", "m/s"),
            Self::ACCELERATION => ("an acceleration", "m/s²"),
            Self::TURN_RATE => ("a turn rate", "rad/s"),
            Self::MASS => ("a mass", "kg"),
            Self::FORCE => ("a force", "N"),
            Self::TORQUE => ("a torque", "N·m"),
            _ => return None,
        })
    }
}

/// A unit. Its size in SI units is kept as a fraction, so that 30 cm is exactly 0.3.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Unit {
    pub dimension: Dimension,
    size: [f64; 2],
}

/// Spellings in lower case, dimension, and size as a fraction.
const SYMBOLS: [(&str, Dimension, [f64; 2]); 14] = [
    ("m metre metres meter meters", Dimension::LENGTH, [1.0, 1.0]),
    ("km", Dimension::LENGTH, [1e3, 1.0]),
    ("cm", Dimension::LENGTH, [1.0, 1e2]),
    ("mm", Dimension::LENGTH, [1.0, 1e3]),
    ("µm μm um", Dimension::LENGTH, [1.0, 1e6]),
    ("s sec second seconds", Dimension::TIME, [1.0, 1.0]),
    ("ms", Dimension::TIME, [1.0, 1e3]),
    ("min", Dimension::TIME, [60.0, 1.0]),
    ("h", Dimension::TIME, [3600.0, 1.0]),
    ("kg", Dimension::MASS, [1.0, 1.0]),
    ("g", Dimension::MASS, [1.0, 1e3]),
    ("n", Dimension::FORCE, [1.0, 1.0]),
    ("rad radian radians", Dimension::ANGLE, [1.0, 1.0]),
    (
        "deg degree degrees ° º",
        Dimension::ANGLE,
        [PI / 180.0, 1.0],
    ),
];
/// Longer text is no unit. This also keeps the powers small.
const MOST_BYTES: usize = 20;

impl Unit {
    pub fn si(dimension: Dimension) -> Self {
        let size = [1.0; 2];
        Self { dimension, size }
    }

    /// Reads symbols that may be squared or cubed, joined by `·`, `*`, a space or `/`.
    pub fn read(text: &str) -> Option<Self> {
        if text.len() > MOST_BYTES {
            return None;
        }
        let mut unit = Self::si(Dimension::NONE);
        // In lower case this would be a nanometre.
        for (i, part) in text.replace("Nm", "N m").split('/').enumerate() {
            let part = part.trim().to_lowercase();
            let factors = part.split(|c: char| c.is_whitespace() || "·⋅*".contains(c));
            for factor in factors {
                let (symbol, power) = power(factor);
                let spelt = |it: &&(&str, _, _)| it.0.split(' ').any(|it| it == symbol);
                let &(_, dimension, size) = SYMBOLS.iter().find(spelt)?;
                for _ in 0..power {
                    unit.multiply(Self { dimension, size }, i > 0);
                }
            }
        }
        Some(unit)
    }

    fn multiply(&mut self, mut factor: Self, inverted: bool) {
        if inverted {
            factor.size.reverse();
            factor.dimension.0 = factor.dimension.0.map(|power| -power);
        }
        self.size = [0, 1].map(|k| self.size[k] * factor.size[k]);
        self.dimension.0 = [0, 1, 2, 3].map(|k| self.dimension.0[k] + factor.dimension.0[k]);
    }

    pub fn is_si(self) -> bool {
        self.size[0] == self.size[1]
    }

    /// So many of this unit, in SI units.
    pub fn in_si(self, number: f64) -> f64 {
        number * self.size[0] / self.size[1]
    }
}

fn power(factor: &str) -> (&str, u8) {
    let endings = [("^2", 2), ("²", 2), ("2", 2), ("^3", 3), ("³", 3), ("3", 3)];
    let raised = |(ending, power)| Some((factor.strip_suffix(ending)?, power));
    endings.into_iter().find_map(raised).unwrap_or((factor, 1))
}
