// The forms of obstacles, noise zones, follow links and the arena.
import type { Arena, BodyPart, Follow, Keyframe, NoiseZone, Obstacle, Point } from "../core/types";
import { add, middle, subtract } from "../editing/geometry";
import { likelySeconds } from "../state/result";
import { robots } from "../state/scene";
import { entries, field, type Binding, type Given } from "./binding";
import { Choice, named } from "./inputs";
import {
  AddButton,
  FieldSection,
  Help,
  List,
  Mistake,
  NumberRow,
  PairRow,
  Row,
  SmallButton,
} from "./rows";
import { isFixed } from "../view/motion";

/** The corners of an outline, or of a line if it is `open`. */
export function Corners({
  points,
  open,
  within,
}: {
  points: Binding<Point[]>;
  open?: boolean;
  within?: string;
}) {
  const all = points.value ?? [];
  const last = all.at(-1) ?? [0, 0];
  const between = open
    ? add(last, subtract(last, all.at(-2) ?? [-1, 0]))
    : middle([last, all[0] ?? [1, 0]]);
  return (
    <>
      {entries(points).map((corner, index) => (
        <PairRow label={`Corner ${index + 1}`} within={within} binding={corner}>
          {all.length > (open ? 2 : 3) && (
            <SmallButton
              label={`Remove corner ${index + 1}`}
              onClick={() => corner.set(undefined)}
            />
          )}
        </PairRow>
      ))}
      <Mistake path={points.path} />
      <AddButton noun="corner" onClick={() => points.set([...all, between])} />
    </>
  );
}

/** A circle's centre and radius, or a polygon's corners. */
export function ShapeRows({
  of,
  within,
}: {
  of: Given<Obstacle> | Given<BodyPart>;
  within?: string;
}) {
  const { value } = of;
  if (value.shape !== "circle")
    return <Corners points={field({ ...of, value }, "points")} within={within} />;
  const circle = { ...of, value };
  return (
    <>
      <PairRow label="Centre" within={within} binding={field(circle, "center")} />
      <NumberRow label="Radius" within={within} binding={field(circle, "radius")} unit="m" />
    </>
  );
}

function nextKeyframe(path: Keyframe[]): Keyframe {
  const last = path.at(-1);
  if (!last) return { time: 0, offset: [0, 0] };
  return { time: last.time + Math.ceil(likelySeconds() / 2), offset: add(last.offset, [0.5, 0]) };
}

export function ObstacleForm({ obstacle }: { obstacle: Given<Obstacle> }) {
  const path = field(obstacle, "path");
  return (
    <>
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
    <Help>Every robot’s body stays inside the arena.</Help>
  </>
);
