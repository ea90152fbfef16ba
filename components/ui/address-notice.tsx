"use client";

import type { ReactNode } from "react";
import { useBrowserValue } from "./browser";
import { Notice } from "./notice";

/** Only the browser knows the address it used; behind a proxy the server cannot tell. */
export function AddressNotice({ publicUrl }: { publicUrl: string }): ReactNode {
  const path = useBrowserValue(
    () => (location.origin === publicUrl ? null : location.pathname + location.hash),
    null,
  );
  if (path === null) return null;
  return (
    <aside className="mx-auto max-w-md p-4">
      <Notice tone="warn">
        Passkeys work only at this server’s own address.{" "}
        <a href={publicUrl + path} className="font-semibold underline">
          Continue at {publicUrl}
        </a>
      </Notice>
    </aside>
  );
}
