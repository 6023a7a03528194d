//! What a robot may do among movers: a few legs, each of one bearing and speed, and then on to its target.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Leg {
    pub bearing: f64,
    pub speed: f64,
    pub seconds: f64,
}

/// Legs that last no time come last. The default heads straight for the target.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Manoeuvre([Leg; 3]);

impl Manoeuvre {
    pub(super) fn of(legs: impl IntoIterator<Item = Leg>) -> Self {
        let mut manoeuvre = Self::default();
        let lasting = legs.into_iter().filter(|it| it.seconds > 1e-9);
        manoeuvre
            .0
            .iter_mut()
            .zip(lasting)
            .for_each(|(place, leg)| *place = leg);
        manoeuvre
    }

    pub(super) fn leg_at(&self, mut time: f64) -> Option<&Leg> {
        self.0.iter().find(|it| {
            time -= it.seconds;
            time < 0.0
        })
    }

    /// What is left of it after so many `seconds`.
    pub(super) fn after(mut self, mut seconds: f64) -> Self {
        for leg in &mut self.0 {
            (leg.seconds, seconds) = (leg.seconds - seconds, (seconds - leg.seconds).max(0.0));
        }
        Self::of(self.0)
    }

    /// With one leg changed, added or dropped. A new one goes about the `straight` bearing, at one of the
    /// `speeds`, for some `tick`s.
    pub(super) fn varied(
        mut self,
        (straight, speeds, tick): (f64, &[f64], f64),
        rng: &mut Xoshiro256PlusPlus,
    ) -> Self {
        let count = self.0.iter().filter(|it| it.seconds > 0.0).count();
        // Small changes are the likeliest.
        let mut nudge = |most: f64| {
            let share: f64 = rng.random_range(-1.0..1.0);
            most * share * share.abs()
        };
        let (turn, ticks) = (nudge(1.0), nudge(5.0));
        let new = Leg {
            bearing: straight + nudge(2.0),
            seconds: tick * (1.0 + nudge(11.0).abs()),
            speed: speeds[rng.random_range(0..speeds.len())],
        };
        let leg = &mut self.0[rng.random_range(0..count.max(1))];
        match rng.random_range(if count == 0 { 7..8 } else { 0..10 }) {
            0..3 => leg.bearing += turn,
            3..5 => leg.seconds += tick * ticks,
            5 => leg.speed = new.speed,
            6 => leg.seconds = 0.0,
            _ => {
                let (before, after) = self.0.split_at(rng.random_range(count / 2..=count).min(2));
                return Self::of(before.iter().chain([&new]).chain(after).copied());
            }
        }
        Self::of(self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_uses_up_the_legs_in_order() {
        let leg = |bearing, seconds| Leg {
            bearing,
            speed: 1.0,
            seconds,
        };
        let manoeuvre = Manoeuvre::of([leg(1.0, 0.5), leg(2.0, 0.0), leg(3.0, 1.0)]);
        let bearings = [0.0, 0.75, 1.5].map(|time| manoeuvre.leg_at(time).map(|it| it.bearing));
        assert_eq!(bearings, [Some(1.0), Some(3.0), None]);
        assert_eq!(manoeuvre.after(0.75), Manoeuvre::of([leg(3.0, 0.75)]));
        assert_eq!(manoeuvre.after(2.0), Manoeuvre::default());
    }
}
