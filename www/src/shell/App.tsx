import { Canvas } from "../canvas/Canvas";
import { SidePanel } from "./SidePanel";
import { Slot } from "./slots";

export function App() {
  return (
    <>
      <header class="header">
        <Slot name="header" />
      </header>
      <main class="stage">
        <div class="canvas-area">
          <Canvas />
          <div class="overlay">
            <Slot name="overlay" />
          </div>
          <div class="view-controls island">
            <Slot name="view" />
          </div>
        </div>
        <div class="timeline-bar">
          <Slot name="timeline" />
        </div>
      </main>
      <SidePanel />
    </>
  );
}
