import { signal } from "@preact/signals";
import { ChartLine } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";
import { addPanel } from "../shell/slots";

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

addPanel({ label: "Plots", icon: ChartLine, order: 30, Content: LazyPlots });
