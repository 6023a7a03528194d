import { signal } from "@preact/signals";
import { ChartLine } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";
import { addPanel, openPanel } from "../shell/slots";
import { finished } from "../state/result";
import { isUnplaced } from "../state/scene";

const content = signal<ComponentChildren>();

/** The chart library is fetched only when the panel is first opened. */
function LazyPlots() {
  useEffect(() => {
    import("./Plots").then(
      ({ Plots }) => (content.value = <Plots />),
      () =>
        (content.value = (
          <p class="error-text">The plots could not be fetched. Reload the page.</p>
        )),
    );
  }, []);
  return <>{content.value}</>;
}

const plots = addPanel({ label: "Plots", icon: ChartLine, order: 30, Content: LazyPlots });

// A scene with nothing to draw opens on its plots.
let lastSeen: string | undefined;
finished.subscribe((plan) => {
  if (!plan || plan.source.id === lastSeen) return;
  lastSeen = plan.source.id;
  if (isUnplaced.peek()) openPanel.value = plots;
});
