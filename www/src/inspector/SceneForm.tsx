// The inspector when nothing is selected: the scene's own fields and the solver's options.
import type { Interaction, PairConstraint, PairCosts, Point, Scenario } from "../core/types";
import { add } from "../editing/geometry";
import { arenaBetween, extentOf, shapes } from "../editing/shapes";
import { tidyPoint } from "../editing/snap";
import { PROMISES } from "../solving/verdict";
import { finished, plannedSteps } from "../state/result";
import { robots } from "../state/scene";
import { itemsOf, select } from "../state/selection";
import { Section } from "../ui/Section";
import { robotColor } from "../view";
import { bindOptions, bindScenario, field, flag, required, type Given } from "./binding";
import { ExpressionInput, PaymentRows } from "./ExpressionInput";
import { Check, Choice } from "./inputs";
import { itemName } from "./names";
import { editedType } from "./navigation";
import { showNumber } from "./numbers";
import { FieldSection, Help, List, NumberRow, Row } from "./rows";
import { ArenaForm, RobotRow } from "./WorldForms";

interface Props {
  scene: Given<Scenario>;
}

/** A map has too many obstacles to pick from a list. */
const MOST_OBSTACLES_LISTED = 24;

function Contents({ scene }: Props) {
  const items = itemsOf(scene.value).filter(({ kind }) => kind !== "goal");
  const obstacles = scene.value.obstacles?.length ?? 0;
  const isMap = obstacles > MOST_OBSTACLES_LISTED;
  const listed = items.filter(({ kind }) => !isMap || kind !== "obstacle");
  const types = Object.keys(scene.value.types ?? {});
  return (
    <Section title="In this scene" note={items.length} open>
      {items.length === 0 && <Help>Nothing yet. Choose the robot tool and drag on the floor.</Help>}
      <div class="chips">
        {listed.map((item) => (
          <button type="button" class="button chip" onClick={() => select(item)}>
            {item.kind === "robot" && (
              <span class="swatch" style={{ background: robotColor(item.index) }} />
            )}
            <span>{itemName(item)}</span>
          </button>
        ))}
      </div>
      {isMap && <Help>And {obstacles} obstacles, which you select on the canvas.</Help>}
      {types.length > 0 && (
        <Row label="Types" help="Sets of fields that several robots share">
          <div class="chips">
            {types.map((name) => (
              <button type="button" class="button chip" onClick={() => (editedType.value = name)}>
                <span>{name}</span>
              </button>
            ))}
          </div>
        </Row>
      )}
    </Section>
  );
}

function Time({ scene }: Props) {
  const [dt, steps, horizon] = [field(scene, "dt"), field(scene, "steps"), field(scene, "horizon")];
  const count = horizon.value ? finished.value?.scenario.steps : steps.value;
  // The number starts from the solver's choice, so the plan keeps its length.
  const fix = () =>
    field(
      { ...scene, value: { ...scene.value, steps: plannedSteps.peek() ?? scene.value.steps } },
      "horizon",
    ).set(undefined);
  return (
    <FieldSection
      title="Time"
      of={[dt, steps, horizon]}
      note={count ? `${showNumber(scene.value.dt * count)} s` : undefined}
      open
    >
      <Row label="Horizon" help="How long the plan lasts" paths={[horizon.path]}>
        <Choice
          binding={{
            ...horizon,
            value: !!horizon.value,
            set: (auto) => (auto ? horizon.set("auto") : fix()),
          }}
          choices={[
            [true, "Automatic"],
            [false, "A number of steps"],
          ]}
        />
      </Row>
      {horizon.value ? (
        <Row label="Steps" paths={[steps.path]}>
          <span class="spacer">
            {count ? `${count}, chosen by the solver` : "Chosen by the solver"}
          </span>
        </Row>
      ) : (
        <NumberRow label="Steps" binding={steps} whole />
      )}
      <NumberRow label="Step length" binding={dt} unit="s" />
    </FieldSection>
  );
}

function Rules({ scene }: Props) {
  const arena = field(scene, "arena");
  const around = () => {
    const points = [
      ...shapes.peek().flatMap(extentOf),
      ...(shapes.peek().length ? [] : [[0, 0] as Point]),
    ];
    return arenaBetween(
      points.flatMap((point) => [add(point, [0.5, 0.5]), add(point, [-0.5, -0.5])]).map(tidyPoint),
    );
  };
  return (
    <FieldSection title="Rules" of={[arena]}>
      <Row
        label="Noise set"
        help="Whether all components of the noise can be at their worst at once"
      >
        <Choice
          binding={field(scene, "noise_set")}
          choices={[
            ["ball", "Ball: total size at most 1"],
            ["box", "Box: each at most 1"],
          ]}
        />
      </Row>
      <Check label="Keep clear at every instant" binding={flag(field(scene, "continuous"))} />
      {!scene.value.continuous && (
        <Check label="Keep clear between steps too" binding={field(scene, "between_steps")} />
      )}
      <Check label="End at rest, with room to stop" binding={flag(field(scene, "end_at_rest"))} />
      <Check
        label="Flyers with no downwash may fly stacked"
        binding={field(scene, "stacked_flight")}
      />
      <Check
        label="Robots of one type may exchange goals"
        binding={flag(field(scene, "assign_goals"))}
      />
      <Check
        label="Stay inside an arena"
        binding={{ value: !!arena.value, set: (on) => arena.set(on ? around() : undefined) }}
      />
      {arena.value && <ArenaForm arena={arena} />}
    </FieldSection>
  );
}

