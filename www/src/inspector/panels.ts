import { Sigma, SlidersHorizontal } from "lucide-preact";
import { addPanel, openPanel } from "../shell/slots";
import { scenario } from "../state/document";
import { inputError } from "../state/scene";
import { select } from "../state/selection";
import { errorWithin } from "./binding";
import { Inspector } from "./Inspector";
import { ModelEditor } from "./model/ModelEditor";
import { itemAt } from "./names";
import { editedModel, editedType } from "./navigation";

const inspector = addPanel({
  label: "Edit",
  icon: SlidersHorizontal,
  order: 10,
  Content: Inspector,
});
const models = addPanel({ label: "Models", icon: Sigma, order: 15, Content: ModelEditor });

export function showInspector(): void {
  openPanel.value = inspector;
}

/** Opens the form that holds the scenario's mistake, and puts the cursor there. */
export function revealError(): void {
  const faulty = (list: "models" | "types") =>
    Object.keys(scenario.peek()[list] ?? {}).find((name) => errorWithin(`${list}.${name}`));
  const item = itemAt(inputError.peek()?.field ?? "");
  select(...(item ? [{ ...item, kind: item.kind === "goal" ? "robot" : item.kind } as const] : []));
  editedType.value = faulty("types");
  editedModel.value = faulty("models");
  openPanel.value = editedModel.value === undefined ? inspector : models;
  requestAnimationFrame(() => {
    document.querySelector(".panel .error-text")?.scrollIntoView({ block: "center" });
    document.querySelector<HTMLElement>(".panel [aria-invalid=true]")?.focus();
  });
}
