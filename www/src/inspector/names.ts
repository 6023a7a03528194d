import { resolved, robots } from "../state/scene";
import type { Item } from "../state/selection";
import { capitalize, renumbered } from "../view/format";

export function itemName({ kind, index }: Item): string {
  const link = resolved.value.follow?.[index];
  switch (kind) {
    case "robot":
      return robots.value[index]?.name ?? "";
    case "goal":
      return `Goal of ${robots.value[index]?.name}`;
    case "obstacle":
      return `Obstacle ${index + 1}`;
    case "zone":
      return `Noise zone ${index + 1}`;
    case "follow":
      return `${link?.follower} follows ${link?.leader}`;
    case "arena":
      return "Arena";
  }
}

const KINDS: Record<string, Item["kind"]> = {
  agents: "robot",
  obstacles: "obstacle",
  noise_zones: "zone",
  follow: "follow",
};

/** The thing on the canvas that a field belongs to. */
export function itemAt(field: string): Item | undefined {
  const [, list = "", index, goal] = /^(\w+)\[(\d+)](\.goal\b)?/.exec(field) ?? [];
  const kind = goal ? "goal" : KINDS[list];
  return kind && { kind, index: Number(index) };
}

/** A field of the open scene as the page calls it, such as "Obstacle 2, radius". */
export function fieldName(field: string): string {
  const robot = /^agents\[(\d+)]/.exec(field);
  const name = robot && robots.value[Number(robot[1])]?.name;
  const rest = renumbered(name ? field.slice(robot[0].length) : field)
    .replaceAll(".", ", ")
    .replaceAll("_", " ");
  return name ? name + rest : capitalize(rest);
}
