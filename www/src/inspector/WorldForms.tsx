// The forms of obstacles, noise zones, follow links and the arena.
import type { Arena, Follow, Keyframe, NoiseZone, Obstacle } from "../core/types";
import { add } from "../editing/geometry";
import { tidy } from "../editing/snap";
import { roomOf } from "../state/heights";
import { isFixed } from "../state/keyframes";
import { reshaped, type Span } from "../state/obstacle";
import { likelySeconds } from "../state/result";
import { resolved, robots } from "../state/scene";
import { field, type Binding, type Given } from "./binding";
import { Check, Choice, named } from "./inputs";
import { FieldSection, Help, List, Mistake, NumberRow, PairRow, Row } from "./rows";
import { ShapeRows } from "./ShapeRows";

/** The heights that a new top and bottom start from. */
const usualSpan = () => roomOf(resolved.peek()).map(tidy) as Span;

/** Two heights, or none. */
function SpanRows({ has, label, span }: { has: string; label: string; span: Binding<Span> }) {
  const set = (on?: boolean) => span.set(on ? usualSpan() : undefined);
  return (
    <>
      <Check label={has} binding={{ value: !!span.value, set }} />
      {span.value && <PairRow label={label} binding={span} parts={["low", "high"]} />}
    </>
  );
}

function ShapeChoice({ obstacle }: { obstacle: Given<Obstacle> }) {
  const set = (shape?: Obstacle["shape"]) =>
    shape && obstacle.set(reshaped(obstacle.value, shape, usualSpan()));
  return (
    <Row label="Shape">
      <Choice
        binding={{ path: `${obstacle.path}.shape`, value: obstacle.value.shape, set }}
        choices={[
          ["circle", "Circle"],
          ["polygon", "Polygon"],
          ["sphere", "Sphere"],
          ["hull", "Convex hull"],
        ]}
      />
    </Row>
  );
}

function nextKeyframe(path: Keyframe[]): Keyframe {
  const last = path.at(-1);
  if (!last) return { time: 0, offset: [0, 0] };
  return { time: last.time + Math.ceil(likelySeconds() / 2), offset: add(last.offset, [0.5, 0]) };
}

export function ObstacleForm({ obstacle }: { obstacle: Given<Obstacle> }) {
  const [path, { value }] = [field(obstacle, "path"), obstacle];
  return (
    <>
      <ShapeChoice obstacle={obstacle} />
      {(value.shape === "circle" || value.shape === "polygon") && (
        <SpanRows
          has="Has a bottom and a top"
          label="Bottom, top"
          span={field({ ...obstacle, value }, "z")}
        />
      )}
      <ShapeRows of={obstacle} />
      <FieldSection
        title="Motion"
        of={[path]}
        note={path.value?.length}
        open={!isFixed(obstacle.value)}
      >
        <NumberRow
          label="Appears at"
          binding={field(obstacle, "from")}
          unit="s"
          placeholder="always there"
          optional
        />
        <NumberRow
          label="Leaves at"
          binding={field(obstacle, "until")}
          unit="s"
          placeholder="never"
          optional
        />
        <Help>The obstacle moves in a straight line from each keyframe to the next.</Help>
        <List binding={path} noun="keyframe" create={() => nextKeyframe(path.value ?? [])}>
          {(keyframe, name) => (
            <>
              <NumberRow label="Time" within={name} binding={field(keyframe, "time")} unit="s" />
              <PairRow label="Shift" within={name} binding={field(keyframe, "offset")} />
              <NumberRow
                label="Turn"
                help="About the origin, before the shift"
                within={name}
                binding={field(keyframe, "turn")}
                unit="rad"
                placeholder="0"
                optional
              />
            </>
          )}
        </List>
      </FieldSection>
    </>
  );
}

export const ZoneForm = ({ zone }: { zone: Binding<NoiseZone> }) => (
  <>
    <PairRow label="Centre" binding={field(zone, "center")} />
    <NumberRow label="Width σ" binding={field(zone, "sigma")} unit="m" />
    <NumberRow label="Peak" binding={field(zone, "peak")} />
    <Help>
      A bell of extra noise. At its centre, each step can move every state by the peak more.
    </Help>
  </>
);

export const RobotRow = ({
  binding,
  ...labels
}: {
  label: string;
  within?: string;
  binding: Binding<string>;
}) => (
  <Row {...labels} paths={[binding.path]}>
    <Choice<string>
      binding={{ ...binding, set: (name) => name && binding.set(name) }}
      choices={named(robots.value.map(({ name }) => name))}
    />
  </Row>
);

export const FollowForm = ({ link }: { link: Binding<Follow> }) => (
  <>
    <Mistake path={link.path} />
    <RobotRow label="Follower" binding={field(link, "follower")} />
    <RobotRow label="Leader" binding={field(link, "leader")} />
    <NumberRow
      label="Range"
      binding={field(link, "max_distance")}
      unit="m"
      placeholder="any"
      optional
    />
    <NumberRow
      label="Half angle"
      binding={field(link, "half_angle")}
      unit="rad"
      placeholder="any"
      optional
    />
    <Help>
      The leader stays within the range of the follower, and within the half angle of its heading.
    </Help>
  </>
);

export const ArenaForm = ({ arena }: { arena: Binding<Arena> }) => (
  <>
    <PairRow label="West, east" binding={field(arena, "x")} parts={["low", "high"]} />
    <PairRow label="South, north" binding={field(arena, "y")} parts={["low", "high"]} />
    <SpanRows has="Has a floor and a ceiling" label="Floor, ceiling" span={field(arena, "z")} />
    <Help>Every robot’s body stays inside the arena.</Help>
  </>
);
