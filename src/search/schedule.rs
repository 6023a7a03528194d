//! Who goes which way, and when: from a problem to tracks that are clear of walls and of each other.

use super::crowd::{Crowd, gap};
use super::gait::Gait;
use super::itinerary::choose_places;
use super::layout::ends;
use super::pose::Track;
use super::profile::Profile;
use super::roadmap::Roadmap;
use super::timetable::Timetable;
use super::traveller::Traveller;
use super::{WarmStart, led_by};
use crate::dynamics::Path;
use crate::geometry::{Point, distance};
use crate::parallel;
use crate::problem::{Problem, Robot};
use crate::tuning::schedule::{CAUTIONS, Caution, GRID_RADII, LEAST_ON_A_GRID, SQUEEZE};

/// A scheduled robot.
pub(super) struct Trip<'a> {
    pub traveller: Traveller<'a>,
    pub track: Track,
    /// Whether the track ends at the robot's goal.
    pub arrives: bool,
    /// The earlier path that the track is, if it is one.
    pub kept: Option<&'a Path>,
}

impl Trip<'_> {
    /// Whether it drives on from a place that it is to end at, and so must get there just as the plan ends.
    pub fn is_punctual(&self) -> bool {
        self.track.done.is_some() && self.traveller.profile.itinerary.has_end
    }

    /// Whether it drives on, and was searched for another horizon than this.
    fn is_mistimed(&self, problem: &Problem) -> bool {
        let done = (self.track.duration() + self.traveller.profile.lead) / problem.dt;
        self.track.done.is_some() && (done - problem.steps as f64).abs() > 0.5
    }
}

/// The timetable of the robots that can be scheduled. Later `attempt`s take more care. A robot
/// with a `warm` path leaves it only to make way. `None` if the solve is halted.
pub(super) fn schedule(problem: &Problem, attempt: usize, warm: &WarmStart) -> Option<Timetable> {
    let goes_on = || (!problem.halt.is_overdue()).then_some(());
    let caution = CAUTIONS[attempt % CAUTIONS.len()];
    let free = |robot: &Robot| {
        (robot.midline.is_some() || !robot.finds_own_way()) && led_by(problem, robot).is_none()
    };
    let profile = |index: usize| {
        goes_on()?;
        profile(
            problem,
            Some(&problem.robots[index]).filter(|it| free(it))?,
            caution,
        )
    };
    let mut profiles: Vec<_> = parallel::map(problem.robots.len(), profile)
        .into_iter()
        .flatten()
        .collect();
    let all = ends(&profiles);
    profiles.retain(|it| it.is_resolved(problem, all));
    let lead = Timetable::lead(problem, &profiles);
    profiles.iter_mut().for_each(|it| it.lead = lead);
    let path_of = |it: &Profile| warm.kept_path(it.robot);
    let track_of = |it: &Profile| Some(it.track_of(path_of(it)?, problem.dt));
    // A coarse grid and room for tubes make the rest easy. Where they leave no way, they are given up.
    let (mut grid, mut squeezed) = (common_grid(&profiles).filter(|_| attempt < 2), false);
    loop {
        let (maps, indices) = roadmaps(problem, &profiles, grid);
        let map = |k: usize| &maps[indices[k]];
        choose_places(&mut profiles, map);
        let is_bound = |it: &Profile| it.itinerary.goes_anywhere() || it.follows_lane();
        let bound = |k: usize| {
            let profile = profiles[k].clone();
            match track_of(&profile) {
                Some(track) => Some(Traveller::on(track, problem, profile, map(k))),
                None => is_bound(&profile).then(|| Traveller::new(problem, profile, map(k)))?,
            }
        };
        let routed = parallel::map(profiles.len(), bound);
        goes_on()?;
        let lost: Vec<usize> = (0..routed.len())
            .filter(|&k| routed[k].is_none() && is_bound(&profiles[k]))
            .collect();
        if lost.is_empty() || squeezed {
            let (mut travellers, arrivals) = admit(problem, routed, |k| {
                Traveller::idle(problem, profiles[k].clone(), map(k))
            });
            let hurry = problem.robots.iter().any(Robot::hurries);
            let given: Vec<_> = travellers.iter().map(|it| track_of(&it.profile)).collect();
            let crowd = Crowd::new(problem, &mut travellers, attempt as u64);
            let tracks = match warm.is_cold() {
                true => crowd.schedule(attempt > 0, hurry),
                false => crowd.fit_in(&given),
            };
            goes_on()?;
            let trips = travellers
                .into_iter()
                .zip(tracks)
                .zip(arrivals.into_iter().zip(given));
            let trips: Vec<_> = trips
                .map(|((traveller, track), (arrives, given))| Trip {
                    kept: path_of(&traveller.profile).filter(|_| given.as_ref() == Some(&track)),
                    traveller,
                    track,
                    arrives,
                })
                .collect();
            let timetable = Timetable::new(problem, &trips, lead, warm.has_plans())?;
            return match problem.scenario.horizon.is_some()
                && trips.iter().any(|it| it.is_mistimed(&timetable.problem))
            {
                true => schedule(
                    &timetable
                        .problem
                        .edited(|it| it.horizon = None)
                        .with_waypoints_of(problem),
                    attempt,
                    warm,
                )
                .map(Timetable::automatic),
                false => Some(timetable),
            };
        }
        if grid.take().is_none() {
            lost.into_iter().for_each(|k| profiles[k].tube *= SQUEEZE);
            squeezed = true;
        }
    }
}

