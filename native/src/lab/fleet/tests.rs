//! The fleet and the station together, in a simulated hall, on a clock that the tests turn by hand.

mod day;
mod faults;
mod hall;
mod tasks;
