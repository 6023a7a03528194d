import {
  Bot,
  Circle,
  Flag,
  Hand,
  Link2,
  MapPin,
  MousePointer2,
  Pentagon,
  Route,
  Scan,
  SquareDashed,
  Wind,
  type LucideIcon,
} from "lucide-preact";
import { defineAction } from "../actions/registry";
import type { Drag, Pointer } from "../canvas/layers";
import { panDrag } from "../canvas/navigation";
import { viewMode } from "../state/camera";
import {
  chooseTool,
  pressArena,
  pressCircle,
  pressFollow,
  pressGoal,
  pressPolygon,
  pressRobot,
  pressZone,
  tool,
  type ToolName,
} from "./create";
import { pressToSelect } from "./select-tool";
import { pressLane, pressRegion, pressWaypoint } from "./task-tools";

interface Tool {
  label: string;
  icon: LucideIcon;
  key: string;
  hint?: string;
  press: (pointer: Pointer) => Drag;
}

export const TOOLS: Record<ToolName, Tool> = {
  select: { label: "Select", icon: MousePointer2, key: "V", press: pressToSelect },
  pan: { label: "Pan", icon: Hand, key: "H", press: panDrag },
  robot: {
    label: "Robot",
    icon: Bot,
    key: "R",
    press: pressRobot,
    hint: "Drag from where the robot starts to its goal.",
  },
  goal: {
    label: "Goal",
    icon: Flag,
    key: "G",
    press: pressGoal,
    hint: "Drag from a robot to its goal, or click to place the selected robot’s.",
  },
  waypoint: {
    label: "Waypoint",
    icon: MapPin,
    key: "W",
    press: pressWaypoint,
    hint: "Click each place that the selected robot is to pass, in order.",
  },
  region: {
    label: "Goal region",
    icon: Scan,
    key: "X",
    press: pressRegion,
    hint: "Drag a rectangle that the selected robot must end in.",
  },
  lane: {
    label: "Lane",
    icon: Route,
    key: "N",
    press: pressLane,
    hint: "Click each corner. Click the last again to end, or the robot for laps.",
  },
  circle: {
    label: "Circle",
    icon: Circle,
    key: "C",
    press: pressCircle,
    hint: "Drag out from the middle of a round obstacle.",
  },
  polygon: {
    label: "Polygon",
    icon: Pentagon,
    key: "P",
    press: pressPolygon,
    hint: "Drag for a wall, or click each corner and then the first again.",
  },
  zone: {
    label: "Noise zone",
    icon: Wind,
    key: "Z",
    press: pressZone,
    hint: "Drag out from the middle of a noisy area.",
  },
  follow: {
    label: "Follow link",
    icon: Link2,
    key: "L",
    press: pressFollow,
    hint: "Drag from a follower to its leader.",
  },
  arena: {
    label: "Arena",
    icon: SquareDashed,
    key: "A",
    press: pressArena,
    hint: "Drag a rectangle that every robot must stay inside.",
  },
};

export const toolActions = (Object.keys(TOOLS) as ToolName[]).map((name) =>
  defineAction({
    label: TOOLS[name].label,
    icon: TOOLS[name].icon,
    shortcuts: [TOOLS[name].key],
    group: "Tools",
    active: () => tool.value === name,
    run() {
      if (viewMode.peek() === "compare") viewMode.value = "top";
      chooseTool(name);
    },
  }),
);
