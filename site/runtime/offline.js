// The site's service worker: a page that has been visited opens with no network.
//
// A file under assets/ has its content's hash in its address, so a kept copy is always right.
// A page comes from the network if it can, and is kept only once all its files are. Old and new
// files therefore never mix, and this script need not change from one release to the next.
const scope = self.registration.scope;
const ASSETS = `${scope}assets/`;
const CACHE = `hecore-1 ${scope}`; // Other courses on this host have their own.
const LIST = "?files";
const PATIENCE_MS = 4000;

const pageKey = (address) => address.replace(/[?#].*/, "").replace(/index\.html$/, "");
const open = () => caches.open(CACHE).catch(() => null);

self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));

self.addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method !== "GET" || !request.url.startsWith(scope)) return;
  if (request.url.startsWith(ASSETS)) event.respondWith(asset(event));
  else if (request.mode === "navigate") event.respondWith(page(request));
});

async function asset(event) {
  const cache = await open();
  const kept = await cache?.match(event.request.url, { ignoreVary: true });
  if (kept) return kept;
  const response = await fetch(event.request);
  // A full disk must not stop the page.
  if (response.status === 200) event.waitUntil(cache?.put(event.request.url, response.clone()).catch(() => {}));
  return response;
}

async function page(request) {
  const kept = await (await open())?.match(pageKey(request.url), { ignoreVary: true });
  const fresh = fetch(request.url, { cache: "no-cache", redirect: "manual" });
  if (!kept) return fresh.catch(notKept);
  const slow = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, kept));
  const response = await Promise.race([fresh.catch(() => kept), slow]);
  return response.status >= 500 ? kept : response;
}

function notKept() {
  const text = `<!DOCTYPE html><html lang="en-GB"><meta name="viewport" content="width=device-width">
    <title>Offline</title><body style="font: 1.1rem/1.6 Georgia, serif; margin: 15vh auto; padding: 1rem; max-width: 34rem">
    <h1>You are offline</h1><p>This page has not been opened on this device before, so there is no copy of it.
    The pages that you have already visited still work.</p><p><a href="${scope}">Contents</a></p>`;
  return new Response(text, { status: 503, headers: { "Content-Type": "text/html; charset=utf-8" } });
}

let queue = Promise.resolve();
self.addEventListener("message", (event) => {
  queue = queue
    .then(() => keep(event.data))
    .then(() => "ready", () => "unavailable")
    .then((outcome) => event.ports[0].postMessage(outcome));
  event.waitUntil(queue);
});

async function keep({ page: address, files }) {
  const cache = await caches.open(CACHE);
  const key = pageKey(address);
  const wanted = files.filter((file) => file.startsWith(ASSETS));
  const had = new Set((await cache.keys()).map((request) => request.url));
  const missing = wanted.filter((file) => !had.has(file));
  await cache.addAll(missing.map((file) => new Request(file, { cache: "force-cache" })));

  const response = await fetch(key, { cache: "no-cache" }).catch(() => null);
  if (!response && had.has(key)) return;
  // The site may have been republished since this page loaded; its files are then not these.
  const named = (await response.clone().text()).match(/assets\/[\w.-]+\/[\w.-]+\.(css|whl|svg)/g) ?? [];
  if (!response.ok || named.some((file) => !wanted.includes(scope + file))) throw new Error("Republished");
  await cache.put(key + LIST, Response.json(wanted));
  await cache.put(key, response);
  await forgetUnused(cache);
}

/** Drop the files that no kept page names, unless the front page has fetched them ahead. */
async function forgetUnused(cache) {
  const addresses = (await cache.keys()).map((request) => request.url);
  const used = new Set();
  for (const address of addresses.filter((each) => each.endsWith(LIST))) {
    for (const file of await (await cache.match(address)).json()) used.add(file);
  }
  // marimo's parts load as they are needed, so its whole folder stays while any of it is used.
  const group = (file) => (file.startsWith(`${ASSETS}marimo-`) ? file.replace(/[^/]*$/, "") : file);
  const groups = new Set([...used].map(group));
  const front = await (await fetch(scope, { cache: "no-cache" })).text();
  for (const file of addresses) {
    const unused = file.startsWith(ASSETS) && !groups.has(group(file));
    if (unused && !front.includes(file.slice(scope.length))) await cache.delete(file);
  }
}
