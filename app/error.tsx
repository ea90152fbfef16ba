"use client";

import { Button } from "@/components/ui/button";
import { Outcome } from "@/components/ui/outcome";
import { CloudOff } from "lucide-react";
import type { ReactNode } from "react";

export default function ErrorPage(): ReactNode {
  return (
    <main className="mx-auto flex min-h-dvh max-w-md flex-col p-5">
      <Outcome
        icon={CloudOff}
        tone="warn"
        title="This page could not be loaded"
        text="The service may be restarting. Try again in a moment."
      >
        <Button onClick={() => location.reload()}>Try again</Button>
      </Outcome>
    </main>
  );
}
