"use client";

import { useEffect } from "react";

export function ServiceWorker(): null {
  useEffect(() => {
    // Without it the wallet only loses its offline screen.
    if ("serviceWorker" in navigator) navigator.serviceWorker.register("/sw.js").catch(() => undefined);
  }, []);
  return null;
}
