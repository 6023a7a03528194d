// Keeps a copy of the site, and answers from it when the server cannot be reached.
/* global FILES, VERSION, URL, caches, fetch, self */

const PREFIX = `leeway ${self.registration.scope} `;
const CACHE = PREFIX + VERSION;
const KEPT = new Set(FILES.map((file) => new URL(file, self.registration.scope).href));

async function keepAll() {
  await (await caches.open(CACHE)).addAll([...KEPT]);
  await self.skipWaiting();
}

async function dropOlder() {
  const older = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  await Promise.all(older.map((name) => caches.delete(name)));
  await self.clients.claim();
}

self.addEventListener("install", (event) => event.waitUntil(keepAll()));
self.addEventListener("activate", (event) => event.waitUntil(dropOlder()));
self.addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  const address = origin + pathname;
  if (event.request.method !== "GET" || !KEPT.has(address)) return;
  const kept = () => caches.match(address, { cacheName: CACHE, ignoreVary: true });
  // An asset never changes under its name. A page comes fresh where it can.
  const answer = pathname.includes("/assets/")
    ? kept().then((copy) => copy ?? fetch(event.request))
    : fetch(event.request).catch(kept);
  event.respondWith(answer);
});
