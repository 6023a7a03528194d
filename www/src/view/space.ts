// The way to the 3D view's renderer, which is loaded when it is first needed.
import { explain } from "../core/errors";
import type { Space } from "../space";
import type { Viewport } from "../state/camera";

let space: Space | undefined;

export async function loadSpace(): Promise<void> {
  const { Space } = await import("../space").catch((error: unknown) => {
    throw new Error(`it could not be fetched. Reload the page. ${explain(error)}`);
  });
  try {
    space ??= new Space();
  } catch {
    throw new Error(
      "this browser gives no WebGL. The top view and the Edit panel have every height.",
    );
  }
}

/** The renderer, for a view in 3D. No view is in 3D before it has been loaded. */
export const spaceOf = ({ orbit }: Viewport) => orbit && space;
