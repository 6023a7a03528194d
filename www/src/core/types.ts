export type * from "../../wasm/types";

/** East and north in metres, or right and down in CSS pixels. */
export type Point = [number, number];
