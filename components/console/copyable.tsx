import { Check, Copy } from "lucide-react";
import { useState, type ReactNode } from "react";
import { Button } from "../ui/button";
import { Notice } from "../ui/notice";
import { useAction } from "../ui/use-action";

export function Copyable({ label, text }: { label: string; text: string }): ReactNode {
  const action = useAction();
  const [copied, setCopied] = useState<string>();
  const copy = async (): Promise<void> => {
    await navigator.clipboard.writeText(text);
    setCopied(text);
  };
  return (
    <figure aria-label={label} className="rounded-xl bg-sunken px-3.5 pt-1 pb-3">
      <figcaption className="-mr-2.5 flex items-center justify-between">
        <span className="eyebrow">{label}</span>
        <Button kind="quiet" size="small" onClick={() => action.run(copy)}>
          {copied === text ? <Check aria-hidden /> : <Copy aria-hidden />}
          {copied === text ? "Copied" : "Copy"}
        </Button>
      </figcaption>
      <code className="block text-xs leading-relaxed wrap-anywhere whitespace-pre-wrap select-all">
        {text}
      </code>
      <Notice>
        {action.error && "The browser would not copy it. Select the text and copy it yourself."}
      </Notice>
    </figure>
  );
}

export function Secret(props: { label: string; text: string }): ReactNode {
  return (
    <>
      <Notice tone="warn">Copy it now. It will not be shown again.</Notice>
      <Copyable {...props} />
    </>
  );
}
