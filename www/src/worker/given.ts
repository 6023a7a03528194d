// Plans that come ready made: from a file, or from the list of equilibria.
import { Solution } from "../generated/leeway_wasm";
import type { Problem } from "../state/document";
import { packOutlines, type Frame, type Outcome } from "./frames";
import { hold } from "./session";

const ROLLOUTS = 200;

export interface GivenPlan {
  file: Uint8Array | string;
  origin: "file" | "equilibria";
}

export function problemOf(file: Uint8Array): Problem {
  const solution = Solution.read(file);
  const { scenario, options } = solution.summary();
  solution.free();
  return { scenario, options };
}

/** What checking finds, in place of a file's own claims. */
function findings(solution: Solution): Partial<Outcome> {
  const { passed, problems, arrived, goal_misses, lapsed } = solution.verify({
    rollouts: ROLLOUTS,
  });
  const warnings = lapsed.map((message) => ({ field: "", message }));
  const judged = { arrived, goal_misses, converged: false, nash_gap: null, warnings, lapsed };
  if (passed) return { ...judged, failure: null };
  const cure = "Do not run it. Solve its scene again.";
  const failure = { message: problems.slice(0, 3).join(" "), cure, at: null, noise_fraction: null };
  return { ...judged, status: "unsafe", failure };
}

/** Proves a plan again, and holds it as if it had been solved. */
export function adopt({ file, origin }: GivenPlan): Frame {
  const began = performance.now();
  const solution = hold(Solution.read(file));
  const { agents, ...claims } = solution.summary();
  const { margins, tightest, outlines, tubes } = solution.certify();
  const tracks = agents.map((agent, index) => ({
    ...agent,
    tube: agent.tube && tubes[index],
    outlines: packOutlines(outlines[index] ?? []),
  }));
  const outcome = { ...claims, margins, tightest, ...(origin === "file" && findings(solution)) };
  return { tracks, history: [], seconds: (performance.now() - began) / 1000, outcome };
}
