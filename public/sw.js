// The wallet never shows a request from a cache. This worker keeps only the offline screen.
const CACHE = "wallet-offline-1";
const OFFLINE_PAGE = "/offline.html";
const OFFLINE_ASSETS = ["/offline.css", "/icons/icon.svg"];

self.addEventListener("install", (event) => {
  event.waitUntil(
    caches
      .open(CACHE)
      .then((cache) => cache.addAll([OFFLINE_PAGE, ...OFFLINE_ASSETS]))
      .then(() => self.skipWaiting()),
  );
});

self.addEventListener("activate", (event) => {
  event.waitUntil(
    caches
      .keys()
      .then((names) => Promise.all(names.filter((name) => name !== CACHE).map((name) => caches.delete(name))))
      .then(() => self.clients.claim()),
  );
});

self.addEventListener("fetch", (event) => {
  const { pathname } = new URL(event.request.url);
  const isWalletPage = event.request.mode === "navigate" && /^\/(wallet|w)(\/|$)/.test(pathname);
  if (!isWalletPage && !OFFLINE_ASSETS.includes(pathname)) return;
  event.respondWith(fetch(event.request).catch(() => caches.match(isWalletPage ? OFFLINE_PAGE : pathname)));
});
