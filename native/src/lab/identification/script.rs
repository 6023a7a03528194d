//! The moves that show how a robot answers. Each excursion ends where it began.

use std::f64::consts::PI;

use crate::lab::file::RobotEntry;
use crate::lab::kinematics::{Channel, Drive, Motion};

/// A robot is tried at this share of its limits, but no faster than these metres and radians a second,
/// unless it has more reach than that.
const SHARE: f64 = 0.7;
const FASTEST: f64 = 0.25;
const QUICKEST_TURN: f64 = 0.8;
/// Seconds that the longest move takes, at least and at most.
const STRIDE: [f64; 2] = [0.8, 1.6];
const PAUSE: f64 = 0.75;
/// A robot whose poses scatter by more than these metres also dwells for these seconds at each end of its reach.
const NOISY: f64 = 0.007;
const DWELL: f64 = 6.0;
/// Seconds after which a flyer has stopped swinging.
const SETTLING: f64 = 2.0;
/// A robot that reverses at less than this share of its speed turns round instead.
const LEAST_REVERSE: f64 = 0.25;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Move {
    pub motion: Motion,
    pub duration: f64,
    /// Whether an excursion ends with it.
    pub is_last: bool,
}

/// Moves that stay within about `reach` metres; or why the robot's limits allow none.
pub(crate) fn script(entry: &RobotEntry, reach: f64, scatter: f64) -> Result<Vec<Move>, String> {
    let drive = entry.drive();
    let ends = |channel: Channel| entry.range(channel.name()).unwrap_or_default();
    let level = |channel: Channel| {
        let [low, high] = ends(channel);
        let limit = if channel == Channel::Speed {
            high
        } else {
            high.min(-low)
        };
        (SHARE * limit).min(if channel.is_angular() {
            QUICKEST_TURN
        } else {
            FASTEST.max(reach).min(reach / STRIDE[0])
        })
    };
    let reverse = (-ends(Channel::Speed)[0] / level(Channel::Speed)).min(1.0);
    let reverses = entry.flies() || reverse >= LEAST_REVERSE;
    let one_way = drive
        .channels()
        .iter()
        .find(|channel| level(**channel) <= 0.0);
    if let Some(channel) =
        one_way.or((!reverses && matches!(drive, Drive::Car { .. })).then_some(&Channel::Speed))
    {
        return Err(format!(
            "{} cannot come back from a move in {}. Give it a limit that allows both ways.",
            entry.name,
            channel.name()
        ));
    }
    let stride = (reach
        / drive
            .linear_channels()
            .map(|channel| level(*channel))
            .fold(0.0, f64::max))
    .min(STRIDE[1]);

    let mut moves = Vec::new();
    let mut add = |motion, duration, is_last| {
        moves.push(Move {
            motion,
            duration,
            is_last,
        })
    };
    add(Motion::default(), PAUSE, false);
    let mut side = 1.0;
    for Excursion { legs, pause } in
        excursions(drive, scatter > NOISY, reverse == 1.0 || entry.flies())
    {
        let motion = |shares: &[(Channel, f64)]| {
            shares
                .iter()
                .fold(Motion::default(), |motion, &(channel, share)| {
                    motion.with(channel, share * level(channel))
                })
        };
        let legs: Vec<_> = legs
            .iter()
            .map(|(shares, length)| (motion(shares), length * stride))
            .collect();
        legs.iter()
            .for_each(|&(motion, duration)| add(motion, duration, false));
        if pause > 0.0 {
            add(Motion::default(), pause, false);
        }
        let turns_round = !reverses && legs.iter().any(|(motion, _)| motion.speed != 0.0);
        if turns_round {
            // To each side in turn, so that the errors cancel.
            side = -side;
            add(
                motion(&[(Channel::TurnRate, side)]),
                PI / level(Channel::TurnRate),
                false,
            );
        }
        for &(motion, duration) in legs.iter().rev() {
            let pace = if motion.speed != 0.0 && reverses {
                reverse
            } else {
                1.0
            };
            let undo = |back: Motion, &channel: &Channel| match channel {
                Channel::Steering => back,
                Channel::Speed if turns_round => back,
                _ => back.with(channel, -pace * motion.get(channel)),
            };
            add(
                drive.channels().iter().fold(motion, undo),
                duration / pace,
                false,
            );
        }
        add(Motion::default(), PAUSE, true);
    }
    Ok(moves)
}

/// The way out, as shares of each channel's level and of the longest move.
struct Excursion {
    legs: Vec<(Vec<(Channel, f64)>, f64)>,
    /// Seconds for which it stands before it comes back.
    pause: f64,
}

/// Sudden reversals show the limits of the motors, and small steps their lag. Turning comes first,
/// since it shows a fault without going anywhere.
fn excursions(drive: Drive, is_noisy: bool, goes_both_ways: bool) -> Vec<Excursion> {
    if drive == Drive::Flyer {
        return flights(if is_noisy { DWELL } else { SETTLING });
    }
    let mut all = Vec::new();
    for &channel in drive
        .channels()
        .iter()
        .rev()
        .filter(|it| **it != Channel::Steering)
    {
        for (share, length, pause) in [(1.0, 1.0, 0.0), (0.4, 0.5, PAUSE), (1.0, 0.4, PAUSE)] {
            all.push(Excursion {
                legs: vec![(vec![(channel, share)], length)],
                pause,
            });
        }
    }
    let leg = |turn, share, length| (vec![(Channel::Speed, 1.0), (turn, share)], length);
    for side in [1.0, -1.0] {
        let curves = match drive {
            Drive::Car { .. } => vec![
                vec![leg(Channel::Steering, side, 1.0)],
                vec![
                    leg(Channel::Steering, side, 0.5),
                    leg(Channel::Steering, -side, 0.5),
                ],
            ],
            // One change at a time, since wheels that meet their limit would mix the two.
            _ => vec![
                [(0.0, 0.25), (0.5 * side, 0.5), (0.0, 0.25)]
                    .map(|(share, length)| leg(Channel::TurnRate, share, length))
                    .into(),
            ],
        };
        all.extend(
            curves
                .into_iter()
                .map(|legs| Excursion { legs, pause: PAUSE }),
        );
    }
    // A noisy sensor tells a gain only from many poses that are far apart.
    let sides: &[f64] = if goes_both_ways { &[1.0, -1.0] } else { &[1.0] };
    for &channel in drive.linear_channels().filter(|_| is_noisy) {
        all.extend(sides.iter().map(|&side| Excursion {
            legs: vec![(vec![(channel, side)], 1.0)],
            pause: DWELL,
        }));
    }
    all
}

/// A flyer swings after a sudden change, so its speed changes by thirds. Plans then ask for no more.
fn flights(pause: f64) -> Vec<Excursion> {
    let stairs = [
        (1.0, 0.25),
        (2.0, 0.25),
        (3.0, 0.5),
        (2.0, 0.25),
        (1.0, 0.25),
    ];
    let flight = |channel, side: f64| Excursion {
        legs: stairs
            .map(|(thirds, length)| (vec![(channel, side * thirds / 3.0)], length))
            .into(),
        pause,
    };
    Drive::Flyer
        .channels()
        .iter()
        .flat_map(|&channel| [flight(channel, 1.0), flight(channel, -1.0)])
        .collect()
}
