// Small maps and problems in other tools' formats.

/** 8 by 4 cells, with a wall that comes down to the middle. */
export const HALL_PGM = `P2 8 4 255
255 255 255 255 0 255 255 255
255 255 255 255 0 255 255 255
255 255 255 255 255 255 255 255
255 255 255 255 255 255 255 255
`;

export const HALL_YAML = `image: maps/hall.pgm
resolution: 0.5
origin: [10, 20, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
`;

const movingAiMap = (rows: string[]) =>
  `type octile\nheight ${rows.length}\nwidth ${rows[0]?.length}\nmap\n${rows.join("\n")}\n`;

export const YARD_MAP = movingAiMap([".....", ".@@@.", "....."]);

export const YARD_SCEN = `version 1
0 yard.map 5 3 0 0 3 0 3
0 yard.map 5 3 0 2 3 2 3
0 yard.map 5 3 4 0 4 2 2
`;

export const PARKING_YAML = `environment:
  min: [0, 0]
  max: [4, 3]
  obstacles:
    - {type: box, center: [2, 1.5], size: [0.5, 0.3]}
robots:
  - {type: unicycle_first_order_0, start: [1, 0.5, 0], goal: [2, 0.5, 0]}
  - {type: unicycle_first_order_0, start: [1, 2.5, 0], goal: [2, 2.5, 0]}
`;

/** 32 by 32 pillars of one cell each. */
export const PILLARS_MAP = movingAiMap(
  Array.from({ length: 96 }, (_, row) => (row % 3 === 1 ? ".@." : "...").repeat(32)),
);

/** So many discs between shelves, on a floor of 32 by 32 m; robot 1 goes from (0.5, 0.5) to (15.5, 15.5). */
export function shelvesScene(robots: number): object {
  const range = (count: number) => Array.from({ length: count }, (_, at) => at);
  const shelf = (at: number) => {
    const [x, y] = [5 * (at % 6) + 2, 5 * Math.floor(at / 6) + 2];
    const points = [
      [x, y],
      [x + 3, y],
      [x + 3, y + 3],
      [x, y + 3],
    ];
    return { shape: "polygon", points };
  };
  const cells = range(32 * 32)
    .map((at) => ({ x: (at % 32) + 0.5, y: Math.floor(at / 32) + 0.5 }))
    .filter(({ x, y }) => x % 5 < 2 || y % 5 < 2);
  const middle = cells.findIndex(({ x, y }) => x === 15.5 && y === 15.5);
  // The strides share no factor with the number of cells, so no two robots share one.
  const agent = (at: number) => ({
    type: "disc",
    start: cells[(at * 149) % cells.length],
    goal: cells[(middle + at * 263) % cells.length],
  });
  const disc = {
    model: "dubins",
    radius: 0.3,
    limits: { speed: [-1, 1], turn_rate: [-2, 2] },
    noise: 0.002,
    goal_tolerance: { x: 0.2, y: 0.2 },
  };
  const arena = { x: [0, 32], y: [0, 32] };
  return {
    dt: 0.5,
    horizon: "auto",
    arena,
    types: { disc },
    agents: range(robots).map(agent),
    obstacles: range(36).map(shelf),
  };
}

/** An OctoMap with one solid cube, from the origin to 0.8 m: 13 levels down, on the way to that corner. */
export const CUBE_BT = Buffer.concat([
  Buffer.from("# Octomap OcTree binary file\nid OcTree\nsize 14\nres 0.1\ndata\n"),
  Buffer.from([0, 0xc0, ...Array.from({ length: 11 }, () => [3, 0]).flat(), 2, 0]),
]);

export const LSC_MISSION = JSON.stringify({
  quadrotors: {
    small: {
      max_vel: [1, 1, 1],
      max_acc: [2, 2, 2],
      radius: 0.15,
      nominal_velocity: 1,
      downwash: 2,
    },
  },
  world: [{ dimension: [-2, -2, 0.2, 2, 2, 2] }],
  agents: [{ type: "small", cid: 1, start: [-1, 0.3, 0.5], goal: [1.5, 0.3, 0.5] }],
  obstacles: [],
});
