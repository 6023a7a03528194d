// The scenario's own models.
import { Trash2 } from "lucide-preact";
import type { Agent, Model } from "../../core/types";
import { freeName } from "../../editing/robots";
import { renameKeys } from "../../editing/variables";
import { openPanel, panels } from "../../shell/slots";
import { edit, scenario } from "../../state/document";
import { builtinModels, robots, withInherited } from "../../state/scene";
import { select } from "../../state/selection";
import { robotColor } from "../../view/palette";
import { bindScenario, field, flag, refuseTaken, type Binding } from "../binding";
import { Check, Choice, named, NameInput, TextInput } from "../inputs";
import { setRobotModel } from "../changes";
import { editedModel } from "../navigation";
import { FieldSection, Heading, Help, Mistake, Row, SmallButton } from "../rows";
import { Variables, type Props } from "./Variables";

const POINT_MODEL: Model = {
  states: ["x", "y"],
  inputs: ["vx", "vy"],
  equations: { x: "vx", y: "vy" },
  position: ["x", "y"],
  units: { x: "m", y: "m", vx: "m/s", vy: "m/s" },
};

const modelNames = () => Object.keys({ ...builtinModels.peek(), ...scenario.peek().models });

const usersOf = (model: string) =>
  robots.value.flatMap(({ agent, name }, index) =>
    agent.model === model ? [[name, index] as const] : [],
  );

function inspect(index: number): void {
  select({ kind: "robot", index });
  openPanel.value = panels.peek()[0];
}

function addModel(wanted: string, model: Model): void {
  const name = freeName(wanted, modelNames());
  edit((draft) => ((draft.models ??= {})[name] = model));
  editedModel.value = name;
}

function renameModel(from: string, to: string): void {
  refuseTaken(to, modelNames());
  edit((draft) => {
    draft.models = renameKeys(draft.models ?? {}, (name) => (name === from ? to : name));
    for (const agent of [...draft.agents, ...Object.values(draft.types ?? {})]) {
      if (agent.model === from) agent.model = to;
    }
  });
  editedModel.value = to;
}

function Pose({ model }: Props) {
  const [position, heading] = [field(model, "position"), field(model, "heading")];
  const choices = named(model.value.states);
  const axis = (index: number): Binding<string> => ({
    path: `${position.path}[${index}]`,
    value: model.value.position[index],
    set: (state) =>
      position.set(model.value.position.toSpliced(index, 1, ...(state ? [state] : []))),
  });
  return (
    <FieldSection title="Position and heading" of={[position, heading]}>
      {["East", "North", "Up"].map((label, index) => (
        <Row label={label} paths={[axis(index).path]}>
          <Choice
            binding={axis(index)}
            choices={choices}
            placeholder={label === "Up" ? "None: on the ground" : "None"}
          />
        </Row>
      ))}
      <Mistake path={position.path} />
      <Row label="Heading" paths={[heading.path]}>
        <Choice binding={heading} choices={choices} placeholder="None" />
      </Row>
    </FieldSection>
  );
}

function ModelForm({ name, model }: Props) {
  const scene = scenario.value;
  const uses = (agent: Agent) => withInherited(scene, agent).model === name;
  const others = robots.value.flatMap((robot, index) =>
    uses(robot.agent) ? [] : [[index, robot.name] as const],
  );
  const give = (index?: number) => index !== undefined && setRobotModel(index, name);
  const used = [...scene.agents, ...Object.values(scene.types ?? {})].some(uses);
  return (
    <div class="stack" key={name}>
      <Heading title={name} back={() => (editedModel.value = undefined)}>
        {!used && (
          <SmallButton
            label="Remove the model"
            icon={Trash2}
            onClick={() => model.set(undefined)}
          />
        )}
      </Heading>
      <Mistake path={model.path} />
      <Row label="Name">
        <NameInput name={name} rename={(to) => renameModel(name, to)} />
      </Row>
      <Row label="Description">
        <TextInput binding={field(model, "description")} />
      </Row>
      <Row label="Used by">
        <div class="chips">
          {usersOf(name).map(([robot, index]) => (
            <button type="button" class="button chip" onClick={() => inspect(index)}>
              <span class="swatch" style={{ background: robotColor(index) }} />
              <span>{robot}</span>
            </button>
          ))}
          {usersOf(name).length === 0 && <span class="muted">No robot</span>}
        </div>
      </Row>
      <Check
        label="The equations give the next state, not its rate"
        binding={flag(field(model, "discrete"))}
      />
      {others.length > 0 && (
        <Row label="Use it for">
          <Choice<number>
            binding={{ path: "use", value: undefined, set: give }}
            choices={others}
            placeholder="Choose a robot…"
          />
        </Row>
      )}
      <div>
        <Variables name={name} model={model} />
        <Pose name={name} model={model} />
      </div>
    </div>
  );
}

export function ModelEditor() {
  const models = field(bindScenario(), "models");
  const name = editedModel.value ?? "";
  const model = field(models, name);
  if (model.value) return <ModelForm name={name} model={{ ...model, value: model.value }} />;
  const starters = Object.entries({ point: POINT_MODEL, ...builtinModels.value });
  return (
    <div class="stack">
      <Heading title="Own models" />
      <Help>
        Type the equations of your own robot, and get the same proof as the built-in ones.
      </Help>
      {Object.entries(models.value ?? {}).map(([name, { description, states }]) => (
        <button type="button" class="button option" onClick={() => (editedModel.value = name)}>
          {name} <span class="muted">{description ?? states.join(", ")}</span>
          <span class="muted">
            Used by{" "}
            {usersOf(name)
              .map(([robot]) => robot)
              .join(", ") || "no robot"}
          </span>
        </button>
      ))}
      <Mistake path={models.path} />
      <h3>Start a new one from</h3>
      {starters.map(([name, starter]) => (
        <button type="button" class="button option" onClick={() => addModel(`my_${name}`, starter)}>
          {name}{" "}
          <span class="muted">
            {starter.description ?? "A point on the floor, steered by its velocity."}
          </span>
        </button>
      ))}
    </div>
  );
}
