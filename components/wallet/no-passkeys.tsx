import { KeyRound } from "lucide-react";
import type { ReactNode } from "react";
import { useState } from "react";
import { Button } from "../ui/button";
import { Notice } from "../ui/notice";
import { Outcome } from "../ui/outcome";
import { useAction } from "../ui/use-action";
import { hostedPagePath } from "./ending";
import { Screen } from "./screen";

export function NoPasskeys(): ReactNode {
  return (
    <div className="flex flex-col gap-3">
      <Notice tone="warn">
        This browser cannot use passkeys. If you are inside another app, open this page in Safari, Chrome,
        Edge or Firefox.
      </Notice>
      <CopyLink />
    </div>
  );
}

/** Stands in for a request, which is left unopened for a browser that can answer it. */
export function NoPasskeysScreen(): ReactNode {
  return (
    <Screen>
      <Outcome
        icon={KeyRound}
        tone="warn"
        title="This browser cannot use passkeys"
        text="If you are inside another app, open this page in Safari, Chrome, Edge or Firefox, or scan the code with your phone’s own camera."
      >
        <CopyLink />
      </Outcome>
    </Screen>
  );
}

function CopyLink(): ReactNode {
  const action = useAction();
  const [copied, setCopied] = useState(false);
  const copy = async (): Promise<void> => {
    // A rotating code dies in seconds; its hosted page always has a live one.
    const { href } = new URL(hostedPagePath() ?? location.href, location.href);
    try {
      await navigator.clipboard.writeText(href);
    } catch {
      throw new Error(`Copy this address by hand: ${href}`);
    }
    setCopied(true);
  };
  return (
    <>
      <Notice>{action.error}</Notice>
      <Button kind="secondary" onClick={() => action.run(copy)}>
        {copied ? "Copied" : "Copy the link"}
      </Button>
    </>
  );
}
