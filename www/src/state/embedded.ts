/** Whether the page is a view inside another: the scene and its playback, with nothing stored. */
export const isEmbedded =
  new URLSearchParams(location.search).has("embed") ||
  document.documentElement.hasAttribute("data-embedded");
