import "./legend.css";
import { computed, signal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { isCovered } from "../canvas/covers";
import type { Box } from "../editing/geometry";
import { addToSlot } from "../shell/slots";
import { view, viewMode } from "../state/camera";
import { runOnCanvas } from "../state/driving";
import { isLive } from "../state/live";
import { isUnplaced, resolved, robots } from "../state/scene";
import { hasHeat } from "./heat";
import { fullHeight, isPassable } from "./obstacles";
import { palette, robotColor } from "./palette";
import { SMALLEST_BODY } from "./robots";
import { hasTubes, wouldHide } from "./shown";

/** In pixels: about the most width of the open legend, its heading and each entry, and the room under it. */
const CORNER = { width: 270, heading: 36, entry: 22, foot: 56 };
const ROOMY = { width: 675, height: 450 };

const entries = signal(0);

/** The user's own choice, if any. */
const chosen = signal<boolean>();

/** Left to itself, it is open on a large canvas unless it would hide a robot or its way. */
const open = computed(() => {
  const { width, height } = view.value;
  const foot = height - CORNER.foot;
  const box: Box = {
    low: [0, foot - CORNER.heading - entries.value * CORNER.entry],
    high: [CORNER.width, foot],
  };
  const roomy = width > ROOMY.width && height > ROOMY.height;
  return (
    chosen.value ??
    (roomy && !runOnCanvas.value && !isLive.value && !wouldHide(box) && !isCovered(box))
  );
});

/** One line of the legend; `children` are its picture, in 28 by 16 pixels. */
function Entry({ label, children }: { label: string; children: ComponentChildren }) {
  return (
    <li>
      <svg viewBox="0 0 28 16" aria-hidden>
        {children}
      </svg>
      {label}
    </li>
  );
}

function Entries() {
  const list = useRef<HTMLUListElement>(null);
  useLayoutEffect(() => void (entries.value = list.current?.childElementCount ?? 0));
  const { follow = [], obstacles = [], arena } = resolved.value;
  const full = fullHeight(arena, robots.value);
  const in3d = viewMode.value === "3d";
  // The band of a shaped body is wider than what the proof keeps clear.
  const isShaped = robots.value.some(({ body }) => body);
  const isEnlarged = robots.value.some(({ radius }) => radius * view.value.scale < SMALLEST_BODY);
  return (
    <ul ref={list} style={{ "--swatch": robotColor(0) }}>
      <Entry label={isEnlarged ? "Robot and tube, drawn enlarged" : "Robot, at its true size"}>
        <circle cx="14" cy="8" r="7.5" class="solid" />
        <path d="M20.5 8l-4 3V5z" class="solid" style="color: var(--surface)" />
      </Entry>
      <Entry label="Start and goal">
        <circle cx="6" cy="8" r="5" />
        <path d="M9.5 8l-5 3V5z" class="solid" />
        <circle cx="21" cy="8" r="4.5" />
        <path d="M21 1v4m0 6v4m-7-7h4m6 0h4" />
      </Entry>
      {robots.value.some(({ flies, agent }) => flies && agent.downwash) && (
        <Entry label={in3d ? "Downwash: no two of these touch" : "Has downwash, above and below"}>
          <circle cx="14" cy="8" r="4" class="solid" />
          {in3d ? (
            <ellipse cx="14" cy="8" rx="4.5" ry="8" class="solid" opacity="0.3" />
          ) : (
            <circle cx="14" cy="8" r="7" stroke-dasharray="1 2" />
          )}
        </Entry>
      )}
      {!in3d && obstacles.some((it) => isPassable(it, full)) && (
        <Entry label="An obstacle with room over or under">
          <path
            d="M3 2h22v12H3z"
            fill="currentColor"
            fill-opacity="0.2"
            style="color: var(--muted)"
            opacity="0.6"
          />
        </Entry>
      )}
      {robots.value.some(({ waypoints }) => waypoints.length) && (
        <Entry label="Waypoint">
          <path d="M14 2l6 6-6 6-6-6z" />
        </Entry>
      )}
      {robots.value.some(
        ({ agent, region }) => region.length || agent.waypoints?.some((it) => it.within),
      ) && (
        <Entry label="Where it must be, under any noise">
          <path d="M3 2h22v12H3z" stroke-dasharray="2 3" />
        </Entry>
      )}
      {robots.value.some(({ agent }) => agent.lane) && (
        <Entry label="Lane, whose walls bind its robot alone">
          <path d="M0 2h28M0 14h28" />
          <path d="M0 8h28" stroke-dasharray="5 4" opacity="0.5" />
        </Entry>
      )}
      {(isLive.value || resolved.value.movers) && (
        <Entry label="A person, and their reach">
          <g style="color: var(--muted)">
            <circle cx="10" cy="8" r="3.5" class="solid" />
            <ellipse cx="15" cy="8" rx="11" ry="7" stroke-dasharray="2 3" />
          </g>
        </Entry>
      )}
      {isLive.value && (
        <>
          <Entry label="Proved to stop within this">
            <path d="M8 8h12" stroke-width="15" stroke-linecap="round" opacity="0.3" />
          </Entry>
          <Entry label="Where it hopes to go">
            <path d="M0 8h28" stroke-dasharray="4 4" />
          </Entry>
        </>
      )}
      {hasTubes.value && !isLive.value && (
        <>
          <Entry label="Tube: where noise can push it">
            <path d="M0 8h28" stroke-width="8" opacity="0.35" />
            <path d="M0 8h28" />
          </Entry>
          {!in3d && (
            <Entry label="Where its centre can be now">
              <ellipse cx="14" cy="8" rx="7" ry="4.5" style="color: var(--muted)" />
            </Entry>
          )}
          <Entry label={isShaped ? "Its body stays within this" : "Kept clear for its body"}>
            <path d="M0 8h28" stroke-width="16" opacity="0.16" />
          </Entry>
        </>
      )}
      {hasHeat(resolved.value) && (
        <Entry label="Stronger noise">
          <g style={{ color: palette.value.noise }} opacity="0.6">
            <circle cx="14" cy="8" r="8" class="solid" opacity="0.35" />
            <circle cx="14" cy="8" r="4" class="solid" opacity="0.6" />
          </g>
        </Entry>
      )}
      {follow.some(({ half_angle }) => half_angle) && (
        <Entry label="Its leader stays in this view">
          <path
            d="M4 8l18-7a19 19 0 0 1 0 14z"
            fill="currentColor"
            fill-opacity="0.2"
            opacity="0.6"
          />
        </Entry>
      )}
      {follow.some(({ max_distance }) => max_distance) && (
        <Entry label="Its leader stays in this range">
          <circle cx="14" cy="8" r="7" stroke-dasharray="2.5 3" />
        </Entry>
      )}
    </ul>
  );
}

function Legend() {
  if (viewMode.value === "compare" || isUnplaced.value) return null;
  return (
    <details class="legend island" open={open.value}>
      <summary
        onClick={(event) => {
          event.preventDefault();
          chosen.value = !open.value;
        }}
      >
        Legend
      </summary>
      <Entries />
    </details>
  );
}

addToSlot("overlay", Legend);
