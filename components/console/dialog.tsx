import { Dialog } from "radix-ui";
import { isValidElement, useState, type ComponentProps, type ReactNode } from "react";
import { Button } from "../ui/button";
import { Form, type FormProps, type Values } from "./form";

interface Props extends Pick<FormProps, "submit" | "danger" | "children"> {
  /** The words on the button that opens it. */
  label: string;
  kind?: ComponentProps<typeof Button>["kind"];
  disabled?: boolean;
  wide?: boolean;
  title: string;
  about: string;
  onSubmit(values: Values): Promise<unknown>;
}

/** A button that asks before it acts. The dialog closes on success, unless `onSubmit` answers with a Secret to show. */
export function ActionDialog({
  label,
  kind = "secondary",
  disabled,
  wide,
  title,
  about,
  onSubmit,
  ...form
}: Props): ReactNode {
  const [open, setOpen] = useState(false);
  const [result, setResult] = useState<ReactNode>();
  const toggle = (next: boolean): void => {
    setOpen(next);
    setResult(undefined);
  };
  const submit = async (values: Values): Promise<void> => {
    const answer = await onSubmit(values);
    if (isValidElement(answer)) setResult(answer);
    else setOpen(false);
  };
  const close = (words: string, look: Props["kind"]): ReactNode => (
    <Dialog.Close asChild>
      <Button kind={look} size="small">
        {words}
      </Button>
    </Dialog.Close>
  );
  return (
    <Dialog.Root open={open} onOpenChange={toggle}>
      <Dialog.Trigger asChild>
        <Button kind={kind} size="small" disabled={disabled}>
          {label}
        </Button>
      </Dialog.Trigger>
      <Dialog.Portal>
        {/* Not Dialog.Overlay, whose scroll lock adds a style element that the security policy refuses. */}
        <div className="pointer-events-auto fixed inset-0 z-40 grid grid-cols-1 place-items-center overflow-y-auto overscroll-contain bg-black/55 p-3">
          <Dialog.Content
            onInteractOutside={(event) => event.preventDefault()}
            className={`card flex w-full flex-col gap-4 p-5 shadow-2xl sm:p-6 ${wide ? "max-w-3xl" : "max-w-lg"}`}
          >
            <div>
              <Dialog.Title className="text-lg font-semibold wrap-anywhere">{title}</Dialog.Title>
              <Dialog.Description className="mt-1 text-sm text-muted">{about}</Dialog.Description>
            </div>
            {result ? (
              <>
                {result}
                <div className="text-right">{close("Done", "primary")}</div>
              </>
            ) : (
              <Form {...form} onSubmit={submit} aside={close("Close", "secondary")} />
            )}
          </Dialog.Content>
        </div>
      </Dialog.Portal>
    </Dialog.Root>
  );
}
