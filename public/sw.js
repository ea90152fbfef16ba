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

// Every push shows something: Apple stops delivering to a worker that stays silent.
self.addEventListener("push", (event) => {
  let message = { title: "VFA Wallet", body: "A request is waiting.", path: "/wallet" };
  try {
    message = { ...message, ...event.data.json() };
  } catch {
    // The plain message will do.
  }
  const { title, body, path } = message;
  event.waitUntil(
    self.registration.showNotification(title, { body, tag: path, data: path, icon: "/icons/icon-192.png" }),
  );
});

self.addEventListener("notificationclick", (event) => {
  event.notification.close();
  const path = /^\/wallet[\w/-]*$/.test(event.notification.data) ? event.notification.data : "/wallet";
  event.waitUntil(self.clients.openWindow(path));
});
