import { computed } from "@preact/signals";
import { token } from "../lab/connection";
import { scenario } from "./document";

/** A page that drives real robots needs its plan, so it is never live. */
export const canGoLive = !token;

/** Whether the robots are driven by a real-time loop, in place of a plan. */
export const isLive = computed(() => canGoLive && !!scenario.value.live);
