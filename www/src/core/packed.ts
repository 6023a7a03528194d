// What the playground in one file holds besides its code.

export const packed = (id: "packed-link" | "packed-plan" | "packed-core") =>
  document.getElementById(id)?.textContent ?? "";

/** The bytes of a slot that is gzipped and in Base64. */
export function unpacked(id: Parameters<typeof packed>[0]): Response {
  const text = atob(packed(id));
  const bytes = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}
