import "uplot/dist/uPlot.min.css";
import { effect, type ReadonlySignal } from "@preact/signals";
import { useEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import { download, pngOf } from "../keeping/downloads";
import { duration, seek, time } from "../playback/clock";
import { driving } from "../state/driving";
import { ActionButton } from "../ui/ActionButton";
import { short } from "../view/format";
import { fade, palette } from "../view/palette";
import { tableOf } from "./table";

const HEIGHT = 150;
const WHOLE_STEPS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1e3, 1e4];

export type Values = (number | null)[];

export interface Line {
  label: string;
  values: Values;
  color: string;
  dash?: number[];
  /** Whether the area down to the next line is shaded. */
  shaded?: boolean;
  faint?: boolean;
  /** Whether the key leaves it out. */
  unlisted?: boolean;
}

export interface Plot {
  /** Seconds of the plan, which ties the plot to the timeline; or of a lab's run; or rounds of the solve. */
  over: "time" | "run" | "round";
  at: number[];
  lines: Line[];
  /** The values that the axis must show; it otherwise fits all the lines. */
  range?: [number, number];
  /** Whether the values are powers of ten. */
  logarithmic?: boolean;
  /** Whether each value holds until the next, as an input does. */
  held?: boolean;
}

const show = (value: number | null) => {
  if (value === null) return "";
  const extreme = value !== 0 && (Math.abs(value) < 1e-3 || Math.abs(value) >= 1e5);
  return extreme ? Number(short(value, 3)).toExponential() : short(value, 4);
};

function optionsFor({ over, lines, range, logarithmic, held }: Plot, width: number): uPlot.Options {
  const { muted, text, font } = palette.value;
  const axis: uPlot.Axis = {
    stroke: muted,
    font: `11px ${font}`,
    grid: { stroke: fade(text, 0.07), width: 1 },
    ticks: { show: false },
  };
  const y = range ? { range: uPlot.rangeNum(...range, 0.1, true) } : {};
  const showY = (value: number | null) => show(logarithmic && value !== null ? 10 ** value : value);
  const unit = over === "round" ? "" : " s";
  return {
    width,
    height: HEIGHT,
    padding: [8, 12, 0, 0],
    scales: { x: { time: false }, y },
    axes: [
      {
        ...axis,
        size: 22,
        incrs: over === "round" ? WHOLE_STEPS : undefined,
        values: (_, ticks) => ticks.map((tick) => show(tick) + unit),
      },
      {
        ...axis,
        size: 48,
        space: 24,
        incrs: logarithmic ? WHOLE_STEPS : undefined,
        values: (_, ticks) => ticks.map(showY),
      },
    ],
    cursor: { y: false, drag: { x: false }, points: { size: 5 } },
    series: [
      { label: over === "round" ? "Round" : "Time", value: (_, value) => show(value) },
      ...lines.map(({ label, color, dash, faint, unlisted, values }): uPlot.Series => ({
        label,
        class: unlisted ? "unlisted" : undefined,
        stroke: faint ? fade(color, 0.45) : color,
        width: faint ? 1 : 1.5,
        dash,
        points: { show: values.filter((value) => value !== null).length < 4, size: 5, fill: color },
        paths: held ? uPlot.paths.stepped?.({ align: 1 }) : undefined,
        value: (_, value) => showY(value),
      })),
    ],
    bands: lines.flatMap(({ shaded, color }, index) =>
      shaded ? [{ series: [index + 1, index + 2], fill: fade(color, 0.2) }] : [],
    ),
  };
}

/** A line at the playback's time; a click elsewhere moves it. Returns the way to remove it. */
function addPlayhead(chart: uPlot, { at }: Plot): () => void {
  const head = chart.over.appendChild(document.createElement("div"));
  head.className = "playhead";
  chart.over.addEventListener("click", ({ offsetX }) => seek(chart.posToVal(offsetX, "x")));
  return effect(() => {
    head.style.left = `${(100 * time.value) / (at.at(-1) || duration.value)}%`;
  });
}

export function Chart({ label, plot }: { label: string; plot: ReadonlySignal<Plot | undefined> }) {
  const holder = useRef<HTMLDivElement>(null);
  useEffect(
    () =>
      effect(() => {
        const [element, shown] = [holder.current, plot.value];
        if (!element || !shown) return;
        const data: uPlot.AlignedData = [shown.at, ...shown.lines.map(({ values }) => values)];
        const chart = new uPlot(optionsFor(shown, element.clientWidth), data, element);
        const removePlayhead = shown.over === "time" ? addPlayhead(chart, shown) : undefined;
        const observer = new ResizeObserver(() => {
          if (chart.width !== element.clientWidth)
            chart.setSize({ width: element.clientWidth, height: HEIGHT });
        });
        observer.observe(element);
        return () => {
          observer.disconnect();
          removePlayhead?.();
          chart.destroy();
        };
      }),
    [plot],
  );
  const save = (kind: string, run: (shown: Plot) => unknown) => (
    <ActionButton
      action={{
        label: kind,
        group: "File",
        enabled: () => !driving.value,
        run: () => plot.value && run(plot.value),
      }}
      class="quiet"
    />
  );
  return (
    <div role="figure" aria-label={label}>
      <div ref={holder} class="chart" />
      {plot.value && (
        <div class="row chart-files">
          {save("CSV", (shown) => download(tableOf(shown), "plot.csv"))}
          {save("PNG", async (shown) => download(await pictureOf(label, shown), "plot.png"))}
        </div>
      )}
    </div>
  );
}

/** The plot at a size for a slide, with its title and key. */
async function pictureOf(title: string, plot: Plot): Promise<Blob> {
  const data: uPlot.AlignedData = [plot.at, ...plot.lines.map(({ values }) => values)];
  const chart = new uPlot(
    { ...optionsFor(plot, 800), height: 400 },
    data,
    document.createElement("div"),
  );
  // It draws in a microtask.
  await new Promise((resolve) => setTimeout(resolve));
  const listed = plot.lines.filter(({ unlisted }) => !unlisted);
  const size = {
    width: 1000 * devicePixelRatio,
    height: Math.max(440, 60 + 18 * listed.length) * devicePixelRatio,
  };
  const canvas = Object.assign(document.createElement("canvas"), size);
  const context = canvas.getContext("2d");
  if (context) {
    const { surface, text, font } = palette.value;
    context.scale(devicePixelRatio, devicePixelRatio);
    context.fillStyle = surface;
    context.fillRect(0, 0, canvas.width, canvas.height);
    context.drawImage(chart.ctx.canvas, 0, 36, 800, 400);
    Object.assign(context, { font: `13px ${font}`, fillStyle: text });
    context.fillText(title, 48, 24);
    listed.forEach(({ label, color }, row) => {
      context.fillStyle = color;
      context.fillText(label, 808, 56 + 18 * row, 185);
    });
  }
  chart.destroy();
  return pngOf(canvas);
}
