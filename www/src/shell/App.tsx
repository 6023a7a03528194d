import { Canvas } from "../canvas/Canvas";
import { snapAction } from "../editing/actions";
import { StatusBadge } from "../solving/StatusBadge";
import { ActionButton } from "../ui/ActionButton";
import { openDialog } from "../ui/Dialog";
import { fitAction, zoomActions } from "./actions";
import { Header } from "./Header";
import { Messages } from "./Messages";
import { SidePanel } from "./SidePanel";
import { Slot } from "./slots";

export function App() {
  const Dialog = openDialog.value;
  return (
    <>
      <Header />
      <main class="stage">
        <div class="canvas-area">
          <Canvas />
          <div class="overlay">
            <Slot name="overlay" />
          </div>
          <StatusBadge />
          <div class="view-controls island" role="group" aria-label="View">
            <Slot name="view" />
            <ActionButton action={snapAction} />
            <ActionButton action={fitAction} />
            {zoomActions.map((action) => (
              <ActionButton action={action} class="mouse-only" />
            ))}
          </div>
          <Messages />
        </div>
        <div class="timeline-bar">
          <Slot name="timeline" />
        </div>
      </main>
      <SidePanel />
      {Dialog && <Dialog />}
    </>
  );
}
