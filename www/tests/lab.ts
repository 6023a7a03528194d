// A companion with simulated robots, for the page to drive.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import type { Leeway } from "./binary";

/** Starts a companion and a simulator with the scenario `lab`, and returns the link. */
export async function simulatedLab(leeway: Leeway, pageTimeout: number): Promise<string> {
  // A whole step of lead, and long timeouts, keep a busy machine from being a disturbance.
  const shipped = readFileSync(join(import.meta.dirname, "../../labs/sim.toml"), "utf8");
  const safety = `pose_timeout = 30\ncommand_lifetime = 30\npage_timeout = ${pageTimeout}`;
  const file = `${shipped.replaceAll("lead = 0.1", "lead = 0.4")}\n[safety]\n${safety}`;
  writeFileSync(join(leeway.folder, "lab.toml"), file);
  leeway.env.LEEWAY_ROBOT_TOKEN = "the-robots-own-token";
  const link = await leeway.serve("--lab", "lab.toml");
  leeway.start("sim", "lab", "--url", `ws://${new URL(link).host}`, "--noise", "0.35");
  return `${link}&example=lab`;
}

export const phase = (page: Page) => page.getByRole("status", { name: "Robots" });
