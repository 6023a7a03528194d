// Stepping through a scene's equilibria.
import { computed, effect, signal } from "@preact/signals";
import { ChevronLeft, ChevronRight, Shuffle, X } from "lucide-preact";
import { defineAction } from "../actions/registry";
import type { Scenario } from "../core/types";
import { givePlan } from "../solving/solves";
import { sceneDocument, type SceneDocument } from "../state/document";
import { driving } from "../state/driving";
import { finished } from "../state/result";
import { resolved, robots } from "../state/scene";
import { ActionButton } from "../ui/ActionButton";
import { short } from "../view/format";
import { study } from "./ask";

const MOST_ROBOTS_LISTED = 8;

const askedOf = signal<SceneDocument>();
const isAsked = computed(() => !!askedOf.value && askedOf.value === sceneDocument.value);
const found = study(
  "Equilibria",
  () => (isAsked.value ? askedOf.value : undefined),
  (worker, problem) => worker.call("equilibria", problem),
);
const place = signal(0);

function show(index: number): void {
  const file = found.peek()?.[(place.value = index)]?.file;
  if (file) givePlan(sceneDocument.peek(), { file, origin: "equilibria" });
}

effect(() => {
  if (found.value) queueMicrotask(() => show(0));
});

export const findEquilibria = defineAction({
  label: "Find other equilibria",
  group: "Playback",
  icon: Shuffle,
  shortcuts: ["Q"],
  enabled: () =>
    !isAsked.value &&
    !driving.value &&
    !!finished.value &&
    finished.value.outcome.status !== "unsafe",
  run: () => (askedOf.value = sceneDocument.peek()),
});

const steps = (
  [
    ["Previous", ChevronLeft, -1, "J"],
    ["Next", ChevronRight, 1, "K"],
  ] as const
).map(([way, icon, step, key]) =>
  defineAction({
    label: `${way} equilibrium`,
    group: "Playback",
    icon,
    shortcuts: [key],
    enabled: () => (found.value?.length ?? 0) > 1 && !driving.value,
    run() {
      const count = found.peek()?.length ?? 1;
      show((place.peek() + step + count) % count);
    },
  }),
);

const close = defineAction({
  label: "Close the equilibria",
  group: "Playback",
  icon: X,
  run: () => (askedOf.value = undefined),
});

const hasPairCosts = ({ pair_costs, interactions }: Scenario) =>
  !!pair_costs?.spread || !!pair_costs?.cohesion || !!interactions?.length;

function heading(): string {
  if (!found.value) return "Looking for other equilibria…";
  return found.value.length
    ? `Equilibrium ${place.value + 1} of ${found.value.length} found`
    : "No equilibrium was found in the time.";
}

export function Equilibria() {
  if (!isAsked.value) return null;
  const shown = found.value?.[place.value];
  return (
    <div class="equilibria" role="group" aria-label="Equilibria">
      <div class="row">
        <strong class="spacer" aria-live="polite">
          {heading()}
        </strong>
        {[...(shown ? steps : []), close].map((action) => (
          <ActionButton action={action} />
        ))}
      </div>
      {shown && (
        <table>
          <tr>
            <th>Robot</th>
            <th>Its cost</th>
            <th>Saves on another route</th>
          </tr>
          {robots.value.slice(0, MOST_ROBOTS_LISTED).map(({ name }, index) => {
            const gap = shown.routeGaps[index];
            return (
              <tr>
                <td>{name}</td>
                <td>{short(shown.costs[index] ?? 0, 4)}</td>
                <td>{gap === undefined ? "not measured" : `${(100 * gap).toFixed(1)}%`}</td>
              </tr>
            );
          })}
        </table>
      )}
      {shown && hasPairCosts(resolved.value) && (
        <p class="muted">
          Both robots count a cost that they share, so these do not add up to the potential. Below
          zero is a reward.
        </p>
      )}
    </div>
  );
}
