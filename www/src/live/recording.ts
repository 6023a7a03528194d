// A recorded crowd: rows of `frame id x y`, in metres at 25 frames a second.
import type { Mover, Point } from "../core/types";
import { boxAround, mixPoints, subtract, type Box } from "../editing/geometry";

const FRAMES_PER_SECOND = 25;
/** No recorded crowd is further than this from its origin, in metres. */
const FARTHEST = 1e4;
/** A velocity is taken over the last so many seconds, as a tracker would have to. */
const LOOK_BACK = 0.4;
/** What is assumed of a recorded person. Real people sometimes break it. */
const WALKER = {
  radius: 0.2,
  position_error: 0.05,
  velocity_error: 0.6,
  max_accel: 0.7,
  max_speed: 2.5,
};

interface Sighting {
  time: number;
  at: Point;
}

export interface Recording {
  /** By person, in order of time from the first frame. */
  tracks: Map<number, Sighting[]>;
  seconds: number;
  floor: Box;
}

const cellsOf = (line: string) => line.trim().split(/[\s,;]+/);
const isRow = (cells: string[]) =>
  cells.length === 4 && cells.every((it) => it && Number.isFinite(Number(it)));
const isTitle = (line: string) => /^\W*frame\w*\W+\w*id\W+\w*x\W+\w*y\W*$/i.test(line);
const isBlank = (line: string) => /^\s*(#|$)/.test(line);

/** A race track's centre line has four columns too, but its first two are not whole numbers. */
export async function looksLikeRecording(file: Blob): Promise<boolean> {
  const head = await file
    .slice(0, 2048)
    .text()
    .catch(() => "");
  const lines = head.split(/\r\n?|\n/).slice(0, head.length < file.size - 3 ? -1 : undefined);
  if (lines.some(isTitle)) return true;
  const rows = lines.filter((it) => !isBlank(it)).map(cellsOf);
  const counts = (cells: string[]) =>
    isRow(cells) &&
    cells
      .slice(0, 2)
      .map(Number)
      .every((it) => Number.isInteger(it) && it >= 0);
  // A track names its columns, or parts them with commas.
  return rows.length > 1 && !/[,;]|x_m/.test(head) && rows.every(counts);
}

export function readRecording(text: string): Recording {
  const tracks = new Map<number, Sighting[]>();
  let [first, last] = [Infinity, -Infinity];
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    if (isBlank(line) || isTitle(line)) continue;
    const cells = cellsOf(line);
    const [frame = 0, id = 0, x = 0, y = 0] = cells.map(Number);
    if (!isRow(cells))
      throw new Error(`line ${index + 1} is not four numbers. Give frame, id, x and y`);
    if (Math.hypot(x, y) > FARTHEST)
      throw new Error(
        `line ${index + 1} is over ${FARTHEST} m from the origin. Give x and y in metres`,
      );
    const time = frame / FRAMES_PER_SECOND;
    [first, last] = [Math.min(first, time), Math.max(last, time)];
    if (!tracks.has(id)) tracks.set(id, []);
    tracks.get(id)?.push({ time, at: [x, y] });
  }
  if (!(last > first))
    throw new Error("it has fewer than two frames. Give rows of frame, id, x and y");
  const all = [...tracks.values()];
  for (const track of all)
    track.sort((a, b) => a.time - b.time).forEach((it) => (it.time -= first));
  return { tracks, seconds: last - first, floor: boxAround(all.flat().map(({ at }) => at)) };
}

/** Between two sightings a person moves steadily. */
function placeAt(track: Sighting[], time: number): Point | undefined {
  const next = track.findIndex((it) => it.time >= time);
  const [from, to] = [track[next - 1], track[next]];
  if (!from || !to) return to?.time === time ? to.at : undefined;
  return mixPoints(from.at, to.at, (time - from.time) / (to.time - from.time));
}

/** Everyone who is there at a time, then and a step later. The recording repeats. */
export function replayed(
  { tracks, seconds }: Recording,
  elapsed: number,
  dt: number,
): [Mover, Mover][] {
  const time = elapsed % seconds;
  return [...tracks].flatMap(([id, track]): [Mover, Mover][] => {
    const position = placeAt(track, time);
    if (!position) return [];
    const earlier = placeAt(track, time - LOOK_BACK);
    const [east, north] = subtract(position, earlier ?? position);
    const velocity: Point = [east / LOOK_BACK, north / LOOK_BACK];
    const velocity_error = earlier ? WALKER.velocity_error : WALKER.max_speed;
    const person = { ...WALKER, name: `person ${id}`, position, velocity, velocity_error };
    return [[person, { ...person, position: placeAt(track, time + dt) ?? position }]];
  });
}
