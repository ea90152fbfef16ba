import { ButtonLink } from "@/components/ui/button";
import { Outcome } from "@/components/ui/outcome";
import { SearchX } from "lucide-react";
import type { ReactNode } from "react";

export default function NotFound(): ReactNode {
  return (
    <main className="mx-auto flex min-h-dvh max-w-md flex-col p-5">
      <Outcome
        icon={SearchX}
        title="Nothing is here"
        text="The link may be incomplete. Go back to where you got it and try again."
      >
        <ButtonLink href="/" kind="secondary">
          Go to the start page
        </ButtonLink>
      </Outcome>
    </main>
  );
}
