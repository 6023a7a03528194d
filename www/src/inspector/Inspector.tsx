import { Trash2 } from "lucide-preact";
import { deleteAction, duplicateAction } from "../editing/actions";
import { robots } from "../state/scene";
import { select, selection, type Item } from "../state/selection";
import { ActionButton } from "../ui/ActionButton";
import { bindScenario, entries, field, required } from "./binding";
import { dissolveType } from "./changes";
import { itemName } from "./names";
import { editedType } from "./navigation";
import { RobotForm, TypeForm } from "./RobotForm";
import { Heading, SmallButton } from "./rows";
import { SceneForm } from "./SceneForm";
import { Several } from "./Several";
import { ArenaForm, FollowForm, ObstacleForm, ZoneForm } from "./WorldForms";
import "./inspector.css";

function ItemForm({ kind, index }: Item) {
  const scene = bindScenario();
  switch (kind) {
    case "robot":
    case "goal": {
      const [agent, robot] = [entries(field(scene, "agents"))[index], robots.value[index]];
      return agent && robot ? <RobotForm agent={agent} robot={robot} index={index} /> : null;
    }
    case "obstacle": {
      const obstacle = entries(field(scene, "obstacles"))[index];
      return obstacle ? <ObstacleForm obstacle={obstacle} /> : null;
    }
    case "zone": {
      const zone = entries(field(scene, "noise_zones"))[index];
      return zone ? <ZoneForm zone={zone} /> : null;
    }
    case "follow": {
      const link = entries(field(scene, "follow"))[index];
      return link ? <FollowForm link={link} /> : null;
    }
    case "arena":
      return <ArenaForm arena={field(scene, "arena")} />;
  }
}

export function Inspector() {
  const typeName = editedType.value;
  const type = typeName === undefined ? undefined : field(field(bindScenario(), "types"), typeName);
  if (typeName !== undefined && type?.value) {
    return (
      <div class="stack" key={type.path}>
        <Heading title={`Type: ${typeName}`} back={() => (editedType.value = undefined)}>
          <SmallButton
            label="Remove the type; its robots keep its fields"
            icon={Trash2}
            onClick={() => dissolveType(typeName)}
          />
        </Heading>
        <TypeForm name={typeName} type={required(type, {})} />
      </div>
    );
  }
  // A robot's form has its goal.
  const hasRobot = (index: number) =>
    selection.value.some((item) => item.kind === "robot" && item.index === index);
  const items = selection.value.filter(({ kind, index }) => kind !== "goal" || !hasRobot(index));
  const [only] = items;
  if (!only) {
    return (
      <div class="stack" key="scene">
        <Heading title="Scene" />
        <SceneForm />
      </div>
    );
  }
  return (
    <div class="stack" key={JSON.stringify(items)}>
      <Heading
        title={items.length > 1 ? `${items.length} selected` : itemName(only)}
        back={() => select()}
      >
        <ActionButton action={duplicateAction} />
        <ActionButton action={deleteAction} />
      </Heading>
      {items.length > 1 ? <Several items={items} /> : <ItemForm {...only} />}
    </div>
  );
}
