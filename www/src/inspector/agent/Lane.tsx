import type { Agent } from "../../core/types";
import { add } from "../../editing/geometry";
import type { Robot } from "../../state/scene";
import { field, type Given } from "../binding";
import { Check } from "../inputs";
import { Help, NumberRow } from "../rows";
import { Corners } from "../ShapeRows";
import { AgentSection, type Form } from "./form";

const MOST_LISTED = 64;

const PRICES = [
  ["lane_keeping", "Keeping to it", "on the square of the offset from its middle"],
  ["lane_speed", "Keeping speed", "on the square of the difference from its speed"],
  ["progress", "Progress", "the reward for each metre along it"],
] as const;

export function Lane({ bind, agent, robot }: Form & { agent: Given<Agent>; robot?: Robot }) {
  const [lane, cost] = [bind("lane"), bind("cost")];
  const from = robot?.start.position ?? [0, 0];
  function toggle(on?: boolean): void {
    if (on) return lane.set({ points: [from, robot?.goal?.position ?? add(from, [1, 0])] });
    const bare = structuredClone(agent.value);
    delete bare.lane;
    for (const [key] of PRICES) delete bare.cost?.[key];
    agent.set(bare);
  }
  function close(closed?: boolean): void {
    const { points = [], width, speed } = lane.value ?? {};
    lane.set({ points, width, speed, ...(closed && { closed }) });
  }
  return (
    <AgentSection title="Lane" of={[lane]}>
      <Check label="Drives along a lane" binding={{ value: !!lane.value, set: toggle }} />
      {lane.value && (
        <>
          {lane.value.points.length <= MOST_LISTED ? (
            <Corners points={field(lane, "points")} open />
          ) : (
            <Help>
              Drag its {lane.value.points.length} corners on the canvas, or edit them as JSON.
            </Help>
          )}
          <Check label="Closed" binding={{ value: !!lane.value.closed, set: close }} />
          {lane.value.closed && (
            <NumberRow label="Laps" binding={field(lane, "laps")} placeholder="no end" optional />
          )}
          <NumberRow
            label="Width"
            within="Lane"
            binding={field(lane, "width")}
            unit="m"
            placeholder="no walls"
            optional
          />
          <NumberRow
            label="Speed"
            within="Lane"
            binding={field(lane, "speed")}
            unit="m/s"
            placeholder="none"
            optional
          />
          {PRICES.map(([key, label, help]) => (
            <NumberRow
              label={label}
              help={`${key}: ${help}`}
              binding={field(cost, key)}
              placeholder="0"
              optional
            />
          ))}
          <Help>Its walls bind this robot alone. Costs may use lane_offset and lane_progress.</Help>
        </>
      )}
    </AgentSection>
  );
}
