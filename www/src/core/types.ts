export type * from "../../wasm/types";

/** East and north in metres, or right and down in CSS pixels. */
export type Point = [number, number];

// Until the solver lands, when these are generated.
export interface Progress {
  phase: string;
  attempt: number;
  round: number;
  potential: number;
  violation: number;
  nash_gap: number | null;
}
export interface Certificate {
  margins: unknown;
  outlines: Point[][][];
}
