import type { ComponentProps } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { driving, NOT_WHILE_DRIVING } from "../state/driving";
import { capitalize } from "../view/format";

/** A list to choose from. An open one takes every key, so it stays shut while robots may move. */
export function Select(props: ComponentProps<"select">) {
  const element = useRef<HTMLSelectElement>(null);
  const isOff = driving.value;
  // Another page may arm while this list is open, and to disable it does not close it at once.
  useLayoutEffect(() => {
    if (isOff) element.current?.blur();
  }, [isOff]);
  return (
    <select
      class="input"
      {...props}
      ref={element}
      disabled={isOff}
      title={isOff ? capitalize(NOT_WHILE_DRIVING) : undefined}
    />
  );
}
