import { Circle, RectangleHorizontal, RotateCcw } from "lucide-preact";
import type { Agent, BodyPart, Point } from "../../core/types";
import { asDisc, showFootprint } from "../../editing/footprints";
import { cornersOf } from "../../editing/geometry";
import { boxOf, cornersOfPart } from "../../state/body";
import { scenario } from "../../state/document";
import { withInherited } from "../../state/scene";
import { field, type Binding, type Given } from "../binding";
import { Choice, named, NumberInput } from "../inputs";
import { FieldSection, Help, List, NumberRow, Row, SmallButton } from "../rows";
import { ShapeRows } from "../ShapeRows";
import { formOf } from "./form";

/** The room that a robot takes, in the ground plane and in height. */
export function Body({ agent }: { agent: Given<Agent> }) {
  const { bind, model } = formOf(agent);
  if (model.position.length === 0) return null;
  return (
    <>
      <Footprint agent={agent} />
      {model.position.length > 2 ? (
        <NumberRow
          label="Downwash"
          help="Other flyers keep so many times as far above and below it as beside it"
          binding={bind("downwash")}
          placeholder="none"
          optional
        />
      ) : (
        <NumberRow
          label="Height"
          help="It can pass under what is higher"
          binding={bind("height")}
          unit="m"
          placeholder="unlimited"
          optional
        />
      )}
    </>
  );
}

/** A disc's radius, or the size of a shaped body, with its parts. */
function Footprint({ agent }: { agent: Given<Agent> }) {
  const { bind, model } = formOf(agent);
  const [radius, body] = [bind("radius"), bind("body")];
  const bare = { ...agent.value };
  delete bare.radius;
  delete bare.body;
  const isOwn = agent.value.radius != null || !!agent.value.body;
  const reset = isOwn && !!withInherited(scenario.value, bare).body && (
    <SmallButton label="Reset body" icon={RotateCcw} onClick={() => agent.set(bare)} />
  );
  if (!body.value) {
    return (
      <Row label="Radius" paths={[radius.path]}>
        <NumberInput binding={radius} unit="m" optional />
        {reset}
        <SmallButton
          label="Use a rectangle that holds the disc"
          icon={RectangleHorizontal}
          onClick={() => agent.set({ ...bare, body: [square(radius.value || 0.1)] })}
        />
      </Row>
    );
  }
  const footprint = { body: body.value };
  const setBody = (parts?: BodyPart[]) =>
    agent.set(parts?.length ? { ...bare, body: parts } : { ...bare, ...asDisc(footprint) });
  return (
    <>
      <Row label="Body">
        <span class="spacer">{showFootprint(footprint)}</span>
        {reset}
        <SmallButton
          label="Use a disc that holds the body"
          icon={Circle}
          onClick={() => agent.set({ ...bare, ...asDisc(footprint) })}
        />
      </Row>
      <Size body={{ ...body, value: body.value, set: setBody }} />
      <FieldSection title="Parts of the body" of={[body]} note={body.value.length}>
        <Help>In the robot’s own frame: x is ahead of its position, and y to the left.</Help>
        <List
          binding={{ ...body, set: setBody }}
          noun="part"
          create={(): BodyPart => ({ shape: "circle", center: [0, 0], radius: 0.1 })}
        >
          {(part, name) => <Part part={part} name={name} joints={model.states} />}
        </List>
      </FieldSection>
    </>
  );
}

const square = (half: number): BodyPart => ({
  shape: "polygon",
  points: cornersOf({ low: [-half, -half], high: [half, half] }),
});

/** Stretches a body of polygons about the robot's position. */
function Size({ body }: { body: Given<BodyPart[]> }) {
  if (body.value.some(({ shape }) => shape !== "polygon")) return null;
  const { low, high } = boxOf(body.value);
  const side = (axis: 0 | 1): Binding<number> => ({
    path: `${body.path}.size`,
    value: Number((high[axis] - low[axis]).toPrecision(12)),
    set(size = 0) {
      if (!(size > 0)) throw new Error("give a size above 0");
      const stretch = (point: Point) =>
        point.with(
          axis,
          Number(((point[axis] * size) / (high[axis] - low[axis])).toPrecision(12)),
        ) as Point;
      body.set(body.value.map((part) => ({ ...part, points: cornersOfPart(part).map(stretch) })));
    },
  });
  return (
    <Row label="Size">
      <NumberInput binding={side(0)} part="length" unit="m" />
      <NumberInput binding={side(1)} part="width" unit="m" />
    </Row>
  );
}

function Part({ part, name, joints }: { part: Given<BodyPart>; name: string; joints: string[] }) {
  return (
    <>
      <ShapeRows of={part} within={name} />
      <Row
        label="Joint"
        within={name}
        help="A state that turns this part further"
        paths={[`${part.path}.joint`]}
      >
        <Choice binding={field(part, "joint")} choices={named(joints)} placeholder="None" />
      </Row>
    </>
  );
}