function firstPair(): PairConstraint {
  const [a, b] = robots.peek();
  const [eastA, eastB] = [a, b].map((robot) => robot?.model.position[0] ?? "x");
  return { a: a?.name ?? "", b: b?.name ?? "", constraint: `a.${eastA} - b.${eastB} <= 10` };
}

function Pairs({ scene }: Props) {
  const costs = required<PairCosts>(field(scene, "pair_costs"), {
    spread: 0,
    cohesion: 0,
    power: 2,
  });
  const [constraints, interactions] = [
    field(scene, "pair_constraints"),
    field(scene, "interactions"),
  ];
  return (
    <>
      <FieldSection title="Costs between robots" of={[costs]}>
        <NumberRow label="Spread" binding={field(costs, "spread")} />
        <NumberRow label="Cohesion" binding={field(costs, "cohesion")} />
        <Row label="On" paths={[`${costs.path}.power`]}>
          <Choice
            binding={field(costs, "power")}
            choices={[
              [1, "Distance"],
              [2, "Distance squared"],
            ]}
          />
        </Row>
        <Help>
          Spread rewards distance from every other robot. Cohesion charges for distance between a
          leader and its follower.
        </Help>
      </FieldSection>
      <FieldSection title="Typed pair costs" of={[interactions]} note={interactions.value?.length}>
        <Help>
          What each of two robots pays, over a.x, b.x and the time t. They need not pay alike.
        </Help>
        <List
          binding={interactions}
          noun="pair cost"
          create={(): Interaction => ({ a: firstPair().a, b: firstPair().b })}
        >
          {(pair, name) => (
            <>
              <RobotRow label="a" within={name} binding={field(pair, "a")} />
              <PaymentRows binding={field(pair, "a_pays")} within={`${name} a pays`} />
              <RobotRow label="b" within={name} binding={field(pair, "b")} />
              <PaymentRows binding={field(pair, "b_pays")} within={`${name} b pays`} />
            </>
          )}
        </List>
      </FieldSection>
      <FieldSection title="Pair constraints" of={[constraints]} note={constraints.value?.length}>
        <Help>
          Inequalities over two robots’ states and inputs, written a.x and b.x, and the time t.
        </Help>
        <List binding={constraints} noun="pair constraint" create={firstPair}>
          {(pair, name) => (
            <>
              <RobotRow label="a" within={name} binding={field(pair, "a")} />
              <RobotRow label="b" within={name} binding={field(pair, "b")} />
              <Row label={name} paths={[`${pair.path}.constraint`]} bare>
                <ExpressionInput binding={field(pair, "constraint")} />
              </Row>
            </>
          )}
        </List>
      </FieldSection>
    </>
  );
}

function Solver() {
  const options = bindOptions();
  return (
    <Section title="Solver">
      <Row label="Mode">
        <Choice
          binding={field(options, "mode")}
          choices={[
            ["certified", "Certified"],
            ["linearized", "Linearised"],
            ["nominal", "Nominal: ignore noise"],
          ]}
        />
      </Row>
      <Help>{PROMISES[options.value.mode]}</Help>
      <NumberRow
        label="Time limit"
        help="The best plan so far is kept"
        binding={field(options, "time_limit")}
        unit="s"
        placeholder="none"
        optional
      />
      <NumberRow
        label="Most rounds"
        help="K: rounds of best response"
        binding={field(options, "max_rounds")}
        whole
        optional
      />
      <NumberRow
        label="Tolerance"
        help="ε: the Nash gap at which the game has converged"
        binding={field(options, "tolerance")}
        optional
      />
      <NumberRow
        label="Step share"
        help="α: the share of its best response that a robot takes"
        binding={field(options, "alpha")}
        optional
      />
    </Section>
  );
}

export function SceneForm() {
  const scene = bindScenario();
  const description = field(scene, "description");
  return (
    <>
      <textarea
        class="input description"
        aria-label="Description"
        placeholder="Say what this scene shows"
        value={description.value ?? ""}
        onChange={(event) => description.set(event.currentTarget.value || undefined)}
      />
      <div>
        <Contents scene={scene} />
        <Time scene={scene} />
        <Rules scene={scene} />
        <Pairs scene={scene} />
        <Solver />
      </div>
    </>
  );
}
