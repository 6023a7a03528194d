import { Pencil } from "lucide-preact";
import type { Agent } from "../core/types";
import { freeName, pinNames, renameInLinks, withModel } from "../editing/robots";
import { edit, scenario } from "../state/document";
import { builtinModels, modelOf, robots, withInherited, type Robot } from "../state/scene";
import { AgentFields } from "./AgentFields";
import { field, refuseTaken, type Given } from "./binding";
import { Choice, named, NameInput } from "./inputs";
import { editedType } from "./navigation";
import { AddButton, Mistake, Row, SmallButton } from "./rows";
import { renameInAgent, renameKeys } from "./variables";

const modelChoices = () => named(Object.keys({ ...builtinModels.value, ...scenario.value.models }));

function renameRobot(index: number, from: string, to: string): void {
  refuseTaken(
    to,
    robots.peek().map(({ name }) => name),
  );
  edit((draft) => {
    pinNames(draft, robots.peek());
    Object.assign(draft.agents[index] ?? {}, { name: to });
    renameInLinks(draft, new Map([[from, to]]));
  });
}

/** Moves all but a robot's name and journey into a new type, which others can then share. */
function makeType(index: number, { agent }: Robot): void {
  edit((draft) => {
    const written = draft.agents[index] ?? {};
    const { name, start, goal, waypoints, ...shared } = {
      ...draft.types?.[written.type ?? ""],
      ...written,
    };
    delete shared.type;
    const type = freeName(`${agent.model} type`, Object.keys(draft.types ?? {}));
    (draft.types ??= {})[type] = shared;
    draft.agents[index] = {
      name,
      type,
      start,
      ...(goal && { goal }),
      ...(waypoints && { waypoints }),
    };
  });
}

export function RobotForm({
  agent,
  robot,
  index,
}: {
  agent: Given<Agent>;
  robot: Robot;
  index: number;
}) {
  const scene = scenario.value;
  const [type, model, name] = [field(agent, "type"), field(agent, "model"), field(agent, "name")];
  const types = Object.keys(scene.types ?? {});

  function become(fields: Agent): void {
    const next = withInherited(scene, fields);
    const { name, start, goal, waypoints } = agent.value;
    const sameModel = next.model === robot.agent.model;
    const journey = Object.entries({ name, start, goal, waypoints }).filter(([, value]) => value);
    agent.set(
      sameModel
        ? { ...Object.fromEntries(journey), ...fields }
        : withModel(robot, modelOf(scene, next), fields),
    );
  }

  function setType(next?: string | null): void {
    if (next)
      return become({
        type: next,
        ...(!scene.types?.[next]?.model && { model: robot.agent.model }),
      });
    field({ ...agent, value: { ...scene.types?.[type.value ?? ""], ...agent.value } }, "type").set(
      undefined,
    );
  }

  return (
    <>
      <Mistake path={agent.path} />
      <Row label="Name" paths={[name.path]}>
        <NameInput
          name={robot.name}
          path={name.path}
          rename={(to) => renameRobot(index, robot.name, to)}
        />
      </Row>
      <Row label="Model" paths={[model.path]}>
        <Choice
          binding={{
            ...model,
            value: robot.agent.model,
            set: (model) => become({ model, radius: robot.radius }),
          }}
          choices={modelChoices()}
        />
      </Row>
      <Row label="Type" help="A set of fields that several robots share" paths={[type.path]}>
        {types.length > 0 && (
          <Choice binding={{ ...type, set: setType }} choices={named(types)} placeholder="None" />
        )}
        {type.value ? (
          <SmallButton
            label="Edit the type"
            icon={Pencil}
            onClick={() => (editedType.value = type.value ?? undefined)}
          />
        ) : (
          <AddButton noun="as a type" onClick={() => makeType(index, robot)} />
        )}
      </Row>
      <AgentFields agent={agent} robot={robot} />
    </>
  );
}

function renameType(from: string, to: string): void {
  refuseTaken(to, Object.keys(scenario.peek().types ?? {}));
  edit((draft) => {
    draft.types = renameKeys(draft.types ?? {}, (name) => (name === from ? to : name));
    for (const agent of draft.agents) if (agent.type === from) agent.type = to;
  });
  editedType.value = to;
}

/** Its robots keep what they had from it. */
export function dissolveType(name: string): void {
  edit((draft) => {
    draft.agents = draft.agents.map((agent) => {
      if (agent.type !== name) return agent;
      const whole = { ...scenario.peek().types?.[name], ...agent };
      delete whole.type;
      return whole;
    });
    delete draft.types?.[name];
  });
}

function setTypeModel(name: string, modelName?: string | null): void {
  const model = modelOf(scenario.peek(), { model: modelName });
  const known = [...model.states, ...model.inputs, ...Object.keys(model.params ?? {})];
  edit((draft) => {
    const type = draft.types?.[name] ?? {};
    renameInAgent(type, (variable) => (known.includes(variable) ? variable : undefined));
    type.model = modelName;
    robots.peek().forEach((robot, index) => {
      const { type, model: own } = draft.agents[index] ?? {};
      if (type === name && !own) draft.agents[index] = withModel(robot, model, { type });
    });
  });
}

export function TypeForm({ name, type }: { name: string; type: Given<Agent> }) {
  const model = field(type, "model");
  return (
    <>
      <Row label="Name">
        <NameInput name={name} rename={(to) => renameType(name, to)} />
      </Row>
      <Row label="Model" paths={[model.path]}>
        <Choice
          binding={{ ...model, set: (next) => setTypeModel(name, next) }}
          choices={modelChoices()}
        />
      </Row>
      <AgentFields agent={type} />
    </>
  );
}
