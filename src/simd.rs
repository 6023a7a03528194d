//! Eight numbers side by side, on the widest instructions that the processor has.
//!
//! The lane count is the same everywhere and nothing is fused or reordered, so every target
//! computes the same bits.

pub(crate) use fearless_simd::{f64x8, prelude::*};

pub(crate) const LANES: usize = 8;

/// Evaluates `$body` with `$simd` bound to the best instruction set. Whatever the body calls must
/// be `#[inline(always)]` to gain from it.
#[cfg(not(target_arch = "x86_64"))]
macro_rules! vectorized {
    ($simd:pat => $body:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $body)
    };
}

/// As on other targets, but without a version for SSE4.2, which adds nothing to double arithmetic.
#[cfg(target_arch = "x86_64")]
macro_rules! vectorized {
    ($simd:pat => $body:expr) => {{
        let level = fearless_simd::Level::new();
        $crate::simd::vectorized!(@first $simd => $body; level.as_avx512(), level.as_avx2(), level.as_sse2())
    }};
    (@first $simd:pat => $body:expr; $($token:expr),*) => {
        $(if let Some(token) = $token {
            fearless_simd::Simd::vectorize(token, #[inline(always)] || {
                let $simd = token;
                $body
            })
        } else)* {
            unreachable!("every x86-64 processor has SSE2")
        }
    };
}
pub(crate) use vectorized;

/// The numbers of states and of inputs.
pub(crate) type Shape = (usize, usize);

/// That of most ground robots.
pub(crate) const COMMON_SHAPE: Shape = (4, 2);
/// That of a pose and two speeds, as on imported maps.
pub(crate) const POSE_SHAPE: Shape = (3, 2);
/// That of a car, and of a differential drive with its two motors.
#[cfg(not(target_arch = "wasm32"))]
pub(crate) const VEHICLE_SHAPE: Shape = (5, 2);

/// Evaluates `$body` with `$shape` bound to `$given`. The common shapes are constants there,
/// which unrolls the loops of whatever is `#[inline(always)]`.
macro_rules! with_shape {
    ($given:expr, |$shape:pat_param| $body:expr) => {
        match $given {
            $crate::simd::COMMON_SHAPE => {
                let $shape = $crate::simd::COMMON_SHAPE;
                $body
            }
            $crate::simd::POSE_SHAPE => {
                let $shape = $crate::simd::POSE_SHAPE;
                $body
            }
            // In a browser, another copy of the kernels would cost more to load than it saves.
            #[cfg(not(target_arch = "wasm32"))]
            $crate::simd::VEHICLE_SHAPE => {
                let $shape = $crate::simd::VEHICLE_SHAPE;
                $body
            }
            $shape => $body,
        }
    };
}
pub(crate) use with_shape;

/// A vector at rest in memory.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(C, align(64))]
pub(crate) struct Lanes(pub [f64; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, value: f64x8<S>) {
        value.store_array(&mut self.0);
    }
}

#[inline(always)]
pub(crate) fn total<S: Simd>(value: f64x8<S>) -> f64 {
    let [a, b, c, d, e, f, g, h] = value.to_array();
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// Sets `out` to the sum of each factor times the row of `rows` that starts at its offset.
#[inline(always)]
pub(crate) fn combine<S: Simd>(
    simd: S,
    out: &mut [Lanes],
    rows: &[Lanes],
    terms: impl Iterator<Item = (usize, f64x8<S>)> + Clone,
) {
    let mut done = 0;
    // Four sums of eight lanes would not fit in 128-bit registers.
    while S::f64s::LEN == 2 && out.len() - done >= 2 {
        done += combine_chunk::<S, 2>(simd, out, rows, done, terms.clone());
    }
    while out.len() - done >= 4 {
        done += combine_chunk::<S, 4>(simd, out, rows, done, terms.clone());
    }
    match out.len() - done {
        3 => combine_chunk::<S, 3>(simd, out, rows, done, terms),
        2 => combine_chunk::<S, 2>(simd, out, rows, done, terms),
        1 => combine_chunk::<S, 1>(simd, out, rows, done, terms),
        _ => 0,
    };
}

/// `C` entries of [`combine`], few enough to stay in registers.
#[inline(always)]
fn combine_chunk<S: Simd, const C: usize>(
    simd: S,
    out: &mut [Lanes],
    rows: &[Lanes],
    first: usize,
    terms: impl Iterator<Item = (usize, f64x8<S>)>,
) -> usize {
    let mut sums = [f64x8::splat(simd, 0.0); C];
    for (offset, factor) in terms {
        let row = &rows[offset + first..][..C];
        for c in 0..C {
            sums[c] += factor * row[c].load(simd);
        }
    }
    // An iterator over `sums` by value can keep them in memory, at a third of the speed.
    let out = &mut out[first..][..C];
    for c in 0..C {
        out[c].store(sums[c]);
    }
    C
}
