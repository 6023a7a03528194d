import { showShortcut } from "../actions/keys";
import { actions, type Action } from "../actions/registry";
import { Dialog } from "../ui/Dialog";

const GROUPS: Action["group"][] = ["Tools", "View", "Edit", "Playback", "File", "Lab"];

const POINTER: [string, string][] = [
  ["Zoom", "Wheel, pinch"],
  ["Pan", "Space+drag, middle drag, two fingers"],
  ["Menu for a thing", "Right click"],
  ["Add to the selection", "Shift+click"],
  ["Move straight, turn by 15°", "Shift+drag"],
  ["Snap for one drag", "Alt+drag"],
  ["Remove a corner", "Double-click"],
];

function Keys({ title, rows }: { title: string; rows: string[][] }) {
  return rows.length === 0 ? null : (
    <section>
      <h3>{title}</h3>
      {rows.map(([label, keys]) => (
        <p class="shortcut">
          {label} <kbd>{keys}</kbd>
        </p>
      ))}
    </section>
  );
}

export function ShortcutsDialog() {
  const rowsOf = (wanted: Action["group"]) =>
    actions.flatMap(({ group, label, shortcuts: [first] = [] }) =>
      group === wanted && first ? [[label, showShortcut(first)]] : [],
    );
  return (
    <Dialog title="Shortcuts" wide>
      <div class="shortcuts">
        {GROUPS.map((group) => (
          <Keys title={group} rows={rowsOf(group)} />
        ))}
        <Keys title="Pointer" rows={POINTER} />
      </div>
    </Dialog>
  );
}
