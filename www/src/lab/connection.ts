// The socket to the companion that served this page. Without its token there is no lab at all.
import { signal } from "@preact/signals";
import { withdrawComplaints } from "./complaints";
import type { FromPage, LabStatus, ToPage } from "./messages";

const TOKEN_KEY = "leeway.lab.token";
const RECONNECT_MILLISECONDS = 1000;
const BEAT_MILLISECONDS = 80;
/** The companion speaks twenty times a second; after this much silence its news is withdrawn. */
const SILENCE_MILLISECONDS = 3000;

/** Takes the token out of the address, so that no copied link or bookmark holds it. */
function takeToken(): string | null {
  const address = new URL(location.href);
  const given = address.searchParams.get("token");
  if (given) {
    address.searchParams.delete("token");
    history.replaceState(history.state, "", address);
  }
  try {
    if (given) sessionStorage.setItem(TOKEN_KEY, given);
    return sessionStorage.getItem(TOKEN_KEY);
  } catch {
    // Without storage, a reload needs the link again.
    return given;
  }
}

export const token = takeToken();

/** The companion's latest word; none while it cannot be heard. */
export const status = signal<LabStatus>();
/** The open socket. A new one knows nothing of the plans sent on the last. */
export const socket = signal<WebSocket>();

export function send(message: FromPage): void {
  if (message.type !== "beat" && message.type !== "stop") withdrawComplaints();
  socket.peek()?.send(JSON.stringify(message));
}

export function connect(receive: (message: ToPage) => void): void {
  const scheme = location.protocol === "https:" ? "wss" : "ws";
  const query = new URLSearchParams({ token: token ?? "" });
  const opening = new WebSocket(`${scheme}://${location.host}/page/v1?${query}`);
  let beaten = 0;
  let silence: ReturnType<typeof setTimeout> | undefined;
  opening.onopen = () => (socket.value = opening);
  opening.onmessage = ({ data }: MessageEvent<string>) => {
    // Beats answer messages, because a hidden tab's timers are slowed though it is not frozen.
    if (performance.now() - beaten > BEAT_MILLISECONDS) {
      beaten = performance.now();
      send({ type: "beat" });
    }
    clearTimeout(silence);
    silence = setTimeout(() => (status.value = undefined), SILENCE_MILLISECONDS);
    const message = JSON.parse(data) as ToPage;
    if (message.type === "status") status.value = message;
    receive(message);
  };
  opening.onclose = () => {
    clearTimeout(silence);
    socket.value = status.value = undefined;
    setTimeout(() => connect(receive), RECONNECT_MILLISECONDS);
  };
}
