// A plan's arrivals, and its misses and warnings in the core's own words.
import type { ComponentChildren } from "preact";
import type { GoalMiss, Warning } from "../core/types";
import { fieldName } from "../inspector/names";
import { robots } from "../state/scene";
import { ActionButton } from "../ui/ActionButton";
import { capitalize, renumbered } from "../view/format";
import { cureOfMiss } from "./cures";
import { gistOfMisses, gistOfWarnings } from "./gist";
import { describeArrival } from "./verdict";

/** More than this would hide the scene, so the rest wait until the badge is opened. */
const MOST_SHOWN = 2;
/** So many are about a crowd, which needs all of the canvas. */
const CROWD = 8;

interface Props<Finding> {
  of: Finding[];
  showAll: boolean;
}

function List({ label, of, showAll }: Props<ComponentChildren> & { label: string }) {
  if (of.length === 0) return null;
  const shown = showAll ? of : of.slice(0, of.length < CROWD ? MOST_SHOWN : 0);
  return (
    <ul class="findings stack" aria-label={label}>
      {shown.map((finding) => (
        <li>{finding}</li>
      ))}
      {shown.length < of.length && (
        <li class="muted">
          {shown.length
            ? `And ${of.length - shown.length} more.`
            : `${of.length} ${label.toLowerCase()}. Press above to list them.`}
        </li>
      )}
    </ul>
  );
}

function Miss(miss: GoalMiss) {
  const action = cureOfMiss(miss);
  return (
    <>
      <p>{renumbered(miss.message ?? "")}</p>
      {miss.cure && <p class="muted">{renumbered(miss.cure)}</p>}
      {action && <ActionButton action={action} class="cure" />}
    </>
  );
}

export function Misses({ of, showAll }: Props<GoalMiss>) {
  const gist = !showAll && gistOfMisses(of);
  if (gist && !of.some(cureOfMiss)) return <p class="gist muted">{gist}</p>;
  const findings = of.map((miss) => <Miss {...miss} />);
  return <List label="Misses" of={findings} showAll={showAll} />;
}

export function Warnings({ of, showAll }: Props<Warning>) {
  const gist =
    !showAll &&
    gistOfWarnings(
      of,
      robots.value.map(({ name }) => name),
    );
  if (gist) return <p class="gist muted">{gist}</p>;
  const findings = of.map(({ field, message }) => (
    <div class="finding-warning">
      {field && <strong>{fieldName(field)}</strong>}
      <p>{capitalize(renumbered(message))}</p>
    </div>
  ));
  return <List label="Warnings" of={findings} showAll={showAll} />;
}

export function Arrivals({ of }: { of: GoalMiss[] }) {
  if (of.length === 0) return null;
  return (
    <ul class="findings arrivals" aria-label="Arrivals">
      {of.map((arrival) => (
        <li>
          <span class="muted">{arrival.agent}</span> <span>{describeArrival(arrival)}</span>
        </li>
      ))}
    </ul>
  );
}
