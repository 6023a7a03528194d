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
