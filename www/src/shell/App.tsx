import { ExternalLink } from "lucide-preact";
import { Canvas } from "../canvas/Canvas";
import { useCover } from "../canvas/covers";
import { snapAction } from "../editing/actions";
import { address, shareLink } from "../keeping/address";
import { StatusBadge } from "../solving/StatusBadge";
import { inGesture, sceneDocument } from "../state/document";
import { isEmbedded } from "../state/embedded";
import { ActionButton } from "../ui/ActionButton";
import { openDialog } from "../ui/Dialog";
import { fitAction, zoomActions } from "./actions";
import { Header } from "./Header";
import { Messages } from "./Messages";
import { SidePanel } from "./SidePanel";
import { Slot } from "./slots";

function OpenInPlayground() {
  if (!address.value) return null;
  const label = "Open in the playground";
  const href = inGesture.value ? undefined : shareLink(sceneDocument.value);
  return (
    <a class="icon-button" href={href} target="_blank" title={label} aria-label={label}>
      <ExternalLink size={18} aria-hidden />
    </a>
  );
}

export function App() {
  const Dialog = openDialog.value;
  const controls = useCover<HTMLDivElement>();
  return (
    <>
      {!isEmbedded && <Header />}
      <main class="stage">
        <div class="canvas-area">
          <Canvas />
          <div class="overlay">
            <Slot name="overlay" />
          </div>
          <StatusBadge />
          <div ref={controls} class="view-controls island" role="group" aria-label="View">
            <Slot name="view" />
            {isEmbedded ? <OpenInPlayground /> : <ActionButton action={snapAction} />}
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
      {!isEmbedded && <SidePanel />}
      {Dialog && <Dialog />}
    </>
  );
}
