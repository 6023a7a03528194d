// The forms of a robot and of a type of robot.
import { Pencil } from "lucide-preact";
import type { Agent } from "../core/types";
import { scenario } from "../state/document";
import { builtinModels, type Robot } from "../state/scene";
import { Body } from "./agent/Body";
import { formOf } from "./agent/form";
import { Journey } from "./agent/Journey";
import { Lane } from "./agent/Lane";
import { Limits } from "./agent/Limits";
import { Sensors } from "./agent/Sensors";
import { Uncertainty } from "./agent/Uncertainty";
import { Weights } from "./agent/Weights";
import { field, type Given } from "./binding";
import {
  makeType,
  renameRobot,
  renameType,
  setRobotModel,
  setRobotType,
  setTypeModel,
} from "./changes";
import { Choice, named, NameInput } from "./inputs";
import { editedType } from "./navigation";
import { AddButton, Mistake, Row, SmallButton } from "./rows";

interface SharedProps {
  agent: Given<Agent>;
  /** Left out for a type. */
  robot?: Robot;
  setModel: (name: string) => void;
}

function SharedFields({ agent, robot, setModel }: SharedProps) {
  const form = formOf(agent);
  const model = form.bind("model");
  const models = named(Object.keys({ ...builtinModels.value, ...scenario.value.models }));
  return (
    <>
      <Row label="Model" paths={[model.path]}>
        <Choice binding={{ ...model, set: (name) => name && setModel(name) }} choices={models} />
      </Row>
      <Body agent={agent} />
      <div>
        <Journey {...form} agent={agent} robot={robot} />
        <Uncertainty {...form} />
        <Sensors {...form} agent={agent} />
        <Limits {...form} />
        {form.model.position.length > 0 && <Lane {...form} agent={agent} robot={robot} />}
        <Weights {...form} />
      </div>
    </>
  );
}

interface RobotProps {
  agent: Given<Agent>;
  robot: Robot;
  index: number;
}

export function RobotForm({ agent, robot, index }: RobotProps) {
  const [name, type] = [field(agent, "name"), field(agent, "type")];
  const types = named(Object.keys(scenario.value.types ?? {}));
  const setType = (next?: string) => setRobotType(index, next);
  return (
    <>
      <Mistake path={agent.path} />
      <Row label="Name" paths={[name.path]}>
        <NameInput name={robot.name} path={name.path} rename={(to) => renameRobot(index, to)} />
      </Row>
      <Row label="Type" help="A set of fields that several robots share" paths={[type.path]}>
        {types.length > 0 && (
          <Choice binding={{ ...type, set: setType }} choices={types} placeholder="None" />
        )}
        {type.value ? (
          <SmallButton
            label="Edit the type"
            icon={Pencil}
            onClick={() => (editedType.value = type.value ?? undefined)}
          />
        ) : (
          <AddButton noun="as a type" onClick={() => makeType(index)} />
        )}
      </Row>
      <SharedFields agent={agent} robot={robot} setModel={(model) => setRobotModel(index, model)} />
    </>
  );
}

export function TypeForm({ name, type }: { name: string; type: Given<Agent> }) {
  function rename(to: string): void {
    renameType(name, to);
    editedType.value = to;
  }
  return (
    <>
      <Row label="Name">
        <NameInput name={name} rename={rename} />
      </Row>
      <SharedFields agent={type} setModel={(model) => setTypeModel(name, model)} />
    </>
  );
}
