import type { ReactNode } from "react";
import { useState } from "react";
import { Button } from "../ui/button";
import { Notice } from "../ui/notice";
import { useAction } from "../ui/use-action";

export function NoPasskeys(): ReactNode {
  const action = useAction();
  const [copied, setCopied] = useState(false);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(location.href);
    } catch {
      throw new Error(`Copy this address by hand: ${location.href}`);
    }
    setCopied(true);
  };
  return (
    <div className="flex flex-col gap-3">
      <Notice tone="warn">
        This browser cannot use passkeys. If you are inside another app, open this page in Safari, Chrome,
        Edge or Firefox.
      </Notice>
      <Notice>{action.error}</Notice>
      <Button kind="secondary" onClick={() => action.run(copy)}>
        {copied ? "Copied" : "Copy this page’s link"}
      </Button>
    </div>
  );
}
