/** Passes each notice on once, however often it is given. */
export function withoutRepeats<Event extends { type: string; message?: string }>(
  onEvent: (event: Event) => void = () => {},
): (event: Event) => void {
  const told = new Set<string | undefined>();
  return (event) => {
    if (event.type === "notice") {
      if (told.has(event.message)) return;
      told.add(event.message);
    }
    onEvent(event);
  };
}
