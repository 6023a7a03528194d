import { openPanel, panels } from "./slots";

/** The tabs and the open panel. Pressing the open tab again gives its room to the canvas. */
export function SidePanel() {
  const shown = panels.value.filter((panel) => panel.visible?.() ?? true);
  const open = shown.find((panel) => panel === openPanel.value);
  return (
    <>
      {open && (
        <aside class="panel" aria-label={open.label} key={open.label}>
          <open.Content />
        </aside>
      )}
      <nav class="tabs" aria-label="Panels">
        {shown.map((panel) => (
          <button
            type="button"
            class="tab"
            aria-expanded={panel === open}
            onClick={() => (openPanel.value = panel === open ? undefined : panel)}
          >
            <panel.icon size={18} aria-hidden />
            {panel.label}
          </button>
        ))}
      </nav>
    </>
  );
}
