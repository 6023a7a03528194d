//! The memory that a job will take, worked out before it starts, and whether there is that much.

use crate::Error;
use crate::problem::{Problem, Robot};
use crate::simd::{LANES, Lanes};
use crate::tube::{MOST_GROUPS, combined_components, exact_blocks};

/// Less than this is taken to be there.
#[cfg(not(target_arch = "wasm32"))]
const SURELY_FREE: f64 = 128e6;

/// What the optimiser and the plan hold for each step: for each state or input, for each entry of a
/// gain or a Jacobian, and for the rows of what is near. They were fitted to measured peaks.
const SOLVING: [f64; 3] = [260.0, 50.0, 400.0];
/// The same for a proof, with its outlines.
const PROVING: [f64; 3] = [60.0, 40.0, 400.0];

/// The bytes that a solve takes at its peak, were it of so many steps.
pub(crate) fn of_solve(problem: &Problem, steps: usize) -> f64 {
    let windowed = steps > problem.exact_steps;
    let robot = |robot: &Robot| bytes(problem, robot, (steps, windowed), SOLVING);
    let each: Vec<f64> = problem.robots.iter().map(robot).collect();
    // A best response works on a copy, with scratch memory of its own.
    each.iter().sum::<f64>() + 2.0 * each.into_iter().fold(0.0, f64::max)
}

/// The bytes that a proof takes. `is_exact` says which robots' tubes can have no window.
pub(crate) fn of_proof(problem: &Problem, is_exact: impl Fn(usize) -> bool) -> f64 {
    let windowed = |robot: &Robot| problem.is_windowed() && !is_exact(robot.index);
    let robot = |robot: &Robot| bytes(problem, robot, (problem.steps, windowed(robot)), PROVING);
    problem.robots.iter().map(robot).sum()
}

fn bytes(
    problem: &Problem,
    robot: &Robot,
    (steps, windowed): (usize, bool),
    rates: [f64; 3],
) -> f64 {
    let (n, width) = (robot.system.n, robot.system.width());
    let sources = 1 + usize::from(robot.sensor.is_some());
    let vectors = match problem.mode {
        crate::Mode::Nominal => 0,
        _ if windowed => {
            let (kept, d) = (combined_components(problem, robot).len(), sources * n);
            // It seldom has half of its most groups.
            let tail = MOST_GROUPS / 2 * (n + sources).div_ceil(LANES) * d * (d + 1) / 2;
            sources * exact_blocks(robot) * kept * n + (tail + kept * d) / LANES
        }
        _ => sources * (steps / LANES / 2 + 1) * width * n,
    };
    let rest = rates[0] * width as f64 + rates[1] * (n * width) as f64 + rates[2];
    (steps + 1) as f64 * (vectors as f64 * size_of::<Lanes>() as f64 + rest)
}

/// Refuses a `job` that needs more `bytes` than there are, as a fault of this `field`.
pub(crate) fn require(bytes: f64, job: &str, field: &str, cure: &str) -> Result<(), Error> {
    if has_room(bytes) {
        return Ok(());
    }
    let (mut free, mut too_much) = (0.0, bytes);
    for _ in 0..12 {
        let middle = f64::midpoint(free, too_much);
        *(if has_room(middle) {
            &mut free
        } else {
            &mut too_much
        }) = middle;
    }
    let place = if cfg!(target_arch = "wasm32") {
        "WebAssembly allows"
    } else {
        "there is room for"
    };
    let message = format!(
        "{job} needs about {:.1} GB of memory, and {place} {:.1} GB",
        bytes / 1e9,
        free / 1e9
    );
    Err(Error::new(field, message, cure))
}

/// Its addresses end at 4 GB, and an earlier plan may hold some of them.
#[cfg(target_arch = "wasm32")]
pub(crate) fn has_room(bytes: f64) -> bool {
    bytes <= 3e9
}

/// A limit on the address space shows in a reservation, and a container's only in the system's books.
#[cfg(not(target_arch = "wasm32"))]
pub(crate) fn has_room(bytes: f64) -> bool {
    let can_reserve = || {
        let mut memory = Vec::<u8>::new();
        let reserved = memory.try_reserve_exact(bytes as usize).is_ok();
        std::hint::black_box(&memory);
        reserved
    };
    bytes <= SURELY_FREE || (bytes <= free_on_linux().unwrap_or(f64::INFINITY) && can_reserve())
}

#[cfg(not(target_arch = "wasm32"))]
fn free_on_linux() -> Option<f64> {
    let number = |file: &str, key: &str| -> Option<f64> {
        let text = std::fs::read_to_string(file).ok()?;
        let line = text.lines().find_map(|line| line.strip_prefix(key))?;
        line.split_whitespace().next()?.parse().ok()
    };
    let kilobytes =
        number("/proc/meminfo", "MemAvailable:")? + number("/proc/meminfo", "SwapFree:")?;
    let used = number("/sys/fs/cgroup/memory.stat", "anon ").unwrap_or(0.0);
    let allowed = number("/sys/fs/cgroup/memory.max", "").unwrap_or(f64::INFINITY);
    Some((1024.0 * kilobytes).min(allowed - used))
}
