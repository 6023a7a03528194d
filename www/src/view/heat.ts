// The heat map of the noise. Its shades compare places within one scene.
import type { Agent, NoiseZone, Point, Scenario } from "../core/types";
import { core } from "../core/wasm";
import type { Box } from "../editing/geometry";
import { boundsOfArena } from "./bounds";
import { disc, isolated, paint, type Brush } from "./brush";
import { fade } from "./palette";

const HOTTEST = 0.36;
const ZONE_SIGMAS = 3;
const ZONE_SHADES = 12;
/** Samples along each side of the floor, for noise that is written as an expression. */
const CELLS = 64;

function hasFormula({ noise, noise_matrix }: Agent): boolean {
  const diagonal = typeof noise === "object" ? Object.values(noise ?? {}) : [noise];
  return [...diagonal, ...Object.values(noise_matrix ?? {}).flat()].some(
    (entry) => typeof entry === "string",
  );
}

export const hasHeat = (scene: Scenario) =>
  !!scene.noise_zones?.length || scene.agents.some(hasFormula);

function drawBells(brush: Brush, zones: NoiseZone[]): void {
  const { context, colors, scale, squash } = brush;
  const strongest = Math.max(...zones.map(({ peak }) => Math.abs(peak)));
  for (const { center, sigma, peak } of zones) {
    const middle = brush.project(center);
    const radius = Math.abs(sigma) * scale;
    const heat = context.createRadialGradient(0, 0, 0, 0, 0, ZONE_SIGMAS * radius);
    for (let shade = 0; shade <= ZONE_SHADES; shade++) {
      const share = shade / ZONE_SHADES;
      const bell = share < 1 ? Math.exp(-((ZONE_SIGMAS * share) ** 2) / 2) : 0;
      heat.addColorStop(
        share,
        fade(colors.noise, HOTTEST * bell * (Math.abs(peak) / strongest || 0)),
      );
    }
    isolated(brush, () => {
      context.transform(1, 0, 0, squash, ...middle);
      context.fillStyle = heat;
      context.fill(disc([0, 0], ZONE_SIGMAS * radius));
    });
  }
}

/** The noise of the first robot that has a formula for it, zones included, row by row. */
function sample(scene: Scenario, { low, high }: Box): Float64Array | undefined {
  const agent = scene.agents.findIndex(hasFormula);
  if (agent < 0) return undefined;
  const places = new Float64Array(2 * CELLS * CELLS).map((_, at) => {
    const axis = at % 2 ? 1 : 0;
    const cell = Math.floor(at / 2 / CELLS ** axis) % CELLS;
    return low[axis] + ((high[axis] - low[axis]) * (cell + 0.5)) / CELLS;
  });
  try {
    return core.noiseAt(scene, agent, places);
  } catch {
    // The scene has a mistake, which the editor reports.
    return undefined;
  }
}

function drawSamples(brush: Brush, sizes: Float64Array, { low, high }: Box): void {
  const finite = sizes.filter(Number.isFinite);
  const [least, most] = [Math.min(...finite), Math.max(...finite)];
  const cells = new OffscreenCanvas(CELLS, CELLS);
  const image = new ImageData(CELLS, CELLS);
  const color = [1, 3, 5].map((at) => parseInt(brush.colors.noise.slice(at, at + 2), 16));
  sizes.forEach((size, cell) => {
    image.data.set([...color, (255 * HOTTEST * (size - least)) / most], 4 * cell);
  });
  cells.getContext("2d")?.putImageData(image, 0, 0);
  const [x, y] = brush.project(low);
  const edge = (corner: Point): Point => {
    const [right, down] = brush.project(corner);
    return [right - x, down - y];
  };
  isolated(brush, () => {
    brush.context.transform(...edge([high[0], low[1]]), ...edge([low[0], high[1]]), x, y);
    brush.context.drawImage(cells, 0, 0, 1, 1);
  });
}

/** Shades `floor` by the noise, with a contour at one and two sigma round each zone. */
export function drawHeat(brush: Brush, scene: Scenario, floor: Box): void {
  const { arena, noise_zones: zones = [] } = scene;
  const area = arena ? boundsOfArena(arena) : floor;
  const sizes = sample(scene, area);
  if (sizes) drawSamples(brush, sizes, area);
  else drawBells(brush, zones);
  for (const { center, sigma } of zones) {
    for (const sigmas of [1, 2]) {
      const contour = disc(brush.project(center), sigmas * sigma * brush.scale, brush.squash);
      paint(brush, contour, { stroke: fade(brush.colors.noise, 0.4 / sigmas), dash: [2, 4] });
    }
  }
}
