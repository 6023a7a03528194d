//! The tube kernel's share of one core's peak floating-point rate.

use leeway::probe::{TubeKernel, peak_flops};
use serde_json::json;

use crate::clock::{median, ms, timed};
use crate::{solve, table};

pub fn report() {
    let (seconds, flops) = median(51, || timed(peak_flops));
    let peak = flops / seconds;
    let title = format!(
        "One tube of 80 steps, against {:.1} GFLOP/s of fused multiply-adds",
        peak / 1e9
    );
    table(&title, "Model | ms | GFLOP/s | Share of peak");
    for model in ["unicycle", "quadrotor"] {
        let agent = json!({"model": model, "start": {"x": 0}, "goal": {"x": 0.5}, "limits": {}});
        let scenario =
            serde_json::from_value(json!({"agents": [agent]})).expect("it fits the format");
        let mut kernel = TubeKernel::new(&solve(&scenario));
        let (seconds, ()) = median(201, || timed(|| kernel.run()));
        let rate = kernel.flops() / seconds;
        println!(
            "| {model} | {} | {:.1} | {:.0}% |",
            ms(seconds),
            rate / 1e9,
            100.0 * rate / peak
        );
    }
}
