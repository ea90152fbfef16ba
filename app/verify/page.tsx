import { ProofChecker } from "@/components/proof/proof-checker";
import { Logo } from "@/components/ui/logo";
import type { Metadata } from "next";
import type { ReactNode } from "react";

export const metadata: Metadata = { title: "Check a proof" };

export default function VerifyPage(): ReactNode {
  return (
    <div className="mx-auto max-w-xl px-4 pb-10">
      <header className="py-5">
        <Logo name="VFA Handshake" href="/" />
      </header>
      <ProofChecker />
    </div>
  );
}
