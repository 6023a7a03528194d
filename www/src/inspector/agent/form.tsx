// What the parts of the form of a robot or type have in common.
import { RotateCcw } from "lucide-preact";
import type { Agent, Model } from "../../core/types";
import { scenario } from "../../state/document";
import { modelOf, withInherited } from "../../state/scene";
import { field, type Binding, type Given } from "../binding";
import { FieldSection } from "../rows";

interface Inherited<Value> extends Binding<Value> {
  /** Gives it back to the type or the default; left out if it is theirs already. */
  reset?: () => void;
}

export interface Form {
  /** Shows the value in force. Setting it makes the whole field the robot's own. */
  bind: <Key extends keyof Agent>(key: Key) => Inherited<NonNullable<Agent[Key]>>;
  model: Model;
}

export function formOf(agent: Given<Agent>): Form {
  const scene = scenario.value;
  const full = withInherited(scene, agent.value);
  const type = agent.value.type ?? "";
  return {
    model: modelOf(scene, full),
    bind(key) {
      const own = field<Agent, typeof key>(agent, key);
      const isOwn = own.value !== undefined;
      const fromType = !isOwn && scene.types?.[type]?.[key] !== undefined;
      const hasFallback = withInherited(scene, { type, model: full.model })[key] !== undefined;
      return {
        path: fromType ? `types.${type}.${key}` : own.path,
        value: full[key] ?? undefined,
        set: own.set,
        reset: isOwn && hasFallback ? () => own.set(undefined) : undefined,
      };
    },
  };
}

/** A section with a way back to the type's or the default values. */
export function AgentSection({
  of,
  children,
  ...section
}: Omit<Parameters<typeof FieldSection>[0], "of"> & {
  of: Pick<Inherited<unknown>, "path" | "reset">[];
}) {
  const reset = of.find((binding) => binding.reset)?.reset;
  return (
    <FieldSection of={of} {...section}>
      {children}
      {reset && (
        <button type="button" class="button quiet add" onClick={reset}>
          <RotateCcw size={14} aria-hidden /> Reset {section.title.toLowerCase()}
        </button>
      )}
    </FieldSection>
  );
}
