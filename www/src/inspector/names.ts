import { resolved, robots } from "../state/scene";
import type { Item } from "../state/selection";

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
