// The rows of a shape: of an obstacle, a goal region, a part of a body or a lane.
import type { ComponentChildren } from "preact";
import type { BodyPart, Obstacle, Point } from "../core/types";
import { add, middle, subtract } from "../editing/geometry";
import { below, type Point3 } from "../state/obstacle";
import { entries, field, type Binding, type Given } from "./binding";
import { NumberInput } from "./inputs";
import { AddButton, Help, Mistake, NumberRow, PairRow, Row, SmallButton } from "./rows";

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

function PlaceRow({
  binding,
  children,
  ...labels
}: {
  label: string;
  within?: string;
  binding: Binding<Point3>;
  children?: ComponentChildren;
}) {
  const place = binding.value ?? [0, 0, 0];
  const axis = (index: number): Binding<number> => ({
    path: binding.path,
    value: place[index],
    set: (next = 0) => binding.set(place.with(index, next) as Point3),
  });
  return (
    <Row {...labels} paths={[binding.path]}>
      {["x", "y", "z"].map((part, index) => (
        <NumberInput binding={axis(index)} part={part} />
      ))}
      {children}
    </Row>
  );
}

function HullPoints({ points, within }: { points: Binding<Point3[]>; within?: string }) {
  const all = points.value ?? [];
  const above: Point3 = [...middle(all.map(below)), Math.max(0, ...all.map(([, , z]) => z)) + 0.5];
  return (
    <>
      <Help>The least convex solid that holds these points: x, y and z, in metres.</Help>
      {entries(points).map((point, index) => (
        <PlaceRow label={`Point ${index + 1}`} within={within} binding={point}>
          {all.length > 4 && (
            <SmallButton label={`Remove point ${index + 1}`} onClick={() => point.set(undefined)} />
          )}
        </PlaceRow>
      ))}
      <Mistake path={points.path} />
      <AddButton noun="point" onClick={() => points.set([...all, above])} />
    </>
  );
}

/** The centre and radius of a circle or a sphere, or the corners of a polygon or a hull. */
export function ShapeRows({
  of,
  within,
}: {
  of: Given<Obstacle> | Given<BodyPart>;
  within?: string;
}) {
  const { value } = of;
  if (value.shape === "polygon")
    return <Corners points={field({ ...of, value }, "points")} within={within} />;
  if (value.shape === "hull")
    return (
      <HullPoints points={field({ ...(of as Given<Obstacle>), value }, "points")} within={within} />
    );
  const round = of as Given<typeof value>;
  return (
    <>
      {value.shape === "circle" ? (
        <PairRow label="Centre" within={within} binding={field({ ...round, value }, "center")} />
      ) : (
        <PlaceRow label="Centre" within={within} binding={field({ ...round, value }, "center")} />
      )}
      <NumberRow label="Radius" within={within} binding={field(round, "radius")} unit="m" />
    </>
  );
}
