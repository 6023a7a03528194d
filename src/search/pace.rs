//! The speeds at which a robot is scheduled. A schedule changes speed and direction at once, and is
//! smoothed afterwards, so they are low enough for that to leave it near its way.

use std::f64::consts::FRAC_PI_2;

use super::gait::Gait;
use crate::tuning::roadmap::TURN_IN_PASSING;
use crate::tuning::search::{CURVATURE_SHARE, SMOOTHED_RADII, SMOOTHED_TURNING_RADII};

/// As in [`Gait`].
#[derive(Debug, Clone, Copy)]
pub(super) struct Pace {
    pub forward: f64,
    pub backward: f64,
    pub sideways: f64,
    /// Up or down. One that cannot hover is taken to manage as much as forward.
    pub rise: f64,
    pub rises_freely: bool,
    pub spin: f64,
    /// To the right and to the left; infinite if it spins.
    pub curvatures: [f64; 2],
    /// The seconds over which its track is averaged.
    pub window: f64,
}

impl Pace {
    /// That of its sharpest curve.
    pub fn curvature(&self) -> f64 {
        self.curvatures[0].max(self.curvatures[1])
    }

    /// That of a move on a roadmap, for one that does not reverse.
    pub fn level(&self) -> f64 {
        match self.sideways {
            0.0 => self.forward,
            sideways => sideways.min(self.forward).min(self.backward),
        }
    }

    /// At `share` of the speeds of a robot of this `radius`, on a roadmap or else on a lattice.
    pub fn new(gait: &Gait, share: f64, radius: f64, on_roadmap: bool) -> Self {
        let (speed, spin) = (share * gait.forward, share * gait.spin);
        let curvatures = gait.curvatures.map(|it| {
            if gait.is_car() {
                CURVATURE_SHARE * it
            } else {
                f64::INFINITY
            }
        });
        let turning_radius = if spin > 0.0 && !on_roadmap {
            speed / spin
        } else {
            1.0 / curvatures[0].max(curvatures[1])
        };
        // The most ground that a window may cover.
        let span = (SMOOTHED_RADII * radius).max(SMOOTHED_TURNING_RADII * turning_radius);
        let slowing = (span / (speed * share * gait.speeding))
            .sqrt()
            .min(span / (speed * gait.steering))
            .min(1.0);
        let cornering = match on_roadmap && gait.sideways == 0.0 {
            true => (1.001 * FRAC_PI_2 / spin / TURN_IN_PASSING).min(span / (slowing * speed)),
            false => 0.0,
        };
        let forward = slowing * speed;
        let window = (slowing * share * gait.speeding)
            .max(gait.steering)
            .max(cornering);
        // It climbs no faster than it can come to within the longest window.
        let (rise, climbing) = match gait.rise {
            0.0 => (forward, 0.0),
            most => {
                let rise = (share * most * (window.max(span / forward) / gait.rising).min(1.0))
                    .min(forward);
                (rise, gait.rising * rise / most)
            }
        };
        Self {
            forward,
            backward: forward.min(share * gait.backward),
            sideways: forward.min(share * gait.sideways),
            spin,
            curvatures,
            window: window.max(climbing),
            rises_freely: gait.rises_freely,
            rise,
        }
    }
}
