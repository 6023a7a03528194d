import { Circle, RotateCcw } from "lucide-preact";
import type { Agent } from "../../core/types";
import { asDisc, showFootprint } from "../../editing/footprints";
import { scenario } from "../../state/document";
import { withInherited } from "../../state/scene";
import type { Given } from "../binding";
import { NumberInput } from "../inputs";
import { Row, SmallButton } from "../rows";
import { formOf } from "./form";

/** A disc's radius, or the size of a shaped body, whose parts are edited as JSON. */
export function Body({ agent }: { agent: Given<Agent> }) {
  const { bind } = formOf(agent);
  const [radius, body] = [bind("radius"), bind("body")];
  const bare = { ...agent.value };
  delete bare.radius;
  delete bare.body;
  const isOwn = agent.value.radius != null || !!agent.value.body;
  const reset = isOwn && !!withInherited(scenario.value, bare).body && (
    <SmallButton label="Reset body" icon={RotateCcw} onClick={() => agent.set(bare)} />
  );
  if (!body.value) {
    return (
      <Row label="Radius" paths={[radius.path]}>
        <NumberInput binding={radius} unit="m" optional />
        {reset}
      </Row>
    );
  }
  const footprint = { body: body.value };
  return (
    <Row label="Body" help="Its parts are under “body” in the JSON panel" paths={[body.path]}>
      <span class="spacer">{showFootprint(footprint)}</span>
      {reset}
      <SmallButton
        label="Use a disc that holds the body"
        icon={Circle}
        onClick={() => agent.set({ ...bare, ...asDisc(footprint) })}
      />
    </Row>
  );
}
