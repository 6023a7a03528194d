//! Reads a plan file.

use super::Plan;
use crate::Error;

impl Plan {
    /// Reads a plan file. This checks its form, not its claims.
    pub fn read(bytes: &[u8]) -> Result<Plan, Error> {
        let mut plan: Plan = serde_json::from_slice(bytes)
            .map_err(|error| Error::new("", error.to_string(), "Correct the file."))?;
        plan.scenario = plan.scenario.resolved()?;
        Ok(plan)
    }
}