/// Whether a way was sought for a robot's bare body, and none was found.
pub(crate) fn has_no_route(problem: &Problem, robot: &Robot) -> bool {
    profile(
        problem,
        robot,
        Caution {
            speed: 1.0,
            room: 0.0,
        },
    )
    .is_some_and(|profile| {
        let mut profiles = [profile];
        let map = Roadmap::new(problem, profiles[0].layout(problem, ends(&profiles), None));
        choose_places(&mut profiles, |_| &map);
        let [profile] = profiles;
        profile.handling.is_none()
            && !profile.gait.leans
            && Traveller::new(problem, profile, &map).is_none()
            && !problem.halt.is_overdue()
    })
}

fn profile<'a>(problem: &Problem, robot: &'a Robot, caution: Caution) -> Option<Profile<'a>> {
    let profile = Profile::new(problem, robot, Gait::of(problem, robot)?, caution);
    let own = ends(std::slice::from_ref(&profile));
    profile.is_resolved(problem, own).then_some(profile)
}

/// The distinct roadmaps, and the index of each profile's.
fn roadmaps<'a>(
    problem: &'a Problem,
    profiles: &[Profile],
    grid: Option<(Point, f64)>,
) -> (Vec<Roadmap<'a>>, Vec<usize>) {
    let (mut layouts, ends) = (Vec::new(), ends(profiles));
    let index = |profile: &Profile| {
        let layout = profile.layout(problem, ends, grid);
        layouts
            .iter()
            .position(|known| *known == layout)
            .unwrap_or_else(|| {
                layouts.push(layout);
                layouts.len() - 1
            })
    };
    let indices = profiles.iter().map(index).collect();
    (
        parallel::map(layouts.len(), |k| Roadmap::new(problem, layouts[k])),
        indices,
    )
}

/// The travellers, and whether each heads for its goal. One with no way there, or whose goal is
/// taken, stays at its start; if that is taken too, it is left to the game.
fn admit<'a>(
    problem: &Problem,
    routed: Vec<Option<Traveller<'a>>>,
    idle: impl Fn(usize) -> Option<Traveller<'a>>,
) -> (Vec<Traveller<'a>>, Vec<bool>) {
    let (mut admitted, mut arrivals, mut waiting) =
        (Vec::<Traveller>::new(), Vec::new(), Vec::new());
    let mut admit = |traveller: Traveller<'a>, arrives: bool| {
        let overlap = |other: &Traveller| {
            traveller.lone.0.done.or(other.lone.0.done).is_none()
                && gap(
                    problem,
                    [&traveller, other],
                    [traveller.lone.0.end(), other.lone.0.end()],
                ) < -0.2 * other.profile.girth
        };
        let free = !admitted.iter().any(overlap);
        if free {
            admitted.push(traveller);
            arrivals.push(arrives);
        }
        free
    };
    for (k, traveller) in routed.into_iter().enumerate() {
        if !traveller.is_some_and(|traveller| admit(traveller, true)) {
            waiting.push(k);
        }
    }
    for traveller in waiting.into_iter().filter_map(idle) {
        let content = traveller.profile.robot.targets().next().is_none();
        admit(traveller, content);
    }
    (admitted, arrivals)
}

/// A point and the cell of a square grid that holds every start and goal of a crowd, and that has
/// room for one robot in a cell. Its lanes are quick to search, and suit a floor drawn on it.
fn common_grid(profiles: &[Profile]) -> Option<(Point, f64)> {
    let origin = profiles.get(LEAST_ON_A_GRID - 1)?.start.at;
    let radius = profiles
        .iter()
        .map(|it| it.robot.radius)
        .fold(0.0, f64::max);
    let points = profiles
        .iter()
        .flat_map(|it| [it.start.at, it.itinerary.destination.at]);
    let mut pitch = 0.0;
    for mut offset in points.flat_map(|at| [0, 1].map(|k| distance([at[k]], [origin[k]]))) {
        // Euclid's algorithm.
        while offset > 1e-6 * radius.max(1e-3) {
            (pitch, offset) = (offset, libm::remainder(pitch, offset).abs());
        }
    }
    (GRID_RADII[0] * radius..GRID_RADII[1] * radius)
        .contains(&pitch)
        .then_some((origin, pitch))
}
