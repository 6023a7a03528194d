/** The scene, a run of the lab over it, and a small picture can all be drawn in one frame. */
const MOST_KEPT = 3;

/** The last few of something that is dear to make and holds memory of the graphics card. */
export class Kept<Thing extends { dispose: () => void }> {
  #entries: { inputs: unknown[]; thing: Thing }[] = [];

  get(inputs: unknown[], make: () => Thing): Thing {
    const entry = this.#entries.find((it) =>
      it.inputs.every((input, index) => input === inputs[index]),
    ) ?? { inputs, thing: make() };
    this.#entries = [entry, ...this.#entries.filter((other) => other !== entry)];
    for (const { thing } of this.#entries.splice(MOST_KEPT)) thing.dispose();
    return entry.thing;
  }
}
